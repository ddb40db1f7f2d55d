"""Calibrating with an electronic module, which switches its standards itself."""

import contextlib
import itertools
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Protocol

from ...calibration import DataStandard, Kit, Procedure, Step
from ...calibration._internal import DEFAULT_METHOD, RECIPROCAL, REFLECTS
from ...drivers import Instrument, Progress, Sweep
from ...drivers._internal import CalibrationModule, ModuleState, is_simulated, open_module
from ...network import Cancelled, Caveat, InputError, Network, format_frequency
from ...network._internal import derived
from ...network._support.validation import real_number
from ...network._support.wording import in_prose
from .calibration_run import StepRecorder, check_repeats, steps_to_do, usual_optional_steps
from .compatibility import best_two_port_method
from .module_kit import Serving, serve_reflections, thru_delay

if TYPE_CHECKING:
    from ...simulators import Simulator

WARM_UP_SECONDS = 600.0
_POLL_SECONDS = 0.5
_POWER_ROUNDING = 0.051


class ModuleBench(StepRecorder, Protocol):
    """What a run with a module needs of a `Bench`."""

    instrument: Instrument
    simulator: "Simulator | None"

    def begin(
        self, method: str, sweep: Sweep, kit: Kit | str = ..., **options: Any
    ) -> Procedure: ...

    def sweep(
        self,
        sweep: Sweep,
        *,
        ports: Iterable[int] | None,
        progress: Callable[[Progress], None] | None,
        cancel: threading.Event | None,
    ) -> Network: ...


@dataclass(kw_only=True)
class ModuleRun:
    """The arguments of `Bench.calibrate_with_module`, and its measuring loop."""

    bench: ModuleBench
    method: str | None = None
    options: dict[str, Any] = field(default_factory=dict)
    repeats: int = 3
    warm_up: float = WARM_UP_SECONDS
    progress: Callable[[str, float], object] | None = None
    cancel: threading.Event | None = None

    def measure(self, address: str, sweep: Sweep) -> Procedure:
        """Return a procedure with every step measured.

        No draft is saved. If it were resumed by hand, mechanical standards would get the module's
        definitions.
        """
        check_repeats(self.repeats)
        if real_number("the warm-up time", self.warm_up) < 0:
            raise InputError(f"the warm-up time must be 0 s or more, not {self.warm_up:g}")
        if {"kit", "kit2", "draft"} & set(self.options):
            raise InputError(
                "a module has its own kit and saves no draft; do not give kit, kit2 or draft"
            )
        asked = self._asked_ports(sweep)
        with self._opened(address) as module:
            sweep = _within_limits(module, sweep)
            self._report_progress(f"Finding the ports of the {module.identity}", 0)
            everywhere = range(1, min(self.bench.instrument.capabilities.ports, 4) + 1)
            cabling = module.find_ports(sweep, asked or tuple(everywhere), self.cancel)
            outline = self._outline(module, sweep, asked, cabling)
            doubts = self._wait_for_warm_up(module)
            self._report_progress(f"Reading the data of the {module.identity}", 0)
            kit, servings = self._read_kit(module, sweep, outline, cabling)
            doubts += module.doubts([s for each in servings.values() for s in each.states])
            procedure = self._begin(outline, sweep, kit)
            self._measure_steps(module, procedure, servings, doubts)
        return procedure

    def _asked_ports(self, sweep: Sweep) -> tuple[int, ...]:
        """The requested ports. An invalid request is refused here, before the module is opened."""
        method, options = self.method, self.options
        if method is None:
            capabilities = self.bench.instrument.capabilities
            two = len(options.get("ports") or ()) > 1
            method = best_two_port_method(capabilities).name if two else DEFAULT_METHOD
        outline = self.bench.begin(method, sweep, draft=False, **options)
        for step in _steps_to_measure(outline):
            if step.standard == RECIPROCAL:
                raise InputError(
                    f"{outline.method.name} needs switch terms, which neither the instrument nor "
                    "a module can give; use solt"
                )
            if not (step.definition or step.standard == "thru"):
                raise InputError(
                    f"{outline.method.name} needs a {step.standard}, which no module has; use "
                    "sol, one-path or solt"
                )
        return outline.ports if "port" in options or "ports" in options else ()

    @contextlib.contextmanager
    def _opened(self, address: str) -> Iterator[CalibrationModule]:
        from .module_simulation import simulated_module

        if not isinstance(address, str):
            raise InputError(f"a module's address must be text, such as 'COM5', not {address!r}")
        simulator = self.bench.simulator
        with contextlib.ExitStack() as stack:
            if simulator:
                address = stack.enter_context(simulated_module(simulator, address))
            elif is_simulated(address):
                raise InputError(f"{address} needs a simulated analyzer, such as sim:nanovna-h4")
            yield stack.enter_context(open_module(address, self.bench.instrument))

    def _outline(
        self,
        module: CalibrationModule,
        sweep: Sweep,
        asked: tuple[int, ...],
        cabling: dict[int, int],
    ) -> Procedure:
        """The method and its ports. If they were not given, they follow from the connected
        cables.
        """
        method, found = self.method, tuple(sorted(cabling))
        if method is None:
            able = self.bench.instrument.capabilities
            method = best_two_port_method(able).name if len(asked or found) > 1 else DEFAULT_METHOD
        usual = self.bench.begin(method, sweep, draft=False, **self.options)
        count = max((n for n in usual.method.port_counts if n <= len(found)), default=0)
        ports = asked or (found[:count] if count >= len(usual.ports) else usual.ports)
        if missing := [port for port in ports if port not in cabling]:
            raise InputError(
                f"the {module.identity} is not on port {missing[0]} of the analyzer; connect it "
                "there, with nothing else in between"
            )
        return self.bench.begin(method, sweep, draft=False, **self._options_for(ports))

    def _options_for(self, ports: tuple[int, ...]) -> dict[str, Any]:
        options = {name: value for name, value in self.options.items() if name != "port"}
        if len(ports) > 2:
            # An extra thru needs no reconnection with a module, so every path gets one.
            options.setdefault("thrus", "full")
        return {**options, "ports": ports}

    def _wait_for_warm_up(self, module: CalibrationModule) -> list[str]:
        began = time.monotonic()
        while (warmth := module.warmth()) == "cold":
            if (waited := time.monotonic() - began) >= self.warm_up:
                break
            self._report_progress(
                f"Waiting for the {module.identity} to warm up", waited / self.warm_up
            )
            if (self.cancel or threading.Event()).wait(min(_POLL_SECONDS, self.warm_up - waited)):
                raise Cancelled("the calibration was cancelled")
        if warmth == "ready":
            return []
        state = "had not warmed up" if warmth == "cold" else "was too hot"
        return [f"the {module.identity} {state}, so its standards may differ from its data"]

    def _read_kit(
        self, module: CalibrationModule, sweep: Sweep, outline: Procedure, cabling: dict[int, int]
    ) -> tuple[Kit, dict[str, Serving]]:
        """The kit, and the module's states for each of its standards."""
        steps = _steps_to_measure(outline)
        reflecting = list(dict.fromkeys(step.at for step in steps if len(step.at) == 1))
        thrus = {
            step.definition or step.name: module.thru(*(cabling[port] for port in step.at))
            for step in steps
            if len(step.at) == 2
        }
        offered = {at: module.reflections(cabling[at[0]]) for at in reflecting}
        states = [*itertools.chain(*offered.values()), *thrus.values()]
        data = dict(zip(states, module.definitions(states, sweep, self.cancel), strict=True))
        servings = {name: Serving((state,)) for name, state in thrus.items()}
        for at, own in offered.items():
            names = {step.standard: step.definition for step in steps if step.at == at}
            extras = outline.method.takes_extra_standards
            for role, serving in serve_reflections(
                {s: data[s] for s in own}, extras=extras
            ).items():
                if name := names.get(role) if role in REFLECTS else role:
                    servings[name] = serving
        standards = {
            name: DataStandard(serving.joined([data[state] for state in serving.states]))
            for name, serving in servings.items()
        }
        cables = in_prose(
            f"its port {module.port_name(cabling[port])} on port {port}" for port in outline.ports
        )
        title = f"{module.identity} {module.identity.serial}".strip()
        source = f"The module's factory data, with {cables}."
        return Kit(title, standards, source=source, electronic=True), servings

    def _begin(self, outline: Procedure, sweep: Sweep, kit: Kit) -> Procedure:
        options = self._options_for(outline.ports)
        if "thru_delay" in outline.method.options:
            thrus = (
                s for s in kit.standards.values() if isinstance(s, DataStandard) and s.ports > 1
            )
            delays = [delay for thru in thrus if (delay := thru_delay(thru.data)) is not None]
            options.setdefault("thru_delay", sum(delays) / len(delays) if delays else None)
        # A module cannot swap its short and open, so no earlier calibration is needed.
        options.setdefault("earlier", False)
        return self.bench.begin(outline.method.name, sweep, kit, draft=False, **options)

    def _measure_steps(
        self,
        module: CalibrationModule,
        procedure: Procedure,
        servings: dict[str, Serving],
        doubts: list[str],
    ) -> None:
        steps = {
            step: servings[step.definition or step.name] for step in _steps_to_measure(procedure)
        }
        total = self.repeats * len({state for each in steps.values() for state in each.states})
        caveats = [Caveat(doubt, "calibration-limitation") for doubt in doubts]
        swept: dict[ModuleState, list[Network]] = {}
        for step, serving in steps.items():
            for state in (state for state in serving.states if state not in swept):
                module.select(state)
                done = self.repeats * len(swept)
                swept[state] = [
                    self._sweep(module, procedure, step, (done + index) / total, 1 / total)
                    for index in range(self.repeats)
                ]
            repeats = zip(*(swept[state] for state in serving.states), strict=True)
            sweeps = [serving.joined(each) for each in repeats]
            sweeps = [derived(raw, raw.s, caveats=(*raw.caveats, *caveats)) for raw in sweeps]
            # Any switch terms are measured here, while the module is still a thru.
            self.bench.record(procedure, step.name, sweeps, cancel=self.cancel)
        self._report_progress("Done", 1)

    def _sweep(
        self, module: CalibrationModule, procedure: Procedure, step: Step, done: float, share: float
    ) -> Network:
        def report(part: Progress) -> None:
            self._report_progress(
                f"Measuring the {module.identity}", min(done + share * part.fraction, 0.99)
            )

        assert procedure.sweep is not None
        raw = self.bench.sweep(
            procedure.sweep, ports=step.ports, progress=report, cancel=self.cancel
        )
        if raw.acquisition:
            _require_power_fits(module, raw.acquisition.sweep.power, "the analyzer used")
        return raw

    def _report_progress(self, words: str, fraction: float) -> None:
        if self.progress:
            self.progress(words, fraction)


def _steps_to_measure(procedure: Procedure) -> list[Step]:
    return steps_to_do(procedure, usual_optional_steps(procedure))


def _within_limits(module: CalibrationModule, sweep: Sweep) -> Sweep:
    """The sweep, at a power that the module can take."""
    if sweep.start < module.min_frequency or sweep.stop > module.max_frequency:
        low, high = map(format_frequency, (module.min_frequency, module.max_frequency))
        raise InputError(
            f"the {module.identity} covers {low} to {high}; keep the sweep within that"
        )
    _require_power_fits(module, sweep.power, "the sweep asks for")
    return replace(sweep, power=module.highest_safe_power()) if sweep.power is None else sweep


def _require_power_fits(module: CalibrationModule, power: float | None, whose: str) -> None:
    limit = module.power_limit
    if limit is not None and power is not None and power > limit + _POWER_ROUNDING:
        raise InputError(
            f"the {module.identity} accepts at most {limit:g} dBm, and {whose} {power:g} dBm; "
            "lower the power"
        )
