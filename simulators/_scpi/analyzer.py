"""The sweep engine and the data processing that all SCPI families share."""

import time
from typing import Any, ClassVar

import numpy as np

from ...network._support.arrays import ComplexArray
from .._base import Surroundings
from .._physics.bench import changed_at, read
from .._physics.onboard_processing import advanced, factory_corrected, user_corrected
from .._physics.reading import ReceiverReading, ratio
from .channel import Channel, Quantity, Run, Values, Wave, s_parameter
from .instrument import ScpiInstrument, ScpiUnit
from .settings import Scope
from .syntax import Call, ScpiError, command

_FIXTURE = 0.97 * np.exp(0.2j)
_OWNERS_EXTENSION = 40e-12
_USUAL_POWER = -5.0
_RETRACE = 2e-3
_STIMULUS = ("start", "stop", "points", "type", "bandwidth", "power", "averaging", "averages")


class Analyzer(ScpiInstrument):
    """Channels that sweep the bench. Sweeps are computed on demand, not by a thread."""

    unswept: ClassVar[complex] = 0j
    unknown_trace: ClassVar[tuple[int, str]] = (-221, "")

    def __init__(self, unit: ScpiUnit, surroundings: Surroundings) -> None:
        super().__init__(unit, surroundings)
        self.channels: dict[int, Channel] = {}
        self.preset()
        self.set_up_as_owner(self.channels[1])

    def preset(self) -> None:
        self.settings = self.defaults("instrument") | {"active channel": 1}
        self.channels = {1: self.new_channel()}
        self.channels[1].traces[1] = self.new_trace("S11")
        self.channels[1].selected = 1

    def set_up_as_owner(self, channel: Channel) -> None:
        """Set the instrument up as is usual in a lab: calibrated, and with a port extension."""
        channel.settings |= {"correction": True, "calibration": "the owner's"}
        if "extension" in channel.settings:
            channel.settings["extension"] = True
        if "extension delay" in channel.ports[1]:
            channel.ports[1]["extension delay"] = _OWNERS_EXTENSION

    def new_channel(self) -> Channel:
        unit = self.unit
        span = {"start": float(unit.min_frequency), "stop": float(unit.max_frequency)}
        ports = {port: self.defaults("port") for port in range(1, unit.ports + 1)}
        basics = {"type": "LIN", "cw": 1e9, "continuous": True, "calibration": None}
        settings = basics | self.defaults("channel") | span
        return Channel(settings, ports, segments=self.new_segments())

    def new_segments(self) -> list[Values]:
        return []

    def new_trace(self, parameter: str, **more: Any) -> Values:
        trace = self.defaults("trace") | {"parameter": parameter} | more
        self.checked(self.quantity(trace))
        return trace

    def state(self) -> Values:
        channels = {number: channel.state() for number, channel in self.channels.items()}
        return self.settings | {"channels": channels}

    def pause(self) -> None:
        for channel in self.channels.values():
            self.catch_up(channel)
            channel.settings["continuous"] = False

    def channel(self, call: Call) -> Channel:
        if call["c"] not in self.channels:
            raise ScpiError(-114)
        return self.channels[call["c"]]

    def trace(self, call: Call) -> Values:
        """The trace that the suffix names, or else the selected one."""
        channel = self.channel(call)
        number = call.suffixes.get("t", channel.selected)
        if number not in channel.traces:
            raise ScpiError(*self.unknown_trace)
        return channel.traces[number]

    def values(self, scope: Scope, call: Call) -> Values:
        if scope == "instrument":
            return self.settings
        if scope == "trace":
            return self.trace(call)
        channel = self.channel(call)
        if scope == "channel":
            return channel.settings
        parts = channel.ports if scope == "port" else dict(enumerate(channel.segments, 1))
        if call[scope[0]] not in parts:
            raise ScpiError(-114)
        return parts[call[scope[0]]]

    def store(self, values: Values, name: str, value: Any, call: Call) -> None:
        if name == "bandwidth":
            value = self.rounded_bandwidth(value)
        elif name == "start":
            values["stop"] = max(values["stop"], value)
        elif name == "stop":
            values["start"] = min(values["start"], value)
        elif name == "type" and "SEGM" in value and not self.has_segments(self.channel(call)):
            raise ScpiError(-221)
        elif name in ("continuous", "trigger"):
            for channel in self.channels.values():
                self.catch_up(channel)
        values[name] = value
        if name in _STIMULUS:
            self.restart(self.channel(call))

    def rounded_bandwidth(self, bandwidth: float) -> float:
        return float(next(step for step in self.unit.bandwidths if step >= bandwidth))

    def has_segments(self, channel: Channel) -> bool:
        return any(segment["on"] for segment in channel.segments)

    def quantity(self, trace: Values) -> Quantity:
        return s_parameter(trace["parameter"])

    def checked(self, quantity: Quantity) -> Quantity:
        if max(quantity.ports) > self.unit.ports or (self.unit.one_path and quantity.source > 1):
            raise ScpiError(-224)
        return quantity

    def sources(self, channel: Channel) -> set[int]:
        """The ports that drive: those that a trace needs, and both for a two-port correction."""
        needed = {self.quantity(trace).source for trace in channel.traces.values()}
        corrects_both_ways = channel.settings["correction"] and needed and not self.unit.one_path
        return needed | {1, 2} if corrects_both_ways else needed

    def sweep_time(self, channel: Channel) -> float:
        """The duration of one sweep from one port, in seconds."""
        per_point = self.point_averages(channel) / channel.settings["bandwidth"] + 20e-6
        return len(channel.frequencies()) * per_point + _RETRACE

    def point_averages(self, channel: Channel) -> int:
        by_point = channel.settings.get("averaging mode") == "POIN"
        return self.averages(channel) if by_point else 1

    def averages(self, channel: Channel) -> int:
        return channel.settings["averages"] if channel.settings.get("averaging", True) else 1

    def runs_freely(self, channel: Channel) -> bool:
        internal = self.settings.get("trigger", "IMM") in ("IMM", "INT", "AUTO")
        return channel.settings["continuous"] and internal

    def restart(self, channel: Channel) -> None:
        """A changed stimulus restarts the averaging, and a sweep that is under way."""
        channel.averaged, channel.changed_at = 0, time.monotonic()
        if run := channel.run:
            self.start(channel, awaited_by_opc=run.awaited_by_opc)

    def start(self, channel: Channel, sweeps: int = 1, *, awaited_by_opc: bool = True) -> None:
        lag = self.surroundings.faults.take("lagging-done")
        starts = time.monotonic() + (lag.delay if lag else 0)
        # Channels sweep one after another.
        others = [
            each.run.ends for each in self.channels.values() if each.run and each is not channel
        ]
        ends = max([starts, *others]) + self.duration(sweeps * self._cycle_time(channel))
        channel.run = Run(starts, ends, bool(lag), awaited_by_opc, self._swept(channel, sweeps))
        channel.armed = False

    def abort(self) -> None:
        for channel in self.channels.values():
            channel.run, channel.armed = None, False

    def advance(self, *, awaited: bool = False) -> None:
        now = time.monotonic()
        for channel in self.channels.values():
            if run := channel.run:
                hurried = awaited and not self.timed
                if hurried and not run.awaited_by_opc:
                    continue
                if now >= (run.starts if hurried else run.ends):
                    channel.held |= run.readings
                    channel.run = None

    def pending_until(self) -> float | None:
        runs = [each.run for each in self.channels.values() if each.run]
        return max((run.ends for run in runs if run.awaited_by_opc), default=None)

    def looks_busy(self, channel: Channel) -> bool:
        """The value of a polled busy flag, which can lag behind the trigger."""
        run = channel.run
        if run and run.lags and time.monotonic() < run.starts:
            return False
        if run and not self.timed and not run.lags:
            run.ends = run.starts
            self.advance()
        return channel.run is not None

    def catch_up(self, channel: Channel) -> None:
        """Give a free-running channel a new sweep, if enough time has passed for a whole one."""
        now = time.monotonic()
        since = now - max(channel.changed_at, channel.swept_at, changed_at(self.bench))
        cycle = self.duration(self._cycle_time(channel))
        if self.runs_freely(channel) and not channel.run and since >= cycle:
            channel.held |= self._swept(channel, int(min(since / cycle, 1e6)), asked=False)
            channel.swept_at = now

    def raw(self, channel: Channel, quantity: Quantity) -> ComplexArray:
        """The receivers' last data, which may be old."""
        self.catch_up(channel)
        reading = channel.held.get(self.checked(quantity).source)
        points = len(channel.frequencies())
        if reading is None or len(reading.f) != points:
            return np.full(points, self.unswept)
        wave = _wave(reading, quantity.wave, quantity.source)
        if quantity.over is None:
            return wave * 10 ** (self.power(channel) / 20)
        if quantity.over == ("a", quantity.source):
            return wave
        return ratio(wave, _wave(reading, quantity.over, quantity.source))

    def uncorrected(self, channel: Channel, quantity: Quantity) -> ComplexArray:
        """After the factory's correction and before the user's."""
        s = self.raw(channel, quantity)
        if quantity.scattering and self.bench.error_boxes and self.factory_correction(channel):
            swept = s != self.unswept
            return np.where(swept, factory_corrected(s, len(quantity.ports) == 1), s)
        return s

    def corrected(self, channel: Channel, quantity: Quantity) -> ComplexArray:
        """After the user's correction, the port extension and the fixture simulator."""
        s, f, settings = (
            self.uncorrected(channel, quantity),
            channel.frequencies(),
            channel.settings,
        )
        if not quantity.scattering or s[0] == self.unswept:
            return s
        if settings["correction"]:
            s = user_corrected(f, s, len(quantity.ports) == 1)
        if settings.get("extension", True):
            ends = [channel.ports[port] for port in (quantity.source, quantity.wave[1])]
            delay, loss_db, degrees = (
                sum(end.get(f"extension {name}", 0) for end in ends)
                for name in ("delay", "loss", "phase")
            )
            s = advanced(f, s, delay)
            if loss_db or degrees:
                s = s * 10 ** (loss_db / 20) * np.exp(1j * np.radians(degrees))
        return s / _FIXTURE if settings.get("fixture") else s

    def factory_correction(self, channel: Channel) -> bool:
        return bool((self.settings | channel.settings).get("factory correction"))

    def power(self, channel: Channel) -> float:
        return channel.settings.get("power", channel.ports[1].get("power", 0.0))

    @command("*RST")
    def reset(self, call: Call) -> None:
        self.preset()

    def _cycle_time(self, channel: Channel) -> float:
        return self.sweep_time(channel) * max(len(self.sources(channel)), 1)

    def _swept(
        self, channel: Channel, sweeps: int, *, asked: bool = True
    ) -> dict[int, ReceiverReading]:
        """New sweeps, averaged with those that the channel has taken since averaging restarted."""
        f, by_point = channel.frequencies(), self.point_averages(channel)
        depth = self.averages(channel) // by_point
        fresh = min(sweeps, depth)
        weight = fresh / min(channel.averaged + sweeps, depth)
        channel.averaged += sweeps
        bandwidth = channel.settings["bandwidth"] / (by_point * fresh)
        reading = read(self.bench, f, bandwidth, self.power(channel) - _USUAL_POWER, asked=asked)
        # Receivers that are tuned away from the source get no signal.
        if not self.settings.get("output", True) or channel.settings.get("offset"):
            reading = reading.without_source()
        return {
            source: reading.blended(channel.held.get(source), weight)
            for source in self.sources(channel)
        }


def _wave(reading: ReceiverReading, wave: Wave, source: int) -> ComplexArray:
    kind, port = wave
    return reading.incident(port, source) if kind == "a" else reading.outgoing(port, source)
