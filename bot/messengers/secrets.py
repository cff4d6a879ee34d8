"""Keeps tokens out of the log, whichever library writes to it. Telegram's is part of every URL."""

import logging
from functools import cache
from typing import Any
from urllib.parse import quote

_secrets: set[str] = set()


def keep_secret(secret: str) -> None:
    _secrets.update((secret, quote(secret)))
    _scrub_log_records()


def scrub(text: str) -> str:
    for secret in sorted(_secrets, key=len, reverse=True):
        text = text.replace(secret, "<secret>")
    return text


@cache
def _scrub_log_records() -> None:
    # A filter sees only one logger's or handler's records; the factory sees them all.
    make = logging.getLogRecordFactory()

    def make_scrubbed(*arguments: Any, **options: Any) -> logging.LogRecord:
        record = make(*arguments, **options)
        try:
            text = record.getMessage()
        except (TypeError, ValueError, KeyError):
            text = f"{record.msg} {record.args}"
        if record.exc_info:
            text += "\n" + logging.Formatter().formatException(record.exc_info)
        if (clean := scrub(text)) != text:
            record.msg, record.args, record.exc_info = clean, None, None
        return record

    logging.setLogRecordFactory(make_scrubbed)
