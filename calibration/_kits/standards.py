"""The base class of calibration standards, and the standard that is defined by data."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import ArrayLike

from ...network import CalibrationError, InputError, Network, renormalise
from ...network._internal import (
    describe_grid,
    distinct_points,
    interpolate_smoothly,
    label,
    require_complete,
    same_grid,
    too_coarse,
)
from ...network._support.arrays import BoolArray, ComplexArray, RealArray
from ...network._support.units import format_quantity
from ...network._support.validation import checked_frequencies, real_number


@dataclass(frozen=True, kw_only=True)
class Standard(ABC):
    """The base class of the definition of a calibration standard. All values are in SI units.

    Use `Short`, `Open`, `Load`, `Thru`, `SlidingLoad` or `DataStandard`.

    Attributes:
        uncertainty: The standard uncertainty of the real and of the imaginary part of each
            S-parameter. `None` means that it is not stated, which is different from 0.
        uncertainty_per_ghz: The amount that is added to `uncertainty` for each gigahertz.
        delay_uncertainty: The standard uncertainty of the one-way delay, in seconds.
    """

    uncertainty: float | None = None
    uncertainty_per_ghz: float = 0.0
    delay_uncertainty: float = 0.0

    def __post_init__(self) -> None:
        for field in fields(self):
            if getattr(self, field.name) is None and field.default is not None:
                raise InputError(f"a standard's {field.name} needs a value, and cannot be None")
        check_size("uncertainty", self.uncertainty, "", 0, 0.5)
        check_size("uncertainty per GHz", self.uncertainty_per_ghz, "", 0, 0.5)
        check_size("delay uncertainty", self.delay_uncertainty, "s", 0, 1e-9, smallest=1e-17)

    @property
    def ports(self) -> int:
        """The number of ports: 2 for a thru, and 1 for any other standard."""
        return 1

    @property
    def states_uncertainty(self) -> bool:
        """Whether any of the three uncertainties is given."""
        return self.uncertainty is not None or bool(
            self.uncertainty_per_ghz or self.delay_uncertainty
        )

    def network(self, f: ArrayLike, z0: float = 50.0) -> Network:
        """Return the S-parameters at the frequencies `f`, in hertz, referred to `z0` ohms.

        Raises:
            CalibrationError: The standard is not defined at some of the frequencies.
        """
        frequencies = checked_frequencies(f)
        return Network(frequencies, self._s(frequencies, z0), z0)

    @abstractmethod
    def _s(self, f: RealArray, z0: float) -> ComplexArray:
        """Γ shaped (points,), or S shaped (points, 2, 2)."""


@dataclass(frozen=True)
class DataStandard(Standard):
    """A standard that is defined by S-parameter data, for example from a Touchstone file.

    The data is interpolated and renormalised if necessary, but never extrapolated.

    Attributes:
        data: A one-port `Network`, or a two-port for a thru.
    """

    data: Network

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.data, Network) or self.data.ports > 2:
            raise InputError("a standard's data must be a Network of one or two ports")
        require_complete(self.data, "a standard's definition")

    @property
    def ports(self) -> int:
        """The number of ports of the data."""
        return self.data.ports

    def _s(self, f: RealArray, z0: float) -> ComplexArray:
        data = self.data
        if (data.z0 != z0).any():
            data = renormalise(data, z0)
        s = data.s[:, 0, 0] if data.ports == 1 else data.s
        if same_grid(data.f, f):
            return s
        try:
            return interpolate_smoothly(*distinct_points(data.f, s), f)
        except InputError as error:
            raise CalibrationError(
                f"{label(data, 'its data')} ({describe_grid(data.f)}) does not cover the sweep "
                f"({describe_grid(f)}); sweep within that span, or use another kit"
            ) from error

    def __str__(self) -> str:
        source = f" from {self.data.name}" if self.data.name else ""
        return f"data{source}, {describe_grid(self.data.f)}"


def values_of(standard: Standard, f: RealArray, z0: float) -> ComplexArray:
    """``standard.network`` as a bare array: Γ shaped (points,), or S shaped (points, 2, 2)."""
    return standard._s(f, z0)


def too_coarse_for(standard: DataStandard, f: RealArray) -> BoolArray:
    """Where in ``f`` a standard's data changes too fast between its own points."""
    data = standard.data
    if same_grid(data.f, f):
        return np.zeros(len(f), bool)
    return too_coarse(*distinct_points(data.f, data.s), f)


def check_size(
    what: str, value: object, unit: str, lowest: float, highest: float, smallest: float = 0.0
) -> None:
    """Refuse values that can only come from a wrong unit."""
    if value is None:
        return
    number = real_number(f"the {what}", value)
    shown = f"{number:g} {unit}".strip()
    if not lowest <= number <= highest:
        span = " to ".join(
            format_quantity(end, unit) if unit else f"{end:g}" for end in (lowest, highest)
        )
        raise InputError(f"the {what}, {shown}, is outside {span}; check its unit")
    if 0 < abs(number) < smallest:
        raise InputError(f"the {what}, {shown}, is far too small; check its unit")
