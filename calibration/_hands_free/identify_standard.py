"""Deciding whether a live sweep shows a step's standard, and certainly not the bare port.

Nothing is assumed about what was on the port at the start. One raw trace is not enough: at 0 Hz
some instruments read +1 for the bare port, and others −1.
"""

import itertools
from dataclasses import dataclass, field

import numpy as np

from ...network._support.arrays import ComplexArray, RealArray
from .._checks.bare_port import earlier_is_right
from .._checks.context import Evidence, quantile_of
from .._checks.duplicate_standards import ALIKE
from .._checks.expected_trace import earlier_still_holds
from .._checks.port_fit import (
    RECOGNISED,
    UNLIKE_BARE,
    bare_port,
    distance,
    fitted,
    recognised,
    reflects,
    standards_for,
)
from .._methods.base import Step

# Limits of the source match that three readings give under an assumed labelling. Below the first
# the labelling is convincing, below the second it is possible, and above the third it is wrong.
_GOOD_PORT, _POOREST_PORT, _NO_PORT = 0.5, 0.75, 0.9
# With only two readings: how near their ratio must be to the expected one, and how far from others.
_ROUGHLY, _WELL_APART = 0.5, 0.9
_MOST_REMEMBERED = 6

_LIKE_BARE = "It cannot be told from the bare port."
_UNKNOWN = "Something is connected that cannot be recognised."
_UNKNOWN_START = "The port has changed, but it is not known whether it was bare at the start."

Identity = tuple[bool | None, str]
# A raw reading, and the Γ that gave it.
Point = tuple[ComplexArray, ComplexArray]


def same(a: ComplexArray, b: ComplexArray, level: RealArray) -> bool:
    return distance(a / level, b / level) < ALIKE


@dataclass
class History:
    """The different steady traces that a port has shown, oldest first."""

    first_is_bare: bool
    traces: list[ComplexArray] = field(default_factory=list)

    def add(self, trace: ComplexArray, level: RealArray) -> None:
        new = not any(same(trace, each, level) for each in self.traces)
        if new and len(self.traces) < _MOST_REMEMBERED:
            self.traces.append(trace)


def identified(evidence: Evidence, step: Step, history: History, level: RealArray) -> Identity:
    """Whether the step's standard is connected (`None`: ask the user), and a message for the user.

    `evidence` holds the live sweep under `step`, marked as untrusted. `level` is a full signal.
    """
    live = _Live(evidence, step, history, level[evidence.rows])
    for each in live.done:
        if live.reads_as(evidence.raw(each)):
            bare = "" if live.unlike_bare(evidence.known(each)) else ", or is bare"
            return (
                False,
                f"Port {live.port} reads the same as for {each.name}, which is done{bare}.",
            )
    return _never_the_bare_port(live) or _by_earlier(live) or _by_steps(live)


def needs_bare_start(evidence: Evidence, step: Step) -> bool:
    """Whether the first standard of a port can be recognised only by a trace known to be bare."""
    if evidence.earlier_port(step.at[0]) or evidence.reflections(step.at[0]):
        return False
    return _rival_ratios(evidence, step, first_is_bare=False) is None


class _Live:
    """The live trace of a step's port, and what is known about that port.

    Attributes:
        points: The finished steps, and the bare port if the user has confirmed it.
        witness: The oldest other trace of the port, with whatever was connected then.
    """

    def __init__(self, evidence: Evidence, step: Step, history: History, level: RealArray) -> None:
        self.evidence, self.step, self.port, self._level = evidence, step, step.at[0], level
        self.raw, self.known = evidence.raw(step), evidence.known(step)
        self.bare = bare_port(evidence)
        self.done = [each for each in evidence.trusted("reflection") if each.at == step.at]
        self.points: list[Point] = [(evidence.raw(s), evidence.known(s)) for s in self.done]
        traces = [trace[evidence.rows] for trace in history.traces]
        self.first = traces[0]
        unnamed = [t for t in traces if not any(same(t, raw, level) for raw, _ in self.points)]
        self.first_is_bare = history.first_is_bare and any(t is self.first for t in unnamed)
        if self.first_is_bare:
            self.points.append((unnamed.pop(0), self.bare))
        self.witness = next((trace for trace in unnamed if not self.reads_as(trace)), None)
        # Finished steps are not alternatives: a trace that reads like one is already refused.
        others = [s for s in standards_for(evidence, self.port) if s != step and s not in self.done]
        self.rivals = [self.bare, *(evidence.known(each) for each in others)]

    def reads_as(self, raw: ComplexArray) -> bool:
        return same(self.raw, raw, self._level)

    def unlike_bare(self, known: ComplexArray) -> bool:
        return distance(known, self.bare) > UNLIKE_BARE


def _never_the_bare_port(live: _Live) -> Identity | None:
    """Refuse clear cases. Later tests must also exclude the bare port, which is always a rival."""
    if not live.unlike_bare(live.known):
        return None, _LIKE_BARE
    if live.first_is_bare and live.reads_as(live.first):
        return False, ""
    return None


def _by_earlier(live: _Live) -> Identity | None:
    evidence, found = live.evidence, live.evidence.earlier_port(live.port)
    if found is None:
        return None
    inside, network = found

    def shows(raw: ComplexArray, standard: ComplexArray, within: float = RECOGNISED) -> bool:
        return distance(network.correct(raw[inside]), standard[inside]) < within

    # A change of cable does not change the phase at 0 Hz, where only a short has −1.
    traced = live.step.standard == "short" and _spans_an_octave(evidence.f[inside])
    # If the earlier short and open were swapped, the bare port has −1 instead.
    trusted = earlier_is_right(evidence, live.port)
    if trusted is None:
        trusted = recognised(evidence, live.port, live.first, live.bare)
    if traced and recognised(evidence, live.port, live.raw, live.known):
        if trusted:
            return True, ""
        if not live.done:
            return None, "The earlier calibration is not confirmed."
    # Otherwise a new cable or a pad can make the bare port read as any of the standards.
    proven = any(reflects(evidence.known(each)) for each in live.done)
    if not proven and live.step.standard != "open":
        proven = shows(live.first, live.bare, UNLIKE_BARE)
    if not proven and not live.done and shows(live.first, live.known):
        return None, "It may have been connected from the start, or the cable has changed."
    if not proven or not earlier_still_holds(evidence, live.port):
        return None
    if any(shows(live.raw, rival) for rival in live.rivals):
        return None if shows(live.raw, live.known) else (False, "")
    apart = distance(live.known[inside], live.bare[inside]) > UNLIKE_BARE
    return (True, "") if apart and shows(live.raw, live.known) else None


def _by_steps(live: _Live) -> Identity:
    if not live.done:
        return _first_standard(live)
    if len(live.points) > 1:
        own, rival = _matches(live, [live.points])
        if _NO_PORT < own < np.inf:
            return False, ""
        if verdict := _verdict(own, rival):
            return verdict
    # Try every standard of the kit as the witness. Over a narrow span, some other device could make
    # the bare port look like an open, but never like a load, which lies between the others.
    if live.witness is not None and (_spans_an_octave(live.evidence.f) or not reflects(live.known)):
        hypotheses = [[*live.points, (live.witness, held)] for held in (live.known, *live.rivals)]
        if verdict := _verdict(*_matches(live, hypotheses)):
            return verdict
    return (False, "") if _probably_bare(live) else (None, _UNKNOWN)


def _verdict(own: float, rival: float) -> Identity | None:
    if own < _GOOD_PORT and rival > _POOREST_PORT:
        return True, ""
    return (False, "") if rival < _GOOD_PORT and _POOREST_PORT < own < np.inf else None


def _matches(live: _Live, hypotheses: list[list[Point]]) -> tuple[float, float]:
    """The best source match if the step's standard is connected, and if anything else is."""

    def best(held: ComplexArray) -> float:
        return min(_source_match([*points, (live.raw, held)]) for points in hypotheses)

    return best(live.known), min(map(best, live.rivals))


def _source_match(points: list[Point]) -> float:
    """The worst source match from any three points whose standards are well apart.

    It is infinite if no such three include the last point.
    """
    matches, last_counts = [], False
    for three in itertools.combinations(points, 3):
        raw, known = zip(*three, strict=True)
        gaps = [np.abs(a - b) for a, b in itertools.combinations(known, 2)]
        if (apart := np.min(gaps, axis=0) > UNLIKE_BARE).mean() > 0.1:
            matches.append(quantile_of(np.abs(fitted(raw, known).source_match[apart]), 0.85))
            last_counts |= three[-1] is points[-1]
    return max(matches) if last_counts else np.inf


def _probably_bare(live: _Live) -> bool:
    """A guess that only avoids a question. It never causes a step to be recorded."""
    scales = [raw / known for raw, known in live.points if reflects(known)]
    if not scales or live.witness is not None or not live.reads_as(live.first):
        return False
    seen = live.raw / scales[0]
    return distance(seen, live.bare) < min(distance(seen, live.known) / 1.5, 2 * _ROUGHLY)


def _first_standard(live: _Live) -> Identity:
    """Look only for the requested standard, because two readings give only a ratio."""
    before = live.first if live.first_is_bare else live.witness
    if before is None:
        return False, ""
    evidence, unsure = live.evidence, (None, _UNKNOWN if live.first_is_bare else _UNKNOWN_START)
    asked_for = live.step == standards_for(evidence, live.port)[0]
    rivals = _rival_ratios(evidence, live.step, first_is_bare=live.first_is_bare)
    if not asked_for or rivals is None:
        return unsure
    ratio = live.raw / before
    nearest = min(distance(ratio, rival) for rival in rivals)
    own = distance(ratio, live.known / live.bare)
    return (True, "") if own < min(_ROUGHLY, nearest / 2) else unsure


def _rival_ratios(
    evidence: Evidence, step: Step, *, first_is_bare: bool
) -> list[ComplexArray] | None:
    """The trace ratios of other changes, or `None` if one looks like connecting this standard.

    Removing a flush short gives the same ratio as connecting it. An offset short lags the bare
    port, so over a wide span the order is visible.
    """
    known, bare = evidence.known(step), bare_port(evidence)
    if not reflects(known) or not (first_is_bare or _spans_an_octave(evidence.f)):
        return None
    others = [evidence.known(each) for each in standards_for(evidence, step.at[0]) if each != step]
    befores = [bare] if first_is_bare else [bare, known, *filter(reflects, others)]
    ratios = [after / before for before in befores for after in (bare, *others)]
    return ratios if all(distance(r, known / bare) > _WELL_APART for r in ratios) else None


def _spans_an_octave(f: RealArray) -> bool:
    return len(f) >= 5 and f[-1] >= 2 * f[0]
