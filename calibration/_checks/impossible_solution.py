"""The check for frequencies at which the solved terms or standards are physically impossible."""

import re
from collections.abc import Iterable, Iterator

import numpy as np

from ...network._support.arrays import BoolArray, RealArray
from .._methods.base import Solution
from .._methods.shared.plausibility import (
    LINE_GAIN,
    MATCH,
    REFLECT_GAIN,
    Bounds,
    impossible_points,
)
from .context import Evidence
from .finding import Finding


def solved_magnitudes(solution: Solution) -> dict[str, tuple[RealArray, Bounds]]:
    """Each solved magnitude that has an upper bound, by its name in messages."""
    found = {
        f"the {_in_words(name)}": (np.abs(term), MATCH)
        for name, term in solution.model.terms.items()
        if name.endswith("match")
    }
    for name, s in solution.solved_standards.items():
        if s.ndim == 1:
            found[f"the magnitude of {name}"] = np.abs(s), REFLECT_GAIN
        else:
            found[f"the gain of {name}"] = np.linalg.norm(s, axis=1).max(axis=1), LINE_GAIN
    return found


def _in_words(term: str) -> str:
    return re.sub(r"port(?=\d)", "port ", term).replace("_", " ")


def impossible_band(evidence: Evidence) -> tuple[BoolArray, dict[str, tuple[RealArray, Bounds]]]:
    """Where the solution is impossible, and the magnitudes that were judged."""
    solved = solved_magnitudes(evidence.solution) if evidence.solution else {}
    found = {name: (size[evidence.rows], bounds) for name, (size, bounds) in solved.items()}
    return impossible_points(found.values(), evidence.f), found


def impossible_solution(evidence: Evidence) -> Iterator[Finding]:
    marked, found = impossible_band(evidence)
    marked &= ~evidence.left_out
    unexplained = marked & ~evidence.poor_lines
    worst = [
        f"{name} reaches {size[marked].max():.3g}"
        for name, (size, bounds) in found.items()
        if (size[unexplained] > bounds.impossible).any()
    ]
    if worst:
        steps = (step.name for step in evidence.trusted() if step.kind != "switch")
        yield impossible(
            evidence, steps, marked, f"{' and '.join(worst[:2])}, but passive parts stay below 1"
        )


def impossible(evidence: Evidence, steps: Iterable[str], marked: BoolArray, seen: str) -> Finding:
    """The finding for a band, which the later checks then leave out."""
    evidence.leave_out(marked)
    return evidence.finding(
        marked,
        kind="impossible-solution",
        steps=tuple(steps),
        evidence="the calibration is physically impossible",
        remedy="leave those frequencies out, or use standards and cables that work there",
        detail=seen,
    )
