"""A Prologix or AR488 GPIB adapter, with one instrument on its bus."""

import contextlib
import math
import re
import time
from dataclasses import dataclass
from typing import Any

from .link import Cleared, ClientLink
from .session import MessageSession

GPIB_ADDRESS = 16

_LINE = re.compile(rb"((?:\x1b.|[^\x1b\r\n])*+)[\r\n]", re.DOTALL)
_TERMINATORS = (b"\r\n", b"\r", b"\n", b"")
_MESSAGE_AVAILABLE = 16
_RANGES = {
    "addr": (0, 30),
    "auto": (0, 1),
    "eoi": (0, 1),
    "eos": (0, 3),
    "eot_char": (0, 255),
    "eot_enable": (0, 1),
    "mode": (0, 1),
}


@dataclass(frozen=True)
class AdapterModel:
    """The differences between makes of adapter.

    Attributes:
        special: The characters removed from a line of data: escapes, and on a Prologix also each
            unescaped `+`.
        piece: A long line is forwarded in pieces of this size, each as a separate message.
        boot_seconds: An Arduino restarts when its port is opened, and ignores input meanwhile.
    """

    version: str
    longest_timeout_ms: int
    special: re.Pattern[bytes]
    saves_changes: bool = False
    piece: int | None = None
    boot_seconds: float = 0.0


ADAPTERS = {
    "prologix": AdapterModel(
        "Prologix GPIB-ETHERNET Controller version 01.06.06.00",
        3000,
        re.compile(rb"\x1b(.)|\+", re.DOTALL),
        saves_changes=True,
    ),
    "ar488": AdapterModel(
        "AR488 GPIB controller, ver. 0.53.04, 13/04/2025",
        32000,
        re.compile(rb"\x1b(.)", re.DOTALL),
        piece=128,
        boot_seconds=1.6,
    ),
}


class GpibAdapter:
    """The adapter's settings, kept between connections. They start as another user left them."""

    def __init__(self, model: AdapterModel, instrument: Any) -> None:
        self.model = model
        self.instrument = instrument
        self.settings = dict.fromkeys(_RANGES, 0) | {"addr": 5, "auto": 1, "mode": 1}
        self.settings |= {"read_tmo_ms": 500, "savecfg": int(model.saves_changes)}
        self.ranges = _RANGES | {"read_tmo_ms": (1, model.longest_timeout_ms), "savecfg": (0, 1)}

    def serve(self, link: ClientLink) -> None:
        bus = _Bus(link, self)
        while True:
            with contextlib.suppress(Cleared):
                self.instrument.serve(bus)


class _Bus(MessageSession):
    """The bus as the instrument sees it. The adapter works whenever the instrument waits."""

    def __init__(self, link: ClientLink, adapter: GpibAdapter) -> None:
        super().__init__(link, adapter.instrument)
        self._adapter, self._settings = adapter, adapter.settings
        self._awake_at = time.monotonic() + self._instrument.duration(adapter.model.boot_seconds)
        # A read, or a write that the instrument does not accept, blocks the adapter until this
        # time.
        self._gives_up_at = math.inf
        self._unsent = b""
        self._reading = self._until_eoi = False

    def drop(self) -> None:
        self._link.drop()
        raise Cleared

    @property
    def _addressed(self) -> bool:
        return self._settings["mode"] == 1 and self._settings["addr"] == GPIB_ADDRESS

    def _service_client(self, until: float, *, idle: bool) -> None:
        if self._unsent:
            self._continue_writing(idle)
            if self._input and idle:
                return
        elif self._reading:
            self._continue_reading()
        if time.monotonic() >= self._gives_up_at:
            # Neither time-out is reported to the host.
            self._unsent, self._reading, self._gives_up_at = b"", False, math.inf
        if not (self._unsent or self._reading) and (line := _LINE.match(self._received)):
            content = bytes(line[1])
            self._received = self._received[line.end() :]
            if content.startswith(b"++"):
                self._run_command(content[2:].decode("latin-1").lower().split(), idle)
            elif content:
                self._forward(content, idle)
            return
        wait = min(until, self._gives_up_at) - time.monotonic()
        data = self._link.read(None if wait == math.inf else max(wait, 0))
        if time.monotonic() >= self._awake_at:
            self._received += data

    def _forward(self, line: bytes, idle: bool) -> None:
        if not self._addressed:
            return
        data = self._adapter.model.special.sub(lambda found: found[1] or b"", line)
        size = self._adapter.model.piece or max(len(data), 1)
        for start in range(0, len(data), size):
            piece = data[start : start + size] + _TERMINATORS[self._settings["eos"]]
            # The instruments treat EOI as a line feed.
            if self._settings["eoi"] and not piece.endswith(b"\n"):
                piece += b"\n"
            self._unsent += piece
        self._reading, self._until_eoi = bool(self._settings["auto"]), True
        self._start_waiting()
        self._continue_writing(idle)

    def _continue_writing(self, idle: bool) -> None:
        room = len(self._unsent)
        if not idle and self._instrument.input_buffer is not None:
            room = max(self._instrument.input_buffer - len(self._input), 0)
        self._input += self._unsent[:room]
        self._unsent = self._unsent[room:]
        if not (self._unsent or self._reading):
            self._gives_up_at = math.inf

    def _continue_reading(self) -> None:
        if not (self._output and self._addressed):
            return
        data, self._output = bytes(self._output), bytearray()
        if self._output_ends and self._settings["eot_enable"]:
            data += bytes([self._settings["eot_char"]])
        self._link.write(data)
        self._start_waiting()
        if self._output_ends and self._until_eoi:
            self._reading, self._gives_up_at = False, math.inf

    def _start_waiting(self) -> None:
        self._gives_up_at = time.monotonic() + self._settings["read_tmo_ms"] / 1000

    def _run_command(self, words: list[str], idle: bool) -> None:
        name, *arguments = words or [""]
        if name == "savecfg" and not self._adapter.model.saves_changes:
            self._reject(words, "it writes the AR488's EEPROM")
        elif name in self._settings:
            self._set_or_query(name, arguments)
        elif name == "ver":
            self._say(self._adapter.model.version)
        elif name == "read":
            self._reading, self._until_eoi = True, bool(arguments)
            self._start_waiting()
            if idle and self._addressed and not self._output:
                self._instrument.nothing_to_read()
        elif name not in ("spoll", "clr", "loc", "ifc", "llo"):
            self._reject(words, "unknown to the adapter")
            self._say("Unrecognized command")
        elif self._addressed:
            self._command_instrument(name)

    def _set_or_query(self, name: str, arguments: list[str]) -> None:
        low, high = self._adapter.ranges[name]
        if not arguments:
            self._say(self._settings[name])
        elif re.fullmatch(r"[0-9]{1,5}", arguments[0]) and low <= int(arguments[0]) <= high:
            self._settings[name] = int(arguments[0])
        else:
            self._reject([name, *arguments], f"not from {low} to {high}")

    def _command_instrument(self, name: str) -> None:
        if name == "spoll":
            with self._instrument.lock:
                status = self._instrument.status_byte()
            self._say(status | _MESSAGE_AVAILABLE * bool(self._output))
        elif name == "loc":
            self._instrument.surroundings.commands.append("device_local")
        elif name == "clr":
            self._input, self._output = bytearray(), bytearray()
            raise Cleared

    def _say(self, reply: object) -> None:
        self._link.write(f"{reply}\r\n".encode())

    def _reject(self, words: list[str], reason: str) -> None:
        self._instrument.surroundings.rejected.append(f"++{' '.join(words)}: {reason}")
