"""The demo's outbreak: a seeded renewal process in made-up regions, reported as untidily as a real one."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from rho7.epi.arrays import Floats
from rho7.epi.days import to_day
from rho7.streams.history import History

DAYS = 140
_WEEKDAYS = np.array([1.15, 1.2, 1.1, 1.05, 1.0, 0.8, 0.7])
_INFECTIOUSNESS = np.array([0.08, 0.15, 0.2, 0.2, 0.15, 0.1, 0.07, 0.05])
"""By days since infection."""


@dataclass(frozen=True)
class _Story:
    name: str
    population: int
    daily_incidence: float
    """At the start, per 100,000."""
    reproduction: dict[int, float]
    """R on some days; it moves evenly between them."""
    vaccinated: float
    backlog_on: int | None = None
    silent_from: int = DAYS


_STORIES = (
    _Story("Northmoor", 2_400_000, 1.5, {0: 1.0, 95: 1.0, 108: 1.4, 139: 1.25}, 0.45),
    _Story("Port Alder", 1_300_000, 2.0, {0: 1.0, 40: 1.0, 55: 1.35, 85: 1.25, 100: 0.75}, 0.62),
    _Story("Greywater", 3_100_000, 2.0, {0: 1.0, 80: 1.0, 92: 1.3, 120: 1.25, 139: 1.05}, 0.51),
    _Story("Eastfold", 900_000, 3.0, {0: 1.0}, 0.7, backlog_on=131),
    _Story("Silverdale", 1_700_000, 2.5, {0: 1.05, 50: 1.0, 70: 0.95}, 0.81),
    _Story("High Tarn", 650_000, 2.5, {0: 1.0}, 0.58, silent_from=126),
    _Story("Westmere", 2_000_000, 1.5, {0: 1.0, 110: 1.0, 120: 1.3}, 0.66),
    _Story("Gull Isles", 60_000, 1.0, {0: 0.8}, 0.88),
)


def simulate(last_day: date, seed: int = 7) -> list[History]:
    random = np.random.default_rng(seed)
    days = to_day(last_day) + np.arange(1 - DAYS, 1, dtype=np.int32)
    return [
        History(
            "default",
            story.name.lower().replace(" ", "-"),
            days,
            _signals(story, random),
            name=story.name,
            population=story.population,
            label="simulated cases",
            source="a simulation, not real data",
        ).select(slice(story.silent_from))
        for story in _STORIES
    ]


def _signals(story: _Story, random: np.random.Generator) -> dict[str, Floats]:
    infections = _infections(story)
    cases = random.poisson(infections * np.resize(_WEEKDAYS, DAYS) * random.gamma(200, 1 / 200, DAYS))
    if story.backlog_on:
        cases[story.backlog_on] += 15 * infections[story.backlog_on]
    admissions = random.poisson(0.06 * _later(infections, 6))
    vaccinated = np.round(story.population * story.vaccinated / (1 + np.exp((60 - np.arange(DAYS)) / 22)))
    fully = np.round(0.9 * _later(vaccinated, 21))
    signals = {
        "cases": cases,
        "deaths": random.poisson(0.015 * _later(infections, 18)),
        "admissions": admissions,
        "hospital": _occupancy(admissions, stay=9),
        "icu": _occupancy(0.2 * _later(admissions, 2), stay=13),
        "vaccinated": vaccinated,
        "fully_vaccinated": fully,
        "doses": vaccinated + fully,
    }
    return {name: values.astype(np.float64) for name, values in signals.items()}


def _infections(story: _Story) -> Floats:
    reproduction = np.interp(np.arange(DAYS), list(story.reproduction), list(story.reproduction.values()))
    course = [story.daily_incidence * story.population / 1e5] * len(_INFECTIOUSNESS)
    for r in reproduction:
        course.append(r * float(_INFECTIOUSNESS[::-1] @ course[-len(_INFECTIOUSNESS) :]))
    return np.array(course[-DAYS:])


def _later(x: np.ndarray, days: int) -> Floats:
    return np.pad(x, (days, 0), "edge")[:DAYS].astype(np.float64)


def _occupancy(admitted: np.ndarray, stay: float) -> Floats:
    """Patients leave at random, after `stay` days on average. The wards do not start empty."""
    past = np.concatenate([np.full(DAYS, admitted[:14].mean()), admitted])
    remaining = (1 - 1 / stay) ** np.arange(DAYS)
    return np.asarray(np.convolve(past, remaining)[DAYS : 2 * DAYS].round(), np.float64)
