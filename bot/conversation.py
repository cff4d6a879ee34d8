"""What a person says to the bot and what it answers, in no messenger's terms."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Request:
    chat: str
    """`messenger:id`, such as `telegram:42`, `slack:C024BE91L` or `terminal:local`."""
    text: str
    """As typed or as a button holds it, without any mention of the bot."""
    may_manage: bool = True
    """False for a member of a group who may not change its subscriptions."""
    in_group: bool = False


@dataclass(frozen=True)
class Span:
    """Plain text. A messenger escapes it, so a name can never become markup."""

    text: str
    style: Literal["plain", "bold", "italic", "code"] = "plain"


Line = tuple[Span, ...]


@dataclass(frozen=True)
class Button:
    label: str
    command: str
    """Pressing the button is the same as typing this."""


@dataclass(frozen=True)
class Picture:
    png: bytes
    description: str


@dataclass(frozen=True)
class Reply:
    lines: tuple[Line, ...]
    buttons: tuple[Button, ...] = ()
    pictures: tuple[Picture, ...] = ()

    @property
    def text(self) -> str:
        return "\n".join("".join(span.text for span in spans) for spans in self.lines)


def line(*parts: str | Span) -> Line:
    return tuple(Span(part) if isinstance(part, str) else part for part in parts)


def bold(text: str) -> Span:
    return Span(text, "bold")
