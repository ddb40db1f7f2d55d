"""The options of a calibration method, other than the kit."""

import math
import numbers
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from ...network import InputError
from ...network._support.arrays import ComplexArray, RealArray
from .thru_plan import Thrus, checked_thrus

_MOST_DEVICES = 20


@dataclass(frozen=True, kw_only=True)
class Options:
    """The keyword options of ``solve``, checked. ``ports`` is empty until it is known."""

    ports: tuple[int, ...] = ()
    reflect: Literal["short", "open"] = "short"
    reflect_delay: float | None = None
    thru_delay: float | None = None
    line_lengths: tuple[float, ...] = ()
    permittivity: float | None = None
    line_impedance: float | None = None
    line_capacitance: float | None = None
    length_uncertainty: float | None = None
    reflect_uncertainty: float | None = None
    reciprocal_devices: int = 0
    thrus: Thrus | None = None

    def __post_init__(self) -> None:
        ports = tuple(self.ports)
        whole = all(isinstance(port, numbers.Integral) and port >= 1 for port in ports)
        # In any other order, "port 2" would mean different ports in a kit, a file and the
        # instrument.
        if not whole or list(ports) != sorted(set(ports)):
            raise InputError(
                f"ports must be whole numbers from 1 up, in rising order, not {self.ports!r}"
            )
        object.__setattr__(self, "ports", tuple(int(port) for port in ports))
        if self.thrus is not None:
            object.__setattr__(self, "thrus", checked_thrus(self.thrus, self.ports))
        if self.reflect not in ("short", "open"):
            raise InputError(f"reflect must be 'short' or 'open', not {self.reflect!r}")
        self._store("reflect_delay", -1e-7, 1e-7, "s")
        self._store("thru_delay", 0, 1e-5, "s")
        self._store("permittivity", 0.05, 1e4, "")
        lengths = tuple(_within("a line's length", x, -10, 10, "m") for x in self.line_lengths)
        if 0 in lengths:
            raise InputError(
                "a line's length is how much longer it is than the thru, so it cannot be 0"
            )
        object.__setattr__(self, "line_lengths", lengths)
        self._store("line_impedance", 1, 1000, "Ω")
        self._store("line_capacitance", 1e-12, 1e-8, "F/m")
        self._store("length_uncertainty", 0, 0.01, "m")
        self._store("reflect_uncertainty", 0, 0.5, "")
        if self.line_impedance is not None and self.line_capacitance is not None:
            raise InputError("give the line's impedance or its capacitance, not both")
        for name in ("line_capacitance", "length_uncertainty"):
            if getattr(self, name) and not lengths:
                raise InputError(f"the {name.replace('_', ' ')} needs the line lengths too")
        count = self.reciprocal_devices
        if not isinstance(count, numbers.Integral) or not 0 <= count <= _MOST_DEVICES:
            raise InputError(f"there can be 0 to {_MOST_DEVICES} reciprocal devices, not {count!r}")
        object.__setattr__(self, "reciprocal_devices", int(count))

    @property
    def knows_line_impedance(self) -> bool:
        return self.line_impedance is not None or self.line_capacitance is not None

    @property
    def given(self) -> dict[str, Any]:
        """The options that differ from their defaults, except for the ports."""
        usual = vars(Options(ports=self.ports))
        return {name: value for name, value in vars(self).items() if value != usual[name]}

    def reflect_estimate(self, f: RealArray) -> ComplexArray:
        """The approximate Γ of the unknown reflect."""
        sign = -1 if self.reflect == "short" else 1
        return sign * np.exp(-4j * np.pi * f * (self.reflect_delay or 0))

    def _store(self, name: str, lowest: float, highest: float, unit: str) -> None:
        if (value := getattr(self, name)) is not None:
            what = f"the {name.replace('_', ' ')}"
            object.__setattr__(self, name, _within(what, value, lowest, highest, unit))


def _within(what: str, value: object, lowest: float, highest: float, unit: str) -> float:
    number = float(value) if isinstance(value, numbers.Real) else math.nan
    if not lowest <= number <= highest:
        raise InputError(f"{what} must be from {lowest:g} to {highest:g} {unit}, not {value!r}")
    return number
