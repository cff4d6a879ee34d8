"""Time and patience. Delivery reads only the event loop's clock, so a simulated loop can run it."""

import asyncio
from collections.abc import Coroutine
from typing import Any, TypeVar

T = TypeVar("T")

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


async def until_one_ends(*jobs: Coroutine[Any, Any, object]) -> None:
    """Then cancel the others one by one, in order, and raise the first error as it is."""
    tasks = [asyncio.create_task(job) for job in jobs]
    try:
        await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
    finally:
        await uninterrupted(_cancel_in_order(tasks))
    for task in tasks:
        if not task.cancelled():
            task.result()


async def _cancel_in_order(tasks: list[asyncio.Task[object]]) -> None:
    for task in tasks:
        task.cancel()
        await asyncio.wait([task])
