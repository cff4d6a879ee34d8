"""The main job on a real broker."""

import json
from contextlib import closing

import pytest
from kafka import KafkaAdminClient, KafkaConsumer, KafkaProducer

from rho7.state.dead_letters import read_dead_letters
from rho7.state.latest import read_latest
from rho7.streams.kafka import create_topics
from rho7.streams.topics import Topic
from tests.support.servers import wait_until
from tests.support.shared import data


@pytest.fixture
def cluster(kafka, redis_url):
    return {
        "RHO7_KAFKA": kafka.servers[0],
        "RHO7_KAFKA_PREFIX": kafka.prefix,
        "RHO7_KAFKA_PARTITIONS": "4",
        "RHO7_KAFKA_SESSION_SECONDS": "6",
        "RHO7_REDIS_URL": redis_url,
    }


def members(kafka):
    with closing(KafkaAdminClient(bootstrap_servers=kafka.servers[0])) as admin:
        group = admin.describe_groups([kafka.group])[kafka.group]
    return len(group["members"]) if group["group_state"] == "Stable" else 0


def first_messages(kafka, topic, count):
    options = {"bootstrap_servers": kafka.servers[0], "auto_offset_reset": "earliest"}
    with closing(KafkaConsumer(kafka.name_of(topic), consumer_timeout_ms=60_000, **options)) as consumer:
        return [json.loads(next(consumer).value) for _ in range(count)]


def test_two_workers_reach_the_state_of_embedded_mode(rho7, kafka, cluster, store):
    source = data("ecdc/worldwide-2020-12-14.xlsx")
    workers = [rho7.start("worker", env=cluster) for _ in range(2)]
    rho7("ingest", source)
    commands = [("alerts", "--groups"), ("status", "--groups"), ("forecast",), ("series", "ES", "EU+EFTA+UK")]
    expected = [rho7.json(*command) for command in commands]
    wait_until(lambda: members(kafka) == 2, "both workers to join")

    rho7("ingest", source, env=cluster)

    wait_until(lambda: len(read_latest(store, "default")) == 215, "every region")
    for command, rows in zip(commands, expected, strict=True):
        wait_until(lambda: rho7.json(*command, env=cluster) == rows, f"the same {command[0]}")  # noqa: B023
    assert [worker.poll() for worker in workers] == [None, None]


def test_another_clients_message_is_taken_and_bad_ones_are_dead_letters(rho7, kafka, cluster, store):
    create_topics(kafka)
    good = b'{"dataset": "default", "region": "LU", "date": "2020-07-26", "cases": 133, "population": 613894}'
    with closing(KafkaProducer(bootstrap_servers=kafka.servers[0])) as producer:
        for value in (b"{not json", None, b'{"region": "LU", "date": "2202-07-26", "cases": 1}', good):
            producer.send(kafka.name_of(Topic.DATAPOINTS), key=b"default/LU", value=value).get()

    rho7.start("worker", env=cluster)

    [indicators] = first_messages(kafka, Topic.INDICATORS, 1)
    assert (indicators["region"], indicators["date"], indicators["cases"]) == ("LU", "2020-07-26", 133)
    reasons = [letter["reason"] for letter in first_messages(kafka, Topic.DEAD_LETTERS, 3)]
    for reason, cause in zip(reasons, ("not JSON", "tombstone", "2202-07-26"), strict=True):
        assert cause in reason
    assert {letter.reason for letter in read_dead_letters(store)} == set(reasons)
    [row] = rho7.json("status", env=cluster)
    assert (row["population"], row["cases"], row["epg"], row["flags"]) == (613894, 133, None, ["short"])
