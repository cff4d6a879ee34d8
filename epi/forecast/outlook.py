"""Each region's fit and default forecast."""

import numpy as np

from rho7.epi.assessment import Assessment
from rho7.epi.forecast.fits import published_fits
from rho7.epi.forecast.results import Forecast
from rho7.epi.forecast.windows import Windows, cut, last_reports


def latest_forecasts(assessment: Assessment, day: int | None = None) -> dict[int, Forecast]:
    """By row, from each region's last count, or its last by `day`. Regions without one are left out."""
    rows, columns = last_reports(assessment, day)
    if not len(rows):
        return {}
    return dict(zip(rows.tolist(), forecasts(cut(assessment, rows, columns)), strict=True))


def forecasts(windows: Windows) -> list[Forecast]:
    recent = windows.recent
    weeks = (
        recent.summable(recent.quality.cleaned, recent.cadence).reshape(len(windows.ends), -1, 7).sum(axis=2)
    )
    growth = np.diff(np.log1p(weeks), axis=1)
    made = []
    for row, fit in enumerate(published_fits(windows)):
        forecast = Forecast(int(windows.ends[row]), bool(recent.cadence.weekly[row, -1]), fit)
        if np.isnan(g := growth[row, -1]):
            forecast.reason = "a forecast needs two weeks of counts"
        else:
            one, two = (weeks[row, -1] * np.exp(g * np.array([0.6, 1.0]))).tolist()
            forecast.last_week = float(weeks[row, -1])
            forecast.trend = "rising" if g > 0.1 else "falling" if g < -0.1 else "steady"
            forecast.medians = [one, two] + ([] if forecast.weekly else [one / 7] * 7 + [two / 7] * 7)
            forecast.spreads = [0.2, 0.4] + ([] if forecast.weekly else [0.3] * 7 + [0.5] * 7)
        made.append(forecast)
    return made
