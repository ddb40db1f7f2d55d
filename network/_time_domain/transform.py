"""Responses against time and distance, and gating."""

import warnings
from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np

from .._algebra.trace_formats import impedance
from .._caveat import Caveat, merged
from .._errors import InputError, VnaBenchWarning
from .._frequency.grid import distinct_points
from .._frequency.ranges import after_mixing
from .._network import Network, derived, entry_of, label, name_in
from .._parameter_names import parsed_name
from .._provenance import Applied
from .._support.arrays import ComplexArray, RealArray, frozen
from .._support.units import format_frequency, format_quantity
from .._support.validation import SPEED_OF_LIGHT, checked_velocity_factor, real_number
from .uniform_grid import (
    Spectrum,
    band_pass_spectrum,
    even_step,
    low_pass_spectrum,
    share_before_zero,
)
from .window_functions import Window, impulse_width, window_weights

Mode = Literal["step", "impulse", "band-pass"]

_SAMPLES_PER_POINT = 8
_FEWEST_SAMPLES = 4096
# With this β, an echo decays to 1e-4 within _ECHO_REACH/(highest frequency) of its centre.
_QUIET_BETA = 10.0
_ECHO_REACH = 2.0
_GREATEST_EARLY_STEP = 0.03
_RAW = Caveat(
    "the data is uncorrected, so the instrument's own echoes and delay are included", "raw"
)
_PERHAPS_RAW = Caveat(
    "no calibration is recorded for this data; if it is uncorrected, the echoes are false", "raw"
)
_TOO_EARLY = Caveat(
    "part of the response comes before time 0: an echo beyond the range has wrapped round, or the "
    "reference plane lies beyond the device; sweep in smaller steps from a lower start"
)


@dataclass(frozen=True, eq=False, kw_only=True)
class TimeResponse:
    """One S-parameter against time, as returned by `time_domain`.

    A reflection of Γ appears as a step or a peak of height Γ.

    Attributes:
        time: the times in seconds, starting slightly before 0. For a reflection they are round-trip
            times.
        values: the real response at each time. In the band-pass mode it is the magnitude.
        parameter: the name of the S-parameter, such as `"S11"`.
        mode: `"step"`, `"impulse"` or `"band-pass"`.
        window: the name of the window function, or its Kaiser β.
        velocity_factor: the velocity factor that converts time to distance.
        time_resolution: the width of an echo at half its height, in seconds.
        z0: the reference impedance of the receiving port, in ohms.
        caveats: the caveats of the transform and of the network.
    """

    time: RealArray
    values: RealArray
    parameter: str
    mode: Mode
    window: Window
    velocity_factor: float
    time_resolution: float
    z0: float
    caveats: tuple[Caveat, ...]

    @property
    def distance(self) -> RealArray:
        """The distance in metres for each time.

        For a reflection it is the one-way distance to the echo. For a transmission it is the length
        of the whole path.
        """
        return self.time * self._metres_per_second

    @property
    def range(self) -> float:
        """The largest distance shown, in metres.

        A more distant echo appears too near (aliasing).
        """
        return float(self.time[-1]) * self._metres_per_second

    @property
    def resolution(self) -> float:
        """The smallest distance in metres at which two equal echoes are still separate."""
        return self.time_resolution * self._metres_per_second

    @property
    def impedance(self) -> RealArray:
        """The TDR impedance Z0·(1 + ρ)/(1 − ρ) in ohms, where ρ is the step response.

        The values lie between 0 and infinity.

        Raises:
            InputError: this is not the step response of a reflection.
        """
        if self.mode != "step" or not self._is_reflection:
            raise InputError(
                f"impedance comes from the step response of a reflection, "
                f"not from the {self.mode} response of {self.parameter}"
            )
        return impedance(np.clip(self.values, -1, 1), self.z0).real

    @property
    def _is_reflection(self) -> bool:
        return parsed_name(self.parameter).is_reflection

    @property
    def _metres_per_second(self) -> float:
        name = parsed_name(self.parameter)
        return SPEED_OF_LIGHT * self.velocity_factor / (2 if name.receiver == name.source else 1)


def time_domain(
    network: Network,
    parameter: str = "S11",
    *,
    mode: Mode = "step",
    window: Window = "normal",
    velocity_factor: float = 1.0,
) -> TimeResponse:
    """Transform one S-parameter to the time domain.

        h(t) = Σ W(f)·S(f)·exp(j2πft)/Σ W(f)

    The `caveats` of the result say what had to be interpolated or estimated.

    Args:
        network: the corrected network. Raw data gives a `VnaBenchWarning`.
        parameter: the name of the S-parameter.
        mode: `"step"` and `"impulse"` are low-pass modes. They keep the sign of an echo, and need a
            sweep that starts near 0 Hz. `"band-pass"` accepts any span.
        window: the window function W: a name in `WINDOWS`, or the β of a Kaiser window.
        velocity_factor: the velocity factor of the line, for distances.

    Raises:
        InputError: an argument is not valid, there are fewer than 10 frequencies, or the sweep
            starts too high for a low-pass mode.
    """
    if mode not in get_args(Mode):
        raise InputError(f"the mode must be one of {', '.join(get_args(Mode))}, not {mode!r}")
    velocity_factor, width = checked_velocity_factor(velocity_factor), impulse_width(window)
    f, measured = distinct_points(network.f, network.parameter(parameter))
    if mode == "band-pass":
        spectrum = band_pass_spectrum(f, measured)
    else:
        spectrum = causal(low_pass_spectrum(f, measured))
    points = len(spectrum.values)
    samples = _power_of_two(max(_SAMPLES_PER_POINT * points, _FEWEST_SAMPLES))
    periods, values = _transform(spectrum.values, mode, window, samples)
    bandwidth = spectrum.step * (points - 1) * (1 if mode == "band-pass" else 2)
    row, column = entry_of(network, parameter)
    return TimeResponse(
        time=frozen(periods / spectrum.step),
        values=frozen(values),
        parameter=name_in(network, row, column),
        mode=mode,
        window=window,
        velocity_factor=velocity_factor,
        time_resolution=width / bandwidth,
        z0=float(network.z0[row]),
        caveats=(
            *_doubts_about_correction(network),
            *spectrum.caveats,
            *after_mixing(network.caveats, network.f),
        ),
    )


def gate(
    network: Network, start: float, stop: float, parameter: str = "S11", *, reject: bool = False
) -> Network:
    """Apply a time gate to one S-parameter, and return the network with that parameter changed.

    The windowed sweep is transformed to the time domain, multiplied by a gate with soft edges, and
    transformed back. It is then divided by the effect of these steps on an echo at the centre of
    the gate. The result is less accurate near both ends of the sweep, and has a caveat that says
    so.

    Args:
        network: a network with evenly spaced frequencies.
        start: the start of the gate in seconds, on the time axis of `time_domain`.
        stop: the end of the gate in seconds.
        parameter: the name of the S-parameter.
        reject: true to remove the echoes inside the gate; by default only these are kept.

    Raises:
        InputError: the frequencies are too few or not evenly spaced, or the gate is too narrow or
            outside the alias-free range.
    """
    start, stop = real_number("the gate's start", start), real_number("the gate's stop", stop)
    order = np.argsort(network.f, kind="stable")
    f, values = network.f[order], network.parameter(parameter)[order]
    step, even = even_step(f)
    if not (even and step):
        raise InputError(f"gating needs even steps; resample() {label(network)} onto them first")
    _check_gate(start, stop, f, step)
    kept = _gated(values, start * step, stop * step)
    row, column = entry_of(network, parameter)
    s, name = network.s.copy(), name_in(network, row, column)
    s[order, row, column] = values - kept if reject else kept
    times = f"{format_quantity(start, 's')} to {format_quantity(stop, 's')}"
    detail = f"{name} without {times}" if reject else f"{name} {times}"
    margin = max(1 / (stop - start), (f[-1] - f[0]) / 20)
    caveat = f"gated {name} is less accurate within {format_frequency(margin, 2)} of either end"
    return derived(
        network,
        s,
        history=(*network.history, Applied("gated", detail)),
        caveats=merged((*after_mixing(network.caveats, f), Caveat(caveat, "gated"))),
    )


def _transform(
    values: ComplexArray, mode: Mode, window: Window, samples: int
) -> tuple[RealArray, RealArray]:
    """The times, as fractions of the period 1/step, and the response at each."""
    points = len(values)
    early = round(share_before_zero(points) * samples)
    periods = np.arange(-early, samples - early) / samples
    if mode == "band-pass":
        weights = window_weights(window, points)
        response = np.fft.ifft(values * weights, samples, norm="forward")
        return periods, np.roll(np.abs(response), early) / weights.sum()
    weights = window_weights(window, 2 * points - 1)
    windowed = values * weights[points - 1 :]
    if mode == "impulse":
        response = np.fft.irfft(windowed, samples, norm="forward")
        return periods, np.roll(response, early) / weights.sum()
    # Each harmonic is integrated exactly, and the value at 0 Hz becomes a ramp.
    integrated = np.append(0, windowed[1:] / (2j * np.pi * np.arange(1, points)))
    response = np.roll(np.fft.irfft(integrated, samples, norm="forward"), early)
    response += windowed[0].real * periods
    return periods, response - np.median(response[_before_any_echo(periods, points)])


def causal(spectrum: Spectrum) -> Spectrum:
    """Use causality (no response before time 0) to find a missing DC value and test the data."""
    values, points = spectrum.values.copy(), len(spectrum.values)
    samples = _power_of_two(4 * points)
    if spectrum.lacks_only_dc:
        periods, impulse = _transform(values, "impulse", _QUIET_BETA, samples)
        floor = np.median(impulse[_before_any_echo(periods, points)])
        values[0] -= floor * window_weights(_QUIET_BETA, 2 * points - 1).sum()
    periods, step = _transform(values, "step", _QUIET_BETA, samples)
    early = np.ptp(step[_before_any_echo(periods, points)])
    doubt = (_TOO_EARLY,) if early > _GREATEST_EARLY_STEP * max(np.ptp(step), 1) else ()
    return replace(spectrum, values=values, caveats=spectrum.caveats + doubt)


def _before_any_echo(periods: RealArray, points: int) -> np.ndarray:
    return periods < -_ECHO_REACH / points


def _doubts_about_correction(network: Network) -> tuple[Caveat, ...]:
    if network.corrected:
        return ()
    if network.acquisition is None:
        return (_PERHAPS_RAW,)
    warnings.warn(_RAW, VnaBenchWarning, stacklevel=3)
    return (_RAW,)


def _check_gate(start: float, stop: float, f: RealArray, step: float) -> None:
    narrowest, period = 2 * impulse_width("normal") / (f[-1] - f[0]), 1 / step
    if stop - start < narrowest:
        raise InputError(
            f"a gate must stop at least {format_quantity(narrowest, 's')} after it starts, or it "
            "cuts into the echo; widen the gate or the sweep"
        )
    if start < -period / 2 or stop > period or stop - start >= period:
        raise InputError(
            f"the gate must lie within the {format_quantity(period, 's')} after which this "
            "sweep's echoes repeat; give its times in seconds, or sweep in smaller steps"
        )


def _gated(values: ComplexArray, start: float, stop: float) -> ComplexArray:
    """`start` and `stop` are fractions of the period."""
    points, samples = len(values), _power_of_two(4 * len(values))
    centre, half_width = (start + stop) / 2, (stop - start) / 2
    side = min(2 / points, half_width)
    inside = (half_width - np.abs(np.fft.fftfreq(samples))) / side
    shape = (1 + np.sin(np.pi * np.clip(inside, -0.5, 0.5))) / 2
    weights = window_weights("normal", points)
    advance = np.exp(2j * np.pi * centre * np.arange(points))
    both = np.fft.ifft([weights * values * advance, weights], samples)
    kept, centred_echo = np.fft.fft(both * shape)[:, :points]
    return kept / centred_echo / advance


def _power_of_two(least: int) -> int:
    return 1 << (least - 1).bit_length()
