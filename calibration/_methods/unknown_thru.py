"""Short, open and load on each port, and any reciprocal thrus."""

import numpy as np

from ...network._support.arrays import ComplexArray, RealArray
from .._checks.finding import Finding, confined_to
from .._correction.error_model import ErrorModel, ErrorNetwork
from .._inputs.method_options import Options
from .._kits.kit import Kit
from .base import Inputs, Method, MethodDefinition, Solution, Step
from .shared.eight_term import as_twelve_terms, switch_caveats, unterminated
from .shared.links import (
    PORT_COUNTS,
    ThruLink,
    lacks_with_any_thrus,
    linked_model,
    links,
    solve_ports,
)
from .shared.root_choice import Root, transmission_root
from .shared.steps import steps_for_any_ports


def _steps(kit: Kit, options: Options) -> tuple[Step, ...]:
    what = "any reciprocal adapter or cable"
    return tuple(steps_for_any_ports(options, what, defined=False, switched=True))


def _solve(inputs: Inputs) -> Solution:
    ports, drives, thrus = solve_ports(inputs), {}, {}
    findings, caveats = (), ()
    for link in links(inputs):
        with link.named_in_errors():
            pair, thru, root = _solve_pair(link.inputs, ports[link.first], ports[link.second])
        drives[link.first, link.second] = pair.drive(0)
        drives[link.second, link.first] = pair.drive(1)
        thrus[link.name], caveats = thru, switch_caveats(link.inputs)
        findings += _doubts(inputs.f, link, root) if root else ()
    model = linked_model(inputs, drives)
    return Solution(model, solved_standards=thrus, findings=findings, caveats=caveats)


def _solve_pair(
    inputs: Inputs, first: ErrorNetwork, second: ErrorNetwork
) -> tuple[ErrorModel, ComplexArray, Root | None]:
    """Find the one remaining term from the thru's reciprocity (Ferrero and Pisani).

    With k the forward transmission through both boxes, S21 = S12 gives

        k² = tt′₁ · tt′₂ · M21 / M12

    and the sign of k is the one for which the thru's own S21 runs smoothly from +1 at 0 Hz.
    """
    raw = unterminated(inputs, "thru")
    transmission = np.sqrt(first.tracking * second.tracking * raw[:, 1, 0] / raw[:, 0, 1])
    either = as_twelve_terms(inputs, first, second, transmission)
    thru = either.correct(inputs.raw["thru"], np.ones((2, 2), bool)).s
    if not np.isfinite(thru).all():
        return either.mapped(lambda term: term + 0 * thru[:, 1, 0]), thru, None
    root = transmission_root(inputs.f, thru[:, 1, 0] ** 2, inputs.options.thru_delay)
    sign = np.where((root.values * thru[:, 1, 0].conj()).real < 0, -1, 1)
    thru[:, 1, 0] *= sign
    thru[:, 0, 1] *= sign
    return as_twelve_terms(inputs, first, second, sign * transmission), thru, root


def _doubts(f: RealArray, link: ThruLink, root: Root) -> tuple[Finding, ...]:
    between = "S21 and S12"
    if len(ports := link.inputs.options.ports) > 2:
        between = f"the transmission through {link.name} (ports {ports[link.first]} and "
        between += f"{ports[link.second]})"
    finding = Finding(
        kind="thru-phase",
        steps=(link.name,),
        evidence=f"the sign of {between} is uncertain",
        remedy="solve again with the thru's delay, or use more points and a lower start frequency",
        detail=f"the thru's phase {root.doubt}",
    )
    return (confined_to(finding, f, root.doubtful),) if root.doubt else ()


UNKNOWN_THRU = MethodDefinition(
    Method(
        name="unknown-thru",
        other_names=("solr", "uosm"),
        title="Unknown thru",
        description="Like SOLT, but the thru may be any reciprocal adapter or cable.",
        port_counts=PORT_COUNTS,
        needs_reverse=True,
        needs_switch_terms=True,
        options=("thru_delay", "thrus"),
        has_uncertainty=True,
    ),
    steps=_steps,
    solve=_solve,
    lacks=lacks_with_any_thrus,
    takes_any_thru=True,
)
