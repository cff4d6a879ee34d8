"""The chance that EPG goes over a line within a week."""

import numpy as np

from rho7.epi.arrays import Floats, Ints, zero_if_unknown
from rho7.epi.assessment import Assessment
from rho7.epi.cadence import weekly_among_zeros
from rho7.epi.forecast.blend import Weeks
from rho7.epi.forecast.calibration import Chance
from rho7.epi.forecast.evidence import Evidence
from rho7.epi.growth import growth
from rho7.epi.panel import Panel

_PAST_DAYS = 21
"""The most that any variant of EPG looks back."""
_TILT = (np.arange(1, 8) + 3) / 7
"""A week that beats its forecast does so more on its last day than on its first."""


def epg_margins(
    recent: Assessment, evidence: Evidence, weeks: Weeks, days: Floats, rows: Ints, line: float
) -> tuple[Floats, Floats]:
    """How far the week's highest EPG is over the line on the median forecast, and what one spread more adds.

    Both are logarithms of ratios, for the given rows.
    """
    weekly, past = evidence.weekly[rows, None], evidence.days[rows, -_PAST_DAYS:]
    coming = np.where(weekly, weeks.medians[rows, :1] * (np.arange(7) == 6), days[rows, :7])
    more = coming * np.exp(weeks.spreads[rows, :1] * np.where(weekly, 1, _TILT))
    counts = np.block([[past, coming], [past, more]]) * np.tile(evidence.unit[rows], 2)[:, None]
    panel = Panel(0, {}, np.tile(recent.panel.population[rows], 2), recent.panel.counted)
    by_weeks = np.tile(weekly | weekly_among_zeros(past)[:, -1:], (2, 1))
    epg = zero_if_unknown(growth(panel, counts, by_weeks, recent.method.rho).epg[:, -7:])
    highest = np.where(np.tile(weekly[:, 0], 2), epg[:, -1], epg.max(axis=1))
    usual, higher = np.log(np.maximum(highest / line, 1e-3)).reshape(2, -1)
    return usual, np.maximum(higher - usual, 0)


def chance_of_crossing(margin: Floats, width: Floats, chance: Chance) -> Floats:
    return np.asarray(np.clip(1 / (1 + np.exp(-log_odds(margin, width, chance))), 0.01, 0.99).round(3))


def log_odds(margin: Floats, width: Floats, chance: Chance) -> Floats:
    return np.asarray(chance.bias + chance.slope * np.arcsinh(margin / (width + chance.floor)))
