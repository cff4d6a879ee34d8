"""Time and patience. Delivery reads only the event loop's clock, so a simulated loop can run it."""

import asyncio
from collections.abc import Coroutine
from typing import Any, TypeVar

T = TypeVar("T")
Job = Coroutine[Any, Any, object]

LONGEST_BACKOFF = 30.0


def now() -> float:
    return asyncio.get_running_loop().time()


class Backoff:
    """Waits of 1, 2, 4... seconds."""

    def __init__(self) -> None:
        self.failures = 0

    def next(self, longest: float = LONGEST_BACKOFF) -> float:
        self.failures += 1
        return min(2.0 ** min(self.failures - 1, 20), longest)

    async def wait(self, longest: float = LONGEST_BACKOFF) -> None:
        await asyncio.sleep(self.next(longest))

    def reset(self) -> None:
        self.failures = 0


async def uninterrupted(work: Coroutine[Any, Any, T], grace: float | None = None) -> T:
    """If the caller is cancelled, the work still gets to end, within `grace` seconds if given."""
    task = asyncio.create_task(work)
    try:
        return await asyncio.shield(task)
    except asyncio.CancelledError:
        try:
            await asyncio.wait([task], timeout=grace)
        finally:
            task.cancel()
        raise


async def until_one_ends(*jobs: Job, last: Job | None = None) -> None:
    """Then end the others, and `last` after them. The first error is raised as it is, not in a group."""
    together = [asyncio.create_task(job) for job in jobs]
    afterwards = [asyncio.create_task(last)] if last else []
    try:
        await asyncio.wait(together + afterwards, return_when=asyncio.FIRST_COMPLETED)
    finally:
        await uninterrupted(_end(together, afterwards))
    for task in together + afterwards:
        if not task.cancelled():
            task.result()


async def _end(*groups: list[asyncio.Task[object]]) -> None:
    for tasks in filter(None, groups):
        for task in tasks:
            task.cancel()
        await asyncio.wait(tasks)
