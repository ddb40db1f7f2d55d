"""Keysight FieldFox in its network analyzer mode."""

from typing import Any, ClassVar

from ..channel import Channel, Values
from ..common_commands import FORMATS_WITH_BITS, SENSE, byte_order
from ..settings import DELAY, POWER, SWITCH, Keyword, SettingSpec, count
from ..slots import SlotAnalyzer
from ..syntax import Call, ScpiError, command, without_effect

_MODES = ("CAT", "NA", "SA", "Power Meter", "VVM")
_LAYOUTS = Keyword("D1 D2 D3 D12H D11_23 D12_34")


class FieldFoxEmulator(SlotAnalyzer):
    """One channel of four traces, with linear sweeps only. Other modes refuse NA commands."""

    SETTINGS = (
        SettingSpec(f"{SENSE}:AVERage[:STATe]", "channel", "averaging", SWITCH, True),
        SettingSpec(f"{SENSE}:AVERage:COUNt", "channel", "averages", count(1, 100), 1),
        SettingSpec(
            f"{SENSE}:AVERage:MODE", "channel", "averaging mode", Keyword("POINt SWEep"), "SWE"
        ),
        SettingSpec(f"{SENSE}:CORRection[:STATe]", "channel", "factory correction", SWITCH, True),
        SettingSpec(f"{SENSE}:CORRection:USER[:STATe]", "channel", "correction", SWITCH, False),
        SettingSpec(f"{SENSE}:CORRection:EXTension[:STATe]", "channel", "extension", SWITCH, False),
        SettingSpec(f"{SENSE}:CORRection:EXTension:PORT<p>", "port", "extension delay", DELAY, 0.0),
        SettingSpec("SOURce:POWer", "channel", "power", POWER, -15.0),
        SettingSpec("INITiate:CONTinuous", "channel", "continuous", SWITCH, True),
        SettingSpec("DISPlay:WINDow:SPLit", "instrument", "layout", _LAYOUTS, "D1"),
        byte_order("SWAP"),
    )
    formats: ClassVar = FORMATS_WITH_BITS
    plus_sign = False
    no_error = '0,"No error"'
    hislip = False
    channel_slots = 1
    trace_slots = 4

    def preset(self) -> None:
        super().preset()
        self.settings["mode"] = "NA"

    def leave_odd_settings(self) -> None:
        super().leave_odd_settings()
        self.channels[1].settings["type"] = "LIN"
        self.channels[1].selected = 1  # no query returns the selection
        self.settings["mode"] = "SA"

    def channel(self, call: Call) -> Channel:
        if self.settings["mode"] != "NA":
            raise ScpiError(-113)
        return super().channel(call)

    def store(self, values: Values, name: str, value: Any, call: Call) -> None:
        super().store(values, name, value, call)
        # The user's calibration is applied after the factory's, and needs it.
        if name == "factory correction" and not value:
            values["correction"] = False
        elif name == "correction" and value:
            values["factory correction"] = True

    @command("INSTrument[:SELect]")
    def set_mode(self, call: Call) -> None:
        if call.text() not in _MODES:
            raise ScpiError(-224)
        self.settings["mode"] = call.text()

    @command("INSTrument[:SELect]?")
    def mode(self, call: Call) -> str:
        return self.quoted(self.settings["mode"])

    @command("INSTrument:CATalog?")
    def modes(self, call: Call) -> str:
        return ",".join(map(self.quoted, _MODES))

    @command("INITiate[:IMMediate]")
    def initiate(self, call: Call) -> None:
        channel = self.channel(call)
        if channel.settings["continuous"]:
            raise ScpiError(-213)
        self.start(channel)

    go_to_local = without_effect("INSTrument:GTL")
