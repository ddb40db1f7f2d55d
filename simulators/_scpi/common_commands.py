"""The commands that are the same for all makers."""

from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ...network._support.arrays import ComplexArray
from .._physics.onboard_processing import advanced
from .analyzer import Analyzer
from .channel import Channel, Values
from .instrument import DataReply
from .settings import (
    BANDWIDTH,
    FREQUENCY,
    POINTS,
    SWITCH,
    Keyword,
    Number,
    SettingSpec,
    count,
    number,
)
from .syntax import Call, ScpiError, block_payload, command, is_block

SENSE = "[SENSe<c>]"
_SPAN = Number(lambda unit: (0, unit.max_frequency - unit.min_frequency), "HZ")
# FORMat:DATA as most makers spell it, and the bits of each number; ASCII has none.
FORMATS_WITH_BITS = {"ASC,0": 0, "REAL,64": 64, "REAL,32": 32}
_BYTE_ORDER = Keyword("NORMal SWAPped")
DISPLAY_FORMAT = Keyword(
    "MLOGarithmic MLINear PHASe UPHase PPHase GDELay SMITh SADMittance SLINear SLOGarithmic "
    "SCOMplex POLar PLINear PLOGarithmic SWR REAL IMAGinary"
)


def byte_order(default: str) -> SettingSpec:
    return SettingSpec("FORMat:BORDer", "instrument", "byte order", _BYTE_ORDER, default)


class StandardAnalyzer(Analyzer):
    """Stimulus, averaging and the transfer of arrays."""

    SETTINGS = (
        SettingSpec(f"{SENSE}:FREQuency:STARt", "channel", "start", FREQUENCY, None),
        SettingSpec(f"{SENSE}:FREQuency:STOP", "channel", "stop", FREQUENCY, None),
        SettingSpec(f"{SENSE}:FREQuency:CW", "channel", "cw", FREQUENCY, 1e9),
        SettingSpec(f"{SENSE}:SWEep:POINts", "channel", "points", POINTS, 201),
        SettingSpec(f"{SENSE}:BWIDth[:RESolution]", "channel", "bandwidth", BANDWIDTH, 1e4),
        SettingSpec(f"{SENSE}:BANDwidth[:RESolution]", "channel", "bandwidth", BANDWIDTH, 1e4),
        SettingSpec(f"{SENSE}:AVERage[:STATe]", "channel", "averaging", SWITCH, False),
        SettingSpec(f"{SENSE}:AVERage:COUNt", "channel", "averages", count(1, 999), 16),
        SettingSpec(f"{SENSE}:CORRection[:STATe]", "channel", "correction", SWITCH, False),
        SettingSpec("OUTPut[:STATe]", "instrument", "output", SWITCH, True),
        byte_order("NORM"),
    )
    # The names that FORMat:DATA takes, and the bits of each; ASCII has none.
    formats: ClassVar[dict[str, int]] = {"ASC": 0, "REAL": 64, "REAL32": 32}
    length_digits: ClassVar[int] = 0

    def preset(self) -> None:
        order = self.settings["byte order"]
        super().preset()
        self.settings |= {"format": next(iter(self.formats)), "byte order": order}

    def leave_odd_settings(self) -> None:
        channel = self.channels[1]
        swapped = "SWAP" if self.settings["byte order"] == "NORM" else "NORM"
        self.settings |= {"format": list(self.formats)[-1], "byte order": swapped}
        odd = {"type": "LOG", "points": 11, "averaging": True, "averages": 7, "offset": True}
        if "FSIMulator" not in self.unit.lacks:
            odd["fixture"] = True
        channel.settings |= {name: odd[name] for name in odd.keys() & channel.settings.keys()}
        channel.settings |= {"start": 1.1e9, "stop": 1.2e9, "bandwidth": 100.0}
        for trace in channel.traces.values():
            trace |= {name: 1e-9 for name in trace if name == "delay"}
        self.restart(channel)
        self.errors += [ScpiError(-113), ScpiError(-222)]

    def array(self, values: ArrayLike) -> bytes:
        """Numbers in the present data format."""
        bits = self.bits()
        if not bits:
            return self.spell_all(np.asarray(values, float).tolist()).encode()
        return self.block(np.asarray(values, self._binary_type(bits)).tobytes())

    def bits(self) -> int:
        return self.formats[self.settings["format"]]

    def block(self, payload: bytes) -> bytes:
        length = str(len(payload)).zfill(self.length_digits)
        return f"#{len(length)}{length}".encode() + payload

    def complex_array(self, s: ComplexArray) -> DataReply:
        return DataReply(self.array(np.ascontiguousarray(s).view(float)))

    def numbers(self, arguments: list[str]) -> list[float]:
        """An array that a client sent, as a list or as a block in the present data format."""
        if len(arguments) == 1 and is_block(arguments[0]):
            payload, bits = block_payload(arguments[0]), self.bits()
            if not bits or len(payload) % (bits // 8):
                raise ScpiError(-104)
            arguments = list(map(repr, np.frombuffer(payload, self._binary_type(bits)).tolist()))
        return [number(argument, "HZ") for argument in arguments]

    def trace_data(self, channel: Channel, trace: Values) -> ComplexArray:
        return self.corrected(channel, self.quantity(trace))

    def formatted(self, channel: Channel, trace: Values) -> ComplexArray:
        """What the screen shows; the imaginary part is 0 except on a Smith or polar chart."""
        f = channel.frequencies()
        s = advanced(f, self.trace_data(channel, trace), trace.get("delay", 0))
        size, phase = np.maximum(np.abs(s), 1e-20), np.unwrap(np.angle(s))
        spacing = np.maximum(np.abs(np.diff(f, prepend=0)), 1e-3)
        shown = {
            "MLOG": 20 * np.log10(size),
            "MLIN": size,
            "PHAS": np.angle(s, deg=True),
            "PPH": np.degrees(phase) % 360,
            "UPH": np.degrees(phase),
            "GDEL": -np.diff(phase, prepend=phase[0]) / (2 * np.pi * spacing),
            "SWR": (1 + size) / np.maximum(1 - size, 1e-9),
            "REAL": s.real,
            "IMAG": s.imag,
        }
        return shown.get(trace["display"], s).astype(complex)

    def set_segments(self, channel: Channel, rows: list[tuple[float, ...]]) -> None:
        """Replace the segment table by rows of on, points, start and stop."""
        segments = [
            {
                "on": bool(on),
                "points": round(points),
                "start": FREQUENCY.parse(repr(start), self),
                "stop": FREQUENCY.parse(repr(stop), self),
            }
            for on, points, start, stop in rows
        ]
        counts = [segment["points"] for segment in segments]
        if not counts or min(counts) < 1 or sum(counts) > self.unit.max_points:
            raise ScpiError(-222)
        channel.segments = segments
        self.restart(channel)

    @command("FORMat[:DATA]")
    def set_format(self, call: Call) -> None:
        name = Keyword("ASCii REAL REAL32").parse(call.argument())
        if "," in next(iter(self.formats)):
            bits = round(number(call.argument(1))) if call.arguments[1:] else 32 * (name == "REAL")
            name = f"{name},{bits}"
        else:
            call.at_most(1)
        if name not in self.formats:
            raise ScpiError(-224)
        self.settings["format"] = name

    @command("FORMat[:DATA]?")
    def format(self, call: Call) -> str:
        name, _, bits = self.settings["format"].partition(",")
        return f"{name},{self.spell(int(bits))}" if bits else name

    @command(f"{SENSE}:FREQuency:CENTer?")
    def centre(self, call: Call) -> float:
        settings = self.channel(call).settings
        return (settings["start"] + settings["stop"]) / 2

    @command(f"{SENSE}:FREQuency:SPAN?")
    def span(self, call: Call) -> float:
        settings = self.channel(call).settings
        return settings["stop"] - settings["start"]

    @command(f"{SENSE}:FREQuency:CENTer")
    def set_centre(self, call: Call) -> None:
        self._set_span(call, FREQUENCY.parse(call.argument(), self), self.span(call))

    @command(f"{SENSE}:FREQuency:SPAN")
    def set_span(self, call: Call) -> None:
        self._set_span(call, self.centre(call), _SPAN.parse(call.argument(), self))

    @command(f"{SENSE}:SWEep:TIME?")
    def report_sweep_time(self, call: Call) -> float:
        return self.sweep_time(self.channel(call))

    @command(f"{SENSE}:SWEep:TIME")
    def set_sweep_time(self, call: Call) -> None:
        """A simulated sweep always takes the shortest time that its settings allow."""
        Number((0, 1e5), "S").parse(call.argument(), self)

    @command(f"{SENSE}:AVERage:CLEar")
    def clear_average(self, call: Call) -> None:
        self.channel(call).averaged = 0

    @command("ABORt")
    def abort_sweeps(self, call: Call) -> None:
        self.abort()

    @command("SYSTem:PRESet")
    def system_preset(self, call: Call) -> None:
        data_format = self.settings["format"]
        self.preset()
        self.settings["format"] = data_format

    @command("*OPT?")
    def options(self, call: Call) -> str:
        return self.quoted(self.unit.options)

    @command("STATus:OPERation:CONDition?")
    def operation_condition(self, call: Call) -> int:
        return 16 * any(self.looks_busy(channel) for channel in self.channels.values())

    def _set_span(self, call: Call, centre: float, span: float) -> None:
        channel, unit = self.channel(call), self.unit
        half = min(span / 2, centre - unit.min_frequency, unit.max_frequency - centre)
        channel.settings |= {"start": centre - half, "stop": centre + half}
        self.restart(channel)

    def _binary_type(self, bits: int) -> str:
        return f"{'>' if self.settings['byte order'] == 'NORM' else '<'}f{bits // 8}"
