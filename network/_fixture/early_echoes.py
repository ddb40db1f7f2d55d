"""The part of a reflection that returns before a given time, for splitting a 2x-thru."""

import numpy as np

from .._algebra.trace_formats import impedance
from .._frequency.grid import same_grid
from .._support.arrays import ComplexArray, RealArray
from .._time_domain.transform import causal
from .._time_domain.uniform_grid import Spectrum, low_pass_spectrum
from .._time_domain.window_functions import window_weights

# The times at which a 2x-thru has echoes, in multiples of the cut time, with a margin at each end.
_ECHO_TIMES = np.linspace(-0.1, 2.3, 40)
_FITTED_TURNS, _ADDED_TURNS = 3.0, 1.5
_MOST_POINTS_FITTED = 200
_REGULARISATION = 0.01


def impedance_at(f: RealArray, reflection: ComplexArray, time: float, z0: float) -> float:
    """The TDR impedance at `time`, averaged over a quarter of that time on each side."""
    from scipy.fft import next_fast_len

    spectrum = _spectrum(f, reflection)
    points = len(spectrum.values)
    weights = window_weights("normal", 2 * points - 1)[points - 1 :]
    # The window ends near 0, so the sweep can be padded with zeros to a fast FFT length.
    samples = next_fast_len(2 * points, real=True) or 2 * points
    times, impulse = _impulse(spectrum.values * weights, spectrum.step, samples)
    level = (impulse * _falling((np.abs(times) - time) / (time / 4))).sum()
    return float(impedance(np.clip(level, -0.9, 0.9), z0).real)


def early_echoes(
    f: RealArray, reflection: ComplexArray, time: float, *, extrapolate: bool
) -> tuple[RealArray, ComplexArray]:
    """Evenly spaced frequencies from 0 Hz to beyond `f`, and the echoes before `time` at each."""
    spectrum = _spectrum(f, reflection)
    values, step = spectrum.values, spectrum.step
    whole = _continued(values, time * step) if extrapolate else values
    times, impulse = _impulse(whole, step, 2 * len(whole) - 1)
    # The gate of IEEE 370 closes within one sample, and is closed at `time`. A soft gate rings
    # less.
    place = (times - time) / (time / 4) if extrapolate else 2 * (times - time) / times[1] + 1
    kept = np.fft.fft(impulse * _falling(place))[: len(values) + 1]
    return np.linspace(0, step * len(values), len(kept)), kept


def _spectrum(f: RealArray, reflection: ComplexArray) -> Spectrum:
    step = float(f[-1]) / len(f)
    if not same_grid(f, step * np.arange(1.0, len(f) + 1)):
        return causal(low_pass_spectrum(f, reflection))
    # Causality determines the one missing value, so the usual sweep needs no spline.
    return causal(Spectrum(np.append(reflection[0].real, reflection), step, lacks_only_dc=True))


def _impulse(values: ComplexArray, step: float, samples: int) -> tuple[RealArray, RealArray]:
    return np.asarray(np.fft.fftfreq(samples, step), float), np.fft.irfft(values, samples)


def _falling(x: RealArray) -> RealArray:
    """From 1 at −1 smoothly to 0 at +1."""
    return (1 - np.sin(np.pi / 2 * np.clip(x, -1, 1))) / 2


def _continued(values: ComplexArray, turns_per_step: float) -> ComplexArray:
    """Extend the band with echoes fitted to its top, and fade them out to avoid a sharp edge."""

    def echoes(steps: np.ndarray) -> ComplexArray:
        return np.exp(-2j * np.pi * turns_per_step * np.outer(steps, _ECHO_TIMES))

    reach = min(len(values) - 1, _FITTED_TURNS / turns_per_step)
    back = np.unique(np.linspace(0, reach, _MOST_POINTS_FITTED).astype(int))
    basis = echoes(-back)
    normal = basis.conj().T @ basis + _REGULARISATION * len(back) * np.eye(len(_ECHO_TIMES))
    sizes = np.linalg.solve(normal, basis.conj().T @ values[-1 - back])
    ahead = np.arange(1, int(_ADDED_TURNS / turns_per_step) + 1)
    return np.append(values, echoes(ahead) @ sizes * _falling(2 * ahead / len(ahead) - 1))
