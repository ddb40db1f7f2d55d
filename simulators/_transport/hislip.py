"""HiSLIP 1.0 in synchronized mode: a connection for messages, and one for clearing and status."""

import contextlib
import itertools
import struct
import threading
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

from .link import Cleared, ClientLink, Closed

_HEADER = struct.Struct("!2sBBIQ")
_VERSION = 0x0100
_LARGEST_MESSAGE = 1 << 24
_POORLY_FORMED_HEADER, _INVALID_INITIALIZATION, _UNRECOGNIZED_TYPE = 1, 3, 1
_MESSAGE_AVAILABLE = 16


class Kind(IntEnum):
    INITIALIZE = 0
    FATAL_ERROR = 2
    ERROR = 3
    LOCK = 4
    DATA = 6
    DATA_END = 7
    CLEAR_COMPLETE = 8
    REMOTE_LOCAL = 10
    TRIGGER = 12
    MESSAGE_SIZE = 15
    ASYNC_INITIALIZE = 17
    CLEAR = 19
    STATUS = 21
    CLEAR_ACKNOWLEDGE = 23
    LOCK_INFO = 24


@dataclass(frozen=True)
class Message:
    kind: int
    control: int
    parameter: int
    payload: bytes


class HislipConnection:
    """Whole messages over one TCP connection."""

    def __init__(self, link: ClientLink) -> None:
        self.link = link
        self._buffer = bytearray()

    def receive(self) -> Message:
        prologue, kind, control, parameter, size = _HEADER.unpack(self._take(_HEADER.size))
        if prologue != b"HS" or size > _LARGEST_MESSAGE:
            self.send(Kind.FATAL_ERROR, _POORLY_FORMED_HEADER)
            raise Closed
        return Message(kind, control, parameter, self._take(size))

    def send(self, kind: int, control: int = 0, parameter: int = 0, payload: bytes = b"") -> None:
        self.link.write(_HEADER.pack(b"HS", kind, control, parameter, len(payload)) + payload)

    def acknowledge(self, message: Message, control: int = 0, parameter: int = 0) -> None:
        """Most responses have the number after their request's."""
        self.send(message.kind + 1, control, parameter)

    def _take(self, size: int) -> bytes:
        while len(self._buffer) < size:
            self._buffer += self.link.read()
        taken = bytes(self._buffer[:size])
        del self._buffer[:size]
        return taken


class HislipSession(ClientLink):
    """The synchronous connection, as the instrument sees it."""

    framed = True

    def __init__(self, connection: HislipConnection, instrument: Any) -> None:
        super().__init__(connection.link.plug)
        self.clearing = threading.Event()
        self.reply_unread = False
        self.largest_payload = _LARGEST_MESSAGE
        self._connection = connection
        self._instrument = instrument
        self._message_id = 0

    def read(self, timeout: float | None = None) -> bytes:
        message = self._connection.receive()
        if message.kind == Kind.CLEAR_COMPLETE:
            self.clearing.clear()
            self.reply_unread = False
            self._connection.acknowledge(message)
            raise Cleared
        if message.kind not in (Kind.DATA, Kind.DATA_END, Kind.TRIGGER):
            self._connection.send(Kind.ERROR, _UNRECOGNIZED_TYPE)
            return b""
        if self.reply_unread and not message.control & 1:
            self._instrument.reply_was_lost()
        self.reply_unread, self._message_id = False, message.parameter
        if message.kind == Kind.TRIGGER:
            return b"*TRG\n"
        return message.payload + b"\n" if message.kind == Kind.DATA_END else message.payload

    def write(self, data: bytes, *, end: bool = True) -> None:
        if self.clearing.is_set():
            return
        self.reply_unread = True
        size = self.largest_payload
        for start in range(0, len(data), size):
            kind = Kind.DATA_END if end and start + size >= len(data) else Kind.DATA
            self._connection.send(kind, 0, self._message_id, data[start : start + size])

    def sleep(self, seconds: float) -> None:
        while not self.clearing.is_set():
            self._connection.link.sleep(min(seconds, 0.02))
            if (seconds := seconds - 0.02) <= 0:
                return
        raise Cleared

    def drop(self) -> None:
        raise Closed

    def close(self) -> None:
        self._connection.link.close()

    def has_input(self) -> bool:
        return self._connection.link.has_input()


class Hislip:
    """Pairs up each client's two connections. Locks are granted, but not enforced."""

    def __init__(self, instrument: Any) -> None:
        self._instrument = instrument
        self._sessions: dict[int, HislipSession] = {}
        self._numbers = itertools.count(1)

    def serve(self, link: ClientLink) -> None:
        connection = HislipConnection(link)
        first = connection.receive()
        if first.kind == Kind.INITIALIZE:
            self._serve_messages(connection, first)
        elif first.kind == Kind.ASYNC_INITIALIZE and first.parameter in self._sessions:
            session = self._sessions[first.parameter]
            connection.acknowledge(first, parameter=int.from_bytes(b"vb"))
            while True:
                self._control(connection, session, connection.receive())
        else:
            connection.send(Kind.FATAL_ERROR, _INVALID_INITIALIZATION)

    def _serve_messages(self, connection: HislipConnection, first: Message) -> None:
        number = next(self._numbers) % 2**16
        self._sessions[number] = session = HislipSession(connection, self._instrument)
        try:
            connection.acknowledge(first, parameter=_VERSION << 16 | number)
            while True:
                with contextlib.suppress(Cleared):
                    self._instrument.serve(session)
        finally:
            del self._sessions[number]

    def _control(
        self, connection: HislipConnection, session: HislipSession, message: Message
    ) -> None:
        match message.kind:
            case Kind.MESSAGE_SIZE:
                session.largest_payload = max(int.from_bytes(message.payload) - _HEADER.size, 1)
                connection.send(message.kind + 1, payload=_LARGEST_MESSAGE.to_bytes(8))
            case Kind.CLEAR:
                session.clearing.set()
                connection.send(Kind.CLEAR_ACKNOWLEDGE)
            case Kind.STATUS:
                session.reply_unread &= not message.control & 1
                with self._instrument.lock:
                    status = self._instrument.status_byte()
                connection.acknowledge(message, status | _MESSAGE_AVAILABLE * session.reply_unread)
            case Kind.LOCK:
                connection.acknowledge(message, control=1)
            case Kind.REMOTE_LOCAL | Kind.LOCK_INFO:
                connection.acknowledge(message)
            case _:
                connection.send(Kind.ERROR, _UNRECOGNIZED_TYPE)
