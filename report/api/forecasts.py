"""A forecast as a row."""

import msgspec

from rho7.epi.days import to_date
from rho7.epi.forecast import results
from rho7.epi.forecast.quantiles import LEVELS
from rho7.epi.method import Method
from rho7.report.api.rows import ForecastRow, Prediction, Step
from rho7.state.regions import Region
from rho7.state.tables import Row


def forecast_row(region: Region, forecast: results.Forecast, present: int, method: Method) -> Row:
    row = ForecastRow(region.id, region.name, forecast.date, forecast.is_stale(present, method.stale_days))
    if row.stale:
        row.reason = row.fit_reason = f"no data since {forecast.date}"
    else:
        fit = forecast.fit
        row.k, row.a = (estimate.value if estimate else None for estimate in (fit.k, fit.a))
        row.predictions = [
            Prediction(to_date(day), p.value, p.low, p.high)
            for day, p in enumerate(fit.predictions, forecast.day + 1)
        ]
        row.fit_reason, row.reason = fit.reason, forecast.reason
        row.trend, row.chance = forecast.trend, forecast.chance
        row.weeks, row.days = list(map(_step, forecast.weeks)), list(map(_step, forecast.days))
    plain: Row = msgspec.to_builtins(row)
    return plain


def flat_forecast(row: Row) -> Row:
    flat = {name: value for name, value in row.items() if not isinstance(value, list)}
    for number in (1, 2):
        week = row["weeks"][number - 1] if row["weeks"] else {}
        flat |= {f"week{number}_{name}": week.get(name) for name in ("date", "median", "low", "high")}
    return flat


def _step(step: results.Step) -> Step:
    quantiles = dict(zip(map(str, LEVELS), step.quantiles, strict=True))
    return Step(step.date, step.median, *step.interval(), quantiles)
