"""A known thru, an unknown short and open, and one load, after Davidson, Jones and Strid."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...network import Caveat
from ...network._support.arrays import BoolArray, ComplexArray, RealArray
from .._checks.finding import Finding, confined_to
from .._inputs.method_options import Options
from .._kits.kit import Kit
from .base import Inputs, Method, MethodDefinition, Solution, Step
from .shared.bilinear import Bilinear, KnownThru
from .shared.eight_term import lacks, switch_caveats
from .shared.steps import optional, reflection_step, switch_steps, thru_step
from .shared.unknown_reflect import chosen_solution, sign_findings, unknown_reflection_step

# Two full reflections that are this close are 20° apart.
_LEAST_DISTANCE = 0.35
# In Γ: the limits of the open's deviation from magnitude 1, and of the fitted load's uncertainty.
_MOST_OPEN_MISFIT = 0.03
_MOST_LOAD_DOUBT = 0.02
# The least change of the open's magnitude per unit of reactance, which is the sine of its phase.
_LEAST_SLOPE = 0.05
_ITERATIONS = 30
_STRETCHES = 8
# The guide's key for the load's fitted reactance, as a fraction of the reference impedance.
_REACTANCE = "load reactance"


class _Fit(NamedTuple):
    """The load's added reactance at the highest frequency, relative to the reference impedance."""

    reactance: float
    doubt: float


def _steps(kit: Kit, options: Options) -> tuple[Step, ...]:
    ports = options.ports
    return (
        unknown_reflection_step("short", ports, 0),
        unknown_reflection_step("open", ports, 0),
        reflection_step("load", ports, 0),
        unknown_reflection_step("short", ports, 1),
        unknown_reflection_step("open", ports, 1),
        # The solver does not use this load, so it can check the other standards.
        optional(reflection_step("load", ports, 1)),
        thru_step(ports),
        *switch_steps(ports),
    )


def _solve(inputs: Inputs) -> Solution:
    """Solve the map A of port 1. The reflects give two roots for Q = A·h·A⁻¹; the load gives A.

    The load is the kit's load in series with the inductance that makes the open lossless.
    """
    thru, raw = KnownThru.of(inputs), inputs.raw
    candidates = _thru_as_read(inputs, thru)
    defined, rising = inputs.known["load"], inputs.f / inputs.f.max()

    def standard(name: str, q: Bilinear, load: ComplexArray) -> ComplexArray:
        return _port(q, thru.defined, raw["load"], load).inverse(raw[name])

    load = _in_series(defined, inputs.guide.get(_REACTANCE, 0.0))
    shorts = [standard("short", q, load) for q in candidates]
    # Either root shows where the short looks like the open seen through the thru.
    opposite = thru.defined(standard("open", candidates[0], load))
    well_apart = np.abs(shorts[0] - opposite) > _LEAST_DISTANCE
    is_first, root = chosen_solution(inputs, "short", shorts[0], shorts[1], well_apart)
    q = _either(is_first, *candidates)
    if inputs.guide:
        return Solution(thru.model(_port(q, thru.defined, raw["load"], load)))

    def gain_of_open(reactance: float) -> RealArray:
        return np.abs(standard("open", q, _in_series(defined, reactance * rising))) - 1

    fit = _fitted(
        gain_of_open,
        well_apart & ~root.doubtful if (well_apart & ~root.doubtful).any() else well_apart,
    )
    reactance = fit.reactance * rising
    # A small reactance x reflects x/2.
    unsure = not fit.doubt / 2 < _MOST_LOAD_DOUBT
    load = _in_series(defined, reactance)
    shorts = [standard("short", each, load) for each in candidates]
    is_first, root = chosen_solution(inputs, "short", shorts[0], shorts[1], well_apart)
    q = _either(is_first, *candidates)
    solved_open = standard("open", q, load)
    shift = _in_series(defined, reactance + min(fit.doubt, 0.2) * rising) - load
    return Solution(
        thru.model(_port(q, thru.defined, raw["load"], load)),
        solved_standards={"short": root.values, "open": solved_open, "load": load},
        findings=(
            *sign_findings(inputs.f, root, "short"),
            *_length_findings(inputs.f, ~well_apart),
            *_open_findings(solved_open[well_apart]),
        ),
        caveats=(*switch_caveats(inputs), *(_unsure_load(reactance.any()) if unsure else ())),
        fitted={_REACTANCE: reactance + 0j},
        fit_errors={"load": shift},
    )


def _thru_as_read(inputs: Inputs, thru: KnownThru) -> tuple[Bilinear, Bilinear]:
    """Q maps a reflect's reading on port 1 to its reading on port 2 seen through the thru.

    As a matrix it has the trace and the determinant of h, which leaves two solutions.
    """
    short, opened = inputs.raw["short"], inputs.raw["open"]
    (n1, d1), (n2, d2) = (thru.measured.fraction(inputs.raw[name]) for name in ("short2", "open2"))
    # Q = α·(n1, d1)ᵀ·(1, −open) + β·(n2, d2)ᵀ·(1, −short)
    trace1, trace2 = n1 - d1 * opened, n2 - d2 * short
    product = thru.defined.determinant / ((n1 * d2 - n2 * d1) * (opened - short))
    centre = (thru.defined.a + thru.defined.d) / 2
    half_gap = np.sqrt(centre**2 - product * trace1 * trace2)

    def solution(gap: ComplexArray) -> Bilinear:
        alpha, beta = (centre + gap) / trace1, (centre - gap) / trace2
        a1, a2, c1, c2 = alpha * n1, beta * n2, alpha * d1, beta * d2
        return Bilinear(a1 + a2, -a1 * opened - a2 * short, c1 + c2, -c1 * opened - c2 * short)

    return solution(half_gap), solution(-half_gap)


def _port(q: Bilinear, h: Bilinear, reading: ComplexArray, load: ComplexArray) -> Bilinear:
    """Find A, which maps the load to its reading, and therefore h(load) to Q(reading)."""
    (n, d), (above, below) = q.fraction(reading), h.fraction(load)
    return Bilinear(reading, n, 1.0, d) @ Bilinear(load, above, 1.0, below).inverse


def _either(is_first: BoolArray, first: Bilinear, second: Bilinear) -> Bilinear:
    pairs = zip(vars(first).values(), vars(second).values(), strict=True)
    return Bilinear(*(np.where(is_first, one, other) for one, other in pairs))


def _in_series(load: ComplexArray, reactance: ComplexArray | RealArray | float) -> ComplexArray:
    added = 1j * reactance * (1 - load)
    return (2 * load + added) / (2 + added)


def _fitted(gain_of_open: Callable[[float], RealArray], used: BoolArray) -> _Fit:
    """Fit the reactance by Gauss–Newton. An ideal open with a flush thru does not determine it."""
    reactance, nudge = 0.0, 1e-5
    used = used & np.isfinite(gain_of_open(0.0))
    misfit = slope = np.zeros(0)
    for _ in range(_ITERATIONS):
        misfit = gain_of_open(reactance)[used]
        slope = (gain_of_open(reactance + nudge)[used] - misfit) / nudge
        if not (slope.size and np.abs(slope).max() > 1e-6):
            return _Fit(0.0, np.inf)
        step = float(np.clip(-(slope @ misfit) / (slope @ slope), -0.5, 0.5))
        reactance += step
        if abs(step) < 1e-11:
            break
    # Noise averages out over a part of the sweep, but a lossy open or a wrong thru does not.
    stretches = np.array_split(misfit, min(_STRETCHES, len(misfit)))
    left = np.mean([stretch.mean() ** 2 for stretch in stretches])
    doubt = float(np.sqrt(left / np.mean(slope**2)))
    # With a nearly ideal open, the fit is only magnified noise.
    is_noise = np.abs(slope).max() < _LEAST_SLOPE and not abs(reactance) > 3 * doubt
    return _Fit(0.0 if is_noise else reactance, doubt)


def _unsure_load(was_fitted: bool) -> tuple[Caveat, ...]:
    outcome = "its fitted value is uncertain" if was_fitted else "the kit's definition is used"
    text = (
        f"the load's inductance cannot be determined well from the open, so {outcome}; if the kit "
        "defines the load well, use lrm"
    )
    return (Caveat(text, "calibration-limitation"),)


def _length_findings(f: RealArray, poor: BoolArray) -> tuple[Finding, ...]:
    finding = Finding(
        kind="thru-length",
        steps=("thru",),
        evidence="the thru is too near a quarter wave for LRRM",
        remedy="leave those frequencies out, or use a shorter thru, or lrm",
        detail="through this thru the open looks like the short, so noise is magnified there",
    )
    return (confined_to(finding, f, poor),) if poor.any() else ()


def _open_findings(solved_open: ComplexArray) -> tuple[Finding, ...]:
    misfit = np.quantile(np.abs(np.abs(solved_open) - 1), 0.9) if solved_open.size else 0
    finding = Finding(
        kind="lossy-open",
        steps=("open", "open2", "load", "thru"),
        evidence="the standards do not suit LRRM, which needs an open without loss",
        remedy="check the kit's thru and load, and that the short and the open are not swapped",
        detail=f"with the best inductance, the open's |Γ| still differs from 1 by {misfit:.2g}",
    )
    return (finding,) if misfit > _MOST_OPEN_MISFIT else ()


LRRM = MethodDefinition(
    Method(
        name="lrrm",
        title="LRRM",
        description="For probes: the kit's thru, any short and open, and one load's resistance.",
        port_counts=(2,),
        needs_reverse=True,
        needs_switch_terms=True,
        options=("reflect_delay", "reflect_uncertainty"),
        has_uncertainty=True,
    ),
    steps=_steps,
    solve=_solve,
    lacks=lacks,
    solves_reflects=True,
)
