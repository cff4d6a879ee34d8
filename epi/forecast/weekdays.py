"""A region's weekday pattern, and the Gompertz curve through its counts once that is taken out."""

from dataclasses import dataclass

import numpy as np

from rho7.epi.arrays import Floats, trailing_sum
from rho7.epi.forecast.gompertz import fit_curves

_WEEKS = 5
_SMALLEST_SHARE = 0.15
"""Of an average day. A weekday that reports less than this says little about the level."""
_WEIGHTS = np.array([1.0] * 12 + [100.0] * 3)


@dataclass(frozen=True)
class Weekdays:
    factors: Floats
    """Each of the last 7 days' usual count over the week's average; so also that of the next 7."""
    noise: Floats
    """How far days have strayed from their factors, on average."""

    @property
    def depth(self) -> Floats:
        return np.asarray(np.abs(self.factors - 1).mean(axis=1))

    def corrected(self, counts: Floats, trend: Floats) -> Floats:
        """Whole weeks of counts without the pattern. A weekday that is always 0 gets the `trend`."""
        factors = np.tile(self.factors, counts.shape[1] // 7)
        return (counts + _SMALLEST_SHARE * trend) / (factors + _SMALLEST_SHARE)


def weekday_pattern(counts: Floats) -> Weekdays:
    """From each day's ratio to the mean of the week around it, over five weeks.

    A weekday's highest and lowest ratio are left out, so that one holiday does not become a habit.
    """
    recent = counts[:, -7 * _WEEKS - 6 :]
    around = trailing_sum(recent, 7)[:, 6:] / 7
    ratios = ((recent[:, 3:-3] + 0.5) / (around + 0.5)).reshape(len(counts), _WEEKS, 7)
    ratios[np.isnan(ratios)] = 1
    weeks = list(ratios.swapaxes(0, 1))
    usual = sum(weeks) - np.maximum.reduce(weeks) - np.minimum.reduce(weeks)
    usual /= usual.mean(axis=1, keepdims=True)
    noise = np.abs(ratios - usual[:, None]).reshape(len(counts), -1).mean(axis=1)
    return Weekdays(np.roll(usual, -3, axis=1), noise)


def gompertz_weeks(before: Floats, fortnight: Floats) -> Floats:
    """The next two weeks' counts on the curve through 14 daily counts that follow a total of `before`."""
    totals = np.column_stack([before, fortnight]).cumsum(axis=1)
    curves = fit_curves(totals, np.broadcast_to(_WEIGHTS, totals.shape))
    with np.errstate(all="ignore"):
        return np.diff(curves.at(np.broadcast_to([14, 21, 28], (len(totals), 3)))[0], axis=1)
