"""Finding the bare port among live sweeps, without asking the user.

A port is bare for a moment whenever a standard is changed. But a slow sweep can miss that moment,
and a standard can be connected by mistake. So a sweep counts as proof only if it cannot be a
standard.
"""

import itertools
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...network import CalibrationError, Network
from ...network._internal import same_grid
from ...network._support.arrays import ComplexArray
from .._checks.bare_port import labels_fit, short_and_open
from .._checks.context import Evidence
from .._checks.port_fit import UNLIKE_BARE, distance
from .._inputs.standard_sweeps import Capture, reflection_at
from .._procedure import Procedure, record_of

# Fractions of a full signal. Two sweeps of one connection agree within the first. A reconnected
# standard reads within the second. Connecting something else changes more than the third.
_STEADY = 0.02
_RECONNECTED = 0.007
_CHANGED = 0.05
# A worn connector repeats only this well. Use this margin, as a wrong confirmation is silent.
_WORN = 0.02
_MOST_REMEMBERED = 40


@dataclass(frozen=True, eq=False)
class _Seen:
    """A steady sweep of a port, whether a step was recorded from it, and its noise."""

    sweep: Network
    recorded: bool = False
    noise: float = 0.0


class BetweenSteps:
    """Receives the live sweeps between the steps, and records the bare port from them."""

    def __init__(self, procedure: Procedure) -> None:
        self._procedure = procedure
        self._captures: list[Capture] = list(record_of(procedure).captures.values())
        self._seen: dict[int, list[_Seen]] = {port: [] for port in procedure.unconfirmed}
        self._last: Network | None = None

    def feed(self, raw: Network) -> None:
        self._note_steps()
        last, self._last = self._last, raw
        for port, seen in self._seen.items():
            now, before = self._at(raw, port), last and self._at(last, port)
            if now and before and _alike(now, before, _STEADY):
                # Keep only the latest of several similar sweeps.
                if seen and not seen[-1].recorded and _alike(now, seen[-1].sweep, _STEADY):
                    seen.pop()
                seen.append(_Seen(now, noise=_apart(now, before)))
                del seen[:-_MOST_REMEMBERED]

    def settle(self) -> None:
        """Record the bare port if the sweeps prove a port's labels. Call this after each step."""
        self._note_steps()
        record = record_of(self._procedure)
        for port, seen in self._seen.items():
            if record.captures and port not in record.bare_ports:
                usable = [each for each in seen if same_grid(each.sweep.f, record.f)]
                if bare := _surely_bare(Evidence(record), port, usable):
                    self._procedure.record_bare_port(bare, port=port)

    def _note_steps(self) -> None:
        for capture in record_of(self._procedure).captures.values():
            if not any(capture is known for known in self._captures):
                self._captures.append(capture)
                self._last = None
                for port, seen in self._seen.items():
                    if sweep := self._at(capture.mean, port):
                        seen.append(_Seen(sweep, self._is_for(capture, port)))

    def _is_for(self, capture: Capture, port: int) -> bool:
        record = record_of(self._procedure)
        return any(
            each is capture and port in record.step(n).at for n, each in record.captures.items()
        )

    def _at(self, raw: Network, port: int) -> Network | None:
        return _reflection(raw, port, self._procedure.ports)


def _surely_bare(evidence: Evidence, port: int, seen: list[_Seen]) -> Network | None:
    """A sweep that looks like the bare port and like no standard, unless another contradicts it."""
    if not (pair := short_and_open(evidence, port)):
        return None
    swing = evidence.swing(pair)

    def values(each: _Seen) -> ComplexArray:
        return each.sweep.s[evidence.rows, 0, 0]

    def from_standards(each: _Seen) -> float:
        return min(distance(values(each) / swing, evidence.raw(step) / swing) for step in pair)

    verdicts = [(each, labels_fit(evidence, port, values(each))) for each in seen]
    hints, proofs, begun = set(), [], False
    for verdict, group in itertools.groupby(verdicts, key=lambda pair: pair[1]):
        run = [each for each, _ in group]
        # Just before or after a step, a similar sweep may be that standard, not yet tight.
        least = UNLIKE_BARE if any(each.recorded for each in run) else 0
        for each in run:
            begun |= each.recorded
            if verdict is None or each.recorded or (gap := from_standards(each)) < least:
                continue
            hints.add(verdict)
            # Before the first step a device may be connected. A small coil looks like a short, and
            # so like the bare port if the short and the open are swapped.
            if gap > (_WORN if verdict else _RECONNECTED) + 2 * each.noise and begun:
                proofs.append(each.sweep)
    return proofs[-1] if proofs and len(hints) == 1 else None


class AfterLastStep:
    """Receives the live sweeps while the user is asked to remove the last standard."""

    def __init__(self, procedure: Procedure) -> None:
        self._procedure, record = procedure, record_of(procedure)
        self._evidence = Evidence(record)
        self._last: Network | None = None
        # The next full reflection is certainly a change only after a load or a thru.
        self._awaited: dict[int, Network] = {}
        for port in procedure.unconfirmed:
            steps = [s for s in self._evidence.steps.values() if port in s.at and not s.follows]
            if steps and steps[-1].standard not in ("short", "open"):
                sweep = _reflection(record.captures[steps[-1].name].mean, port, procedure.ports)
                self._awaited |= {port: sweep} if sweep else {}

    def feed(self, raw: Network) -> Literal["waiting", "confirmed", "like a short"]:
        """Record a port that looks like an open. One that looks like a short may really be one."""
        last, self._last = self._last, raw
        evidence, ports = self._evidence, self._procedure.ports
        for port, standard in list(self._awaited.items()):
            now, before = _reflection(raw, port, ports), last and _reflection(last, port, ports)
            if not (now and before and same_grid(now.f, standard.f)):
                continue
            if not _alike(now, before, _STEADY) or self._unchanged(now, standard, port):
                continue
            del self._awaited[port]
            verdict = labels_fit(evidence, port, now.s[evidence.rows, 0, 0])
            if verdict is False:
                return "like a short"
            if verdict:
                self._procedure.record_bare_port(now, port=port)
                if not self._procedure.unconfirmed:
                    return "confirmed"
        return "waiting"

    def _unchanged(self, now: Network, standard: Network, port: int) -> bool:
        evidence = self._evidence
        change = (now.s - standard.s)[evidence.rows, 0, 0]
        return distance(change / evidence.swing(evidence.reflections(port)), 0 * change) < _CHANGED


def _reflection(raw: Network, port: int, ports: tuple[int, ...]) -> Network | None:
    try:
        return reflection_at(raw, port, ports)
    except CalibrationError:
        return None


def _alike(a: Network, b: Network, within: float) -> bool:
    return same_grid(a.f, b.f) and _apart(a, b) < within


def _apart(a: Network, b: Network) -> float:
    """The distance relative to the traces' size, which is a full signal where it matters."""
    first, second = a.s[:, 0, 0], b.s[:, 0, 0]
    level = np.maximum(np.maximum(np.abs(first), np.abs(second)), 1e-300)
    return distance(first / level, second / level)
