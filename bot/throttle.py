"""The limit on a chat's commands a minute."""

import threading
from collections import OrderedDict
from dataclasses import dataclass
from enum import Enum, auto

_WINDOW = 60.0


class Admission(Enum):
    ADMITTED = auto()
    JUST_OVER = auto()
    """The first command too many: the only one that is told so."""
    OVER = auto()


@dataclass
class _Minute:
    began: float
    commands: int = 0


class Throttle:
    """Remembers a chat for a minute from its first command, and only in memory."""

    def __init__(self, per_minute: int) -> None:
        self._per_minute = per_minute
        self._minutes: OrderedDict[str, _Minute] = OrderedDict()
        self._lock = threading.Lock()

    def admit(self, chat: str, now: float) -> Admission:
        with self._lock:
            while self._minutes and now - next(iter(self._minutes.values())).began >= _WINDOW:
                self._minutes.popitem(last=False)
            minute = self._minutes.setdefault(chat, _Minute(now))
            minute.commands += 1
            excess = minute.commands - self._per_minute
        return Admission.ADMITTED if excess <= 0 else Admission.JUST_OVER if excess == 1 else Admission.OVER
