"""The 2x-thru method of IEEE 370: both halves of a fixture, from one measurement of the pair.

The thru has the delay τ, so an echo from its middle returns at τ. Everything is referred to the
line's impedance there, so that the cut reflects nothing. The echoes in S11 before τ are then the
left half's A11, and those in S22 the right half's B22. Both halves are assumed to have the same
transmission:

    B11 = (S11 − A11)/T        A22 = (S22 − B22)/T        A21² = B21² = T·(1 − A22·B11)

with T = √(S21·S12). This is the variant without impedance correction.
"""

import warnings
from dataclasses import dataclass

import numpy as np

from .._algebra.elements import step_matrices
from .._algebra.interconnect import star_product
from .._algebra.matrices import two_by_two
from .._algebra.trace_formats import decibels
from .._caveat import Caveat, merged
from .._errors import InputError, VnaBenchWarning
from .._frequency.grid import distinct_points
from .._frequency.interpolation import dominant_delay, interpolate_smoothly
from .._frequency.ranges import after_mixing, describe_ranges, ranges_of
from .._network import FORWARD_ONLY, Network, derived, is_raw, label, require_complete
from .._provenance import Applied
from .._support.arrays import BoolArray, ComplexArray, RealArray, frozen
from .._support.units import format_frequency, format_quantity
from .early_echoes import early_echoes, impedance_at

# The limits of the lowest fixture class of IEEE 370, and the limits of its self-check.
_GREATEST_LOSS_DB = 15
_LEAST_RETURN_LOSS_DB = 6
_RESIDUAL_DB, _RESIDUAL_DEGREES = 0.1, 1.0
# Below two wavelengths, the echoes of the two connectors overlap in time.
_FEWEST_WAVELENGTHS = 2
_FEWEST_POINTS = 20
# The far connector's echo returns at 2·τ, and needs five points per turn of its phase.
_GREATEST_TURNS_PER_STEP = 0.1
_EDGE_SHARE, _EDGE_TURNS = 0.1, 0.7
_ASSUMED_SYMMETRIC = Caveat(
    "S12 and S22 of the 2x-thru were not measured; its halves were assumed to be equal", "assumed"
)


@dataclass(frozen=True, eq=False)
class TwoXThruCheck:
    """The properties of a 2x-thru, and the result of the self-check of IEEE 370.

    The self-check de-embeds both halves from the 2x-thru itself. Ideally this leaves S21 = 1.

    Attributes:
        f: the frequencies in hertz.
        delay: the delay through both halves, in seconds.
        impedance: the impedance of the line at the middle, in ohms.
        residual_db: the magnitude of the remaining S21 at each frequency, in dB.
        residual_degrees: the phase of the remaining S21 at each frequency, in degrees.
    """

    f: RealArray
    delay: float
    impedance: float
    residual_db: RealArray
    residual_degrees: RealArray

    @property
    def passed(self) -> bool:
        """Whether the residuals stay within 0.1 dB and 1° at every frequency."""
        return not _failing(self).any()

    def __str__(self) -> str:
        return (
            f"{format_quantity(self.delay, 's', 3)}, {self.impedance:.1f} Ω; self-check "
            f"{'passed' if self.passed else 'failed'} at {np.abs(self.residual_db).max():.2f} dB "
            f"and {np.abs(self.residual_degrees).max():.2f}°"
        )


@dataclass(frozen=True, eq=False)
class Halves:
    """The arrays of both halves on the grid of `check`. `doubts` are caveats to warn about."""

    left: ComplexArray
    right: ComplexArray
    check: TwoXThruCheck
    caveats: tuple[Caveat, ...]
    doubts: tuple[Caveat, ...]


def split_2x_thru(network: Network, *, extrapolate: bool = False) -> tuple[Network, Network]:
    """Split a 2x-thru into its left and right half, for `deembed(measured, left, right)`.

    This is the method of IEEE 370 without impedance correction. It is not accurate at the top of
    the band, and a caveat gives the frequency where this starts. A failed self-check or a high
    reflection gives a `VnaBenchWarning`.

    Args:
        network: the corrected two-port measurement of both halves, connected together.
        extrapolate: true to extend the sweep beyond its end first. This usually reduces the error.
            It is not part of IEEE 370, so the result then differs from other programs.

    Raises:
        InputError: the network is not a corrected thru, is too short or too lossy for its band, has
            too few points, or starts at too high a frequency.
    """
    halves = halves_of(network, extrapolate=extrapolate)
    for doubt in halves.doubts:
        warnings.warn(doubt, VnaBenchWarning, stacklevel=2)
    return half_networks(network, halves)


def check_2x_thru(network: Network) -> TwoXThruCheck:
    """Return the delay and impedance of a 2x-thru, and the result of IEEE 370's self-check.

    Raises:
        InputError: the network cannot be split; see `split_2x_thru`.
    """
    return halves_of(network).check


def half_networks(network: Network, halves: Halves) -> tuple[Network, Network]:
    def half(side: str, s: ComplexArray) -> Network:
        return derived(
            network,
            s,
            f=halves.check.f,
            name=f"{side} half of {network.name or 'the 2x-thru'}",
            measured=frozen(np.ones((2, 2), bool)),
            history=(*network.history, Applied("split", f"{side} half; {halves.check}")),
            caveats=merged((*halves.caveats, *halves.doubts)),
        )

    return half("left", halves.left), half("right", halves.right)


def halves_of(network: Network, *, extrapolate: bool = False) -> Halves:
    f, s, assumed = _matrices(network)
    name = "the 2x-thru" + (f" {label(network)}" if network.name else "")
    if (lossy := too_lossy(s)).any():
        raise InputError(_loss_message(name, f, lossy))
    delay, z0 = _checked_delay(name, f, s), float(network.z0[0])
    middle = float(np.mean([impedance_at(f, s[:, i, i], delay, z0) for i in (0, 1)]))
    inner = _referred(s, f, z0, middle)
    s11, s12, s21, s22 = inner.reshape(-1, 4).T
    a11, b22 = (_early(f, each, delay, extrapolate) for each in (s11, s22))
    transmission = s12 * np.sqrt(s21 / s12)
    b11, a22 = (s11 - a11) / transmission, (s22 - b22) / transmission
    squared = transmission * (1 - a22 * b11)
    through = np.sqrt(np.abs(squared)) * np.exp(0.5j * np.unwrap(np.angle(squared)))
    left = _referred(two_by_two(a11, through, through, a22), f, middle, z0)
    right = _referred(two_by_two(b11, through, through, b22), f, middle, z0)
    # The halves reproduce both reflections exactly, so only the transmission has a residual.
    residual = s[:, 1, 0] / star_product(left, right, 1, f)[:, 1, 0]
    check = TwoXThruCheck(
        f, delay, middle, frozen(decibels(residual)), frozen(np.angle(residual, deg=True))
    )
    caveats = (*after_mixing(network.caveats, f), *assumed, _edge_caveat(f, delay))
    return Halves(left, right, check, caveats, _doubts(s, check))


def too_lossy(s: ComplexArray) -> BoolArray:
    """Where a 2x-thru transmits too little for the method."""
    return decibels(s[:, 1, 0]) < -_GREATEST_LOSS_DB


def _matrices(network: Network) -> tuple[RealArray, ComplexArray, tuple[Caveat, ...]]:
    if network.ports != 2:
        raise InputError(f"a 2x-thru is a two-port, but {label(network)} is a {network.ports}-port")
    if is_raw(network):
        raise InputError(f"{label(network, 'the 2x-thru')} is raw; correct it first")
    if network.z0[0] != network.z0[1] and not network.pairs:
        raise InputError("the ports of a 2x-thru must have one reference impedance; renormalise it")
    f, s = distinct_points(network.f, network.s)
    if len(f) < _FEWEST_POINTS:
        raise InputError(f"a 2x-thru needs at least {_FEWEST_POINTS} frequencies, not {len(f)}")
    if np.array_equal(network.measured, FORWARD_ONLY) and not network.pairs:
        return frozen(f), s + s[:, ::-1, ::-1], (_ASSUMED_SYMMETRIC,)
    require_complete(network, "splitting a 2x-thru")
    if (np.abs(s[:, 0, 1]) < np.abs(s[:, 1, 0]) / 2).any():
        raise InputError(f"{label(network)} is not a thru: its S12 is far smaller than its S21")
    return frozen(f), s, ()


def _loss_message(name: str, f: RealArray, lossy: BoolArray) -> str:
    first = int(lossy.argmax())
    remedy = (
        f"use it only up to {format_frequency(f[first - 1])}, or make the fixture shorter"
        if first >= _FEWEST_POINTS
        else "check that it is a thru, and that it is connected"
    )
    return (
        f"{name} is too lossy for its band: it loses more than {_GREATEST_LOSS_DB} dB "
        f"{describe_ranges(ranges_of(f, lossy))}; {remedy}"
    )


def _checked_delay(name: str, f: RealArray, s: ComplexArray) -> float:
    delay, step = float(dominant_delay(f, s[:, 1, :1])[0]), float(np.diff(f).max())
    if abs(delay) * step > _GREATEST_TURNS_PER_STEP or delay * f[-1] < -_FEWEST_WAVELENGTHS:
        raise InputError(
            f"{name} has too few points for its length: its phase turns by more than "
            f"{360 * _GREATEST_TURNS_PER_STEP:g}° in a step of {format_frequency(step, 3)}; "
            "measure it in smaller steps"
        )
    if delay * f[-1] < _FEWEST_WAVELENGTHS:
        raise InputError(
            f"{name} is too short for its band: its delay is "
            f"{format_quantity(max(delay, 0), 's', 3)}, and a sweep to {format_frequency(f[-1])} "
            f"needs {format_quantity(_FEWEST_WAVELENGTHS / f[-1], 's', 3)} to separate its "
            "halves; sweep it to a higher frequency, or make the fixture longer"
        )
    if f[0] * delay > _GREATEST_TURNS_PER_STEP:
        raise InputError(
            f"{name} starts at {format_frequency(f[0])}, too high to find its impedance; "
            f"sweep it from {format_frequency(_GREATEST_TURNS_PER_STEP / delay, 2)} or lower"
        )
    return delay


def _early(f: RealArray, values: ComplexArray, delay: float, extrapolate: bool) -> ComplexArray:
    harmonics, early = early_echoes(f, values, delay, extrapolate=extrapolate)
    return interpolate_smoothly(harmonics, early, f)


def _referred(s: ComplexArray, f: RealArray, old: float, new: float) -> ComplexArray:
    """Both ports from one reference impedance to another."""
    before = star_product(step_matrices(f, new, old), s, 1, f)
    return star_product(before, step_matrices(f, old, new), 1, f)


def _edge_caveat(f: RealArray, delay: float) -> Caveat:
    start = float(f"{f[-1] - max(_EDGE_SHARE * f[-1], _EDGE_TURNS / delay):.3g}")
    text = (
        f"the 2x-thru method is not accurate above {format_frequency(start)}, near the edge of "
        "its band; sweep the 2x-thru beyond the highest frequency that you need"
    )
    return Caveat(text, "fixture", ranges_of(f, f > start))


def _failing(check: TwoXThruCheck) -> BoolArray:
    return (np.abs(check.residual_db) > _RESIDUAL_DB) | (
        np.abs(check.residual_degrees) > _RESIDUAL_DEGREES
    )


def _doubts(s: ComplexArray, check: TwoXThruCheck) -> tuple[Caveat, ...]:
    doubts = []
    if ranges := ranges_of(check.f, _failing(check)):
        text = (
            f"the 2x-thru fails its self-check {describe_ranges(ranges)}: de-embedded from "
            f"itself, it leaves up to {np.abs(check.residual_db).max():.2f} dB and "
            f"{np.abs(check.residual_degrees).max():.1f}°; check the calibration and the cables"
        )
        doubts.append(Caveat(text, "fixture", ranges))
    reflected = decibels(s.diagonal(axis1=1, axis2=2)).max(axis=1)
    bound = np.minimum(decibels(s[:, 1, 0]), -_LEAST_RETURN_LOSS_DB)
    if ranges := ranges_of(check.f, reflected > bound):
        text = (
            f"the 2x-thru reflects more than IEEE 370 allows {describe_ranges(ranges)}, so the "
            "result is not accurate there; improve the match of its connectors"
        )
        doubts.append(Caveat(text, "fixture", ranges))
    return tuple(doubts)
