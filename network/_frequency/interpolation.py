"""Interpolation of complex data whose phase rotates, and a test of where that is unreliable."""

import warnings
from collections.abc import Iterable, Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from .._caveat import Caveat
from .._errors import InputError, VnaBenchWarning
from .._network import Network, derived, label
from .._provenance import Applied, band_edges_of
from .._support.arrays import BoolArray, ComplexArray, RealArray
from .._support.units import format_frequency
from .._support.validation import checked_frequencies
from .grid import describe_frequencies, describe_grid, grid_tolerance
from .ranges import after_interpolation

# Six points per turn. With fewer, the echoes other than the dominant one are undersampled.
_GREATEST_TURN = np.radians(60)
# A higher degree must reduce the estimated error to this fraction. Pure noise gives about 0.7.
_WORTHWHILE_GAIN = {3: 0.45, 5: 0.3}
_NEIGHBOURING_STEPS = 5


def resample(network: Network, f: ArrayLike) -> Network:
    """Return the network at other frequencies inside its span.

    Existing points are copied unchanged. For the other points, the dominant delay of each
    S-parameter is removed, a spline is fitted, and the delay is restored. No spline crosses a band
    switch of the instrument. The history then records the interpolation.

    Where the network has too few points, the result has a caveat and a `VnaBenchWarning` is given.

    Args:
        network: the network to interpolate.
        f: the new frequencies in hertz.

    Raises:
        InputError: a frequency is outside the span, or the network cannot be interpolated, for
            example because it has repeated frequencies.
    """
    result = resampled_quietly(network, checked_frequencies(f))
    for caveat in result.caveats[len(network.caveats) :]:
        warnings.warn(caveat, VnaBenchWarning, stacklevel=2)
    return result


def resampled_quietly(network: Network, f: RealArray) -> Network:
    """`resample` without a warning. A new caveat comes last. `f` must be read-only."""
    known = network.sorted()
    edges = band_edges_of(network.acquisition)
    try:
        s = interpolate_smoothly(known.f, known.s, f, band_edges=edges)
    except InputError as error:
        raise InputError(f"{label(network)} cannot be resampled: {error}") from error
    history, caveats = network.history, network.caveats
    if not matching_points(known.f, f)[1].all():
        history += (Applied("interpolated", f"from {describe_grid(known.f)}"),)
        caveats = after_interpolation(caveats, known.f, f)
        coarse = too_coarse(known.f, known.s, f, band_edges=edges)
        if coarse.any():
            caveats += (
                Caveat(
                    f"{label(network)} changes too fast between its points to be interpolated "
                    f"{describe_frequencies(f, coarse)}; measure it with more points",
                    "interpolated",
                ),
            )
    return derived(network, s, f=f, history=history, caveats=caveats, noise=network.noise)


def interpolate_smoothly(
    f: RealArray, values: ArrayLike, onto: RealArray, *, band_edges: Iterable[float] = ()
) -> ComplexArray:
    """Interpolate `values`, shaped (points, ...) on the increasing grid `f`, to `onto`.

    For each column and band, with τ the dominant delay: spline(v·exp(jωτ))·exp(−jωτ). The spline is
    normally cubic. It is quintic if the data is clean enough to benefit, and linear where a curve
    would only follow noise or ring next to a jump.

    A band edge is the lowest frequency of the band above it. Each band's spline extends to the
    edges of that band.
    """
    f, onto = np.asarray(f, dtype=float), np.asarray(onto, dtype=float)
    values = np.asarray(values, dtype=complex)
    columns = values.reshape(len(f), -1)
    nearest, exact = matching_points(f, onto)
    result = columns[nearest]
    for band, wanted in _bands(f, onto, ~exact, band_edges):
        known, at = f[band] - f[band][0], onto[wanted] - f[band][0]
        if len(known) == 1:
            result[wanted] = columns[band]
            continue
        delay = dominant_delay(known, columns[band])
        slow = _spline(known / known[-1], columns[band] * _advance(known, delay), at / known[-1])
        result[wanted] = slow * _advance(at, -delay)
    return result.reshape(len(onto), *values.shape[1:])


def too_coarse(
    f: RealArray,
    values: ArrayLike,
    onto: RealArray,
    *,
    band_edges: Iterable[float] = (),
    tolerance: float = 0.005,
) -> BoolArray:
    """The points of `onto` at which `interpolate_smoothly` is unreliable.

    A point is marked if, in its step of `f`, a column's phase turns by more than 60° or the
    estimated error of a cubic exceeds `tolerance`. The tolerance is absolute, so scale the columns
    so that 1 is a full reflection. Columns below the tolerance, such as noise, are ignored. Points
    of `f` are never marked.

    No test can detect data whose phase makes a whole number of turns in each step.
    """
    f, onto = np.asarray(f, dtype=float), np.asarray(onto, dtype=float)
    columns = np.asarray(values, dtype=complex).reshape(len(f), -1)
    coarse = np.zeros(len(onto), bool)
    for band, wanted in _bands(f, onto, ~matching_points(f, onto)[1], band_edges):
        known, at = f[band] - f[band][0], onto[wanted] - f[band][0]
        if len(known) == 1:
            coarse[wanted] = True
            continue
        steps = np.diff(known)
        step = _step_holding(known, at)
        beyond = np.maximum(-at, at - known[-1]) > 1.5 * steps[step]
        coarse[wanted] = _coarse_steps(known, columns[band], tolerance)[step] | beyond
    return coarse


def matching_points(f: RealArray, onto: RealArray) -> tuple[np.ndarray, BoolArray]:
    """For each point of `onto`: the nearest index in the sorted `f`, and whether they coincide."""
    nearest = np.searchsorted((f[1:] + f[:-1]) / 2, onto)
    return nearest, np.abs(f[nearest] - onto) <= grid_tolerance(f)[nearest]


def within_span(f: RealArray, onto: RealArray) -> BoolArray:
    """The points of `onto` that the rising `f` reaches without extrapolation."""
    return matching_points(f, onto)[1] | ((onto > f[0]) & (onto < f[-1]))


def dominant_delay(f: RealArray, columns: ComplexArray) -> RealArray:
    """Each column's delay in seconds, from its mean phase slope, weighted by power."""
    steps = np.diff(f)
    turns = columns[1:] * columns[:-1].conj()
    plain = _refined_delay(steps, turns, np.zeros(columns.shape[1]))
    octaves = np.floor(np.log2(steps / steps.min()))
    if not octaves.any():
        return plain
    # On an uneven grid, the small steps show how many whole turns the large steps hide.
    stepwise = np.zeros_like(plain)
    for octave in np.unique(octaves):
        within = (octaves <= octave) & (octaves >= octave - 2)
        stepwise = _refined_delay(steps[within], turns[within], stepwise)
    misfit = [
        (np.abs(columns[1:] * _advance(steps, delay) - columns[:-1]) ** 2).sum(axis=0)
        for delay in (plain, stepwise)
    ]
    # Noise on very small steps can suggest any number of turns, so require a clearly better fit.
    return np.where(misfit[1] < misfit[0] / 2, stepwise, plain)


def _refined_delay(steps: RealArray, turns: ComplexArray, delay: RealArray) -> RealArray:
    weights = np.abs(turns) * steps[:, None]
    total = weights.sum(axis=0)
    mean_step = np.divide(steps @ weights, total, out=np.ones_like(total), where=total > 0)
    for _ in range(1 if np.ptp(steps) < 1e-3 * steps[0] else 3):
        left_over = np.angle(steps @ (turns * _advance(steps, delay)))
        delay = delay - left_over / (2 * np.pi * mean_step)
    return np.where(total > 0, delay, 0)


def _spline(x: RealArray, columns: ComplexArray, at: RealArray) -> ComplexArray:
    """Use the best spline degree in each step. All degrees agree at the known points."""
    from scipy.interpolate import make_interp_spline
    from scipy.ndimage import convolve1d

    def local_error(degree: int) -> RealArray:
        window = np.ones(2 * _NEIGHBOURING_STEPS + 1)
        return convolve1d(_estimated_error(x, columns, degree), window, axis=0)

    def curve(degree: int) -> ComplexArray:
        return make_interp_spline(x, columns, k=degree)(at)

    if len(x) < 2 * _NEIGHBOURING_STEPS:
        return curve(min(3, len(x) - 1))
    step = _step_holding(x, at)
    result, error = curve(1), local_error(1)
    gains = np.ones(error.shape, bool)
    for degree, gain in _WORTHWHILE_GAIN.items():
        lower_error, error = error, local_error(degree)
        gains &= error < gain * lower_error
        if gains.any():
            result = np.where(gains[step], curve(degree), result)
    return result


def _step_holding(f: RealArray, at: RealArray) -> np.ndarray:
    return np.clip(np.searchsorted(f, at) - 1, 0, len(f) - 2)


def _advance(f: RealArray, delay: RealArray) -> ComplexArray:
    return np.exp(2j * np.pi * np.outer(f, delay))


def _bands(
    f: RealArray, onto: RealArray, wanted: BoolArray, band_edges: Iterable[float]
) -> Iterator[tuple[slice, BoolArray]]:
    """For each band that holds wanted points: its part of `f`, and those points."""
    if not wanted.any() and (np.diff(f) >= 0).all():
        return
    stalled = np.diff(f, prepend=-np.inf) <= 0
    if stalled.any():
        raise InputError(
            f"the known frequencies repeat or decrease {describe_frequencies(f, stalled)}; they "
            "must increase"
        )
    outside = wanted & ~((onto > f[0]) & (onto < f[-1]))
    if outside.any():
        raise InputError(
            f"the data ({describe_grid(f)}) has no values {describe_frequencies(onto, outside)}, "
            "and is never extrapolated; keep within its span"
        )
    edges = sorted(set(band_edges))
    # Rounding may put a computed point just below the band edge at which it was measured.
    lowered = np.array(edges, dtype=float) * (1 - 1e-13)
    starts = [0, *np.searchsorted(f, lowered), len(f)]
    band_of = np.searchsorted(lowered, onto, side="right")
    for band in map(int, np.unique(band_of[wanted])):
        if starts[band] == starts[band + 1]:
            raise InputError(
                f"the data has no point between the band switches at "
                f"{format_frequency(edges[band - 1])} and {format_frequency(edges[band])}; "
                "measure it with more points"
            )
        yield slice(starts[band], starts[band + 1]), wanted & (band_of == band)


def _coarse_steps(f: RealArray, columns: ComplexArray, tolerance: float) -> BoolArray:
    delay = dominant_delay(f, columns)
    size = np.minimum(np.abs(columns[1:]), np.abs(columns[:-1]))
    turn = 2 * np.pi * np.outer(np.diff(f), np.abs(delay))
    fast = (turn > _GREATEST_TURN) & (size > tolerance)
    rough = _estimated_error(f / f[-1], columns * _advance(f, delay), 3) > tolerance
    return (fast | rough).any(axis=1)


def _estimated_error(x: RealArray, columns: ComplexArray, degree: int) -> RealArray:
    """The error in the middle of each step: the term that one more point would add."""
    order = min(degree + 1, len(x) - 1)
    differences = columns
    for k in range(1, order + 1):
        differences = np.diff(differences, axis=0) / (x[k:] - x[:-k])[:, None]
    first = np.clip(np.arange(len(x) - 1) - (order - 1) // 2, 0, len(x) - order)
    middles = (x[1:] + x[:-1]) / 2
    reach = np.abs(middles[:, None] - sliding_window_view(x, order)[first]).prod(axis=1)
    # The extra point may lie on either side.
    sizes = np.pad(np.abs(differences), ((1, 1), (0, 0)), mode="edge")
    return np.maximum(sizes[first], sizes[first + 1]) * reach[:, None]
