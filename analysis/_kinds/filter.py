"""A filter's type, loss, edges and skirts."""

from dataclasses import dataclass

import numpy as np

from ...network import Network, format_frequency
from .._draft import Draft
from .._fitting.estimate import Estimate
from .._fitting.features import ABOVE_NOISE, band_edges, peaks, run_around
from .._fitting.samples import Samples, transmission_of
from .._kind import AnalysisKind, AnalysisOption, FigureDefinition, checked_band, parameter_option
from .._result import AnalysisResult

FILTER = AnalysisKind(
    name="filter",
    title="Filter",
    help="Finds a filter's type, loss, bandwidth or cut-off, ripple and steepness.",
    options=(
        AnalysisOption(
            "band",
            "band",
            "Pass band",
            "Where to measure the ripple and the delay. By default it is found from the trace.",
            "Hz",
        ),
        parameter_option("S21"),
    ),
    figures={
        "insertion_loss": FigureDefinition("Insertion loss", "dB", 3),
        "centre": FigureDefinition("Centre (geometric mean)", "Hz", 7),
        "bandwidth": FigureDefinition("3 dB bandwidth", "Hz", positive=True),
        "lower_edge": FigureDefinition("Lower 3 dB edge", "Hz", 7),
        "upper_edge": FigureDefinition("Upper 3 dB edge", "Hz", 7),
        "cutoff": FigureDefinition("3 dB cut-off", "Hz", 5, positive=True),
        "bandwidth_6db": FigureDefinition("6 dB bandwidth", "Hz", positive=True),
        "bandwidth_60db": FigureDefinition("60 dB bandwidth", "Hz", positive=True),
        "cutoff_6db": FigureDefinition("6 dB cut-off", "Hz", 5, positive=True),
        "cutoff_60db": FigureDefinition("60 dB cut-off", "Hz", positive=True),
        "shape_factor": FigureDefinition("Shape factor, 60 to 6 dB", positive=True),
        "rejection": FigureDefinition("Depth of the notch", "dB", 3),
        "ripple": FigureDefinition("Ripple", "dB", 3),
        "roll_off": FigureDefinition("Roll-off, 20 to 40 dB", "dB/octave", 3, positive=True),
        "early_roll_off": FigureDefinition("Roll-off, 10 to 20 dB", "dB/octave", 3, positive=True),
        "group_delay": FigureDefinition("Group delay", "s"),
        "delay_variation": FigureDefinition("Variation of the delay", "s", 3, positive=True),
    },
    main_figures=("bandwidth", "cutoff", "insertion_loss"),
    batch_figures=("insertion_loss", "centre", "bandwidth", "cutoff", "ripple"),
)

# At its cut-off, a first-order filter falls by 3 dB per octave. A cable falls by 1 to 2 dB.
_LEAST_DB_PER_OCTAVE = 2.3
_FEWEST_ACROSS, _ENOUGH_ACROSS = 3, 10
_RIPPLE_TO_SEE_DB = 0.1
_UNEVEN_SIDES_DB = 0.5


@dataclass(frozen=True)
class _Shape:
    """`first` and `last` index the ends of the pass band, or of a band-stop filter's stop band."""

    samples: Samples
    type: str
    top: Estimate
    first: int
    last: int

    def edges(self, down_db: float) -> list[Estimate] | None:
        """The one or two frequencies `down_db` below the top; `None` if the sweep misses one."""
        samples, level = self.samples, self.top * 10 ** (-down_db / 20)
        if float(level) < 4 * samples.noise:
            return None
        over = samples.size >= float(level)
        if self.type == "band-stop":
            under = self.first + np.flatnonzero(~over[self.first : self.last + 1])
            if len(under) < 2:
                return None
            first, last = int(under[0]), int(under[-1])
        else:
            over[self.first : self.last + 1] = True
            first, last = run_around(over, self.first)
        found = [edge for edge in band_edges(samples, first, last, level) if edge]
        return found if len(found) == (2 if self.type.startswith("band") else 1) else None


def filter(
    network: Network, *, band: tuple[float, float] | None = None, parameter: str | None = None
) -> AnalysisResult:
    """Find the type of a filter, its loss, its bandwidth or cut-off, its ripple and its roll-off.

    Every level, such as 3 dB, is relative to the lowest loss, which is the figure `insertion_loss`.
    `details["type"]` is `"low-pass"`, `"high-pass"`, `"band-pass"` or `"band-stop"`. Low-pass and
    high-pass filters have a `cutoff`. The other two have a `centre` and a `bandwidth`.

    Args:
        network: the corrected trace.
        band: the lowest and highest frequency, in hertz, over which `ripple`, `group_delay` and
            `delay_variation` are measured. By default the ripple is measured between the outermost
            peaks, and the delay between the 3 dB edges. A band-stop filter has these three figures
            only if `band` is given.
        parameter: the transmission to analyse; by default S21.

    Raises:
        InputError: `band` is not inside the sweep, or the network does not have the transmission.
    """
    samples = transmission_of(network, parameter)
    if band is not None:
        low, high = (samples.inside("the edge of the band", edge) for edge in checked_band(band))
        band = low, high
    draft = Draft(FILTER, network, samples)
    if not draft.has_enough_points() or not (shape := _shape(draft)):
        return draft.result()
    edges = shape.edges(3)
    if edges is None:
        draft.unsettled("the edges of the filter are hidden by noise, or lie between two points")
        return draft.result()
    if len(edges) == 1 and not _is_cutoff(draft, shape, float(edges[0])):
        return draft.result()
    draft.details["type"] = shape.type
    draft.add(insertion_loss=-shape.top.decibels())
    if float(shape.top) > 1.06:
        draft.advise("the device has gain, so it is an amplifier, or the calibration is wrong")
    limits = _describe_edges(draft, shape, edges)
    _describe_skirts(draft, shape)
    if shape.type == "band-stop":
        _describe_notch(draft, shape)
    if band or shape.type != "band-stop":
        _describe_ripple(draft, shape, band)
        _describe_delay(draft, *(map(Estimate, band) if band else limits))
    return draft.result()


def _shape(draft: Draft) -> _Shape | None:
    samples = draft.samples
    size, f, highest = samples.size, samples.f, int(samples.size.argmax())
    if size[highest] < max(2 * ABOVE_NOISE * samples.noise, 1e-7):
        draft.wrong_device(
            "the transmission is only noise at every frequency; check the connections"
        )
        return None
    top = samples.top(highest)
    passing = size >= min(float(top) * 10 ** (-3 / 20), size[highest])
    if passing.all():
        draft.wrong_device(
            "the loss changes by less than 3 dB, so this is not a filter, or the sweep is too "
            "narrow"
        )
        return None
    deepest = int(size.argmin())
    first, last = run_around(~passing, deepest)
    if first > 0 and last < len(f) - 1 and min(size[0], size[-1]) > float(top) / 2 > size[deepest]:
        type = "band-stop"
        _check_sides(draft, float(top), first, last)
    else:
        # Dips of less than 10 dB are ripple.
        strong = size >= size[highest] * 10 ** (-10 / 20)
        first, last = run_around(strong, highest)
        elsewhere = np.where(strong & (size > ABOVE_NOISE * samples.noise), size, 0)
        elsewhere[first : last + 1] = 0
        first, last = (first + np.flatnonzero(passing[first : last + 1])[[0, -1]]).tolist()
        if first == 0 and last == len(f) - 1:
            draft.wrong_device(
                "the trace shows only ripple, and there is no stop band in the sweep"
            )
            return None
        type = "low-pass" if first == 0 else "high-pass" if last == len(f) - 1 else "band-pass"
        if np.count_nonzero(passing) > 1.05 * (last - first + 1) + 5:
            draft.advise(
                "the device has further pass bands; the figures describe the one with the lowest "
                "loss"
            )
        elif (back := elsewhere.max()) > 1.2 * size[highest] * 10 ** (-10 / 20):
            draft.advise(
                f"the loss falls again to {-20 * np.log10(back):.1f} dB at "
                f"{format_frequency(float(f[elsewhere.argmax()]), 4)}, so this may not be a "
                f"{type} filter; for a notch, sweep a narrower span"
            )
    if type.startswith("band"):
        centre = float(f[first] + f[last]) / 2
        draft.focus_on(centre, float(f[last] - f[first]) + samples.step_at(centre))
    if last - first + 1 < _FEWEST_ACROSS:
        draft.unresolved("too few points lie between the filter's edges; zoom in")
        return None
    if last - first + 1 < _ENOUGH_ACROSS:
        draft.unresolved(
            "few points lie between the edges, so the figures are approximate; zoom in"
        )
    return _Shape(samples, type, top, first, last)


def _check_sides(draft: Draft, top: float, first: int, last: int) -> None:
    """Warn if the two sides differ, as both edges are relative to the lowest loss in the sweep."""
    samples = draft.samples
    sides = samples.size[:first], samples.size[last + 1 :]
    lower = 20 * np.log10(top / min(side.max() for side in sides))
    if lower > _UNEVEN_SIDES_DB:
        draft.advise(
            f"one side of the stop band has {lower:.1f} dB more loss than the other, so the "
            "widths read too large; sweep a narrower span"
        )
    least_depth = max(top / 2, ABOVE_NOISE * samples.noise)
    if any(peaks(-side, least_depth) for side in sides):
        draft.advise("the device has further stop bands; the figures describe the deepest one")


def _is_cutoff(draft: Draft, shape: _Shape, edge: float) -> bool:
    samples = draft.samples
    fit = samples.around(edge)
    per_octave = 20 * np.log10(2) * edge * (fit.slope(edge) / fit.value(edge)).value.real
    if not abs(per_octave) >= _LEAST_DB_PER_OCTAVE:
        draft.wrong_device("the loss changes too slowly for a filter; this looks like a cable")
        return False
    end = float(samples.f[0] if shape.type == "low-pass" else samples.f[-1])
    if max(end / edge, edge / end) < 1.5:
        draft.advise(
            "the sweep ends in the pass band, so this may be one edge of a wider filter; "
            "sweep a wider span"
        )
    return True


def _describe_edges(draft: Draft, shape: _Shape, edges: list[Estimate]) -> list[Estimate]:
    """Add the edge figures, and return the two ends of the band."""
    f = draft.samples.f
    for edge in edges:
        draft.mark("3 dB", edge)
    if len(edges) == 2:
        low, high = edges
        centre = (low * high).sqrt().real
        draft.add(centre=centre, bandwidth=high - low, lower_edge=low, upper_edge=high)
        draft.mark("Centre", centre)
        limits = edges
        width = format_frequency(float(high - low), 4)
        draft.summary = (
            f"A {shape.type} filter at {format_frequency(float(centre), 6)}, {width} wide."
        )
    else:
        cutoff = float(edges[0])
        draft.add(cutoff=edges[0])
        limits = [Estimate(f[0]), *edges] if shape.type == "low-pass" else [*edges, Estimate(f[-1])]
        draft.summary = f"A {shape.type} filter with its cut-off at {format_frequency(cutoff, 5)}."
    draft.shade("Stop band" if shape.type == "band-stop" else "Pass band", *limits)
    return limits


def _describe_skirts(draft: Draft, shape: _Shape) -> None:
    sizes = {}
    for down in (6, 60):
        if edges := shape.edges(down):
            sizes[down] = edges[1] - edges[0] if len(edges) == 2 else edges[0]
            draft.add(**{f"{'bandwidth' if len(edges) == 2 else 'cutoff'}_{down}db": sizes[down]})
    if len(sizes) == 2:
        ratio = sizes[60] / sizes[6]
        draft.add(shape_factor=ratio if shape.type in ("band-pass", "low-pass") else 1 / ratio)
    else:
        down = 60 if 6 in sizes else 6
        hidden = float(shape.top) * 10 ** (-down / 20) < 4 * draft.samples.noise
        cause = "the noise is above that level" if hidden else "the sweep does not reach that level"
        draft.unsettled(f"the {down} dB figure and the shape factor are left out, as {cause}")
    for name, upper, lower in (("roll_off", 20, 40), ("early_roll_off", 10, 20)):
        if (far := shape.edges(lower)) and (near := shape.edges(upper)):
            octaves = [abs((a / b).log().real) / np.log(2) for a, b in zip(near, far, strict=True)]
            draft.add(**{name: (lower - upper) / max(octaves, key=float)})
            return
    draft.unsettled("the roll-off is left out, as the sweep does not show the skirts down to 20 dB")


def _describe_notch(draft: Draft, shape: _Shape) -> None:
    samples = draft.samples
    deepest = int(samples.size.argmin())
    floor = samples.top(deepest, highest=False)
    if float(floor) > max(4 * samples.noise, samples.size[deepest] / 3):
        draft.add(rejection=(shape.top / floor).decibels())
    else:
        draft.unsettled(
            "the depth of the notch is left out, as it is below the noise or between two points"
        )


def _describe_ripple(draft: Draft, shape: _Shape, band: tuple[float, float] | None) -> None:
    samples, top = draft.samples, shape.top
    size, f = samples.size, samples.f
    unseen = ABOVE_NOISE * samples.noise_near(int(size.argmax()))
    if band:
        within = np.flatnonzero((f > band[0]) & (f < band[1]))
        ends = [
            *band,
            *(f[within[[size[within].argmin(), size[within].argmax()]]] if len(within) else ()),
        ]
        levels = [abs(samples.around(float(end)).value(float(end))) for end in ends]
        draft.add(ripple=(max(levels, key=float) / min(levels, key=float)).decibels())
        return
    tops = [i for i, _ in peaks(size, unseen) if shape.first <= i <= shape.last] or [
        int(size.argmax())
    ]
    first = 0 if shape.type == "low-pass" else tops[0]
    last = len(f) - 1 if shape.type == "high-pass" else tops[-1]
    lowest = first + int(size[first : last + 1].argmin())
    if float(top) - size[lowest] > unseen and last > first:
        draft.add(ripple=(top / samples.top(lowest, highest=False)).decibels())
    elif 20 * np.log10(1 + unseen / float(top)) < _RIPPLE_TO_SEE_DB:
        draft.add(ripple=0.0)
    else:
        draft.unsettled("the ripple is left out, as it is smaller than the noise")


def _describe_delay(draft: Draft, low: Estimate, high: Estimate) -> None:
    samples = draft.samples

    def delay(frequency: Estimate) -> Estimate:
        at = float(frequency)
        fit = samples.around(at)
        value = fit.value(at)
        rate = fit.slope(at) / value
        change = fit.bend(at) * (1 / value).value - rate.value**2
        return (rate + frequency.through(0, change)).imag / (-2 * np.pi)

    inside = (samples.f >= float(low)) & (samples.f <= float(high))
    f, s = samples.f[inside], samples.s[inside]
    turns = np.angle(s[1:] * s[:-1].conj())
    if len(f) < _FEWEST_ACROSS or np.abs(turns).max() > 1.5:
        draft.unresolved("the delay is left out, as the phase changes too much from point to point")
        return
    draft.add(group_delay=delay((low + high) / 2))
    # The extremes are located with a wide aperture, and then read from local fits.
    aperture, phase = max(len(f) // 20, 1), np.concatenate([[0], np.cumsum(turns)])
    slopes = (phase[aperture:] - phase[:-aperture]) / (f[aperture:] - f[:-aperture])
    middles = (f[aperture:] + f[:-aperture]) / 2
    found = [delay(low), delay(high)]
    for index in {int(slopes.argmin()), int(slopes.argmax())} - {0, len(slopes) - 1}:
        found.append(delay(Estimate(middles[index])))
    variation = max(found, key=float) - min(found, key=float)
    if samples.stands_out(variation):
        draft.add(delay_variation=variation)
    else:
        draft.unsettled("the variation of the delay is left out, as it is smaller than the noise")
