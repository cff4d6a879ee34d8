"""Numbers, dates and lists as a reader expects them."""

from collections.abc import Sequence
from datetime import date

from rho7.epi.days import to_date

_CONTROL_CHARACTERS = dict.fromkeys([*range(32), *range(127, 160)], " ")

UNKNOWN = "–"

_COUNTED = {"rate": "rate per 100,000", "icu_admissions": "ICU admissions"}


def number(value: float | None, decimals: int = 0, *, signed: bool = False) -> str:
    if value is None or value != value:
        return UNKNOWN
    rounded = round(value, decimals) + 0.0  # no "-0"
    return f"{rounded:{'+' if signed and rounded else ''},.{decimals}f}".replace("-", "−")


def chance(probability: float) -> str:
    """Never a certainty."""
    return "under 1%" if probability < 0.01 else "over 99%" if probability > 0.99 else f"{probability:.0%}"


def day(when: date | int, *, year: bool = True) -> str:
    when = when if isinstance(when, date) else to_date(when)
    return f"{when.day} {when:%b %Y}" if year else f"{when.day} {when:%b}"


def counted(signal: str, label: str | None = None) -> str:
    """What a main signal counts, in the dataset's own words if it has any."""
    return label or _COUNTED.get(signal, signal)


def capital(text: str) -> str:
    """Unlike `str.capitalize`, this leaves "ICU" and "COVID-19" alone."""
    return text[:1].upper() + text[1:]


def listing(items: Sequence[str]) -> str:
    return f"{', '.join(items[:-1])} and {items[-1]}" if len(items) > 1 else "".join(items)


def some(count: int, one: str, many: str | None = None) -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def printable(text: str) -> str:
    """For a terminal: a name from a feed must not move the cursor or start a line of its own."""
    return text.translate(_CONTROL_CHARACTERS)
