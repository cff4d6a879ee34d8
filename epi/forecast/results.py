"""A region's fit and forecast. Stored by position: append fields, with defaults."""

from dataclasses import dataclass
from datetime import date

import numpy as np
from msgspec import Struct

from rho7.epi.days import to_date
from rho7.epi.forecast.quantiles import LEVELS, quantiles_of


class Estimate(Struct, array_like=True, frozen=True, gc=False):
    """A value and its 99% interval."""

    value: float
    low: float
    high: float


class Fit(Struct, array_like=True, gc=False):
    """The Gompertz curve through the last cumulative counts, as they were reported."""

    reason: str | None
    """Why `k` and `a` are withheld; the predictions too, if there are none."""
    group: str | None = None
    """A, B or C, by the days over 100 cases."""
    points: int = 0
    total: float | None = None
    """The last cumulative count."""
    r2: float | None = None
    k: Estimate | None = None
    a: Estimate | None = None
    predictions: list[Estimate] = []
    """The cumulative count on each day after the last: up to five, by the group."""


@dataclass(frozen=True)
class Step:
    """The count to expect on a day, or in the week that ends on it."""

    date: date
    quantiles: tuple[float, ...]
    """At the 23 LEVELS."""

    @property
    def median(self) -> float:
        return self.quantiles[len(LEVELS) // 2]

    def interval(self, coverage: float = 0.95) -> tuple[float, float]:
        """The central interval, for a coverage of 0.1, 0.2 ... 0.9, 0.95 or 0.98."""
        low = LEVELS.index(round((1 - coverage) / 2, 3))
        return self.quantiles[low], self.quantiles[-1 - low]


class Forecast(Struct, array_like=True, gc=False):
    """Made from the data up to `day`. Check `is_stale` before showing it as the present."""

    day: int
    """The day of the last count."""
    weekly: bool
    fit: Fit
    reason: str | None = None
    """Why there are no `weeks`, `days` or `trend`."""
    last_week: float | None = None
    """The count of the last 7 days, with flagged days at their expected values."""
    trend: str | None = None
    """Next week against the last, in plain words."""
    chance: float | None = None
    """That EPG goes over `threshold` within a week."""
    chance_reason: str | None = None
    threshold: float | None = None
    """The EPG over which risk is high."""
    already_high: bool = False
    medians: list[float] = []
    spreads: list[float] = []
    """With `medians`, the two weeks and then any 14 days; read them through `weeks` and `days`."""
    unit: float | None = None
    """Of a rate: the amount that stands for one case."""

    @property
    def date(self) -> date:
        return to_date(self.day)

    @property
    def weeks(self) -> list[Step]:
        """The totals of the next two weeks."""
        return self._steps(slice(0, 2), 7)

    @property
    def days(self) -> list[Step]:
        """The next 14 days, with the region's weekday pattern. Weekly data has none."""
        return self._steps(slice(2, None), 1)

    def is_stale(self, present: int, stale_days: int) -> bool:
        return present - self.day > stale_days + 7 * self.weekly

    def _steps(self, part: slice, length: int) -> list[Step]:
        if not self.medians[part]:
            return []
        table = quantiles_of(np.array(self.medians), np.array(self.spreads), self.weekly, self.unit)[part]
        return [Step(to_date(self.day + length * n), tuple(row)) for n, row in enumerate(table.tolist(), 1)]
