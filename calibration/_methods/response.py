"""Normalisation: each parameter is divided by the reading of one known standard."""

from collections.abc import Collection

from ...network import CalibrationError
from ...network._internal import describe_frequencies
from ...network._support.arrays import ComplexArray
from .._correction.error_model import Drive, ErrorModel
from .._inputs.method_options import Options
from .._kits.kit import Kit
from .base import Inputs, Method, MethodDefinition, Solution, Step
from .one_path import transmission_less_leakage
from .shared.steps import isolation_step, optional, reflection_steps, thru_step


def _steps(kit: Kit, options: Options) -> tuple[Step, ...]:
    ports = options.ports
    steps = reflection_steps(ports)
    if len(ports) == 2:
        steps = (*steps, *reflection_steps(ports, 1), isolation_step(ports), thru_step(ports))
    return tuple(optional(step) for step in steps)


def _lacks(steps: tuple[Step, ...], present: Collection[str]) -> str:
    given = set(present)
    for step, partners in (
        ("load", ("short", "open")),
        ("load2", ("short2", "open2")),
        ("isolation", ("thru",)),
    ):
        if step in given and not given.intersection(partners):
            return f"{' or '.join(partners)}, to go with {step}"
    if given:
        return ""
    return "short, open or thru" if any(step.name == "thru" for step in steps) else "short or open"


def _solve(inputs: Inputs) -> Solution:
    """Solve m = offset + tracking·S for each parameter. Mismatch is not corrected.

    A load gives a reflection's offset, and the isolation a transmission's. With both a short and an
    open the trackings are averaged, which cancels the source match to first order.
    """
    return Solution(ErrorModel(_drive(inputs, 0), _drive(inputs, 1)))


def _drive(inputs: Inputs, near: int) -> Drive:
    terms: dict[str, ComplexArray | None] = {}
    suffix = "2" if near else ""
    load = f"load{suffix}"
    load_raw, load_known = inputs.raw.get(load, 0), inputs.known.get(load, 0)
    reflects = [name for name in (f"short{suffix}", f"open{suffix}") if name in inputs.raw]
    for name in reflects:
        if (silent := inputs.raw[name] == load_raw).any():
            cause = "is identical to the load's" if load in inputs.raw else "is zero"
            raise CalibrationError(
                f"the sweep of {name} {cause} {describe_frequencies(inputs.f, silent)}; "
                "each step needs a sweep of its own standard"
            )
    if reflects:
        slopes = [(inputs.raw[x] - load_raw) / (inputs.known[x] - load_known) for x in reflects]
        tracking = terms["reflection_tracking"] = sum(slopes[1:], slopes[0]) / len(slopes)
        if load in inputs.raw:
            terms["directivity"] = load_raw - tracking * load_known
    if "thru" in inputs.raw and (near == 0 or inputs.both_ways):
        transmitted, terms["isolation"] = transmission_less_leakage(inputs, near)
        terms["transmission_tracking"] = transmitted / inputs.known["thru"][:, 1 - near, near]
    return Drive(**terms)


RESPONSE = MethodDefinition(
    Method(
        name="response",
        title="Response",
        description=(
            "A quick normalisation to a short, an open or a thru. Mismatch is not corrected."
        ),
        port_counts=(2, 1),
    ),
    steps=_steps,
    solve=_solve,
    lacks=_lacks,
    only_normalises=True,
)
