"""How good quantile forecasts were. The last axis holds the 23 quantiles."""

import numpy as np

from rho7.epi.arrays import Bools, Floats
from rho7.epi.forecast.quantiles import LEVELS


def wis(quantiles: Floats, observed: Floats) -> Floats:
    """The weighted interval score: twice the mean pinball loss. A sure 7 scores 3 if 10 came."""
    excess = quantiles - observed[..., None]
    return np.asarray(2 * np.mean(((excess > 0) - np.array(LEVELS)) * excess, axis=-1))


def covered(quantiles: Floats, observed: Floats, coverage: float) -> Bools:
    """The central interval held the outcome, its ends included."""
    low = LEVELS.index(round((1 - coverage) / 2, 3))
    return np.asarray((quantiles[..., low] <= observed) & (observed <= quantiles[..., -1 - low]))


def flat_baseline(weeks: Floats, horizon: int = 1) -> Floats:
    """The hubs' baseline: last week again, give or take every past change over `horizon` weeks."""
    known = weeks[~np.isnan(weeks)]
    steps = known[horizon:] - known[:-horizon] if len(known) > horizon else np.zeros(1)
    return np.asarray(np.maximum(known[-1] + np.quantile(np.r_[steps, -steps], LEVELS), 0))
