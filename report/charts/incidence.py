"""New events by day or week, with the forecast."""

from collections.abc import Iterable

import numpy as np

from rho7.epi.arrays import Floats
from rho7.report import words
from rho7.report.charts.axes import dates, linear, logarithmic
from rho7.report.charts.course import Course
from rho7.report.charts.model import Chart, Layer, Note, Plot
from rho7.report.charts.style import BLUE, INK, PALE, VERMILION

_RECENT_DAYS = 63
_RECENT_WEEKS = 26
_HEADROOM = 2
"""An interval may stretch the axis to this multiple of the data; beyond, it runs off the top."""


def incidence(course: Course) -> Chart:
    title = _title(course)
    if course.last < 0:
        return Chart(title, f"No {course.noun} are reported.")
    shown = course.recent(7 * _RECENT_WEEKS if course.weekly else _RECENT_DAYS)
    days, counts = course.days[shown], course["cases"][shown]
    layers = [
        Layer("bars", days, np.maximum(counts, 0), PALE, "Reported", width=7 if course.weekly else 1),
        *_week_mean(course, shown),
    ]
    if (corrected := days[counts < 0]).size:
        layers.append(Layer("squares", corrected, 0 * corrected, INK, "Negative count"))
    bands, median = _forecast(course)
    top = linear("", *(layer.y for layer in layers + median)).high
    y = linear(
        f"{title} {'a week' if course.weekly else 'a day'}",
        *(layer.y for layer in layers + median),
        *(np.minimum(band.y, _HEADROOM * top) for band in bands),
    )
    margin = 3 * course.weekly
    x = dates(int(days[0]) - margin, int(days[-1]) + 14 * bool(median) + margin)
    notes = [Note(days[-1], y.high, f"No data since {words.day(int(days[-1]))}")] if course.stale else []
    return Chart(
        f"{title} and forecast" if median else title,
        _outlook(course),
        [Plot(x, y, layers + median + bands, notes)],
    )


def log_incidence(course: Course) -> Chart:
    title = f"{_title(course)}, log scale"
    days, counts = course.days[course.whole], course["cases"][course.whole]
    if not (counts > 0).any():
        return Chart(title, "There is no count above zero to draw.")
    bands, median = _forecast(course)
    reported = (
        Layer("line", *course.trace(course["cases"], course.whole), BLUE, "Reported")
        if course.weekly
        else Layer("thin", days, counts, PALE, "Reported")
    )
    layers = [reported, *_week_mean(course, course.whole), *median]
    y = logarithmic("A week" if course.weekly else "A day", counts, *(layer.y for layer in median))
    x = dates(int(days[0]), int(course.days[course.last]) + 14 * bool(median))
    caption = "The whole series. Steady exponential growth is a straight line here; zeros leave gaps."
    return Chart(title, caption, [Plot(x, y, layers + bands[:1])])


def _title(course: Course) -> str:
    return words.capital(course.noun) if course.region.counted == "rate" else f"New {course.noun}"


def _week_mean(course: Course, shown: slice) -> list[Layer]:
    if course.weekly:
        return []
    return [Layer("line", *course.trace(course.week_mean(course.region.counted), shown), BLUE, "7-day mean")]


def _forecast(course: Course) -> tuple[list[Layer], list[Layer]]:
    """The intervals, widest first, and the median: a fan that carries on the last week's level.

    A week's total over seven is the 7-day mean of its last day, and has no weekday pattern to read past.
    """
    weeks = course.forecast.weeks if course.forecast else []
    if not weeks:
        return [], []
    length = 1 if course.weekly else 7
    now = (course["cases"] if course.weekly else course.week_mean(course.region.counted))[course.last]
    days = course.days[course.last] + np.array([0, 7, 14])

    def fan(totals: Iterable[float]) -> Floats:
        return np.array([now if now >= 0 else np.nan, *(total / length for total in totals)])

    bands = []
    for coverage, label in ((0.95, "50% and 95% intervals"), (0.5, "")):
        low, high = zip(*(week.interval(coverage) for week in weeks), strict=True)
        bands.append(Layer("band", days, fan(high), VERMILION, label, base=fan(low)))
    return bands, [Layer("dashed", days, fan(week.median for week in weeks), VERMILION, "Forecast")]


def _outlook(course: Course) -> str:
    forecast = course.forecast
    if forecast is None:
        return f"No data since {words.day(int(course.days[course.last]))}, so there is no forecast."
    if not forecast.weeks:
        return f"There is no forecast: {forecast.reason}."
    week = forecast.weeks[0]
    decimals = int(course.region.counted == "rate")
    median, low, high = (words.number(value, decimals) for value in (week.median, *week.interval()))
    return (
        f"Forecast for the week to {words.day(week.date)}: {median} (95% interval {low} to {high}), "
        f"{forecast.trend}."
    )
