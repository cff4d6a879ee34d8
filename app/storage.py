"""The store of either mode, with Redis's failures put in words."""

import logging
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from urllib.parse import urlsplit

from redis import RedisError, ResponseError

from rho7.embedded import embedded_valkey
from rho7.epi.errors import Refusal
from rho7.settings import Settings
from rho7.state.store import Store

log = logging.getLogger(__name__)


@contextmanager
def open_store(settings: Settings) -> Iterator[Store]:
    with ExitStack() as stack:
        url = settings.redis_url or stack.enter_context(embedded_valkey(settings.data_dir))
        try:
            yield stack.enter_context(closing(_connect(url)))
        except RedisError as error:
            raise Refusal(f"{_describe(settings)} failed: {str(error).strip() or repr(error)}") from error


def warn_of_weak_redis(settings: Settings, store: Store) -> None:
    """Kafka is told that a message is done once Redis has it, so Redis must not forget."""
    with suppress(ResponseError):  # a hosted Redis may keep this to itself
        info = store.redis.info()
        if info.get("aof_enabled") == 0:
            log.warning("%s would lose data in a restart. Set appendonly yes.", _describe(settings))
        if info.get("maxmemory") and str(info.get("maxmemory_policy")).startswith("allkeys"):
            log.warning(
                "%s drops data when it is full. Set maxmemory-policy noeviction.", _describe(settings)
            )


def _connect(url: str) -> Store:
    try:
        return Store(url)
    except (ValueError, TypeError) as error:
        raise Refusal(f"RHO7_REDIS_URL is wrong: {error}") from None


def _describe(settings: Settings) -> str:
    if not settings.redis_url:
        return f"The database in {settings.data_dir}"
    url = urlsplit(settings.redis_url)
    return f"Redis at {url.netloc.rpartition('@')[2] or url.path}"
