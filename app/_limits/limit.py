"""One limit line: its quantity, frequency range and bounds."""

import contextlib
import re
import warnings
from dataclasses import KW_ONLY, dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...network import (
    InputError,
    Network,
    VnaBenchWarning,
    decibels,
    format_frequency,
    group_delay,
    parse_frequency,
    phase,
    vswr,
)
from ...network._internal import parsed_name
from ...network._support.arrays import RealArray
from ...network._support.size_limits import LARGEST_NUMBER
from ...network._support.units import format_quantity, parse_quantity
from ...network._support.validation import real_number

Bound = float | tuple[float, float]
TypedBound = float | str | tuple[float | str, float | str] | list[float | str]

# Each quantity and its unit.
QUANTITIES = {
    "dB": "dB",
    "return loss": "dB",
    "insertion loss": "dB",
    "magnitude": "",
    "VSWR": "",
    "phase": "°",
    "group delay": "s",
}
LOSSES = ("return loss", "insertion loss")

_TYPED_UNITS = {"dB": r"db", "°": r"°|deg(?:rees?)?", "": r":\s*1"}
_LONGEST_DELAY = 0.01
_LARGEST_VALUE = 1e9


@dataclass(frozen=True, init=False)
class Limit:
    """A limit line for one quantity of one S-parameter, such as the VSWR of S11.

        Limit("S11", "VSWR", "430M", "440M", max=1.5)

    Args:
        parameter: The S-parameter, such as `"S21"`.
        quantity: `"dB"`, `"return loss"`, `"insertion loss"`, `"magnitude"`, `"VSWR"`, `"phase"` or
            `"group delay"`.
        start: The lowest frequency, in hertz or as text such as `"433.92M"`; by default the start
            of the sweep.
        stop: The highest frequency; by default the stop of the sweep.
        min: The lowest allowed value. Give two values for a straight line from `start` to `stop`.
            Phase is in degrees. Group delay is in seconds, or text such as `"2.5 ns"`.
        max: The highest allowed value, in the same form. Give `min`, `max` or both.
        name: A name to show in reports.

    Raises:
        InputError: A value is not valid, or the quantity does not apply to the parameter.
    """

    parameter: str
    quantity: str
    start: float | None
    stop: float | None
    _: KW_ONLY
    min: Bound | None
    max: Bound | None
    name: str

    def __init__(
        self,
        parameter: str,
        quantity: str,
        start: float | str | None = None,
        stop: float | str | None = None,
        *,
        min: TypedBound | None = None,
        max: TypedBound | None = None,
        name: str = "",
    ) -> None:
        quantity = _quantity(quantity)
        vars(self).update(
            parameter=str(parsed_name(str(parameter))),
            quantity=quantity,
            start=_frequency("start", start),
            stop=_frequency("stop", stop),
            min=_bound("min", min, quantity),
            max=_bound("max", max, quantity),
            name=str(name),
        )
        self._check_range()
        self._check_bounds()
        self._check_parameter()

    @property
    def unit(self) -> str:
        """The unit of `min`, `max` and the margin. It is empty for magnitude and VSWR."""
        return QUANTITIES[self.quantity]

    def bounds(self, f: ArrayLike) -> tuple[RealArray, RealArray]:
        """Return the lower and the upper limit line at the frequencies `f`, in hertz.

        The frequencies must be within the limit's range. A missing `min` gives −∞, and a missing
        `max` gives +∞.
        """
        f = np.asarray(f, dtype=float)
        return self._line(self.min, -np.inf, f), self._line(self.max, np.inf, f)

    def values(self, network: Network) -> RealArray:
        """Return the limit's quantity at each frequency of a network, in the limit's unit.

        Raises:
            InputError: The parameter was not measured, or the quantity cannot be calculated.
        """
        s = network.parameter(self.parameter)
        if self.quantity == "group delay":
            return group_delay(network.f, s)
        if self.quantity in LOSSES:
            return -decibels(s)
        return {"dB": decibels, "magnitude": np.abs, "VSWR": vswr, "phase": phase}[self.quantity](s)

    def __str__(self) -> str:
        bounds = " and ".join(
            f"{sign} {' to '.join(format_value(end, self.unit) for end in np.atleast_1d(bound))}"
            for sign, bound in (("≥", self.min), ("≤", self.max))
            if bound is not None
        )
        ends = (("from", self.start), ("to", self.stop))
        ends = (("at", self.start),) if self.start == self.stop else ends
        span = [f"{word} {format_frequency(end)}" for word, end in ends if end is not None]
        quantity = [] if self.quantity == "dB" else [self.quantity]
        text = " ".join([self.parameter, *quantity, bounds, *span])
        return f"{self.name}: {text}" if self.name else text

    def _line(self, bound: Bound | None, absent: float, f: RealArray) -> RealArray:
        if isinstance(bound, tuple):
            return np.interp(f, np.array([self.start, self.stop]), bound)
        return np.full(f.shape, absent if bound is None else bound)

    def _check_range(self) -> None:
        sloped = isinstance(self.min, tuple) or isinstance(self.max, tuple)
        if self.start is not None and self.stop is not None and self.start > self.stop:
            raise InputError(
                f"start ({format_frequency(self.start)}) is above stop "
                f"({format_frequency(self.stop)}); check the unit of each"
            )
        if sloped and (self.start is None or self.stop is None or self.start == self.stop):
            raise InputError("a sloped limit needs a start and a higher stop")

    def _check_bounds(self) -> None:
        if self.min is None and self.max is None:
            raise InputError("a limit needs min, max or both")
        lower, upper = self.bounds([self.start or 0, self.stop or 0])
        if (lower > upper).any():
            raise InputError("min is above max, so nothing could pass")
        if self.quantity == "phase" and (upper - lower >= 360).any():
            raise InputError(
                "phase repeats every 360°, so it needs a min and a max less than 360° apart"
            )

    def _check_parameter(self) -> None:
        reflection = parsed_name(self.parameter).is_reflection
        if self.quantity in ("VSWR", "return loss") and not reflection:
            raise InputError(f"{self.parameter} is a transmission and has no {self.quantity}")
        if self.quantity == "insertion loss" and reflection:
            raise InputError(f"{self.parameter} is a reflection and has no insertion loss")
        # A wrong sign makes a limit that every passive device meets.
        if self.quantity == "dB" and reflection and self.min is None:
            always_met = np.min(self.max or 0) > 0
        else:
            always_met = self.quantity in LOSSES and self.max is None and np.max(self.min or 0) < 0
        if always_met:
            warnings.warn(
                f"any passive device meets the limit {self}; check its sign: a loss of 20 dB is "
                "-20 as dB, and 20 as return loss or insertion loss",
                VnaBenchWarning,
                stacklevel=3,
            )


def format_value(value: float, unit: str, digits: int = 4) -> str:
    if unit in ("s", "Hz", "Ω", "H", "F", "m") or np.isinf(value):
        return format_quantity(value, unit, digits)
    return f"{value:.{digits}g}{'' if unit in ('', '°') else ' '}{unit}"


def _quantity(name: object) -> str:
    for quantity in QUANTITIES:
        if re.sub(r"[\s_-]", "", str(name)).lower() == quantity.replace(" ", "").lower():
            return quantity
    raise InputError(f"the quantity {name!r} is unknown; use {', '.join(QUANTITIES)}")


def _frequency(what: str, value: float | str | None) -> float | None:
    if value is None:
        return None
    with contextlib.suppress(TypeError, ValueError, OverflowError):
        # People write a number such as 1e99 for a limit with no end.
        if LARGEST_NUMBER <= float(value) < np.inf:
            return LARGEST_NUMBER / 10
    hertz = parse_frequency(value) if isinstance(value, str) else real_number(what, value)
    if hertz < 0:
        raise InputError(f"{what} is negative; a frequency must be 0 Hz or more")
    return hertz


def _bound(what: str, bound: TypedBound | None, quantity: str) -> Bound | None:
    if not isinstance(bound, tuple | list):
        return None if bound is None else _value(what, bound, quantity)
    if len(bound) != 2:
        raise InputError(f"{what} must be one value, or two for a slope from start to stop")
    return _value(what, bound[0], quantity), _value(what, bound[1], quantity)


def _value(what: str, value: float | str, quantity: str) -> float:
    unit = QUANTITIES[quantity]
    if isinstance(value, str) and unit == "s":
        value = parse_quantity(value, unit)
    elif isinstance(value, str):
        value = parse_quantity(re.sub(rf"(?i)(?:{_TYPED_UNITS[unit]})\s*$", "", value))
    number = real_number(what, value)
    if unit == "s" and abs(number) > _LONGEST_DELAY:
        raise InputError(f'{what} would be {number:g} seconds; give its unit, as in "2.5 ns"')
    least = {"VSWR": 1, "magnitude": 0}.get(quantity, -_LARGEST_VALUE)
    if not least <= number <= _LARGEST_VALUE:
        raise InputError(f"{what} is {number:g}, which is impossible for {quantity}")
    return number
