"""The error terms, and their removal from a raw sweep.

Every method produces the same model of N ports: three terms for each port, and three for each path
from one port to another. For two ports these are the usual twelve terms. A method fills in the
terms that it determines. Methods with one error box per port are converted exactly.
"""

import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from ...network._internal import interpolate_smoothly
from ...network._support.arrays import BoolArray, ComplexArray, RealArray, frozen, stretches

PORT_TERMS = ("directivity", "source_match", "reflection_tracking")
PATH_TERMS = ("load_match", "transmission_tracking", "isolation")

_WHOLE = slice(None)
_ALL_FOUR = frozen(np.ones((2, 2), bool))


@dataclass(frozen=True, eq=False)
class ErrorNetwork:
    """The three-term error model of one port.

    It is the unknown two-port between an ideal analyzer and the device. A device with the
    reflection coefficient Γ gives the raw reading

        m = r + tt′·Γ / (1 − r′·Γ)

    Each term is a complex array shaped `(points,)`.

    Attributes:
        directivity: r, the reflection towards the analyzer (e00, EDF).
        source_match: r′, the reflection towards the device (e11, ESF).
        tracking: tt′, the product of the transmissions in both directions (e10·e01, ERF).
    """

    directivity: ComplexArray
    source_match: ComplexArray
    tracking: ComplexArray

    def correct(self, raw: ComplexArray) -> ComplexArray:
        """Return the device's Γ for the raw readings m, shaped `(points,)`.

        Γ = (m − r) / (tt′ + r′·(m − r))
        """
        reflected = raw - self.directivity
        denominator = self.source_match * reflected
        denominator += self.tracking
        reflected /= denominator
        return reflected

    def distort(self, gamma: ComplexArray) -> ComplexArray:
        """Return the raw readings for a device with this Γ. This is the inverse of `correct`."""
        return self.directivity + self.tracking * gamma / (1 - self.source_match * gamma)


@dataclass(frozen=True, eq=False, kw_only=True)
class Drive:
    """The terms with one port driving, and one other receiving.

    A term that the method does not determine is `None`.
    """

    directivity: ComplexArray | None = None
    source_match: ComplexArray | None = None
    reflection_tracking: ComplexArray | None = None
    load_match: ComplexArray | None = None
    transmission_tracking: ComplexArray | None = None
    isolation: ComplexArray | None = None

    @classmethod
    def of(cls, port: ErrorNetwork, **further: ComplexArray | None) -> "Drive":
        return cls(
            directivity=port.directivity,
            source_match=port.source_match,
            reflection_tracking=port.tracking,
            **further,
        )

    @cached_property
    def terms(self) -> Mapping[str, ComplexArray]:
        found = {name: getattr(self, name) for name in self.__dataclass_fields__}
        return {name: term for name, term in found.items() if term is not None}

    @cached_property
    def error_network(self) -> ErrorNetwork | None:
        if self.directivity is None or self.source_match is None:
            return None
        if self.reflection_tracking is None:
            return None
        return ErrorNetwork(self.directivity, self.source_match, self.reflection_tracking)

    def reflection(self, measured: ComplexArray) -> ComplexArray | None:
        """Γ at the driving port, with whatever the other port reflects still in it."""
        if self.error_network is not None:
            return self.error_network.correct(measured)
        return None if self.reflection_tracking is None else self.scaled_reflection(measured)

    def scaled_reflection(self, measured: ComplexArray, part: slice = _WHOLE) -> ComplexArray:
        return _scaled(measured, self.directivity, self.reflection_gain, part)

    def scaled_transmission(self, measured: ComplexArray, part: slice = _WHOLE) -> ComplexArray:
        return _scaled(measured, self.isolation, self.transmission_gain, part)

    def waves(
        self, reflected: ComplexArray, passed: ComplexArray, part: slice
    ) -> tuple[ComplexArray, ComplexArray, ComplexArray, ComplexArray]:
        """On a part of a sweep: b at the driving port and at the other, and then a at each."""
        near, far = self.scaled_reflection(reflected, part), self.scaled_transmission(passed, part)
        terms = self.terms
        entering = near * terms["source_match"][part]
        entering += 1
        return near, far, entering, far * terms["load_match"][part]

    @cached_property
    def reflection_gain(self) -> ComplexArray:
        return 1 / self.terms["reflection_tracking"]

    @cached_property
    def transmission_gain(self) -> ComplexArray:
        return 1 / self.terms["transmission_tracking"]


class Corrected(NamedTuple):
    """S, the entries of it that hold data, and whether every systematic error is out of them."""

    s: ComplexArray
    measured: BoolArray
    complete: bool


class ErrorModel:
    """The terms of N ports, which are counted from 0 here. Immutable.

    It takes one drive for each of ``paths(N)``. For two ports those are the forward one and the
    reverse one, which may be left out. The drives from one port share that port's three terms.
    """

    def __init__(self, *drives: Drive) -> None:
        drives = drives if len(drives) > 1 else (*drives, Drive())
        self._count = math.isqrt(len(drives)) + 1
        self._drives = dict(zip(paths(self._count), drives, strict=True))

    @classmethod
    def from_terms(cls, terms: Mapping[str, ComplexArray]) -> "ErrorModel":
        """The reverse of ``terms``. Beyond two ports, every port has a directivity."""
        count = max(sum(name.endswith("directivity") for name in terms), 2)

        def drive(near: int, far: int) -> Drive:
            names = _term_names(count, near, far)
            return Drive(**{term: terms.get(name) for term, name in names.items()})

        return cls(*itertools.starmap(drive, paths(count)))

    @property
    def terms(self) -> dict[str, ComplexArray]:
        """Every term by its public name.

        Up to two ports: ``forward_directivity``, ``reverse_load_match`` and so on. With more:
        ``port3_directivity``, and ``port1_to_port3_load_match`` for port 3 while port 1 drives.
        """
        return {
            _term_names(self._count, *path)[term]: values
            for path, drive in self._drives.items()
            for term, values in drive.terms.items()
        }

    def term_names(self, indices: Sequence[int]) -> tuple[str, ...]:
        """The names of the terms that correct a device on these ports."""
        names: dict[str, None] = {}
        for (near, far), drive in self._drives.items():
            for term, name in _term_names(self._count, near, far).items():
                if (
                    near in indices
                    and term in drive.terms
                    and (far in indices or term in PORT_TERMS)
                ):
                    names[name] = None
        return tuple(names)

    @cached_property
    def ports(self) -> int:
        joined = self.drive(0).transmission_tracking is not None or self.drive(1).terms
        return self._count if joined else 1

    @property
    def is_complete(self) -> bool:
        """Whether every port and every path has its terms; the isolation may be left out."""
        needed = {*PORT_TERMS, *PATH_TERMS} - {"isolation"}
        return all(needed <= drive.terms.keys() for drive in self._drives.values())

    def drive(self, near: int, far: int | None = None) -> Drive:
        """The terms from one port to another; by default to the first of the others."""
        return self._drives[near, int(near == 0) if far is None else far]

    def drive_names(self, near: int, far: int | None = None) -> Mapping[str, str]:
        """The public name of each of that drive's terms."""
        return _term_names(self._count, near, int(near == 0) if far is None else far)

    def among(self, indices: Sequence[int]) -> "ErrorModel":
        """The model of two or more of the ports, for a device that is joined to no other."""
        if tuple(indices) == tuple(range(self._count)):
            return self
        return ErrorModel(*(self._drives[path] for path in itertools.permutations(indices, 2)))

    def mapped(self, change: Callable[[ComplexArray], ComplexArray]) -> "ErrorModel":
        return ErrorModel.from_terms({name: change(term) for name, term in self.terms.items()})

    def interpolated(
        self, f: RealArray, onto: RealArray, band_edges: tuple[float, ...]
    ) -> "ErrorModel":
        """Interpolate the terms from the rising grid `f` onto frequencies within its span."""
        terms = self.terms
        columns = np.stack(list(terms.values()), -1)
        moved = interpolate_smoothly(f, columns, onto, band_edges=band_edges)
        return ErrorModel.from_terms(dict(zip(terms, moved.T.copy(), strict=True)))

    def correct_port(self, index: int, measured: ComplexArray) -> Corrected:
        """A one-port device on one port, from its raw reflection shaped (points,)."""
        drive = self.drive(index)
        reflection = drive.reflection(measured)
        found = np.array([[reflection is not None]])
        s = np.zeros_like(measured) if reflection is None else reflection
        return Corrected(s.reshape(-1, 1, 1), found, drive.error_network is not None)

    def correct_reversed(self, forward: ComplexArray, reverse: ComplexArray) -> Corrected:
        """A two-port from S11 and S21 of two raw sweeps, the device turned round in between."""
        raw = (forward[:, 0, 0], forward[:, 1, 0], reverse[:, 1, 0], reverse[:, 0, 0])
        return Corrected(_twelve_terms(self.drive(0), self.drive(0), *raw), _ALL_FOUR, True)

    def correct(self, raw: ComplexArray, measured: BoolArray) -> Corrected:
        """Correct as much as the terms and the `measured` entries of `raw` allow."""
        if self.drive(1).load_match is not None and measured.all():
            if self._count > 2:
                return Corrected(self._all_terms(raw), np.ones_like(measured), True)
            entries = (raw[:, 0, 0], raw[:, 1, 0], raw[:, 0, 1], raw[:, 1, 1])
            return Corrected(_twelve_terms(self.drive(0), self.drive(1), *entries), _ALL_FOUR, True)
        s, found = np.zeros_like(raw), np.zeros_like(measured)
        for (near, far), drive in self._drives.items():
            reflection = drive.reflection(raw[:, near, near]) if measured[near, near] else None
            if reflection is not None:
                s[:, near, near], found[near, near] = reflection, True
            if drive.transmission_tracking is not None and measured[far, near]:
                s[:, far, near] = drive.scaled_transmission(raw[:, far, near])
                found[far, near] = True
                if reflection is not None and drive.source_match is not None:
                    # Enhanced response: remove the source mismatch. The load mismatch remains.
                    s[:, far, near] *= 1 - drive.source_match * reflection
        return Corrected(s, found, False)

    def _all_terms(self, raw: ComplexArray) -> ComplexArray:
        """S = B·A⁻¹, where column k holds the waves that leave (B) and enter (A) while k drives.

        B is each reading minus its directivity or isolation, divided by its tracking. A is B times
        each port's match, plus 1 at the driving port. Column operations that turn A into the unit
        matrix turn B into S. Each pivot is 1/(1 − match·Γ) of a port, so no pivoting is needed.
        """
        count, s = self._count, np.empty(raw.shape, complex)
        for part in stretches(len(s), count):
            # Indexed by the driving port, then by the row of A and of B below it.
            waves = np.empty((count, 2 * count, part.stop - part.start), complex)
            for near, far in itertools.product(range(count), repeat=2):
                reading = raw[:, far, near]
                if far == near:
                    drive, match = self.drive(near), "source_match"
                    leaving = drive.scaled_reflection(reading, part)
                else:
                    drive, match = self.drive(near, far), "load_match"
                    leaving = drive.scaled_transmission(reading, part)
                waves[near, count + far] = leaving
                np.multiply(leaving, drive.terms[match][part], out=waves[near, far])
            for port in range(count):
                waves[port, port] += 1
            for port in range(count):
                column = waves[port, port + 1 :]
                column *= 1 / waves[port, port]
                for other in (each for each in range(count) if each != port):
                    waves[other, port + 1 :] -= column * waves[other, port]
            s[part] = waves[:, count:].T
        return s


def paths(count: int) -> list[tuple[int, int]]:
    """Every driving port with every other port, in the order of a model's drives."""
    return [(near, far) for near in range(count) for far in range(count) if far != near]


@cache
def _term_names(count: int, near: int, far: int) -> Mapping[str, str]:
    port = path = ("forward", "reverse")[near] if count == 2 else f"port{near + 1}"
    if count > 2:
        path = f"{port}_to_port{far + 1}"
    return {term: f"{port}_{term}" for term in PORT_TERMS} | {
        term: f"{path}_{term}" for term in PATH_TERMS
    }


def _scaled(
    measured: ComplexArray, offset: ComplexArray | None, gain: ComplexArray, part: slice
) -> ComplexArray:
    if offset is None:
        return measured[part] * gain[part]
    scaled = measured[part] - offset[part]
    scaled *= gain[part]
    return scaled


def _twelve_terms(
    forward: Drive,
    reverse: Drive,
    m11: ComplexArray,
    m21: ComplexArray,
    m12: ComplexArray,
    m22: ComplexArray,
) -> ComplexArray:
    """S = B·A⁻¹ for two ports, in closed form.

    With n for the readings minus directivity or isolation, divided by their tracking:

        B = [[n11, n12], [n21, n22]]
        A = [[1 + n11·source match, n12·load match′], [n21·load match, 1 + n22·source match′]]
    """
    s = np.empty((len(m11), 2, 2), complex)
    for part in stretches(len(s)):
        b11, b21, a11, a21 = forward.waves(m11, m21, part)
        b22, b12, a22, a12 = reverse.waves(m22, m12, part)
        scale = a11 * a22
        scale -= a12 * a21
        np.reciprocal(scale, out=scale)
        for entry in (a11, a12, a21, a22):
            entry *= scale
        np.subtract(b11 * a22, b12 * a21, out=s[part, 0, 0])
        np.subtract(b12 * a11, b11 * a12, out=s[part, 0, 1])
        np.subtract(b21 * a22, b22 * a21, out=s[part, 1, 0])
        np.subtract(b22 * a11, b21 * a12, out=s[part, 1, 1])
    return s
