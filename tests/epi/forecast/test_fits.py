import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import curve_fit
from scipy.stats import t

from rho7.epi.forecast.fits import T_99, fit_totals
from tests.epi.forecast.series import forecast_of, gompertz, growing


def fit_of(totals, **options):
    return forecast_of(np.diff(totals, prepend=0), **options).fit


@given(k=st.floats(5e3, 9e5), a=st.floats(0.03, 0.19), days=st.integers(4, 15))
def test_the_fit_recovers_k_and_a(k, a, days):
    fit = fit_of(gompertz(k, a, days=days).round(4))

    assert fit.k.value == pytest.approx(k, rel=2e-3)
    assert fit.a.value == pytest.approx(a, rel=1e-3)
    assert fit.r2 == pytest.approx(1)


def test_predictions_follow_the_curve():
    curve = gompertz(50_000, 0.1, days=25)

    assert [day.value for day in fit_of(curve[:20]).predictions] == pytest.approx(curve[20:], abs=1)


@pytest.mark.parametrize("points", [5, 9, 10, 15])
def test_estimates_and_intervals_are_scipys(points):
    noise = np.random.default_rng(points).lognormal(0, 0.05, points)
    totals = np.cumsum(np.diff(gompertz(40_000, 0.12, 2000, points), prepend=0) * noise)
    sigma = np.r_[np.ones(points - 3), np.full(3, 0.1 if points > 9 else 1)]

    def curve(day, k, a):
        return k * np.exp(-np.log(k / totals[0]) * np.exp(-a * day))

    (k, a), covariance = curve_fit(curve, np.arange(points), totals, [40_000, 0.1], sigma=sigma)
    margins = t.ppf(0.995, points - 2) * np.sqrt(np.diag(covariance))
    fit = fit_of(totals)

    assert (fit.k.value, fit.a.value) == pytest.approx((k, a), rel=1e-4)
    assert (fit.k.high - fit.k.value, fit.a.high - fit.a.value) == pytest.approx(margins, rel=2e-3)


def test_the_table_of_t_is_scipys():
    assert t.ppf(0.995, np.arange(2, 14)) == pytest.approx(T_99, abs=5e-4)


@pytest.mark.parametrize(
    ("days_over_100", "group", "horizon"),
    [
        (4, "C", 1),
        (6, "C", 1),
        (7, "B", 2),
        (9, "B", 2),
        (10, "A", 3),
        (13, "A", 4),
        (15, "A", 4),
        (40, "A", 5),
    ],
)
def test_days_over_100_set_the_group_and_horizon(days_over_100, group, horizon):
    fit = fit_of([20, 100, *gompertz(90_000, 0.08, days=days_over_100)])

    assert (fit.group, len(fit.predictions), fit.points) == (group, horizon, min(days_over_100, 15))


@pytest.mark.parametrize(
    "totals", [[50, 150, 300, 500], [101, 120, 150, 180, 200], [150, 300, 90, 400, 500, 600]]
)
def test_it_needs_four_days_running_over_100_and_one_over_200(totals):
    fit = fit_of(totals)

    assert fit.reason.startswith("not enough data: the fit needs 4 days")
    assert fit.predictions == []


@pytest.mark.parametrize(
    ("totals", "population", "reason"),
    [
        (gompertz(5000, 0.25), 1e7, "a is over 0.2"),
        (gompertz(2e6, 0.03), 1e8, "K or its error is too large"),
        (gompertz(50_000, 0.05), 20_000, "K or its error is too large"),
        (gompertz(2e6, 0.03), np.nan, "K or its error is too large"),
        (150 * np.exp(0.1 * np.arange(15) + 0.002 * np.arange(15) ** 2), 1e7, "growth is not slowing"),
    ],
)
def test_the_filter_withholds_parameters_but_not_predictions(totals, population, reason):
    fit = fit_of(totals, population=population)

    assert reason in fit.reason
    assert (fit.k, fit.a) == (None, None)
    assert fit.predictions[0].value > totals[-1]


def test_the_limit_on_k_grows_with_the_epidemic():
    assert fit_of(gompertz(2e7, 0.03, n0=1e7), population=3e8).k.value == pytest.approx(2e7)


@pytest.mark.parametrize(
    ("totals", "reason"),
    [
        ([500] * 15, "has not risen"),
        (np.linspace(900, 500, 15), "has not risen"),
        ([500, 900] * 7 + [700], "does not follow"),
        ([*range(500, 513), 900, 9000], "shoots up"),
    ],
)
def test_an_unstable_fit_is_withheld_whole(totals, reason):
    fit = fit_of(totals)

    assert fit.reason.startswith("unstable")
    assert reason in fit.reason
    assert (fit.k, fit.a, fit.r2, fit.predictions) == (None, None, None, [])


def test_plain_exponential_growth_is_fitted_where_k_is_infinite():
    totals = growing(2, last=10_000, days=15)
    fitted = fit_totals(totals[None], np.array([15]))

    assert fitted.a[0, 0] == pytest.approx(0, abs=1e-8)
    assert fitted.predictions[0, -1, 0] == pytest.approx(10_000 * 2 ** (5 / 7))


def test_no_interval_goes_below_the_last_count():
    totals = np.cumsum([5000, *np.random.default_rng(1).poisson(growing(0.3, last=5, days=14))])
    fit = fit_of(totals)

    assert min(day.low for day in fit.predictions) == totals[-1]
