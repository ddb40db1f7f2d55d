"""Thru, reflect and line in closed form, after Engen and Hoer."""

from ...network import InputError
from .._inputs.method_options import Options
from .._kits.kit import Kit
from .base import Inputs, Method, MethodDefinition, Solution, Step
from .shared import trl_math
from .shared.eight_term import lacks
from .shared.propagation_constant import fit_propagation_constant


def _steps(kit: Kit, options: Options) -> tuple[Step, ...]:
    if len(options.line_lengths) > 1:
        raise InputError("trl takes one line; for more, use multiline-trl")
    return trl_math.line_steps(options, 1)


def _solve(inputs: Inputs) -> Solution:
    """The thru is assumed exact. The line only has to be matched, and the reflects equal."""
    trl_math.require_different_lines(inputs, ["line"])
    vectors, transmission = trl_math.solve_pair(
        trl_math.transfer_matrix(inputs, "thru"), trl_math.transfer_matrix(inputs, "line")
    )
    gamma = None
    if inputs.options.line_lengths:
        gamma = fit_propagation_constant(inputs, {"line": transmission})
    return trl_math.finish(inputs, vectors, {"line": transmission}, gamma)


TRL = MethodDefinition(
    Method(
        name="trl",
        title="TRL",
        description="Two ports from a thru, a reflect and a line. The line sets the impedance.",
        port_counts=(2,),
        needs_reverse=True,
        needs_switch_terms=True,
        options=trl_math.OPTIONS,
        has_uncertainty=True,
        uses_kit=False,
    ),
    steps=_steps,
    solve=_solve,
    lacks=lacks,
    solves_reflects=True,
)
