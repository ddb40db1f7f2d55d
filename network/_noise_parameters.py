"""The noise parameters that a Touchstone file may give for a two-port."""

from dataclasses import dataclass

import numpy as np

from ._errors import InputError
from ._support.arrays import ComplexArray, RealArray, frozen


@dataclass(frozen=True, eq=False)
class NoiseParameters:
    """The noise parameters of a two-port. Each array has one finite value for each frequency.

    Attributes:
        f: the frequencies in hertz. They may differ from the frequencies of the S-parameters.
        minimum_figure_db: the minimum noise figure in dB.
        optimum_reflection: the source reflection Γopt that gives the minimum noise figure, referred
            to the reference impedance of port 1.
        resistance: the noise resistance Rn in ohms, not normalised.
    """

    f: RealArray
    minimum_figure_db: RealArray
    optimum_reflection: ComplexArray
    resistance: RealArray

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            array = np.array(value, dtype=complex if name == "optimum_reflection" else float)
            if array.shape != (np.size(self.f),) or not np.isfinite(array).all():
                raise InputError(f"noise parameters need one finite {name} per frequency")
            object.__setattr__(self, name, frozen(array))


def referred_to(new_z0: float, gamma: ComplexArray, z0: float) -> ComplexArray:
    """Convert a source's reflection from the reference impedance `z0` to `new_z0`."""
    step = (new_z0 - z0) / (new_z0 + z0)
    return (gamma - step) / (1 - step * gamma)
