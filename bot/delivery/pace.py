"""When a message may go: the messenger's rates, its requests to wait, and its outages."""

import asyncio
from collections import deque
from collections.abc import Iterable
from math import inf
from weakref import WeakValueDictionary

from rho7.bot.delivery.timing import Backoff, now
from rho7.bot.messengers.base import Limits, Outcome, Rate, Result

MARGIN = 1.02
LONGEST_HOLDUP = 0.5
"""An answer that is later still is put down to the chat, and costs the others no more."""
OUTAGE_CHATS = 5
"""This many chats that newly fail, with no success between, mean that the messenger is down."""


class Window:
    """The latest messages under one rate."""

    def __init__(self, rate: Rate) -> None:
        self.seconds = rate.seconds * MARGIN
        self._times = [-inf] * rate.messages

    @property
    def free_at(self) -> float:
        return min(self._times) + self.seconds

    def count(self, time: float) -> None:
        self.recount(min(self._times), time)

    def recount(self, old: float, new: float) -> None:
        if old in self._times:
            self._times[self._times.index(old)] = new


class Lane:
    """Messages that share rates and pauses. They pass in the order in which they took the lock."""

    def __init__(self, rates: Iterable[Rate | None]) -> None:
        self.lock = asyncio.Lock()
        self.windows = [Window(rate) for rate in rates if rate]
        self.paused_until = -inf
        self.last_turn = -inf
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

    def count(self, time: float) -> None:
        for window in self.windows:
            window.count(time)

    def pause(self, seconds: float) -> None:
        self.paused_until = max(self.paused_until, now() + seconds)


class Pace:
    """One messenger's lanes: one for each chat, and one that they all pass through."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._shared = Lane([limits.overall])
        self._lanes: WeakValueDictionary[str, Lane] = WeakValueDictionary()
        self._round_trips: deque[float] = deque(maxlen=100)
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
            lane.last_turn = now()
            self._shared.count(lane.last_turn)

    def note(self, lane: Lane, result: Result) -> None:
        lane.count(now())  # from the answer, since the message has surely arrived by then
        # The timer's reference keeps the lane for as long as its rates remember this message.
        asyncio.get_running_loop().call_later(max(window.seconds for window in lane.windows), id, lane)
        shared = self._shared if self._limits.overall else lane
        if result.outcome is Outcome.RATE_LIMITED:
            shared.pause(result.retry_after)
        elif result.outcome is Outcome.SENT:
            lane.failing, self._newly_failing = False, 0
            self._outage.reset()
            self._allow_for_holdup(lane.last_turn)
        elif result.outcome is Outcome.UNAVAILABLE and not lane.failing and self._limits.overall:
            lane.failing = True
            self._newly_failing += 1
            if self._newly_failing >= OUTAGE_CHATS and shared.paused_until <= now():
                shared.pause(self._outage.next())

    def _allow_for_holdup(self, turn: float) -> None:
        """The messenger counts arrivals. A send slower than the quickest may have arrived that late."""
        self._round_trips.append(now() - turn)
        holdup = min(self._round_trips[-1] - min(self._round_trips), LONGEST_HOLDUP)
        for window in self._shared.windows:
            window.recount(turn, turn + holdup)
