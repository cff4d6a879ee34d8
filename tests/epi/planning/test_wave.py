from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq

from rho7.epi.errors import Refusal
from rho7.epi.planning.bands import bands, summarise
from rho7.epi.planning.campaign import Campaign, of_one_age
from rho7.epi.planning.protection import SCENARIOS, protection_over_time
from rho7.epi.planning.wave import Assumptions, simulate
from tests.support.columns import series

STEADY = SCENARIOS[0]
NAIVE = Assumptions(a14=50, immune=0, agents=200_000, days=300)


def vaccinated(share):
    return of_one_age(0, 1, np.array([share]), np.zeros(1))


def run(assumed, campaign=None, waning=STEADY, seed=0):
    return next(simulate(assumed, campaign or vaccinated(0), waning, 1, seed))


@pytest.mark.parametrize(("r0", "dispersion"), [(1.5, None), (3, None), (2, 0.3)])
def test_without_immunity_the_final_size_is_the_sir_models(r0, dispersion):
    final_size = brentq(lambda z: 1 - np.exp(-r0 * z) - z, 0.01, 1)
    assert run(replace(NAIVE, r0=r0, dispersion=dispersion)).infected[-1] == pytest.approx(
        final_size, abs=0.01
    )


@pytest.mark.parametrize(
    ("leaky", "infected"),
    [
        (True, lambda z: 0.5 * (2 - np.exp(-3 * z) - np.exp(-0.9 * z))),
        (False, lambda z: 0.65 * (1 - np.exp(-3 * z))),
    ],
)
def test_each_kind_of_vaccine_has_its_final_size(leaky, infected):
    final_size = brentq(lambda z: 0.85 * infected(z) - z, 0.01, 1)
    result = run(replace(NAIVE, immune=0.15, leaky=leaky), vaccinated(0.5))
    assert result.infected[-1] == pytest.approx(final_size, abs=0.01)


@pytest.mark.parametrize("waning", SCENARIOS)
def test_rt_starts_at_what_immunity_and_protection_leave(waning):
    courses = np.array([[1.0] * 250, [3.0] * 50 + [0] * 200])
    shares = np.array([0.8, 0.2])
    campaign = Campaign(0, ("young", "old"), np.array([600, 200]), shares, shares[::-1], courses, 0 * courses)
    left = 1 - protection_over_time(campaign).infection[waning.name][-1]
    assert run(replace(NAIVE, immune=0.15, days=1), campaign, waning).rt[0] == pytest.approx(
        3 * 0.85 * left, 0.01
    )


def test_coris_method_finds_the_rt_of_the_simulated_cases():
    result = run(Assumptions(a14=500, r0=1.4, immune=0.1, days=50))
    estimated = series(cases=np.diff(result.infected) * 1e6)["rt"][-1]
    assert estimated == pytest.approx(result.rt[-7:].mean(), rel=0.02)


@pytest.mark.parametrize(("coverage", "icu_left"), [(0, 1), (0.5, 0.55 / 0.65)])
def test_the_start_has_the_given_a14_and_its_icu_load(coverage, icu_left):
    assumed = Assumptions(a14=1400, detected=0.5, icu_share=0.2, icu_stay=10, days=1)
    result = run(assumed, vaccinated(coverage))
    assert result.a14[0] == pytest.approx(1400, rel=0.02)
    assert result.icu_rate[0] == pytest.approx(100 * 0.2 * 10 * icu_left, rel=0.06)


def test_a_seed_fixes_the_runs():
    assumed = replace(NAIVE, days=20)
    assert (run(assumed).a14 == run(assumed).a14).all()
    assert (run(assumed).a14 != run(assumed, seed=1).a14).any()


@pytest.mark.parametrize(("r0", "over_line"), [(0.7, 0), (2, 1)])
def test_bands_and_the_icu_line(r0, over_line):
    runs = list(simulate(replace(NAIVE, r0=r0, agents=50_000, days=80), vaccinated(0), STEADY, 5))
    middle, low, high = bands(runs)["icu_rate"]
    assert (low <= middle).all()
    assert (low < high).any()
    summary = summarise(runs, 10)
    assert summary.over_line == over_line
    assert summary.line_day == (int((middle > 10).argmax()) if over_line else None)


@pytest.mark.parametrize(
    "change",
    [{"a14": 0}, {"a14": 2e5}, {"immune": 15}, {"immune": 1}, {"r0": -1}, {"detected": 0}, {"agents": 5}],
)
def test_an_impossible_wave_is_refused(change):
    with pytest.raises(Refusal, match=r"must be|left to infect"):
        run(replace(NAIVE, **change))
