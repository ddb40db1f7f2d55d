"""The initial quality check of IEEE 370: passivity, reciprocity and causality, in per cent."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from .._frequency.grid import distinct_points
from .._network import Network
from .._support.arrays import ComplexArray, RealArray
from .properties import passivity_error

Grade = Literal["good", "acceptable", "inconclusive", "poor"]

# The constants of IEEE 370. A point that exceeds its allowance by 0.1 counts as completely wrong.
_PASSIVITY_ALLOWANCE = 1e-5
_RECIPROCITY_ALLOWANCE = 1e-6
_WHOLLY_WRONG = 0.1
_GRADES: tuple[Grade, ...] = ("good", "acceptable", "inconclusive")
_STRICT_BOUNDS = (99.9, 99.0, 80.0)
_CAUSALITY_BOUNDS = (80.0, 50.0, 20.0)
_ROUNDING = 1e-14


@dataclass(frozen=True)
class QualityMeasure:
    """One quality measure of IEEE 370.

    Attributes:
        percent: from 0 to 100, where 100 is best.
        grade: the rating in IEEE 370: `"good"`, `"acceptable"`, `"inconclusive"` or `"poor"`.
    """

    percent: float
    grade: Grade

    def __str__(self) -> str:
        return f"{self.percent:.2f} % ({self.grade})"


@dataclass(frozen=True)
class DataQuality:
    """The result of `data_quality`: the measures of passivity, reciprocity and causality.

    A measure is `None` if the network does not have the S-parameters or the points that it needs.
    """

    passivity: QualityMeasure | None
    reciprocity: QualityMeasure | None
    causality: QualityMeasure | None


def data_quality(network: Network) -> DataQuality:
    """Return the frequency-domain quality measures PQMi, RQMi and CQMi of IEEE 370-2020.

    These measures are intended for interconnects. A correctly measured amplifier is neither passive
    nor reciprocal. Noise on a small S-parameter lowers the causality measure.
    """
    passivity = reciprocity = causality = None
    if network.measured.all():
        passivity = _by_excess(passivity_error(network) - _PASSIVITY_ALLOWANCE)
        if (ports := network.ports) > 1:
            mean = np.abs(network.s - network.s.mT).sum(axis=(1, 2)) / (ports * (ports - 1))
            reciprocity = _by_excess(mean - _RECIPROCITY_ALLOWANCE)
    f, entries = distinct_points(network.f, network.s[:, network.measured])
    if len(f) > 2:
        causality = _graded(100 * _clockwise_share(entries).min(), _CAUSALITY_BOUNDS)
    return DataQuality(passivity, reciprocity, causality)


def _by_excess(excess: RealArray) -> QualityMeasure:
    wrong = np.maximum(excess, 0).mean() / _WHOLLY_WRONG
    return _graded(100 * max(1 - wrong, 0), _STRICT_BOUNDS)


def _clockwise_share(entries: ComplexArray) -> RealArray:
    """The clockwise fraction of each column's rotation, weighted by the area between steps."""
    steps = np.diff(entries, axis=0)
    areas = (steps[:-1] * steps[1:].conj()).imag
    # An entry that is constant or straight, apart from rounding, does not rotate at all.
    lengths = np.abs(steps)
    areas[np.abs(areas) <= _ROUNDING * np.maximum(lengths[:-1], lengths[1:])] = 0
    total = np.abs(areas).sum(axis=0)
    return np.divide(areas.clip(0).sum(axis=0), total, out=np.ones_like(total), where=total > 0)


def _graded(percent: float, bounds: tuple[float, ...]) -> QualityMeasure:
    for grade, bound in zip(_GRADES, bounds, strict=True):
        if percent > bound:
            return QualityMeasure(float(percent), grade)
    return QualityMeasure(float(percent), "poor")
