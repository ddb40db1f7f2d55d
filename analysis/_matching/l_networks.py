"""Finds every two-part network that transforms an impedance to the reference impedance."""

import itertools
from typing import Literal, NamedTuple

import numpy as np

from ...network._support.arrays import ComplexArray
from .._fitting.estimate import Estimate
from .match_network import MatchNetwork, MatchPart, immittance

# A part that changes the normalised impedance or admittance by less than this is left out.
_NEGLIGIBLE = 1e-6
_KINDS: tuple[Literal["L", "C"], ...] = ("L", "C")


class Design(NamedTuple):
    """A network, with each part's value as an `Estimate` that depends on the trace."""

    network: MatchNetwork
    values: tuple[Estimate, ...]


def l_networks(
    z: Estimate, z0: float, frequency: float, q: dict[str, float | None]
) -> list[Design]:
    """Every L network, with the low-pass networks first.

    `q` gives the Q of each kind of part. The values take that loss into account.

    With w the normalised impedance, a series part u next to the device and a shunt part v at the
    source match if 1/(w + u) + v = 1. The same holds for the admittance, with the places swapped.
    """
    designs: dict[tuple[str, ...], Design] = {}
    layouts: tuple[tuple[Estimate, Literal["series", "shunt"], Literal["series", "shunt"]], ...]
    layouts = ((z / z0, "series", "shunt"), (z0 / z, "shunt", "series"))
    for w, near, far in layouts:
        for near_kind, far_kind in itertools.product(_KINDS, _KINDS):
            units = [
                MatchPart(far, far_kind, 1.0, q[far_kind]),
                MatchPart(near, near_kind, 1.0, q[near_kind]),
            ]
            # What 1 H or 1 F adds to the normalised impedance or admittance.
            steps = [complex(immittance(unit, frequency)) * _scale(unit, z0) for unit in units]
            for sizes in _solutions(w, *(step / abs(step) for step in steps)):
                kept = [
                    (unit, size / abs(step) if _is_low_pass_part(unit) else abs(step) / size)
                    for unit, step, size in zip(units, steps, sizes, strict=True)
                    if float(size) > _NEGLIGIBLE
                ]
                if kept:
                    parts = [MatchPart(u.place, u.kind, float(value), u.q) for u, value in kept]
                    design = Design(MatchNetwork(tuple(parts)), tuple(value for _, value in kept))
                    designs.setdefault(tuple(map(str, parts)), design)
    return sorted(designs.values(), key=_order)


def smith_paths(
    network: MatchNetwork, gamma: complex, z0: float, frequency: float
) -> list[tuple[MatchPart, ComplexArray]]:
    """The arc along which each part moves the reflection, from the device to the source."""
    paths = []
    for part in reversed(network.parts):
        sign = 1 if part.place == "series" else -1
        start = (1 + sign * gamma) / (1 - sign * gamma)
        step = complex(immittance(part, frequency)) * _scale(part, z0)
        # Equal steps of this angle are equal steps along the arc.
        radius = start.real + 1
        angles = np.arctan(np.array([start.imag, (start + step).imag]) / radius)
        share = (radius * np.tan(np.linspace(angles[0], angles[1], 48)) - start.imag) / step.imag
        w = start + share * step
        arc = sign * (w - 1) / (w + 1)
        paths.append((part, arc))
        gamma = complex(arc[-1])
    return paths


def _solutions(w: Estimate, far: complex, near: complex) -> list[tuple[Estimate, Estimate]]:
    """The sizes x, y ≥ 0 for which w + y·near = 1/(1 − x·far); `far` and `near` have size 1.

    y is real, so Im[(1/(1 − x·far) − w)/near] = 0, which is a quadratic in x.
    """
    k = (w / near).imag
    half_b = (k * far.real) + (-far.conjugate() / near).imag / 2
    c = k - (1 / near).imag
    discriminant = half_b * half_b - k * c
    if float(discriminant) < -1e-12 or not float(k):
        return []
    root = discriminant.sqrt().real if float(discriminant) > 0 else Estimate(0)
    sizes = [(half_b + root) / k, (half_b - root) / k]
    found = [(x, ((1 / (1 - x * far) - w) / near).real) for x in sizes]
    return [(x, y) for x, y in found if min(float(x), float(y)) > -_NEGLIGIBLE]


def _scale(part: MatchPart, z0: float) -> float:
    return 1 / z0 if part.place == "series" else z0


def _is_low_pass_part(part: MatchPart) -> bool:
    """Whether a larger value has a larger effect, as in a low-pass network."""
    return (part.kind == "L") == (part.place == "series")


def _order(design: Design) -> tuple[int, int, str, str]:
    parts = design.network.parts
    return (
        len(parts),
        sum(not _is_low_pass_part(part) for part in parts),
        parts[0].place,
        parts[0].kind,
    )
