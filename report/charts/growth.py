"""How fast a region's epidemic grows: the Gompertz fit, its parameters over time, and ρ7 with Rt."""

from dataclasses import replace

import numpy as np

from rho7.epi.arrays import Floats
from rho7.epi.days import to_day
from rho7.epi.forecast.fits import fit_totals
from rho7.epi.forecast.waves import fit_course
from rho7.report import words
from rho7.report.charts.axes import dates, linear
from rho7.report.charts.course import Course
from rho7.report.charts.model import Chart, Layer, Plot
from rho7.report.charts.style import BLUE, GREEN, INK, VERMILION

_FIT_DAYS = 28
_COURSE_DAYS = 60


def cumulative(course: Course) -> Chart:
    title = f"Cumulative {course.noun}"
    if course.last < 0 or course.region.counted == "rate":
        return Chart(title, "There are no counts to add up.")
    running = course.assessment.panel.cumulative(course.region.counted)[0]
    totals = np.where(np.isnan(course["cases"]), np.nan, running)
    fit = course.forecast.fit if course.forecast else None
    end = int(course.days[course.last])
    caption = f"{words.number(totals[course.last])} by {words.day(end)}."
    if not fit or not fit.predictions:
        line = Layer("line", *course.trace(totals, course.whole), BLUE)
        plot = Plot(dates(course.region.first, end), linear("In all", line.y), [line])
        reason = (fit and fit.reason) or "there is no data since, and so no fit"
        return Chart(title, f"{caption} {words.capital(reason)}.", [plot])

    shown = course.recent(_FIT_DAYS)
    ahead = end + 1 + np.arange(len(fit.predictions))
    value, low, high = np.array([(p.value, p.low, p.high) for p in fit.predictions]).T
    curve = np.r_[_fitted(running[: course.last + 1], fit.points), value]
    layers = [
        Layer("dots", course.days[shown], totals[shown], BLUE, "Reported"),
        Layer("thin", ahead[-1] - np.arange(len(curve))[::-1], curve, INK, "Gompertz fit"),
        Layer("rings", ahead, value, VERMILION, "Predicted"),
        Layer("band", ahead, high, VERMILION, "99% interval", base=low),
    ]
    y = linear("In all", totals[shown], value, np.minimum(high, 2 * value), from_zero=False)
    if y.low:
        y = replace(y, title="In all (the axis does not start at 0)")
    caption += f" The fit predicts {words.number(value[-1])} by {words.day(int(ahead[-1]))}."
    return Chart(title, caption, [Plot(dates(int(course.days[shown][0]), int(ahead[-1])), y, layers)])


def _fitted(totals: Floats, points: int) -> Floats:
    """The curve on the days that it was fitted to."""
    curves = fit_totals(totals[None, -points:], np.array([points])).curves
    with np.errstate(all="ignore"):
        return np.concatenate([curves.n0, curves.at(np.arange(1, points)[None])[0][0]])


def parameters(course: Course) -> Chart:
    title = "Gompertz a and K over time"
    fits = fit_course(course.assessment, 0, _COURSE_DAYS)
    if not any(fit.k and fit.a for fit in fits.values()):
        reason = (fits and fits[max(fits)].reason) or "there are no counts"
        return Chart(title, f"No recent fit gave a and K. {words.capital(reason)}.")
    days = [to_day(day) for day in fits]
    x = dates(days[0], days[-1])
    sides = np.add.outer(days, [-0.4, 0.4, np.nan]).ravel()  # a box a day, so that a lone fit has one too
    plots = []
    for name, estimates in (
        ("a: how fast growth slows, a day", [fit.a for fit in fits.values()]),
        ("K: the total that the curve levels off at", [fit.k for fit in fits.values()]),
    ):
        value, low, high = np.array([(e.value, e.low, e.high) if e else [np.nan] * 3 for e in estimates]).T
        layers = [
            Layer("dots", days, value, BLUE, "That day's fit"),
            Layer("band", sides, high.repeat(3), BLUE, "99% interval", base=low.repeat(3)),
        ]
        plots.append(Plot(x, linear(name, 1.1 * value), layers))
    caption = "A steady K can be trusted more than one that drifts. Days without a stable fit are blank."
    return Chart(title, caption, plots)


def reproduction(course: Course) -> Chart:
    title = "ρ7 and Rt"
    shown = course.recent(182 if course.weekly else 112)
    rho7, rt = (course.trace(course[name], shown) for name in ("rho7", "rt"))
    if not len(rho7[0]) and not len(rt[0]):
        return Chart(title, f"There are too few recent {course.noun} to measure growth.")
    layers = [Layer("line", *rho7, BLUE, "ρ7")]
    if len(rt[0]):
        layers.append(Layer("dashed", *rt, GREEN, "Rt"))
    (days, low), (_, high) = (course.trace(course[name], shown) for name in ("rt_low", "rt_high"))
    if len(days):
        layers.append(Layer("band", days, high, GREEN, "95% interval of Rt", base=low))
    y = linear("Over 1 is growth", np.minimum(np.r_[rho7[1], rt[1]], 4), 1.5)
    x = dates(int(course.days[shown][0]), int(course.days[course.last]))
    caption = f"ρ7 is the growth of {course.noun} over five days"
    interval = course.assessment.method.serial_interval[0]
    caption += (
        f". Rt, the people that a case infects, assumes a serial interval of {interval:g} days."
        if len(rt[0])
        else "."
    )
    return Chart(title, caption, [Plot(x, y, layers, guide=1)])
