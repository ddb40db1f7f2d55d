"""A stream of bytes to and from an instrument, with deadlines and a log of every exchange."""

import contextlib
import logging
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator

from .._errors import BadReplyError, LinkError, NoAnswerError, excerpt

POLL_SECONDS = 0.05
_LONGEST_TEXT = 1 << 16
# A reply that arrives more slowly than this counts as silence.
_SECONDS_PER_BYTE = 0.02

_log = logging.getLogger("vnabench.drivers")


class Link(ABC):
    """The base class of a connection that carries bytes to and from an instrument.

    A subclass implements `connect`, `close`, `send` and `receive`. This class adds waiting,
    buffering and logging, so a driver uses `open`, `write` and the `read` methods. These raise
    `LinkError` if the connection is lost. A read that waits past its `deadline` raises
    `NoAnswerError`, or `BadReplyError` if only a part of the reply has arrived.

    Attributes:
        address: the address of the instrument.
        timeout: how many seconds an idle instrument may take to answer.
        on_wait: a function that is called many times per second during any wait, or `None`. It may
            raise an exception to end the wait.
        on_event: a function that is called with the name and the bytes of each event, or `None`.
            The names are `"open"`, `"send"`, `"receive"`, `"quiet"` and `"error"`.
        last_event_time: the time of the latest event, on the clock of `now`. A transcript records
            it, so a decision that depends on it is the same in a replay.
    """

    def __init__(self, address: str, timeout: float) -> None:
        self.address = address
        self.timeout = timeout
        self.on_wait: Callable[[], None] | None = None
        self.on_event: Callable[[str, bytes], None] | None = None
        self.last_event_time = 0.0
        self._buffer = bytearray()
        self._busy_until = 0.0

    @abstractmethod
    def connect(self) -> None:
        """Open the transport, or raise `LinkError`. A subclass must implement this."""

    @abstractmethod
    def close(self) -> None:
        """Close the transport. This must never raise an error, even if it is not open."""

    @abstractmethod
    def send(self, data: bytes) -> None:
        """Send all of `data`, or raise `LinkError`. A subclass must implement this."""

    @abstractmethod
    def receive(self, wanted: int | None) -> bytes:
        """Return the bytes that have arrived, or no bytes after waiting for about 50 ms.

        A subclass must implement this.

        Args:
            wanted: the number of bytes that the caller expects, or `None` if it expects a line.
        """

    def now(self) -> float:
        """Return the time in seconds on the clock that deadlines use."""
        return time.monotonic()

    def open(self) -> None:
        """Open the connection with an empty buffer. If it is open, it is closed first."""
        self.close()
        self._buffer.clear()
        with self._noting_errors():
            self.connect()
        self._note("open", b"")

    def write(self, data: bytes) -> None:
        """Send `data` to the instrument, and log it."""
        with self._noting_errors():
            self.send(data)
        self._note("send", data)

    def allow(self, seconds: float) -> None:
        """Give a busy instrument `seconds` more time: the time-out starts only after that.

        `allow(0)` ends the extra time.
        """
        self._busy_until = self.now() + seconds

    def deadline(self) -> float:
        """Return the time, on the clock of `now`, at which a wait that starts now times out."""
        return max(self.now(), self._busy_until) + self.timeout

    def read(self, count: int) -> bytes:
        """Wait for exactly `count` bytes, and return them."""
        deadline = self.deadline()
        while len(self._buffer) < count:
            deadline = self._fill(deadline, count - len(self._buffer))
        return self._take(count)

    def read_until(self, marker: bytes, *, most: int = _LONGEST_TEXT) -> bytes:
        """Wait for `marker`, and return the bytes before it. The marker is discarded.

        Raises:
            BadReplyError: more than `most` bytes arrived without the marker.
        """
        deadline, searched = self.deadline(), 0
        while (found := self._buffer.find(marker, searched)) < 0:
            if len(self._buffer) > most:
                raise BadReplyError(f"the reply {excerpt(self._take(80))} does not end")
            searched = max(len(self._buffer) - len(marker), 0)
            deadline = self._fill(deadline, None)
        return self._take(found + len(marker))[:found]

    def read_available(self) -> bytes:
        """Return the bytes that are waiting or arrive within about 50 ms. There may be none."""
        if not self._buffer:
            self._poll(None)
        return self._take(len(self._buffer))

    def read_some(self) -> bytes:
        """Wait for at least one byte, and return all the bytes that have arrived."""
        return self.read(1) + self._take(len(self._buffer))

    def message_is_open(self) -> bool:
        """Return whether a message is only partly read.

        This is always false for a transport that does not mark the ends of messages.
        """
        return False

    def finish_message(self) -> None:
        """Read the rest of the message into the buffer, so that the instrument does not keep it."""
        deadline = self.deadline()
        while self.message_is_open():
            deadline = self._fill(deadline, None)

    def pause(self, seconds: float) -> None:
        """Wait for `seconds` without reading. `on_wait` is called during the wait."""
        end = self.now() + seconds
        while (left := end - self.now()) > 0:
            if self.on_wait:
                self.on_wait()
            time.sleep(min(left, POLL_SECONDS))

    def _fill(self, deadline: float, wanted: int | None) -> float:
        if count := self._poll(wanted):
            earned = min(deadline + count * _SECONDS_PER_BYTE, self.now() + self.timeout)
            deadline = max(deadline, earned)
        elif self.now() > deadline:
            if self._buffer.strip():
                raise BadReplyError(f"the reply {excerpt(self._take(80))} broke off")
            raise NoAnswerError(
                f"{self.address} does not answer; check that the instrument is switched on, "
                "shows no dialog or keypad, and is not in use by another program"
            )
        return deadline

    def _poll(self, wanted: int | None) -> int:
        if self.on_wait:
            self.on_wait()
        with self._noting_errors():
            data = self.receive(wanted)
        self._note("receive" if data else "quiet", data)
        self._buffer += data
        return len(data)

    def _take(self, count: int) -> bytes:
        data = bytes(memoryview(self._buffer)[:count])
        del self._buffer[:count]
        return data

    @contextlib.contextmanager
    def _noting_errors(self) -> Iterator[None]:
        try:
            yield
        except LinkError as error:
            self._note("error", str(error).encode("latin-1", "replace"))
            raise

    def _note(self, event: str, data: bytes) -> None:
        self.last_event_time = round(self.now(), 3)
        if event != "quiet":
            _log.debug("%s %s %d bytes %r", self.address, event, len(data), data[:200])
        if self.on_event:
            self.on_event(event, data)
