"""The threads on which the agents compute and talk to Redis."""

import asyncio
import logging
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from redis import RedisError

from rho7.agents.metrics import RETRIES
from rho7.state.store import is_outage

log = logging.getLogger(__name__)

_T = TypeVar("_T")

_LONGEST_PAUSE = 2.0


class WorkThreads:
    """Enough for every agent at once, so that an alert never queues behind a batch of refits."""

    def __init__(self, *, patient: bool) -> None:
        self._patient = patient
        self._executor = ThreadPoolExecutor(8, "rho7-agents")
        self._waiting: dict[object, str] = {}

    @property
    def trouble(self) -> str | None:
        """What Redis said to a call that is still waiting for it."""
        return next(iter(self._waiting.values()), None)

    async def call(self, work: Callable[[], _T]) -> _T:
        """If patient, the work is tried again for as long as Redis is away or full."""
        pause = 0.1
        try:
            while True:
                try:
                    result = await asyncio.get_running_loop().run_in_executor(self._executor, work)
                except RedisError as error:
                    if not (self._patient and is_outage(error)):
                        raise
                    self._note(work, f"Redis failed: {error}")
                    await asyncio.sleep(pause := min(2 * pause, _LONGEST_PAUSE))
                else:
                    if list(self._waiting) == [work]:
                        log.info("Redis works again")
                    return result
        finally:
            self._waiting.pop(work, None)

    def _note(self, work: object, trouble: str) -> None:
        RETRIES.inc()
        if trouble not in self._waiting.values():
            log.warning("%s Nothing is acked until it works again.", trouble.rstrip(".") + ".")
        self._waiting[work] = trouble

    def close(self) -> None:
        self._executor.shutdown(cancel_futures=True)
