"""Hands-free calibration: detecting from the live sweep when a standard can be recorded."""

import itertools
from collections import deque
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...network import InputError, Network
from ...network._internal import corrected_by_vnabench, instrument_ports, same_grid
from ...network._support.arrays import RealArray
from ...network._support.wording import name_ports
from .._checks.bare_port import earlier_is_right
from .._checks.context import Evidence, quantile_of
from .._checks.expected_trace import likely_grid
from .._checks.noise import movement, scatter
from .._checks.run_checks import findings_of
from .._inputs.standard_sweeps import Capture, Reading
from .._methods.base import Step
from .._methods.shared.switch_terms import RECIPROCAL
from .._procedure import Procedure, record_of
from .identify_standard import History, identified, needs_bare_start, same

# With too few points to separate movement from noise, this fraction of a full signal is movement.
_MOST_SCATTER = 0.05
# More than this fraction of a full signal passes between joined ports.
_JOINED = 0.05


@dataclass(frozen=True, kw_only=True)
class Watch:
    """The state that a `Watcher` reports after a live sweep.

    Attributes:
        state: `"waiting"` for a standard to be connected; `"settling"` while the trace is changing;
            `"ready"` if the step can be recorded; or `"ask"` if it may be recorded only after the
            user confirms that the standard is connected.
        message: A sentence for the user.
        step: The step whose standard seems to be connected, in the states `"ready"` and `"ask"`.
        sweeps: The steady sweeps to record for that step.
    """

    state: Literal["waiting", "settling", "ready", "ask"]
    message: str
    step: Step | None = None
    sweeps: tuple[Network, ...] = ()


class Watcher:
    """Watches live sweeps and reports when a calibration step can be recorded.

    Pass each raw sweep of the procedure's ports to `feed`. When the result is `"ready"`, record its
    sweeps with `Procedure.record`; the watcher records nothing itself. If the sweeps do not show
    which standard is connected, it gives a question for the user.

    Args:
        procedure: The calibration in progress.
        repeats: How many consecutive sweeps must agree, at least 2.
        starts_bare: True if the user has confirmed that nothing is connected during the first
            sweeps. This can avoid a question about the first standard on each port.
    """

    def __init__(
        self, procedure: Procedure, *, repeats: int = 3, starts_bare: bool = False
    ) -> None:
        if not isinstance(repeats, int) or repeats < 2:
            raise InputError(f"it takes at least 2 sweeps to see a steady trace, not {repeats!r}")
        self._procedure = procedure
        self._recent: deque[Network] = deque(maxlen=repeats)
        self._starts_bare = starts_bare
        self._bare_sweep: Network | None = None
        self._histories: dict[int, History] = {}
        self._seen_apart: set[tuple[int, ...]] = set()
        self._asked: tuple[Step, Network] | None = None
        self._declined: tuple[Step, Network] | None = None
        self._done_at_start = len(procedure.measured)
        self._level: RealArray = np.zeros(1)

    @property
    def needs_bare_start(self) -> bool:
        """Whether `starts_bare` is needed to recognise the first standard on some port."""
        record = record_of(self._procedure)
        firsts = {s.at: s for s in reversed(self._wanted()) if s.kind == "reflection"}
        if (f := likely_grid(record)) is None:
            return bool(firsts)
        evidence = Evidence(record, f=f)
        return any(needs_bare_start(evidence, step) for step in firsts.values())

    def decline(self) -> None:
        """Answer the last question with no. The question is asked again after the trace changes."""
        self._declined = self._asked

    def feed(self, raw: Network) -> Watch:
        """Process the next complete raw sweep, and return the current `Watch`.

        Raises:
            InputError: The sweep is already corrected.
        """
        if corrected_by_vnabench(raw):
            raise InputError("the watcher needs raw sweeps, and this one is corrected")
        steps = self._wanted()
        if not steps:
            return Watch(state="waiting", message="Every step is done.")
        self._remember(raw)
        if not self._steady():
            self._declined = None
            return Watch(state="settling", message=self._say("Waiting for the trace to settle."))
        capture = Capture.of("the live sweep", list(self._recent))
        verdicts, joined = [], self._joined(capture.mean)
        with np.errstate(all="ignore"):
            self._note(capture, joined, steps)
            for step in steps:
                sure, reason = self._judge(step, capture, joined, first=step == steps[0])
                if sure:
                    return self._offer("ready", step, f"{step.title} is connected and steady.")
                verdicts.append((sure, reason))
        awaited = steps[0]
        if self._is_declined(awaited, capture.mean):
            unseen = "If the trace does not change when it is connected, measure it by hand."
            return Watch(state="waiting", message=f"{unseen} {awaited.instruction}")
        if verdicts[0][0] is None:
            self._asked = awaited, capture.mean
            ports = name_ports(awaited.at) if len(self._procedure.ports) > 2 else "the ports"
            where = f"on port {awaited.at[0]}" if len(awaited.at) == 1 else f"between {ports}"
            question = "Is it there?" if awaited.position else f"Is the {awaited.standard} {where}?"
            return self._offer("ask", awaited, self._say(verdicts[0][1], question))
        objection = next((reason for _, reason in verdicts if reason), "")
        if self._at_start() and not objection:
            objection = "A standard is recorded when it is connected and steady."
        return Watch(state="waiting", message=self._say(objection, awaited.instruction))

    def _is_declined(self, step: Step, sweep: Network) -> bool:
        if self._declined and self._declined[0] == step:
            traces = (each.s.reshape(each.points, -1).T for each in (sweep, self._declined[1]))
            if all(same(a, b, self._level) for a, b in zip(*traces, strict=True)):
                return True
        self._declined = None
        return False

    def _at_start(self) -> bool:
        changed = any(len(history.traces) > 1 for history in self._histories.values())
        return not changed and len(self._procedure.measured) == self._done_at_start

    def _say(self, *sentences: str) -> str:
        """Join sentences. Until a port changes, the message begins with how to start."""
        if not self._at_start():
            opening = ""
        elif self._starts_bare:
            opening = "" if self._histories else "Keep the ports bare."
        else:
            opening = "Start with the ports bare."
        return " ".join(filter(None, (opening, *sentences)))

    def _wanted(self) -> list[Step]:
        """The pending steps. If all of a method's steps are optional, those not yet measured."""
        procedure = self._procedure
        if not all(step.optional for step in procedure.steps):
            return list(procedure.pending)
        done, kit = procedure.measured, procedure.kit
        steps = [step for step in procedure.steps if step.name not in done]
        return [step for step in steps if step.definition and kit.defines(step.definition)]

    def _remember(self, raw: Network) -> None:
        last = self._recent[-1] if self._recent else None
        if last is None or last.parameters != raw.parameters or not same_grid(last.f, raw.f):
            self._recent.clear()
            self._histories.clear()
            self._asked = self._declined = None
            # The user's confirmation is valid only for the first sweep, not after a restart.
            self._starts_bare &= last is None
            self._bare_sweep = raw if self._starts_bare else None
            self._level = np.full(raw.points, 1e-12)
            done = [n for n in self._procedure.measured.values() if n.points == raw.points]
            for network in done:
                self._level = np.maximum(self._level, np.abs(network.s).max(axis=(1, 2)))
        # The same sweep object again says nothing about steadiness.
        if raw is not last:
            self._recent.append(raw)
        self._level = np.maximum(self._level, np.abs(raw.s).max(axis=(1, 2)))

    def _steady(self) -> bool:
        if len(self._recent) != self._recent.maxlen:
            return False
        stack = np.array([network.s for network in self._recent])
        traces = np.moveaxis(stack[:, :, self._recent[0].measured], -1, 0)
        return not any(
            quantile_of(scatter(sweeps) / self._level, 0.2) > _MOST_SCATTER
            or movement(sweeps, self._level).any()
            for sweeps in traces
        )

    def _note(self, capture: Capture, joined: set[tuple[int, ...]], steps: list[Step]) -> None:
        """Add a steady sweep to what each port has shown."""
        ports = self._procedure.ports
        for port, step in {s.at[0]: s for s in steps if s.kind == "reflection"}.items():
            reading = Reading.of(step, capture, ports)
            if port not in self._histories:
                # A quick user may connect a standard before the trace is steady for the first time.
                bare = self._bare_sweep
                still = bare is not None and same(reading.pick(bare.s), reading.values, self._level)
                self._histories[port] = History(first_is_bare=still)
            self._histories[port].add(reading.values, self._level)
        self._seen_apart |= set(itertools.combinations(ports, 2)) - joined

    def _joined(self, sweep: Network) -> set[tuple[int, ...]]:
        """The pairs of ports between which a signal passes."""
        ports = instrument_ports(sweep) or self._procedure.ports
        if len(ports) != sweep.ports:
            ports = tuple(range(1, sweep.ports + 1))
        between = np.argwhere(sweep.measured & ~np.eye(sweep.ports, dtype=bool))
        return {
            tuple(sorted((ports[row], ports[column])))
            for row, column in between
            if quantile_of(np.abs(sweep.s[:, row, column]) / self._level) > _JOINED
        }

    def _identified_path(self, evidence: Evidence, step: Step) -> tuple[bool | None, str]:
        live, level = evidence.raw(step), self._level[evidence.rows]
        # A device that is turned round transmits as before, so only its reflection shows that.
        rows = (0, 1) if step.standard == RECIPROCAL else (1,)
        for done in (each for each in evidence.paths() if each.at == step.at):
            if all(same(live[:, row, 0], evidence.raw(done)[:, row, 0], level) for row in rows):
                return False, f"The ports read the same as for {done.name}, which is done."
        if step.at in self._seen_apart:
            return True, ""
        return None, "The ports were joined from the start."

    def _judge(
        self, step: Step, capture: Capture, joined: set[tuple[int, ...]], *, first: bool
    ) -> tuple[bool | None, str]:
        """Whether the step's standard is connected (`None`: ask the user), and the reason."""
        reflection = step.kind == "reflection"
        if any(set(step.at) <= set(pair) for pair in joined) == reflection:
            return False, "The ports are joined." if reflection else ""
        record = record_of(self._procedure)
        if any(
            each.position and step.name in (each.name, each.stands_for) for each in record.steps
        ):
            # A sliding load's positions and the fixed load all read nearly the same.
            return (None, step.instruction) if first else (False, "")
        trial = record.replace(captures={**record.captures, step.name: capture}).check()
        evidence = Evidence(trial)
        evidence.set_aside([step.name])
        if reflection:
            sure, reason = identified(evidence, step, self._histories[step.at[0]], self._level)
        else:
            sure, reason = self._identified_path(evidence, step)
        if sure is False or (sure is None and not first):
            return False, reason if first else ""
        if sure is None and reflection and not earlier_is_right(evidence, step.at[0]):
            # An unconfirmed earlier calibration may be swapped, so it must not block the question.
            trial = trial.replace(earlier=None)
        for finding in findings_of(trial, None):
            if step.name in finding.steps and finding.is_mistake:
                return False, f"Not recorded as {step.name}: {finding.evidence}."
        return sure, reason

    def _offer(self, state: Literal["ready", "ask"], step: Step, message: str) -> Watch:
        return Watch(state=state, step=step, sweeps=tuple(self._recent), message=message)
