"""One fault of each kind. `python -m benchmarks.drill` runs a hundred."""

import pytest

from benchmarks import drill
from tests.support.shared import data


@pytest.mark.timeout(1200)
def test_faults_lose_nothing(tmp_path):
    outcome = drill.run(data("ecdc/worldwide-2020-12-14.xlsx"), tmp_path, len(drill.FAULTS), seed=1)

    assert outcome.failures == []
    assert set(outcome.faults) == set(drill.FAULTS)
    assert outcome.expected.total() >= 20
    print(f"{outcome.repeats.total()} of {outcome.expected.total()} notices were repeated")
