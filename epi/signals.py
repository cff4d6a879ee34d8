"""What a datapoint can report."""

from collections.abc import Collection

SIGNALS = (
    "cases",
    "deaths",
    "total_cases",
    "total_deaths",
    "hospital",
    "icu",
    "admissions",
    "icu_admissions",
    "rate",
    "doses",
    "vaccinated",
    "fully_vaccinated",
    "beds",
    "icu_beds",
)
"""A signal's position is its code in stored records: append, never reorder."""

FLOWS = ("cases", "admissions", "rate", "deaths", "icu_admissions")
"""New events of a day or week. `rate` is already per 100,000. Other signals are levels or totals."""

TOTAL_OF = {"cases": "total_cases", "deaths": "total_deaths"}


def main_signal(reported: Collection[str], chosen: str | None = None) -> str:
    """The flow that incidence is computed from: the dataset's choice, else the best one reported."""
    if chosen:
        return chosen
    candidates = ("cases", "admissions", "rate")
    return next((flow for flow in candidates if _has(reported, flow)), "cases")


def stand_in(reported: Collection[str], counted: str) -> str | None:
    """The signal that dates a region which lacks the main one."""
    if _has(reported, counted):
        return None
    return next((signal for signal in ("icu", "hospital", *SIGNALS) if signal in reported), None)


def _has(reported: Collection[str], flow: str) -> bool:
    return flow in reported or TOTAL_OF.get(flow) in reported
