"""What a window says about the weeks to come: simple models of growth, and signs of doubt.

Growth is the logarithm of a ratio between weeks, so 0 means no change and terms add up.
"""

from dataclasses import dataclass

import numpy as np

from rho7.epi.arrays import Bools, Floats, Ints, zero_if_unknown
from rho7.epi.forecast.weekdays import Weekdays, gompertz_weeks, weekday_pattern
from rho7.epi.forecast.windows import Windows

WEEKS = 8
_CASES_IN_A_RATE = 300
"""A rate hides its counts. Its mean week is taken to be as noisy as this many cases."""
_CROWDED = 1000
"""Weekly cases per 100,000 from which a wave starts to run out of people."""
_RECENCY = 0.75 ** np.arange(WEEKS - 2)[::-1]

Terms = dict[str, Floats]


@dataclass(frozen=True)
class Evidence:
    usable: Bools
    """The last two weeks are known."""
    weekly: Bools
    unit: Floats
    """The amount of the signal that stands for one case below."""
    days: Floats
    """Eight weeks of counts, flagged days at their expected values."""
    last_week: Floats
    weekdays: Weekdays
    gompertz: Floats
    """Growth to each of the next two weeks, on the weekday-corrected curve."""
    steadiness: Floats
    """Near 1 where reports are regular enough to show a turn early, near 0 where they are erratic."""
    growth: Terms
    doubt: Terms


def gather(windows: Windows) -> Evidence:
    recent, weekly = windows.recent, windows.recent.cadence.weekly[:, -1]
    days, reported = (
        np.maximum(recent.summable(counts, recent.cadence)[:, -7 * WEEKS :], 0)
        for counts in (recent.quality.cleaned, recent.counts)
    )
    unit = np.ones(len(days))
    if windows.is_rate:
        unit = np.maximum(zero_if_unknown(days).sum(axis=1) / (WEEKS * _CASES_IN_A_RATE), 1e-9)
        days, reported = days / unit[:, None], reported / unit[:, None]
    weeks = days.reshape(len(days), WEEKS, 7).sum(axis=2)
    last_week, fortnight = zero_if_unknown(weeks[:, -1]), zero_if_unknown(days[:, -14:])
    steps = zero_if_unknown(np.diff(np.log(weeks + 3), axis=1)).clip(-2, 2)
    surprise = (np.abs(steps[:, 1:] - 0.6 * steps[:, :-1]) * _RECENCY).sum(axis=1) / _RECENCY.sum()
    set_aside = np.log((zero_if_unknown(reported[:, -7:]).sum(axis=1) + 3) / (last_week + 3)).clip(-1, 1)

    weekdays = weekday_pattern(days)
    trend = (last_week[:, None] + 0.5) / 7 * np.exp(steps[:, -1:] / 7 * np.arange(-10, 4))
    corrected = weekdays.corrected(fortnight, trend)
    gompertz = gompertz_growth(zero_if_unknown(weeks[:, :-2]).sum(axis=1), corrected, last_week)
    by_day, jitter = _within_the_week(fortnight, corrected, trend, steps[:, -1])
    by_day["gompertz"] = (gompertz[:, 0] - steps[:, -1]).clip(-0.7, 0.7)
    holidays = {
        name: share * np.minimum(weekdays.depth, 0.4) for name, share in _year_end(windows.ends).items()
    }
    # A level that has held for eight weeks is no wave, however high it is.
    swing = zero_if_unknown(np.log((np.fmax.reduce(weeks, 1) + 3) / (np.fmin.reduce(weeks, 1) + 3))).clip(
        0, 1
    )
    incidence = zero_if_unknown(last_week / recent.panel.population * 1e5) * (not windows.is_rate)

    growth = {
        "last week": steps[:, -1],
        "week before": steps[:, -2],
        "height": _height(weeks, last_week),
        "crowding": np.log1p(incidence / _CROWDED) * swing,
        **by_day,
        **holidays,
    }
    doubt = {
        "always": np.ones(len(days)),
        "past errors": np.log(surprise + 0.03),
        "few cases": 1 / np.sqrt(last_week + 1),
        "size": np.log1p(last_week).clip(0, 11) / 5,
        "short series": np.isnan(weeks).mean(axis=1),
        "speed": np.abs(steps[:, -1]),
        "turn": np.abs(steps[:, -1] - steps[:, -2]),
        "flagged days": np.abs(set_aside),
        "weekday noise": np.log(weekdays.noise + 0.02),
        "jitter": np.log(jitter + 0.02),
        "late turn": np.abs(by_day["last 3 days"]),
        "holidays": sum(holidays.values(), np.zeros(len(days))),
    }
    noise = np.where(weekly, surprise, (weekdays.noise + jitter) / 2)
    usable = ~np.isnan(weeks[:, -2:]).any(axis=1)
    steadiness = 1 / (1 + (noise / 0.25) ** 2)
    return Evidence(usable, weekly, unit, days, last_week, weekdays, gompertz, steadiness, growth, doubt)


def gompertz_growth(before: Floats, fortnight: Floats, last_week: Floats) -> Floats:
    """Growth to each of the next two weeks; none where the curve is undefined."""
    weeks = np.maximum(gompertz_weeks(before + 1, fortnight), 0)
    return zero_if_unknown(np.log1p(weeks) - np.log1p(last_week)[:, None]).clip([-2, -4], [2, 4])


def _within_the_week(
    fortnight: Floats, corrected: Floats, trend: Floats, step: Floats
) -> tuple[Terms, Floats]:
    """How the last days depart from the week's growth, and how much that jitters from day to day."""
    # A little of the week's own growth is mixed in, so that days with few reports say little.
    prior = 0.05 * fortnight[:, :7].sum(axis=1) + 3
    now, then = fortnight[:, 11:].sum(axis=1), fortnight[:, 4:7].sum(axis=1)
    off_trend = np.log((corrected[:, 7:] + 0.5) / (trend[:, 7:] + 0.5)).clip(-1.5, 1.5)
    terms = {
        "last 3 days": (np.log((now + prior * np.exp(step)) / (then + prior)) - step).clip(-1, 1),
        "last day": off_trend[:, -1],
        "lowest day": off_trend.min(axis=1),
        "highest day": off_trend.max(axis=1),
    }
    padded = fortnight + 0.15 * trend + 0.5
    return terms, np.abs(np.diff(np.log(padded[:, 7:] / padded[:, :7]), axis=1)).mean(axis=1)


def _height(weeks: Floats, last_week: Floats) -> Floats:
    """The last week against the eight weeks' geometric mean: the longer a rise, the nearer its end."""
    mean = zero_if_unknown(np.log(weeks + 3)).sum(axis=1) / np.maximum((~np.isnan(weeks)).sum(axis=1), 1)
    return np.asarray((np.log(last_week + 3) - mean).clip(-3, 3))


def _year_end(ends: Ints) -> Terms:
    """Each week's share of days from 24 December to 2 January, when a region with weekends reports less."""
    new_year = (ends + 182).astype("datetime64[D]").astype("datetime64[Y]").astype("datetime64[D]")
    since = ends - new_year.astype(np.int64)
    weeks = {"week before": -7, "last week": 0, "next week": 7, "second week": 14}
    return {
        f"holidays, {name}": (np.minimum(since + end, 1) - np.maximum(since + end - 7, -9)).clip(0) / 7
        for name, end in weeks.items()
    }
