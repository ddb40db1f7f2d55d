"""Switch terms from reciprocal devices, for analyzers with three receivers, after Hatab et al.

After the switch terms Γf and Γr are removed, every reciprocal device has the same ratio c of its
two raw transmissions. With q = M12/M21, each device gives one equation in Γf, c·Γr and c:

    M22·Γf − q·M11·(c·Γr) + q·c = 1
"""

import dataclasses
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ....network import CalibrationError, Caveat, InputError
from ....network._internal import describe_frequencies, describe_ranges, ranges_of
from ....network._support.arrays import BoolArray, ComplexArray, RealArray
from ....network._support.wording import in_prose
from ..._inputs.method_options import Options
from ..base import Inputs, MethodDefinition, Solution, Step
from .plausibility import without_gaps
from .steps import thru_step

RECIPROCAL = "reciprocal"
FEWEST_DEVICES = 3
# By how much an error in a raw transmission may be magnified in the idle port's reflection.
# Real resistive pads stay below 10, and real lines are mostly above 20.
_MOST_MAGNIFICATION = 15
# A few isolated points may have this much, for example where both ends of a pad look the same.
_STRAY_SHARE, _MOST_STRAY_MAGNIFICATION = 0.01, 50
# The limit of a switch term times a full signal. This product is independent of receiver gain.
_MOST_ECHO = 0.6
_ADVICE = (
    "use devices that reflect differently, such as a thru and an asymmetric resistive pad "
    "connected both ways round"
)


class SwitchTerms(NamedTuple):
    forward: ComplexArray
    reverse: ComplexArray
    caveats: tuple[Caveat, ...]


def reciprocal_names(count: int) -> list[str]:
    return [RECIPROCAL + (str(number) if number > 1 else "") for number in range(1, count + 1)]


def with_reciprocal_steps(steps: tuple[Step, ...], options: Options) -> tuple[Step, ...]:
    """The steps with the reciprocal devices, if there are any, in place of the switch terms."""
    if not options.reciprocal_devices:
        return steps
    if len(options.ports) != 2:
        raise InputError("switch terms from reciprocal devices are found for two ports only")
    what = [
        "a passive device that reflects much more at one end, such as an L pad",
        "the same device, turned round",
    ]
    devices = [
        dataclasses.replace(
            thru_step(options.ports, what[index] if index < 2 else "another passive device"),
            name=name,
            title=f"Reciprocal {index + 1}",
            standard=RECIPROCAL,
            definition=None,
        )
        for index, name in enumerate(reciprocal_names(options.reciprocal_devices))
    ]
    return (*(step for step in steps if step.kind != "switch"), *devices)


def solve_method(definition: MethodDefinition, inputs: Inputs) -> Solution:
    """Run a solver, after finding its switch terms where they were not measured."""
    if not inputs.options.reciprocal_devices:
        return definition.solve(inputs)
    leakage = inputs.raw.get("isolation", 0) * (1 - np.eye(2))
    # The thru and the lines are reciprocal too.
    devices = {
        name: raw - leakage
        for name, raw in inputs.raw.items()
        if raw.ndim == 3 and name != "isolation"
    }
    forward, reverse, caveats = switch_terms_of(inputs.f, devices, judge=not inputs.is_trial)
    raw = {**inputs.raw, "switch_forward": forward, "switch_reverse": reverse}
    solution = definition.solve(dataclasses.replace(inputs, raw=raw))
    return dataclasses.replace(solution, caveats=(*solution.caveats, *caveats))


def switch_terms_of(
    f: RealArray, devices: Mapping[str, ComplexArray], *, judge: bool = True
) -> SwitchTerms:
    """By least squares, from raw two-ports by name. Devices that are too alike are refused."""
    if len(devices) < FEWEST_DEVICES:
        raise CalibrationError(
            f"switch terms need {FEWEST_DEVICES} or more reciprocal devices, not {len(devices)}"
        )
    for name, raw in devices.items():
        if (blocked := raw[:, 0, 1] * raw[:, 1, 0] == 0).any():
            raise CalibrationError(
                f"the transmission in the sweep of {name} is zero "
                f"{describe_frequencies(f, blocked)}; each device must join the ports"
            )
    m = np.stack(list(devices.values()), axis=1)
    # These two scales make the unknowns independent of the receivers' gains.
    level = np.sqrt(np.abs(m[..., 0, 1] * m[..., 1, 0])).max(axis=1, keepdims=True)
    q = m[..., 0, 1] / m[..., 1, 0]
    q /= q[:, :1].copy()
    rows = np.stack([m[..., 1, 1] / level, -q * m[..., 0, 0] / level, q], axis=-1)
    left, sizes, right = np.linalg.svd(rows, full_matrices=False)
    scaled = right.conj() / np.maximum(sizes, 1e-100)[..., None]
    unknowns = np.einsum("pk,pki->ip", left.conj().sum(axis=1), scaled)
    echoes = np.array([unknowns[0], unknowns[1] / unknowns[2]])
    forward, reverse = echoes / level[:, 0]
    if not judge:
        return SwitchTerms(forward, reverse, ())
    # How the two ports share ``level`` is unknown, so only the mean of both ways can be judged.
    magnification = np.sqrt(np.linalg.norm(scaled[..., :2], axis=1).prod(axis=1))
    alike = ~(magnification < _MOST_MAGNIFICATION)
    large = ~(np.sqrt(np.abs(echoes.prod(axis=0))) < _MOST_ECHO)
    if alike.mean() < _STRAY_SHARE:
        alike = ~(magnification < _MOST_STRAY_MAGNIFICATION)
    return SwitchTerms(forward, reverse, _judged(f, in_prose(list(devices)), alike, large & ~alike))


def _judged(f: RealArray, names: str, alike: BoolArray, large: BoolArray) -> tuple[Caveat, ...]:
    """Raise an error for a fault in most of the sweep. Return a caveat for one in a part."""
    caveats = []
    for marked, fault, advice in (
        (alike, "are too alike to give the switch terms", _ADVICE),
        (
            large,
            "give impossibly large switch terms",
            "check that each is passive, has no ferrite, and was swept raw",
        ),
    ):
        if marked.mean() > 0.5:
            raise CalibrationError(f"{names} {fault}; {advice}")
        if marked.any():
            ranges = ranges_of(f, without_gaps(marked))
            text = f"{names} {fault} {describe_ranges(ranges)}; {advice}"
            caveats.append(Caveat(text, "calibration-limitation", ranges))
    return tuple(caveats)
