"""From a device's raw sweeps to the ``Measurement`` whose uncertainty is wanted."""

import numpy as np
from numpy.typing import ArrayLike

from ...network import Caveat, Fixture, InputError, Network
from ...network._internal import derived, merged
from ...network._support.arrays import RealArray
from .._correction.apply import Ports, subject_of
from .._correction.solved_calibration import Corrector
from .._inputs.standard_sweeps import Capture, Measured
from .measurement import NO_FIXTURE, Measurement

_LARGEST_SIZE = 0.5


def measurement_of(
    corrector: Corrector,
    raw: Measured,
    reverse: Measured | None,
    port: Ports | None = None,
    second_tier: bool = False,
    fixture: Fixture | None = None,
    repeatability: ArrayLike | None = None,
    drift: ArrayLike | None = None,
) -> tuple[Measurement, tuple[Caveat, ...]]:
    """The corrected mean of the sweeps, and the caveats that should be issued as warnings."""
    if not isinstance(fixture, Fixture | None):
        raise InputError(f"the fixture must be a Fixture, not {fixture!r}")
    forward = Capture.of("the sweep", raw)
    turned = None if reverse is None else Capture.of("the reversed sweep", reverse)
    device, doubts = corrector.correct(forward.mean, turned and turned.mean, port, second_tier)
    # Include the findings: the uncertainty is meaningless if a standard was wrong.
    findings = corrector.findings_missing_from(device)
    findings += forward.wild_points + (turned.wild_points if turned else ())
    device = derived(device, device.s, caveats=merged(device.caveats + findings))
    ports, model = corrector.ports, corrector.model
    subject = subject_of(forward.mean, turned and turned.mean, port, ports, model)
    repeats = {}
    for name, given, capture in (("raw", raw, forward), ("reverse", reverse, turned)):
        if isinstance(given, Network):
            repeats[name] = getattr(subject, name)[None]
        elif capture is not None:
            sweeps = (derived(capture.mean, s) for s in capture.sweeps)
            repeats[name] = np.array([subject_of(n, None, port, ports, model).raw for n in sweeps])
    measurement = Measurement(
        terms=corrector.propagator.on(corrector.grids.on(device)),
        subject=subject,
        repeats=repeats,
        device=device,
        fixture=NO_FIXTURE if fixture is None else fixture,
        repeatability=checked_size("repeatability", repeatability, device.points),
        drift=checked_size("drift", drift, device.points),
    )
    return measurement, doubts + findings


def checked_size(name: str, size: ArrayLike | None, points: int) -> RealArray | None:
    """A small linear figure at each point, from one number or from one for each point."""
    if size is None:
        return None
    sizes = np.asarray(size)
    if sizes.dtype.kind not in "fiu" or sizes.shape not in ((), (points,)):
        raise InputError(f"{name} must be a number, or one for each of the {points} points")
    if not ((sizes >= 0) & (sizes <= _LARGEST_SIZE)).all():
        raise InputError(
            f"{name} must be from 0 to {_LARGEST_SIZE:g}; it is linear, so −60 dB is 0.001"
        )
    return np.broadcast_to(sizes.astype(float), points)
