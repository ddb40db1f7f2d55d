"""The PNA's limits, sweep settings and triggering."""

from ..channel import Channel
from ..common_commands import SENSE
from ..segments import SegmentByNumber
from ..settings import POWER, SWITCH, Keyword, SettingSpec, count
from ..syntax import Call, ScpiError, command, reports, without_effect

_TYPES = Keyword("LINear LOGarithmic POWer CW SEGMent PHASe")
_MODES = Keyword("HOLD CONTinuous GROups SINGle")
_TABLE_FORM = Keyword("SSTOP CSPAN")


class PnaStimulus(SegmentByNumber):
    """Each channel sweeps in one of four modes. All channels share one trigger source."""

    SETTINGS = (
        SettingSpec(f"{SENSE}:SWEep:TYPE", "channel", "type", _TYPES, "LIN"),
        SettingSpec(f"{SENSE}:SWEep:GROups:COUNt", "channel", "groups", count(1, 2_000_000), 1),
        SettingSpec(f"{SENSE}:SWEep:TIME:AUTO", "channel", "automatic time", SWITCH, True),
        SettingSpec(
            f"{SENSE}:SWEep:GENeration", "channel", "generation", Keyword("STEPped ANALog"), "ANAL"
        ),
        SettingSpec(f"{SENSE}:AVERage:COUNt", "channel", "averages", count(1, 65536), 1),
        SettingSpec(
            f"{SENSE}:AVERage:MODE", "channel", "averaging mode", Keyword("POINt SWEep"), "SWE"
        ),
        SettingSpec(f"{SENSE}:SEGMent:ARBitrary", "channel", "arbitrary segments", SWITCH, False),
        SettingSpec(
            "SOURce<c>:POWer<p>[:LEVel][:IMMediate][:AMPLitude]", "channel", "power", POWER, -5.0
        ),
        SettingSpec("SOURce<c>:POWer:COUPle", "channel", "coupled power", SWITCH, True),
        SettingSpec(
            "TRIGger[:SEQuence]:SOURce",
            "instrument",
            "trigger",
            Keyword("EXTernal IMMediate MANual"),
            "IMM",
        ),
        SettingSpec(
            "TRIGger[:SEQuence]:SCOPe",
            "instrument",
            "trigger scope",
            Keyword("ALL CURRent ACTive"),
            "ALL",
        ),
    )

    def runs_freely(self, channel: Channel) -> bool:
        return super().runs_freely(channel) and self._is_in_scope(channel)

    def _is_in_scope(self, channel: Channel) -> bool:
        active = self.channels.get(self.settings["active channel"])
        return self.settings["trigger scope"] != "ACT" or channel is active

    @command(f"{SENSE}:SWEep:MODE")
    def set_mode(self, call: Call) -> None:
        channel, mode = self.channel(call), _MODES.parse(call.argument())
        self.catch_up(channel)
        channel.run, channel.armed = None, mode in ("SING", "GRO")
        channel.settings["continuous"] = mode == "CONT"
        channel.mode = mode
        if channel.armed and self.settings["trigger"] == "IMM" and self._is_in_scope(channel):
            self.start(channel, channel.settings["groups"] if mode == "GRO" else 1)

    @command(f"{SENSE}:SWEep:MODE?")
    def mode(self, call: Call) -> str:
        channel = self.channel(call)
        if channel.settings["continuous"]:
            return "CONT"
        return channel.mode if channel.armed or self.looks_busy(channel) else "HOLD"

    @command("INITiate:CONTinuous")
    def set_continuous(self, call: Call) -> None:
        source = "IMM" if SWITCH.parse(call.argument()) else "MAN"
        self.store(self.settings, "trigger", source, call)

    @command("INITiate:CONTinuous?")
    def continuous(self, call: Call) -> bool:
        return self.settings["trigger"] == "IMM"

    @command("INITiate<c>[:IMMediate]")
    def initiate(self, call: Call) -> None:
        channel = self.channel(call)
        if self.settings["trigger"] != "MAN" or channel.run:
            raise ScpiError(-213)
        self.start(channel)

    @command(f"{SENSE}:SEGMent:LIST")
    def set_segment_list(self, call: Call) -> None:
        form = _TABLE_FORM.parse(call.argument())
        total = int(count(1, self.unit.max_points).parse(call.argument(1), self))
        values = self.numbers(call.arguments[2:])
        width, spare = divmod(len(values), total)
        if width < 4 or spare:
            raise ScpiError(-109)
        rows = [tuple(values[start : start + 4]) for start in range(0, len(values), width)]
        if form == "CSPAN":
            rows = [(on, n, centre - span / 2, centre + span / 2) for on, n, centre, span in rows]
        self.set_segments(self.channel(call), rows)

    @command(f"{SENSE}:X[:VALues]?")
    def stimulus(self, call: Call) -> bytes:
        return self.array(self.channel(call).frequencies())

    lowest_frequency = reports("SYSTem:CAPability:FREQuency:MINimum?", "min_frequency")
    highest_frequency = reports("SYSTem:CAPability:FREQuency:MAXimum?", "max_frequency")
    most_points = reports("SYSTem:CAPability:POINts:MAXimum?", "max_points")

    @command("SYSTem:CAPability:IFBW:CATalog?")
    def bandwidth_catalog(self, call: Call) -> str:
        return self.spell_all(list(self.unit.bandwidths))

    port_count = reports("SYSTem:CAPability:HARDware:PORTs[:INTernal]:COUNt?", "ports")

    @command("SYSTem:ERRor:COUNt?")
    def error_count(self, call: Call) -> int:
        return len(self.errors)

    go_to_local = without_effect("SYSTem:LOCal")
