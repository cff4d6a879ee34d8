"""The name of every Redis key."""

FORMAT = "rho7:format"
DATASETS = "rho7:datasets"
OUTBOX = "rho7:outbox"
DEAD_LETTERS = "rho7:dead-letters"
DUE_REVIEWS = "rho7:due-reviews"


def _of(dataset: str, part: str) -> str:
    return f"rho7:dataset:{dataset}:{part}"


def clock(dataset: str) -> str:
    return _of(dataset, "clock")


def regions(dataset: str) -> str:
    return _of(dataset, "regions")


def versions(dataset: str) -> str:
    return _of(dataset, "versions")


def places(dataset: str) -> str:
    return _of(dataset, "places")


def places_version(dataset: str) -> str:
    return _of(dataset, "places-version")


def latest(dataset: str) -> str:
    return _of(dataset, "latest")


def care(dataset: str) -> str:
    return _of(dataset, "care")


def forecasts(dataset: str) -> str:
    return _of(dataset, "forecasts")


def values(dataset: str, block: int) -> str:
    return _of(dataset, f"values:{block}")


def alerts(dataset: str, block: int) -> str:
    return _of(dataset, f"alerts:{block}")
