"""Anritsu VectorStar and ShockLine."""

import re
from typing import Any

from numpy.typing import ArrayLike

from ....network._support.arrays import ComplexArray
from ..._transport.link import ClientLink
from ..channel import Channel, Quantity, Values
from ..common_commands import SENSE, byte_order
from ..instrument import DataReply
from ..settings import DELAY, FREQUENCY, POINTS, POWER, SWITCH, Keyword, Number, SettingSpec, count
from ..slots import FREQUENCY_OFFSET, SlotAnalyzer
from ..syntax import Call, ScpiError, command, reports, without_effect

_SEGMENT = f"{SENSE}:FSEGMent<s>"
_EXTENSION = "CALCulate<c>:REFerence:EXTension:PORT<p>"
_SOURCES = Keyword("AUTO MANual EXTernal EXTTogpib REMote")
_SHOCKLINE_SOURCES = Keyword("INTernal MANual EXTernal REMote")
# Typical values in dBm. On a real unit they depend on the model and the frequency.
_LEVELS = {"HIGH": -3.0, "LOW": -20.0}
_HOLD = Keyword("CONTinuous HOLD SINGle")
_USER_RATIO = re.compile(r"USR,([AB])([1-4]),(?:([AB])([1-4])|1),PORT([1-4])")


class AnritsuEmulator(SlotAnalyzer):
    """Its traits are `greets` (it sends a greeting before the first reply) and `ascii blocks`."""

    SETTINGS = (
        FREQUENCY_OFFSET,
        SettingSpec(
            f"{SENSE}:SWEep:TYPe",
            "channel",
            "type",
            Keyword("LINear LOGarithmic FSEGMent POWer"),
            "LIN",
        ),
        SettingSpec(f"{SENSE}:SWEep:POINt", "channel", "points", POINTS, 201),
        SettingSpec(f"{SENSE}:SWEep:CW[:STATe]", "channel", "cw mode", SWITCH, False),
        SettingSpec(f"{SENSE}:AVERage:COUNt", "channel", "averages", count(1, 1024), 1),
        SettingSpec(
            f"{SENSE}:AVERage:TYPe",
            "channel",
            "averaging mode",
            Keyword("POINtbypoint SWEepbysweep"),
            "POIN",
        ),
        SettingSpec(f"{SENSE}:CORRection:EXTension:PORT<p>", "port", "extension delay", DELAY, 0.0),
        SettingSpec(f"{_EXTENSION}:TIMe", "port", "extension delay", DELAY, 0.0),
        SettingSpec(
            f"{_EXTENSION}:LOSs", "port", "extension loss", Number((-1e3, 1e3), "DBM"), 0.0
        ),
        SettingSpec(f"{_EXTENSION}:PHAse", "port", "extension phase", Number((-360, 360)), 0.0),
        SettingSpec("CALCulate<c>:FSIMulator:NETWork[:STATe]", "channel", "fixture", SWITCH, False),
        SettingSpec(f"{_SEGMENT}[:STATe]", "segment", "on", SWITCH, True),
        SettingSpec(f"{_SEGMENT}:FREQuency:FSTArt", "segment", "start", FREQUENCY, 1e9),
        SettingSpec(f"{_SEGMENT}:FREQuency:FSTOp", "segment", "stop", FREQUENCY, 2e9),
        SettingSpec(f"{_SEGMENT}:FREQuency:STARt", "segment", "start", FREQUENCY, 1e9),
        SettingSpec(f"{_SEGMENT}:FREQuency:STOP", "segment", "stop", FREQUENCY, 2e9),
        SettingSpec(f"{_SEGMENT}:SWEep:POINt", "segment", "points", POINTS, 15),
        SettingSpec("SOURce<c>:POWer:PORT<p>", "port", "power", POWER, -3.0),
        SettingSpec("TRIGger[:SEQuence]:SOURce", "instrument", "trigger", _SOURCES, "AUTO"),
        SettingSpec("DISPlay:COUNt", "instrument", "displayed channels", count(1, 4), 1),
        byte_order("SWAP"),
    )
    no_error = "No Error"
    plus_sign = False
    hislip = False

    def preset(self) -> None:
        super().preset()
        self.settings["block header"] = 1
        self.show_traces(1, {1, 2, 3, 4})

    def new_channel(self) -> Channel:
        channel = super().new_channel()
        channel.settings["hold"] = "CONT"
        return channel

    def new_segments(self) -> list[Values]:
        return [self.defaults("segment")]

    def leave_odd_settings(self) -> None:
        super().leave_odd_settings()
        self.settings |= {"trigger": "MAN", "block header": 2}
        self.channels[1].settings["fixture"] = False
        self.channels[1].ports[2] |= {"extension loss": 0.5, "extension phase": 10.0}

    def pause(self) -> None:
        for channel in self.channels.values():
            self._hold(channel, "HOLD")

    def serve(self, link: ClientLink) -> None:
        if "greets" in self.unit.traits:
            link.write(b"100 Connection accepted ", end=False)
        super().serve(link)

    def store(self, values: Values, name: str, value: Any, call: Call) -> None:
        super().store(values, name, value, call)
        if name == "displayed channels":
            self.display(value)

    def spell_error(self, error: ScpiError) -> str:
        return error.message

    def quantity(self, trace: Values) -> Quantity:
        match = _USER_RATIO.fullmatch(trace["parameter"])
        if match is None:
            return super().quantity(trace)
        over = (match[3].lower(), int(match[4])) if match[3] else None
        return Quantity(int(match[5]), (match[1].lower(), int(match[2])), over)

    def array(self, values: ArrayLike) -> bytes:
        if self.bits() or "ascii blocks" not in self.unit.traits:
            return super().array(values)
        return self.block(super().array(values).replace(b",", b"\n"))

    def complex_array(self, s: ComplexArray) -> DataReply:
        if self.bits() or "ascii blocks" not in self.unit.traits:
            return super().complex_array(s)
        rows = (self.spell_all([value.real, value.imag]) for value in s.tolist())
        return DataReply(self.block("\n".join(rows).encode()))

    def block(self, payload: bytes) -> bytes:
        header = self.settings["block header"]
        if header == 1:
            return b"#9%09d" % len(payload) + payload
        return payload if header == 2 else super().block(payload)

    @command("FDH0")
    def use_shortest_header(self, call: Call) -> None:
        self.settings["block header"] = 0

    @command("FDH1")
    def use_fixed_header(self, call: Call) -> None:
        self.settings["block header"] = 1

    @command("FDH2")
    def use_no_header(self, call: Call) -> None:
        self.settings["block header"] = 2

    @command("FDHX?")
    def header_form(self, call: Call) -> int:
        return self.settings["block header"]

    @command(f"{SENSE}:HOLD:FUNCtion")
    def set_hold(self, call: Call) -> None:
        """Without a suffix it applies to every channel."""
        function = _HOLD.parse(call.argument())
        for channel in [self.channel(call)] if call.suffixes else self.channels.values():
            self._hold(channel, function)

    @command(f"{SENSE}:HOLD:FUNCtion?")
    def hold(self, call: Call) -> str:
        return self.channel(call).settings["hold"]

    @command("TRIGger[:SEQuence][:IMMediate][:REMote]", "*TRG")
    def trigger(self, call: Call) -> None:
        self._trigger(awaited_by_opc=False)

    @command("TRIGger[:SEQuence][:REMote]:SINGle")
    def trigger_single(self, call: Call) -> None:
        self._trigger(awaited_by_opc=True)
        self.wait(call)

    @command(f"{SENSE}:FSEGMent:ADD")
    def add_segment(self, call: Call) -> None:
        self.channel(call).segments.append(self.defaults("segment"))

    @command(f"{SENSE}:FSEGMent:CLEar")
    def clear_segments(self, call: Call) -> None:
        self.channel(call).segments = self.new_segments()

    @command(f"{SENSE}:FSEGMent:COUNt?")
    def segment_count(self, call: Call) -> int:
        return len(self.channel(call).segments)

    @command(f"{SENSE}:AVERage:SWEep?")
    def sweeps_averaged(self, call: Call) -> int:
        channel = self.channel(call)
        return min(channel.averaged, self.averages(channel))

    @command("CALCulate<c>:PARameter:SELect?")
    def active_trace(self, call: Call) -> int | None:
        return self.channel(call).selected

    @command("DISPlay:WINDow:ACTivate?")
    def active_channel(self, call: Call) -> int:
        return self.settings["active channel"]

    port_count = reports("SYSTem:PORT:COUNt?", "ports")
    most_points = reports("SYSTem:POINt:MAXimum?", "max_points")

    @command("SYSTem:POINt:MAXimum")
    def reboot(self, call: Call) -> None:
        self.preset()
        call.link.drop()

    @command("SYSTem:ERRor:CLEar")
    def clear_errors(self, call: Call) -> None:
        self.errors.clear()

    go_to_local = without_effect("RTL")

    def _hold(self, channel: Channel, function: str) -> None:
        self.catch_up(channel)
        channel.settings |= {"hold": function, "continuous": function == "CONT"}
        channel.run = None
        if function == "SING" and channel in self.displayed():
            self.start(channel, awaited_by_opc=False)

    def _trigger(self, *, awaited_by_opc: bool) -> None:
        if self.settings["trigger"] not in ("AUTO", "INT", "REM"):
            raise ScpiError(-211)
        for channel in self.displayed():
            self.start(channel, awaited_by_opc=awaited_by_opc)


class ShockLineEmulator(AnritsuEmulator):
    """It calls the internal trigger INT, where the VectorStar says AUTO."""

    SETTINGS = (
        SettingSpec(
            "TRIGger[:SEQuence]:SOURce", "instrument", "trigger", _SHOCKLINE_SOURCES, "INT"
        ),
    )


class TwoLevelShockLineEmulator(ShockLineEmulator):
    """Its power is HIGH or LOW."""

    SETTINGS = (SettingSpec("SOURce<c>:POWer", "channel", "level", Keyword("HIGH LOW"), "HIGH"),)

    def power(self, channel: Channel) -> float:
        return _LEVELS[channel.settings["level"]]

    @command("SOURce<c>:EFFective:POWer:PORT<p>?")
    def effective_power(self, call: Call) -> float:
        return self.power(self.channel(call))
