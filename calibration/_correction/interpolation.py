"""A calibration's terms at the frequencies of a sweep, cached for each grid."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...network import Applied, CalibrationError, Caveat, InputError, Network
from ...network._internal import (
    band_edges_of,
    describe_frequencies,
    describe_grid,
    describe_spans,
    matching_points,
    same_grid,
    too_coarse,
    within_span,
)
from ...network._support.arrays import ComplexArray, RealArray
from .error_model import ErrorModel

Coverage = Literal["exact", "interpolated", "out of range"]

_GRIDS_REMEMBERED = 4


@dataclass(frozen=True, eq=False)
class OnGrid:
    """The terms at `f`, with the history and caveats for a trace that is corrected with them."""

    f: RealArray
    model: ErrorModel
    history: tuple[Applied, ...] = ()
    caveats: tuple[Caveat, ...] = ()


class Regridder:
    def __init__(self, f: RealArray, model: ErrorModel, band_edges: tuple[float, ...]) -> None:
        self._own = OnGrid(f, model)
        self._band_edges = band_edges
        self._recent: tuple[tuple[tuple[float, ...], OnGrid], ...] = ()

    def coverage(self, f: RealArray) -> Coverage:
        known = np.unique(self._own.f)
        if matching_points(known, f)[1].all():
            return "exact"
        return "interpolated" if within_span(known, f).all() else "out of range"

    def on(self, sweep: Network) -> OnGrid:
        if same_grid(self._own.f, sweep.f):
            return self._own
        # An imported calibration does not know its instrument's band switches, but a sweep does.
        edges = self._band_edges or band_edges_of(sweep.acquisition)
        for its_edges, candidate in self._recent:
            if its_edges == edges and same_grid(candidate.f, sweep.f):
                return candidate
        moved = self._moved(sweep.f, edges)
        self._recent = ((edges, moved), *self._recent[: _GRIDS_REMEMBERED - 1])
        return moved

    def _moved(self, f: RealArray, edges: tuple[float, ...]) -> OnGrid:
        coverage = self.coverage(f)
        if coverage == "out of range":
            swept, calibrated = describe_spans(f, self._own.f)
            raise CalibrationError(
                f"the sweep ({swept}) goes beyond the calibrated span "
                f"({calibrated}); keep within that span, or calibrate a wider one"
            )
        known, rows = np.unique(self._own.f, return_index=True)
        model = self._own.model.mapped(lambda term: term[rows])
        try:
            moved = model.interpolated(known, f, edges)
        except InputError as error:
            raise CalibrationError(f"the calibration cannot be interpolated: {error}") from error
        if coverage == "exact":
            return OnGrid(f, moved)
        weights = np.stack(_effects(model), -1)
        coarse = too_coarse(known, weights, f, band_edges=edges)
        caveats = ()
        if coarse.any():
            doubt = (
                "the calibration is too coarse to be interpolated "
                f"{describe_frequencies(f, coarse)}: its error terms change too fast between its "
                "points; calibrate with this sweep"
            )
            caveats = (Caveat(doubt, "interpolated"),)
        history = (Applied("interpolated", f"error terms from {describe_grid(known)}"),)
        return OnGrid(f, moved, history, caveats)


def term_scale(terms: Mapping[str, ComplexArray], name: str) -> ComplexArray | float:
    """The divisor that converts an error in a term to about the error in a corrected value."""
    if name.endswith("match"):
        return 1.0
    tracking = name.replace("directivity", "reflection_tracking")
    return terms[tracking.replace("isolation", "transmission_tracking")]


def _effects(model: ErrorModel) -> list[ComplexArray]:
    terms = model.terms
    return [term / np.median(np.abs(term_scale(terms, name))) for name, term in terms.items()]
