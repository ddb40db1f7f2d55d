"""The errors between the host and an instrument, by cause."""

from collections.abc import Callable
from typing import TypeVar

from ..network import InstrumentError

_Answer = TypeVar("_Answer")


class LinkError(InstrumentError):
    """The port or connection cannot be opened, or has been lost."""


class NoAnswerError(InstrumentError):
    """The instrument did not answer within the time that its settings need."""


class BadReplyError(InstrumentError):
    """A reply was incomplete, garbled, out of date or implausible."""


class RefusedError(InstrumentError):
    """The instrument refused a command, or does not give raw data."""


class CommandRefusedError(RefusedError):
    """One command was refused. `cause` names it, and gives the instrument's own error."""

    def __init__(self, command: str, answer: str) -> None:
        self.command, self.answer = command, answer
        self.cause = f"the instrument refused {command!r} with {answer}"
        super().__init__(f"{self.cause}; run 'vnabench doctor' and report it")

    def __reduce__(self) -> tuple[type, tuple[str, str]]:
        return type(self), (self.command, self.answer)


class WrongInstrumentError(InstrumentError):
    """The device is not a supported analyzer, or is not the one that was connected before."""


def twice(what: str, ask: Callable[[], _Answer]) -> _Answer:
    """Ask twice and compare, for an important answer that has no checksum."""
    answer = ask()
    if ask() != answer:
        raise BadReplyError(f"{what} gave two different answers")
    return answer


def excerpt(reply: bytes | str) -> str:
    """A piece of a reply that is safe and short enough for a message."""
    text = reply.decode("latin-1") if isinstance(reply, bytes) else reply
    return ascii(text[:70]) + ("…" if len(text) > 70 else "")
