"""Admissions as a straight line of the cases some days before."""

from dataclasses import dataclass

import numpy as np

from rho7.epi.arrays import Bools, Floats, divide, shift, trailing_sum
from rho7.epi.errors import Refusal

LONGEST_LAG = 21
FEWEST_DAYS = 42

_RESAMPLES = 400
_BLOCK_DAYS = 14, 42


@dataclass(frozen=True)
class Relation:
    """admissions(t) = baseline + share × cases(t - lag), with 95% intervals."""

    first: int
    last: int
    """The columns of the first and last day of admissions used."""
    share: float
    share_low: float
    share_high: float
    lag: int
    lag_low: int
    lag_high: int
    baseline: float
    """Admissions a day that the cases do not account for."""
    r2: float


def week_mean(daily: Floats) -> Floats:
    """Unknown where a correction makes it negative."""
    mean = trailing_sum(daily, 7) / 7
    return np.where(mean < 0, np.nan, mean)


def fit_relation(
    cases: Floats, admissions: Floats, period: Bools, longest_lag: int = LONGEST_LAG
) -> Relation:
    """Least squares on the admissions of `period`, at the lag with the highest correlation.

    Both daily series are taken as 7-day means, or their weekday patterns would choose the lag.
    Neighbouring days err alike, so the intervals come from resampling blocks of weeks.
    """
    lagged = np.array([shift(week_mean(cases), lag) for lag in range(longest_lag + 1)])
    admitted = week_mean(np.where(period, admissions, np.nan))
    used = np.flatnonzero(~np.isnan(admitted) & ~np.isnan(lagged).any(axis=0))
    if len(used) < FEWEST_DAYS:
        raise Refusal(
            f"Only {len(used)} days have a week of admissions and {longest_lag} days of cases before them; "
            f"{FEWEST_DAYS} are needed."
        )
    x, y = lagged[:, used], admitted[used]
    slopes, correlations = _regress(x, y, np.vstack([np.ones(len(used)), _resampled(len(used))]))
    fitted = np.isfinite(correlations).sum(axis=1) > 0
    if not fitted[0] or np.nanmax(correlations[0]) <= 0:
        raise Refusal("Admissions do not rise and fall with the cases in this period, at any lag.")

    lags = np.nanargmax(correlations[fitted], axis=1)
    shares = slopes[fitted][np.arange(len(lags)), lags]
    lag, share = int(lags[0]), float(shares[0])
    share_low, share_high = np.quantile(shares, [0.025, 0.975]).tolist()
    lag_low, lag_high = np.quantile(lags, [0.025, 0.975], method="nearest").tolist()
    return Relation(
        first=int(used[0]) - 6,
        last=int(used[-1]),
        share=share,
        share_low=min(share_low, share),
        share_high=max(share_high, share),
        lag=lag,
        lag_low=min(lag_low, lag),
        lag_high=max(lag_high, lag),
        baseline=float(y.mean() - share * x[lag].mean()),
        r2=min(float(correlations[0, lag]) ** 2, 1.0),
    )


def _regress(x: Floats, y: Floats, counts: Floats) -> tuple[Floats, Floats]:
    """Slopes and correlations, with a row for each row of `counts` of the days and a column per lag."""
    weights = counts / counts.sum(axis=1, keepdims=True)
    mean_x, mean_y = weights @ x.T, weights @ y[:, None]
    covariance = weights @ (x * y).T - mean_x * mean_y
    variance_x, variance_y = (
        np.where(square - mean**2 > 1e-10 * square, square - mean**2, np.nan)
        for square, mean in ((weights @ (x**2).T, mean_x), (weights @ y[:, None] ** 2, mean_y))
    )
    return divide(covariance, variance_x), divide(covariance, np.sqrt(variance_x * variance_y))


def _resampled(days: int) -> Floats:
    """How often each day is drawn, in each sample of a circular block bootstrap."""
    block = int(np.clip(days // 8, *_BLOCK_DAYS))
    starts = np.random.default_rng(0).integers(days, size=(_RESAMPLES, days // block, 1))
    drawn = (starts + np.arange(block)).reshape(_RESAMPLES, -1) % days
    return np.array([np.bincount(sample, minlength=days) for sample in drawn], np.float64)
