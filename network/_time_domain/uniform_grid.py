"""Puts a sweep on the even grid that a Fourier transform needs, with a caveat for each estimate."""

from dataclasses import dataclass

import numpy as np

from .._caveat import Caveat, as_caveats
from .._errors import InputError
from .._frequency.grid import describe_frequencies, describe_grid, grid_tolerance
from .._frequency.interpolation import dominant_delay, interpolate_smoothly, too_coarse
from .._support.arrays import ComplexArray, RealArray
from .._support.units import format_frequency

_FEWEST_POINTS = 10
_HIGHEST_LOW_PASS_START = 0.2
_STEPS_THAT_COUNT_AS_DC = 0.05
_SHARE_BEFORE_ZERO = 0.1


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Values `step` hertz apart. `lacks_only_dc` means that only the first value is a guess."""

    values: ComplexArray
    step: float
    caveats: tuple[Caveat, ...] = ()
    lacks_only_dc: bool = False


def share_before_zero(points: int) -> float:
    """The fraction of the period 1/step that is shown as negative time, so an echo at 0 fits."""
    return max(_SHARE_BEFORE_ZERO, 4 / points)


def even_step(f: RealArray) -> tuple[float, bool]:
    """The mean step of increasing frequencies, and whether all steps are equal."""
    if len(f) < _FEWEST_POINTS:
        raise InputError(
            f"the time domain needs at least {_FEWEST_POINTS} different frequencies, not {len(f)}"
        )
    step = float(f[-1] - f[0]) / (len(f) - 1)
    return step, _lies_on(f, f[0] + step * np.arange(len(f)), step)


def band_pass_spectrum(f: RealArray, values: ComplexArray) -> Spectrum:
    """The sweep in even steps over its own span."""
    step, even = even_step(f)
    if even:
        return Spectrum(values, step)
    onto = np.linspace(f[0], f[-1], len(f))
    delay = _delay(f, values, step, even)
    slow = values * np.exp(2j * np.pi * delay * f)
    caveats = ("the sweep's steps are uneven, so it was interpolated", *_coarse(f, slow, onto))
    values = interpolate_smoothly(f, slow, onto) * np.exp(-2j * np.pi * delay * onto)
    return Spectrum(values, step, as_caveats(caveats, "interpolated"))


def low_pass_spectrum(f: RealArray, values: ComplexArray) -> Spectrum:
    """The sweep at 0 Hz and at whole multiples of its step.

    A real response has S(−f) = S(f)*, so the gap below the sweep is bridged from both sides.
    """
    step, even = even_step(f)
    if f[0] > _HIGHEST_LOW_PASS_START * f[-1]:
        raise InputError(
            "a low-pass response needs a sweep that starts near 0 Hz, unlike this one "
            f"({describe_grid(f)}); start lower, or use the band-pass mode"
        )
    skipped = round(f[0] / step)
    harmonic = _lies_on(f, step * (skipped + np.arange(len(f))), step)
    if harmonic and not skipped:
        return Spectrum(values, step)
    count = skipped + len(f) if harmonic else int(f[-1] / step) + 1
    onto = np.minimum(step * np.arange(count), f[-1])
    delay = _delay(f, values, step, even)
    slow = values * np.exp(2j * np.pi * delay * f)
    near_dc = f < _STEPS_THAT_COUNT_AS_DC * step
    at_dc = slow[:1].real if near_dc[0] else slow[:0]
    above_f, above = f[~near_dc], slow[~near_dc]
    mirrored_f = np.concatenate([-above_f[::-1], np.zeros(len(at_dc)), above_f])
    mirrored = np.concatenate([above[::-1].conj(), at_dc, above])
    # The interpolation does not accept negative frequencies, so both grids are shifted up.
    result = interpolate_smoothly(mirrored_f + f[-1], mirrored, onto + f[-1])
    caveats: tuple[str, ...] = ()
    if not harmonic:
        caveats += (
            "the sweep is not harmonic, so it was interpolated onto multiples of "
            f"{format_frequency(step)}",
            *_coarse(f, slow, onto[onto >= f[0]]),
        )
    gap = f[0] > 1.01 * step
    if gap:
        caveats += (
            f"the response below {format_frequency(f[0])} was estimated, so levels may drift "
            "with distance; start the sweep lower",
        )
    result *= np.exp(-2j * np.pi * delay * onto)
    lacks_only_dc = not (gap or near_dc[0])
    return Spectrum(result, step, as_caveats(caveats, "interpolated"), lacks_only_dc)


def _lies_on(f: RealArray, ideal: RealArray, step: float) -> bool:
    # A ten-thousandth of a step changes the phase of even the latest echo by less than 0.04°.
    return bool((np.abs(f - ideal) <= np.maximum(2 * grid_tolerance(f), 1e-4 * step)).all())


def _delay(f: RealArray, values: ComplexArray, step: float, even: bool) -> float:
    """The strongest echo's delay. Even steps give it modulo one period; take the causal value."""
    delay = float(dominant_delay(f, values[:, None])[0])
    return delay + 1 / step if even and delay * step < -share_before_zero(len(f)) else delay


def _coarse(f: RealArray, values: ComplexArray, onto: RealArray) -> tuple[str, ...]:
    coarse = too_coarse(f, values, onto, tolerance=0.02)
    if not coarse.any():
        return ()
    return (
        f"the sweep has too few points to interpolate {describe_frequencies(onto, coarse)}, so "
        "false echoes may appear",
    )
