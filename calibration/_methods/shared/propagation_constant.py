"""The propagation constant of TRL's lines, from their transmissions and lengths."""

from collections.abc import Mapping

import numpy as np

from ....network._support.arrays import ComplexArray, RealArray
from ....network._support.validation import SPEED_OF_LIGHT
from ..base import Inputs

# Its key in a solver's guide.
GAMMA = "propagation constant"


def fit_propagation_constant(
    inputs: Inputs, transmissions: Mapping[str, ComplexArray]
) -> ComplexArray:
    """Fit γ as the slope of −ln λ against length. The thru is a line of length 0.

    The shortest line's phase is unwrapped from the lowest frequency. It then determines the whole
    turns of the next line, and so on.
    """
    f, options = inputs.f, inputs.options
    lengths = np.array(options.line_lengths)
    centred = lengths - lengths.sum() / (len(lengths) + 1)
    weights = centred / (centred @ lengths)
    if guide := inputs.guide:
        ratios = [value / guide[name][:, 1, 0] for name, value in transmissions.items()]
        return guide[GAMMA] - weights @ np.log(ratios)
    rising = np.argsort(f, kind="stable")
    logs = -np.log(np.array(list(transmissions.values())))
    beta = None
    for index in np.argsort(np.abs(lengths)).tolist():
        phase = np.imag(logs[index])
        if beta is None:
            phase[rising] = np.unwrap(phase[rising])
            start = _starting_phase(
                f[rising], phase[rising], options.line_lengths[index], options.permittivity
            )
            phase += 2 * np.pi * np.round((start - phase[rising[0]]) / (2 * np.pi))
        else:
            phase += 2 * np.pi * np.round((beta * lengths[index] - phase) / (2 * np.pi))
        beta = phase / lengths[index]
    return weights @ logs


def _starting_phase(
    f: RealArray, phase: RealArray, length: float, permittivity: float | None
) -> float:
    if permittivity is not None:
        return 2 * np.pi * f[0] * length * np.sqrt(permittivity) / SPEED_OF_LIGHT
    # Without dispersion, phase is in proportion to frequency.
    return (phase[-1] - phase[0]) / (f[-1] - f[0]) * f[0] if f[-1] > f[0] else phase[0]
