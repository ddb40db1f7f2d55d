"""Rohde & Schwarz ZNB, ZNA, ZND, ZNL, ZVA and ZVL: channels, named traces and their data."""

import re
from itertools import product
from typing import ClassVar

import numpy as np

from ..channel import Channel, Quantity, Values, s_parameter
from ..common_commands import FORMATS_WITH_BITS, SENSE, byte_order
from ..instrument import DataReply
from ..settings import DELAY, SWITCH, TEXT, Keyword, SettingSpec, count
from ..syntax import Call, ScpiError, command
from .rohde_schwarz_stimulus import RohdeStimulus

_CALC = "CALCulate<c>"
_WAVE = r"([AB])([1-4])(?:D([1-4]))?"
_RATIO = re.compile(rf"{_WAVE}(?:/{_WAVE})?(?:SAM|AVG)?")
_FORMATS = Keyword(
    "MLINear MLOGarithmic PHASe UPHase POLar SMITh ISMith GDELay REAL IMAGinary SWR COMPlex"
)
_ARRAYS = Keyword("FDATa SDATa MDATa NCData UCData")
_ZVL_MODES = Keyword("NWA SANalyzer")
_UNKNOWN_TRACE = -222, "Data out of range;trace does not exist"


class Rohde(RohdeStimulus):
    """Its trait ``zva`` has no NCD or UCD arrays, and one sweep mode for all channels."""

    SETTINGS = (
        SettingSpec(f"{SENSE}:CORRection:EDELay<p>[:TIME]", "port", "extension delay", DELAY, 0.0),
        SettingSpec(
            f"{SENSE}:CORRection:FACTory[:STATe]", "channel", "factory correction", SWITCH, True
        ),
        SettingSpec(f"{_CALC}:FORMat", "trace", "display", _FORMATS, "MLOG"),
        SettingSpec(f"{_CALC}:SMOothing[:STATe]", "trace", "smoothing", SWITCH, False),
        SettingSpec("SYSTem:LANGuage", "instrument", "language", TEXT, "SCPI"),
        SettingSpec(
            "SYSTem:DISPlay:UPDate", "instrument", "display", Keyword("ON OFF ONCE 1 0"), "OFF"
        ),
        SettingSpec(
            "DISPlay:LAYout",
            "instrument",
            "layout",
            Keyword("HORizontal VERTical LINeup STACk GRID"),
            "GRID",
        ),
        SettingSpec("OUTPut<c>[:STATe]", "instrument", "output", SWITCH, True),
        byte_order("SWAP"),
    )
    formats: ClassVar = FORMATS_WITH_BITS
    quote = "'"
    no_error = '0,"No error"'
    plus_sign = False
    unswept = 9.91e37 + 9.91e37j

    def preset(self) -> None:
        super().preset()
        self.channels[1].traces[1] |= {"name": "Trc1", "parameter": "S21", "shown": True}

    def leave_odd_settings(self) -> None:
        super().leave_odd_settings()
        self.settings["language"] = "PNA"
        if 2 not in self.channels:
            self._define(2, "Gain", "S21")
        if "BORDer" in self.unit.lacks:
            self.settings["byte order"] = "SWAP"

    def spell_all(self, values: list[float]) -> str:
        return ",".join(["%.12G"] * len(values)) % tuple(values)

    def quantity(self, trace: Values) -> Quantity:
        match = _RATIO.fullmatch(trace["parameter"].upper())
        if match is None:
            return s_parameter(trace["parameter"])
        if match[3] and match[6] and match[3] != match[6]:
            raise ScpiError(-224)
        over = (match[4].lower(), int(match[5])) if match[4] else None
        return Quantity(int(match[3] or match[6] or 1), (match[1].lower(), int(match[2])), over)

    @command("CONFigure:CHANnel<c>[:STATe]")
    def switch_channel(self, call: Call) -> None:
        if SWITCH.parse(call.argument()):
            self._create(call["c"])
            return
        self.channel(call)
        del self.channels[call["c"]]
        if self.settings["active channel"] not in self.channels:
            self.settings["active channel"] = min(self.channels, default=0)

    @command("CONFigure:CHANnel<c>[:STATe]?")
    def channel_exists(self, call: Call) -> bool:
        return call["c"] in self.channels

    @command("CONFigure:CHANnel<c>:CATalog?")
    def channel_catalog(self, call: Call) -> str:
        return self.listed(f"{number},Ch{number}" for number in sorted(self.channels))

    @command("CONFigure:TRACe:CATalog?")
    def trace_catalog(self, call: Call) -> str:
        traces = (each for channel in self.channels.values() for each in channel.traces.items())
        return self.listed(f"{number},{trace['name']}" for number, trace in traces)

    @command("INSTrument:NSELect")
    def activate(self, call: Call) -> None:
        number = count(1, 1000).parse(call.argument(), self)
        if number not in self.channels:
            raise ScpiError(-222)
        self.settings["active channel"] = number

    @command("INSTrument:NSELect?")
    def active_channel(self, call: Call) -> int:
        return self.settings["active channel"]

    @command(f"{_CALC}:PARameter:SDEFine")
    def define(self, call: Call) -> None:
        self._define(call["c"], call.text(0), call.text(1))

    @command(f"{_CALC}:PARameter:DEFine:SGRoup")
    def define_group(self, call: Call) -> None:
        ports = [int(count(1, self.unit.ports).parse(each, self)) for each in call.arguments]
        names = [f"S{receiver}{source}" for receiver, source in product(ports, repeat=2)]
        for name in names:
            self._define(call["c"], f"Ch{call['c']}_SG_{name}", name)
        self.channel(call).settings["group"] = names

    @command(f"{_CALC}:PARameter:MEASure")
    def modify(self, call: Call) -> None:
        self._named(call.text(0))[2]["parameter"] = self.new_trace(call.text(1))["parameter"]

    @command(f"{_CALC}:PARameter:MEASure?")
    def parameter(self, call: Call) -> str:
        return self.quoted(self._named(call.text())[2]["parameter"])

    @command(f"{_CALC}:PARameter:CATalog?")
    def catalog(self, call: Call) -> str:
        traces = self.channel(call).traces.values()
        reply = self.listed(f"{trace['name']},{trace['parameter']}" for trace in traces)
        return reply.upper() if "zva" in self.unit.traits else reply

    @command(f"{_CALC}:PARameter:SELect")
    def select(self, call: Call) -> None:
        channel, number, _ = self._named(call.text())
        if channel is not self.channel(call):
            raise ScpiError(*_UNKNOWN_TRACE)
        channel.selected, self.settings["active channel"] = number, call["c"]

    @command(f"{_CALC}:PARameter:SELect?")
    def selected(self, call: Call) -> str:
        return self.quoted(self.trace(call)["name"])

    @command(f"{_CALC}:PARameter:DELete")
    def delete(self, call: Call) -> None:
        self._delete(*self._named(call.text())[:2])

    @command(f"{_CALC}:PARameter:DELete:ALL")
    def delete_all(self, call: Call) -> None:
        for channel in self.channels.values():
            channel.traces, channel.selected = {}, None

    @command("DISPlay[:WINDow<w>]:TRACe<n>:EFEed", "DISPlay[:WINDow<w>]:TRACe<n>:FEED")
    def show(self, call: Call) -> None:
        self._named(call.text())[2]["shown"] = True

    @command("DISPlay:LAYout:GRID")
    def set_grid(self, call: Call) -> None:
        self.settings["grid"] = [count(1, 16).parse(call.argument(i), self) for i in (0, 1)]

    @command(f"{_CALC}:DATA?")
    def data(self, call: Call) -> DataReply:
        return self._data(self.channel(call), self.trace(call), call.argument())

    @command(f"{_CALC}:DATA:TRACe?")
    def data_by_name(self, call: Call) -> DataReply:
        channel, _, trace = self._named(call.text())
        return self._data(channel, trace, call.argument(1))

    @command(f"{_CALC}:DATA:SGRoup?")
    def group_data(self, call: Call) -> DataReply:
        channel = self.channel(call)
        Keyword("SDATa MDATa").parse(call.argument())
        if not channel.settings.get("group"):
            raise ScpiError(-221)
        rows = [self.corrected(channel, s_parameter(name)) for name in channel.settings["group"]]
        return self.complex_array(np.concatenate(rows))

    @command(f"{_CALC}:DATA:STIMulus?")
    def stimulus(self, call: Call) -> bytes:
        return self.array(self.channel(call).frequencies())

    def _data(self, channel: Channel, trace: Values, array: str) -> DataReply:
        kind, quantity = _ARRAYS.parse(array), self.quantity(trace)
        if kind in ("NCD", "UCD"):
            if "zva" in self.unit.traits:
                raise ScpiError(-224)
            if kind == "UCD" and quantity.scattering:
                raise ScpiError(-221)
            return self.complex_array(self.uncorrected(channel, quantity))
        if kind != "FDAT":
            return self.complex_array(self.corrected(channel, quantity))
        shown = self.formatted(channel, trace)
        two_values = trace["display"] in ("POL", "SMIT", "ISM", "COMP")
        return self.complex_array(shown) if two_values else DataReply(self.array(shown.real))

    def _create(self, number: int) -> Channel:
        count(1, 1000).parse(str(number), self)
        if number not in self.channels:
            self.channels[number] = channel = self.new_channel()
            if first := self.channels.get(1):
                # A new channel is corrected too, as it is when the owner has saved a user preset.
                channel.settings["correction"] = first.settings["calibration"] is not None
                if "zva" in self.unit.traits:
                    channel.settings["continuous"] = first.settings["continuous"]
        self.settings["active channel"] = number
        return self.channels[number]

    def _define(self, channel_number: int, name: str, parameter: str) -> None:
        trace = self.new_trace(parameter, name=name, shown=False)
        if old := self._find(name):
            self._delete(*old[:2])
        channel = self._create(channel_number)
        number = max((n for each in self.channels.values() for n in each.traces), default=0) + 1
        channel.traces[number], channel.selected = trace, number

    def _delete(self, channel: Channel, number: int) -> None:
        del channel.traces[number]
        if channel.selected == number:
            channel.selected = max(channel.traces, default=None)

    def _find(self, name: str) -> tuple[Channel, int, Values] | None:
        for channel in self.channels.values():
            for number, trace in channel.traces.items():
                if trace["name"].upper() == name.upper():
                    return channel, number, trace
        return None

    def _named(self, name: str) -> tuple[Channel, int, Values]:
        if found := self._find(name):
            return found
        raise ScpiError(*_UNKNOWN_TRACE)


class ZvlEmulator(Rohde):
    """It measures only S-parameters. Its spectrum mode refuses the network analyzer commands."""

    SETTINGS = (SettingSpec("INSTrument[:SELect]", "instrument", "mode", _ZVL_MODES, "NWA"),)

    def leave_odd_settings(self) -> None:
        super().leave_odd_settings()
        self.settings["mode"] = "SAN"

    def quantity(self, trace: Values) -> Quantity:
        return s_parameter(trace["parameter"])

    def channel(self, call: Call) -> Channel:
        self._require_network_mode()
        return super().channel(call)

    def channel_catalog(self, call: Call) -> str:
        self._require_network_mode()
        return super().channel_catalog(call)

    def define(self, call: Call) -> None:
        self._require_network_mode()
        super().define(call)

    def _require_network_mode(self) -> None:
        if self.settings["mode"] != "NWA":
            raise ScpiError(-113)
