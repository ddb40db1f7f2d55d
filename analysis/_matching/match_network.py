"""A ladder of coils and capacitors between the source and a device."""

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ...network import Applied, InputError, Network
from ...network._internal import derived, label, require_single_ended, two_by_two
from ...network._support.arrays import ComplexArray, RealArray
from ...network._support.units import format_quantity
from ...network._support.validation import checked_frequencies, whole_number
from .._kind import above

_E12 = (10, 12, 15, 18, 22, 27, 33, 39, 47, 56, 68, 82)
# IEC 60063
_PREFERRED = {"E12": _E12, "E24": (*_E12, 11, 13, 16, 20, 24, 30, 36, 43, 51, 62, 75, 91)}
VALUE_SERIES = ("exact", *_PREFERRED)
# Replaces 0 Hz, where a series capacitor has no finite impedance.
_LOWEST_FREQUENCY = 1e-6


@dataclass(frozen=True)
class MatchPart:
    """One coil or capacitor of a matching network.

    `str()` gives text such as `series L 120 nH`. An invalid field raises `InputError`.

    Attributes:
        place: `"series"` or `"shunt"`.
        kind: `"L"` for a coil, or `"C"` for a capacitor.
        value: in henries or farads.
        q: the Q, which is the same at every frequency, or `None` for a part without loss.
    """

    place: Literal["series", "shunt"]
    kind: Literal["L", "C"]
    value: float
    q: float | None = None

    def __post_init__(self) -> None:
        if self.place not in ("series", "shunt") or self.kind not in ("L", "C"):
            raise InputError(
                f"a part must be a series or shunt L or C, not {self.place!r} and {self.kind!r}"
            )
        above("the value of a part", self.value)
        if self.q is not None:
            above("the Q of a part", self.q)

    @property
    def unit(self) -> str:
        """The unit of `value`: `"H"` or `"F"`."""
        return "H" if self.kind == "L" else "F"

    def rounded(self, series: str) -> "MatchPart":
        """Return this part with the nearest standard value of `series`.

        `series` is `"E12"`, `"E24"`, or `"exact"` for no change. Any other name raises
        `InputError`.
        """
        if series not in VALUE_SERIES:
            raise InputError(f"the values must be {', '.join(VALUE_SERIES)}; not {series!r}")
        if series == "exact":
            return self
        power = math.floor(math.log10(self.value)) - 1
        values = [float(f"{digits}e{power}") for digits in (*_PREFERRED[series], 100)]
        nearest = min(values, key=lambda value: abs(math.log(value / self.value)))
        return dataclasses.replace(self, value=nearest)

    def __str__(self) -> str:
        return f"{self.place} {self.kind} {format_quantity(self.value, self.unit)}"


@dataclass(frozen=True)
class MatchNetwork:
    """A ladder of coils and capacitors between the source and a device.

    Two networks are equal if their parts are equal.

    Attributes:
        parts: one or more parts, in order from the source to the device.
    """

    parts: tuple[MatchPart, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "parts", tuple(self.parts))
        if not self.parts or not all(isinstance(part, MatchPart) for part in self.parts):
            raise InputError("a matching network needs one or more parts, each a MatchPart")

    def rounded(self, series: str) -> "MatchNetwork":
        """Return this network with each part at the nearest standard value of `series`.

        `series` is `"E12"`, `"E24"`, or `"exact"` for no change. Any other name raises
        `InputError`.
        """
        return MatchNetwork(tuple(part.rounded(series) for part in self.parts))

    def two_port(self, f: ArrayLike, z0: float = 50) -> Network:
        """Return the S-parameters of this network, with the source at port 1.

        Args:
            f: the frequencies in hertz.
            z0: the reference impedance of both ports, in ohms.
        """
        f = checked_frequencies(f)
        s11, s21, s22 = scattering(self, f, above("the reference impedance", z0))
        return Network(f, two_by_two(s11, s21, s21, s22), z0, name=str(self))

    def apply(self, trace: Network, port: int = 1) -> Network:
        """Return the trace that would be measured with this network in front of one port.

        A `"matched"` step is added to the history. For port 1, the S11 and S21 of a one-path sweep
        are enough.

        Args:
            trace: the S-parameters of the device.
            port: the port to match, counted from 1.

        Raises:
            InputError: the trace is mixed-mode, or lacks the port or an S-parameter that is needed.
        """
        index, (s11, s21, s22), loop = self._at_port(trace, port)
        into, out_of = trace.s[:, :, index], trace.s[:, index, :]
        s = trace.s + into[:, :, None] * out_of[:, None, :] * (s22 * loop)[:, None, None]
        s[:, index, :] *= s21[:, None]
        s[:, :, index] *= s21[:, None]
        s[:, index, index] += s11
        step = Applied("matched", f"calculated network at port {port}: {self}")
        return derived(trace, s * trace.measured, history=(*trace.history, step))

    def slopes(self, trace: Network, port: int = 1) -> ComplexArray:
        """Return the derivative of each entry of `apply` with respect to that entry of `trace`.

        The array has the same shape as `trace.s`. For the reflection at the matched port, this
        derivative completely describes the effect of a small error. The arguments and errors are
        the same as for `apply`.
        """
        index, (_, s21, _), loop = self._at_port(trace, port)
        slopes = np.ones_like(trace.s)
        slopes[:, index, :] *= (s21 * loop)[:, None]
        slopes[:, :, index] *= (s21 * loop)[:, None]
        return slopes

    def schematic(self) -> str:
        """Return a small circuit diagram as lines of text, to show in a fixed-width font."""
        rows = ["source ─", "", "", ""]
        for part in self.parts:
            name = f"[{part.kind} {format_quantity(part.value, part.unit)}]"
            width = len(name) + 2
            if part.place == "series":
                column = [name.center(width, "─"), "", "", ""]
            else:
                column = ["┬".center(width, "─"), *(x.center(width) for x in ("│", name, "┴"))]
            rows = [row.ljust(len(rows[0])) + new for row, new in zip(rows, column, strict=True)]
        rows[0] += "─ device"
        return "\n".join(row.rstrip() for row in rows).rstrip()

    def to_dict(self) -> dict[str, Any]:
        """Return a dictionary for JSON.

        Its key `parts` lists the `place`, `kind`, `value` and `q` of each part.
        """
        return {"parts": [dataclasses.asdict(part) for part in self.parts]}

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> "MatchNetwork":
        """Make a network from the result of `to_dict`. Invalid data raises `InputError`."""
        try:
            return cls(tuple(MatchPart(**part) for part in stored["parts"]))
        except (KeyError, TypeError) as error:
            raise InputError(
                "a matching network must have parts, each with a place, a kind and a value"
            ) from error

    def __str__(self) -> str:
        return ", ".join(map(str, self.parts))

    def _at_port(
        self, trace: Network, port: int
    ) -> tuple[int, tuple[ComplexArray, ComplexArray, ComplexArray], ComplexArray]:
        """The port's index, this network's S-parameters, and the multiple-reflection factor."""
        require_single_ended(trace, "a matching network")
        index, measured = whole_number("the port", port) - 1, trace.measured
        if index >= trace.ports:
            raise InputError(f"{label(trace)} has no port {port}")
        if (measured & ~np.outer(measured[:, index], measured[index])).any():
            raise InputError(
                f"a matching network at port {port} needs S-parameters that {label(trace)} lacks; "
                f"it holds {', '.join(trace.parameters)}"
            )
        own = scattering(self, trace.f, float(trace.z0[index]))
        echo = 1 - own[2] * trace.s[:, index, index]
        return index, own, np.asarray(1 / np.where(echo == 0, 1e-15, echo), complex)


def immittance(part: MatchPart, f: RealArray | float) -> ComplexArray:
    """The impedance of a part in series, or the admittance of one in shunt."""
    omega = 2 * np.pi * np.maximum(f, _LOWEST_FREQUENCY)
    own = omega * part.value * (1j + (1 / part.q if part.q else 0))
    return np.asarray(own if (part.kind == "L") == (part.place == "series") else 1 / own, complex)


def scattering(
    network: MatchNetwork, f: RealArray, z0: float
) -> tuple[ComplexArray, ComplexArray, ComplexArray]:
    """S11, S21 and S22, calculated from the ABCD matrix."""
    a, b, c, d = (np.full(np.shape(f), start, complex) for start in (1, 0, 0, 1))
    for part in network.parts:
        if part.place == "series":
            z = immittance(part, f) / z0
            b, d = b + a * z, d + c * z
        else:
            y = immittance(part, f) * z0
            a, c = a + b * y, c + d * y
    total = a + b + c + d
    s11, s21, s22 = np.array([a + b - c - d, np.full_like(a, 2), b + d - a - c], complex) / total
    return s11, s21, s22
