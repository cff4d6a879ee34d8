"""An event loop whose clock jumps to the next timer, and a messenger that lives on that clock."""

import asyncio
import selectors
from contextlib import nullcontext
from typing import NamedTuple

from rho7.bot.messengers.base import ChatMessenger, Outcome, Result
from rho7.bot.messengers.splitting import split_text
from rho7.bot.messengers.telegram import Telegram
from tests.support.fake_server import RateLimit, charge


class _Skipper(selectors.DefaultSelector):
    now = 0.0

    def select(self, timeout=None):
        assert timeout is not None, "Every task waits, and no timer is set."
        self.now += timeout
        return []


class SimulatedLoop(asyncio.SelectorEventLoop):
    """Work for threads is done on the spot, so a call to a real Redis takes `call_seconds` exactly."""

    call_seconds = 0.001

    def __init__(self):
        self._clock = _Skipper()
        super().__init__(self._clock)

    def time(self):
        self._clock.now += 1e-9  # equal timers would fire in no set order
        return self._clock.now

    async def run_in_executor(self, executor, function, *arguments):
        result = function(*arguments)
        await asyncio.sleep(self.call_seconds)
        return result


def simulate(coroutine):
    loop = SimulatedLoop()
    try:
        return loop.run_until_complete(coroutine)
    finally:
        loop.close()


class Arrival(NamedTuple):
    time: float
    address: str
    text: str


class SimulatedTelegram(ChatMessenger):
    """Enforces Telegram's rates. `trouble(address, plain)` may give a Result in place of a delivery."""

    name, limits, is_group = Telegram.name, Telegram.limits, Telegram.is_group

    def __init__(self, one_way_seconds=lambda address: 0.05):
        self.trouble = lambda address, plain: None
        self.attempts, self.arrivals, self.too_fast = [], [], 0
        self._one_way_seconds = one_way_seconds
        self._overall, self._per_chat, self._per_group = RateLimit(30, 1), RateLimit(1, 1), RateLimit(20, 60)

    def connected(self):
        return nullcontext()

    async def listen(self, listener):
        await asyncio.Event().wait()

    def compose(self, reply):
        return split_text(reply, 4096)

    async def send(self, address, part, *, plain, thread):
        await asyncio.sleep(self._one_way_seconds(address))
        arrival = Arrival(asyncio.get_running_loop().time(), address, part.text)
        self.attempts.append(arrival)
        result = self.trouble(address, plain) or self._take(arrival)
        await asyncio.sleep(self._one_way_seconds(address))
        return result

    def _take(self, arrival):
        group = [(self._per_group, arrival.address)] * self.is_group(arrival.address)
        if charge([(self._overall, None), (self._per_chat, arrival.address), *group], arrival.time):
            self.too_fast += 1
            return Result(Outcome.RATE_LIMITED, retry_after=1)
        self.arrivals.append(arrival)
        return Result(Outcome.SENT)
