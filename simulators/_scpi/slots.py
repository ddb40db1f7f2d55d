"""Analyzers whose channels and traces are numbered slots, as on the ENA."""

from .channel import Channel, Values
from .common_commands import DISPLAY_FORMAT, SENSE, StandardAnalyzer
from .instrument import DataReply
from .settings import DELAY, SWITCH, SettingSpec, count
from .syntax import Call, ScpiError, command

SELECTED = "CALCulate<c>[:SELected]"
NUMBERED = "CALCulate<c>:TRACe<t>"
PARAMETER = "CALCulate<c>:PARameter<t>"
FREQUENCY_OFFSET = SettingSpec(f"{SENSE}:OFFSet[:STATe]", "channel", "offset", SWITCH, False)
_TRACE_SETTINGS = (
    ("FORMat", "display", DISPLAY_FORMAT, "MLOG"),
    ("SMOothing[:STATe]", "smoothing", SWITCH, False),
    ("CORRection:EDELay:TIME", "delay", DELAY, 0.0),
)


class SlotAnalyzer(StandardAnalyzer):
    """Only the displayed channels sweep, and only the traces up to each channel's trace count."""

    SETTINGS = tuple(
        SettingSpec(f"{root}:{pattern}", "trace", name, kind, default)
        for root in (SELECTED, NUMBERED)
        for pattern, name, kind, default in _TRACE_SETTINGS
    )
    channel_slots = 4
    trace_slots = 16

    def preset(self) -> None:
        super().preset()
        self._hidden: dict[tuple[int, int], Values] = {}
        self.settings["displayed channels"] = 1
        for number in range(2, self.channel_slots + 1):
            self.channels[number] = channel = self.new_channel()
            channel.traces[1], channel.selected = self.new_trace("S11"), 1

    def leave_odd_settings(self) -> None:
        self.show_traces(1, {1, 2})
        self.channels[1].traces[1]["parameter"] = "S21"
        self.channels[1].selected = 2
        super().leave_odd_settings()

    def displayed(self) -> list[Channel]:
        return list(self.channels.values())[: self.settings["displayed channels"]]

    def display(self, channels: int) -> None:
        self.settings["displayed channels"] = min(channels, self.channel_slots)
        if self.settings["active channel"] > channels:
            self.settings["active channel"] = 1

    def runs_freely(self, channel: Channel) -> bool:
        return super().runs_freely(channel) and channel in self.displayed()

    def slot(self, call: Call) -> Values:
        """The trace that the suffix names, even while it is hidden."""
        return self._slot(self.channel(call), call["c"], call["t"])

    def show_traces(self, channel_number: int, numbers: set[int]) -> None:
        channel = self.channels[channel_number]
        self._hidden |= {(channel_number, n): trace for n, trace in channel.traces.items()}
        channel.traces = {n: self._slot(channel, channel_number, n) for n in sorted(numbers)}
        if channel.selected not in numbers:
            channel.selected = min(numbers, default=None)

    @command("CALCulate<c>:PARameter:COUNt")
    def set_trace_count(self, call: Call) -> None:
        self.channel(call)
        traces = int(count(1, self.trace_slots).parse(call.argument(), self))
        self.show_traces(call["c"], set(range(1, traces + 1)))

    @command("CALCulate<c>:PARameter:COUNt?")
    def trace_count(self, call: Call) -> int:
        return len(self.channel(call).traces)

    @command(f"{PARAMETER}:DEFine")
    def define(self, call: Call) -> None:
        call.argument()
        parameter = ",".join(call.text(index) for index in range(len(call.arguments))).upper()
        self.checked(self.quantity(self.slot(call) | {"parameter": parameter}))
        self.slot(call)["parameter"] = parameter

    @command(f"{PARAMETER}:DEFine?")
    def parameter(self, call: Call) -> str:
        return self.slot(call)["parameter"]

    @command(f"{PARAMETER}:SELect")
    def select(self, call: Call) -> None:
        channel = self.channel(call)
        if call["t"] not in channel.traces:
            raise ScpiError(-221)
        channel.selected = call["t"]

    @command("DISPlay:WINDow<c>:ACTivate")
    def activate(self, call: Call) -> None:
        if self.channel(call) not in self.displayed():
            raise ScpiError(-221)
        self.settings["active channel"] = call["c"]

    @command(f"{SELECTED}:DATA:SDATa?", f"{NUMBERED}:DATA:SDATa?")
    def complex_data(self, call: Call) -> DataReply:
        return self.complex_array(self.trace_data(self.channel(call), self.trace(call)))

    @command(f"{SELECTED}:DATA:FDATa?", f"{NUMBERED}:DATA:FDATa?")
    def formatted_data(self, call: Call) -> DataReply:
        return self.complex_array(self.formatted(self.channel(call), self.trace(call)))

    @command(f"{SENSE}:FREQuency:DATA?")
    def stimulus(self, call: Call) -> bytes:
        return self.array(self.channel(call).frequencies())

    def _slot(self, channel: Channel, channel_number: int, number: int) -> Values:
        if number > self.trace_slots:
            raise ScpiError(-114)
        if number in channel.traces:
            return channel.traces[number]
        parameter = ("S11", "S21", "S12", "S22")[(number - 1) % (2 if self.unit.one_path else 4)]
        return self._hidden.setdefault((channel_number, number), self.new_trace(parameter))
