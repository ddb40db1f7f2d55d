"""Bilinear maps, in which LRM and LRRM are solved.

A port maps a reflection to its reading. A thru maps a reflection Γ at its port 2 to the one that
would send the same waves at its port 1:

    h(Γ) = S11 + S12·S21 / (Γ − S22)

The raw sweep of the thru does the same for readings. So a standard Γ on port 2 is equivalent to a
standard h(Γ) on port 1, for any length, loss and mismatch of the thru.
"""

from dataclasses import dataclass

import numpy as np

from ....network._support.arrays import ComplexArray
from ..._correction.error_model import ErrorModel, ErrorNetwork
from ..base import Inputs
from .eight_term import as_twelve_terms, unterminated

Entry = ComplexArray | float


@dataclass(frozen=True, eq=False)
class Bilinear:
    """x → (a·x + b) / (c·x + d), at each frequency. ``@`` applies the right one first."""

    a: Entry
    b: Entry
    c: Entry
    d: Entry

    @classmethod
    def across(cls, s: ComplexArray) -> "Bilinear":
        """h of a two-port."""
        s11, s22 = s[:, 0, 0].copy(), s[:, 1, 1]
        return cls(s11, s[:, 0, 1] * s[:, 1, 0] - s11 * s22, 1.0, -s22)

    def __call__(self, x: ComplexArray) -> ComplexArray:
        above, below = self.fraction(x)
        return above / below

    def __matmul__(self, first: "Bilinear") -> "Bilinear":
        return Bilinear(
            self.a * first.a + self.b * first.c,
            self.a * first.b + self.b * first.d,
            self.c * first.a + self.d * first.c,
            self.c * first.b + self.d * first.d,
        )

    def fraction(self, x: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
        """The numerator and denominator separately, because h of a perfect load can be infinite."""
        return self.a * x + self.b, self.c * x + self.d

    @property
    def inverse(self) -> "Bilinear":
        return Bilinear(self.d, -self.b, -self.c, self.a)

    @property
    def determinant(self) -> Entry:
        return self.a * self.d - self.b * self.c


@dataclass(frozen=True, eq=False)
class KnownThru:
    """The kit's thru and its sweep, and h of each."""

    inputs: Inputs
    raw: ComplexArray
    defined: Bilinear
    measured: Bilinear

    @classmethod
    def of(cls, inputs: Inputs) -> "KnownThru":
        raw = unterminated(inputs, "thru")
        return cls(inputs, raw, Bilinear.across(inputs.known["thru"]), Bilinear.across(raw))

    def model(self, first_port: Bilinear) -> ErrorModel:
        """All the terms, from the first port's map of reflections to readings."""
        first = _error_network(first_port)
        second = _error_network(self.measured.inverse @ first_port @ self.defined)
        s, near, far = self.inputs.known["thru"], first.source_match, second.source_match
        echoes = (1 - near * s[:, 0, 0]) * (1 - far * s[:, 1, 1])
        echoes -= near * far * s[:, 0, 1] * s[:, 1, 0]
        return as_twelve_terms(self.inputs, first, second, self.raw[:, 1, 0] * echoes / s[:, 1, 0])


def _error_network(port: Bilinear) -> ErrorNetwork:
    scale = 1 / port.d
    terms = (port.b * scale, -port.c * scale, port.determinant * scale * scale)
    return ErrorNetwork(*(np.asarray(term, complex) for term in terms))
