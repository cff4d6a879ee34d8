"""What `rho7 plan wave` prints."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict
from typing import Any

from rho7.cli.options import OutputFormat
from rho7.cli.output import Row, Shown, print_rows, stdout
from rho7.epi.arrays import Floats
from rho7.epi.days import to_date
from rho7.epi.planning.bands import Summary
from rho7.epi.planning.wave import Assumptions

Bands = Mapping[str, Mapping[str, Floats]]

_TABLE_STEP = 30
_COURSE = {"a14": ("A14 (90% of runs)", ",.0f"), "rt": ("Rt", ".2f"), "icu_rate": ("ICU/100k", ".1f")}
_SUMMARY = [
    Shown("scenario", "Scenario"),
    Shown("rt", "Rt at start", 2),
    Shown("peak_a14", "Peak A14", 0),
    Shown("peak_day", "on day", 0),
    Shown("peak_icu_rate", "Peak ICU/100k", 1),
    Shown("over_line", "Runs over line", 0),
    Shown("line_day", "from day", 0),
    Shown("infected", "Infected", 1),
]


def print_wave(
    bands: Bands | None, summaries: Mapping[str, Summary], start: int | None, format: OutputFormat
) -> None:
    """CSV and JSON get every day or, without `bands`, the summaries. A table gets a day a month, and both."""
    summary = [{"scenario": name} | asdict(own) for name, own in summaries.items()]
    if format != "table":
        print_rows(_days(bands, start) if bands else summary, format)
        return
    if bands:
        rows = list(_days(bands, start))
        shown = [
            Shown("scenario", "Scenario"),
            Shown("day", "Day", 0),
            *[Shown("date", "Date")] * (start is not None),
        ]
        shown += [Shown(name, title) for name, (title, _) in _COURSE.items()]
        some = [row for row in rows if row["day"] % _TABLE_STEP == 0 or row["day"] == rows[-1]["day"]]
        print_rows(map(_worded_day, some), format, shown)
        stdout.print()
    print_rows(map(_worded_summary, summary), format, _SUMMARY)


def stated(assumed: Assumptions, runs: int, icu_line: float) -> str:
    mean, deviation = assumed.serial_interval
    return (
        f"\nA scenario, not a forecast: {runs} run{'s' * (runs > 1)} of {assumed.agents:,} agents. "
        f"The ICU line is {icu_line:g} per 100,000.\n"
        f"A14 {assumed.a14:,.1f} at the start, R0 {assumed.r0:g}, {100 * assumed.immune:g}% immune, "
        f"serial interval {mean:g} ± {deviation:g} days, {100 * assumed.detected:g}% of cases reported.\n"
        f"Without vaccines, {100 * assumed.icu_share:g}% of them enter ICU "
        f"after {assumed.days_to_icu} days and stay {assumed.icu_stay:g}."
    )


def _days(bands: Bands, start: int | None) -> Iterator[dict[str, Any]]:
    for scenario, measures in bands.items():
        columns = {
            f"{name}{ending}": values.tolist()
            for name, rows in measures.items()
            for ending, values in zip(("", "_low", "_high"), rows, strict=True)
        }
        for day, values in enumerate(zip(*columns.values(), strict=True)):
            when = {"scenario": scenario, "day": day, "date": None if start is None else to_date(start + day)}
            yield when | dict(zip(columns, values, strict=True))


def _worded_day(row: Row) -> Row:
    return dict(row) | {
        name: f"{row[name]:{form}} ({row[f'{name}_low']:{form}} to {row[f'{name}_high']:{form}})"
        for name, (_, form) in _COURSE.items()
    }


def _worded_summary(row: Row) -> Row:
    shares = {"over_line": f"{row['over_line']:.0%}", "infected": f"{row['infected']:.1%}"}
    return {**row, **shares, "peak_a14": round(row["peak_a14"])}
