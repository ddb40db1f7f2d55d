"""A known thru, an unknown reflect and a known load on each port, after Eul and Schiek."""

import numpy as np

from ...network._support.arrays import ComplexArray
from .._inputs.method_options import Options
from .._kits.kit import Kit
from .base import Inputs, Method, MethodDefinition, Solution, Step
from .shared.bilinear import Bilinear, KnownThru
from .shared.eight_term import lacks, switch_caveats, unterminated_reflection
from .shared.plausibility import REFLECT_GAIN
from .shared.steps import reflection_step, switch_steps, thru_step
from .shared.unknown_reflect import chosen_solution, sign_findings, unknown_reflection_step


def _steps(kit: Kit, options: Options) -> tuple[Step, ...]:
    ports = options.ports
    return (
        unknown_reflection_step("reflect", ports, 0),
        reflection_step("load", ports, 0),
        unknown_reflection_step("reflect", ports, 1),
        reflection_step("load", ports, 1),
        thru_step(ports),
        *switch_steps(ports),
    )


def _solve(inputs: Inputs) -> Solution:
    """Solve port 1 from four standards: its load and reflect Γ, and port 2's through the thru.

    Let u and w map the two loads to 0 and ∞, as reflections and as readings. Then the port is w =
    k·u. The two reflects must give the same k, which is a quadratic equation in Γ:

        u(h(Γ)) = ρ·u(Γ),   with ρ the same ratio of their readings
    """
    thru = KnownThru.of(inputs)
    u = _between_loads(inputs.known["load"], inputs.known["load2"], thru.defined)
    w = _between_loads(inputs.raw["load"], inputs.raw["load2"], thru.measured)
    near = w(unterminated_reflection(inputs, "reflect", 0))
    ratio = (w @ thru.measured)(unterminated_reflection(inputs, "reflect2", 1)) / near
    far = u @ thru.defined
    a = far.a * u.c - ratio * u.a * far.c
    b = far.a * u.d + far.b * u.c - ratio * (u.a * far.d + u.b * far.c)
    c = far.b * u.d - ratio * u.b * far.d
    centre = -b / (2 * a)
    half_gap = np.sqrt(centre**2 - c / a)
    first, second = centre + half_gap, centre - half_gap
    trusted = np.minimum(np.abs(first), np.abs(second)) < REFLECT_GAIN.impossible
    _, root = chosen_solution(inputs, "reflect", first, second, trusted)
    port = w.inverse @ Bilinear(near / u(root.values), 0.0, 0.0, 1.0) @ u
    return Solution(
        thru.model(port),
        solved_standards={"reflect": root.values},
        findings=sign_findings(inputs.f, root),
        caveats=switch_caveats(inputs),
    )


def _between_loads(first: ComplexArray, second: ComplexArray, thru: Bilinear) -> Bilinear:
    above, below = thru.fraction(second)
    return Bilinear(1.0, -first, below, -above)


LRM = MethodDefinition(
    Method(
        name="lrm",
        other_names=("trm",),
        title="LRM",
        description="Two ports from the kit's thru and loads, and any short or open.",
        port_counts=(2,),
        needs_reverse=True,
        needs_switch_terms=True,
        options=("reflect", "reflect_delay", "reflect_uncertainty"),
        has_uncertainty=True,
    ),
    steps=_steps,
    solve=_solve,
    lacks=lacks,
    solves_reflects=True,
)
