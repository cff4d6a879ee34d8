"""What the fake messengers share: a loopback server on its own thread, an inbox, rates and faults."""

import asyncio
import threading
import time
from collections import defaultdict, deque
from dataclasses import dataclass, field

from aiohttp import web

PATIENCE = 60


@dataclass
class Message:
    chat: int | str
    text: str
    """As a reader sees it, without markup."""
    buttons: dict[str, str] = field(default_factory=dict)
    """Each label, and what pressing it sends."""
    picture: bytes | None = None
    fields: dict = field(default_factory=dict, repr=False)
    """The request as it came."""
    arrived: float = field(default_factory=time.time)


@dataclass
class Fault:
    kind: int | str
    chat: int | str | None
    times: float
    details: dict


class RateLimit:
    def __init__(self, count, seconds):
        self.count, self.seconds = count, seconds
        self._times = defaultdict(lambda: deque(maxlen=count))

    def wait(self, key, now):
        """The seconds until another message is allowed."""
        times = self._times[key]
        return max(times[0] + self.seconds - now, 0) if len(times) == self.count else 0

    def add(self, key, now):
        self._times[key].append(now)


def charge(limits, now):
    """Count a message under each (limit, key), or give the seconds that it came too early."""
    wait = max((limit.wait(key, now) for limit, key in limits), default=0)
    if not wait:
        for limit, key in limits:
            limit.add(key, now)
    return wait


class FakeServer:
    """A context manager. Every method may be called from any thread but the server's own."""

    def __init__(self):
        self.port = 0
        self.attempts = []
        """The chat and the time of every try to send, taken or not."""
        self.violations = []
        """Every documented limit that a request broke."""
        self._messages = []
        self._faults = []
        self._runner = None
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)

    def routes(self):
        raise NotImplementedError

    def __enter__(self):
        self._thread.start()
        self.come_up()
        return self

    def __exit__(self, *_):
        self.go_down()
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    @property
    def url(self):
        return f"http://127.0.0.1:{self.port}"

    def go_down(self):
        """Cut every connection and refuse new ones."""
        if self._runner:
            self._call(self._runner.cleanup())
            self._runner = None

    def come_up(self):
        """On the same port as before."""
        self._call(self._listen())

    def fail(self, kind, *, chat=None, times=1, **details):
        """Spoil the next sends, to one chat or any; `times` may be `math.inf`.

        `kind` is an HTTP status, "timeout" (never taken, never answered), "lost-answer" (taken, but
        never answered) or "slow" (taken, and answered after `seconds`).
        """
        self._faults.append(Fault(kind, chat, times, details))

    def heal(self):
        self._faults = []

    def messages(self, chat=None):
        return [message for message in list(self._messages) if chat in (None, message.chat)]

    def wait_for_messages(self, count=1, chat=None, timeout=PATIENCE):
        """All messages so far, once there are at least `count`."""
        self.wait_until(lambda: len(self.messages(chat)) >= count, timeout)
        return self.messages(chat)

    def wait_until(self, condition, timeout=PATIENCE):
        deadline = time.monotonic() + timeout
        while not condition():
            assert time.monotonic() < deadline, f"Waited in vain. Messages: {self.messages()[-10:]}"
            time.sleep(0.01)

    async def receive(self, chat, take, refuse):
        """Answer a send with `take()`, unless a fault is due; `refuse(fault)` words a status."""
        self.attempts.append((chat, time.time()))
        fault = next((f for f in self._faults if f.times > 0 and f.chat in (None, chat)), None)
        if fault is None:
            return take()
        fault.times -= 1
        if fault.kind not in ("timeout", "lost-answer", "slow"):
            return refuse(fault)
        response = None if fault.kind == "timeout" else take()
        await asyncio.sleep(fault.details.get("seconds", 3600))
        return response

    def _call(self, coroutine):
        return asyncio.run_coroutine_threadsafe(coroutine, self._loop).result(PATIENCE)

    async def _listen(self):
        app = web.Application(client_max_size=20 * 2**20)
        app.add_routes(self.routes())
        self._runner = web.AppRunner(app, access_log=None, handler_cancellation=True, shutdown_timeout=0.01)
        await self._runner.setup()
        await web.TCPSite(self._runner, "127.0.0.1", self.port).start()
        self.port = self._runner.addresses[0][1]
