"""The binary protocol of the NanoVNA V2 (S-A-A-2), its Plus models and the LiteVNA.

It follows `main2.cpp` and `command_parser.cpp` of nanovna-v2/NanoVNA2-firmware. There is no
echo, acknowledgement or error reply; numbers are little-endian.
"""

import enum
import struct
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...network import InstrumentError
from ...network._internal import describe_frequencies
from ...network._support.arrays import ComplexArray, RealArray
from .._driver import Driver
from .._errors import (
    BadReplyError,
    NoAnswerError,
    RefusedError,
    WrongInstrumentError,
    excerpt,
    twice,
)
from .._transport.link import Link
from .._types import Capabilities, Identity, Readback, Scan, Setup
from .v2_records import RECORD_SIZE, RecordReader

# Enough no-ops to complete any command that was cut short.
RESET = bytes(16)
INDICATION = b"2"

_MOST_RECORDS = 255
_NOMINAL_RECORD_SECONDS = 0.0125
# A request cannot be aborted, and the panel's averaging can make a record 40 times slower. This
# table gives the number of records per request, by the seconds per record.
_REQUEST_SIZES = ((0.025, _MOST_RECORDS), (0.1, 16), (np.inf, 2))
_FIRST_REQUEST_SIZE = 4
_RETUNING_SECONDS = 0.25
_FIRST_HARDWARE_WITHOUT_LEAKAGE_TERM = 4
_LOWEST_FREQUENCY = 50e3
_HIGH_BAND = 140_000_001.0
_HIGH_BAND_RESOLUTION = 12.5e3
_RAW_DATA, _LEAVE_USB_MODE = 0, 2
_STREAM_BYTES = 16
_BOOTLOADER = 0xFF
_NO_GRID = (0, 0, 0)


class _Opcode(enum.IntEnum):
    INDICATE = 0x0D
    READ = 0x10
    READ_4 = 0x12
    READ_FIFO = 0x18
    WRITE = 0x20


class _Register(enum.IntEnum):
    START = 0x00
    STEP = 0x10
    POINTS = 0x20
    VALUES_PER_POINT = 0x22
    DATA_MODE = 0x26
    FIFO = 0x30
    CHIP_ID = 0xD0
    VARIANT = 0xF0
    FIRMWARE_MINOR = 0xF4


@dataclass(frozen=True)
class _Model:
    name: str
    top: float
    max_points: int


_LITE = _Model("LiteVNA", 6.3e9, 65535)
_BY_HARDWARE = {
    2: _Model("NanoVNA V2", 3e9, 1024),
    3: _Model("NanoVNA V2 Plus", 3e9, 1024),
    4: _Model("NanoVNA V2 Plus4", 4.4e9, 65535),
}


class V2Driver(Driver):
    """The device sweeps continuously into a queue. We empty it, then collect each point once."""

    min_points = 1
    whole_hertz = True

    def __init__(self, link: Link) -> None:
        super().__init__(link)
        self._model: _Model | None = None
        self._spoils_first_point = False
        self._receivers: list[int] = []
        self._grid = _NO_GRID
        self._subtracts_leakage = True
        self._records = RecordReader(published_firmware=True)
        self._record_seconds: float | None = None

    def identify(self) -> Identity:
        if self._model:
            self.resync()
        reply = self._read(_Opcode.READ, range(_Register.VARIANT, _Register.FIRMWARE_MINOR + 1))
        variant, protocol, hardware, major, minor = reply
        if (variant, protocol) != (2, 1):
            raise BadReplyError(f"{excerpt(reply)} is not the identity of a NanoVNA V2")
        if major == _BOOTLOADER:
            raise WrongInstrumentError(
                "this NanoVNA V2 is in its bootloader; switch it off, then on without pressing a "
                "button"
            )
        # An unknown revision gets the limits that every model has.
        model = _BY_HARDWARE.get(hardware, _BY_HARDWARE[2])
        if (hardware, major) == (2, 2):
            model = _LITE
        if self._model is None:
            self._model, self._spoils_first_point = model, (major, minor) <= (1, 1)
            self._subtracts_leakage = hardware < _FIRST_HARDWARE_WITHOUT_LEAKAGE_TERM
            self._records = RecordReader(
                published_firmware=self._subtracts_leakage and model is not _LITE
            )
        # Old firmware leaves these registers at zero.
        chip = self._read(_Opcode.READ_4, range(_Register.CHIP_ID, _Register.CHIP_ID + 12, 4))
        return Identity("", model.name, chip.hex().upper() if any(chip) else "", f"{major}.{minor}")

    def describe(self) -> Capabilities:
        model = self._model or _BY_HARDWARE[2]
        return Capabilities(
            min_frequency=_LOWEST_FREQUENCY,
            max_frequency=model.top,
            max_points=model.max_points - self._spoils_first_point,
            one_path=True,
            power_unit="level",
            band_edges=() if model is _LITE else (_HIGH_BAND,),
        )

    def resync(self) -> bool:
        """A read of the queue cannot be aborted, so its records are discarded until they stop."""
        self.link.write(RESET + bytes([_Opcode.INDICATE]))
        heard = self._await_bytes()
        while (more := self.link.read_available()) or not heard.endswith(INDICATION):
            heard += more or self._await_bytes()
            if len(heard) > 2 * _MOST_RECORDS * RECORD_SIZE:
                raise BadReplyError("cannot synchronise with the instrument again")
        # A record can end with the same byte as the indication, so check again when the line is
        # quiet.
        self.link.write(bytes([_Opcode.READ, _Register.VARIANT, _Opcode.INDICATE]))
        if self.link.read(2) != b"\x02" + INDICATION:
            raise BadReplyError("cannot synchronise with the instrument again")
        return True

    def prepare(self, setup: Setup) -> Readback:
        self._receivers = [receiver for receiver, _ in setup.paths]
        self._grid = _NO_GRID
        return Readback()

    def measure(self, scan: Scan) -> tuple[RealArray, ComplexArray]:
        start, points = round(scan.start), scan.points
        step = (round(scan.stop) - start) // max(points - 1, 1)
        if step == 0:
            ratios = self._dwell(start, points)
        elif not self._spoils_first_point:
            ratios = self._collect(start, step, points)
        elif start - step >= _LOWEST_FREQUENCY:
            ratios = self._collect(start - step, step, points + 1, skip_first=True)[1:]
        else:
            ratios = self._collect(start, step, points, skip_first=True)
        # Old firmware corrupts the first point. It is also lost if the queue is emptied just after
        # it.
        if np.isnan(ratios[0]).any():
            ratios[0] = self._dwell(start, 1)[0]
        values = ratios[:, [receiver - 1 for receiver in self._receivers]]
        f = start + step * np.arange(points, dtype=float)
        for receiver, column in zip(self._receivers, values.T, strict=True):
            if (clipped := np.isinf(column)).any():
                raise RefusedError(
                    f"S{receiver}1 overflows {describe_frequencies(f, clipped)}: this instrument "
                    "cannot send a raw ratio above 2, which is +6 dB; add an attenuator"
                )
        return f, values

    def restore(self) -> None:
        self.link.write(_write(_Register.DATA_MODE, _LEAVE_USB_MODE) + bytes([_Opcode.INDICATE]))
        reply = self.link.read(1)
        # Some older firmware interprets that command as a request to stream raw samples.
        if self._spoils_first_point and len(self.link.read_available()) > _STREAM_BYTES:
            self.link.write(_write(_Register.DATA_MODE, _RAW_DATA))
            # This kind of error is not retried, as that would start the stream again.
            raise InstrumentError("its firmware cannot leave USB mode; switch it off and on")
        if reply != INDICATION:
            raise BadReplyError("the instrument did not confirm leaving USB mode")

    def seconds_per_point(self) -> float:
        return self._record_seconds or _NOMINAL_RECORD_SECONDS

    def tolerance(self, scan: Scan) -> float:
        # The step is rounded down to whole hertz.
        return scan.points

    def doubts(self, f: RealArray) -> tuple[str, ...]:
        steps = np.diff(np.unique(f[f >= _HIGH_BAND]))
        if self._model is _LITE or not steps.size or steps.min() >= _HIGH_BAND_RESOLUTION:
            return ()
        return (
            "above 140 MHz this instrument tunes in steps of 10 to 12.5 kHz, so points that are "
            "closer together were measured at the same frequency",
        )

    def _read(self, opcode: _Opcode, registers: range) -> bytes:
        def ask() -> bytes:
            self.link.write(b"".join(bytes([opcode, register]) for register in registers))
            return self.link.read(len(registers) * registers.step)

        return twice("reading a register", ask)

    def _dwell(self, hertz: int, count: int) -> ComplexArray:
        """S11 and S21 at one frequency, in order of time."""
        points = count + self._spoils_first_point
        indices, ratios = self._fetch(self._restart(hertz, 0, points), points)
        return ratios[indices > 0][:count] if self._spoils_first_point else ratios

    def _collect(
        self, start: int, step: int, points: int, *, skip_first: bool = False
    ) -> ComplexArray:
        """S11 and S21 at each point of a grid. The first point is NaN if it is to be redone.

        From a grid's second sweep on, older hardware smooths a term that it subtracts from S11.
        Only first sweeps are comparable, so on that hardware every scan begins with a new grid.
        """
        renew = self._subtracts_leakage
        keep_grid = self._grid == (start, step, points) and not renew
        request = _write(_Register.FIFO, 0) if keep_grid else self._restart(start, step, points)
        indices, ratios = self._fetch(request, points)
        if renew and (wrapped := np.flatnonzero(np.diff(indices) <= 0)).size:
            indices, ratios = indices[: wrapped[0] + 1], ratios[: wrapped[0] + 1]
        values = np.full((points, 2), np.nan, complex)
        values[indices] = ratios
        missing = np.isnan(values[:, 0])
        missing[0] &= not (renew or skip_first)
        # A full queue drops records. We measure them again, or wait for the next sweep.
        budget = 3 * points + _MOST_RECORDS
        while missing.any():
            if budget <= 0:
                raise BadReplyError(f"{missing.sum()} of {points} points were never received")
            count = int(np.flatnonzero(missing)[-1] + 1 if renew else missing.sum())
            indices, ratios = self._fetch(self._restart(*self._grid) if renew else b"", count)
            new = missing[indices]
            values[indices[new]], missing[indices] = ratios[new], False
            renew, budget = False, budget - count
        if skip_first:
            values[0] = np.nan
        return values

    def _restart(self, start: int, step: int, points: int) -> bytes:
        """The request that begins a sweep of this grid."""
        self._grid = (start, step, points)
        # An unfinished command would absorb the next write, and records do not show their
        # frequency. The queue is emptied last, because a new grid leaves the old records in it.
        return (
            RESET
            + _write(_Register.DATA_MODE, _RAW_DATA)
            + _write(_Register.START, start, 8)
            + _write(_Register.STEP, step, 8)
            + _write(_Register.POINTS, points, 2)
            + _write(_Register.VALUES_PER_POINT, 1, 2)
            + _write(_Register.FIFO, 0)
        )

    def _fetch(self, request: bytes, count: int) -> tuple[NDArray[np.intp], ComplexArray]:
        """Send `request`, then read this many records, in parts that suit their rate."""
        size = self._request_records(count, after=request)
        # These times are also in a transcript, so its replay makes the same requests.
        began, parts, fetched = self.link.last_event_time, [], 0
        while True:
            parts.append(self._records.decode(self._receive(size * RECORD_SIZE), self._grid[2]))
            fetched += size
            self._record_seconds = max(round(self.link.last_event_time - began, 3) / fetched, 1e-6)
            if fetched == count:
                break
            size = self._request_records(count - fetched)
        indices, ratios = zip(*parts, strict=True)
        return np.concatenate(indices), np.concatenate(ratios)

    def _request_records(self, missing: int, after: bytes = b"") -> int:
        """Ask for the next part of the missing records, and return its size."""
        size = min(missing, self._request_size())
        self.link.write(after + bytes([_Opcode.READ_FIFO, _Register.FIFO, size]))
        return size

    def _request_size(self) -> int:
        if self._record_seconds is None:
            return _FIRST_REQUEST_SIZE
        return next(size for seconds, size in _REQUEST_SIZES if self._record_seconds < seconds)

    def _receive(self, count: int) -> bytes:
        data = self._await_bytes()
        try:
            while len(data) < count:
                data += self._await_bytes()
        except NoAnswerError as silence:
            raise BadReplyError("the stream of records stopped early") from silence
        if len(data) > count:
            raise BadReplyError("received more records than were requested")
        return data

    def _await_bytes(self) -> bytes:
        """The next bytes. Records arrive as they are measured, so each has its own deadline."""
        self.link.allow(_RETUNING_SECONDS + self.patience(1))
        try:
            return self.link.read_some()
        finally:
            self.link.allow(0)


def _write(register: _Register, value: int, size: int = 1) -> bytes:
    opcode = _Opcode.WRITE + size.bit_length() - 1
    return struct.pack("BB", opcode, register) + value.to_bytes(size, "little")
