"""Rows as CSV that a spreadsheet cannot take for formulas."""

import csv
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


class _Echo:
    def write(self, line: str) -> str:
        return line


def csv_lines(rows: Iterable[Mapping[str, Any]], header: Sequence[str] | None = None) -> Iterator[str]:
    """A header, by default the first row's keys, and a line for each row. Lists are joined by spaces."""
    writer = csv.writer(_Echo(), lineterminator="\r\n")  # so that either character gets a cell quoted

    def line(cells: Iterable[Any]) -> str:
        return f"{writer.writerow(cells)[:-2]}\n"

    if header is not None:
        yield line(header)
    for row in rows:
        if header is None:
            yield line(header := list(row))
        yield line([_cell(row.get(name)) for name in header])


def _cell(value: Any) -> Any:
    if isinstance(value, list | tuple):
        value = " ".join(map(str, value))
    if isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS):
        return f"'{value}"
    return value
