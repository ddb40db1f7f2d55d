"""The binary protocol of the NanoVNA V2 and the LiteVNA: registers, and a FIFO of records."""

import hashlib
import time
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...network._support.arrays import ComplexArray, RealArray
from .._base import Emulator, Surroundings, Unit
from .._physics.bench import changed_at, read
from .._physics.devices import delayed
from .._physics.onboard_processing import user_corrected
from .._physics.reading import ReceiverReading
from .._transport.link import ClientLink

_INDICATE, _READ, _READ_FIFO, _WRITE, _WRITE_FIFO = 0x0D, 0x10, 0x18, 0x20, 0x28
_START, _STEP, _POINTS, _VALUES, _MODE, _FIFO = 0x00, 0x10, 0x20, 0x22, 0x26, 0x30
_AVERAGING, _POWER, _BATTERY, _SERIAL, _SCREENSHOT, _VERSION = 0x40, 0x42, 0x5C, 0xD0, 0xEE, 0xF0
_NORMAL, _SAMPLES, _LEAVE, _CALIBRATED = range(4)
_RECORD = np.dtype([("waves", "<i4", 6), ("index", "<u2"), ("reserved", "u1", 5), ("check", "u1")])
_FIFO_BYTES = 127 * _RECORD.itemsize
_FULL_SCALE = 2**30
_BANDWIDTH = 1e3
_STREAMING_INTERVAL = 0.02
# The size of the internal reflection, its delay and how slowly it recovers are assumptions.
_LEAKAGE, _LEAKAGE_DELAY, _KEPT_PER_SWEEP = 0.1, 0.4e-9, 0.97
_SMOOTHING_PASSES = 16


@dataclass(frozen=True, kw_only=True)
class V2Unit(Unit):
    """One product with the binary protocol.

    Attributes:
        revision: the hardware revision, in register F2.
        rate: records per second.
        lite: it can send calibrated data, and forgets the sweep when it leaves USB mode.
        early: its first S21 is bad, and it takes no FIFO count of 0.
        stays_in_usb_mode: any data mode but the normal one starts the stream of samples.
        smooths_leakage: from a grid's second sweep on, the internal reflection that it subtracts
            from S11 is smoothed across the points. A bench without error boxes has none.
    """

    one_path: bool = True
    revision: int
    rate: float
    lite: bool = False
    early: bool = False
    stays_in_usb_mode: bool = False
    smooths_leakage: bool = False


class V2(Emulator):
    """A V2. It sweeps continuously into a FIFO, which drops new records while it is full."""

    serial_port = True
    immune_to = ("unterminated", "lagging-done")
    unit: V2Unit

    def __init__(self, unit: V2Unit, surroundings: Surroundings) -> None:
        super().__init__(unit, surroundings)
        self._registers = bytearray(256 + 8)
        version = [2, 1, unit.revision, *map(int, unit.firmware.split("."))]
        self._registers[_VERSION : _VERSION + 5] = version
        self._registers[_SERIAL : _SERIAL + 12] = hashlib.sha256(unit.serial.encode()).digest()[:12]
        self._registers[_BATTERY : _BATTERY + 2] = (4105 * unit.lite).to_bytes(2, "little")
        self._registers[_AVERAGING], self._registers[_POWER] = 1, 3
        self._usb_mode = False
        self._mode = _CALIBRATED if unit.lite else _NORMAL
        self._input = self._fifo = b""
        self._caught_up = time.monotonic()
        self._last: ReceiverReading | None = None
        self._restart()

    def state(self) -> dict[str, Any]:
        return {
            "usb mode": self._usb_mode,
            "averaging": self._registers[_AVERAGING],
            "power": self._registers[_POWER],
        }

    def leave_odd_settings(self) -> None:
        self._registers[_VALUES], self._registers[_POWER] = 5, 1
        self._input = bytes([_WRITE + 3])

    def pause(self) -> None:
        self._usb_mode = True

    def serve(self, link: ClientLink) -> None:
        while True:
            received = link.read(_STREAMING_INTERVAL if self._mode == _SAMPLES else None)
            if not received:
                link.write(bytes(range(256)))
            self._input += received
            while self._input and len(self._input) >= (size := _length(self._input)):
                command, self._input = self._input[:size], self._input[size:]
                if command != b"\0":
                    self.surroundings.commands.append(command.hex(" "))
                self._run(command, link)

    def write(self, address: int, value: bytes) -> None:
        sweep_register = address in (_START, _STEP, _POINTS, _VALUES)
        self._catch_up(time_has_passed=sweep_register)
        self._registers[address : address + len(value)] = value
        if address in (_AVERAGING, _POWER, _SCREENSHOT):
            return
        self._usb_mode = True
        if sweep_register:
            self._restart(by_registers=True)
        elif address == _FIFO:
            self._fifo = b""
            self._position += not self.timed
        elif address == _MODE:
            self._set_mode(value[0])

    def _run(self, command: bytes, link: ClientLink) -> None:
        opcode, send = command[0], self.surroundings.faults.send
        if opcode == _INDICATE:
            send(link, b"2")
        elif _READ <= opcode < _READ + 4:
            send(link, bytes(self._registers[command[1] :][: 2 ** (opcode - _READ)]))
        elif opcode == _READ_FIFO and command[1] == _FIFO:
            whole_sweep = 0 if self.unit.early else self._register(_POINTS, 2)
            self._send_records(link, command[2] or whole_sweep)
        elif _WRITE <= opcode < _WRITE + 4:
            with self.lock:
                self.write(command[1], command[2:])
            if command[1] == _SCREENSHOT:
                send(link, np.array([320, 240], "<u2").tobytes() + b"\x10" + bytes(320 * 240 * 2))

    def _set_mode(self, mode: int) -> None:
        if mode and self.unit.stays_in_usb_mode:
            self._mode = _SAMPLES
        elif mode == _LEAVE:
            self._usb_mode, self._mode = False, _NORMAL
            if self.unit.lite:
                self._registers[: _VALUES + 2] = bytes(_VALUES + 2)
            self._restart()
        elif mode in (_NORMAL, _SAMPLES) or (mode == _CALIBRATED and self.unit.lite):
            self._mode = mode

    def _register(self, address: int, size: int) -> int:
        return int.from_bytes(self._registers[address : address + size], "little")

    def _restart(self, *, by_registers: bool = False) -> None:
        """Start the sweep that the host has set, or else the front panel's."""
        self._f, self._repeats, self._position = np.linspace(100e6, 900e6, 101), 1, 0
        if by_registers:
            points = min(max(self._register(_POINTS, 2), 1), self.unit.max_points)
            steps = float(self._register(_STEP, 8)) * np.arange(points)
            self._f = (self._register(_START, 8) + steps).astype(float)
            self._repeats = max(self._register(_VALUES, 2), 1)
        self._last = None

    def _send_records(self, link: ClientLink, count: int) -> None:
        self._usb_mode = True
        missing = count * _RECORD.itemsize
        while missing:
            with self.lock:
                self._catch_up()
                if not self.timed:
                    self._fifo += self._records((missing - len(self._fifo)) // _RECORD.itemsize)
                ready, self._fifo = self._fifo[:missing], self._fifo[missing:]
            if ready:
                self.surroundings.faults.send(link, ready, data=True)
            missing -= len(ready)
            if missing:
                link.sleep(self._caught_up + 1 / self.unit.rate - time.monotonic())

    def _catch_up(self, *, time_has_passed: bool = False) -> None:
        """Put into the FIFO what has been measured meanwhile.

        An instant sweep has no clock. Its FIFO fills whenever the device or the sweep is about to
        change, which is the worst case for a host that does not clear it.
        """
        now, changed = time.monotonic(), changed_at(self.bench) > self._caught_up
        room = (_FIFO_BYTES - len(self._fifo)) // _RECORD.itemsize
        if self.timed:
            due = int((now - self._caught_up) * self.unit.rate)
            self._caught_up += due / self.unit.rate
        else:
            due, self._caught_up = room * (changed or time_has_passed), now
        # The FIFO keeps the oldest records, which are of the device that was connected then.
        stale = changed and (due > room or not self.timed)
        self._fifo += self._records(min(due, room), self._last if stale else None)
        self._position += max(due - room, 0)

    def _records(self, count: int, reading: ReceiverReading | None = None) -> bytes:
        if count <= 0:
            return b""
        fresh = read(self.bench, self._f, _BANDWIDTH)
        self._last = reading = reading or fresh
        sweeps, index = divmod((self._position + np.arange(count)) // self._repeats, len(self._f))
        self._position += count
        picked = reading.at(index, fresh.seed)
        s11, s21 = picked.outgoing(1, 1), picked.outgoing(2, 1)
        if self.unit.smooths_leakage and self.bench.error_boxes and sweeps.any():
            s11 = s11 + _lost_in_smoothing(self._f)[index] * (sweeps > 0) * _KEPT_PER_SWEEP**sweeps
        if self._mode == _CALIBRATED:
            s11, s21 = user_corrected(picked.f, s11, True), user_corrected(picked.f, s21, False)
        if self.unit.early:
            s21 = np.where(index == 0, 0.5j * s21, s21)
        waves = np.stack([np.ones(count), s11, s21], axis=1).astype(np.complex64)
        scaled = waves.view(np.float32).astype(float) * _FULL_SCALE
        return encode(np.clip(scaled, -(2**31), 2**31 - 1), index)


class Bootloader(V2):
    """A V2 started with a button held. Writing to it would change its flash memory."""

    immune_to = (*V2.immune_to, "odd-settings", "paused")

    def write(self, address: int, value: bytes) -> None:
        self.surroundings.rejected.append(f"a write to register {address:02x}: in the bootloader")

    def _send_records(self, link: ClientLink, count: int) -> None:
        self.surroundings.rejected.append("a read of the FIFO: in the bootloader")


def encode(waves: Any, index: Any) -> bytes:
    """Records of the forward, reflected and transmitted wave, each as Re and Im."""
    records = np.zeros(len(index), _RECORD)
    records["waves"], records["index"] = waves, index
    check = np.full(len(index), 0x46, np.uint8)
    for byte in records.view(np.uint8).reshape(len(index), -1).T[:-1]:
        check = check ^ (check << 1 | 1) ^ byte
    records["check"] = check
    return records.tobytes()


def _lost_in_smoothing(f: RealArray) -> ComplexArray:
    """The part of the internal reflection that is no longer subtracted once it is smoothed."""
    smooth = leakage = _LEAKAGE * delayed(f, _LEAKAGE_DELAY)
    for _ in range(_SMOOTHING_PASSES):
        smooth = np.convolve(np.pad(smooth, 1, mode="edge"), [0.25, 0.5, 0.25], mode="valid")
    return leakage - smooth


def _length(command: bytes) -> int:
    """The length of this command in bytes, as far as the received bytes show it."""
    opcode = command[0]
    if opcode == _WRITE_FIFO:
        return 3 + sum(command[2:3])
    if _WRITE <= opcode < _WRITE + 4:
        return 2 + 2 ** (opcode - _WRITE)
    return 3 if opcode == _READ_FIFO else 2 if _READ <= opcode < _READ + 4 else 1
