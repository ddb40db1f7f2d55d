"""The SCPI server of the LibreVNA's GUI, which has its own syntax and no error queue."""

import time
from typing import Any

import numpy as np

from ..analyzer import Analyzer
from ..channel import Channel, Values
from ..instrument import DataReply
from ..settings import BANDWIDTH, FREQUENCY, POINTS, POWER, Keyword, SettingSpec, count
from ..syntax import Call, ScpiError, command, reports

_LIMITS = "DEVice:INFo:LIMits"
_COMMAND_ERROR = 32
_CALIBRATION = "SOLT_12"
_CALIBRATION_MEASUREMENTS = 7
_DE_EMBEDDING = 1.02 + 0.3j
_BOOLEANS = {"TRUE": True, "ON": True, "1": True, "FALSE": False, "OFF": False, "0": False}


class LibreVnaEmulator(Analyzer):
    """Any change of the stimulus empties the traces. Calibration files are kept in memory.

    Its traits are ``calibrated``, and ``bare identity`` for a release that gives only its name.
    """

    SETTINGS = (
        SettingSpec("DEVice:MODE", "instrument", "mode", Keyword("VNA SG SA"), "VNA"),
        SettingSpec("VNA:SWEEP", "channel", "quantity", Keyword("FREQUENCY POWER"), "FREQUENCY"),
        SettingSpec("VNA:SWEEPTYPE", "channel", "type", Keyword("LIN LOG"), "LIN"),
        SettingSpec("VNA:FREQuency:START", "channel", "start", FREQUENCY, None),
        SettingSpec("VNA:FREQuency:STOP", "channel", "stop", FREQUENCY, None),
        SettingSpec("VNA:ACQuisition:POINTS", "channel", "points", POINTS, 501),
        SettingSpec("VNA:ACQuisition:IFBW", "channel", "bandwidth", BANDWIDTH, 1000.0),
        SettingSpec("VNA:ACQuisition:AVG", "channel", "averages", count(1, 99), 1),
        SettingSpec("VNA:STIMulus:LVL", "channel", "power", POWER, -10.0),
    )
    separator = b"\n"
    single_client = True
    hislip = vxi11 = False
    immune_to = ("unterminated",)
    _owes_completion = False
    _stops_at = 0.0

    def preset(self) -> None:
        super().preset()
        self._files: dict[str, Any] = getattr(self, "_files", {})
        self._channel = channel = self.channels[1]
        channel.whole_hertz, channel.selected = True, None
        channel.settings |= {"single": False, "correction": False}
        names = enumerate(("S11", "S12", "S21", "S22"))
        channel.traces = {number: self._new(name, name) for number, name in names}

    def set_up_as_owner(self, channel: Channel) -> None:
        super().set_up_as_owner(channel)
        # A calibration can be switched off remotely only by erasing it, so owners switch it off by
        # hand first.
        channel.settings["correction"] = "calibrated" in self.unit.traits
        for trace in channel.traces.values():
            trace["de-embedded"] = True

    def leave_odd_settings(self) -> None:
        odd = {"type": "LOG", "quantity": "POWER", "points": 11, "averages": 7}
        self._channel.settings |= odd
        self.settings["mode"] = "SA"
        self.restart(self._channel)
        self.events |= _COMMAND_ERROR

    def parse(self, pieces: list[str]) -> tuple[str, list[str]]:
        header, *arguments = ",".join(pieces).rstrip("\r").split(" ")
        return header, arguments

    def complain(self, error: ScpiError, culprit: str) -> None:
        self.surroundings.rejected.append(f"{culprit}: {error}")
        self.events |= _COMMAND_ERROR

    def spell(self, value: bool | int | float) -> str:
        if isinstance(value, bool):
            return str(value).upper()
        return f"{value:.0f}" if value == round(value) else f"{value:g}"

    def store(self, values: Values, name: str, value: Any, call: Call) -> None:
        if isinstance(value, int | float) and call.argument()[-1] not in "0123456789.":
            raise ScpiError(-104)  # it accepts neither units nor MIN and MAX
        if name in ("start", "stop", "bandwidth"):
            value = float(int(value))
        super().store(values, name, value, call)

    def rounded_bandwidth(self, bandwidth: float) -> float:
        return bandwidth

    def sources(self, channel: Channel) -> set[int]:
        return {1, 2}

    def runs_freely(self, channel: Channel) -> bool:
        return channel.settings["continuous"] and self._measures_networks()

    def restart(self, channel: Channel) -> None:
        running = self._running()
        channel.held, channel.run = {}, None
        super().restart(channel)
        if running and self._measures_networks():
            self.start(channel, self.averages(channel))

    def advance(self, *, awaited: bool = False) -> None:
        """After a single sweep it counts as running until the next sweep's first point arrives."""
        channel = self._channel
        was_sweeping = channel.run is not None
        super().advance(awaited=awaited)
        if was_sweeping and channel.run is None and channel.settings["single"]:
            self._stops_at = time.monotonic() + self.duration(2 / channel.settings["bandwidth"])

    def identify(self, call: Call) -> str:
        return self.unit.product if "bare identity" in self.unit.traits else super().identify(call)

    def operation_complete(self, call: Call) -> int:
        self._owes_completion = True
        done = super().operation_complete(call)
        self._owes_completion = False
        return done

    def clear_status(self, call: Call) -> None:
        super().clear_status(call)
        self._owes_completion = False

    @command("DEVice:CONNect?", "DEVice:LIST?")
    def serial_number(self, call: Call) -> str:
        return self.unit.serial

    @command("DEVice:CONNect")
    def connect(self, call: Call) -> None:
        if call.arguments not in ([], [self.unit.serial]):
            raise ScpiError(-224)

    firmware = reports("DEVice:INFo:FWREVision?", "firmware")
    lowest_frequency = reports(f"{_LIMITS}:MINFrequency?", "min_frequency")
    highest_frequency = reports(f"{_LIMITS}:MAXFrequency?", "max_frequency")
    most_points = reports(f"{_LIMITS}:MAXPoints?", "max_points")

    @command(f"{_LIMITS}:MINIFBW?")
    def lowest_bandwidth(self, call: Call) -> float:
        return self.unit.bandwidths[0]

    @command(f"{_LIMITS}:MAXIFBW?")
    def highest_bandwidth(self, call: Call) -> float:
        return self.unit.bandwidths[-1]

    @command(f"{_LIMITS}:MINPOWer?")
    def lowest_power(self, call: Call) -> float:
        return self.unit.power_range[0]

    @command(f"{_LIMITS}:MAXPOWer?")
    def highest_power(self, call: Call) -> float:
        return self.unit.power_range[1]

    @command("VNA:ACQuisition:SINGLE")
    def set_single(self, call: Call) -> None:
        single, settings, running = _boolean(call, 0), self._channel.settings, self._running()
        starts = single and not (settings["single"] and running)
        settings |= {"single": single, "continuous": running and not single}
        if starts:
            self.run(call)

    @command("VNA:ACQuisition:SINGLE?")
    def single(self, call: Call) -> bool:
        return self._channel.settings["single"]

    @command("VNA:ACQuisition:RUN")
    def run(self, call: Call) -> None:
        channel = self._channel
        channel.settings["continuous"], channel.averaged = not channel.settings["single"], 0
        if self._measures_networks():
            self.start(channel, self.averages(channel))
        if not (channel.run and channel.run.lags):
            channel.held = {}

    @command("VNA:ACQuisition:RUN?")
    def is_running(self, call: Call) -> bool:
        return self._running()

    @command("VNA:ACQuisition:STOP")
    def stop(self, call: Call) -> None:
        self.pause()
        self.abort()
        self._stops_at = 0.0
        # If the client of a *OPC? has disconnected, the reply goes to the next client.
        if self._owes_completion:
            self._owes_completion = False
            call.link.write(b"1\n")

    @command("VNA:ACQuisition:FINished?")
    def finished(self, call: Call) -> bool:
        self.catch_up(self._channel)
        return not self.looks_busy(self._channel) and bool(self._channel.held)

    @command("VNA:ACQuisition:AVGLEVel?")
    def sweeps_averaged(self, call: Call) -> int:
        return self.averages(self._channel) if self.finished(call) else 0

    @command("VNA:TRACe:LIST?")
    def trace_names(self, call: Call) -> str | None:
        return ",".join(trace["name"] for trace in self._channel.traces.values()) or None

    @command("VNA:TRACe:NEW")
    def add_trace(self, call: Call) -> None:
        call.at_most(1)
        traces = self._channel.traces
        traces[max(traces, default=-1) + 1] = self._new(call.argument().upper(), "S11")

    @command("VNA:TRACe:DELete")
    def delete_trace(self, call: Call) -> None:
        gone, traces = self._named(call), self._channel.traces
        self._channel.traces = {n: trace for n, trace in traces.items() if trace is not gone}

    @command("VNA:TRACe:PARAMeter")
    def define(self, call: Call) -> None:
        self._named(call)["parameter"] = self.new_trace(call.argument(1).upper())["parameter"]

    @command("VNA:TRACe:PARAMeter?")
    def parameter(self, call: Call) -> str:
        return self._named(call)["parameter"]

    @command("VNA:TRACe:DEEMBedding:ACTive")
    def set_de_embedding(self, call: Call) -> None:
        self._named(call)["de-embedded"] = _boolean(call, 1)

    @command("VNA:TRACe:DEEMBedding:ACTive?")
    def de_embedding(self, call: Call) -> bool:
        return self._named(call)["de-embedded"]

    @command("VNA:TRACe:DEEMBedding:AVAILable?")
    def can_de_embed(self, call: Call) -> bool:
        return bool(self._named(call))

    @command("VNA:TRACe:DATA?")
    def data(self, call: Call) -> DataReply:
        channel, trace = self._channel, self._named(call)
        s = self.corrected(channel, self.quantity(trace))
        if not channel.held:
            return DataReply(b"EMPTY")
        s = s * _DE_EMBEDDING if trace["de-embedded"] else s
        axis, decimals = channel.frequencies(), 0
        if axis[0] == axis[-1]:  # zero span is shown against time
            axis, decimals = np.linspace(0, self.sweep_time(channel), len(axis)), 4
        rows = zip(axis.tolist(), s.tolist(), strict=True)
        return DataReply(
            ",".join(f"[{x:.{decimals}f},{y.real:g},{y.imag:g}]" for x, y in rows).encode()
        )

    @command("VNA:CALibration:ACTIVE?")
    def active_calibration(self, call: Call) -> str:
        return _CALIBRATION if self._channel.settings["correction"] else "None"

    @command("VNA:CALibration:NUMber?")
    def calibration_measurements(self, call: Call) -> int:
        return _CALIBRATION_MEASUREMENTS if self._channel.settings["calibration"] else 0

    @command("VNA:CALibration:ACTivate")
    def activate_calibration(self, call: Call) -> None:
        if call.argument().upper() != _CALIBRATION or not self._channel.settings["calibration"]:
            raise ScpiError(-224)
        self._channel.settings["correction"] = True

    @command("VNA:CALibration:RESET")
    def erase_calibration(self, call: Call) -> None:
        self._channel.settings |= {"correction": False, "calibration": None}

    @command("VNA:CALibration:SAVE")
    def save_calibration(self, call: Call) -> None:
        call.at_most(1)
        name = call.argument()
        if not self._channel.settings["correction"]:
            raise ScpiError(-221)
        ending = "" if name.lower().endswith(".cal") else ".cal"
        self._files[name + ending] = self._channel.settings["calibration"]

    @command("VNA:CALibration:LOAD?")
    def load_calibration(self, call: Call) -> bool:
        calibration = self._files.get(" ".join(call.arguments))
        if calibration:
            self._channel.settings |= {"correction": True, "calibration": calibration}
        return bool(calibration)

    def _running(self) -> bool:
        sweeps = self._channel.settings["continuous"] or self._channel.run is not None
        return sweeps or time.monotonic() < self._stops_at

    def _measures_networks(self) -> bool:
        return self.settings["mode"] == "VNA" and self._channel.settings["quantity"] == "FREQUENCY"

    def _new(self, name: str, parameter: str) -> Values:
        return self.new_trace(parameter, name=name) | {"de-embedded": False}

    def _named(self, call: Call) -> Values:
        """A trace by its name, or by its place in the list."""
        for place, trace in enumerate(self._channel.traces.values()):
            if call.argument().upper() in (trace["name"], str(place)):
                return trace
        raise ScpiError(-224)


def _boolean(call: Call, index: int) -> bool:
    if call.argument(index).upper() not in _BOOLEANS:
        raise ScpiError(-224)
    return _BOOLEANS[call.argument(index).upper()]
