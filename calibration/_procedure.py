"""A calibration in progress, shared by the wizard, the command line and scripts."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..network import CalibrationError, InputError, Network
from ..network._internal import Sweep, corrected_by_vnabench, require_same_grid
from ..network._support.atomic_write import PathLike
from ..network._support.wording import name_ports
from ._calibration import Calibration, announced, corrector_of
from ._checks.against_previous import is_disputed
from ._checks.bare_port import confirmed_ports, swappable_ports
from ._checks.context import in_decibels
from ._checks.expected_trace import expected_trace
from ._checks.finding import Finding, Verdict
from ._checks.noise import noise_of
from ._checks.run_checks import SUMMARIES, findings_of
from ._inputs.calibration_inputs import Record, checked_options, kit_for, method_named
from ._inputs.previous_calibration import Earlier
from ._inputs.standard_sweeps import Capture, Measured, reflection_at
from ._io.dispatch import read_record, write_record
from ._kits.kit import Kit, KitLike, evaluate
from ._methods.base import Method, Step
from ._methods.run_solver import solved


class Procedure:
    """A calibration in progress: the steps of a method and the sweeps recorded so far.

    Call `record` for each step, in any order, and then `solve`. A procedure does not control an
    instrument; you pass the raw sweeps to it.

    Args:
        method: A key of `METHODS`, such as `"solt"`.
        sweep: The sweep with which the standards are to be measured.
        kit: The calibration kit, in any form that `solve` accepts.
        kit2: The kit of port 2, if it is different.
        name: A name for the calibration.
        draft: A `.vcal` file that is rewritten after every change, so that no step is lost.
        earlier: An earlier calibration of the same instrument. The checks compare the steps with
            it.
        **options: The method options of `solve`, such as `port=2`.

    Raises:
        InputError: The method, the kit or an option is not valid.
        CalibrationError: The kit lacks a standard, or does not cover the sweep.
    """

    def __init__(
        self,
        method: str,
        sweep: Sweep | None = None,
        kit: KitLike = "ideal",
        *,
        kit2: KitLike | None = None,
        name: str = "",
        draft: PathLike | None = None,
        earlier: Calibration | None = None,
        **options: Any,
    ) -> None:
        chosen = method_named(method)
        checked = checked_options(chosen, options)
        standards = kit_for({}, checked.ports, kit, kit2)
        record = Record(chosen, standards, checked, sweep=sweep, name=name)
        _require_kit_fits(record)
        self._start(record.replace(earlier=witness(earlier)), draft)
        self._earlier = earlier

    @classmethod
    def load(cls, path: PathLike, *, draft: PathLike | None = None) -> "Procedure":
        """Load an unfinished calibration to continue it, or a finished one to repeat a step.

        Raises:
            FileError: The file cannot be read.
        """
        return cls._of(read_record(path), draft)

    @classmethod
    def reopen(cls, calibration: Calibration, *, draft: PathLike | None = None) -> "Procedure":
        """Return a procedure with the sweeps of a calibration, so that steps can be repeated."""
        return cls._of(corrector_of(calibration).record.replace(sweep=calibration.sweep), draft)

    def save(self, path: PathLike) -> None:
        """Write the procedure, finished or not, to a `.vcal` file."""
        write_record(self._record, path)

    @property
    def method(self) -> Method:
        """The calibration method."""
        return self._record.method

    @property
    def kit(self) -> Kit:
        """The kit with which the calibration will be solved."""
        return self._record.kit

    @property
    def sweep(self) -> Sweep | None:
        """The sweep with which the standards are to be measured, or `None` if none was given."""
        return self._record.sweep

    @property
    def ports(self) -> tuple[int, ...]:
        """The numbers of the instrument ports that are being calibrated."""
        return self._record.options.ports

    @property
    def steps(self) -> tuple[Step, ...]:
        """All steps, including optional ones, in the order that needs the fewest connections."""
        return self._record.steps

    @property
    def measured(self) -> Mapping[str, Network]:
        """The raw sweep of each finished step, by step name. Repeated sweeps are averaged."""
        return self._record.measured

    @property
    def pending(self) -> tuple[Step, ...]:
        """The required steps that are not yet measured.

        With more than two ports, a thru is not pending if other thrus already link its ports,
        unless the `thrus` option asks for it.
        """
        return self._record.pending

    @property
    def lacks(self) -> str:
        """A description of what must still be measured. Empty when `solve` can be called."""
        return self._record.lacks

    @property
    def earlier(self) -> Calibration | None:
        """The earlier calibration that the checks compare the steps with. It can be set.

        After `load` this is `None`, but the checks still use the earlier error terms, which are
        saved in the file.
        """
        return self._earlier

    @earlier.setter
    def earlier(self, calibration: Calibration | None) -> None:
        record = self._record.replace(earlier=witness(calibration))
        self._earlier = calibration
        self._revise(record)

    @property
    def unconfirmed(self) -> tuple[int, ...]:
        """The ports on which the short and the open could still be swapped without being noticed.

        Use `record_bare_port` to confirm them.
        """
        confirmed = confirmed_ports(self._record)
        return tuple(port for port in swappable_ports(self._record) if port not in confirmed)

    @property
    def kit_assumed(self) -> bool:
        """Whether the kit is only a default that the user has not chosen.

        A user interface sets this flag, and it is saved with the draft.
        """
        return self._record.kit_assumed

    @kit_assumed.setter
    def kit_assumed(self, assumed: bool) -> None:
        self._revise(self._record.replace(kit_assumed=assumed))

    @property
    def findings(self) -> tuple[Finding, ...]:
        """The problems found in the steps so far. The procedure does not have to be complete."""
        record, judged = self._record, self._judged
        if judged is None or judged[0] is not record:
            judged = self._judged = record, _findings(record)
        return judged[1]

    def verdict(self, step: str) -> Verdict:
        """Return the `Verdict` on the named step.

        It can change after a later step, for example if the two steps read the same.
        """
        name = self.step(step).name
        if name not in self._record.captures:
            return Verdict(ok=False, summary="not measured")
        if findings := tuple(finding for finding in self.findings if name in finding.steps):
            summary = ", ".join(dict.fromkeys(map(self._summary, findings)))
            return Verdict(ok=False, summary=summary, findings=findings)
        noise = noise_of(self._record.readings[name])
        if noise is None:
            return Verdict(ok=True, summary="one sweep, noise unknown")
        summary = (
            f"steady, noise {in_decibels(noise)}" if noise else "identical sweeps, noise unknown"
        )
        return Verdict(ok=True, summary=summary)

    def expected(self, step: str) -> Network | None:
        """Return the raw sweep that the named step should give, or `None` if it is not known yet.

        The network has the ports of the step. Only the entries that can be predicted are marked as
        measured. The prediction uses the earlier calibration, within its span, as long as the
        measured steps agree with it. Otherwise it is a rough estimate from the other steps of the
        same port.
        """
        mistakes = [finding for finding in self.findings if finding.is_mistake]
        suspects = {name for finding in mistakes for name in finding.steps}
        return expected_trace(self._record, self.step(step), suspects)

    def step(self, step: str) -> Step:
        """Return the step with this name.

        Raises:
            InputError: The method has no such step.
        """
        return self._record.step(step)

    def record(self, step: str, measured: Measured) -> None:
        """Record the raw sweep of a step, or a list of repeated sweeps.

        This replaces any previous sweep of the step. Repeated sweeps also let the checks find noise
        and loose connectors.

        Raises:
            InputError: There is no such step, or the sweep is already corrected.
            CalibrationError: The sweep has other frequencies than the other steps, or lacks a
                parameter that the step needs.
        """
        capture = Capture.of(self.step(step).name, measured)
        if corrected_by_vnabench(capture.mean):
            raise InputError(f"the sweep for {step} is corrected; record the raw sweep")
        # Move the step to the end: the checks use the order of measurement.
        captures = {key: value for key, value in self._record.captures.items() if key != step}
        captures[step] = capture
        kit = kit_for(captures, self.ports, self.kit, None)
        self._adopt(self._record.replace(captures=captures, kit=kit).dated())

    def record_bare_port(self, measured: Measured, *, port: int | None = None) -> None:
        """Record a raw sweep with nothing connected to the ports, or to `port` only.

        A bare port looks like an open, so this sweep shows whether the short and the open are
        swapped. It is used only by the checks, and does not change the error terms.

        Raises:
            InputError: The method or the port uses no short and open, or the sweep is corrected.
        """
        if corrected_by_vnabench(Capture.of("the bare port", measured).mean):
            raise InputError("the sweep of the bare port is corrected; record it raw")
        self._revise(with_bare_port(self._record, measured, port))

    def discard(self, step: str) -> None:
        """Delete the sweep of the named step."""
        name = self.step(step).name
        captures = {key: value for key, value in self._record.captures.items() if key != name}
        self._adopt(self._record.replace(captures=captures))

    def relabel(self, moves: Mapping[str, str] | Iterable[tuple[str, str]]) -> None:
        """Move sweeps to other steps.

        `moves` maps the present step name to the correct one. A finding's `relabel` can be passed
        directly.

        Raises:
            InputError: A step does not exist or has no sweep, or a sweep would be overwritten.
        """
        self._adopt(self._record.relabelled(moves))

    def use_kit(self, kit: KitLike, *, kit2: KitLike | None = None) -> None:
        """Change the kit and keep the sweeps. `kit` and `kit2` are as in `solve`."""
        record = self._record.replace(kit=kit_for(self._record.captures, self.ports, kit, kit2))
        _require_kit_fits(record)
        self._adopt(record)

    def use_options(self, *, name: str | None = None, **options: Any) -> None:
        """Change the name, or method options such as `thru_delay`, and keep the sweeps.

        Raises:
            InputError: An option is not valid, or the ports would change after a step is recorded.
        """
        record = self._record
        changed = checked_options(record.method, record.options.given | options, self.ports)
        if record.captures and changed.ports != self.ports:
            raise InputError(
                f"the sweeps are of {name_ports(self.ports)}, so the ports cannot change"
            )
        self._adopt(record.replace(options=changed, name=record.name if name is None else name))

    def solve(self) -> Calibration:
        """Solve and return the `Calibration`. Each caveat is issued as a `VnaBenchWarning`.

        The procedure keeps its sweeps, also if solving fails.

        Raises:
            CalibrationError: A required step is missing, or the sweeps have no solution.
        """
        return announced(Calibration(self._record))

    @classmethod
    def _of(cls, record: Record, draft: PathLike | None) -> "Procedure":
        procedure = object.__new__(cls)
        procedure._start(record, draft)
        return procedure

    def _start(self, record: Record, draft: PathLike | None) -> None:
        self._record = record
        self._earlier: Calibration | None = None
        self._judged: tuple[Record, tuple[Finding, ...]] | None = None
        self.draft = None if draft is None else Path(draft)

    def _summary(self, finding: Finding) -> str:
        if is_disputed(self._record, finding):
            return "disagrees with the last calibration"
        return SUMMARIES[finding.kind]

    def _revise(self, record: Record) -> None:
        if record.captures:
            self._adopt(record)
        else:
            # Do not create or overwrite a draft until there is a step to save.
            self._record = record

    def _adopt(self, record: Record) -> None:
        record.check()
        # Update the memory first, so that the sweep is kept if the disk is full.
        self._record = record
        if self.draft is not None:
            self.save(self.draft)


def record_of(procedure: Procedure) -> Record:
    """The procedure's current `Record`, for use inside vnabench."""
    return procedure._record


def with_bare_port(record: Record, measured: Measured, port: int | None = None) -> Record:
    """Add a sweep of one bare port, or of all ports that use a short and an open."""
    sweep, ports = Capture.of("the bare port", measured).mean, swappable_ports(record)
    if not ports:
        raise InputError(f"{record.method.name} does not use a sweep of the bare port")
    if port not in (None, *ports):
        raise InputError(f"the short and the open go on {name_ports(ports)}, not on port {port}")
    if port is None and sweep.ports < len(ports):
        raise InputError(f"the sweep of the bare ports must hold {name_ports(ports)}")
    for capture in record.captures.values():
        require_same_grid(capture.mean, sweep)
        if corrected_by_vnabench(capture.mean) != corrected_by_vnabench(sweep):
            raise InputError("the standards and the bare port must be both raw or both corrected")
    new = {p: reflection_at(sweep, p, record.options.ports) for p in ports if port in (None, p)}
    return record.replace(bare_ports={**record.bare_ports, **new})


def witness(calibration: Calibration | None) -> Earlier | None:
    """The parts of an earlier calibration that the checks use. `None` if it is unreliable."""
    if calibration is None:
        return None
    if not isinstance(calibration, Calibration):
        raise InputError(f"earlier must be a Calibration, not {calibration!r}")
    corrector = corrector_of(calibration)
    if corrector.record.second_tier or any(finding.is_mistake for finding in calibration.findings):
        return None
    f, rows = np.unique(calibration.f, return_index=True)
    model = corrector.model.mapped(lambda term: term[rows])
    confirmed = confirmed_ports(corrector.record)
    return Earlier(
        str(calibration), calibration.ports, f, model, calibration.acquisition, confirmed
    )


def _findings(record: Record) -> tuple[Finding, ...]:
    if record.lacks:
        return findings_of(record, None)
    try:
        solution = solved(record)
    except CalibrationError as error:
        found = findings_of(record, None)
        if any(finding.is_mistake for finding in found):
            return found
        cause, _, remedy = str(error).partition("; ")
        remedy = remedy or "check the kit and the standards"
        steps = tuple(record.captures)
        return (*found, Finding(kind="unsolvable", steps=steps, evidence=cause, remedy=remedy))
    return findings_of(record, solution)


def _require_kit_fits(record: Record) -> None:
    """Refuse an unusable kit before the user measures any standard."""
    for step in record.steps:
        if step.definition and (not step.optional or record.kit.defines(step.definition)):
            record.kit.standard(step.definition)
            if record.sweep:
                evaluate(record.kit, step.definition, record.sweep.frequencies)
