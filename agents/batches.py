"""A Faust stream as batches of events that nothing has acked yet.

Faust's `take` acks in a `finally`, so one exception loses the batch. Its `noack_take` polls when
idle and cuts batches by the clock, which keeps them small just when a backlog needs them large.
"""

import asyncio
import time
from collections.abc import AsyncIterator
from typing import Any, cast

from faust import Stream
from faust.types import EventT, StreamT

MOST_EVENTS = 20_000
_MOST_BYTES = 16 << 20
_LULL = 0.002
"""A batch is complete when no event has come for this many seconds..."""
_PATIENCE = 0.05
"""...or when it has been open for this long..."""
_PATIENCE_WHEN_BEHIND, _LULL_WHEN_BEHIND = 2.0, 0.05
"""...but in a backlog, throughput counts for more than delay."""


class Batches:
    def __init__(self, stream: StreamT[Any]) -> None:
        self._stream = cast(Stream[Any], stream).noack()
        self._events: list[EventT[Any]] = []
        self._bytes = 0
        self._arrived, self._open = asyncio.Event(), asyncio.Event()
        self._open.set()

    async def collect(self) -> None:
        """Runs beside the loop over the batches."""
        async for event in self._stream.events():
            self._events.append(event)
            self._bytes += len(event.message.value or b"")
            self._arrived.set()
            if len(self._events) >= MOST_EVENTS or self._bytes >= _MOST_BYTES:
                self._open.clear()
            if not self._open.is_set():
                await self._open.wait()

    async def __aiter__(self) -> AsyncIterator[list[EventT[Any]]]:
        while True:
            await self._arrived.wait()
            await self._let_it_fill()
            events, self._events, self._bytes = self._events, [], 0
            self._arrived.clear()
            self._open.set()
            yield events

    async def _let_it_fill(self) -> None:
        behind = time.time() - (self._events[0].message.timestamp or 0) > _PATIENCE_WHEN_BEHIND
        lull, patience = (_LULL_WHEN_BEHIND, _PATIENCE_WHEN_BEHIND) if behind else (_LULL, _PATIENCE)
        deadline, count = time.monotonic() + patience, 0
        while count < len(self._events) and self._open.is_set() and time.monotonic() < deadline:
            count = len(self._events)
            await asyncio.sleep(lull)
