"""The sliding load: an absorber that slides along a precision line."""

from dataclasses import dataclass

import numpy as np

from ...network import InputError, format_frequency
from ...network._support.arrays import ComplexArray, RealArray
from .standards import Standard, check_size

SLIDING_LOADS = ("sliding_load", *(f"sliding_load{port}" for port in range(2, 9)))

_MOST_POSITIONS = 12


@dataclass(frozen=True, kw_only=True)
class SlidingLoad(Standard):
    """A sliding load: an absorber that is measured at several positions in a precision line.

    The reflections lie on a circle around Γ = 0, so the absorber does not have to be perfect.
    `uncertainty` describes the match of the line, not of the absorber.

    Attributes:
        positions: The number of positions to measure, from 3 to 12. Each is one step.
        min_frequency: Below this frequency, in hertz, the kit's fixed load is used instead.
    """

    positions: int = 6
    min_frequency: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if type(self.positions) is not int or not 3 <= self.positions <= _MOST_POSITIONS:
            raise InputError(
                f"a sliding load has 3 to {_MOST_POSITIONS} positions, not {self.positions!r}"
            )
        check_size("sliding load's lowest frequency", self.min_frequency, "Hz", 1e7, 2e12)

    def _s(self, f: RealArray, z0: float) -> ComplexArray:
        return np.zeros(len(f), complex)

    def __str__(self) -> str:
        start = f", from {format_frequency(self.min_frequency)}" if self.min_frequency else ""
        return f"sliding load with {self.positions} positions{start}"
