"""How a region's own recent forecasts turned out."""

from dataclasses import dataclass

import numpy as np

from rho7.epi.arrays import trailing_sum
from rho7.epi.assessment import Assessment
from rho7.epi.forecast.outlook import forecasts
from rho7.epi.forecast.scores import covered
from rho7.epi.forecast.windows import cut

RECORD_WEEKS = 12


@dataclass(frozen=True)
class TrackRecord:
    """Of the forecasts for the week ahead, made a week apart, each from the data up to its day."""

    weeks: int
    within_50: int
    within_95: int
    """In how many of the weeks the interval held the outcome."""
    error: float | None
    """The median's misses as a share of the outcomes: 0.12 is 12%. Unknown if those were all 0."""
    flat_error: float | None
    """The same for a forecast of no change."""


def track_record(assessment: Assessment, row: int, day: int | None = None) -> TrackRecord | None:
    """Up to the region's last count, or its last by `day`; None before any forecast has come due."""
    reported = ~np.isnan(assessment.counts[row])
    known = np.flatnonzero(reported & (assessment.panel.days <= (day or assessment.panel.days[-1])))
    if not len(known):
        return None
    sums = trailing_sum(assessment.summable(assessment.counts, assessment.cadence)[row], 7)
    origins = np.arange(known[-1] - 7, -1, -7)[:RECORD_WEEKS]
    origins = origins[
        reported[origins] & reported[origins + 7] & (sums[origins] >= 0) & (sums[origins + 7] >= 0)
    ]
    if not len(origins):
        return None
    made = forecasts(cut(assessment, np.full(len(origins), row), origins))
    origins = origins[[forecast.reason is None for forecast in made]]
    if not len(origins):
        return None
    weeks = [forecast.weeks[0] for forecast in made if forecast.reason is None]
    quantiles, outcomes = np.array([week.quantiles for week in weeks]), sums[origins + 7]
    error, flat_error = (
        float(np.abs(guess - outcomes).sum() / outcomes.sum()) if outcomes.any() else None
        for guess in (np.array([week.median for week in weeks]), sums[origins])
    )
    within_50, within_95 = (int(covered(quantiles, outcomes, share).sum()) for share in (0.5, 0.95))
    return TrackRecord(len(origins), within_50, within_95, error, flat_error)
