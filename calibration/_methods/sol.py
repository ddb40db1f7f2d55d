"""One port from three known standards, or from more by least squares."""

import itertools
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np

from ...network import CalibrationError
from ...network._internal import describe_frequencies
from ...network._support.arrays import MOST_POINTS_IN_ONE_PIECE, BoolArray, ComplexArray, stretches
from .._correction.error_model import Drive, ErrorModel, ErrorNetwork
from .._inputs.method_options import Options
from .._kits.kit import REFLECTS, Kit
from .base import Inputs, Method, MethodDefinition, Solution, Step, required_but_absent
from .shared.kit_steps import is_in_kit
from .shared.sliding_circle import circle_of
from .shared.steps import optional, reflection_step

# Two values that are closer than this differ only by rounding.
_SAME = 1e-10
# Each round multiplies the error by about |Γ·r′|² of the sliding load, which is 0.01 at worst.
_SLIDING_ROUNDS = 5


def solve_port(inputs: Inputs, names: Sequence[str]) -> ErrorNetwork:
    """r, r′ and tt′ from the standards under ``names``.

    m = r + tt′·Γ/(1 − r′·Γ) is linear in three unknowns once it is written as

        m = r + (Γ·m)·r′ + Γ·(tt′ − r·r′)

    Three standards fix them in closed form; more are fitted by least squares.
    """
    load = next((name for name in inputs.slides if name in names), None)
    measured = [each for name in names for each in inputs.stand_ins.get(name, (name,))]
    raw = {name: inputs.raw[name] for name in measured if name in inputs.raw}
    known = {name: inputs.known[name] for name in raw}
    if load is None:
        return _checked_fit(inputs, raw, known)
    return _with_sliding_load(inputs, raw, known, load)


def _with_sliding_load(
    inputs: Inputs, raw: dict[str, ComplexArray], known: dict[str, ComplexArray], load: str
) -> ErrorNetwork:
    """Iterate, because the reading of a perfect load depends slightly on the error terms."""
    slide = inputs.slides[load]
    others = [inputs.raw[name] for name in slide.others]
    circle = circle_of([inputs.raw[name] for name in slide.positions], others)
    fixed, slides = raw.get(load, circle.centre), np.ones(len(inputs.f), bool)
    if load in raw:
        slides = circle.valid & (inputs.f >= slide.min_frequency)
    centre = inputs.known[slide.positions[0]]
    known[load] = np.where(slides, centre, known.get(load, centre))
    raw[load] = np.where(slides, circle.centre, fixed)
    port = _checked_fit(inputs, raw, known)
    for _ in range(_SLIDING_ROUNDS):
        raw[load] = np.where(slides, circle.perfect_load(port), fixed)
        port = fit_port(list(raw.values()), list(known.values()))
    return port


def _checked_fit(
    inputs: Inputs, raw: Mapping[str, ComplexArray], known: Mapping[str, ComplexArray]
) -> ErrorNetwork:
    _require_three_distinct(
        inputs,
        known,
        "the kit's definitions of {} are the same {}, so they cannot be told apart; check the "
        "kit and the span",
    )
    _require_three_distinct(
        inputs,
        raw,
        "the sweeps of {} are identical {}; each step needs a sweep of its own standard",
    )
    return fit_port(list(raw.values()), list(known.values()))


def fit_port(raw: list[ComplexArray], known: list[ComplexArray]) -> ErrorNetwork:
    """``solve_port`` without its checks, for three standards or more."""
    if (points := len(raw[0])) <= MOST_POINTS_IN_ONE_PIECE:
        return ErrorNetwork(*_terms(raw, known))
    terms = [np.empty(points, complex) for _ in range(3)]
    for part in stretches(points):
        found = _terms([each[part] for each in raw], [each[part] for each in known])
        for term, values in zip(terms, found, strict=True):
            term[part] = values
    return ErrorNetwork(*terms)


def _terms(
    raw: list[ComplexArray], known: list[ComplexArray]
) -> tuple[ComplexArray, ComplexArray, ComplexArray]:
    solver = _closed_form if len(raw) == 3 else _least_squares
    directivity, source_match, rest = solver(raw, known)
    rest += directivity * source_match
    return directivity, source_match, rest


def _closed_form(
    raw: list[ComplexArray], known: list[ComplexArray]
) -> tuple[ComplexArray, ComplexArray, ComplexArray]:
    """Subtracting the third equation from the others leaves two unknowns for Cramer's rule."""
    (m1, m2, m3), (g1, g2, g3) = raw, known
    product = g3 * m3
    a1, b1, c1 = g1 * m1, g1 - g3, m1 - m3
    a2, b2, c2 = g2 * m2, g2 - g3, m2 - m3
    a1 -= product
    a2 -= product
    # From here on, reuse the arrays that are no longer needed: allocating memory is slow.
    scale = a1 * b2
    scale -= a2 * b1
    np.reciprocal(scale, out=scale)
    source_match, rest = _cross(b2, c1, b1, c2, scale), _cross(a1, c2, a2, c1, scale)
    product *= source_match
    product += np.multiply(g3, rest, out=scale)
    return np.subtract(m3, product, out=product), source_match, rest


def _cross(
    a: ComplexArray, b: ComplexArray, c: ComplexArray, d: ComplexArray, scale: ComplexArray
) -> ComplexArray:
    """(a·b − c·d)·scale, which overwrites ``a`` and ``c``."""
    a *= b
    c *= d
    a -= c
    a *= scale
    return a


def _least_squares(
    raw: list[ComplexArray], known: list[ComplexArray]
) -> tuple[ComplexArray, ComplexArray, ComplexArray]:
    m, gamma = np.stack(raw, -1), np.stack(known, -1)
    # With m as a fourth column, R alone holds the triangular system and its right-hand side.
    system = np.stack([np.ones_like(m), gamma * m, gamma, m], -1)
    r: Any = np.linalg.qr(system, mode="r")
    rest = r[:, 2, 3] / r[:, 2, 2]
    source_match = (r[:, 1, 3] - r[:, 1, 2] * rest) / r[:, 1, 1]
    directivity = (r[:, 0, 3] - r[:, 0, 1] * source_match - r[:, 0, 2] * rest) / r[:, 0, 0]
    return directivity, source_match, rest


def _require_three_distinct(inputs: Inputs, values: Mapping[str, ComplexArray], text: str) -> None:
    repeats: dict[str, BoolArray] = {}
    culprits: dict[str, None] = {}
    for first, second in itertools.combinations(values, 2):
        # Comparing the real parts is much cheaper, and is enough for nearly every pair.
        if np.abs(values[first].real - values[second].real).min() > _SAME:
            continue
        same = np.abs(values[first] - values[second]) <= _SAME
        if same.any():
            repeats[second] = repeats.get(second, False) | same
            culprits |= {first: None, second: None}
    if repeats and (too_few := len(values) - np.sum(list(repeats.values()), axis=0) < 3).any():
        raise CalibrationError(
            text.format(" and ".join(culprits), describe_frequencies(inputs.f, too_few))
        )


def _steps(kit: Kit, options: Options) -> tuple[Step, ...]:
    usual = [reflection_step(name, options.ports) for name in REFLECTS]
    extras = [reflection_step(name, options.ports) for name in kit.extras]
    # Usual steps that the kit lacks are removed later, and extra standards replace them.
    lacking = sum(not is_in_kit(step, kit) for step in usual)
    return (*usual, *extras[:lacking], *map(optional, extras[lacking:]))


def _lacks(steps: tuple[Step, ...], present: Collection[str]) -> str:
    needed = 3
    if any(step.position for step in steps):
        loads = tuple(step for step in steps if step.position or step.standard == "load")
        if required_but_absent(loads, present):
            return required_but_absent(steps, present)
        steps, needed = tuple(step for step in steps if step not in loads), 2
    absent = [step.name for step in steps if step.name not in present]
    wanted = needed - (len(steps) - len(absent))
    if wanted <= 0:
        return ""
    if len(steps) < needed:
        return "a kit with three standards"
    return ", ".join(absent) if wanted == len(absent) else f"{wanted} of {', '.join(absent)}"


def _solve(inputs: Inputs) -> Solution:
    sliding = inputs.slides.get("load")
    names = [*sliding.others, "load"] if sliding else list(inputs.raw)
    return Solution(ErrorModel(Drive.of(solve_port(inputs, names))))


SOL = MethodDefinition(
    Method(
        name="sol",
        other_names=("osl", "osm"),
        title="SOL",
        description="One port, fully corrected, from short, open and load.",
        port_counts=(1,),
        has_uncertainty=True,
        takes_extra_standards=True,
    ),
    steps=_steps,
    solve=_solve,
    lacks=_lacks,
    has_only_known_standards=True,
)
