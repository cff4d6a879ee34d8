"""Forecasts from past days, beside what came of them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rho7.epi.arrays import Bools, Floats, Ints, ahead, shift, trailing_sum
from rho7.epi.assessment import Assessment
from rho7.epi.forecast.blend import Weeks, grown
from rho7.epi.forecast.outlook import Outlook
from rho7.epi.forecast.scores import flat_baseline
from rho7.epi.forecast.windows import cut, ending_on

MODELS = ("default", "gompertz", "gompertz-uncorrected", "damped-trend", "flat")
_DAMPED = np.array([0.6, 0.6 + 0.6**2])


@dataclass(frozen=True)
class Hindcasts:
    """A forecast from each cell, made by the refit agent's own code from the data up to that day."""

    assessment: Assessment
    rows: Ints
    columns: Ints

    @cached_property
    def outlook(self) -> Outlook:
        return Outlook.of(cut(self.assessment, self.rows, self.columns))

    @cached_property
    def week_sums(self) -> Floats:
        assessment = self.assessment
        sums = trailing_sum(assessment.summable(assessment.counts, assessment.cadence), 7)
        return np.where(np.isnan(assessment.counts), np.nan, sums)

    @property
    def last_week(self) -> Floats:
        """As it was reported."""
        return self.week_sums[self.rows, self.columns]

    @cached_property
    def outcomes(self) -> Floats:
        """The next two weeks' counts. Unknown if a week's last day is, or it or the last week is negative."""
        weeks = np.column_stack([shift(self.week_sums, -days)[self.rows, self.columns] for days in (7, 14)])
        return np.where((weeks >= 0) & (self.last_week[:, None] >= 0), weeks, np.nan)

    @property
    def crossed(self) -> Floats:
        """1 if the reported EPG went over the line within a week, 0 if it was seen not to."""
        epg = self.assessment.reported.epg
        over = ahead(np.fmax, epg, 7, np.nan)[self.rows, self.columns] > (self.outlook.threshold or np.nan)
        return np.where(np.isnan(shift(epg, -7)[self.rows, self.columns]), np.nan, over * 1.0)

    def made(self, model: str) -> Bools:
        evidence = self.outlook.evidence
        return evidence.usable & ~evidence.weekly if model.startswith("gompertz") else evidence.usable

    def quantiles(self, model: str = "default") -> Floats:
        """By cell, week and level. The simple models get the default's spread around their own medians."""
        if model == "flat":
            weeks = ending_on(self.week_sums, self.rows, self.columns, self.columns.max() // 7 + 3, step=7)
            return np.stack([flat_baseline(weeks, horizon) for horizon in (1, 2)], axis=1)
        default, last_week = self.outlook.weeks, self.outlook.evidence.last_week
        medians = default.medians if model == "default" else grown(last_week, self._growth(model))
        return Weeks(medians, default.spreads, default.shapes).quantiles(self.outlook.unit)

    def _growth(self, model: str) -> Floats:
        evidence = self.outlook.evidence
        if model == "damped-trend":
            return np.outer(evidence.steps[:, -1], _DAMPED)
        return evidence.gompertz(corrected=model == "gompertz")
