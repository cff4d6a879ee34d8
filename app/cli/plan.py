"""`rho7 plan`, and its three models that are a formula each."""

from dataclasses import asdict
from typing import Annotated, Any

import typer

from rho7.cli.options import Dataset, Format
from rho7.cli.output import Row, Shown, note, print_rows
from rho7.cli.plan_hospital import hospital
from rho7.cli.plan_inputs import Plot, RegionName, population_of, read_region
from rho7.cli.plan_protection import protection
from rho7.cli.plan_wave import wave
from rho7.epi.planning import mass_testing as screening
from rho7.epi.planning import site, tracing
from rho7.report.plans import plot_tracing

plan = typer.Typer(
    no_args_is_help=True, help="Planning models: from what is happening to what it would take."
)
for command in (hospital, protection, wave):
    plan.command()(command)

Range = Annotated[tuple[float, float] | None, typer.Option(metavar="LOW HIGH", help="Its 95% interval.")]

_SCREENING = {
    "prevalence": ("Prevalence", ".2%"),
    "infected": ("Infected", ",.0f"),
    "true_positives": ("True positives", ",.0f"),
    "false_positives": ("False positives", ",.0f"),
    "missed": ("Missed cases", ",.0f"),
    "cost_per_case": ("Cost per case found", ",.0f"),
}


@plan.command()
def tracing_app(
    r0: Annotated[float, typer.Option(metavar="X", help="The reproduction number without the app.")] = 3.0,
    uptake: Annotated[float | None, typer.Option(metavar="P", help="The share who use it, 0 to 1.")] = None,
    plot: Plot = None,
    format: Format = "table",
) -> None:
    """Herd immunity, the uptake of a tracing app that would match it, and R at a given uptake."""
    result = tracing.tracing_app(r0, uptake)
    if plot:
        plot_tracing(plot, result)
    lines = {
        "r0": ("R0", "g"),
        "herd_immunity": ("Herd immunity", ".1%"),
        "uptake_needed": ("Uptake needed", ".1%"),
    }
    if uptake is not None:
        lines["r"] = f"R at an uptake of {100 * uptake:g}%", ".2f"
    _print_figures(asdict(result), lines, format)


@plan.command()
def mass_testing(
    tests: Annotated[int, typer.Option(metavar="N", help="People tested.")],
    positives: Annotated[int, typer.Option(metavar="N", help="Those who tested positive.")],
    sensitivity: Annotated[float, typer.Option(metavar="P", help="Of the test, 0 to 1.")],
    specificity: Annotated[float, typer.Option(metavar="P", help="Of the test, 0 to 1.")],
    sensitivity_range: Range = None,
    specificity_range: Range = None,
    cost: Annotated[float, typer.Option(metavar="X", help="Of one test, in any currency.")] = 10.0,
    format: Format = "table",
) -> None:
    """Prevalence, true, false and missed cases, and the cost of each case found."""
    result = screening.mass_testing(
        tests, positives, sensitivity, specificity, sensitivity_range, specificity_range, cost
    )
    row = {
        name + ("" if part == "value" else f"_{part}"): value
        for name, figure in asdict(result).items()
        for part, value in figure.items()
    }
    _print_figures(row, _SCREENING, format)
    if 0 in (result.true_positives.value, result.true_positives.low):
        note("Every positive may be false, so the cost of a case has no upper bound.")


@plan.command()
def vaccination_site(
    days: Annotated[int, typer.Option(metavar="N", help="Calendar days to finish in.")],
    people: Annotated[
        int | None, typer.Option(metavar="N", help="To vaccinate; else the region's population.")
    ] = None,
    minutes: Annotated[float, typer.Option(metavar="X", help="That a dose takes in a box.")] = 10,
    hours: Annotated[float, typer.Option(metavar="X", help="Open a day.")] = 8,
    doses_each: Annotated[int, typer.Option(metavar="N", help="Doses for each person.")] = 1,
    days_a_week: Annotated[int, typer.Option(metavar="N", help="Days open.")] = 7,
    region: RegionName = None,
    dataset: Dataset = "default",
    format: Format = "table",
) -> None:
    """The boxes that a vaccination site needs, and its doses a week."""
    everyone = (
        people
        if people is not None
        else population_of(read_region(dataset, region) if region else None, None, "--people")
    )
    result = site.vaccination_site(everyone, days, minutes, hours, doses_each, days_a_week)
    lines = {
        "boxes": ("Boxes needed", ",.1f"),
        "boxes_to_open": ("Boxes to open", ","),
        "doses_a_day": ("Doses on an open day", ",.0f"),
        "doses_a_week": ("Doses a week", ",.0f"),
        "doses": ("Doses in all", ",.0f"),
    }
    _print_figures(asdict(result), lines, format)


def _print_figures(row: Row, lines: dict[str, tuple[str, str]], format: Format) -> None:
    """One object, which a table shows as a line for each figure: its title, and its value in a format."""
    if format != "table":
        print_rows([row], format)
        return

    def worded(key: str, form: str) -> Any:
        return None if row.get(key) is None else f"{row[key]:{form}}"

    table = [
        {"title": title} | {part: worded(key + part, form) for part in ("", "_low", "_high")}
        for key, (title, form) in lines.items()
    ]
    interval = [Shown("_low", "95% from", 0), Shown("_high", "to", 0)] * any(line["_low"] for line in table)
    print_rows(table, format, [Shown("title", "Figure"), Shown("", "Value", 0), *interval])
