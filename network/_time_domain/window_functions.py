"""Window functions, which trade the sharpness of an echo against its side lobes."""

import functools

import numpy as np

from .._errors import InputError
from .._support.arrays import RealArray, frozen
from .._support.validation import real_number

Window = str | float

_KAISER_BETAS = {"minimum": 0.0, "normal": 6.0, "maximum": 13.0}
_COSINE_WINDOWS = {"hann": np.hanning, "hamming": np.hamming, "blackman": np.blackman}
_GREATEST_BETA = 30.0

WINDOWS = (*_KAISER_BETAS, *_COSINE_WINDOWS)


@functools.lru_cache(maxsize=8)
def window_weights(window: Window, points: int) -> RealArray:
    """A symmetric window by its name, or Kaiser's by its β."""
    if not isinstance(window, str):
        beta = real_number("a window's β", window)
        if not 0 <= beta <= _GREATEST_BETA:
            raise InputError(f"a window's β must be from 0 to {_GREATEST_BETA:g}, not {beta:g}")
        return frozen(np.kaiser(points, beta).astype(float))
    if window in _KAISER_BETAS:
        return window_weights(_KAISER_BETAS[window], points)
    if window not in _COSINE_WINDOWS:
        raise InputError(f"there is no window {window!r}; use {', '.join(WINDOWS)} or a Kaiser β")
    return frozen(_COSINE_WINDOWS[window](points).astype(float))


@functools.lru_cache(maxsize=8)
def impulse_width(window: Window) -> float:
    """An echo's width at half its height, times the width of the window in hertz."""
    weights = window_weights(window, 257)
    half_widths = np.linspace(0, 3, 301)
    heights = np.cos(2 * np.pi * np.outer(half_widths, np.linspace(-0.5, 0.5, 257))) @ weights
    below = int(np.argmax(heights < heights[0] / 2))
    around = [below, below - 1]
    return 2 * float(np.interp(heights[0] / 2, heights[around], half_widths[around]))
