import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rho7.epi.days import to_date
from rho7.epi.signals import SIGNALS
from rho7.streams.batch import gather
from rho7.streams.limits import LARGEST_MESSAGE
from rho7.streams.packing import pack
from rho7.streams.topics import Incoming
from tests.support.loading import daily

NOW = 1_700_000_000.0
ROW = {"region": "LU", "date": "2020-07-26", "cases": 133}
PACKED = {"region": "LU", "start": "2020-07-26", "series": {"cases": [1, None, 3]}}


def incoming(value):
    return Incoming(b"default/LU", json.dumps(value).encode() if isinstance(value, dict) else value, NOW)


def values_of(*messages):
    batches, refused = gather(messages)
    assert not refused
    points = [point for batch in batches for point in batch.points()[["day", "signal", "value"]].tolist()]
    return [(str(to_date(day)), SIGNALS[signal], value) for day, signal, value in points]


def test_a_row_and_a_packed_message_give_their_values_and_no_blank():
    assert values_of(incoming(ROW | {"icu": None}), incoming(PACKED | {"step": 7})) == [
        ("2020-07-26", "cases", 133),
        ("2020-07-26", "cases", 1),
        ("2020-08-09", "cases", 3),
    ]


@pytest.mark.parametrize("written", ["2020-07-26T23:30:00-11:00", "2020-07-26 00:10:00+14:00"])
def test_a_timestamp_keeps_the_date_as_written(written):
    assert values_of(incoming(ROW | {"date": written})) == [("2020-07-26", "cases", 133)]


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (None, "tombstone"),
        (b"", "not JSON"),
        (b'{"region": "\xff"}', "not JSON in UTF-8"),
        (b"[]", "Expected `object`"),
        (b'{"region": "LU", "date": "2020-07-26", "cases": NaN}', "not JSON"),
        pytest.param(b" " * (LARGEST_MESSAGE + 1), "the limit is 900,000", id="oversized"),
        ({"date": "2020-07-26", "cases": 1}, "`region`"),
        ({"region": "LU", "cases": 1}, "need a `date`"),
        (ROW | {"cases": "many"}, "$.cases"),
        (ROW | {"cases": 1e300}, "$.cases"),
        (ROW | {"casse": 1}, "unknown field `casse`"),
        (ROW | {"population": 0}, "$.population"),
        (ROW | {"dataset": "a/b"}, "$.dataset"),
        (ROW | {"date": "26/07/2020"}, "YYYY-MM-DD"),
        (ROW | {"date": "2202-07-26"}, "future"),
        (ROW | {"date": "0202-07-26"}, "before 1970"),
        (ROW | {"issued": "2202-07-26"}, "future"),
        (ROW | {"recheck": "0202-07-26"}, "before 1970"),
        (ROW | {"silent_since": "9999-07-26"}, "future"),
        (ROW | {"format": 2, "novelty": 1}, "upgrade rho7"),
        (PACKED | {"series": {"cases": [1], "icu": [1, 2]}}, "differ in length"),
        (PACKED | {"series": {"sneezes": [1]}}, "unknown signal `sneezes`"),
        (PACKED | {"series": {"cases": [1] * 40_000}}, "future"),
    ],
)
def test_a_bad_message_is_refused_with_its_cause_and_the_rest_go_on(value, cause):
    [batch], [(message, reason)] = gather([incoming(ROW), incoming(value), incoming(ROW | {"region": "BE"})])
    assert cause in reason
    assert message == incoming(value)
    assert (list(batch.mentions), batch.size) == (["LU", "BE"], 2)


@given(st.lists(st.none() | st.floats(-1e9, 1e9), min_size=1, max_size=50), st.sampled_from([1, 7]))
def test_packing_keeps_every_value(cases, step):
    history = daily("LU", "2020-01-01", step=step, cases=cases)
    found = values_of(*(incoming(message.value) for message in pack(history)))
    days = zip(history.days, cases, strict=True)
    assert found == [(str(to_date(day)), "cases", value) for day, value in days if value is not None]


def test_a_history_too_large_for_one_message_is_split():
    history = daily("LU", "1980-01-01", **dict.fromkeys(SIGNALS, np.arange(10_000) / 7))
    messages = list(pack(history))
    assert len(messages) > 1
    assert len(values_of(*(incoming(message.value) for message in messages))) == 10_000 * len(SIGNALS)
