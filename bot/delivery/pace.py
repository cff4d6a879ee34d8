"""When a message may go: the messenger's rates, its requests to wait, and its outages."""

import asyncio
from collections import deque
from collections.abc import Iterable
from math import inf
from weakref import WeakValueDictionary

from rho7.bot.delivery.timing import Backoff, now
from rho7.bot.messengers.base import Limits, Outcome, Rate, Result

MARGIN = 1.04
"""The messenger counts arrivals, and the network brings some messages closer together."""
OUTAGE_CHATS = 5
"""This many chats that newly fail, with no success between, mean that the messenger is down."""


class Window:
    """The latest messages under one rate."""

    def __init__(self, rate: Rate) -> None:
        self.seconds = rate.seconds * MARGIN
        self.times: deque[float] = deque(maxlen=rate.messages)

    @property
    def free_at(self) -> float:
        return self.times[0] + self.seconds if len(self.times) == self.times.maxlen else -inf


class Lane:
    """Messages that share rates and pauses. They pass in the order in which they took the lock."""

    def __init__(self, rates: Iterable[Rate | None]) -> None:
        self.lock = asyncio.Lock()
        self.windows = [Window(rate) for rate in rates if rate]
        self.paused_until = -inf
        self.failing = False

    @property
    def wait(self) -> float:
        return max([self.paused_until, *(window.free_at for window in self.windows)]) - now()

    @property
    def is_clear(self) -> bool:
        return not self.lock.locked() and self.wait <= 0

    async def rest(self) -> None:
        while self.wait > 0:  # noqa: ASYNC110 - a pause can begin during the sleep
            await asyncio.sleep(self.wait + 1e-6)

    def count(self) -> None:
        for window in self.windows:
            window.times.append(now())

    def pause(self, seconds: float) -> None:
        self.paused_until = max(self.paused_until, now() + seconds)


class Pace:
    """One messenger's lanes: one for each chat, and one that they all pass through."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._shared = Lane([limits.overall])
        self._lanes: WeakValueDictionary[str, Lane] = WeakValueDictionary()
        self._newly_failing = 0
        self._outage = Backoff()

    def lane(self, chat: str, is_group: bool) -> Lane:
        lane = self._lanes.get(chat)
        if lane is None:
            lane = self._lanes[chat] = Lane([self._limits.chat, self._limits.group if is_group else None])
        return lane

    async def turn(self, lane: Lane) -> None:
        """Returns when the holder of the lane's lock may send one message."""
        await lane.rest()
        async with self._shared.lock:
            await self._shared.rest()
            self._shared.count()

    def note(self, lane: Lane, result: Result) -> None:
        lane.count()  # from the answer, since the message has surely arrived by then
        # The timer's reference keeps the lane for as long as its rates remember this message.
        asyncio.get_running_loop().call_later(max(window.seconds for window in lane.windows), id, lane)
        shared = self._shared if self._limits.overall else lane
        if result.outcome is Outcome.RATE_LIMITED:
            shared.pause(result.retry_after)
        elif result.outcome is Outcome.SENT:
            lane.failing, self._newly_failing = False, 0
            self._outage.reset()
        elif result.outcome is Outcome.UNAVAILABLE and not lane.failing and self._limits.overall:
            lane.failing = True
            self._newly_failing += 1
            if self._newly_failing >= OUTAGE_CHATS and shared.paused_until <= now():
                shared.pause(self._outage.next())
