"""The forecast hubs' 23 quantiles, from a median and a spread."""

from statistics import NormalDist

import numpy as np

from rho7.epi.arrays import Floats

LEVELS = (0.01, 0.025, *(n / 20 for n in range(1, 20)), 0.975, 0.99)
_SHAPE = np.array([NormalDist().inv_cdf(level) for level in LEVELS])


def quantiles_of(medians: Floats, spreads: Floats, weekly: bool, unit: float | None) -> Floats:
    values: Floats = np.maximum((medians[:, None] + 1) * np.exp(spreads[:, None] * _SHAPE) - 1, 0)
    return values.round() if unit is None else values * unit
