"""What one datapoint may hold. Files and Kafka messages are held to the same limits."""

import re
from datetime import UTC, date, datetime, timedelta

from rho7.epi.errors import Refusal

EARLIEST_DATE = date(1970, 1, 1)
DAYS_AHEAD = 7
"""A running week is dated by its last day, which may be yet to come."""
LARGEST_VALUE = 1e12
LONGEST_NAME = 200
LARGEST_MESSAGE = 900_000
"""In bytes; under Kafka's default of 1 MiB."""
DATASET_PATTERN = r"\A[A-Za-z0-9][A-Za-z0-9_.+-]{0,63}\Z"


def today() -> date:
    return datetime.now(UTC).date()


def latest_date() -> date:
    return today() + timedelta(days=DAYS_AHEAD)


def check_dataset(name: str) -> str:
    if not re.match(DATASET_PATTERN, name):
        raise Refusal(f"'{name}' cannot name a dataset: use up to 64 letters, digits and . _ + -")
    return name
