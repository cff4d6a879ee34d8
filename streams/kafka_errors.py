"""kafka-python's errors, as one line with the cause and the setting to look at."""

import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager

from kafka.errors import KafkaError

from rho7.epi.errors import Refusal
from rho7.streams.cluster import Cluster

_ADVICE = {
    "UnsupportedSaslMechanism": "Check RHO7_KAFKA_SASL_MECHANISM.",
    "Authentication": "Check RHO7_KAFKA_USERNAME and RHO7_KAFKA_PASSWORD.",
    "Authorization": "Let this user create, read and write rho7's topics, and join its group.",
    "CERTIFICATE_VERIFY": "Check RHO7_KAFKA_CA_FILE, and the host name in RHO7_KAFKA.",
    "ALERT_": "Check RHO7_KAFKA_CERT_FILE and RHO7_KAFKA_KEY_FILE.",
    "ReplicationFactor": "Lower RHO7_KAFKA_REPLICATION.",
    "ECONNREFUSED": "Check that it is running, and RHO7_KAFKA.",
}
_USUAL_ADVICE = "Check that it is running, and RHO7_KAFKA and RHO7_KAFKA_SECURITY."
_SASL_ADVICE = (
    "Check RHO7_KAFKA_SECURITY, RHO7_KAFKA_SASL_MECHANISM, RHO7_KAFKA_USERNAME and RHO7_KAFKA_PASSWORD."
)
"""A broker that refuses a login may hang up before the client has read why."""

_CONNECTIONS = logging.getLogger("kafka.net.manager")
_CONNECTIONS.setLevel(logging.WARNING)
_CONNECTIONS.addHandler(logging.NullHandler())
_CONNECTIONS.propagate = False


class _Witness(logging.Handler):
    """The client retries a failed connection until it times out, and only its log has the reasons."""

    def __init__(self) -> None:
        super().__init__()
        self.causes: dict[str, None] = {}

    def emit(self, record: logging.LogRecord) -> None:
        self.causes |= dict.fromkeys(str(each) for each in record.args or () if isinstance(each, Exception))


@contextmanager
def explained(cluster: Cluster) -> Iterator[None]:
    _CONNECTIONS.addHandler(witness := _Witness())
    try:
        yield
    except KafkaError as error:
        causes = [*witness.causes, str(error)] if "bootstrap" in str(error) else [str(error)]
        known = ((cause, advice) for word, advice in _ADVICE.items() for cause in causes if word in cause)
        hung_up = "SASL" in cluster.security and "disconnected" in causes[0]
        cause, advice = next(known, (causes[0], _SASL_ADVICE if hung_up else _USUAL_ADVICE))
        raise Refusal(f"Kafka at {cluster.address} failed: {_briefly(cause)}. {advice}") from error
    finally:
        _CONNECTIONS.removeHandler(witness)


def _briefly(cause: str) -> str:
    """Without the whole request, which the client quotes, and the error's names where it has words too."""
    cause = re.sub(r": Request '.*", "", " ".join(cause.split()))
    cause = re.sub(r"\d+ ECONNREFUSED", "connection refused", cause)
    return re.sub(r"\[Error \d+\] |\w+Error: ", "", cause)[:300].rstrip(".")
