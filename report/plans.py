"""The pictures of `rho7 plan`. Each is saved as PNG, SVG or PDF, by its file's ending."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from rho7.epi.arrays import Floats, shift
from rho7.epi.errors import Refusal
from rho7.epi.planning.hospital import Expectation
from rho7.epi.planning.protection import Protection
from rho7.epi.planning.relation import Relation, week_mean
from rho7.epi.planning.tracing import Tracing, r_with_app
from rho7.report.charts.style import BLUE, DASHES, FONT_SIZE, INK, LINES, MUTED, PALE, VERMILION, figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes

ENDINGS = (".png", ".svg", ".pdf")


def plot_hospital(
    path: Path,
    name: str,
    start: int,
    series: tuple[Floats, Floats],
    relations: Mapping[str, Relation],
    expectation: Expectation,
) -> None:
    """Cases above; below, the admissions and what each period's line makes of the cases."""
    cases, admissions = (7 * week_mean(daily) for daily in series)
    days = _dates(start, len(cases))
    with _sheet(
        path, f"{name}: from cases to admissions", ["Cases in 7 days", "Admissions in 7 days"]
    ) as stack:
        above, below = stack
        above.plot(days, cases, color=MUTED)
        below.fill_between(days, admissions, color=PALE, linewidth=0, label="admitted")
        for (period, relation), colour, dashes in zip(relations.items(), LINES, DASHES, strict=False):
            fitted = 7 * relation.baseline + relation.share * shift(cases, relation.lag)
            used = slice(relation.first, relation.last + 1)
            label = f"{period}: {relation.share:.1%}, lag {relation.lag}"
            below.plot(days[used], fitted[used], color=colour, linestyle=dashes, label=label)
        if weeks := expectation.weeks:
            middle, low, high = np.transpose([(week.admissions, week.low, week.high) for week in weeks])
            ends = np.array([week.date for week in weeks], "datetime64[D]")
            bars = middle - low, high - middle
            below.errorbar(ends, middle, bars, fmt="o", markersize=3, color=INK, label="expected, 95%")
        _label_dates(stack)


def plot_protection(path: Path, start: int, protection: Protection, last_reported: int) -> None:
    days = _dates(start, len(protection.icu))
    with _sheet(
        path, "Population protection", ["Infections prevented, %", "ICU cases prevented, %"]
    ) as stack:
        above, below = stack
        for (scenario, shares), dashes in zip(protection.infection.items(), DASHES, strict=False):
            above.plot(days, 100 * shares, linestyle=dashes, label=scenario)
        below.plot(days, 100 * protection.icu, color=INK, label="ICU, any scenario")
        for axes in stack:
            label = "vaccinated" if axes is above else None
            axes.fill_between(
                days, 100 * protection.coverage, color=PALE, alpha=0.5, linewidth=0, label=label
            )
            axes.set_ylim(0, 100)
            if last_reported < start + len(days) - 1:
                label = "last reported dose" if axes is below else None
                axes.axvline(days[last_reported - start], color=MUTED, linewidth=0.8, label=label)
        _label_dates(stack)


def plot_wave(
    path: Path, start: int | None, bands: Mapping[str, Mapping[str, Floats]], icu_line: float
) -> None:
    """`bands` are by scenario, then by measure."""
    titles = {"a14": "A14", "rt": "Rt", "icu_rate": "ICU patients per 100,000"}
    with _sheet(path, "The wave: median and 90% of the runs", list(titles.values())) as stack:
        for (scenario, measures), colour, dashes in zip(bands.items(), LINES, DASHES, strict=False):
            for axes, measure in zip(stack, titles, strict=True):
                middle, low, high = measures[measure]
                days = np.arange(len(middle)) if start is None else _dates(start, len(middle))
                axes.fill_between(days, low, high, color=colour, alpha=0.2, linewidth=0)
                axes.plot(days, middle, color=colour, linestyle=dashes, label=scenario * (axes is stack[0]))
        stack[1].axhline(1, color=MUTED, linewidth=0.8)
        stack[2].axhline(icu_line, color=INK, linewidth=1, label=f"ICU line of {icu_line:g}")
        if start is None:
            stack[2].set_xlabel("Days", color=MUTED, fontsize=FONT_SIZE)
        else:
            _label_dates(stack)


def plot_tracing(path: Path, tracing: Tracing) -> None:
    percent = np.arange(101)
    with _sheet(path, f"A tracing app at R0 {tracing.r0:g}", ["R"]) as (axes,):
        axes.plot(percent, [r_with_app(tracing.r0, uptake / 100) for uptake in percent], color=BLUE)
        axes.axhline(1, color=MUTED, linewidth=0.8)
        needed = f"needed: {tracing.uptake_needed:.0%}"
        axes.plot(100 * tracing.uptake_needed, min(tracing.r0, 1), "o", color=BLUE, label=needed)
        if tracing.uptake is not None and tracing.r is not None:
            given = f"R {tracing.r:.2f} at {tracing.uptake:.0%}"
            axes.plot(100 * tracing.uptake, tracing.r, "s", color=VERMILION, label=given)
        axes.set_xlabel("People who use the app, %", color=MUTED, fontsize=FONT_SIZE)


@contextmanager
def _sheet(path: Path, heading: str, titles: list[str]) -> Iterator[list["Axes"]]:
    with figure(len(titles), width=7.5, height=2 + 1.9 * len(titles)) as (sheet, stack):
        yield stack
        sheet.suptitle(heading, x=0.015, ha="left", color=INK, fontweight="bold", parse_math=False)
        for axes, title in zip(stack, titles, strict=True):
            axes.set_title(title, loc="left", color=MUTED, fontsize=FONT_SIZE)
            axes.set_ylim(bottom=0)
            axes.yaxis.set_major_formatter("{x:,.10g}")
        sheet.legend(loc="outside lower center", ncols=3, frameon=False, fontsize=FONT_SIZE - 1)
        try:
            sheet.savefig(path)
        except OSError as error:
            raise Refusal(f"Cannot write {path}: {error.strerror}.") from None


def _dates(start: int, length: int) -> Any:
    return (start + np.arange(length)).astype("datetime64[D]")


def _label_dates(stack: list["Axes"]) -> None:
    from matplotlib import dates

    locator = dates.AutoDateLocator(minticks=3, maxticks=9)  # type: ignore[no-untyped-call]
    stack[-1].xaxis.set_major_locator(locator)
    stack[-1].xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
