"""The commands that all NanoVNAs with a text shell share."""

import time
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from ...network._support.arrays import ComplexArray, RealArray
from .._base import Surroundings
from .._physics.bench import changed_at, read
from .._physics.onboard_processing import advanced, user_corrected
from .console import Command, Output, Refusal, Shell, ShellUnit, integer, lines, real

OUT_FREQUENCY, OUT_S11, OUT_S21 = 0x01, 0x02, 0x04
NO_CALIBRATION, NO_DELAY, NO_OFFSET, BINARY = 0x08, 0x10, 0x20, 0x80
_STANDARDS = ("load", "open", "short", "thru", "isoln")
_FFT_SIZE = 256
_TRANSFORM_WORDS = ("on", "off", "impulse", "step", "bandpass", "minimum", "normal", "maximum")


@dataclass
class Panel:
    """The settings that the owner sees."""

    start: int
    stop: int
    points: int
    paused: bool = False
    correction: bool = True
    calibration: str = "made by the owner, not saved"
    terms: tuple[str, ...] = ("load", "isoln", "Es", "Er", "Et")
    saved_slots: tuple[int, ...] = ()
    delay_ps: float = 125.0
    s21_delay_ps: float = 125.0
    s21_offset_db: float = 0.0
    bandwidth: int = 1000
    power: int = 255
    threshold: int = 0
    decimal_comma: bool = False
    centre_and_span: bool = False


class NanoVna(Shell):
    """A front panel that sweeps by itself, and ``scan``, which interrupts it."""

    def __init__(self, unit: ShellUnit, surroundings: Surroundings) -> None:
        super().__init__(unit, surroundings)
        self.panel = Panel(
            50_000, 900_000_000, 101, threshold=unit.threshold, decimal_comma=unit.decimal_comma
        )
        self.measured = np.zeros((2, unit.max_points), complex)
        # It is not part of the state that a driver must restore, because no command reads it.
        self.time_domain = False
        self.follow_panel()
        self._grid_set_at = -np.inf

    def table(self) -> dict[str, Command]:
        return {
            "scan": self.scan,
            "data": self.data,
            "frequencies": lambda _: lines(*self.f.astype(np.int64).tolist()),
            "sweep": self.sweep,
            "pause": lambda _: self.pause(),
            "resume": self.resume,
            "cal": self.cal,
            "save": self.save,
            "recall": self.recall,
            "edelay": self.edelay,
            "transform": self.transform,
            "vbat": lambda _: lines("4105 mV"),
        } | super().table()

    def state(self) -> dict[str, Any]:
        return asdict(self.panel)

    def leave_odd_settings(self) -> None:
        self.panel.start, self.panel.stop = 144_000_000, 144_000_000
        self.panel.delay_ps = self.panel.s21_delay_ps = -2500.0
        self.follow_panel()
        self.time_domain = "transform" in self.commands
        self.line[:] = b"swe"

    def pause(self) -> None:
        self._sweep_by_itself()
        self.panel.paused = True

    def resume(self, arguments: list[str]) -> Output:
        self.panel.paused = False
        self.follow_panel()

    def scan(self, arguments: list[str], forced_bits: int = 0) -> Output:
        if not 2 <= len(arguments) <= (4 if self.unit.mask_bits else 3):
            mask = " [outmask]" if self.unit.mask_bits else ""
            raise Refusal(f"usage: scan {{start(Hz)}} {{stop(Hz)}} [points]{mask}")
        start, stop, *rest = (integer(each, self.unit.frequency_bits) for each in arguments)
        if not 0 < start <= stop:
            raise Refusal("frequency range is invalid")
        points = rest[0] % 2**16 if rest else self.panel.points
        if not self.unit.min_points <= points <= self.unit.max_points:
            raise Refusal(self.points_error())
        asked = (rest[1] | forced_bits) % 2**16 if len(rest) == 2 else 0
        mask = asked & self.unit.mask_bits
        self.before_scan(start, stop, points)
        self.f = self.grid(start, stop, points)
        channels = self.scanned_channels(mask if len(rest) == 2 else OUT_S11 | OUT_S21)
        self._measure(channels, mask)
        self.busy_for += self.sweep_time(len(channels))
        self.panel.paused = True
        self.sent_data = bool(mask & (OUT_S11 | OUT_S21))
        return self._binary(mask, asked) if mask & BINARY else self._text(mask)

    def data(self, arguments: list[str]) -> Output:
        array = integer(arguments[0]) if arguments else 0
        if array > 6:
            raise Refusal("usage: data [array]")
        self._sweep_by_itself()
        self.sent_data = True
        rows = self.data_rows()
        values = (
            self.measured[array, :rows] if array < 2 else np.full(rows, 0.9 * (array in (4, 5)))
        )
        return lines(*self._pairs(values))

    def sweep(self, arguments: list[str]) -> Output:
        panel = self.panel
        if not arguments:
            return lines(self.sweep_status())
        values = [integer(each, self.unit.frequency_bits) for each in arguments]
        centre, half = (panel.start + panel.stop) // 2, (panel.stop - panel.start) // 2
        if len(values) == 2 and not values[0]:
            value = values[1]
            spans = {
                "start": (value, 0),
                "stop": (0, value),
                "center": (max(value - half, 1), value + half),
                "span": (max(centre - value // 2, 1), centre + value // 2),
                "cw": (value, value),
            }
            values = list(spans.get(arguments[0], ()))
        if not 1 <= len(values) <= 3:
            raise Refusal(
                "usage: sweep {start(Hz)} [stop(Hz)] [points]\r\n"
                "\tsweep {start|stop|center|span|cw} {freq(Hz)}"
            )
        self.set_sweep(*[*values, 0, 0][:3])
        if any(values[:2]):
            panel.centre_and_span = arguments[0] in ("center", "span", "cw")
        return None

    def cal(self, arguments: list[str]) -> Output:
        panel = self.panel
        self.await_panel_sweep()
        match arguments:
            case []:
                flags = panel.terms + (("cal'ed",) if panel.correction else ())
                return lines("".join(f"{flag} " for flag in flags))
            case ["on" | "off" as switch, *_]:
                panel.correction = switch == "on"
            case ["reset", *_]:
                panel.calibration, panel.terms, panel.correction = "erased", (), False
            case [standard, *_] if standard in _STANDARDS:
                panel.terms = tuple(s for s in _STANDARDS if s == standard or s in panel.terms)
                panel.calibration, panel.correction = "overwritten", False
            case ["done", *_]:
                panel.calibration, panel.terms, panel.correction = "overwritten", Panel.terms, True
            case _:
                raise Refusal("usage: cal [load|open|short|thru|isoln|done|on|off|reset]")
        return None

    def save(self, arguments: list[str]) -> Output:
        self.panel.saved_slots += (_slot("save", arguments),)

    def recall(self, arguments: list[str]) -> Output:
        self.panel.calibration = f"slot {_slot('recall', arguments)}"

    def edelay(self, arguments: list[str]) -> Output:
        if not arguments:
            return lines(self.number(self.panel.delay_ps))
        self.panel.delay_ps = self.panel.s21_delay_ps = real(arguments[0])
        return None

    def transform(self, arguments: list[str]) -> Output:
        if not arguments or not set(arguments) <= set(_TRANSFORM_WORDS):
            raise Refusal(f"usage: transform {{{'|'.join(_TRANSFORM_WORDS)}}} [...]")
        for word in arguments:
            if word in ("on", "off"):
                self.time_domain = word == "on"

    def threshold(self, arguments: list[str]) -> Output:
        if len(arguments) != 1:
            usage = "usage: threshold {frequency in harmonic mode}"
            return lines(usage, f"current: {self.panel.threshold}")
        self.panel.threshold = integer(arguments[0])
        return None

    def await_panel_sweep(self) -> None:
        if not self.panel.paused:
            self.busy_for = self.sweep_time(2)

    def reload_calibration(self) -> None:
        """Older firmware interpolates the last saved slot, and loses an unsaved calibration."""
        if self.panel.correction:
            self.panel.calibration = "slot 0"

    def set_sweep(self, start: int, stop: int, points: int) -> None:
        """Change the front panel, in this order; 0 keeps a value."""
        panel, unit = self.panel, self.unit
        if start:
            panel.start = int(np.clip(start, unit.min_frequency, unit.max_frequency))
            panel.stop = max(panel.stop, panel.start)
        if stop:
            panel.stop = int(np.clip(stop, unit.min_frequency, unit.max_frequency))
            panel.start = min(panel.start, panel.stop)
        if points:
            panel.points = int(np.clip(points, unit.min_points, unit.max_points))
        self.follow_panel()

    def follow_panel(self) -> None:
        self.f = self.grid(self.panel.start, self.panel.stop, self.panel.points)
        self._grid_set_at = time.monotonic()

    def grid(self, start: int, stop: int, points: int) -> RealArray:
        index, steps, span = np.arange(points, dtype=np.int64), max(points - 1, 1), stop - start
        if self.unit.truncates is np.float32:
            offsets = index.astype(np.float32) * np.float32(span) / np.float32(steps)
            return start + np.floor(offsets).astype(float)
        rounding = 0 if self.unit.truncates else steps // 2
        return (start + (span * index + rounding) // steps).astype(float)

    def number(self, value: float) -> str:
        text = f"{value:.{self.unit.decimals}f}"
        return text.replace(".", ",") if self.panel.decimal_comma else text

    def before_scan(self, start: int, stop: int, points: int) -> None:
        """The side effects that ``scan`` has on this firmware."""

    def scanned_channels(self, mask: int) -> list[int]:
        return [0, 1]

    def points_error(self) -> str:
        return f"sweep points exceeds range {self.unit.max_points}"

    def sweep_status(self) -> str:
        return f"{self.panel.start} {self.panel.stop} {self.panel.points}"

    def data_rows(self) -> int:
        return len(self.f)

    def bandwidth_hz(self) -> float:
        return self.panel.bandwidth

    def sweep_time(self, channels: int) -> float:
        return len(self.f) * (channels / self.bandwidth_hz() + 3e-3)

    def _sweep_by_itself(self) -> None:
        """Update the free-running sweep, if enough time has passed for a whole sweep."""
        since = time.monotonic() - max(self._grid_set_at, changed_at(self.bench))
        if not self.panel.paused and since >= self.duration(self.sweep_time(2)):
            self._measure([0, 1], 0, asked=False)

    def _measure(self, channels: list[int], mask: int, *, asked: bool = True) -> None:
        panel, f = self.panel, self.f
        level_db = 20 * np.log10((panel.power + 1) / 4) if 0 <= panel.power <= 3 else 0.0
        reading = read(self.bench, f, self.bandwidth_hz(), level_db, asked=asked)
        for channel in channels:
            s = reading.outgoing(channel + 1, 1)
            if panel.correction and not mask & NO_CALIBRATION:
                s = user_corrected(f, s, reflection=channel == 0)
            if not mask & NO_DELAY:
                s = advanced(f, s, 1e-12 * (panel.s21_delay_ps if channel else panel.delay_ps))
            if channel and not mask & NO_OFFSET:
                s = s * 10 ** (np.clip(panel.s21_offset_db, -300, 300) / 20)
            if self.time_domain and self.unit.transforms_scans:
                s = np.fft.ifft(s * np.kaiser(len(s), 6), _FFT_SIZE)[: len(s)]
            self.measured[channel, : len(f)] = s.astype(np.complex64)

    def _columns(self, mask: int) -> list[ComplexArray]:
        wanted = (mask & OUT_S11, mask & OUT_S21)
        return [s[: len(self.f)] for s, bit in zip(self.measured, wanted, strict=True) if bit]

    def _pairs(self, values: ComplexArray | RealArray) -> list[str]:
        return [f"{self.number(s.real)} {self.number(s.imag)}" for s in values.tolist()]

    def _text(self, mask: int) -> str:
        columns = [self._pairs(s) for s in self._columns(mask)]
        if mask & OUT_FREQUENCY:
            columns.insert(0, [f"{f:.0f}" for f in self.f.tolist()])
        return lines(*(" ".join(row) + " " for row in zip(*columns, strict=True)))

    def _binary(self, mask: int, asked: int) -> bytes:
        columns: list[Any] = [s.astype("<c8") for s in self._columns(mask)]
        if mask & OUT_FREQUENCY:
            columns.insert(0, self.f.astype("<u4"))
        rows = np.rec.fromarrays(columns).tobytes() if columns else b""
        return np.array([asked, len(self.f)], "<u2").tobytes() + rows


def _slot(command: str, arguments: list[str]) -> int:
    if len(arguments) != 1 or integer(arguments[0]) > 4:
        raise Refusal(f"{command} {{id}}")
    return integer(arguments[0])
