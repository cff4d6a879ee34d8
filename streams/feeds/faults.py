"""Rows that cannot be read. A few are skipped and reported; more refuse the source."""

from collections.abc import Callable

import numpy as np

from rho7.epi.arrays import Bools, Ints
from rho7.epi.errors import Refusal

_FEW_ROWS = 10
_FEW_SHARE = 0.05
_REPORTED = 100


class Faults:
    def __init__(self, lines: Ints, unit: str) -> None:
        self.lines, self.unit = lines, unit
        self._cause = np.zeros(len(lines), np.uint8)
        self._causes: list[Callable[[int], str]] = []
        self._usual = 0

    @property
    def rows(self) -> Bools:
        return self._cause > 0

    def add(self, rows: Bools | Ints, cause: Callable[[int], str], *, usual: bool = False) -> None:
        """A row keeps its first cause, which is put into words only if it is reported.

        A `usual` fault is no sign of a misread file, so up to half of the rows may have it.
        """
        self._causes.append(cause)
        if usual:
            self._usual += int(np.count_nonzero(self._cause[rows] == 0))
        self._cause[rows] = np.where(self._cause[rows], self._cause[rows], len(self._causes))

    def count(self) -> int:
        """Of the file's rows, each of which is many here if the file is wide."""
        return len(np.unique(self.lines[self.rows]))

    def describe(self) -> list[str]:
        rows = np.flatnonzero(self._cause)
        _, first = np.unique(self.lines[rows], return_index=True)
        return [
            f"{self.unit} {self.lines[row]}: {self._causes[self._cause[row] - 1](row)}"
            for row in rows[first[:_REPORTED]].tolist()
        ]

    def are_many(self, count: int) -> bool:
        return count > max(_FEW_ROWS, _FEW_SHARE * len(self.lines)) or 2 * count > len(self.lines)

    def check(self, *, strict: bool) -> None:
        bad = int(np.count_nonzero(self._cause))
        if bad and (strict or self.are_many(bad - self._usual) or 2 * bad > len(self.lines)):
            why = "--strict allows none" if strict else "that is too many to skip"
            raise Refusal(
                f"{self.count():,} of its {len(np.unique(self.lines)):,} rows cannot be read, and {why}.\n  "
                + "\n  ".join(self.describe()[:5])
            )
