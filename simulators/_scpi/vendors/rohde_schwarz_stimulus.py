"""Rohde & Schwarz limits, sweep settings and triggering."""

from typing import Any

from ..channel import Channel, Values
from ..common_commands import SENSE
from ..segments import SegmentByNumber
from ..settings import FREQUENCY, LIMIT, POWER, SWITCH, Keyword, SettingSpec, count
from ..syntax import Call, ScpiError, command, reports, without_effect

_TYPES = Keyword("LINear LOGarithmic SEGMent POWer CW POINt")
_SOURCES = Keyword("IMMediate EXTernal MANual MULTiple")
_AVERAGING = Keyword("AUTO FLATten REDuce MOVing")


class RohdeStimulus(SegmentByNumber):
    """In single mode, INIT starts a counted group of sweeps, which delays *OPC?."""

    SETTINGS = (
        SettingSpec(f"{SENSE}:SWEep:TYPE", "channel", "type", _TYPES, "LIN"),
        SettingSpec(f"{SENSE}:SWEep:COUNt", "channel", "sweeps", count(1, 100_000), 1),
        SettingSpec(f"{SENSE}:SWEep:TIME:AUTO", "channel", "automatic time", SWITCH, True),
        SettingSpec(f"{SENSE}:AVERage:COUNt", "channel", "averages", count(1, 1000), 10),
        SettingSpec(f"{SENSE}:AVERage:MODE", "channel", "averaging kind", _AVERAGING, "AUTO"),
        SettingSpec(f"{SENSE}:SEGMent<s>[:STATe]", "segment", "on", SWITCH, True),
        SettingSpec(
            "SOURce<c>:POWer<p>[:LEVel][:IMMediate][:AMPLitude]", "channel", "power", POWER, -10.0
        ),
        SettingSpec("CONFigure:CHANnel<c>:MEASure[:STATe]", "channel", "measuring", SWITCH, True),
        SettingSpec("INITiate<c>:CONTinuous", "channel", "continuous", SWITCH, True),
        SettingSpec(
            "INITiate<c>[:IMMediate]:SCOPe", "instrument", "scope", Keyword("ALL SINGle"), "ALL"
        ),
        SettingSpec("TRIGger<c>[:SEQuence]:SOURce", "channel", "trigger", _SOURCES, "IMM"),
    )

    def store(self, values: Values, name: str, value: Any, call: Call) -> None:
        super().store(values, name, value, call)
        if name == "continuous" and "zva" in self.unit.traits:
            self.set_all_continuous(call)

    def runs_freely(self, channel: Channel) -> bool:
        settings = channel.settings
        return settings["continuous"] and settings["measuring"] and settings["trigger"] == "IMM"

    @command("INITiate:CONTinuous:ALL")
    def set_all_continuous(self, call: Call) -> None:
        for channel in self.channels.values():
            self.catch_up(channel)
            channel.settings["continuous"] = SWITCH.parse(call.argument())

    @command("INITiate<c>[:IMMediate][:DUMMy]")
    def initiate(self, call: Call) -> None:
        if self.channel(call).settings["continuous"]:
            raise ScpiError(-213)
        if self.settings["scope"] == "ALL":
            self.initiate_all(call)
        else:
            self._arm(self.channel(call))

    @command("INITiate[:IMMediate]:ALL")
    def initiate_all(self, call: Call) -> None:
        for channel in self.channels.values():
            if channel.settings["measuring"] and not channel.settings["continuous"]:
                self._arm(channel)

    @command("*TRG")
    def trigger(self, call: Call) -> None:
        for channel in self.channels.values():
            if channel.armed and channel.settings["trigger"] == "MAN":
                self.start(channel, channel.settings["sweeps"])

    @command("SYSTem:FREQuency?")
    def frequency_limit(self, call: Call) -> float:
        return FREQUENCY.parse(LIMIT.parse(call.argument()), self)

    port_count = reports("INSTrument:PORT:COUNt?", "ports")

    @command("SYSTem:ERRor:ALL?")
    def all_errors(self, call: Call) -> str:
        errors, self.errors = self.errors, []
        return ",".join(map(self.spell_error, errors)) or self.no_error

    go_to_local = without_effect("@LOC")

    def _arm(self, channel: Channel) -> None:
        channel.armed = True
        if channel.settings["trigger"] == "IMM":
            self.start(channel, channel.settings["sweeps"])
