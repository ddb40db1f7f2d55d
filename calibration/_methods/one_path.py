"""Two ports of an instrument that drives only the first, such as a NanoVNA."""

import numpy as np

from ...network import CalibrationError
from ...network._internal import describe_frequencies
from ...network._support.arrays import ComplexArray
from .._correction.error_model import Drive, ErrorModel, ErrorNetwork
from .._inputs.method_options import Options
from .._kits.kit import REFLECTS, Kit
from .base import Inputs, Method, MethodDefinition, Solution, Step
from .shared.steps import isolation_step, reflection_steps, thru_step
from .sol import solve_port


def solve_drive(inputs: Inputs, port: ErrorNetwork, near: int) -> Drive:
    """The six terms with the port of index ``near`` driving, from a thru T of known S.

    The driving port sees Γin = T11 + T12·T21·EL/(1 − T22·EL), which gives the load match EL.
    The transmission reads EX + ET·T21/((1 − r′·Γin)(1 − T22·EL)), which gives its tracking ET.
    """
    far = 1 - near
    raw, known = inputs.raw["thru"], inputs.known["thru"]
    seen = port.correct(raw[:, near, near])
    transmitted, isolation = transmission_less_leakage(inputs, near)
    load_match, tracking = seen, transmitted * (1 - port.source_match * seen)
    if not _is_flush(known):
        beyond = seen - known[:, near, near]
        load_match = beyond / (known[:, 0, 1] * known[:, 1, 0] + known[:, far, far] * beyond)
        tracking /= known[:, far, near]
        tracking *= 1 - known[:, far, far] * load_match
    return Drive.of(
        port, load_match=load_match, transmission_tracking=tracking, isolation=isolation
    )


def _is_flush(thru: ComplexArray) -> bool:
    """A flush thru's definition is one matrix that all points share, so this costs nothing."""
    return thru.strides[0] == 0 and thru[0].tolist() == [[0, 1], [1, 0]]


def transmission_less_leakage(
    inputs: Inputs, near: int
) -> tuple[ComplexArray, ComplexArray | None]:
    """The thru's transmission from port index `near` minus the leakage, and the leakage if any."""
    transmitted = inputs.raw["thru"][:, 1 - near, near]
    isolation = None
    if "isolation" in inputs.raw:
        isolation = np.ascontiguousarray(inputs.raw["isolation"][:, 1 - near, near])
        transmitted = transmitted - isolation
    if not transmitted.all():
        fault = "is zero" if isolation is None else "equals the isolation"
        raise CalibrationError(
            f"the thru's transmission {fault} {describe_frequencies(inputs.f, transmitted == 0)}; "
            "check that this is the right sweep, or measure it with the ports joined"
        )
    return transmitted, isolation


def _steps(kit: Kit, options: Options) -> tuple[Step, ...]:
    ports = options.ports
    return (*reflection_steps(ports), isolation_step(ports), thru_step(ports))


def _solve(inputs: Inputs) -> Solution:
    return Solution(ErrorModel(solve_drive(inputs, solve_port(inputs, REFLECTS), 0)))


ONE_PATH = MethodDefinition(
    Method(
        name="one-path",
        title="One-path",
        description=(
            "Two ports on an instrument that drives only one. One sweep gives a partial "
            "correction; for a full one, turn the device round and sweep again."
        ),
        port_counts=(2,),
        has_uncertainty=True,
        needs_device_reversal=True,
    ),
    steps=_steps,
    solve=_solve,
    has_only_known_standards=True,
)
