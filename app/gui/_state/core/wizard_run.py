"""The wizard's calibration procedure, in the thread that owns the bench."""

import contextlib
import threading
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from .....calibration import Calibration, Finding, Kit, Method, Procedure, Step, Verdict, Watch
from .....calibration._internal import (
    DEFAULT_METHOD,
    BetweenSteps,
    as_kit,
    is_disputed,
    record_of,
    undecided_ports,
)
from .....drivers import Sweep
from .....network import FileError, Network
from ...._bench import Bench
from ...._measuring_bench import OnProgress
from ...._storage import calibration_store
from ...._workflow.calibration_run import steps_to_do, usual_optional_steps


@dataclass(frozen=True, kw_only=True)
class Plan:
    """The user's choices. A kit is a key of `known_kits`, or a resumed procedure's own.

    With `kit_assumed`, the kit was only proposed. `further_kits` are those of the third port
    and the later ones, by their place among the ports.
    """

    method: str = DEFAULT_METHOD
    kit: str | Kit = "ideal"
    kit_assumed: bool = False
    kit2: str | None = None
    further_kits: Mapping[int, str] = field(default_factory=dict)
    load_resistance: float | None = None
    options: Mapping[str, Any] = field(default_factory=dict)

    def standards(self) -> Kit:
        kit = as_kit(self.kit, self.kit2)
        for place, own in sorted(self.further_kits.items()):
            kit = kit.with_port(place, own)
        ohms = self.load_resistance
        return kit if ohms is None else kit.with_load_resistance(ohms)


@dataclass(frozen=True, eq=False, kw_only=True)
class Standing:
    """The progress of a procedure. It is immutable, so another thread can draw it.

    Attributes:
        steps: The steps for which the user connects something.
        verdicts: The verdict of each finished step.
        remaining: The steps still to do, without the rarely used optional ones.
        expected: The expected raw sweep of the `current` step.
        look_at: The doubtful ports for which a bare-port check can decide.
        looked: The bare-port check is done already, so another one only repeats it.
    """

    method: Method
    kit: Kit
    kit_assumed: bool
    options: Mapping[str, Any]
    sweep: Sweep | None
    ports: tuple[int, ...]
    steps: tuple[Step, ...]
    current: Step
    verdicts: Mapping[str, Verdict]
    remaining: tuple[Step, ...]
    findings: tuple[Finding, ...]
    lacks: str
    expected: Network | None
    look_at: tuple[int, ...]
    looked: bool

    @property
    def solvable(self) -> bool:
        return not self.lacks and all(finding.kind != "unsolvable" for finding in self.findings)

    @property
    def ready_to_apply(self) -> bool:
        """Whether it is complete, with nothing left for the user to decide."""
        return not (self.remaining or self.lacks or self.findings)


class Walkthrough:
    """A procedure and its current step."""

    def __init__(self, bench: Bench, procedure: Procedure) -> None:
        self.bench, self.procedure = bench, procedure
        self._current = (self._remaining() or self._steps())[0]
        self.watch_afresh()

    def watch_afresh(self) -> None:
        """Forget the live sweeps so far, because the port may have been used for other things."""
        self.between_steps = BetweenSteps(self.procedure)

    def standing(self) -> Standing:
        procedure, steps = self.procedure, self._steps()
        if self._current not in steps:
            same = (step for step in steps if step.name == self._current.name)
            self._current = (*same, *self._remaining(), *steps)[0]
        done, in_doubt = procedure.measured, self._in_doubt()
        return Standing(
            method=procedure.method,
            kit=procedure.kit,
            kit_assumed=procedure.kit_assumed,
            options={**record_of(procedure).options.given, "ports": procedure.ports},
            sweep=procedure.sweep,
            ports=procedure.ports,
            steps=steps,
            current=self._current,
            verdicts={s.name: procedure.verdict(s.name) for s in steps if s.name in done},
            remaining=self._remaining(),
            findings=procedure.findings,
            lacks=procedure.lacks,
            expected=procedure.expected(self._current.name),
            look_at=in_doubt,
            looked=bool(in_doubt)
            and not set(in_doubt) & set(undecided_ports(record_of(procedure))),
        )

    def select(self, step: str) -> None:
        self._current = self.procedure.step(step)

    def connect_standard(self) -> None:
        self.bench.connect_standard(self.procedure, self._current.name)

    def measure(self, repeats: int, progress: OnProgress, cancel: threading.Event) -> None:
        name = self._current.name
        again = name in self.procedure.measured
        self.bench.capture(self.procedure, name, repeats=repeats, progress=progress, cancel=cancel)
        self.between_steps.settle()
        self._advance(stay_if_suspect=not again)

    def look_at_bare_ports(self, cancel: threading.Event, *, simulated: bool = False) -> None:
        """With `simulated`, the simulator's ports are cleared first."""
        if not (ports := self.procedure.unconfirmed if simulated else self._in_doubt()):
            return
        if simulated and self.bench.simulator:
            for port in ports:
                self.bench.simulator.attach("nothing", port)
        self.bench.capture_bare_ports(self.procedure, ports=ports, cancel=cancel)
        self._advance(stay_if_suspect=False)

    def follow(self, plan: Plan) -> None:
        """Take the plan's kit and options, and keep the sweeps."""
        procedure = self.procedure
        procedure.use_kit(plan.standards())
        procedure.kit_assumed = plan.kit_assumed
        # Thrus that the user has not chosen stay as the instrument needs them.
        if names := {*procedure.method.options} - ({"thrus"} - plan.options.keys()):
            procedure.use_options(**{name: plan.options.get(name) for name in names})

    def record(self, step: Step, watch: Watch, cancel: threading.Event) -> None:
        self.bench.record(self.procedure, step.name, watch.sweeps, cancel=cancel)
        self.between_steps.settle()
        self._current = step
        self._advance(stay_if_suspect=False)

    def relabel(self, finding: Finding) -> None:
        self.procedure.relabel(finding.relabel)
        self._advance(stay_if_suspect=False)

    def discard(self) -> None:
        self.procedure.discard(self._current.name)

    def finish(self) -> tuple[Calibration, Path | FileError]:
        """The calibration, and its place in the library or why it has none."""
        calibration = self.procedure.solve()
        if not calibration.findings:
            self.bench.remember(calibration)
        try:
            path = calibration_store.add_to_library(calibration)
        except FileError as error:
            return calibration, error
        calibration_store.drop_draft(self.procedure)
        return calibration, path

    def _in_doubt(self) -> tuple[int, ...]:
        procedure = self.procedure
        kinds = ("swapped", "wrong-standard")
        steps = [procedure.step(n) for f in procedure.findings if f.kind in kinds for n in f.steps]
        ports = {step.at[0] for step in steps if step.standard in ("short", "open")}
        if not ports:
            return ()
        record = record_of(procedure)
        return tuple(sorted(ports & {*undecided_ports(record), *record.bare_ports}))

    def _steps(self) -> tuple[Step, ...]:
        """The steps to list. With many ports, only the planned and the measured thrus are
        listed.
        """
        procedure = self.procedure
        done, many = procedure.measured, len(procedure.ports) > 2
        spare = {s for s in procedure.steps if many and s.is_thru and s.optional}
        listed = (step for step in procedure.steps if step not in spare or step.name in done)
        return tuple(step for step in listed if not step.follows)

    def _remaining(self) -> tuple[Step, ...]:
        procedure = self.procedure
        to_do = steps_to_do(procedure, usual_optional_steps(procedure))
        # A cable pulled between the thru and its switch terms leaves the thru to be done again.
        unfinished = {step.follows or step.name for step in to_do}
        return tuple(step for step in self._steps() if step.name in unfinished)

    def _advance(self, *, stay_if_suspect: bool) -> None:
        """Go to the next step to do. If there is none, go to a doubtful step."""
        mistakes = [each for each in self.procedure.findings if each.is_mistake]
        suspects = [s for s in self._steps() if any(s.name in each.steps for each in mistakes)]
        remaining = self._remaining()
        # The earlier calibration may be the wrong one, and measuring again would not show that.
        record = record_of(self.procedure)
        stay = stay_if_suspect and not all(is_disputed(record, each) for each in mistakes)
        if self._current in suspects and (stay or not remaining):
            return
        self._current = (*remaining, *suspects, self._current)[0]


class DeviceAside:
    """Keeps what was on a simulator's ports while the standards are connected."""

    def __init__(self) -> None:
        self._kept: contextlib.ExitStack | None = None

    def take_off(self, bench: Bench) -> None:
        if bench.simulator and self._kept is None:
            self._kept = contextlib.ExitStack()
            self._kept.enter_context(bench.simulator.set_aside())

    def put_back(self) -> None:
        kept, self._kept = self._kept, None
        if kept:
            kept.close()
