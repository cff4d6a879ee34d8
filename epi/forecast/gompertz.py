"""Least-squares Gompertz curves through many short series at once.

    N(τ) = K · exp(-ln(K/N0) · exp(-aτ))  =  N0 · exp(c · (1 + e^-a + ... + e^-a(τ-1)))

The second form, in which c is the first day's growth, is the one fitted. It stays regular at
a = 0, where K is infinite and a search over K fails, as it does in most growing waves.
"""

from dataclasses import dataclass

import numpy as np

from rho7.epi.arrays import Floats, Ints

_A_BOUNDS = (-1.5, 6.0)
_ROWS_AT_ONCE = 1024  # small enough to stay in the processor's cache


@dataclass(frozen=True)
class Curves:
    """A curve per row."""

    n0: Floats
    c: Floats
    a: Floats
    error: Floats
    """The weighted sum of squared residuals."""
    spread: Floats
    """The inverse of JᵀWJ as cc, ca and aa; times the residual variance, it is their covariance."""

    def at(self, days: Ints) -> tuple[Floats, Floats]:
        """N on each row's own days since its first, and its variance per unit of residual variance."""
        value, by_c, by_a = (
            np.take_along_axis(x, days - 1, axis=1) * self.n0[:, None]
            for x in _curve(self.c, self.a, int(days.max(initial=1)))
        )
        return value, self.variance(by_c.T, by_a.T).T

    def ceiling(self) -> tuple[Floats, Floats]:
        """K, infinite unless growth slows, and its variance per unit of residual variance."""
        loss = -np.expm1(-self.a)
        k = np.where(self.a > 0, self.n0 * np.exp(self.c / loss), np.inf)
        return k, self.variance(k / loss, -k * self.c * (1 - loss) / loss**2)

    def variance(self, by_c: Floats, by_a: Floats) -> Floats:
        cc, ca, aa = self.spread
        return np.asarray(by_c**2 * cc + 2 * by_c * by_a * ca + by_a**2 * aa)


def fit_curves(totals: Floats, weights: Floats, *, steps: int = 25, settled: float = 1e-8) -> Curves:
    """Fit each row of positive cumulative counts. A shorter series ends in weights of 0.

    A fit is `settled` when a further step promises to remove less than that share of its error.
    What the data leave open, as a flat series leaves a, comes out as NaN or infinite.
    """
    n0 = totals[:, 0]
    root_weights = np.sqrt(weights[:, 1:])
    observed = np.where(root_weights > 0, totals[:, 1:] / n0[:, None], 1.0)
    found = np.empty((6, len(n0)))
    with np.errstate(all="ignore"):
        for first in range(0, len(n0), _ROWS_AT_ONCE):
            some = slice(first, first + _ROWS_AT_ONCE)
            found[:, some] = _descend(observed[some], root_weights[some], steps, settled)
        c, a, error, cc, ca, aa = found
        return Curves(n0, c, a, error * n0**2, np.array([aa, -ca, cc]) / ((cc * aa - ca**2) * n0**2))


def _descend(observed: Floats, root_weights: Floats, steps: int, settled: float) -> Floats:
    """Gauss-Newton steps, shortened where they overshoot. A row leaves as soon as it has settled."""
    best = _measure(*_first_guess(observed, root_weights), observed, root_weights)
    rows, reach = np.arange(len(observed)), np.ones(len(observed))
    for _ in range(steps):
        c, a, error, cc, ca, aa, pull_c, pull_a = best[:, rows]
        step_a = (cc * pull_a - ca * pull_c) / (cc * aa - ca**2 + 1e-300)
        step_a = (a + step_a.clip(-0.5, 0.5) * reach).clip(*_A_BOUNDS) - a
        step_c = (pull_c * reach - ca * step_a) / cc
        moving = step_c * pull_c + step_a * pull_a > settled * error + 1e-26
        if not moving.any():
            break
        rows, reach, c, a = rows[moving], reach[moving], c[moving], a[moving]
        # c trades against a by a factor, not a sum: stepping in its logarithm follows the valley.
        ratio = step_c[moving] / c
        c = np.where(np.abs(ratio) < 5, c * np.exp(ratio), c + step_c[moving])
        tried = _measure(c, a + step_a[moving], observed[rows], root_weights[rows])
        better = tried[2] < error[moving]
        best[:, rows[better]] = tried[:, better]
        reach = np.where(better, np.minimum(2 * reach, 1), reach / 4)
    return best[:6]


def _first_guess(observed: Floats, root_weights: Floats) -> tuple[Floats, Floats]:
    """a from the growth in the two halves of the series; then c is linear in the logarithms."""
    logs = np.log(np.maximum(observed, 1e-9))
    rows, days = np.arange(len(logs)), np.count_nonzero(root_weights, axis=1)
    half = days // 2
    early, late = logs[rows, half - 1], logs[rows, days - 1] - logs[rows, days - half - 1]
    a = np.clip(np.nan_to_num(np.log(early / late) / (days - half)), -0.4, 0.6)
    sums = np.cumsum(np.exp(-a[:, None] * np.arange(logs.shape[1])), axis=1)
    weighted = sums * (root_weights * observed) ** 2
    return _dot(weighted, logs) / _dot(weighted, sums), a


def _measure(c: Floats, a: Floats, observed: Floats, root_weights: Floats) -> Floats:
    """The parameters, their squared error, JᵀWJ and JᵀW·residual."""
    value, by_c, by_a = _curve(c, a, observed.shape[1])
    residual = observed - value
    for x in (residual, by_c, by_a):
        x *= root_weights
    pairs = (residual, residual), (by_c, by_c), (by_c, by_a), (by_a, by_a), (by_c, residual), (by_a, residual)
    return np.array([c, a, *(_dot(x, y) for x, y in pairs)])


def _curve(c: Floats, a: Floats, days: int) -> tuple[Floats, Floats, Floats]:
    """N/N0 on days 1 to `days`, and its derivatives by c and by a."""
    day = np.arange(days, dtype=np.float64)
    decay = np.exp(-a[:, None] * day)
    sums = decay.cumsum(axis=1)
    value = np.exp(c[:, None] * sums)
    return value, value * sums, value * (decay * day).cumsum(axis=1) * -c[:, None]


def _dot(x: Floats, y: Floats) -> Floats:
    return np.asarray(np.einsum("ij,ij->i", x, y))
