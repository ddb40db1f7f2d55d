"""Choosing the sign of TRL's reflect, because the sweeps determine only its square.

Behind an offset, a reflect's phase falls in proportion to frequency. The right root is the one
whose phase, extrapolated to 0 Hz, equals that of the declared short or open.
"""

from typing import NamedTuple

import numpy as np

from ....network._support.arrays import BoolArray, ComplexArray, RealArray
from .plausibility import without_gaps
from .root_choice import DOUBTFUL_ANGLE, NEARLY_DC, Root

_MOST_TURNS = 3
_POINTS_SEARCHED = 200
_FEWEST_POINTS = 5
# Ripple with a period longer than the span tilts the phase invisibly. Allow this angle for it, plus
# this fraction of the reflect's total rotation.
_HIDDEN_RIPPLE = np.radians(2)
_HIDDEN_PART = 0.08
# Beyond this spread, the root nearer to the estimate is the better guess.
_USELESS_SPREAD = np.radians(150)
# If more than this fraction of the points are outliers, the fitted line is unreliable too.
_MOST_STRAYS = 0.2


class PhaseLine(NamedTuple):
    """The phase by which a reflect departs from its estimate, as ``at_dc + slope·f``.

    Attributes:
        at_dc: within ±90°, as the other root is 180° away.
        spread: how far noise and ripple may have moved ``at_dc``.
        turn: how far the line has turned in the middle of the sweep.
        wide: the sweep spans an octave, and so is not in a waveguide.
    """

    at_dc: float
    slope: float
    spread: float
    turn: float
    wide: bool

    @property
    def is_traced(self) -> bool:
        """Whether the line clearly meets the estimate at 0 Hz."""
        nearest = DOUBTFUL_ANGLE if self.wide else np.pi / 4
        return abs(self.at_dc) < nearest and abs(self.at_dc) + self.spread < np.pi / 2

    @property
    def is_crossed(self) -> bool:
        """Whether it is clearly 90° off at 0 Hz, as when one port had a short and one an open."""
        straight = self.wide or abs(self.turn) < np.pi / 4
        off = abs(self.at_dc)
        return straight and off > DOUBTFUL_ANGLE and off - self.spread > np.pi / 8


def phase_line(f: RealArray, square: ComplexArray) -> PhaseLine:
    """The line that fits ``square``, the squared ratio of the reflect to its estimate."""
    low, high, middle = f.min(), f.max(), f.mean()
    unit = square / np.abs(square)
    if len(np.unique(f)) < _FEWEST_POINTS:
        return PhaseLine(float(np.angle(unit[f.argmin()])) / 2, 0.0, np.inf, 0.0, False)
    slope, centred = _least_slope(f, unit), f - middle
    level = np.angle((unit * np.exp(-1j * slope * centred)).sum())
    rest = np.angle(unit * np.exp(-1j * (level + slope * centred)))
    tilt = centred @ rest / (centred @ centred)
    ripple = np.sqrt(np.sum((rest - rest.mean() - tilt * centred) ** 2) / (len(f) - 2)) / 2
    slope = float(slope + tilt) / 2
    turn = slope * middle
    at_dc = ((level + rest.mean()) / 2 - turn + np.pi / 2) % np.pi - np.pi / 2
    spread = (3 * ripple + _HIDDEN_RIPPLE + _HIDDEN_PART * abs(turn)) * middle / (high - low)
    wide = bool(high >= 2 * low)
    return PhaseLine(float(at_dc), slope, 3 * ripple if wide else spread, turn, wide)


def reflection_root(
    f: RealArray, square: ComplexArray, estimate: ComplexArray, trusted: BoolArray, stated: bool
) -> Root:
    """Choose the root from the `trusted` points. `stated` is true if the user gave the delay.

    Each point is chosen separately, so a noisy band cannot flip the points after it.
    """
    root, usable = np.sqrt(square), np.isfinite(square) & (square != 0)
    if not usable.any():
        return Root(root, "", ~usable)
    judged = trusted & usable
    trusted = judged if judged.any() else usable
    line = phase_line(f[trusted], square[trusted] / estimate[trusted] ** 2)
    phase = line.at_dc + line.slope * f
    start = phase[trusted][f[trusted].argmin()]
    half_turns = round(start / np.pi)
    near = abs(start - np.pi * half_turns) < DOUBTFUL_ANGLE
    start_is_known = near and (stated or f[trusted].min() < NEARLY_DC)
    if line.spread > _USELESS_SPREAD or (start_is_known and not line.wide):
        phase -= np.pi * half_turns
    guide = estimate * np.exp(1j * phase)
    root = np.where((root * guide.conj()).real < 0, -root, root)

    strays = judged & (np.abs(np.angle(root * guide.conj())) > DOUBTFUL_ANGLE)
    everywhere = np.ones(len(f), bool)
    if strays.sum() > _MOST_STRAYS * trusted.sum():
        return Root(
            root, "does not change like that of a short or an open behind a line", everywhere
        )
    if doubt := _doubt(line, start_is_known, half_turns):
        return Root(root, doubt, everywhere)
    if strays.any():
        return Root(root, "differs from that of the neighbouring points", without_gaps(strays))
    return Root(root, "", strays)


def _doubt(line: PhaseLine, start_is_known: bool, half_turns: int) -> str:
    if start_is_known and not line.wide:
        contradicted = line.is_traced and half_turns % 2
        return "extrapolates to the opposite of the declared standard" if contradicted else ""
    if not line.is_traced:
        if line.spread < np.pi / 4:
            return f"extrapolates to {abs(np.degrees(line.at_dc)):.0f}° from the declared standard"
        return (
            ""
            if start_is_known and not half_turns
            else "cannot be extrapolated to 0 Hz from this sweep"
        )
    # In a waveguide the phase is not linear, so after half a turn the extrapolation can be wrong.
    if not line.wide and abs(line.turn) > np.pi:
        return f"has turned by {abs(np.degrees(line.turn)):.0f}° since 0 Hz, too far to be sure"
    return ""


def _least_slope(f: RealArray, unit: ComplexArray) -> float:
    """The phase slope that fits best. If several fit about equally, the smallest."""
    some = slice(None, None, -(-len(f) // _POINTS_SEARCHED))
    # The square turns twice as fast as the reflect.
    most = 4 * np.pi * _MOST_TURNS
    slopes = np.linspace(-most, most, 101) / f.max()
    fit = np.abs(np.exp(-1j * np.outer(slopes, f[some])) @ unit[some]) / len(f[some])
    padded = np.pad(fit, 1)
    peaks = (fit >= padded[:-2]) & (fit >= padded[2:]) & (fit > fit.max() - 0.15)
    return float(min(slopes[peaks], key=abs))
