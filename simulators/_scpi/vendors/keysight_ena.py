"""Keysight's ENA, and the makers who follow its commands: Copper Mountain and Siglent."""

import re

from ..channel import Quantity, Values, s_parameter
from ..common_commands import SENSE
from ..instrument import DataReply
from ..settings import DELAY, POWER, SWITCH, Keyword, Number, SettingSpec, count
from ..slots import FREQUENCY_OFFSET, NUMBERED, PARAMETER, SELECTED, SlotAnalyzer
from ..syntax import Call, ScpiError, command, reports, without_effect

_TRIGGER = "TRIGger[:SEQuence]"
_SOURCES = Keyword("INTernal EXTernal MANual BUS")
_TYPES = Keyword("LINear LOGarithmic SEGMent POWer")
_RECEIVERS = {"A": ("b", 1), "B": ("b", 2), "R1": ("a", 1), "R2": ("a", 2)}
_LAYOUT = re.compile(r"D1[1-4_]*")
# The number of channels in each of Copper Mountain's numbered layouts, up to four channels.
_CHANNELS_IN_LAYOUT = (1, 2, 2, 3, 3, 4)
_SEGMENT_HEADER = 7


class EnaStyle(SlotAnalyzer):
    """A channel is held, waits for a trigger, or measures. Only TRIG:SING delays *OPC?."""

    SETTINGS = (
        SettingSpec(f"{SENSE}:SWEep:TYPE", "channel", "type", _TYPES, "LIN"),
        SettingSpec(f"{SENSE}:SWEep:TIME:AUTO", "channel", "automatic time", SWITCH, True),
        SettingSpec(f"{SENSE}:CORRection:EXTension[:STATe]", "channel", "extension", SWITCH, False),
        SettingSpec(
            f"{SENSE}:CORRection:EXTension:PORT<p>[:TIME]", "port", "extension delay", DELAY, 0.0
        ),
        SettingSpec("CALCulate<c>:FSIMulator:STATe", "channel", "fixture", SWITCH, False),
        SettingSpec(
            "SOURce<c>:POWer[:LEVel][:IMMediate][:AMPLitude]", "channel", "power", POWER, 0.0
        ),
        SettingSpec("SYSTem:CORRection[:STATe]", "instrument", "factory correction", SWITCH, True),
        SettingSpec("INITiate<c>:CONTinuous", "channel", "continuous", SWITCH, True),
        SettingSpec(f"{_TRIGGER}:SOURce", "instrument", "trigger", _SOURCES, "INT"),
        SettingSpec(
            f"{_TRIGGER}:SCOPe", "instrument", "trigger scope", Keyword("ALL ACTive"), "ALL"
        ),
        SettingSpec(f"{_TRIGGER}:AVERage", "instrument", "averaging trigger", SWITCH, False),
        SettingSpec(f"{_TRIGGER}:POINt", "instrument", "point trigger", SWITCH, False),
        SettingSpec(f"{PARAMETER}:SPORt", "trace", "source", count(1, 2), 1),
        SettingSpec("DISPlay:ENABle", "instrument", "display", SWITCH, True),
    )
    remote_sources = ("BUS",)

    def leave_odd_settings(self) -> None:
        super().leave_odd_settings()
        self.settings["trigger"] = "EXT"

    def quantity(self, trace: Values) -> Quantity:
        if trace["parameter"] in _RECEIVERS:
            return Quantity(trace["source"], _RECEIVERS[trace["parameter"]])
        return super().quantity(trace)

    def raw_quantity(self, name: str) -> Quantity:
        return s_parameter(name)

    @command("INITiate<c>[:IMMediate]")
    def initiate(self, call: Call) -> None:
        channel = self.channel(call)
        if channel.settings["continuous"] or channel.armed or channel.run:
            raise ScpiError(-213)
        channel.armed = True
        if self.settings["trigger"] == "INT" and channel in self.displayed():
            self.start(channel, awaited_by_opc=False)

    @command(f"{_TRIGGER}:SINGle")
    def trigger_single(self, call: Call) -> None:
        self._trigger(awaited_by_opc=True)

    @command(f"{_TRIGGER}[:IMMediate]", "*TRG")
    def trigger(self, call: Call) -> None:
        self._trigger(awaited_by_opc=False)

    @command(f"{SENSE}:SEGMent:DATA")
    def set_segment_table(self, call: Call) -> None:
        """The arguments: 5, the span's form, four flags for optional columns, a count, the rows."""
        values = self.numbers(call.arguments)
        header, body = values[:_SEGMENT_HEADER], values[_SEGMENT_HEADER:]
        width = 3 + sum(map(bool, header[2:6]))
        if len(header) < _SEGMENT_HEADER or header[0] != 5 or len(body) != width * header[6]:
            raise ScpiError(-109)
        rows = [body[start : start + 3] for start in range(0, len(body), width)]
        if header[1]:
            rows = [[centre - span / 2, centre + span / 2, n] for centre, span, n in rows]
        self.set_segments(self.channel(call), [(1, n, start, stop) for start, stop, n in rows])

    @command(f"{SENSE}:SEGMent:DATA?")
    def segment_table(self, call: Call) -> bytes:
        segments = self.channel(call).segments
        rows = [segment[name] for segment in segments for name in ("start", "stop", "points")]
        return self.array([5, 0, 0, 0, 0, 0, len(segments), *rows])

    @command(f"{SENSE}:DATA:RAWData?")
    def raw_data(self, call: Call) -> DataReply:
        quantity = self.raw_quantity(call.text())
        return self.complex_array(self.uncorrected(self.channel(call), quantity))

    @command(f"{SENSE}:DATA:CORRdata?")
    def corrected_data(self, call: Call) -> DataReply:
        quantity = self.raw_quantity(call.text())
        return self.complex_array(self.corrected(self.channel(call), quantity))

    @command(f"{SELECTED}:DATA:XAXis?", f"{NUMBERED}:DATA:XAXis?")
    def trace_stimulus(self, call: Call) -> bytes:
        return self.stimulus(call)

    lowest_frequency = reports("SERVice:SWEep:FREQuency:MINimum?", "min_frequency")
    highest_frequency = reports("SERVice:SWEep:FREQuency:MAXimum?", "max_frequency")
    most_points = reports("SERVice:SWEep:POINts?", "max_points")
    port_count = reports("SERVice:PORT:COUNt?", "ports")

    @command("SERVice:CHANnel:COUNt?")
    def channel_count(self, call: Call) -> int:
        return self.channel_slots

    @command("SERVice:CHANnel:TRACe:COUNt?")
    def trace_slot_count(self, call: Call) -> int:
        return self.trace_slots

    @command("SERVice:CHANnel:ACTive?")
    def active_channel(self, call: Call) -> int:
        return self.settings["active channel"]

    @command("SERVice:CHANnel<c>:TRACe:ACTive?")
    def active_trace(self, call: Call) -> int:
        return self.channel(call).selected or 0

    def new_segments(self) -> list[Values]:
        lowest = float(self.unit.min_frequency)
        return [{"on": True, "points": 2, "start": lowest, "stop": lowest}]

    def _trigger(self, *, awaited_by_opc: bool) -> None:
        settings, channels = self.settings, self.displayed()
        if settings["trigger scope"] == "ACT":
            channels = [self.channels[settings["active channel"]]]
        waiting = [c for c in channels if (c.armed or c.settings["continuous"]) and not c.run]
        if settings["trigger"] not in self.remote_sources or not waiting:
            raise ScpiError(-211)
        for channel in waiting:
            sweeps = 1
            if settings["averaging trigger"]:
                channel.averaged, sweeps = 0, self.averages(channel)
            self.start(channel, sweeps, awaited_by_opc=awaited_by_opc)


class EnaEmulator(EnaStyle):
    """Keysight E5071C, E5061B and their older siblings."""

    SETTINGS = (
        FREQUENCY_OFFSET,
        SettingSpec("SOURce<c>:POWer:PORT:COUPle", "channel", "coupled power", SWITCH, True),
        SettingSpec(
            "SOURce<c>:POWer:ATTenuation[:DATA]",
            "channel",
            "attenuation",
            Number((0, 60), "DBM"),
            0.0,
        ),
    )
    length_digits = 6
    remote_sources = ("BUS", "MAN", "EXT")

    def preset(self) -> None:
        super().preset()
        self.settings["layout"] = "D1"

    @command("DISPlay:SPLit")
    def set_layout(self, call: Call) -> None:
        layout = call.argument().upper()
        if not _LAYOUT.fullmatch(layout):
            raise ScpiError(-224)
        self.settings["layout"] = layout
        self.display(int(max(re.findall("[1-4]", layout))))

    @command("DISPlay:SPLit?")
    def layout(self, call: Call) -> str:
        return self.settings["layout"]


class CopperMountainEmulator(EnaStyle):
    """S2VNA, S4VNA and TRVNA. Binary formats take effect over HiSLIP only."""

    SETTINGS = (
        FREQUENCY_OFFSET,
        SettingSpec("DISPlay:SPLit", "instrument", "layout", count(1, len(_CHANNELS_IN_LAYOUT)), 1),
        SettingSpec(
            f"{SELECTED}:CORRection:EDELay:DISTance:UNIT",
            "trace",
            "distance unit",
            Keyword("METer FEET INCH"),
            "MET",
        ),
    )
    no_error = '0,"No error"'
    plus_sign = False
    vxi11 = False
    id_separator = ", "
    length_digits = 8

    def store(self, values: Values, name: str, value: int, call: Call) -> None:
        super().store(values, name, value, call)
        if name == "layout":
            self.display(_CHANNELS_IN_LAYOUT[value - 1])

    def bits(self) -> int:
        return super().bits() if self.framed else 0

    def raw_quantity(self, name: str) -> Quantity:
        if match := re.fullmatch(r"([TR])([1-4])([1-4])", name.upper()):
            return Quantity(int(match[3]), ("b" if match[1] == "T" else "a", int(match[2])))
        return s_parameter(name)

    go_to_local = without_effect("SYSTem:LOCal")


class SiglentEmulator(EnaStyle):
    """SNA5000A, whose traces are switched on one by one."""

    no_error = '0,"No error"'
    plus_sign = False
    hislip = False
    remote_sources = ("BUS", "MAN")
    unswept = 1e-11 + 0j

    lowest_frequency = reports("SERVice:SWEep:FREQency:MINimum?", "min_frequency")
    highest_frequency = reports("SERVice:SWEep:FREQency:MAXimum?", "max_frequency")

    @command("DISPlay:WINDow<c>:TRACe<t>[:STATe]")
    def switch_trace(self, call: Call) -> None:
        self.slot(call)
        shown = set(self.channel(call).traces) - {call["t"]}
        self.show_traces(call["c"], shown | {call["t"]} if SWITCH.parse(call.argument()) else shown)

    @command("DISPlay:WINDow<c>:TRACe<t>[:STATe]?")
    def trace_is_on(self, call: Call) -> bool:
        return call["t"] in self.channel(call).traces
