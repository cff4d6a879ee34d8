"""A region's figures in plain words, in lines short enough for a phone."""

from collections.abc import Iterable

from rho7.bot.conversation import Line, Span, bold, line
from rho7.epi.flags import MEANINGS
from rho7.epi.rules import GROWTH_RHO7
from rho7.report.words import capital, counted, day, number
from rho7.state.figures import Figures

BLANK: Line = ()

MARKS = {"high": "🔴", "intermediate": "🟠", "low": "🟢", None: "⚪"}

_DOUBTS = ("correction", "backlog", "gap", "provisional", "few-cases", "incomplete")
_TRENDS = ((1.5, "rising fast"), (GROWTH_RHO7, "rising"), (0.9, "steady"), (0.67, "falling"))


def italic(text: str) -> Line:
    return line(Span(text, "italic"))


def amount(value: float) -> str:
    """Small values keep their decimals, so that a few cases in a large country do not read as none."""
    if value == int(value) or abs(value) >= 1000:
        return number(value)
    return (
        number(value, 1) if abs(value) >= 0.1 else number(value, 3) if abs(value) >= 0.001 else "under 0.001"
    )


def share(chance: float) -> str:
    return "under 1%" if chance < 0.01 else "over 99%" if chance > 0.99 else f"{chance:.0%}"


def noun(figures: Figures) -> str:
    """What is counted. A label alone, such as "ILI", might not say that it is a rate."""
    if figures.counts == "rate":
        return figures.label or "rate"
    return counted(figures.counts, figures.label)


def trend(rho7: float) -> str:
    return next((word for bound, word in _TRENDS if rho7 > bound), "falling fast")


def trend_line(figures: Figures) -> Line:
    if figures.rho7 is not None:
        return line(f"Trend: {trend(figures.rho7)} (ρ7 {figures.rho7:.2f})")
    return line(f"Trend: none, with no {noun(figures)}" if figures.a14 == 0 else "Trend: unknown")


def incidence_line(figures: Figures) -> Line:
    if figures.a14 is None:
        return line("14-day incidence: unknown")
    if figures.counts == "rate":
        return line(f"{capital(noun(figures))}: {amount(figures.a14)} per 100,000 in 14 days")
    return line(f"{amount(figures.a14)} {noun(figures)} per 100,000 in 14 days")


def risk_line(figures: Figures) -> Line:
    if figures.epg is None:
        return line(f"{MARKS[None]} Risk unknown")
    if figures.risk is None:
        return line(f"EPG {amount(figures.epg)}")
    return line(f"{mark(figures)} ", bold(f"{capital(figures.risk)} risk"), f", EPG {amount(figures.epg)}")


def mark(figures: Figures) -> str:
    """Counts that may be too low get no green light."""
    too_low = figures.risk == "low" and {"correction", "provisional", "gap", "incomplete"} & set(
        figures.flags
    )
    return MARKS[None if too_low else figures.risk]


def icu_line(figures: Figures) -> Line:
    if figures.icu is None:
        return line("In ICU: unknown")
    details = [] if figures.icu_rate is None else [f"{amount(figures.icu_rate)} per 100,000"]
    if figures.icu_week_before is not None:
        details.append(f"{amount(figures.icu_week_before)} a week earlier")
    return line(f"In ICU: {amount(figures.icu)}" + (f" ({'; '.join(details)})" if details else ""))


def no_data(figures: Figures) -> str:
    return f"No data since {day(figures.date)}" if figures.date else "No data yet"


def date_line(figures: Figures) -> Line:
    if figures.stale or figures.date is None:
        return line(f"{no_data(figures)}.")
    return italic(f"{'Weekly data' if figures.weekly else 'Data'} to {day(figures.date)}.")


def flag_lines(flags: Iterable[str]) -> list[Line]:
    """What follows a colon in a flag's meaning is a remedy for the operator."""
    return [
        italic(f"Note ({flag}): {MEANINGS[flag].partition(':')[0]}.") for flag in flags if flag != "stale"
    ]


def doubts(flags: Iterable[str]) -> str:
    named = [flag for flag in flags if flag in _DOUBTS]
    return f" [{', '.join(named)}]" if named else ""


def brief(figures: Figures) -> str:
    """All that matters of a region, for a list of them."""
    if figures.stale or figures.date is None:
        return no_data(figures)
    parts = [] if figures.epg is None else [f"EPG {amount(figures.epg)}"]
    if figures.risk:
        parts[0] += f" ({figures.risk})"
    if figures.epg is None and figures.cases is not None:
        parts.append(f"{amount(figures.cases)} {noun(figures)}, risk unknown")
    if figures.rho7 is not None:
        parts.append(trend(figures.rho7))
    if not parts and figures.icu is not None:
        parts.append(f"{amount(figures.icu)} in ICU")
    return (", ".join(parts) or "risk unknown") + doubts(figures.flags)


def overview(places: Iterable[Figures]) -> list[Line]:
    """A line a place, then the date. A place that is behind the others, or counts something else, says so."""
    places = list(places)
    fresh = [figures for figures in places if figures.date and not figures.stale]
    newest = max((figures.date for figures in fresh if figures.date), default=None)
    nouns = {(figures.dataset, noun(figures)) for figures in places}
    lines = []
    for figures in places:
        what = f" ({_subject(figures, len({dataset for dataset, _ in nouns}) > 1)})" if len(nouns) > 1 else ""
        behind = figures.date and not figures.stale and figures.date != newest
        when = f", on {day(figures.date, year=False)}" if behind and figures.date else ""
        lines.append(line(f"{mark(figures)} ", bold(figures.name), f"{what}: {brief(figures)}{when}"))
    if newest:
        what = f"Counting {noun(places[0])}. " if len(nouns) == 1 and noun(places[0]) != "cases" else ""
        lines.append(italic(f"{what}Data to {day(newest)}."))
    return lines


def title(figures: Figures) -> Line:
    """The place, and what is watched there unless that is plain cases of the default dataset."""
    subject = _subject(figures, figures.dataset != "default")
    return line(bold(figures.name), *([] if subject == "cases" else [f" ({subject})"]))


def _subject(figures: Figures, with_dataset: bool) -> str:
    if figures.label or not with_dataset:
        return noun(figures)
    return figures.dataset if figures.counts == "cases" else f"{figures.dataset} {noun(figures)}"
