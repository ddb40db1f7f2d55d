"""An antenna's resonances, its bandwidth, and how to trim it."""

from dataclasses import dataclass

import numpy as np

from ...network import Network, format_frequency
from .._draft import Draft
from .._figure import FigureTable
from .._fitting.estimate import Estimate, impedance_of, vswr_of
from .._fitting.features import ABOVE_NOISE, band_edges, peaks, run_around
from .._fitting.samples import Samples, passes_signal, reflection_of
from .._kind import (
    AnalysisKind,
    AnalysisOption,
    FigureDefinition,
    above,
    checked_band,
    parameter_option,
)
from .._result import AnalysisResult

ANTENNA = AnalysisKind(
    name="antenna",
    title="Antenna",
    help="Finds an antenna's resonances and bandwidth, and how much to shorten or lengthen it.",
    options=(
        AnalysisOption("band", "band", "Band", "The band that the antenna should cover.", "Hz"),
        AnalysisOption(
            "target",
            "frequency",
            "Wanted frequency",
            "Where the resonance should be. By default it is the middle of the band, if you give "
            "one.",
            "Hz",
        ),
        AnalysisOption(
            "max_vswr", "number", "VSWR limit", "The VSWR at the edges of the bandwidth.", default=2
        ),
        parameter_option("the first reflection"),
    ),
    figures={
        "resonance": FigureDefinition("Resonance", "Hz", 6),
        "vswr": FigureDefinition("VSWR", positive=True),
        "return_loss": FigureDefinition("Return loss", "dB"),
        "resistance": FigureDefinition("Resistance", "Ω"),
        "reactance": FigureDefinition("Reactance", "Ω"),
        "bandwidth": FigureDefinition("Bandwidth", "Hz", positive=True),
        "lower_edge": FigureDefinition("Lower edge", "Hz", 6),
        "upper_edge": FigureDefinition("Upper edge", "Hz", 6),
        "coverage": FigureDefinition("Share of the band covered", "%", 3),
        "worst_vswr": FigureDefinition("Worst VSWR in the band", positive=True),
        "target_vswr": FigureDefinition("VSWR at the wanted frequency", positive=True),
        "length_change": FigureDefinition("Change of length", "%", 3),
    },
    main_figures=("resonance",),
    batch_figures=("resonance", "vswr", "resistance", "bandwidth"),
)

_COLUMNS = ("resonance", "vswr", "resistance", "reactance", "bandwidth")
# Depths in |Γ|. The best dip counts even if it is shallow, as happens in a narrow sweep.
_LEAST_DEPTH, _LEAST_DEPTH_OF_BEST = 0.05, 0.003
_LOAD_REFLECTS, _POOR_LOAD_REFLECTS = 0.02, 0.06
# VSWR 10
_POOR_MATCH = 9 / 11
_COUPLING_OF_ANTENNAS = 0.15
_MOST_RESONANCES = 24
_FEWEST_ACROSS, _ENOUGH_ACROSS = 3, 8
_LARGEST_TRIM_PERCENT = 25


@dataclass(frozen=True)
class _Dip:
    """One dip of |Γ|. `width` and `points` are measured at half its depth, in power."""

    frequency: Estimate
    gamma: Estimate | None
    width: float
    points: int
    is_matched: bool = False
    low: Estimate | None = None
    high: Estimate | None = None


def antenna(
    network: Network,
    *,
    band: tuple[float, float] | None = None,
    target: float | None = None,
    max_vswr: float = 2,
    parameter: str | None = None,
) -> AnalysisResult:
    """Find the resonances of an antenna, its bandwidth, and how much to trim it.

    A resonance is a dip in |Γ|, so a feed line does not change its frequency. The table
    `"resonances"` lists the resonances. The figures describe the one with the best match.

    Args:
        network: the corrected trace.
        band: the lowest and highest frequency that the antenna should cover, in hertz. It adds the
            figures `coverage` and `worst_vswr`.
        target: the wanted frequency in hertz; by default the middle of `band`. It adds
            `length_change`, in per cent, for the nearest resonance. A negative value means that the
            antenna must be shortened.
        max_vswr: the VSWR at the edges of `bandwidth`, and the limit for `coverage`.
        parameter: the reflection to analyse; by default the first one that was measured.

    Raises:
        InputError: an argument is not valid, or the network does not have the reflection.
    """
    samples = reflection_of(network, parameter)
    limit = above("the VSWR limit", max_vswr, 1)
    level = (limit - 1) / (limit + 1)
    band = None if band is None else checked_band(band)
    if target is not None:
        target = above("the wanted frequency", target)
    elif band:
        target = sum(band) / 2
    draft = Draft(ANTENNA, network, samples)
    if not draft.has_enough_points():
        return draft.result()
    indices = _dip_indices(draft)
    dips = [_dip(samples, index, depth, level) for index, depth in indices]
    if dips:
        depths = [
            abs(dip.gamma.value) if dip.gamma else samples.size[index]
            for dip, (index, _) in zip(dips, indices, strict=True)
        ]
        _check_device(draft, dips)
        _describe(draft, dips, dips[int(np.argmin(depths))], limit)
    if not any(caveat.kind == "wrong-device" for caveat in draft.caveats):
        if band:
            _cover(draft, band, level)
        if target:
            _trim(draft, dips, target)
    return draft.result()


def _dip_indices(draft: Draft) -> list[tuple[int, float]]:
    """The index and depth of each dip. Adds a caveat if there is no dip."""
    samples, size = draft.samples, draft.samples.size
    if size.max() < _LOAD_REFLECTS:
        draft.wrong_device("almost nothing is reflected at any frequency: this looks like a load")
        return []
    found = peaks(-size, max(ABOVE_NOISE * samples.noise, _LEAST_DEPTH_OF_BEST))
    found = [(i, depth) for i, depth in found if depth > ABOVE_NOISE * samples.noise_near(i)]
    found.sort(key=lambda dip: size[dip[0]])
    kept = [(i, depth) for i, depth in found if depth >= _LEAST_DEPTH and size[i] < _POOR_MATCH]
    if found and found[0] not in kept:
        index, depth = found[0]
        if size[index] < _POOR_MATCH or depth >= _LEAST_DEPTH:
            kept.insert(0, found[0])
    lowest_end = 0 if size[0] < size[-1] else -1
    beyond = f"sweep {'higher' if lowest_end else 'lower'} frequencies too"
    if len(kept) > _MOST_RESONANCES:
        draft.advise(f"the trace has {len(kept)} dips; only the {_MOST_RESONANCES} best are listed")
    if kept:
        if size[lowest_end] < size[kept[0][0]] - _LEAST_DEPTH:
            draft.advise(f"the match is better at the end of the sweep than at any dip; {beyond}")
    elif samples.noise > 0.03:
        draft.wrong_device("the trace is noise, or it has too few points to show a resonance")
    elif size.min() > _POOR_MATCH:
        draft.wrong_device(
            "nearly all the signal is reflected at every frequency; check that the antenna is "
            "connected, and sweep a wider span"
        )
    elif np.ptp(size) < max(ABOVE_NOISE * samples.noise, _LEAST_DEPTH_OF_BEST):
        draft.unsettled("the match is the same across the whole sweep, so it shows no resonance")
    else:
        draft.unsettled(f"there is no resonance inside the sweep; {beyond}")
    return sorted(kept[:_MOST_RESONANCES])


def _check_device(draft: Draft, dips: list[_Dip]) -> None:
    """Warn if the device may not be an antenna. Filters and cables have dips too."""
    if passes_signal(draft.network, _COUPLING_OF_ANTENNAS):
        draft.advise("much of the signal passes to another port, so this may not be an antenna")
    if draft.samples.size.max() < _POOR_LOAD_REFLECTS:
        draft.advise("the match is as good as a load across the whole sweep; sweep a wider span")
    gaps = np.diff([float(dip.frequency) for dip in dips])
    if len(gaps) >= 3 and np.std(gaps) < 0.1 * np.mean(gaps):
        draft.advise("the dips are evenly spaced: they are harmonics, or the ripple of a cable")


def _dip(samples: Samples, index: int, depth: float, level: float) -> _Dip:
    size, f = samples.size, samples.f
    halfway = np.hypot(size[index], size[index] + depth) / np.sqrt(2)
    first, last = run_around(size <= halfway, index)
    points = last - first + 1
    width = float(f[last] - f[first]) + samples.step_at(f[index])
    if points < _FEWEST_ACROSS:
        # We only know that the dip lies within about one step of this point.
        return _Dip(Estimate(f[index]), None, width, points)
    frequency, gamma = samples.extreme(index, highest=False)
    if abs(gamma.value) >= level or size[index] >= level:
        return _Dip(frequency, gamma, width, points)
    # The band extends to its last point below the level, so that noise cannot end it early.
    margin = 4 * samples.noise_near(index)
    first, last = run_around(size < level + margin, index)
    matched = first + np.flatnonzero(size[first : last + 1] < level)
    edges = band_edges(samples, int(matched[0]), int(matched[-1]), level)
    return _Dip(frequency, gamma, width, points, True, *edges)


def _values(dip: _Dip, z0: float) -> dict[str, Estimate | float | None]:
    if dip.gamma is None:
        return {"resonance": float(dip.frequency)}
    z = impedance_of(dip.gamma, z0)
    return {
        "resonance": dip.frequency,
        "vswr": vswr_of(dip.gamma),
        "resistance": z.real,
        "reactance": z.imag,
        "bandwidth": dip.high - dip.low if dip.high and dip.low else None,
    }


def _describe(draft: Draft, dips: list[_Dip], best: _Dip, limit: float) -> None:
    samples = draft.samples
    draft.tables["resonances"] = FigureTable(
        "Resonances",
        {name: ANTENNA.figures[name].title for name in _COLUMNS},
        tuple(draft.cells(_values(dip, samples.z0)) for dip in dips),
    )
    for dip in dips:
        draft.mark("Best match" if dip is best else "Resonance", dip.frequency)
        if dip.is_matched:
            draft.shade(f"VSWR ≤ {limit:g}", dip.low or 0, dip.high or np.inf)
    draft.add(**_values(best, samples.z0), lower_edge=best.low, upper_edge=best.high)
    draft.focus_on(float(best.frequency), best.width, reach=2)
    where = format_frequency(float(best.frequency), 6)
    if coarse := [dip for dip in dips if dip.points < _ENOUGH_ACROSS]:
        places = ", ".join(format_frequency(float(dip.frequency), 4) for dip in coarse[:4])
        others = " and others" if len(coarse) > 4 else ""
        draft.unresolved(
            f"too few points lie in the dip at {places}{others}, so its figures are approximate "
            "or left out; zoom in, or use more points"
        )
    if best.gamma is None:
        draft.summary = f"The best match is near {where}."
        return
    draft.summary = f"The best match is at {where}."
    if abs(best.gamma.value) > ABOVE_NOISE * samples.noise / np.sqrt(len(samples.f)):
        draft.add(return_loss=-best.gamma.decibels())
    else:
        draft.unsettled("the return loss is left out, as the reflection is below the noise")
    if not best.is_matched:
        draft.unsettled(f"there is no bandwidth, as the VSWR stays above {limit:g}")
    elif not (best.low and best.high):
        draft.unsettled(
            f"the bandwidth is left out, as the VSWR is still below {limit:g} at the end of the "
            "sweep; sweep a wider span"
        )


def _cover(draft: Draft, band: tuple[float, float], level: float) -> None:
    samples, (low, high) = draft.samples, band
    f = samples.f
    draft.shade("Band", low, high)
    if low < f[0] * (1 - 1e-9) or high > f[-1] * (1 + 1e-9):
        draft.unsettled(
            "the coverage is left out, as the sweep does not cover the whole band, "
            f"{format_frequency(low)} to {format_frequency(high)}"
        )
        return
    draft.check_reading_at((low + high) / 2)
    within = np.flatnonzero((f > low) & (f < high))
    readings = [samples.around(edge).value(edge) for edge in band]
    if len(within):
        highest = float(f[within[samples.size[within].argmax()]])
        readings.append(samples.around(highest).value(highest))
    draft.add(worst_vswr=vswr_of(max(readings, key=lambda gamma: abs(gamma.value))))
    matched = samples.size < level
    covered = Estimate((high - low) * matched[0])
    changes = np.flatnonzero(np.diff(matched))
    near = (f[changes + 1] >= low) & (f[changes] <= high)
    # Noise can cause many crossings of the level. They are then not interpolated.
    refine = near.sum() <= 2 * _MOST_RESONANCES
    for index, is_near in zip(changes.tolist(), near.tolist(), strict=True):
        edge = samples.crossing(index, level) if is_near and refine else Estimate(f[index])
        if not low < float(edge) < high:
            edge = Estimate(min(max(float(edge), low), high))
        covered += (high - edge) * (-1 if matched[index] else 1)
    share = covered * (100 / (high - low))
    draft.add(coverage=share.through(min(max(float(share), 0), 100), 1))


def _trim(draft: Draft, dips: list[_Dip], target: float) -> None:
    samples = draft.samples
    if samples.f[0] <= target <= samples.f[-1]:
        draft.mark("Wanted", target)
        draft.check_reading_at(target)
        draft.add(target_vswr=vswr_of(samples.at(target)))
    if not dips:
        return
    nearest = min(dips, key=lambda dip: abs(np.log(float(dip.frequency) / target)))
    change = (nearest.frequency / target - 1) * 100
    move = f"from {format_frequency(float(nearest.frequency), 6)} to {format_frequency(target, 6)}"
    if abs(float(change)) > _LARGEST_TRIM_PERCENT:
        draft.unsettled(f"the change of length is left out: {move} is too far to reach by trimming")
        return
    draft.add(length_change=change)
    if abs(float(change)) < 0.005:
        draft.summary += " The length is right."
    else:
        verb = "Shorten" if float(change) < 0 else "Lengthen"
        draft.summary += f" {verb} it by {abs(float(change)):.2f} % to move the resonance {move}."
