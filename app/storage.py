"""The store of either mode, with Redis's failures put in words."""

from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from urllib.parse import urlsplit

from redis import RedisError

from rho7.embedded import embedded_valkey
from rho7.epi.errors import Refusal
from rho7.settings import Settings
from rho7.state.store import Store


@contextmanager
def open_store(settings: Settings) -> Iterator[Store]:
    with ExitStack() as stack:
        url = settings.redis_url or stack.enter_context(embedded_valkey(settings.data_dir))
        try:
            yield stack.enter_context(closing(_connect(url)))
        except RedisError as error:
            raise Refusal(f"{_describe(settings)} failed: {str(error).strip() or repr(error)}") from error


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
