"""From doses by age, and what is known of the ages, to a campaign."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from rho7.epi.arrays import Floats
from rho7.epi.errors import Refusal
from rho7.epi.planning.ages import Ages, with_the_rest
from rho7.epi.planning.campaign import Campaign

ByAge = Mapping[str, Mapping[Ages, float]]
"""Any of `population`, `infections` and `icu`, for each age group."""


@dataclass(frozen=True)
class Doses:
    """A row for each age group, and a column a day."""

    start: int
    groups: list[Ages]
    courses: Floats
    boosters: Floats
    outcomes: ByAge = field(default_factory=dict)
    """Infections and ICU admissions before the campaign, where the file has them."""
    of_unknown_age: float = 0


def standard_ages(doses: Doses, population: float) -> ByAge:
    """The population, split as the European Standard Population is."""
    return {"population": {ages: population * ages.standard_share for ages in with_the_rest(doses.groups)}}


def campaign_of(doses: Doses, known: ByAge) -> tuple[Campaign, list[str]]:
    """The campaign, and a sentence for each thing that had to be assumed."""
    groups = sorted(known["population"])
    if strangers := [str(ages) for ages in doses.groups if ages not in groups]:
        raise Refusal(
            f"The doses have age groups that the file of ages lacks: {', '.join(strangers)}. "
            f"It has {', '.join(map(str, groups))}."
        )
    population = np.array([known["population"][ages] for ages in groups])
    assumed, shares = [], []
    for outcome, words in (("infections", "infections"), ("icu", "ICU admissions")):
        own = known.get(outcome) or doses.outcomes.get(outcome, {})
        counts = np.array([own.get(ages, np.nan) for ages in groups])
        if not counts.sum() > 0:
            counts = population
            if len(groups) > 1:
                assumed.append(f"Without vaccines, {words} are taken to be as likely at every age.")
        elif outcome not in known:
            assumed.append(f"Each age's share of {words} is that in the file before the campaign.")
        shares.append(counts / counts.sum())
    if doses.of_unknown_age:
        assumed.append(f"{doses.of_unknown_age:,.0f} vaccinated people of unknown age are left out.")

    placing = np.array([[ages == own for own in doses.groups] for ages in groups], np.float64)
    names = tuple(map(str, groups))
    courses, boosters = placing @ doses.courses, placing @ doses.boosters
    return Campaign(doses.start, names, population, shares[0], shares[1], courses, boosters), assumed
