"""How the firmware lines with a text shell differ: ttrftech's, DiSlord's and the closed ones."""

from typing import Any

import numpy as np

from ...network._support.arrays import RealArray
from .._base import Surroundings
from .console import Command, Output, Refusal, Shell, ShellUnit, integer, lines, real
from .shell import BINARY, NO_OFFSET, OUT_S11, OUT_S21, NanoVna

_BASE_BANDWIDTH = 4000


class Original(NanoVna):
    """ttrftech's firmware, and the first NanoVNA-H releases."""

    def __init__(self, unit: ShellUnit, surroundings: Surroundings) -> None:
        super().__init__(unit, surroundings)
        self.panel.power = -1

    def table(self) -> dict[str, Command]:
        own = {"bandwidth": self.bandwidth, "power": self.power, "threshold": self.threshold}
        return super().table() | own

    def bandwidth(self, arguments: list[str]) -> Output:
        if len(arguments) != 1 or arguments[0] not in ("1000", "300", "100", "30", "10"):
            raise Refusal("usage: bandwidth {1000|300|100|30|10}")
        self.panel.bandwidth = int(arguments[0])

    def power(self, arguments: list[str]) -> Output:
        if len(arguments) != 1:
            raise Refusal("usage: power {0-3|-1}")
        self.panel.power = int(real(arguments[0]))

    def scan(self, arguments: list[str], forced_bits: int = 0) -> Output:
        self.await_panel_sweep()
        return super().scan(arguments, forced_bits)

    def resume(self, arguments: list[str]) -> Output:
        self.reload_calibration()
        return super().resume(arguments)

    def before_scan(self, start: int, stop: int, points: int) -> None:
        self.reload_calibration()

    def set_sweep(self, start: int, stop: int, points: int) -> None:
        if not self.panel.correction:
            self.panel.terms = ()
        self.reload_calibration()
        super().set_sweep(start, stop, 0)

    def points_error(self) -> str:
        return super().points_error() if self.unit.mask_bits else "sweep points exceeds range"

    def sweep_status(self) -> str:
        start, stop = np.array([self.panel.start, self.panel.stop], np.uint32).astype(np.int32)
        return f"{start} {stop} {self.panel.points}"

    def data_rows(self) -> int:
        return self.unit.max_points


class DiSlord(NanoVna):
    """NanoVNA-D, which is also the factory firmware of the H and H4 from 1.0.45."""

    def __init__(self, unit: ShellUnit, surroundings: Surroundings) -> None:
        super().__init__(unit, surroundings)
        self.panel.bandwidth = 3
        self._current = bool(unit.mask_bits & NO_OFFSET)
        if self._current:
            self.panel.s21_delay_ps, self.panel.s21_offset_db = 60.0, 0.5

    def table(self) -> dict[str, Command]:
        shared = super().table()
        return {
            "scan": shared.pop("scan"),
            "scan_bin": lambda arguments: self.scan(arguments, BINARY),
            **shared,
            "power": self.power,
            "bandwidth": self.bandwidth,
            "s21offset": self.s21offset,
            "threshold": self.threshold,
        }

    def leave_odd_settings(self) -> None:
        self.panel.points, self.panel.bandwidth, self.panel.power = 51, 39, 1
        self.panel.decimal_comma, self.panel.centre_and_span = self._current, True
        super().leave_odd_settings()

    def bandwidth(self, arguments: list[str]) -> Output:
        if len(arguments) == 1:
            self.panel.bandwidth = integer(arguments[0]) % 512
        elif len(arguments) == 2:
            hertz = max(integer(arguments[0]), 1)
            self.panel.bandwidth = int(np.clip((_BASE_BANDWIDTH + hertz // 2) // hertz - 1, 0, 511))
        return lines(f"bandwidth {self.panel.bandwidth} ({self.bandwidth_hz()}Hz)")

    def power(self, arguments: list[str]) -> Output:
        if self.unit.unsigned_power:
            if len(arguments) != 1:
                raise Refusal("usage: power {0-3}")
            self.panel.power = integer(arguments[0], bits=8)
            return None
        if len(arguments) != 1:
            return lines("usage: power {0-3}|{255 - auto}", f"power: {self.panel.power}")
        level = int(real(arguments[0])) % 256
        self.panel.power = level if level <= 3 else 255
        return None

    def s21offset(self, arguments: list[str]) -> Output:
        if len(arguments) != 1:
            return lines(self.number(self.panel.s21_offset_db))
        self.panel.s21_offset_db = real(arguments[0])
        return None

    def edelay(self, arguments: list[str]) -> Output:
        if not self._current:
            return super().edelay(arguments)
        channel = arguments[0] if arguments and arguments[0] in ("s11", "s21") else None
        name = "s21_delay_ps" if channel == "s21" else "delay_ps"
        if len(arguments) == bool(channel):
            return lines(self.number(getattr(self.panel, name)))
        # The firmware reads the value from the first argument, even where that names a channel.
        setattr(self.panel, name, real(arguments[0]))
        return None

    def set_sweep(self, start: int, stop: int, points: int) -> None:
        if not self._current:
            self.reload_calibration()
        super().set_sweep(start, stop, max(points, 21) if points and self._current else points)

    def before_scan(self, start: int, stop: int, points: int) -> None:
        self.panel.points = points

    def scanned_channels(self, mask: int) -> list[int]:
        return [channel for channel, bit in enumerate((OUT_S11, OUT_S21)) if mask & bit]

    def bandwidth_hz(self) -> int:
        return _BASE_BANDWIDTH // (self.panel.bandwidth + 1)

    def sweep_time(self, channels: int) -> float:
        bands = len(np.unique(np.searchsorted(self.unit.band_edges, self.f)))
        per_point = channels / self.bandwidth_hz() + 1e-3
        return len(self.f) * per_point + 7e-3 * bands if channels else 0.0


class Sysjoint(NanoVna):
    """The closed firmware of the NanoVNA-F V2 and V3 and of the SV and JNCRadio units."""

    def __init__(self, unit: ShellUnit, surroundings: Surroundings) -> None:
        super().__init__(unit, surroundings)
        self.panel.terms = ("load", "open", "short", "thru")
        del self.commands["transform"]

    def table(self) -> dict[str, Command]:
        return super().table() | dict.fromkeys(("SN", "sn"), lambda _: lines(self.unit.serial))

    def help(self, arguments: list[str]) -> Output:
        usages = {
            "scan": "scan {start(Hz)} [stop] [points]"
            + (" [outmask]" if self.unit.mask_bits else ""),
            "sweep": "sweep {start(Hz)} [stop] [points]",
            "data": "data [array]",
            "cal": "cal [load|open|short|thru|done|reset|on|off]",
        }
        entries = (f"{name + ':':<20}usage: {usages.get(name, name)}" for name in self.commands)
        return lines("There are all commands", *entries)

    def before_scan(self, start: int, stop: int, points: int) -> None:
        self.set_sweep(start, stop, points)

    def points_error(self) -> str:
        return f"sweep points exceeds range {self.unit.min_points} -{self.unit.max_points}"

    def sweep_time(self, channels: int) -> float:
        return 5.7e-3 * len(self.f)


class EarlyF(NanoVna):
    """The NanoVNA-F of 2019, which has no ``scan``: it can only be read while it runs."""

    drops_typeahead = True

    def sweep(self, arguments: list[str]) -> Output:
        output = super().sweep(arguments)
        return lines("usage: sweep {start(Hz)} [stop(Hz)]") if len(arguments) == 2 else output

    def grid(self, start: int, stop: int, points: int) -> RealArray:
        index = np.arange(points, dtype=np.int64)
        return (start + (stop - start) // 100 * index // (points - 1) * 100).astype(float)


class TinySa(Shell):
    """A spectrum analyzer with the same USB identity and prompt, which a driver must refuse."""

    def __init__(self, unit: ShellUnit, surroundings: Surroundings) -> None:
        super().__init__(unit, surroundings)
        self._settings: dict[str, Any] = {}

    def table(self) -> dict[str, Command]:
        def setting(name: str) -> Command:
            return lambda arguments: self._settings.update({name: arguments})

        names = ("scan", "sweep", "pause", "resume", "mode", "output", "rbw")
        return super().table() | {name: setting(name) for name in names}

    def state(self) -> dict[str, Any]:
        return self._settings

    def leave_odd_settings(self) -> None:
        self._settings["mode"] = ["low", "output"]

    def pause(self) -> None:
        self._settings["pause"] = []
