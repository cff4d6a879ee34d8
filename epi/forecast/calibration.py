"""The constants of the default forecast. benchmarks/calibrate.py learns them from past errors."""

from functools import cache
from importlib.resources import files

import msgspec
from msgspec import Struct


class Week(Struct, frozen=True):
    """For one week ahead. The names are those of the terms in `evidence`."""

    steady: dict[str, float]
    erratic: dict[str, float]
    """The weights of the growth terms, for the steadiest and for the most erratic reporting."""
    doubt: dict[str, float]
    """The weights that add up to the logarithm of the spread."""
    shape: list[float]
    """The quantiles of past errors, in spreads."""


class Days(Struct, frozen=True):
    """A day's variance is the weighted sum of its week's, its weekday's noise and that of counting."""

    weights: list[float]
    shape: list[float]


class Chance(Struct, frozen=True):
    """The odds of crossing are exp(bias + slope · asinh(margin / scale))."""

    bias: float
    slope: float
    scale: float


class Calibration(Struct, frozen=True):
    daily: list[Week]
    weekly: list[Week]
    days: Days
    chance: Chance

    def weeks(self, weekly: bool) -> list[Week]:
        return self.weekly if weekly else self.daily


@cache
def load_calibration() -> Calibration:
    return msgspec.json.decode(files(__package__).joinpath("calibration.json").read_bytes(), type=Calibration)
