import numpy as np
import pytest

from tests.support.panels import assess, flags_on, weekly

USUAL = [80, 400, 310, 250, 280, 190, 120] * 4


def days_of(mask):
    return np.flatnonzero(mask[0]).tolist()


def test_a_falling_total_is_a_correction_and_stays_in_the_sums():
    found = assess(cases=[*USUAL, -1385, 400])
    assert days_of(found.quality.correction) == [28]
    assert found.reported.a14[0, -1] == sum(USUAL[-12:]) - 1385 + 400
    assert found.cleaned.a14[0, -1] == pytest.approx(sum(USUAL[-14:]), rel=0.1)


def test_a_day_of_old_tests_is_a_backlog():
    found = assess(cases=[*USUAL, 1295, *USUAL[1:7]])
    assert days_of(found.quality.backlog) == [28]
    assert flags_on(found) == ("backlog",)


def test_a_series_that_opens_with_its_total_is_flagged():
    assert days_of(assess(cases=[3_109_689, *USUAL]).quality.backlog) == [0]


def test_a_surge_that_goes_on_is_no_backlog():
    assert days_of(assess(cases=[*USUAL, 1295]).quality.backlog) == [28]
    assert days_of(assess(cases=[*USUAL, 1295, 1400]).quality.backlog) == []


def test_last_days_that_are_still_filling_are_provisional():
    found = assess(cases=[15_000] * 27 + [14_700, 5097, 1446, 19])
    assert days_of(found.quality.provisional) == [28, 29, 30]


def test_a_low_run_does_not_become_its_own_excuse():
    assert days_of(assess(cases=[25] * 30 + [1] * 6).quality.provisional) == list(range(30, 36))


@pytest.mark.parametrize(
    "cases",
    [
        USUAL * 2,
        [300, 200, 200, 200, 200, 0, 0] * 8,
        weekly(*[700] * 8),
        [round(20 * 1.1**d) for d in range(56)],
    ],
    ids=["weekday pattern", "zeros each weekend", "weekly", "doubling each week"],
)
def test_regular_series_get_no_flag(cases):
    found = assess(cases=cases)
    assert {flags_on(found, day) for day in range(35, 56)} == {()}


def test_a_busy_series_that_drops_to_lasting_zeros_is_frozen_and_one_that_fades_is_not():
    found = assess(cases=[300] * 28 + [0] * 30)
    assert all(
        {"provisional", "frozen"} & set(flags_on(assess(cases=[300] * 28 + [0] * n))) for n in range(1, 30)
    )
    assert (found.reported.epg[0, -1], flags_on(found)) == (0, ("few-cases", "frozen"))
    assert "frozen" in flags_on(assess(cases=weekly(900, 900, 900, 0, 0)))
    assert flags_on(assess(cases=[round(300 * 0.9**day) for day in range(90)])) == ("few-cases",)


def test_few_cases_ends_at_twelve():
    assert flags_on(assess(cases=[0] * 10 + [1] * 11)) == ("few-cases",)
    assert flags_on(assess(cases=[0] * 10 + [1] * 12)) == ()


def test_a_silent_region_turns_stale_and_unknown():
    found = assess(cases=[50] * 20 + [None] * 8)
    assert days_of(found.stale) == [27]
    assert np.isnan(found.reported.epg[0, 20:]).all()
