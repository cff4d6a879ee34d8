from math import inf, nan

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rho7.epi.errors import Refusal
from rho7.epi.planning.mass_testing import mass_testing
from rho7.epi.planning.site import vaccination_site
from rho7.epi.planning.tracing import tracing_app

SLOVAKIA = {"tests": 3_620_000, "positives": 38_359, "sensitivity": 0.73, "specificity": 0.9962}


def test_herd_immunity_and_the_app():
    result = tracing_app(3, 0.6)
    assert (result.herd_immunity, result.r) == pytest.approx((2 / 3, 1.92))
    assert tracing_app(3, result.uptake_needed).r == pytest.approx(1)
    assert tracing_app(0.8).uptake_needed == 0


def test_slovakias_screening_is_as_reported():
    result = mass_testing(**SLOVAKIA)
    assert round(100 * result.prevalence.value, 2) == 0.94
    counts = result.true_positives, result.false_positives, result.missed
    assert [round(figure.value) for figure in counts] == [24_732, 13_627, 9_147]
    assert round(result.cost_per_case.value, -2) == 1500
    assert result.prevalence.low is None


def test_slovakias_interval_is_within_a_hundredth_of_a_point():
    result = mass_testing(**SLOVAKIA, sensitivity_range=(0.643, 0.805), specificity_range=(0.9912, 0.9984))
    assert (result.prevalence.low, result.prevalence.high) == pytest.approx((0.0025, 0.0126), abs=1e-4)


def test_a_range_that_allows_no_case_leaves_the_cost_unbounded():
    result = mass_testing(**SLOVAKIA, specificity_range=(0.98, 0.999))
    assert (result.prevalence.low, result.cost_per_case.high) == (0, None)
    assert mass_testing(1000, 10, 0.8, 0.99).cost_per_case.value is None


@given(st.integers(0, 1000), st.integers(60, 99), st.integers(60, 99))
def test_the_prevalence_behind_any_result_is_recovered(per_1000, sensitivity, specificity):
    positives = per_1000 * sensitivity + (1000 - per_1000) * (100 - specificity)
    shares = sensitivity / 100, specificity / 100
    result = mass_testing(100_000, positives, *shares, *((share - 0.05, 1) for share in shares))
    assert result.prevalence.value == pytest.approx(per_1000 / 1000)
    assert result.true_positives.value + result.false_positives.value == pytest.approx(positives)
    assert 0 <= result.prevalence.low <= result.prevalence.value <= result.prevalence.high <= 1


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"sensitivity": 1.2}, "sensitivity must be a share from 0 to 1, not 1.2"),
        ({"sensitivity": 73}, "Write 73% as 0.73"),
        ({"specificity": nan}, "specificity must be a share"),
        ({"positives": 1000}, "13,756 false positives with nobody infected"),
        ({"positives": 3_000_000}, "with everybody infected"),
        ({"positives": 4_000_000}, "positives must be from 0 to 3,620,000"),
        ({"tests": 0}, "number of tests"),
        ({"sensitivity": 0.001}, "tells nothing"),
        ({"sensitivity_range": (0.8, 0.6)}, "low end first"),
        ({"specificity_range": (0.1, 1)}, "no better than chance"),
        ({"cost": inf}, "cost of a test"),
    ],
)
def test_an_impossible_screening_is_refused(change, message):
    with pytest.raises(Refusal, match=message):
        mass_testing(**SLOVAKIA | change)


def test_the_site_is_as_reported():
    site = vaccination_site(30_000, 60, 10, 8)
    assert (round(site.boxes, 1), site.boxes_to_open, site.doses_a_week) == (10.4, 11, 3500)
    assert vaccination_site(30_000, 60, 10, 8, 2, 5).boxes == pytest.approx(site.boxes * 2 * 7 / 5)
    assert vaccination_site(4800, 10, 10, 8).boxes_to_open == 10


@pytest.mark.parametrize(
    "arguments", [(0, 60, 10, 8), (9, 0, 10, 8), (9, 60, 0, 8), (9, 60, 10, 25), (9, 60, 90, 1)]
)
def test_an_impossible_site_is_refused(arguments):
    with pytest.raises(Refusal, match="must be"):
        vaccination_site(*arguments)
