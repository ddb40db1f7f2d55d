"""Measuring the steps of a procedure in order, for scripts and for the terminal."""

import threading
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import Protocol

from ...calibration import Procedure, Step, Watcher
from ...calibration._internal import BetweenSteps, record_of, swappable_ports
from ...drivers import Progress
from ...network import InputError, Network
from ...network._support.size_limits import MAX_REPEATS
from .bare_port import bare_step


class StepRecorder(Protocol):
    """What a run needs of a `Bench`."""

    def capture(
        self,
        procedure: Procedure,
        step: str,
        *,
        repeats: int,
        progress: Callable[[Progress], None] | None,
        cancel: threading.Event | None,
    ) -> None: ...

    def capture_bare_ports(
        self, procedure: Procedure, *, ports: Iterable[int] | None, cancel: threading.Event | None
    ) -> None: ...

    def preview(self, procedure: Procedure, *, cancel: threading.Event | None) -> Network: ...

    def record(
        self,
        procedure: Procedure,
        step: str,
        sweeps: Sequence[Network],
        *,
        cancel: threading.Event | None,
    ) -> None: ...


@dataclass(kw_only=True)
class CalibrationRun:
    """The arguments of `Bench.complete`, and its measuring loop."""

    recorder: StepRecorder
    procedure: Procedure
    optional: Collection[str]
    connect: Callable[[Step], object]
    announce: Callable[[Step, str], object] | None
    review: Callable[[Step, Procedure], object] | None
    progress: Callable[[Step, float], object] | None
    repeats: int
    cancel: threading.Event | None
    bare_port: bool | Callable[[Step], bool] = False

    def run(self) -> None:
        """Measure all steps. `review` may discard a step, so the next step is looked up
        each time.
        """
        self._measure_steps()
        if step := self._check_bare_ports():
            if self.review and self.procedure.findings:
                self.review(step, self.procedure)
            self._measure_steps()

    def _check_bare_ports(self) -> Step | None:
        """Run the bare-port check. Return the short step of a checked port, or `None` if
        skipped.
        """
        procedure = self.procedure
        if callable(self.bare_port):
            ports = procedure.unconfirmed
            if not (ports and self.bare_port(bare_step(ports, procedure.ports))):
                return None
        elif ports := swappable_ports(record_of(procedure)) if self.bare_port else ():
            self.connect(bare_step(ports, procedure.ports))
        else:
            return None
        self.recorder.capture_bare_ports(procedure, ports=ports, cancel=self.cancel)
        port = (*procedure.unconfirmed, *ports)[0]
        return next(s for s in procedure.steps if (s.standard, s.at) == ("short", (port,)))

    def _measure_steps(self) -> None:
        watcher, between = None, BetweenSteps(self.procedure)
        while step := self._next():
            # An optional step, such as a second load, cannot be recognised from the sweep.
            if self.announce is None or step not in self.procedure.pending:
                self.connect(step)
                self._capture(step)
            else:
                watcher = watcher or self._start_watching()
                step = self._watch(watcher, between, step, self.announce)
                between.settle()
            if self.review:
                self.review(step, self.procedure)

    def _next(self) -> Step | None:
        return next(iter(steps_to_do(self.procedure, self.optional)), None)

    def _capture(self, step: Step) -> None:
        def report(progress: Progress) -> None:
            if self.progress:
                self.progress(step, progress.fraction)

        self.recorder.capture(
            self.procedure, step.name, repeats=self.repeats, progress=report, cancel=self.cancel
        )

    def _start_watching(self) -> Watcher:
        """Ask for bare ports once at the start, so that no question is needed at each port."""
        repeats, ports = max(self.repeats, 2), self.procedure.ports
        watcher = Watcher(self.procedure, repeats=repeats)
        if not watcher.needs_bare_start:
            return watcher
        self.connect(bare_step(ports, ports))
        return Watcher(self.procedure, repeats=repeats, starts_bare=True)

    def _watch(
        self,
        watcher: Watcher,
        between: BetweenSteps,
        wanted: Step,
        announce: Callable[[Step, str], object],
    ) -> Step:
        """Sweep until a standard is connected and stable, and record it."""
        said = None
        while True:
            raw = self.recorder.preview(self.procedure, cancel=self.cancel)
            between.feed(raw)
            watch = watcher.feed(raw)
            if watch.step and watch.state == "ask":
                self.connect(watch.step)
                self._capture(watch.step)
                return watch.step
            if watch.step and watch.state == "ready":
                self.recorder.record(
                    self.procedure, watch.step.name, watch.sweeps, cancel=self.cancel
                )
                return watch.step
            if watch.message != said:
                announce(wanted, said := watch.message)


def usual_optional_steps(procedure: Procedure) -> set[str]:
    """The optional steps that are measured unless the caller chooses others."""
    if _all_steps_are_optional(procedure):
        return {step.name for step in procedure.steps} & {"short", "thru"}
    optional = (step for step in procedure.steps if step.optional and not step.is_thru)
    return {step.name for step in optional} - {"isolation"}


def steps_to_do(procedure: Procedure, optional: Collection[str]) -> list[Step]:
    """What is pending or among `optional`. Switch terms wait until their thru is done."""
    done, pending = procedure.measured, procedure.pending
    asked = (s for s in procedure.steps if s in pending or s.name in optional)
    return [s for s in asked if s.name not in done and (not s.follows or s.follows in done)]


def check_repeats(repeats: object, *, hands_free: bool = False) -> None:
    """Hands-free mode raises any smaller number to 2."""
    if not isinstance(repeats, int) or repeats > MAX_REPEATS or (repeats < 1 and not hands_free):
        raise InputError(
            f"the number of repeats must be from 1 to {MAX_REPEATS:,}, not {repeats!r}"
        )


def optional_steps(procedure: Procedure, asked: Iterable[str] | None) -> set[str]:
    """The requested steps, plus the usual optional steps unless all steps are optional."""
    if asked is None:
        return usual_optional_steps(procedure)
    chosen = {procedure.step(name).name for name in asked}
    return (
        chosen if _all_steps_are_optional(procedure) else chosen | usual_optional_steps(procedure)
    )


def _all_steps_are_optional(procedure: Procedure) -> bool:
    return all(step.optional for step in procedure.steps)
