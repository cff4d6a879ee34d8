"""Operators' webhooks: notices as JSON, posted to an address of their own."""

import hashlib
import hmac
from collections.abc import AsyncIterator, Mapping, Sequence
from contextlib import asynccontextmanager

import aiohttp
import msgspec

from rho7.bot import notices
from rho7.bot.delivery.options import Webhook
from rho7.bot.messengers.base import Limits, Messenger, Outcome, Rate, Result, seconds_to_wait

NOTICES_PER_POST = 100


class Webhooks(Messenger[bytes]):
    name = "webhook"
    limits = Limits(overall=None, chat=Rate(5, 1))

    def __init__(self, hooks: Mapping[str, Webhook]) -> None:
        self._hooks = hooks

    @asynccontextmanager
    async def connected(self) -> AsyncIterator[None]:
        async with aiohttp.ClientSession(trust_env=True) as self._session:
            yield

    def compose_notices(self, payloads: Sequence[bytes]) -> list[bytes]:
        alerts = [notices.as_json(payload) for payload in payloads]
        return [
            msgspec.json.encode({"alerts": alerts[first : first + NOTICES_PER_POST]})
            for first in range(0, len(alerts), NOTICES_PER_POST)
        ]

    async def send(self, address: str, part: bytes, *, plain: bool, thread: str | None) -> Result:
        hook = self._hooks.get(address)
        if hook is None:
            return Result(Outcome.REJECTED, "this process has no such webhook in its settings")
        headers = {"Content-Type": "application/json", "User-Agent": "rho7"}
        if hook.secret:
            signature = hmac.new(hook.secret.encode(), part, hashlib.sha256).hexdigest()
            headers["X-Rho7-Signature"] = f"sha256={signature}"
        try:
            # A followed redirect would turn the POST into a GET, and look like a delivery.
            async with self._session.post(
                hook.url, data=part, headers=headers, allow_redirects=False
            ) as answer:
                return _judge(answer)
        except aiohttp.ClientError as fault:
            return Result(
                Outcome.UNAVAILABLE, type(fault).__name__
            )  # its text can hold the URL, often a secret


def _judge(answer: aiohttp.ClientResponse) -> Result:
    detail = f"HTTP {answer.status}"
    if 200 <= answer.status < 300:
        return Result(Outcome.SENT)
    if answer.status == 429 or (answer.status == 503 and "Retry-After" in answer.headers):
        return Result(Outcome.RATE_LIMITED, detail, seconds_to_wait(answer.headers.get("Retry-After")))
    return Result(
        Outcome.UNAVAILABLE if answer.status >= 500 or answer.status == 408 else Outcome.REJECTED, detail
    )
