"""How good quantile forecasts were. The last axis holds the 23 quantiles."""

import numpy as np

from rho7.epi.arrays import Bools, Floats, zero_if_unknown
from rho7.epi.forecast.quantiles import LEVELS, ends_of


def wis(quantiles: Floats, observed: Floats) -> Floats:
    """The weighted interval score: twice the mean pinball loss. A sure 7 scores 3 if 10 came."""
    excess = quantiles - observed[..., None]
    return np.asarray(2 * np.mean(((excess > 0) - np.array(LEVELS)) * excess, axis=-1))


def covered(quantiles: Floats, observed: Floats, coverage: float) -> Bools:
    """The central interval held the outcome, its ends included."""
    low, high = ends_of(coverage)
    return np.asarray((quantiles[..., low] <= observed) & (observed <= quantiles[..., high]))


def flat_baseline(weeks: Floats, horizon: int) -> Floats:
    """The hubs' baseline: each row's last week again, give or take every past change over `horizon` weeks."""
    steps = weeks[:, horizon:] - weeks[:, :-horizon]
    ranked = np.sort(np.hstack([steps, -steps, np.full((len(weeks), 1), np.nan)]), axis=1)
    # np.nanquantile gives the same, but loops over the rows in Python.
    place = np.maximum((~np.isnan(ranked)).sum(axis=1, keepdims=True) - 1, 0) * np.array(LEVELS)
    below, above = (np.take_along_axis(ranked, at(place).astype(int), axis=1) for at in (np.floor, np.ceil))
    return np.maximum(weeks[:, -1:] + zero_if_unknown(below + (above - below) * (place % 1)), 0)
