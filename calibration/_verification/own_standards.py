"""The calibration's own standards, which can verify only its repeatability."""

import numpy as np

from ...network import CalibrationError, Network
from ...network._support.arrays import ComplexArray, RealArray
from .._calibration import Calibration, corrector_of
from .._kits.kit import evaluate
from .._methods.base import Step
from .reference import Reference, aligned

# The change from reconnecting a standard: at Γ = 0, and the additional change at |Γ| = 1.
_RECONNECTED, _RECONNECTED_FULL = 0.003, 0.012
_SAME_DEFINITION = 1e-4


def repeatability_notes(step: Step) -> list[str]:
    return [
        f"this shows repeatability and not accuracy: the {step.title.lower()} is one of the "
        "calibration's own standards, so it reads as the kit defines it even if the kit is wrong",
        "a short or open with an offset draws an arc along the rim of the Smith chart, not a "
        "dot; this is correct",
        "for accuracy, verify with an independent device of known data, or by T-check",
    ]


def as_calibrated(calibration: Calibration, step: Step) -> Network:
    """The calibration's own sweep of a standard, after correction."""
    raw = calibration.measured[step.name]
    return corrector_of(calibration).correct(raw, None, step.at, True)[0]


def resembled(calibration: Calibration, ports: tuple[int, ...], device: Network) -> Step | None:
    """The standard on these ports that a corrected device cannot be distinguished from."""
    for step in _steps_on(calibration, ports):
        try:
            own = as_calibrated(calibration, step)
        except CalibrationError:
            continue
        points, s, _, _ = aligned(Reference(own), device.f)
        both = own.measured & device.measured
        allowed = _RECONNECTED + _RECONNECTED_FULL * np.abs(s)
        if both.any() and np.mean((np.abs(device.s[points] - s) / allowed)[:, both] ** 2) < 1:
            return step
    return None


def defined_as(
    calibration: Calibration, ports: tuple[int, ...], f: RealArray, s: ComplexArray
) -> Step | None:
    """The standard on these ports whose definition in the kit equals this data."""
    for step in _steps_on(calibration, ports):
        if step.definition:
            definition = evaluate(calibration.kit, step.definition, f).reshape(s.shape)
            if np.abs(definition - s).max() < _SAME_DEFINITION:
                return step
    return None


def _steps_on(calibration: Calibration, ports: tuple[int, ...]) -> list[Step]:
    steps = (reading.step for reading in corrector_of(calibration).record.readings.values())
    return [s for s in steps if s.at == ports and s.kind != "switch" and s.name != "isolation"]
