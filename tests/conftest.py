import os
import uuid
from contextlib import closing

import pytest
from hypothesis import HealthCheck, settings

from rho7.state.store import Store
from rho7.streams.cluster import Cluster
from tests.support.cli import Rho7, cluster_environment
from tests.support.kafka import KafkaBroker
from tests.support.servers import RedisServer

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# No test may reach the services of whoever runs it.
for name in [name for name in os.environ if name.startswith("RHO7_")]:
    del os.environ[name]


@pytest.fixture(scope="session")
def redis_server(tmp_path_factory):
    with RedisServer(tmp_path_factory.mktemp("redis")) as server:
        yield server


@pytest.fixture
def redis_url(redis_server):
    """An empty database on a real server."""
    redis_server.flush()
    return redis_server.url


@pytest.fixture
def store(redis_url):
    with closing(Store(redis_url)) as store:
        yield store


@pytest.fixture
def rho7(tmp_path):
    """The command, in embedded mode on a fresh data folder."""
    with closing(Rho7(tmp_path)) as command:
        yield command


@pytest.fixture(scope="session")
def kafka_broker(tmp_path_factory):
    with KafkaBroker(tmp_path_factory.mktemp("kafka"), secure=True) as broker:
        yield broker


@pytest.fixture
def kafka(kafka_broker):
    """A cluster with topics of its own on a real broker."""
    return Cluster((kafka_broker.address,), f"t{uuid.uuid4().hex[:8]}.", partitions=4, session_seconds=6)


@pytest.fixture
def cluster(kafka, redis_url):
    """The environment of a command in cluster mode."""
    return cluster_environment(kafka, redis_url)
