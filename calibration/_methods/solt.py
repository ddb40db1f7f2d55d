"""Short, open and load on each port, and known thrus: twelve terms for two ports."""

from .._inputs.method_options import Options
from .._kits.kit import Kit
from .base import Inputs, Method, MethodDefinition, Solution, Step
from .one_path import solve_drive
from .shared.links import PORT_COUNTS, lacks_with_any_thrus, linked_model, links, solve_ports
from .shared.steps import steps_for_any_ports


def _steps(kit: Kit, options: Options) -> tuple[Step, ...]:
    return tuple(steps_for_any_ports(options))


def _solve(inputs: Inputs) -> Solution:
    """Each direction through each thru is a one-path calibration of its own."""
    ports, drives = solve_ports(inputs), {}
    for link in links(inputs):
        with link.named_in_errors():
            drives[link.first, link.second] = solve_drive(link.inputs, ports[link.first], 0)
            drives[link.second, link.first] = solve_drive(link.inputs, ports[link.second], 1)
    return Solution(linked_model(inputs, drives))


SOLT = MethodDefinition(
    Method(
        name="solt",
        other_names=("tosm",),
        title="SOLT",
        description=(
            "Two ports or more, fully corrected, from short, open and load on each and a known "
            "thru."
        ),
        port_counts=PORT_COUNTS,
        needs_reverse=True,
        options=("thrus",),
        has_uncertainty=True,
    ),
    steps=_steps,
    solve=_solve,
    lacks=lacks_with_any_thrus,
    has_spare_term=True,
    has_only_known_standards=True,
)
