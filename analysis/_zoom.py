"""Chooses the next, narrower sweep from the result of an analysis."""

from dataclasses import dataclass
from typing import Literal

from ..network import InputError, format_frequency
from ._result import AnalysisResult

_ENOUGH_ACROSS = 10
# Instruments set frequencies in whole hertz, so closer points would coincide.
_FINEST_STEP = 1.0
# A sweep that is not this much narrower than the last one would show nothing new.
_LEAST_GAIN = 1.3


@dataclass(frozen=True)
class Zoom:
    """The next step towards resolving a narrow resonance, as returned by `zoom_in`.

    `state` has one of these values:

    - `"sweep"`: sweep from `start` to `stop` with the same number of points, analyse the new trace,
      and call `zoom_in` again.
    - `"resolved"`: the sweep already shows the resonance well.
    - `"nothing"`: there is no resonance to zoom in on.
    - `"limit"`: the resonance is not resolved, but a narrower sweep would not help.

    Attributes:
        start: the start of the next sweep in hertz. If `state` is not `"sweep"`, it is the start of
            the analysed trace.
        stop: the stop frequency, in the same way.
        reason: a sentence that explains the state to the user.
    """

    state: Literal["sweep", "resolved", "nothing", "limit"]
    start: float
    stop: float
    reason: str


def zoom_in(result: AnalysisResult, *, within: tuple[float, float] | None = None) -> Zoom:
    """Choose the next, narrower sweep around the resonance that an analysis found.

    Each sweep is narrower than the one before, so a loop that calls this function always ends.

    Args:
        result: the analysis of the latest sweep.
        within: the lowest and highest frequency allowed, in hertz, such as the range of the
            calibration. By default it is the range of the analysed trace.

    Raises:
        InputError: the first frequency of `within` is not below the second.
    """
    f, focus = result.trace.f, result._focus
    start, stop = float(f.min()), float(f.max())
    lowest, highest = within or (start, stop)
    if within and not lowest < highest:
        raise InputError("the limits of zooming must be a lower and a higher frequency")
    if focus is None or not lowest <= focus.centre <= highest:
        return Zoom("nothing", start, stop, "There is no resonance to zoom in on.")
    where = format_frequency(focus.centre)
    if focus.points_across >= _ENOUGH_ACROSS:
        return Zoom("resolved", start, stop, f"The resonance at {where} is resolved.")
    spare = max(_FINEST_STEP * (len(f) - 1) - (focus.stop - focus.start), 0) / 2
    low, high = max(focus.start - spare, lowest), min(focus.stop + spare, highest)
    if (high - low) * _LEAST_GAIN > stop - start:
        remedy = "the points cannot be closer together" if spare else "use more points"
        reason = f"The sweep is too coarse for the resonance at {where}; {remedy}."
        return Zoom("limit", start, stop, reason)
    return Zoom("sweep", low, high, f"Sweeping {format_frequency(high - low, 3)} around {where}.")
