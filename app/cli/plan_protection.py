"""`rho7 plan protection`."""

from datetime import date
from typing import Annotated

from rho7.cli.options import Dataset, Format, date_option
from rho7.cli.output import Shown, note, print_rows
from rho7.cli.plan_inputs import (
    AgesFile,
    Boosters,
    Course,
    DosesFile,
    Plot,
    Population,
    RegionName,
    carry_on,
    read_campaign,
    read_region,
)
from rho7.epi.days import to_date, to_day
from rho7.epi.planning.protection import SCENARIOS, protection_over_time
from rho7.report.plans import plot_protection

_SHOWN = [
    Shown("vaccinated", "Vaccinated", 1),
    *(Shown(f"infection_{s.name}", f"Infection, {s.name}", 1) for s in SCENARIOS),
    Shown("icu", "ICU", 1),
]


def protection(
    doses: DosesFile = None,
    ages: AgesFile = None,
    population: Population = None,
    region: RegionName = None,
    dataset: Dataset = "default",
    on: Annotated[date | None, date_option("--date", "The last day; it may be after the last dose.")] = None,
    boosters: Boosters = 0,
    course: Course = 2,
    plot: Plot = None,
    format: Format = "table",
) -> None:
    """The share of infections and ICU cases that the vaccines prevent, under three waning scenarios."""
    stored = read_region(dataset, region, on) if region else None
    reported = read_campaign(doses, ages, course, population, stored)
    campaign = carry_on(reported, to_day(on) if on else reported.end, boosters)
    result = protection_over_time(campaign)
    if plot:
        plot_protection(plot, campaign.start, result, reported.end)

    shares = {
        "vaccinated": result.coverage,
        **{f"infection_{scenario}": values for scenario, values in result.infection.items()},
        "icu": result.icu,
    }
    days = [to_date(day) for day in range(campaign.start, campaign.end + 1)]
    scale = 100 if format == "table" else 1
    rows = [
        {"date": day} | {key: scale * float(values[column]) for key, values in shares.items()}
        for column, day in enumerate(days)
        if format != "table" or day.day == 1 or day == days[-1]
    ]
    print_rows(rows, format, [Shown("date", "Date"), *_SHOWN])
    if format == "table":
        note("\nIn percent: of the people, and of the infections and ICU cases that the vaccines prevent.")
