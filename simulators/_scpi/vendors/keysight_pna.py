"""Keysight PNA, PNA-X, E5080 and Streamline."""

import re
from itertools import count as counting
from itertools import product
from typing import Any, ClassVar

import numpy as np

from ....network._support.arrays import ComplexArray
from ..._physics.onboard_processing import gain_ranged
from ..channel import Channel, Quantity, Values, Wave, s_parameter
from ..common_commands import DISPLAY_FORMAT, FORMATS_WITH_BITS, SENSE
from ..instrument import DataReply
from ..settings import DELAY, SWITCH, Keyword, SettingSpec, count, number
from ..syntax import Call, ScpiError, command
from .keysight_ecal import EcalHost

_CALC = "CALCulate<c>"
_MEASURE = "CALCulate<c>:MEASure<t>"
_RECEIVER = r"([ab][1-4]|R[1-4]|[A-D])"
_RATIO = re.compile(rf"{_RECEIVER}(?:/?{_RECEIVER})?(?:[,_] ?([1-4]))?")
_TRACE_SETTINGS = (
    ("FORMat", "display", DISPLAY_FORMAT, "MLOG"),
    ("SMOothing[:STATe]", "smoothing", SWITCH, False),
    ("CORRection:EDELay[:TIME]", "delay", DELAY, 0.0),
    ("TRANsform:TIME:STATe", "time domain", SWITCH, False),
    ("FILTer[:GATE]:TIME:STATe", "gating", SWITCH, False),
    ("MATH:FUNCtion", "math", Keyword("NORMal ADD SUBTract MULTiply DIVide"), "NORM"),
)
_NOT_FOUND = 107, "Requested measurement not found"


class PnaEmulator(EcalHost):
    """Named measurements in channels that can be added and deleted. Its trait is `gain ranging`."""

    SETTINGS = (
        SettingSpec(f"{SENSE}:CORRection:EXTension[:STATe]", "channel", "extension", SWITCH, False),
        SettingSpec(
            f"{SENSE}:CORRection:EXTension:PORT<p>[:TIME]", "port", "extension delay", DELAY, 0.0
        ),
        SettingSpec(f"{_CALC}:FSIMulator:STATe", "channel", "fixture", SWITCH, False),
        SettingSpec(
            "SYSTem:FCORrection:CHANnel<c>:COUPler[:STATe]",
            "channel",
            "factory correction",
            Keyword("OFF AUTO"),
            "OFF",
        ),
        SettingSpec(
            "SYSTem:FCORrection:CHANnel<c>:RFRange[:STATe]",
            "channel",
            "gain ranging",
            SWITCH,
            False,
        ),
        SettingSpec(
            "MMEMory:STORe:TRACe:FORMat:SNP",
            "instrument",
            "snp format",
            Keyword("MA DB RI AUTO"),
            "AUTO",
        ),
        SettingSpec("DISPlay:ENABle", "instrument", "display", SWITCH, True),
        SettingSpec("DISPlay:WINDow<w>[:STATe]", "instrument", "window", SWITCH, True),
        *(
            SettingSpec(f"{root}:{pattern}", "trace", name, kind, default)
            for root, (pattern, name, kind, default) in product((_CALC, _MEASURE), _TRACE_SETTINGS)
        ),
    )
    formats: ClassVar = FORMATS_WITH_BITS
    unknown_trace = 103, "CALC measurement selection set to none"

    def preset(self) -> None:
        super().preset()
        self.channels[1].traces[1] |= {"name": "CH1_S11_1", "shown as": (1, 1)}

    def new_channel(self) -> Channel:
        channel = super().new_channel()
        ranging = "gain ranging" in self.unit.traits
        channel.settings["gain ranging"] = ranging
        channel.settings["factory correction"] = "AUTO" if ranging else "OFF"
        # A new channel is corrected too, as it is when the owner has saved a user preset.
        if self.channels.get(1):
            channel.settings["correction"] = self.channels[1].settings["calibration"] is not None
        return channel

    def leave_odd_settings(self) -> None:
        super().leave_odd_settings()
        self.settings |= {"trigger": "MAN", "trigger scope": "ACT"}
        if 2 not in self.channels:
            self._define(2, "Gain", "S21")
            self.channels[2].selected = max(self.channels[2].traces)

    def store(self, values: Values, name: str, value: Any, call: Call) -> None:
        if name == "correction":
            self.trace(call)
        super().store(values, name, value, call)

    def quantity(self, trace: Values) -> Quantity:
        match = _RATIO.fullmatch(trace["parameter"])
        if match is None:
            return s_parameter(trace["parameter"])
        over = _receiver(match[2]) if match[2] else None
        return Quantity(int(match[3] or 1), _receiver(match[1]), over)

    def factory_correction(self, channel: Channel) -> bool:
        return channel.settings["factory correction"] == "AUTO"

    def raw(self, channel: Channel, quantity: Quantity) -> ComplexArray:
        s = super().raw(channel, quantity)
        return gain_ranged(s) if channel.settings["gain ranging"] else s

    @command(f"{_CALC}:PARameter[:DEFine]:EXTended")
    def define(self, call: Call) -> None:
        self._define(call["c"], call.text(0), call.text(1))

    @command(f"{_CALC}:PARameter[:DEFine]")
    def define_in_old_form(self, call: Call) -> None:
        self._define(call["c"], call.text(0), ",".join([call.text(1), *call.arguments[2:]]))

    @command(f"{_MEASURE}:DEFine")
    def define_by_number(self, call: Call) -> None:
        parameter = call.text().partition(":")[0]
        self._define(call["c"], f"CH{call['c']}_{parameter}_{call['t']}", parameter, call["t"])

    @command(f"{_CALC}:PARameter:MODify[:EXTended]", f"{_MEASURE}:PARameter")
    def modify(self, call: Call) -> None:
        self.trace(call)["parameter"] = self.new_trace(call.text())["parameter"]

    @command(f"{_MEASURE}:PARameter?")
    def parameter(self, call: Call) -> str:
        return self.quoted(self.trace(call)["parameter"])

    @command(f"{_CALC}:PARameter:CATalog[:EXTended]?")
    def catalog(self, call: Call) -> str:
        traces = self.channels[call["c"]].traces.values() if call["c"] in self.channels else []
        pairs = (f"{each['name']},{each['parameter'].replace(',', '_')}" for each in traces)
        return self.listed(pairs, "NO CATALOG")

    @command(f"{_CALC}:PARameter:SELect")
    def select(self, call: Call) -> None:
        self._select(call, self._number(self.channel(call), call.text()))

    @command(f"{_CALC}:PARameter:SELect?")
    def selected(self, call: Call) -> str:
        channel = self.channel(call)
        return self.quoted(channel.traces[channel.selected]["name"] if channel.selected else "")

    @command(f"{_CALC}:PARameter:MNUMber[:SELect]")
    def select_by_number(self, call: Call) -> None:
        self._select(call, round(number(call.argument())))

    @command(f"{_CALC}:PARameter:MNUMber[:SELect]?")
    def selected_number(self, call: Call) -> int | None:
        self.trace(call)
        return self.channel(call).selected

    @command(f"{_CALC}:PARameter:DELete[:NAME]")
    def delete(self, call: Call) -> None:
        channel = self.channel(call)
        _delete(channel, self._number(channel, call.text()))

    @command(f"{_MEASURE}:DELete")
    def delete_by_number(self, call: Call) -> None:
        _delete(self.channel(call), self._number(self.channel(call), self.trace(call)["name"]))

    @command(f"{_CALC}:PARameter:DELete:ALL", "SYSTem:FPReset")
    def delete_all(self, call: Call) -> None:
        for channel in self.channels.values():
            channel.traces, channel.selected = {}, None

    @command("SYSTem:CHANnels:CATalog?")
    def channel_catalog(self, call: Call) -> str:
        return self.listed(sorted(self.channels))

    @command("SYSTem:CHANnels:DELete")
    def delete_channel(self, call: Call) -> None:
        if self.channels.pop(round(number(call.argument())), None) is None:
            raise ScpiError(-222)
        if self.settings["active channel"] not in self.channels:
            self.settings["active channel"] = min(self.channels, default=0)

    @command("SYSTem:ACTive:CHANnel?")
    def active_channel(self, call: Call) -> int:
        return self.settings["active channel"]

    @command("SYSTem:ACTive:MEASurement?")
    def active_measurement(self, call: Call) -> str:
        return self.selected(Call({"c": self.settings["active channel"]}, [], call.link))

    @command("SYSTem:MEASurement:CATalog?")
    def measurement_numbers(self, call: Call) -> str:
        if not call.arguments:
            return self.listed(sorted(self._all_traces()))
        channel = self.channels.get(round(number(call.argument())))
        return self.listed(channel.traces if channel else ())

    @command("DISPlay:WINDow<w>:TRACe<n>:FEED")
    def show(self, call: Call) -> None:
        traces = {each["name"]: each for each in self._all_traces().values()}
        if call.text() not in traces:
            raise ScpiError(*_NOT_FOUND)
        if call["n"] in self._shown(call["w"]):
            raise ScpiError(110, "Duplicate trace number")
        traces[call.text()]["shown as"] = call["w"], call["n"]

    @command("DISPlay:WINDow<w>:CATalog?")
    def shown(self, call: Call) -> str:
        return self.listed(self._shown(call["w"]), "EMPTY")

    @command("DISPlay:WINDow<w>:TRACe:NEXT[:NUMBer]?")
    def next_trace(self, call: Call) -> int:
        return max(self._shown(call["w"]), default=0) + 1

    @command(f"{_CALC}:CORRection:INDicator?", f"{_MEASURE}:CORRection:INDicator?")
    def correction_indicator(self, call: Call) -> str:
        self.trace(call)
        return "MAST" if self.channel(call).settings["correction"] else "NONE"

    @command(f"{_CALC}:DATA?")
    def data(self, call: Call) -> DataReply:
        kind = Keyword("SDATA FDATA RDATA").parse(call.argument())
        if kind == "RDATA":
            quantity = self.quantity(self.trace(call))
            return self.complex_array(self.uncorrected(self.channel(call), quantity))
        return self.complex_data(call) if kind == "SDATA" else self.formatted_data(call)

    @command(f"{_MEASURE}:DATA:SDATA?")
    def complex_data(self, call: Call) -> DataReply:
        return self.complex_array(self.trace_data(self.channel(call), self.trace(call)))

    @command(f"{_MEASURE}:DATA:FDATA?")
    def formatted_data(self, call: Call) -> DataReply:
        trace = self.trace(call)
        shown = self.formatted(self.channel(call), trace)
        if trace["display"] in ("SMIT", "SADM", "POL"):
            return self.complex_array(shown)
        return DataReply(self.array(shown.real))

    @command(f"{_MEASURE}:DATA:RAW?")
    def raw_data(self, call: Call) -> DataReply:
        self.trace(call)
        quantity = self.quantity({"parameter": call.text()})
        return self.complex_array(self.uncorrected(self.channel(call), quantity))

    @command(f"{_CALC}:DATA:SNP:PORTs?", f"{_MEASURE}:DATA:SNP:PORTs?")
    def touchstone_data(self, call: Call) -> DataReply:
        """The frequencies, then two rows for each parameter in the order of a Touchstone file."""
        channel, ports = self.channel(call), re.split(r"[, ]+", call.text().strip())
        pairs = [pair[:: -1 if len(ports) == 2 else 1] for pair in product(ports, repeat=2)]
        rows: list[Any] = [channel.frequencies()]
        for receiver, source in pairs:
            s = self.corrected(channel, s_parameter(f"S{receiver}{source}"))
            size, angle = np.maximum(np.abs(s), 1e-10), np.angle(s, deg=True)
            forms = {"RI": (s.real, s.imag), "MA": (size, angle)}
            rows += forms.get(self.settings["snp format"], (20 * np.log10(size), angle))
        return DataReply(self.array(np.concatenate(rows)))

    @command(f"{_CALC}:X[:VALues]?", f"{_MEASURE}:X[:VALues]?")
    def trace_stimulus(self, call: Call) -> bytes:
        self.trace(call)
        return self.stimulus(call)

    def _define(self, channel_number: int, name: str, parameter: str, asked: int = 0) -> None:
        taken = self._all_traces()
        if asked in taken or any(each["name"] == name for each in taken.values()):
            raise ScpiError(104, "Duplicate measurement name")
        count(1, 500).parse(str(channel_number), self)
        trace = self.new_trace(parameter, name=name) | {"shown as": None}
        if channel_number not in self.channels:
            self.channels[channel_number] = self.new_channel()
        free = asked or next(n for n in counting(1) if n not in taken)
        self.channels[channel_number].traces[free] = trace

    def _all_traces(self) -> dict[int, Values]:
        return {n: trace for each in self.channels.values() for n, trace in each.traces.items()}

    def _shown(self, window: int) -> list[int]:
        places = (trace["shown as"] for trace in self._all_traces().values())
        return sorted(place[1] for place in places if place and place[0] == window)

    def _number(self, channel: Channel, name: str) -> int:
        return next((n for n, trace in channel.traces.items() if trace["name"] == name), 0)

    def _select(self, call: Call, trace_number: int) -> None:
        channel = self.channel(call)
        if trace_number not in channel.traces:
            raise ScpiError(*_NOT_FOUND)
        channel.selected = trace_number
        # A measurement that is not displayed cannot be the active one.
        if channel.traces[trace_number]["shown as"]:
            self.settings["active channel"] = call["c"]


def _delete(channel: Channel, trace_number: int) -> None:
    if channel.traces.pop(trace_number, None) is None:
        raise ScpiError(*_NOT_FOUND)
    if channel.selected == trace_number:
        channel.selected = None


def _receiver(name: str) -> Wave:
    if len(name) == 1:
        return "b", "ABCD".index(name) + 1
    return "b" if name[0] == "b" else "a", int(name[1])
