"""The default forecast's medians and spreads: a weighted sum of the evidence."""

from dataclasses import dataclass

import numpy as np

from rho7.epi.arrays import Floats
from rho7.epi.forecast.calibration import Calibration, Days
from rho7.epi.forecast.evidence import Evidence, Terms
from rho7.epi.forecast.quantiles import quantiles_of

_WIDEST = np.array([1.0, 1.3])
_DAY = np.arange(1, 15)


@dataclass(frozen=True)
class Weeks:
    """The next two weeks, a column each."""

    medians: Floats
    spreads: Floats
    """About the standard deviation of the logarithm."""
    shapes: Floats

    def quantiles(self, unit: Floats | None) -> Floats:
        return quantiles_of(
            self.medians, self.spreads, self.shapes, None if unit is None else unit[:, None, None]
        )


def blend_weeks(evidence: Evidence, calibration: Calibration) -> Weeks:
    count, steadiness = len(evidence.weekly), evidence.steadiness[:, None]
    growth, doubt = np.empty((2, count, 2))
    for weekly in set(evidence.weekly.tolist()):
        weeks, rows = calibration.weeks(weekly), evidence.weekly == weekly
        steady = _weigh(evidence.growth, [week.steady for week in weeks])
        erratic = _weigh(evidence.growth, [week.erratic for week in weeks])
        growth[rows] = (steadiness * steady + (1 - steadiness) * erratic)[rows]
        doubt[rows] = _weigh(evidence.doubt, [week.doubt for week in weeks])[rows]
    medians = grown(evidence.last_week, growth)
    # Even a run of zeros leaves room for a case or two.
    spreads = np.clip(np.exp(doubt), 0.5 / np.sqrt(medians + 2), _WIDEST)
    shapes = np.array([[week.shape for week in calibration.weeks(weekly)] for weekly in (False, True)])
    return Weeks(medians, spreads.round(4), shapes[evidence.weekly.astype(int)])


def grown(last_week: Floats, growth: Floats) -> Floats:
    return np.asarray(np.maximum((last_week[:, None] + 1) * np.exp(growth) - 1, 0).round(3))


def daily_medians(evidence: Evidence, medians: Floats) -> Floats:
    """Share each week's count among its days, by the trend through the weeks and by the weekday."""
    slopes = np.diff(np.log1p(np.column_stack([evidence.last_week, medians])), axis=1) / 7
    within_week = np.column_stack([slopes.mean(axis=1), slopes[:, 1]])
    shares = np.exp(within_week[..., None] * np.arange(7)) * evidence.weekdays.factors[:, None]
    days = shares * (medians / shares.sum(axis=2))[..., None]
    return np.asarray(days.reshape(len(days), 14).round(3))


def daily_variances(evidence: Evidence, weeks: Weeks, medians: Floats) -> list[Floats]:
    """Three causes of a day's error: the trend, more so each day; its weekday's noise; and counting."""
    first, second = weeks.spreads[:, :1], weeks.spreads[:, 1:]
    trend = first * (second / first) ** (np.log((_DAY + 3) / 7) / np.log(2))
    factors = np.tile(evidence.weekdays.factors, 2)
    return [trend**2, evidence.weekdays.noise[:, None] ** 2 / np.maximum(factors, 0.2), 1 / (medians + 2)]


def daily_spreads(variances: list[Floats], days: Days) -> Floats:
    total = sum((weight * x for weight, x in zip(days.weights, variances, strict=True)), np.zeros(1))
    return np.asarray(np.minimum(np.sqrt(total), _WIDEST[-1]).round(4))


def _weigh(terms: Terms, weights: list[dict[str, float]]) -> Floats:
    """A column for each set of weights. A matrix product would round differently from batch to batch."""
    names = dict.fromkeys(name for some in weights for name in some)
    table = np.array([[some.get(name, 0) for some in weights] for name in names])
    return np.asarray((np.array([terms[name] for name in names])[:, :, None] * table[:, None]).sum(axis=0))
