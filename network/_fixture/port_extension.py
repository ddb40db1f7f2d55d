"""Port extension: a matched line between the calibrated plane and the device, and its fit."""

import warnings
from dataclasses import KW_ONLY, dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from .._algebra.trace_formats import decibels, unwrapped_phase
from .._errors import InputError, VnaBenchWarning
from .._frequency.grid import describe_frequencies, distinct_points
from .._network import Network, label, parameter_name, port_index
from .._support.arrays import ComplexArray, RealArray
from .._support.units import format_frequency, format_quantity
from .._support.validation import real_number

# 200 km of cable. A longer delay must be picoseconds or nanoseconds given as seconds.
_LONGEST_DELAY = 1e-3
_GREATEST_LOSS_DB = 200.0
_WEAKEST_REFLECTION = 0.2
_GREATEST_MISFIT = 0.25
_GREATEST_TURN = np.radians(120)


@dataclass(frozen=True)
class PortExtension:
    """A matched line to remove from a port. All values are one-way.

    The loss in dB is `dc_loss_db + loss_db·√(f/loss_frequency)`. A value that is not valid raises
    `InputError`.

    Attributes:
        delay: the delay in seconds.
        loss_db: the loss that grows with √f, at `loss_frequency`.
        loss_frequency: in hertz.
        dc_loss_db: the loss that is the same at all frequencies.
    """

    delay: float
    loss_db: float = 0.0
    _: KW_ONLY
    loss_frequency: float = 1e9
    dc_loss_db: float = 0.0

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            object.__setattr__(self, name, real_number(name, value))
        if abs(self.delay) > _LONGEST_DELAY:
            raise InputError(
                f"a delay of {self.delay:g} s is far too long; for 120 ps write 120e-12"
            )
        if max(abs(self.loss_db), abs(self.dc_loss_db)) > _GREATEST_LOSS_DB:
            raise InputError(f"a line's loss must be within {_GREATEST_LOSS_DB:g} dB")
        if self.loss_frequency <= 0:
            raise InputError(f"loss_frequency must be above 0 Hz, not {self.loss_frequency:g}")

    def transmission(self, f: ArrayLike) -> ComplexArray:
        """Return the complex S21 of the line at the frequencies `f`, in hertz."""
        f = np.asarray(f, dtype=float)
        loss_db = self.dc_loss_db + self.loss_db * np.sqrt(f / self.loss_frequency)
        return np.exp(-loss_db * (np.log(10) / 20) - 2j * np.pi * self.delay * f)

    def __str__(self) -> str:
        words = [format_quantity(self.delay, "s", 6)]
        if self.loss_db:
            words.append(f"{self.loss_db:.4g} dB at {format_frequency(self.loss_frequency)}")
        if self.dc_loss_db:
            words.append(f"{self.dc_loss_db:.4g} dB flat")
        return ", ".join(words)


def fit_port_extension(
    network: Network,
    port: int = 1,
    *,
    standard: Literal["open", "short"] | None = None,
    loss: bool = True,
) -> PortExtension:
    """Find the port extension from a corrected sweep of the line with its end open or shorted.

    The model is Γ = ±T², where T is the transmission of the extension. Delay and loss are fitted by
    least squares. A sweep that does not fit the model gives a `VnaBenchWarning`.

    Args:
        network: the corrected sweep, without the device.
        port: the port to fit, counted from 1.
        standard: `"open"` or `"short"`. By default it is found by extrapolating the phase to 0 Hz.
            That is unreliable for a narrow span, so give it in that case.
        loss: false to return the delay only.

    Raises:
        InputError: there are fewer than 3 frequencies, or the reflection is missing or too small
            for an open or a short.
    """
    if standard not in (None, "open", "short"):
        raise InputError(f"the standard must be 'open' or 'short', not {standard!r}")
    index = port_index(network, port)
    name = parameter_name(index, index)
    f, gamma = distinct_points(network.f, network.parameter(name))
    subject = f"{name} of {label(network)}"
    if len(f) < 3:
        raise InputError(f"fitting a port extension needs 3 frequencies or more, not {len(f)}")
    if np.quantile(np.abs(gamma), 0.9) < _WEAKEST_REFLECTION:
        raise InputError(
            f"{subject} reflects too little for an open or a short; remove the device first"
        )
    delay, sign = _fitted_delay(f, gamma, standard)
    dc_loss_db, loss_db = _fitted_loss(f, gamma)
    fitted = PortExtension(delay, loss_db, dc_loss_db=dc_loss_db)
    misfit = np.abs(gamma - sign * fitted.transmission(f) ** 2) > _GREATEST_MISFIT * np.abs(gamma)
    doubt = ""
    if network.acquisition and not network.corrected:
        doubt = "is uncorrected, so the fit includes the instrument; calibrate first"
    elif misfit.any():
        doubt = (
            f"does not fit a matched line that is {standard or 'open or shorted'} "
            f"{describe_frequencies(f, misfit)}; check the connection, or de-embed a fixture file"
        )
    elif 4 * np.pi * abs(delay) * np.diff(f).min() > _GREATEST_TURN:
        doubt = "changes phase so fast that whole turns may be missed; sweep with more points"
    if doubt:
        warnings.warn(f"{subject} {doubt}", VnaBenchWarning, stacklevel=2)
    return fitted if loss else PortExtension(delay)


def _fitted_delay(f: RealArray, gamma: ComplexArray, standard: str | None) -> tuple[float, int]:
    """The one-way delay, and the reflection at the line's end."""
    half_turns, x = unwrapped_phase(f, gamma) / 180, f / f[-1]
    weights = np.abs(gamma)
    at_dc = np.polyfit(x, half_turns, 1, w=weights)[1]
    if standard is None:
        offset = round(at_dc)
    else:
        odd = standard == "short"
        offset = 2 * round((at_dc - odd) / 2) + odd
    slope = (weights**2 * x) @ (half_turns - offset) / ((weights**2 * x) @ x)
    return float(-slope / (4 * f[-1])), -1 if offset % 2 else 1


def _fitted_loss(f: RealArray, gamma: ComplexArray) -> tuple[float, float]:
    """The flat one-way loss, and the part that grows with √f, at 1 GHz; neither is negative."""
    from scipy.optimize import nnls

    weights = np.abs(gamma)
    shapes = np.stack([weights, weights * np.sqrt(f / PortExtension.loss_frequency)], axis=1)
    flat, rising = nnls(shapes, -weights * decibels(gamma) / 2)[0].round(12)
    return float(flat), float(rising)
