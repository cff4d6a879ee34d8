"""Every column of `status` and `series`. To add an indicator, add its line here."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from rho7.epi.arrays import Floats
from rho7.epi.assessment import Assessment
from rho7.epi.errors import Refusal


@dataclass(frozen=True)
class Column:
    name: str
    title: str
    topic: str
    """A name for several columns at once, as in `--columns hospital`."""
    decimals: int
    meaning: str
    compute: Callable[[Assessment], Floats]


_COLUMNS = [
    Column("cases", "New", "incidence", 0, "the day's or week's count", lambda a: a.counts),
    Column("a7", "A7", "incidence", 1, "the last 7 days' count per 100,000", lambda a: a.reported.a7),
    Column("a14", "A14", "incidence", 1, "the last 14 days' count per 100,000", lambda a: a.reported.a14),
    Column(
        "rho7", "ρ7", "incidence", 2, "growth over five days; over 1 is rising", lambda a: a.reported.rho7
    ),
    Column("epg", "EPG", "incidence", 1, "A14 × ρ7: the incidence to expect next", lambda a: a.reported.epg),
    Column("risk", "Risk", "incidence", 0, "the band of EPG", lambda a: a.risk(a.reported.epg)),
    Column(
        "degree", "Degree", "incidence", 0, "Biocom-Cov degree, 0 to 9", lambda a: a.degree(a.reported.a7)
    ),
]

COLUMNS = {column.name: column for column in _COLUMNS}
CORE = ("cases", "a14", "rho7", "epg", "risk", "degree")


def choose_columns(names: Iterable[str]) -> list[Column]:
    """Columns by name, by topic, or `all`."""
    chosen: dict[str, Column] = {}
    for name in names:
        matches = {c.name: c for c in _COLUMNS if name in (c.name, c.topic, "all")}
        if not matches:
            topics = ", ".join(dict.fromkeys(c.topic for c in _COLUMNS))
            raise Refusal(f"There is no column '{name}'. Choose all, {topics}, or of: {', '.join(COLUMNS)}.")
        chosen |= matches
    return list(chosen.values())
