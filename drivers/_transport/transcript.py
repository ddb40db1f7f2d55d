"""A record of the traffic with an instrument, and a link that plays it back."""

import itertools
import re
from collections import deque
from collections.abc import Iterable
from typing import Literal

import msgspec

from ...network import InputError
from .._errors import LinkError, excerpt
from .link import POLL_SECONDS, Link

_IDENTITY_QUERY = re.compile(r"\*IDN\?|^(info|version|SN)\r")
_SERIAL_NUMBERS = (
    re.compile(r"(?m)^(?:[^,\n]*,){2} *(?!Not connected)([^,\n]*)"),
    re.compile(r"^SN\r\n(\w+)\r"),
    re.compile(r"(?i)\b(?:SN|S/N|Serial(?: number)?|U?ID) ?[:=] *([^\r\n]*)"),
)
# How the request for a NanoVNA V2's chip ID begins.
_CHIP_ID_QUERY = "\x12\xd0"
_SHORTEST_SERIAL = 4


class Event(msgspec.Struct, frozen=True, array_like=True):
    """One event on a link. `data` has one character per byte, or the message of an error."""

    seconds: float
    kind: Literal["open", "send", "receive", "quiet", "error"]
    data: str


class Recorder:
    """Records the events of a link."""

    def __init__(self, link: Link) -> None:
        self._link = link
        self._began = round(link.now(), 3)
        self._events: list[tuple[float, str, bytearray]] = []
        link.on_event = self._note

    @property
    def has_traffic(self) -> bool:
        return any(kind == "send" for _, kind, _ in self._events)

    def events(self, address: str, serial: str) -> tuple[Event, ...]:
        """The events, with `address` in place of the real address and zeros for serial numbers."""
        events = [
            msgspec.convert((seconds, kind, data.decode("latin-1")), Event)
            for seconds, kind, data in self._events
        ]
        starts = [index for index, event in enumerate(events) if event.kind == "send"]
        exchanges = (events[a:b] for a, b in itertools.pairwise([0, *starts, len(events)]))
        return tuple(
            msgspec.structs.replace(event, data=event.data.replace(self._link.address, address))
            if event.kind == "error"
            else event
            for exchange in exchanges
            for event in _without_serials(exchange, serial)
        )

    def _note(self, kind: str, data: bytes) -> None:
        joined = bytearray()
        if kind in ("receive", "quiet") and self._events and self._events[-1][1] == kind:
            joined = self._events.pop()[2]
        joined += data
        self._events.append((round(self._link.last_event_time - self._began, 3), kind, joined))


def _without_serials(exchange: list[Event], serial: str) -> Iterable[Event]:
    """Zero the serial numbers. A reply's pieces are joined for this, and then split as before."""
    text = "".join(event.data for event in exchange if event.kind == "receive")
    patterns = (
        list(_SERIAL_NUMBERS) if exchange and _IDENTITY_QUERY.search(exchange[0].data) else []
    )
    if len(serial) >= _SHORTEST_SERIAL:
        patterns.append(re.compile(rf"(?<![\w.+-])({re.escape(serial)})(?![\w.])"))
    if exchange and exchange[0].data.startswith(_CHIP_ID_QUERY):
        text = "\0" * len(text)
    for pattern in patterns:
        text = pattern.sub(_zeroed, text)
    for event in exchange:
        if event.kind == "receive":
            event, text = (
                Event(event.seconds, "receive", text[: len(event.data)]),
                text[len(event.data) :],
            )
        yield event


def _zeroed(found: re.Match[str]) -> str:
    return found[0][: found.start(1) - found.start()] + "0" * len(found[1])


class ReplayError(InputError):
    """The driver now sends something different from the recording."""


class ReplayLink(Link):
    """Replays the recorded replies and times, as long as the driver sends the same commands."""

    def __init__(self, address: str, timeout: float, events: Iterable[Event]) -> None:
        super().__init__(address, timeout)
        self._events = deque(events)
        self._unread = ""
        self._clock = 0.0

    def now(self) -> float:
        return self._clock

    def pause(self, seconds: float) -> None:
        self._clock += seconds

    def connect(self) -> None:
        self._expect("open", "")
        self._unread = ""

    def close(self) -> None:
        """There is nothing to release."""

    def send(self, data: bytes) -> None:
        self._expect("send", data.decode("latin-1"))

    def receive(self, wanted: int | None) -> bytes:
        event = self._events[0] if self._events else None
        if event and event.kind == "error":
            raise LinkError(self._next().data)
        if event and event.kind == "receive":
            self._unread += self._next().data
        elif not self._unread:
            self._clock += POLL_SECONDS
            if event and event.kind == "quiet" and event.seconds <= self._clock + POLL_SECONDS:
                self._next()
        data, self._unread = self._unread, ""
        return data.encode("latin-1", "replace")

    def require_finished(self) -> None:
        for event in self._events:
            if event.kind == "send":
                raise ReplayError(f"it stopped where the transcript has {_shown(event)}")

    def _next(self) -> Event:
        event = self._events.popleft()
        self._clock = max(self._clock, event.seconds)
        return event

    def _expect(self, kind: Literal["open", "send"], data: str) -> None:
        while self._events and self._events[0].kind in ("receive", "quiet"):
            self._unread += self._next().data
        event, wanted = self._next() if self._events else None, Event(0, kind, data)
        if event and event.kind == "error":
            raise LinkError(event.data)
        if event is None or (event.kind, event.data) != (kind, data):
            raise ReplayError(
                f"it went on with {_shown(wanted)} where the transcript has "
                f"{_shown(event) if event else 'ended'}"
            )


def _shown(event: Event) -> str:
    return excerpt(event.data) if event.kind == "send" else "a new connection"
