"""The mathematics that TRL and multiline TRL share.

In transfer matrices, a matched line of transmission λ between the error boxes reads

    M = k⁻¹ · [[1, r₁], [q₁, 1]] · diag(Δ₁Δ₂·λ, 1/λ) · [[1, −q₂], [−r₂, 1]]

where, for each box, r is the directivity, Δ = r·r′ − tt′ and q = r′/Δ. Two lines give r and q as
eigenvectors, the thru gives k and Δ₁Δ₂, and the reflect splits that product.
"""

import dataclasses
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....network import CalibrationError
from ....network._internal import describe_frequencies, transfer_matrices, unchecked_inverse
from ....network._support.arrays import BoolArray, ComplexArray, RealArray
from ..._checks.finding import Finding, confined_to
from ..._correction.error_model import ErrorNetwork
from ..._inputs.method_options import Options
from ..base import Inputs, Solution, Step
from .eight_term import as_twelve_terms, switch_caveats, unterminated, unterminated_reflection
from .line_impedance import line_reflection, with_impedance_step
from .plausibility import LINE_GAIN, MATCH, REFLECT_GAIN, impossible_points
from .steps import switch_steps, thru_step
from .unknown_reflect import chosen_root, sign_findings, unknown_reflection_step

OPTIONS = (
    *("reflect", "reflect_delay", "line_lengths", "permittivity"),
    *("line_impedance", "line_capacitance", "length_uncertainty", "reflect_uncertainty"),
)

_LEAST_PHASE_DEGREES = 20


class Eigenvectors(NamedTuple):
    """r and q of each error box."""

    r1: ComplexArray
    q1: ComplexArray
    r2: ComplexArray
    q2: ComplexArray


def line_names(count: int) -> list[str]:
    return ["line", *(f"line{number}" for number in range(2, count + 1))]


def line_steps(options: Options, count: int) -> tuple[Step, ...]:
    ports = options.ports
    thru = thru_step(ports, defined=False)
    reflects = [unknown_reflection_step("reflect", ports, index) for index in (0, 1)]
    lengths = [f" that is {x * 1e3:g} mm longer than the thru" for x in options.line_lengths]
    lines = [
        dataclasses.replace(
            thru_step(ports, f"the line{lengths[index] if lengths else ''}", defined=False),
            name=name,
            title="Line" if count == 1 else f"Line {index + 1}",
            standard="line",
        )
        for index, name in enumerate(line_names(count))
    ]
    return (*reflects, *lines, thru, *switch_steps(ports))


def transfer_matrix(inputs: Inputs, name: str) -> ComplexArray:
    """T of a step's sweep, with (b1, a1) = T·(a2, b2)."""
    return transfer_matrices(unterminated(inputs, name))


def solve_pair(reference: ComplexArray, line: ComplexArray) -> tuple[Eigenvectors, ComplexArray]:
    """The eigenvectors that two lines give, and the transmission of their difference.

    The wrong eigenvalue turns each source match into its reciprocal. So the right eigenvalue is the
    one for which the product of the source matches is below 1. No estimate of the line is needed.
    """
    inverse = unchecked_inverse(reference)
    p, q = line @ inverse, inverse @ line
    half_gap = (p[:, 0, 0] - p[:, 1, 1]) / 2
    root = np.sqrt(half_gap**2 + p[:, 0, 1] * p[:, 1, 0])
    root = np.where((root * half_gap.conj()).real < 0, -root, root)
    gap, reading = half_gap + root, reference[:, 0, 1] / reference[:, 1, 1]
    active = np.abs(p[:, 1, 0] * (p[:, 0, 1] + reading * gap)) > np.abs(
        gap * (gap - p[:, 1, 0] * reading)
    )
    root = np.where(active, -root, root)
    centre = (p[:, 0, 0] + p[:, 1, 1]) / 2
    forward, backward = centre + root, centre - root
    gap1, gap2 = forward - p[:, 1, 1], forward - q[:, 1, 1]
    vectors = Eigenvectors(
        -p[:, 0, 1] / gap1, p[:, 1, 0] / gap1, q[:, 1, 0] / gap2, -q[:, 0, 1] / gap2
    )
    return vectors, (forward + 1 / backward) / 2


def require_different_lines(inputs: Inputs, names: Sequence[str]) -> None:
    same = np.all([(inputs.raw[name] == inputs.raw["thru"]).all((1, 2)) for name in names], axis=0)
    if same.any():
        raise CalibrationError(
            f"the sweeps of thru and {' and '.join(names)} are identical "
            f"{describe_frequencies(inputs.f, same)}; a line must differ in length from the thru"
        )


def finish(
    inputs: Inputs,
    vectors: Eigenvectors,
    transmissions: dict[str, ComplexArray],
    propagation_constant: ComplexArray | None,
) -> Solution:
    """The error terms, with the reference planes at the middle of the thru.

    The solved standards stay in the line's own impedance.
    """
    r1, q1, r2, q2 = vectors
    thru = transfer_matrix(inputs, "thru")
    t11, t12, t21, t22 = thru[:, 0, 0], thru[:, 0, 1], thru[:, 1, 0], thru[:, 1, 1]
    upper = (t11 - r1 * t21) + r2 * (t12 - r1 * t22)
    lower = q2 * (t21 - q1 * t11) + (t22 - q1 * t12)
    transmission = (1 - r1 * q1) * (1 - r2 * q2) / lower
    # Each port reads the reflect as Δ·Γ, and the thru has given Δ₁Δ₂.
    m1 = unterminated_reflection(inputs, "reflect", 0)
    m2 = unterminated_reflection(inputs, "reflect2", 1)
    seen1, seen2 = (r1 - m1) / (1 - q1 * m1), (r2 - m2) / (1 - q2 * m2)
    poor = _poorly_conditioned(transmissions)
    square = seen1 * seen2 * lower / upper
    size = np.sqrt(np.abs(square))
    sizes = [(size, REFLECT_GAIN), *((np.abs(t), LINE_GAIN) for t in transmissions.values())]
    sizes += [(np.abs(q1 * seen1) / size, MATCH), (np.abs(q2 * seen2) / size, MATCH)]
    trusted = ~poor & ~impossible_points(sizes, inputs.f)
    root = chosen_root(inputs, "reflect", square, trusted)
    reflect = root.values
    first, second = (
        ErrorNetwork(r, q * delta, (r * q - 1) * delta)
        for r, q, delta in ((r1, q1, seen1 / reflect), (r2, q2, seen2 / reflect))
    )
    if (rho := line_reflection(inputs, propagation_constant)) is not None:
        first, second, transmission = with_impedance_step(first, second, transmission, rho)
    through = np.array([[0, 1], [1, 0]])
    return Solution(
        as_twelve_terms(inputs, first, second, transmission),
        solved_standards={"reflect": reflect}
        | {name: value[:, None, None] * through for name, value in transmissions.items()},
        propagation_constant=propagation_constant,
        findings=(
            *sign_findings(inputs.f, root),
            *_phase_findings(inputs.f, poor, tuple(transmissions)),
        ),
        caveats=switch_caveats(inputs),
    )


def _poorly_conditioned(transmissions: dict[str, ComplexArray]) -> BoolArray:
    lines = np.array(list(transmissions.values()))
    lines = np.concatenate([np.ones_like(lines[:1]), lines])
    ratios = lines[:, None] / lines[None, :]
    best = np.abs(ratios - 1 / ratios).max(axis=(0, 1)) / 2
    return best < np.sin(np.radians(_LEAST_PHASE_DEGREES))


def _phase_findings(f: RealArray, poor: BoolArray, names: tuple[str, ...]) -> tuple[Finding, ...]:
    subject = "the line is" if len(names) == 1 else "every pair of lines is"
    finding = Finding(
        kind="line-phase",
        steps=names,
        evidence=f"{subject} within {_LEAST_PHASE_DEGREES}° of 0° or 180°",
        remedy="leave those frequencies out, or use multiline-trl with one more line",
        detail="noise is magnified there",
    )
    return (confined_to(finding, f, poor),) if poor.any() else ()
