"""The three ways to connect a two-terminal part, and the impedance formula for each."""

import math
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from ...network import Network
from ...network._internal import name_in
from ...network._support.arrays import ComplexArray
from .estimate import Estimate
from .samples import Samples, reflection_of, transmission_of

CONNECTIONS = ("reflection", "series", "shunt")
IN_WORDS = {
    "reflection": "on one port",
    "series": "in series between two ports",
    "shunt": "from a thru to ground",
}
# The largest allowed difference between S11 and the S11 of a single part between two ports.
NOT_ONE_PART = 0.1
_Number = TypeVar("_Number", Estimate, ComplexArray)


@dataclass(frozen=True, eq=False)
class PartConnection:
    """Converts between S and the impedance of the part: Z = (a·S + b)/(c·S + d)."""

    name: str
    samples: Samples
    a: float
    b: float
    c: float
    d: float

    def impedance(self, s: _Number) -> _Number:
        with np.errstate(all="ignore"):
            return (self.a * s + self.b) / (self.c * s + self.d)

    def from_impedance(self, z: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
        """S and dS/dZ."""
        inverse = 1 / (self.a - self.c * z)
        return (self.d * z - self.b) * inverse, (self.a * self.d - self.b * self.c) * inverse**2

    def from_admittance(self, y: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
        """S and dS/dY."""
        inverse = 1 / (self.a * y - self.c)
        return (self.d - self.b * y) * inverse, (self.b * self.c - self.a * self.d) * inverse**2


def connected(
    network: Network, name: str, parameter: str | None, termination: float | None = None
) -> PartConnection:
    """The connection of this name. `termination` replaces the reference impedance of each port."""
    if name == "reflection":
        samples = reflection_of(network, parameter)
        z0 = termination or samples.z0
        return PartConnection(name, samples, z0, z0, -1, 1)
    samples = transmission_of(network, parameter)
    near, far = (termination or float(network.z0[i]) for i in (samples.column, samples.row))
    mean = math.sqrt(near * far)
    if name == "series":
        return PartConnection(name, samples, -(near + far), 2 * mean, 1, 0)
    return PartConnection(name, samples, 0.5 * mean, 0, -(near + far) / (2 * mean), 1)


def departures(network: Network, through: Samples) -> dict[str, float] | None:
    """How much S11 differs from the S11 of a single series part, and of a single shunt part.

    A series part has the same current at both ports, and a shunt part has the same voltage. Returns
    `None` if the reflection was not measured.
    """
    port = through.column
    if not network.measured[port, port]:
        return None
    reflected = Samples(network, name_in(network, port, port)).s
    ratio = math.sqrt(network.z0[through.row] / network.z0[port])
    return {
        "series": float(np.median(np.abs(1 - reflected - through.s / ratio))),
        "shunt": float(np.median(np.abs(1 + reflected - through.s * ratio))),
    }


def fitting_connection(found: dict[str, float] | None, name: str) -> str | None:
    """The other connection, if it fits and `name` does not. `found` comes from `departures`."""
    if found and min(found.values()) <= NOT_ONE_PART < found[name]:
        return min(found, key=found.__getitem__)
    return None
