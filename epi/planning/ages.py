"""Age groups: their names, and their sizes where only the whole population is known."""

import re
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from rho7.epi.errors import Refusal

OLDEST = 120

# Eurostat's European Standard Population of 2013: people per 100,000 aged 0-4, 5-9 ... 85-89, 90+.
_STANDARD = 100 * np.array([50, 55, 55, 55, 60, 60, 65, 70, 70, 70, 70, 65, 60, 55, 50, 40, 25, 15, 10])
_STANDARD_BY_YEAR = np.r_[
    np.repeat(_STANDARD[:-1] / 5, 5), np.full(OLDEST - 89, _STANDARD[-1] / (OLDEST - 89))
]


class Ages(NamedTuple):
    """Whole years, both ends included."""

    youngest: int
    oldest: int

    def __str__(self) -> str:
        if self == EVERYONE:
            return "all"
        return f"{self.youngest}+" if self.oldest == OLDEST else f"{self.youngest}-{self.oldest}"

    @property
    def standard_share(self) -> float:
        return float(_STANDARD_BY_YEAR[self.youngest : self.oldest + 1].sum() / _STANDARD.sum())


EVERYONE = Ages(0, OLDEST)


def parse_ages(text: str) -> Ages | None:
    """`60-69`, `60 a 69`, `80+`, `80 o més`, `<5`, `42` or `all`. None if it names no age, as `N/A`."""
    text = text.strip().lower()
    numbers = [min(int(number[:4]), OLDEST) for number in re.findall(r"\d+", text)]
    if not numbers:
        return EVERYONE if text in ("all", "total", "all ages") else None
    if len(numbers) == 2 and numbers[0] <= numbers[1]:
        return Ages(*numbers)
    if len(numbers) == 1:
        if text.isdecimal():
            return Ages(numbers[0], numbers[0])
        if re.match(r"<\s*\d|under", text) and numbers[0]:
            return Ages(0, numbers[0] - 1)
        if re.search(r"\+|≥|>=|over|more|older|plus|\bo m", text):
            return Ages(numbers[0], OLDEST)
    raise Refusal(f"'{text[:40]}' is not an age group such as 60-69, 80+ or <5.")


def without_total(groups: Iterable[Ages]) -> list[Ages]:
    """In order, without a total that stands among its parts. Any other overlap is refused."""
    distinct = set(groups)
    parts = sorted(distinct - {EVERYONE} or distinct)
    for younger, older in pairwise(parts):
        if older.youngest <= younger.oldest:
            raise Refusal(f"the age groups {younger} and {older} overlap, so people would count twice.")
    return parts


def with_the_rest(groups: Iterable[Ages]) -> list[Ages]:
    """The groups and the ages between them: a file of doses may leave out the children."""
    edges = {0, OLDEST + 1}.union(*((ages.youngest, ages.oldest + 1) for ages in groups))
    return [Ages(first, after - 1) for first, after in pairwise(sorted(edges))]
