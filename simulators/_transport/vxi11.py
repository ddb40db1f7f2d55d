"""The core channel of VXI-11, on a port of its own: no portmapper, abort channel or interrupts."""

import contextlib
import math
import struct
import time
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

from .link import Cleared, ClientLink, Closed
from .session import MessageSession

_PROGRAM = 0x0607AF
_LAST_FRAGMENT = 1 << 31
_LARGEST_TRANSFER = 1 << 16
_CALL = struct.Struct("!6I")
_NOT_SUPPORTED, _TIMED_OUT = 8, 15
_END_FLAG, _TERMINATOR_FLAG = 8, 128
_COUNT_REACHED, _TERMINATOR_SEEN, _END_SEEN = 1, 2, 4
_MESSAGE_AVAILABLE = 16


class _Procedure(IntEnum):
    CREATE_LINK = 10
    WRITE = 11
    READ = 12
    READ_STATUS = 13
    TRIGGER = 14
    CLEAR = 15
    REMOTE = 16
    LOCAL = 17
    LOCK = 18
    UNLOCK = 19
    DESTROY_LINK = 23


@dataclass(frozen=True)
class _Read:
    """A client's request for bytes, which waits for them until its deadline."""

    call: int
    size: int
    deadline: float
    terminator: int | None


class _Vxi11Session(MessageSession):
    """A client as the instrument sees it. Its calls are answered whenever the instrument waits."""

    def __init__(self, link: ClientLink, instrument: Any) -> None:
        super().__init__(link, instrument)
        self._read: _Read | None = None

    def drop(self) -> None:
        raise Closed

    def _service_client(self, until: float, *, idle: bool) -> None:
        if self._read:
            self._answer_read(self._read, idle)
        if len(self._received) >= 4:
            size = int.from_bytes(self._received[:4]) - _LAST_FRAGMENT
            if not _CALL.size <= size <= 2 * _LARGEST_TRANSFER:
                raise Closed
            if len(self._received) >= 4 + size:
                record, self._received = self._received[4 : 4 + size], self._received[4 + size :]
                try:
                    return self._run(bytes(record))
                except struct.error as error:
                    raise Closed from error
        wait = min(until, self._read.deadline if self._read else math.inf) - time.monotonic()
        self._received += self._link.read(None if wait == math.inf else max(wait, 0))
        return None

    def _run(self, record: bytes) -> None:
        call, _, _, program, _, procedure = _CALL.unpack_from(record)
        if program != _PROGRAM:
            raise Closed
        arguments = record[_CALL.size :]
        for _ in ("credentials", "verifier"):
            arguments = arguments[8 + (int.from_bytes(arguments[4:8]) + 3) // 4 * 4 :]
        match procedure:
            case _Procedure.CREATE_LINK:
                self._reply(call, 0, 1, 0, _LARGEST_TRANSFER)
            case _Procedure.WRITE:
                flags, size = struct.unpack_from("!II", arguments, 12)
                data = arguments[20 : 20 + size]
                if flags & _END_FLAG and not data.endswith(b"\n"):
                    data += b"\n"
                self._input += data
                self._reply(call, 0, size)
            case _Procedure.READ:
                _, size, milliseconds, _, flags, character = struct.unpack_from("!6I", arguments)
                terminator = character % 256 if flags & _TERMINATOR_FLAG else None
                self._read = _Read(call, size, time.monotonic() + milliseconds / 1000, terminator)
            case _Procedure.READ_STATUS:
                with self._instrument.lock:
                    status = self._instrument.status_byte()
                self._reply(call, 0, status | _MESSAGE_AVAILABLE * bool(self._output))
            case _Procedure.TRIGGER:
                self._input += b"*TRG\n"
                self._reply(call, 0)
            case _Procedure.CLEAR:
                self._input, self._output = bytearray(), bytearray()
                self._reply(call, 0)
                raise Cleared
            case _Procedure.LOCAL:
                self._instrument.surroundings.commands.append("device_local")
                self._reply(call, 0)
            case _:
                self._reply(call, 0 if procedure in list(_Procedure) else _NOT_SUPPORTED)

    def _answer_read(self, read: _Read, idle: bool) -> None:
        data = self._output[: min(read.size, _LARGEST_TRANSFER)]
        reason = 0
        if read.terminator is not None and read.terminator in data:
            data, reason = data[: data.index(read.terminator) + 1], _TERMINATOR_SEEN
        if data and self._output_ends and len(data) == len(self._output):
            reason |= _END_SEEN
        reason |= _COUNT_REACHED * (len(data) == read.size)
        ready = reason or len(data) == _LARGEST_TRANSFER
        if not ready and time.monotonic() < read.deadline:
            return
        if idle and not (ready or data):
            self._instrument.nothing_to_read()
        self._read = None
        del self._output[: len(data)]
        self._reply(read.call, 0 if ready else _TIMED_OUT, reason, len(data), data=bytes(data))

    def _reply(self, call: int, *words: int, data: bytes = b"") -> None:
        # A reply, accepted, without a verifier, and successful.
        record = struct.pack(f"!{6 + len(words)}I", call, 1, 0, 0, 0, 0, *words)
        record += data + bytes(-len(data) % 4)
        self._link.write((_LAST_FRAGMENT + len(record)).to_bytes(4) + record)


class Vxi11:
    """Each connection holds one link. Locks are granted, but not enforced."""

    def __init__(self, instrument: Any) -> None:
        self._instrument = instrument

    def serve(self, link: ClientLink) -> None:
        session = _Vxi11Session(link, self._instrument)
        while True:
            with contextlib.suppress(Cleared):
                self._instrument.serve(session)
