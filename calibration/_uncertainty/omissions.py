"""The sources that an uncertainty does not include, so that a small value does not mislead."""

from typing import NamedTuple

import numpy as np

from ...network._internal import removes_something
from ...network._support.wording import in_prose
from .._inputs.calibration_inputs import Record
from .._kits.circuit_models import Thru
from .influences import steps_by_standard
from .measurement import Measurement

_MOST_NOISE = 0.01


class Omissions(NamedTuple):
    """The `grave` omissions are usually larger than all included sources together."""

    grave: tuple[str, ...]
    lesser: tuple[str, ...]


def standards_used(measurement: Measurement) -> list[str]:
    """The kit's entries that the result depends on."""
    steps = _steps_used(measurement)
    by_standard = steps_by_standard(measurement.terms.record)
    return [entry for entry, names in by_standard.items() if set(names) & set(steps)]


def omissions(measurement: Measurement) -> Omissions:
    kit, grave, lesser = measurement.terms.record.kit, [], []
    unstated = [e for e in standards_used(measurement) if not kit.standard(e).states_uncertainty]
    if "thru" in unstated and kit.standard("thru") == Thru():
        unstated.remove("thru")
        lesser.append("any adapter in the thru, which is assumed to be exactly flush")
    if unstated:
        grave.append(
            f"the errors of the {in_prose(unstated)}, for which the kit {kit.name!r} states no "
            "uncertainty"
        )
    of_method = _of_unknown_standards(measurement.terms.record)
    grave += of_method.grave
    lesser += of_method.lesser
    if not measurement.device.measured.all():
        (lesser if _passes_only_noise(measurement) else grave).append(_load_match(measurement))
    lesser += _noise(measurement)
    if measurement.repeatability is None:
        lesser.append("connector repeatability, which was not stated")
    if measurement.drift is None:
        lesser.append("drift since the calibration, which was not stated")
    if measurement.subject.index is None and "isolation" not in measurement.terms.record.captures:
        lesser.append("leakage between the ports, as no isolation was measured")
    if any(step.operation == "interpolated" for step in measurement.device.history):
        lesser.append("the error of interpolating between measured frequencies")
    if removes_something(measurement.fixture):
        lesser.append("the errors of the port extension or fixture, which is assumed to be exact")
    if measurement.terms.record.second_tier:
        lesser.append("any change in the first tier since the second tier was made")
    return Omissions(tuple(grave), tuple(lesser))


def _of_unknown_standards(record: Record) -> Omissions:
    if not record.method_definition.solves_reflects:
        return Omissions((), ())
    options, grave, lesser = record.options, [], []
    if options.reflect_uncertainty is None:
        grave.append("the reflect's difference between the two ports, which was not stated")
    if "line" in record.captures:
        if options.length_uncertainty is None:
            lesser.append("the errors of the thru's and the lines' lengths, which were not stated")
        lesser.append("differences between the lines' impedances")
    if options.knows_line_impedance:
        lesser.append(
            "the error of the line's impedance or capacitance, which is assumed to be exact"
        )
    if "open" in record.captures:
        lesser.append("the open's loss and the load's capacitance, which are assumed to be zero")
    return Omissions(tuple(grave), tuple(lesser))


def _steps_used(measurement: Measurement) -> list[str]:
    subject = measurement.subject
    return [
        name
        for name, reading in measurement.terms.record.readings.items()
        # A port with unknown reflects depends on every step.
        if subject.index is None
        or measurement.terms.record.method_definition.solves_reflects
        or reading.step.at == subject.ports
    ]


def _noise(measurement: Measurement) -> list[str]:
    used = _steps_used(measurement)
    unknown = [step for step in measurement.terms.noise.unknown if step in used]
    what = ["the standards"] if len(unknown) == len(used) else unknown
    if not measurement.noise_is_known:
        what.append("the device")
    return [f"noise in the sweeps of {in_prose(what)}, as no repeats show it"] if what else []


def _passes_only_noise(measurement: Measurement) -> bool:
    """Whether only noise is transmitted, as with an antenna. The load match then has no effect."""
    device = measurement.device
    through = device.s[:, device.measured & ~np.eye(device.ports, dtype=bool)]
    if len(through) < 11 or not through.size:
        return False
    sizes = np.abs(through)
    # The magnitude of noise changes from point to point by about half of itself.
    is_rough = np.median(np.abs(np.diff(sizes, axis=0))) >= np.median(sizes) / 4
    return bool(is_rough and sizes.max() < _MOST_NOISE)


def _load_match(measurement: Measurement) -> str:
    forward = bool(measurement.device.measured[:, 0].any())
    model = measurement.terms.model.among(measurement.subject.indices)
    size = np.abs(model.drive(0 if forward else 1).terms["load_match"]).max()
    return (
        f"the uncorrected mismatch of port {measurement.subject.ports[forward]}, which can change "
        f"the reflection by up to {size:.2g}·|S21·S12|, and the transmission by up to "
        f"{100 * size:.0f} % if the device is mismatched too; measure in both directions to "
        "remove it"
    )
