"""Dates as whole days since 1970-01-01, the unit of every array and stored record."""

from datetime import date

_EPOCH = date(1970, 1, 1).toordinal()


def to_day(when: date) -> int:
    return when.toordinal() - _EPOCH


def to_date(day: int) -> date:
    return date.fromordinal(int(day) + _EPOCH)
