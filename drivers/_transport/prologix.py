"""GPIB through a Prologix or AR488 adapter, on a serial port or a socket.

A line that starts with `++` is for the adapter, and any other goes to the bus. The adapter silently
ends a read after a few seconds at most, but a sweep may take minutes. So we poll the instrument's
status byte, and read only when it says that a reply is waiting.
"""

import contextlib
import re
from collections.abc import Iterator

from .._errors import BadReplyError, LinkError, NoAnswerError, excerpt
from .link import POLL_SECONDS, Link
from .serial import SerialLink

_NEEDS_ESCAPE = re.compile(rb"[\r\n\x1b+]")
_VERSION_TWICE = re.compile(rb"([ -~]{6,80})\r\n\1\r\n")
_REPLY_WAITING = 16
_LONGEST_BUS_TIMEOUT = 3.0
# An Arduino restarts when its port is opened.
_BOOT_SECONDS, _ASK_AGAIN_SECONDS = 2.5, 0.25
# Even with every byte escaped, a piece and the query after it fit an Arduino's 64-byte buffer.
_PIECE = 28
_SHORTEST_PAUSE = 0.001


class PrologixLink(Link):
    """One instrument on the bus. Opening sends it a device clear, and closing a go-to-local."""

    def __init__(self, address: str, timeout: float, port: str, gpib_address: int) -> None:
        super().__init__(address, timeout)
        self._port = SerialLink(port, timeout)
        self._gpib_address = gpib_address
        self._bus_timeout = min(timeout / 2, _LONGEST_BUS_TIMEOUT)
        self._is_open = self._is_prologix = self._reading = False
        self._sent_at = self._heard_at = 0.0

    def connect(self) -> None:
        self._reading = False
        try:
            with self._using_port():
                self._port.open()
                self._configure(self._version())
                self._is_open = True
                self._find_instrument()
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        if self._is_open:
            self._is_open = False
            with contextlib.suppress(LinkError):
                self._tell("loc")
        self._port.close()

    def send(self, data: bytes) -> None:
        self._reading = False
        with self._using_port():
            if self._is_prologix:
                self._port.write(_as_line(data))
            else:
                self._send_in_pieces(data)
        self._sent_at = self.now()

    def receive(self, wanted: int | None) -> bytes:
        with self._using_port():
            if not self._reading:
                if not self._reply_is_waiting():
                    waited = self.now() - self._sent_at
                    self._port.pause(min(max(waited / 4, _SHORTEST_PAUSE), POLL_SECONDS))
                    return b""
                self._tell("read eoi")
                self._reading, self._heard_at = True, self.now()
            data = self._port.read_available()
        if data:
            self._heard_at = self.now()
        elif self.now() - self._heard_at > self._bus_timeout + 2 * POLL_SECONDS:
            # The adapter's read has timed out. The rest of the reply needs another read.
            self._reading = False
        return data

    def _version(self) -> str:
        """The adapter's version. Asking twice distinguishes it from the rest of an old reply."""
        deadline = self.now() + self.timeout + _BOOT_SECONDS
        heard, ask_at = b"", 0.0
        while not (found := _VERSION_TWICE.search(heard)):
            if self.now() > deadline:
                raise LinkError(
                    f"no Prologix or AR488 adapter answers at {self._port.address}; check the "
                    "port, and that no other program uses it"
                )
            if self.now() >= ask_at:
                self._port.write(b"\n++ver\n++ver\n")
                ask_at = self.now() + _ASK_AGAIN_SECONDS
            if self.on_wait:
                self.on_wait()
            heard = heard[-200:] + self._port.read_available()
        return found[1].decode()

    def _configure(self, version: str) -> None:
        self._is_prologix = "prologix" in version.lower() and "ar488" not in version.lower()
        if self._is_prologix:
            # Otherwise each change wears its EEPROM. On an AR488, this same command writes to the
            # EEPROM.
            self._tell("savecfg 0")
        milliseconds = max(round(1000 * self._bus_timeout), 1)
        for setting in ("mode 1", "auto 0", "eos 3", "eoi 1", "eot_enable 0"):
            self._tell(setting)
        for setting in (f"addr {self._gpib_address}", f"read_tmo_ms {milliseconds}", "read_tmo_ms"):
            self._tell(setting)
        deadline = self.now() + 2 * self.timeout
        while (line := self._line()) != b"%d" % milliseconds:
            if self.now() > deadline:
                raise BadReplyError(f"the adapter answered ++read_tmo_ms with {excerpt(line)}")

    def _find_instrument(self) -> None:
        self._tell("clr")
        self._tell("spoll")
        try:
            self._line()
        except NoAnswerError as error:
            raise LinkError(
                f"the adapter at {self._port.address} finds no instrument at GPIB address "
                f"{self._gpib_address}; check the cable and the instrument's address, and that "
                "it is switched on and is not the system controller"
            ) from error

    def _reply_is_waiting(self) -> bool:
        self._tell("spoll")
        try:
            status = self._line()
        except NoAnswerError:
            # Some instruments ignore the bus while they are busy; the caller has the deadline.
            return False
        if not (status.isdigit() and len(status) <= 3):
            raise BadReplyError(f"the adapter answered a serial poll with {excerpt(status)}")
        return bool(int(status) & _REPLY_WAITING)

    def _send_in_pieces(self, data: bytes) -> None:
        """An AR488 has no flow control, and would end each 128 bytes of a long line with EOI."""
        pieces = [data[start : start + _PIECE] for start in range(0, len(data), _PIECE)]
        if len(pieces) > 1:
            self._tell("eoi 0")
            for piece in pieces[:-1]:
                self._send_and_wait(piece)
            self._tell("eoi 1")
        for piece in pieces[-1:]:
            self._send_and_wait(piece)

    def _send_and_wait(self, piece: bytes) -> None:
        """Send a piece and a query. The adapter answers only after the piece is on the bus."""
        self._port.write(_as_line(piece) + b"++eoi\n")
        if (reply := self._line()) not in (b"0", b"1"):
            raise BadReplyError(f"the adapter answered ++eoi with {excerpt(reply)}")

    def _tell(self, command: str) -> None:
        self._port.write(f"++{command}\n".encode())

    def _line(self) -> bytes:
        # A block's final line feed may still be on its way, and makes an empty line.
        while not (line := self._port.read_until(b"\n").strip()):
            continue
        return line

    @contextlib.contextmanager
    def _using_port(self) -> Iterator[None]:
        """Let the port's waits be cancelled, and its errors name the address that the user gave."""
        self._port.on_wait = self.on_wait
        try:
            yield
        except (LinkError, NoAnswerError) as error:
            raise type(error)(str(error).replace(self._port.address, self.address)) from error


def _as_line(data: bytes) -> bytes:
    return _NEEDS_ESCAPE.sub(b"\x1b\\g<0>", data) + b"\n"
