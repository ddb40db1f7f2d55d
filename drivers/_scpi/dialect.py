"""The SCPI driver. A family states its commands, and overrides only what it does differently."""

import re
from abc import abstractmethod
from collections.abc import Callable
from typing import ClassVar

import numpy as np

from ...network import InputError, format_frequency
from ...network._support.arrays import ComplexArray, RealArray
from .._errors import BadReplyError, CommandRefusedError, NoAnswerError, RefusedError, excerpt
from .._transport.link import Link
from .._transport.transcript import ReplayError
from .._types import Capabilities, Identity, Readback, Scan, Setup
from .channel_driver import ChannelDriver
from .identity import read_identity
from .messages import number, same_value
from .saved_settings import Setting
from .sweep_end import SweepEnd

_DECADES = tuple(float(step * 10**power) for power in range(1, 7) for step in (1, 3))
_RETUNING_SECONDS = 0.0005
# The bandwidth assumed for estimating the sweep time, if the instrument does not report it.
_NARROW_BANDWIDTH = 30.0
_UNCOUPLED = (
    "each port of the instrument has its own power, which may differ from the one stated; switch "
    "its port power coupling on"
)


class Dialect(ChannelDriver):
    """The commands of one family of SCPI analyzers.

    In the commands, `{c}` is the channel, `{t}` a trace and `{name}` the trace's parameter.

    Attributes:
        vendor: the maker's short name.
        products: a pattern that matches `maker,model` of the identity, in upper case.
        limits: for each field of `Capabilities`, its query and the value to assume without it.
        power_coupling: the query that shows whether `power` applies to every port.
        mode: the setting for network analyzer mode, if the instrument has other modes too.
        needed: the settings that sweeps depend on, in the order in which to apply them.
        raw: the settings that keep the data raw. They are checked again after every sweep.
        trigger: the commands that start one sweep. `*OPC?` then waits for its end.
        idle: a setting that has its value only after that sweep has ended.
    """

    vendor: ClassVar[str]
    products: ClassVar[str]
    limits: ClassVar[dict[str, tuple[str, float]]]
    bandwidths: ClassVar[tuple[float, ...]] = _DECADES[:-1]
    power_range: ClassVar[tuple[float, float]] = (-100.0, 20.0)
    has_switch_terms: ClassVar[bool] = False
    lacks_factory_correction: ClassVar[bool] = False

    start: ClassVar[str] = "SENS{c}:FREQ:STAR"
    stop: ClassVar[str] = "SENS{c}:FREQ:STOP"
    points: ClassVar[str] = "SENS{c}:SWE:POIN"
    spacing: ClassVar[str] = "SENS{c}:SWE:TYPE"
    power: ClassVar[str] = "SOUR{c}:POW"
    power_coupling: ClassVar[str] = ""
    sweep_time: ClassVar[str] = "SENS{c}:SWE:TIME?"
    output: ClassVar[Setting | None] = Setting(
        "OUTP", "1", doubt="it could not be confirmed that the source is on"
    )

    mode: ClassVar[Setting | None] = None
    mode_change_seconds: ClassVar[float] = 15
    needed: ClassVar[tuple[Setting, ...]] = ()
    raw: ClassVar[tuple[Setting, ...]] = ()
    abort: ClassVar[str] = "ABOR"
    trigger: ClassVar[tuple[str, ...]]
    idle: ClassVar[Setting | None] = None
    stimulus: ClassVar[str] = "SENS{c}:FREQ:DATA?"
    data: ClassVar[tuple[str, ...]]
    local: ClassVar[str] = ""

    log_scans = True
    binary = True

    def __init__(self, link: Link, identity: Identity) -> None:
        super().__init__(link, identity)
        self.setup = Setup(paths=())
        self.other_sources = 0
        self._bandwidth = 1e3
        self._reported_point_time = 0.0
        self._scan: Scan | None = None
        self._f = np.empty(0)
        self._sweep_end = SweepEnd(self.scpi)
        self._stimulus_refusals: dict[str, CommandRefusedError] = {}

    @classmethod
    def speaks_for(cls, identity: Identity) -> bool:
        return bool(re.match(cls.products, f"{identity.vendor},{identity.model}".upper()))

    @abstractmethod
    def take_channel(self) -> None:
        """Make or borrow a channel, apply `needed`, and give each path of the setup a trace."""

    @abstractmethod
    def release_channel(self) -> None:
        """Undo the changes of `take_channel` that are not in the saved settings."""

    def is_one_path(self) -> bool:
        """Whether only port 1 can drive."""
        return False

    def identify(self) -> Identity:
        found = read_identity(self.scpi)
        self.link.allow(0)
        self.scpi.find_error_queue()
        vendor = self.vendor if self.speaks_for(found) else found.vendor
        return Identity(vendor, found.model, found.serial, found.firmware)

    def describe(self) -> Capabilities:
        self.scpi.require_probing()
        found = {name: self.ask_optional(*limit) for name, limit in self.limits.items()}
        return Capabilities(
            min_frequency=found["min_frequency"],
            max_frequency=found["max_frequency"],
            max_points=round(found["max_points"]),
            ports=round(found["ports"]),
            switch_terms=self.has_switch_terms and found["ports"] > 1,
            uncorrected=self.lacks_factory_correction or self.has_switch_terms,
            rf_off=self.output is not None and self.saved_settings.read(self.output) is not None,
            one_path=self.is_one_path(),
            bandwidths=self.bandwidths,
            power_range=self.power_range,
        )

    def prepare(self, setup: Setup) -> Readback:
        self.setup, self._scan, self._reported_point_time = setup, None, 0.0
        self.watched = {}
        self.shortfalls.clear()
        with self.shortfalls.explained():
            self.scpi.errors()
            if self.mode:
                self._allow_mode_change(self.saved_settings.read(self.mode))
                self.apply_needed(self.mode)
                self.link.allow(0)
            self.stop_sweeping()
            self.take_channel()
            for setting in self.raw:
                if self.apply(setting):
                    self.watch(setting.on_channel(self.channel).question, setting.value)
            bandwidth = self.set_level(self.bandwidth, setup.bandwidth)
            self._bandwidth = bandwidth or _NARROW_BANDWIDTH
            power = self.set_power(setup.power)
            caveats = (_UNCOUPLED,) if self.ports_have_own_power() else ()
            # The source is switched on only now, after the power has been set.
            if self.output:
                self.switch_source_on(self.output)
            self.stop_sweeping()
        return Readback(bandwidth=bandwidth, power=power, caveats=caveats)

    def measure(self, scan: Scan) -> tuple[RealArray, ComplexArray]:
        try:
            with self.shortfalls.explained():
                f, values = self._measure(scan)
        except (BadReplyError, NoAnswerError, RefusedError):
            self._last_sweep_failed = True
            self._stimulus_refusals.clear()
            raise
        self._scan, self._f, self._last_sweep_failed = scan, f, False
        return f, values

    def doubts(self, f: RealArray) -> tuple[str, ...]:
        return self.shortfalls.caveats

    def survey(self, setup: Setup, scan: Scan) -> list[CommandRefusedError]:
        """Run one sweep without stopping at refusals, and return those that prevent a sweep."""
        obstacles = self.shortfalls.obstacles = []
        steps = (
            lambda: self.tune(scan),
            lambda: self._sweep_and_wait(scan),
            lambda: self._read_stimulus(scan),
            lambda: self.read_sweep(scan, scan.frequencies),
        )
        try:
            if self._attempt_in_survey(lambda: self.prepare(setup)):
                for step in steps:
                    self._attempt_in_survey(step)
        finally:
            self.shortfalls.obstacles = self._scan = None
        return obstacles

    def restore(self) -> None:
        self.scpi.errors()
        # One step that is refused must not stop the other steps.
        refusals = []
        steps = (self.stop_sweeping, self.release_channel, self._give_settings_back)
        for step in steps:
            try:
                step()
            except RefusedError as refusal:
                refusals.append(refusal)
        # Firmware that lacks the command must not be left with an error. But reading the errors
        # locks the front panel again, so the command is then repeated.
        if self.local and self.scpi.offer(self.local):
            self.scpi.send(self.local)
        if refusals:
            raise refusals[0]

    def rf_off(self) -> None:
        if self.output:
            self.saved_settings.borrow(Setting(self.output.header, "0"))

    def switch_source_on(self, output: Setting) -> None:
        """Switch the source on. If its state can be read, a refusal is an error."""
        is_known = self.saved_settings.note(output) is not None
        self.apply(Setting(output.header, output.value) if is_known else output)

    def seconds_per_point(self) -> float:
        sources = len({source for _, source in self.setup.paths}) + self.other_sources
        estimate = 1.2 / self._bandwidth + _RETUNING_SECONDS
        return max(sources, 1) * max(estimate, self._reported_point_time)

    def tolerance(self, scan: Scan) -> float:
        # A step that is rounded to whole hertz adds up over the points.
        return 10 + 1e-8 * scan.stop + scan.points

    def parameter(self, path: tuple[int, int]) -> str:
        """What the instrument calls a path of the setup."""
        return f"S{path[0]}{'_' if max(path) > 9 else ''}{path[1]}"

    def stop_sweeping(self) -> None:
        """End a running sweep, which could make the instrument ignore our trigger or delay
        *OPC?.
        """
        if self.abort:
            self.scpi.offer(self.fill(self.abort))

    def set_power(self, power: float | None) -> float | None:
        return self.set_level(self.power, power)

    def ports_have_own_power(self) -> bool:
        """The coupling is left as it is: switching it on could raise the power at a port."""
        reply = self.scpi.probe(self.fill(self.power_coupling)) if self.power_coupling else None
        return same_value(reply or "1", "0")

    def sweep_once(self) -> None:
        for command in self.trigger:
            self.order(self.fill(command))
        self._sweep_end.wait(self.idle and self.idle.on_channel(self.channel))

    def read_sweep(self, scan: Scan, f: RealArray | None) -> tuple[RealArray, ComplexArray]:
        """The frequencies, unless they are known already, and the data."""
        return self._read_stimulus(scan) if f is None else f, self.read_traces(scan.points)

    def read_traces(self, points: int) -> ComplexArray:
        traces = enumerate(self.setup.paths, 1)
        return np.column_stack([self.read_trace(*trace, points) for trace in traces])

    def stimulus_queries(self) -> list[str]:
        """The ways to ask for the frequencies, the most likely one first."""
        return [self.fill(self.stimulus)] if self.stimulus else []

    def read_trace(self, trace: int, path: tuple[int, int], points: int) -> ComplexArray:
        *selection, query = (self.fill(x, t=trace, name=self.parameter(path)) for x in self.data)
        for command in selection:
            self.order(command)
        return self.read_numbers(query, 2 * points).view(complex)

    def read_numbers(self, query: str, count: int) -> RealArray:
        return (self.scpi.ask_binary if self.binary else self.scpi.ask_text)(query, count)

    def tune(self, scan: Scan) -> None:
        start, stop, points = (self.fill(header) for header in (self.start, self.stop, self.points))
        if self.spacing:
            self._set_and_watch(self.fill(self.spacing), "LOG" if scan.log else "LIN")
        answers = {}
        # A start above the old stop may be refused, so it is sent again after the new stop.
        for header, hertz in ((start, scan.start), (stop, scan.stop), (start, scan.start)):
            with self.shortfalls.required():
                # Setting either end may move the other.
                self.require_restorable(start, stop)
                answers[header] = self.scpi.try_out(f"{header} {hertz:.15g}")
        self._set_and_watch(points, str(scan.points))
        # The owner may have slowed the sweep down with a dwell time.
        self._reported_point_time = self.ask_optional(self.sweep_time, 0) / scan.points
        ends = {start: scan.start, stop: scan.stop}
        # A refused end is checked first, as it may have limited the other end.
        for header in sorted(answers, key=lambda header: not answers[header]):
            with self.shortfalls.required():
                self._require_tuned(header, ends[header], self.tolerance(scan), answers[header])

    def _measure(self, scan: Scan) -> tuple[RealArray, ComplexArray]:
        changed = scan != self._scan
        if changed:
            self._scan = None
            self.tune(scan)
        self._sweep_and_wait(scan)
        f, values = self.read_sweep(scan, None if changed else self._f)
        if errors := self.scpi.errors():
            raise BadReplyError(f"the instrument reported {'; '.join(errors)}")
        for query, value in self.watched.items():
            if not same_value(now := self.scpi.ask(query), value):
                raise BadReplyError(f"{query} went from {value} to {excerpt(now)} during the sweep")
        return f, values

    def _attempt_in_survey(self, step: Callable[[], object]) -> bool:
        """Whether the step finished. After one refusal, any other fault may follow."""
        try:
            with self.shortfalls.required():
                step()
                return True
        except ReplayError:
            raise
        except (InputError, RefusedError):
            pass
        except (BadReplyError, NoAnswerError):
            self.link.open()
            self.identify()
        return False

    def _sweep_and_wait(self, scan: Scan) -> None:
        self.link.allow(self.patience(scan.points))
        began = self.link.now()
        self.sweep_once()
        self.scan_period = began, self.link.now()
        self.link.allow(0)

    def _read_stimulus(self, scan: Scan) -> RealArray:
        queries, refusals = self.stimulus_queries(), self._stimulus_refusals
        for query in queries:
            if query not in refusals:
                try:
                    return self.read_numbers(query, scan.points)
                except CommandRefusedError as refusal:
                    refusals[query] = refusal
        if queries:
            self.shortfalls.add(refusals[queries[0]], "the frequencies are calculated, not read")
        return scan.frequencies

    def _allow_mode_change(self, other: str | None) -> None:
        """Allow time for a change between the `other` mode and network analyzer mode."""
        if self.mode and other and not self.mode.is_met_by(other):
            self.link.allow(self.mode_change_seconds)

    def _give_settings_back(self) -> None:
        self._allow_mode_change(self.mode and self.saved_settings.noted(self.mode))
        self.saved_settings.give_back()

    def _set_and_watch(self, header: str, value: str) -> None:
        with self.shortfalls.required():
            self.require_restorable(header)
            self.scpi.tell(f"{header} {value}")
            self.watch_if_known(f"{header}?")

    def _require_tuned(self, header: str, hertz: float, tolerance: float, answer: str) -> None:
        """`answer` is the instrument's error, if it refused to go to that frequency."""
        query = f"{header}?"
        reply = self.watch_if_known(query)
        if reply is not None and abs(number(reply, query) - hertz) <= tolerance:
            return
        if answer and not self.takes_its_own_value(header):
            raise CommandRefusedError(f"{header} {hertz:.15g}", answer)
        if reply is not None:
            if self.scpi.ask(query) != reply:
                raise BadReplyError(f"{query} gave two different answers")
            raise InputError(
                f"the {self.identity.model} cannot sweep to {format_frequency(hertz)}; "
                f"it went to {format_frequency(float(reply))} instead"
            )
