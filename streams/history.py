"""What a source says about one region: the unit that readers yield and publishers send."""

from dataclasses import dataclass, field, replace

import numpy as np

from rho7.epi.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class History:
    dataset: str
    region: str
    days: Ints = field(default_factory=lambda: np.empty(0, np.int32))
    """Increasing, without repeats. Empty when only the attributes below are given."""
    values: dict[str, Floats] = field(default_factory=dict)
    """Per signal, a value for each of `days`; NaN where there is none."""
    name: str | None = None
    parent: str | None = None
    population: float | None = None
    code: str | None = None
    """The region as its source writes it."""
    label: str | None = None
    """What the main signal counts, such as "influenza admissions"."""
    source: str | None = None
    """Whom to credit."""

    def select(self, keep: Bools | slice) -> "History":
        return replace(self, days=self.days[keep], values={s: v[keep] for s, v in self.values.items()})
