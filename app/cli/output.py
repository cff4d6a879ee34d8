"""Data goes to stdout as a table, CSV or JSON; everything else goes to stderr."""

import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, Literal

import msgspec
from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from rho7.report.words import printable
from rho7.streams.tabular import csv_lines

Row = Mapping[str, Any]

stdout = Console(highlight=False, markup=False, emoji=False)
stderr = Console(stderr=True, highlight=False, markup=False, emoji=False, soft_wrap=True)

UNKNOWN = "–"


@dataclass(frozen=True)
class Shown:
    """A column of a printed table."""

    key: str
    title: str
    decimals: int | None = None
    """Given for numbers, which are set to the right."""
    styles: Mapping[Any, str] = field(default_factory=dict)
    """A Rich style for some of its values."""
    widest: int | None = None

    def text(self, value: Any) -> str:
        if value is None:
            return UNKNOWN
        if isinstance(value, list | tuple):
            return ", ".join(map(self.text, value))
        if isinstance(value, int | float) and self.decimals is not None:
            whole_count = self.decimals == 0 and value == int(value)
            return f"{value:,.{self.decimals if self.decimals or whole_count else 1}f}"
        text = printable(str(value))
        return text if self.widest is None or len(text) <= self.widest else f"{text[: self.widest - 1]}…"


def print_rows(
    rows: Iterable[Row], format: Literal["table", "csv", "json"], shown: Sequence[Shown] | None = None
) -> None:
    """CSV and JSON get every key of the rows. A table gets the `shown` columns, or all."""
    if format == "json":
        _print_json(rows)
    elif format == "csv":
        sys.stdout.writelines(csv_lines(rows))
    elif listed := list(rows):
        print_table(listed, shown or [_guess(key, listed) for key in listed[0]])
    sys.stdout.flush()


def print_table(rows: Sequence[Row], shown: Sequence[Shown]) -> None:
    """Laid out here, as Rich's tables take a second per thousand rows and cut numbers to fit."""
    cells = [[column.text(row.get(column.key)) for row in rows] for column in shown]
    widths = [max(map(cell_len, [column.title, *own])) for column, own in zip(shown, cells, strict=True)]

    def padded(texts: Iterable[str]) -> Iterator[str]:
        for column, width, text in zip(shown, widths, texts, strict=True):
            space = " " * (width - cell_len(text))
            yield text + space if column.decimals is None else space + text

    stdout.print("  ".join(padded(column.title for column in shown)).rstrip(), style="bold", soft_wrap=True)
    for row, texts in zip(rows, zip(*cells, strict=True), strict=True):
        if stdout.is_terminal:
            styles = [c.styles.get(row.get(c.key), "") if c.styles else "" for c in shown]
            line = Text("  ").join(map(Text, padded(texts), styles))
            line.rstrip()
            stdout.print(line, soft_wrap=True)
        else:
            sys.stdout.write("  ".join(padded(texts)).rstrip() + "\n")


def _guess(key: str, rows: Sequence[Row]) -> Shown:
    kinds = {type(row.get(key)) for row in rows}
    return Shown(key, key, 3 if float in kinds else 0 if int in kinds else None)


def _print_json(rows: Iterable[Row]) -> None:
    """An array with a row to a line, written as the rows come."""
    encode = msgspec.json.Encoder().encode
    sys.stdout.flush()
    out, opening = sys.stdout.buffer, b"[\n"
    for row in rows:
        out.write(opening + encode(row))
        opening = b",\n"
    out.write(b"[]\n" if opening == b"[\n" else b"\n]\n")


def note(text: str) -> None:
    stderr.print(text, style="dim")


def warn(text: str) -> None:
    stderr.print(f"Warning: {text}", style="yellow")


@contextmanager
def progress(description: str, total: float | None) -> Iterator[Callable[[float], None]]:
    """A bar on a terminal's stderr; yields the function that advances it."""
    if not stderr.is_terminal:
        yield lambda _: None
        return
    from rich.progress import Progress  # slow to import, and most commands show no bar

    with Progress(console=stderr, transient=True, redirect_stdout=stdout.is_terminal) as bar:
        task = bar.add_task(description.replace("[", r"\["), total=total)
        yield lambda steps: bar.advance(task, steps)
