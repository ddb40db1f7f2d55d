"""Checks for mislabelled standards: each possible labelling is solved, and the results compared."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...network._support.arrays import BoolArray, ComplexArray, RealArray
from .._correction.error_model import ErrorNetwork
from .._methods.base import Step
from .._methods.shared.plausibility import MATCH, band_around, without_gaps
from .against_previous import changed_standard, swapped_short_and_open, unfinished_port
from .context import Evidence, listed, measure_again, names_of, quantile_of
from .duplicate_standards import wrong_port
from .finding import Finding
from .impossible_solution import impossible
from .port_fit import (
    IMPOSSIBLE_MATCH,
    bare_port,
    continues_earlier,
    fitted,
    kit_allowance,
)

# Definitions that are closer than this magnify every error tenfold or more.
_LEAST_SEPARATION = 0.1
_LEAST_RESIDUAL = 0.03
# A flange or probe repeats only to some micrometres, which matters at hundreds of gigahertz.
_RESIDUAL_PER_HERTZ = 0.1 / 1e12
# A smaller residual limits the accuracy, but does not indicate a wrong standard.
_SLIGHT_RESIDUAL = 0.1
# A poor but possible source match is evidence only if another labelling gives a far better one.
_POOR_MATCH = 0.5
_GOOD_MATCH = 0.3


@dataclass(frozen=True, eq=False)
class _Guess:
    """``truth`` maps a step to the step whose standard it really holds, or ``None`` if bare."""

    truth: dict[Step, Step | None]
    network: ErrorNetwork
    residual: RealArray
    match: float
    misfit: float

    @property
    def badness(self) -> float:
        return self.match + 10 * self.misfit


def mislabelled(evidence: Evidence) -> Iterator[Finding]:
    usable = evidence.usable
    for port in evidence.ports:
        steps = evidence.reflections(port)
        if len(steps) < 3:
            yield from unfinished_port(evidence, steps)
            continue
        evidence.usable = evidence.usable_at[port]
        if (alike := _defined_alike(evidence, steps)).any():
            yield _kit_alike(evidence, steps, alike)
        if not evidence.usable.any():
            continue
        labelled = _guess(evidence, steps, {})
        if finding := _misfit(evidence, steps, labelled) or _impossible(evidence, steps, labelled):
            yield finding
            if not finding.ranges or not evidence.usable.any():
                continue
            labelled = _guess(evidence, steps, {})
        if finding := _judged(evidence, steps, labelled):
            yield finding
    evidence.usable = usable & ~evidence.left_out


def _defined_alike(evidence: Evidence, steps: list[Step]) -> BoolArray:
    """Where the kit does not have three clearly different definitions."""
    known = [evidence.known(step) for step in steps]
    distinct = [
        np.all([np.abs(one - other) > _LEAST_SEPARATION for other in known[:index]], axis=0)
        for index, one in enumerate(known[1:], 1)
    ]
    return np.sum(distinct, axis=0) < 2


def _kit_alike(evidence: Evidence, steps: list[Step], alike: BoolArray) -> Finding:
    evidence.leave_out(alike)
    return evidence.finding(
        alike,
        kind="kit-alike",
        steps=names_of(steps),
        evidence="two of the kit's standards are too alike",
        remedy="check the kit's delays, leave those frequencies out, or add another standard",
        detail=(
            f"the kit puts two of {listed(steps)} within {_LEAST_SEPARATION} of each other, "
            "which magnifies every error"
        ),
    )


def _misfit(evidence: Evidence, steps: list[Step], labelled: _Guess) -> Finding | None:
    """With more than three standards: report if no single set of error terms fits them all."""
    if len(steps) == 3:
        return None
    residual, allowed = labelled.residual, _allowed_residual(evidence, steps)
    misfits = ~(residual < allowed) & evidence.usable
    widespread = evidence.widespread(misfits)
    if not widespread and (residual[misfits] < _SLIGHT_RESIDUAL).all():
        return None
    worst = quantile_of(residual[misfits], 0.9)
    seen = f"after correction they differ from their definitions by up to {worst:.2g}"
    if widespread and (finding := _explained(evidence, steps, labelled, seen)):
        return finding
    marked = without_gaps(misfits)
    confined = not widespread or evidence.is_confined(marked, residual / allowed, 0.3)
    suspects, hint = _suspects(evidence, steps) if widespread else (steps, "")
    if confined:
        evidence.leave_out(marked)
    return evidence.finding(
        marked if confined else np.ones_like(marked),
        kind="residuals",
        steps=names_of(suspects),
        evidence=f"{listed(steps)} do not agree with each other",
        remedy=f"check the kit's definitions, clean the connectors, and {measure_again(suspects)}",
        detail=seen + hint,
        minor=confined or worst < _SLIGHT_RESIDUAL,
    )


def _impossible(evidence: Evidence, steps: list[Step], labelled: _Guess) -> Finding | None:
    port, match = steps[0].at[0], np.abs(labelled.network.source_match)
    # Two identical sweeps have no solution at all. The solver reports that.
    solved = np.abs(labelled.network.tracking) > 1e-12 * evidence.level
    core = ~(match < IMPOSSIBLE_MATCH) & evidence.usable & solved
    if not core.any():
        return None
    seen = f"port {port} solves to a source match of about {np.median(match[core]):.2g}"
    real = f"{seen}, but a real port's is below 1"
    widespread = evidence.widespread(core)
    marked = band_around(core, ~(match < MATCH.doubtful)) & ~evidence.left_out
    if evidence.widespread(marked) and (finding := _explained(evidence, steps, labelled, real)):
        return finding
    usual = quantile_of(match[~marked]) if not marked.all() else 0
    if not widespread or evidence.is_confined(marked, match, np.clip(1.2 * usual, 0.45, 0.7)):
        # With nothing marked, an earlier finding already covers these points.
        return impossible(evidence, names_of(steps), marked, real) if marked.any() else None
    return _explained_below(evidence, steps, core, real) or Finding(
        kind="source-match",
        steps=names_of(steps),
        evidence=f"{listed(steps)} give impossible error terms",
        remedy=f"check that the kit is the one in use, and {measure_again(steps)}",
        detail=f"{real}; this happens {evidence.where(core)}",
    )


def _explained_below(
    evidence: Evidence, steps: list[Step], impossible: BoolArray, seen: str
) -> Finding | None:
    """Look for a swap in the lower half of the sweep: in a bad upper band no labelling fits."""
    usable = evidence.usable
    evidence.usable = lower = usable & (np.cumsum(usable) <= usable.sum() / 2)
    finding = None
    if evidence.is_a_band(lower) and impossible[lower].mean() > 0.9:
        finding = _explained(evidence, steps, _guess(evidence, steps, {}), seen, _POOR_MATCH)
    evidence.usable = usable
    return finding


def _judged(evidence: Evidence, steps: list[Step], labelled: _Guess) -> Finding | None:
    """Check a port whose error terms are physically possible."""
    port = steps[0].at[0]
    if finding := swapped_short_and_open(evidence, port):
        return finding
    if finding := changed_standard(evidence, steps):
        return wrong_port(evidence, [evidence.steps[finding.steps[0]]]) or finding
    # Over a narrow span, a wrong labelling may fit a poor port by chance.
    if labelled.match > _POOR_MATCH and evidence.f[-1] >= 2 * evidence.f[0]:
        seen = f"port {port} solves to a source match of {labelled.match:.2g}"
        return _explained(evidence, steps, labelled, seen, _GOOD_MATCH)
    return None


def _guess(evidence: Evidence, steps: list[Step], truth: dict[Step, Step | None]) -> _Guess:
    def held(step: Step) -> ComplexArray:
        standard = truth.get(step, step)
        return bare_port(evidence) if standard is None else evidence.known(standard)

    raw, known = [evidence.raw(step) for step in steps], [held(step) for step in steps]
    network = (None if truth else evidence.solved_port(steps)) or fitted(raw, known)
    residual, misfit = np.zeros(len(evidence.f)), 0.0
    if len(steps) > 3:
        residual = np.max(np.abs(network.correct(np.array(raw)) - known), axis=0)
        misfit = evidence.typical(residual, 0.9)
    match = evidence.typical(np.abs(network.source_match), 0.9)
    return _Guess(truth, network, residual, match, misfit)


def _allowed_residual(evidence: Evidence, steps: list[Step]) -> RealArray:
    return _LEAST_RESIDUAL + _RESIDUAL_PER_HERTZ * evidence.f + kit_allowance(evidence, steps)


def _explained(
    evidence: Evidence, steps: list[Step], labelled: _Guess, seen: str, best_match: float = 0.85
) -> Finding | None:
    """Report the simplest labelling that gives a real port. An earlier calibration breaks ties."""
    port = steps[0].at[0]
    truths: list[dict[Step, Step | None]] = [{step: None} for step in steps]
    truths.extend({a: b, b: a} for a, b in itertools.combinations(steps, 2))
    if len(steps) == 3:
        truths.extend({s: steps[(i + n) % 3] for i, s in enumerate(steps)} for n in (1, 2))
    allowed = evidence.typical(_allowed_residual(evidence, steps), 0.9)
    guesses = [_guess(evidence, steps, truth) for truth in truths]
    fits = [guess for guess in guesses if guess.match < best_match and guess.misfit < allowed]
    # With a redundant standard, the right labelling removes most of the misfit.
    fits = [guess for guess in fits if guess.misfit <= labelled.misfit / 2]
    if not fits:
        return None
    least = min(guess.badness for guess in fits)
    if least > 0.7 * labelled.badness:
        return None
    confirmed = [g for g in fits if continues_earlier(evidence, port, g.network.tracking)]
    least = min(guess.badness for guess in confirmed or fits)
    equals = [guess for guess in confirmed or fits if guess.badness < 1.3 * least + 0.1]
    best, *rivals = sorted(equals, key=lambda guess: (len(guess.truth) > 2, guess.badness))
    if None in best.truth.values():
        return _bare(evidence, best, rivals, seen)
    return _swapped(
        best, rivals, f"{seen}; after relabelling, the source match is {best.match:.2g}"
    )


def _bare(evidence: Evidence, best: _Guess, rivals: list[_Guess], seen: str) -> Finding:
    suspects = list(dict.fromkeys(step for guess in (best, *rivals) for step in guess.truth))
    step = suspects[0]
    return wrong_port(evidence, suspects) or Finding(
        kind="nothing-connected",
        steps=names_of(suspects),
        evidence=f"it seems that nothing was connected for {' or '.join(names_of(suspects))}",
        detail=f"{seen}; if nothing was connected for {step.name}, the source match is "
        f"{best.match:.2g}",
        remedy=(
            f"connect the {step.standard} to port {step.at[0]} and {measure_again([step])}"
            + (
                f"; if it was already connected, {measure_again(suspects[1:])}"
                if suspects[1:]
                else ""
            )
        ),
    )


def _swapped(best: _Guess, rivals: list[_Guess], seen: str) -> Finding:
    steps = list(best.truth)
    if other := next((guess for guess in rivals if not guess.truth.keys() & steps), None):
        # With four standards, swapping one pair fits as well as swapping the other pair.
        steps += other.truth
        return Finding(
            kind="swapped",
            steps=names_of(steps),
            evidence=f"it seems that {_describe(best)}, or that {_describe(other)}",
            remedy=measure_again(steps),
            detail=seen,
        )
    remedy = f"relabel the sweeps, or {measure_again(steps)}"
    if rivals:
        remedy = (
            f"{measure_again(steps)}; other labels fit as well, so relabel only if you are sure"
        )
        seen += f"; the other possibility is that {_describe(rivals[0])}"
    return Finding(
        kind="swapped",
        steps=names_of(steps),
        evidence=f"it seems that {_describe(best)}",
        detail=seen,
        remedy=remedy,
        relabel=tuple((step.name, real.name) for step, real in best.truth.items() if real),
    )


def _describe(guess: _Guess) -> str:
    if len(guess.truth) == 2:
        return f"{listed(guess.truth)} are swapped"
    return ", ".join(
        f"{step.name} holds {f'the {real.standard}' if real else 'nothing'}"
        for step, real in guess.truth.items()
    )


def _suspects(evidence: Evidence, steps: list[Step]) -> tuple[list[Step], str]:
    """The suspect steps and a hint. Four standards show that one is wrong; five show which."""
    allowed = evidence.typical(_allowed_residual(evidence, steps), 0.9)
    without = {s: _guess(evidence, [other for other in steps if other != s], {}) for s in steps}
    suspects = [s for s, g in without.items() if g.misfit < allowed and g.match < IMPOSSIBLE_MATCH]
    hint = f"; without {suspects[0].name} the others agree" if len(suspects) == 1 else ""
    return suspects or steps, hint
