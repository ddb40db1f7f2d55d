"""The reading of a perfect load, found from the circle of a sliding load's positions."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ....network._support.arrays import BoolArray, ComplexArray, RealArray
from ..._checks.finding import Finding, confined_to
from ..._correction.error_model import ErrorNetwork
from ..base import Inputs

# Evenly spread positions give 0.5. This magnifies their noise tenfold, as an arc of 65° does.
_LEAST_SPREAD = 0.005
# In Γ. No absorber is this good, so a smaller circle means that the load was not moved.
_LEAST_RADIUS = 5e-4
# If the positions are off the circle by this fraction of its radius, its centre is unreliable.
_MOST_MISFIT = 0.25
_LOOSE = 0.005
_WIDESPREAD = 0.7


class Circle(NamedTuple):
    """A circle of raw readings. Where not `valid`, `centre` is their mean and `radius` is 0.

    `misfit` is the distance of the positions from the circle, roughly in Γ.
    """

    centre: ComplexArray
    radius: RealArray
    valid: BoolArray
    misfit: RealArray

    def perfect_load(self, port: ErrorNetwork) -> ComplexArray:
        """The reading of Γ = 0, which the source match moves away from the centre.

        Γ = 0 and Γ = ∞ are mirror images in the load's circle, and so are their readings. That of
        ∞ is q = r − tt′/r′, so that of 0 is c + R²/conj(q − c).
        """
        match = port.source_match
        mirrored = match / (match * (port.directivity - self.centre) - port.tracking)
        return self.centre + self.radius**2 * mirrored.conj()


def circle_of(positions: Sequence[ComplexArray], others: Sequence[ComplexArray]) -> Circle:
    """The least-squares circle. ``others`` are the port's other standards, which give the scale.

    With z counted from the mean, |z|² = 2·Re(z·conj(c)) + R² − |c|² is linear in the centre c.
    """
    mean = np.mean(positions, axis=0)
    z = np.array(positions) - mean
    size = np.abs(z) ** 2
    power, skew, lean = size.mean(axis=0), (z**2).mean(axis=0), (size * z).mean(axis=0)
    centre = (power * lean - skew * lean.conj()) / (power**2 - np.abs(skew) ** 2)
    radius = np.sqrt(power + np.abs(centre) ** 2)
    misfit = np.abs(np.abs(z - centre) - radius).max(axis=0)
    # The variance across the points' longest direction, for a circle of radius 1.
    spread = (power - np.abs(skew)) / (2 * radius**2)
    scale = np.abs(np.array(others) - mean).max(axis=0)
    valid = (spread > _LEAST_SPREAD) & (radius > _LEAST_RADIUS * scale)
    valid &= misfit < np.minimum(_MOST_MISFIT * radius, _LOOSE * scale)
    return Circle(
        mean + np.where(valid, centre, 0), np.where(valid, radius, 0), valid, misfit / scale
    )


def sliding_findings(inputs: Inputs) -> Iterator[Finding]:
    """For each sliding load, where its positions give no circle although it is used there."""
    for load, slide in inputs.slides.items():
        others = [inputs.raw[name] for name in slide.others]
        circle = circle_of([inputs.raw[name] for name in slide.positions], others)
        used = inputs.f >= slide.min_frequency
        if not (marked := used & ~circle.valid).any():
            continue
        if np.median(np.nan_to_num(circle.misfit[marked])) > _LOOSE:
            fault = "do not lie on a circle"
            remedy = "tighten its connector, keep the cable still, and measure them again"
        else:
            fault = "are too alike"
            remedy = (
                "slide it further and in uneven steps, or give the kit's sliding load a higher "
                "lowest frequency"
            )
        instead = "the fixed load" if load in inputs.raw else "the mean of the positions"
        finding = Finding(
            kind="sliding-load",
            steps=slide.positions,
            evidence=f"the positions of the sliding load on port {slide.port} {fault}",
            remedy=remedy,
            detail=f"{instead} is used as the load there",
            minor=bool(marked.sum() < _WIDESPREAD * used.sum()),
        )
        yield confined_to(finding, inputs.f, marked)
