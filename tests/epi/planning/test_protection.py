import numpy as np
import pytest

from rho7.epi.errors import Refusal
from rho7.epi.planning.campaign import Campaign, from_totals, of_one_age
from rho7.epi.planning.protection import protection, protection_over_time
from tests.support.columns import assess


def doses(days, given):
    counts = np.zeros(days)
    counts[list(given)] = list(given.values())
    return counts


def test_the_reported_example():
    shares, coverage = np.array([0.7, 0.3]), np.array([[0], [0.95]])
    assert protection(shares, coverage, 0.9) == pytest.approx(0.256, abs=6e-4)
    campaign = Campaign(
        0, ("young", "old"), np.array([900, 100]), shares, shares, 100 * coverage, 0 * coverage
    )
    assert protection_over_time(campaign).icu == pytest.approx([0.30 * 0.95 * 0.90])


def test_the_three_scenarios():
    result = protection_over_time(of_one_age(0, 100, doses(400, {0: 100}), np.zeros(400)))
    on = [0, 152, 304, 399]
    assert result.infection["steady"][on] == pytest.approx([0.7] * 4)
    assert result.infection["waning"][on] == pytest.approx([0.9, 0.5, 0.1, 0])
    assert result.infection["levelling"][on] == pytest.approx([0.9, 0.5, 0.4, 0.4])
    assert result.icu[on] == pytest.approx([0.9] * 4)


def test_a_booster_resets_whoever_has_waited_longest():
    result = protection_over_time(of_one_age(0, 100, doses(305, {0: 40, 152: 40}), doses(305, {304: 30})))
    assert result.infection["waning"][-1] == pytest.approx(0.3 * 0.9 + 0.1 * 0.1 + 0.4 * 0.5)
    assert result.coverage[-1] == pytest.approx(0.8)


@pytest.mark.parametrize("seed", range(5))
def test_cohorts_agree_with_following_each_person(seed):
    courses, boosters = np.random.default_rng(seed).integers(0, [[5], [9]], (2, 40))
    last_doses = []
    for day, cohorts in enumerate(of_one_age(0, 500, courses, boosters).cohorts()):
        last_doses += [day] * courses[day]
        boosted = min(boosters[day], len(last_doses))
        last_doses = last_doses[boosted:] + [day] * boosted
        assert 500 * cohorts[0] == pytest.approx(
            np.bincount(day - np.array(last_doses, int), minlength=day + 1)
        )


def test_coverage_stops_at_everyone():
    campaign = of_one_age(0, 100, doses(3, {0: 90, 2: 30}), np.zeros(3))
    assert protection_over_time(campaign).coverage == pytest.approx([0.9, 0.9, 1])
    assert campaign.overcounted == ["all"]


def test_planned_boosters_go_to_the_oldest_first_and_once():
    half = np.full(2, 0.5)
    campaign = Campaign(
        0, ("young", "old"), 100 * half, half, half, np.array([[20], [30]]), np.array([[0], [5]])
    )
    assert campaign.until(6, 10).boosters.tolist() == [[0, 0, 0, 5, 10, 5, 0], [5, 10, 10, 5, 0, 0, 0]]
    assert protection_over_time(campaign.until(-3)).coverage == [0]
    with pytest.raises(Refusal, match="later date"):
        campaign.until(0, 10)


def test_a_regions_totals_become_courses_and_boosters():
    totals = {
        "vaccinated": [10, 50, 50, 50, 50],
        "fully_vaccinated": [0, 20, None, 45, 40],
        "doses": [10, 70, None, 95, 100],
    }
    campaign = from_totals(assess(**totals).panel, 0, 100)
    assert (campaign.start, *campaign.courses.tolist(), *campaign.boosters.tolist()) == (
        1,
        [20, 0, 20, 0],
        [0, 0, 0, 10],
    )
