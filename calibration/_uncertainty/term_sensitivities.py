"""How the error terms depend on the influences. This part is the same for every device."""

import dataclasses
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...network._internal import band_edges_of, distinct_points, interpolate_smoothly, same_grid
from ...network._support.arrays import ComplexArray, RealArray
from .._correction.error_model import ErrorModel
from .._correction.interpolation import term_scale
from .._inputs.calibration_inputs import Record
from .._kits.kit import evaluate
from .._methods.base import Inputs, Solution
from .._methods.shared.switch_terms import solve_method
from .influences import (
    STANDARDS_NOISE,
    Changes,
    Influence,
    Target,
    connection_influences,
    displaced,
    kit_influences,
    placed,
)
from .noise import CalibrationNoise, Entry, NoiseLaw, Path
from .solver_derivatives import SolverDerivatives, has_closed_form, moves_of
from .unknown_standards import UnknownStandards, guide_of

# A fraction of a standard deviation: linear to a part in 10⁴ at worst, and far above rounding.
NUDGE = 1e-4
# A fraction of a term's scale. The scale is about 1, and a standard deviation about 10⁻³.
TERM_NUDGE = 1e-7


class TermEffect(NamedTuple):
    """What one standard deviation of an influence does to the terms that it moves."""

    source: str
    circular: bool
    changes: Changes


class Terms:
    """A calibration's terms on one grid. A term's change is counted in units of its scale."""

    def __init__(
        self, record: Record, noise: CalibrationNoise, f: RealArray, model: ErrorModel
    ) -> None:
        self.record, self.noise, self.f, self.model = record, noise, f, model
        self._on_own_grid = same_grid(record.f, f)
        self.in_closed_form = has_closed_form(record)

    @cached_property
    def laws(self) -> dict[Path, NoiseLaw]:
        return {
            path: NoiseLaw(self._size_here(law.floor), self._size_here(law.slope))
            for path, law in self.noise.laws.items()
        }

    @cached_property
    def values(self) -> dict[Target, ComplexArray]:
        """All that the solver reads."""
        sides = {"raw": self._inputs.raw, "known": self._inputs.known}
        return {(side, step): sides[side][step] for side in sides for step in sides[side]}

    def influences(self) -> list[Influence]:
        """Those of the kit and of the noise."""
        found = list(kit_influences(self.record, self._inputs))
        for step, entry, deviation in self._noise_of_means():
            shift = placed(deviation, self._inputs.raw[step], [entry])
            found.append(Influence(STANDARDS_NOISE, {("raw", step): shift}))
        if self._unknown:
            found += self._unknown.influences(self._here(self._solution.fit_errors))
        return found

    def connections(self) -> list[Influence]:
        unknown = self._unknown.connections() if self._unknown else ()
        return [*connection_influences(self._inputs), *unknown]

    @cached_property
    def effects(self) -> list[TermEffect]:
        if not self.in_closed_form:
            return self._effects_of(self.influences())
        found = self._effects_of(kit_influences(self.record, self._inputs))
        for step, entry, deviation in self._noise_of_means():
            changes = self._derivatives.changes([(("raw", step), entry, deviation)])
            found.append(TermEffect(STANDARDS_NOISE, True, changes))
        return found

    def standards(self) -> Iterable[tuple[str, Changes]]:
        """The errors of standards that the effects name in place of terms, and their terms."""
        return self._derivatives.standards() if self.in_closed_form else ()

    @cached_property
    def connection_effects(self) -> list[TermEffect]:
        """For a repeatability of 1."""
        return self._effects_of(self.connections())

    @cached_property
    def nudged(self) -> dict[str, ErrorModel]:
        """The model with each term in turn moved by ``TERM_NUDGE``."""
        terms = self.model.terms
        return {
            name: ErrorModel.from_terms(terms | {name: term + TERM_NUDGE * term_scale(terms, name)})
            for name, term in terms.items()
        }

    def changes(self, values: Mapping[Target, ComplexArray]) -> dict[str, ComplexArray]:
        """How each term moves when solved from other values, shaped (trials, points)."""
        solved, nominal = self._solved(values), self._nominal
        changes = {}
        for name, term in solved.items():
            if name.endswith("transmission_tracking"):
                # With an unknown thru the sign is ambiguous. A sign change is not an uncertainty.
                term = np.where((term * nominal[name].conj()).real < 0, -term, term)
            changes[name] = (term - nominal[name]) / term_scale(nominal, name)
        return changes

    def _effects_of(self, influences: Iterable[Influence]) -> list[TermEffect]:
        effects = []
        for influence in influences:
            if self.in_closed_form:
                moved = self._derivatives.changes(moves_of(influence))
            else:
                changes = self.changes(displaced(self.values, [(influence, NUDGE)]))
                moved = {
                    name: each[0] * (1 / NUDGE) for name, each in changes.items() if each.any()
                }
            effects.append(TermEffect(influence.source, influence.circular, moved))
        return effects

    def _noise_of_means(self) -> Iterator[tuple[str, Entry, RealArray]]:
        """The standard deviation of each raw value that the solver reads, by step and entry."""
        for (step, entry), variance in self.noise.of_means.items():
            yield step, entry, np.sqrt(self._size_here(variance))

    @cached_property
    def _derivatives(self) -> SolverDerivatives:
        model = self.model
        if not self._on_own_grid:
            model = solve_method(self.record.method_definition, self._inputs).model
        return SolverDerivatives(self.record, self._inputs, model)

    @cached_property
    def _nominal(self) -> dict[str, ComplexArray]:
        return self._solved(self.values)

    def _solved(self, values: Mapping[Target, ComplexArray]) -> dict[str, ComplexArray]:
        """Trials are solved as one long sweep."""
        trials = max(value.size // self.values[key].size for key, value in values.items())
        sides: dict[str, dict[str, ComplexArray]] = {"raw": {}, "known": {}}
        for (side, step), value in values.items():
            sides[side][step] = end_to_end(value, self.values[side, step].shape, trials)
        for side in ("crosstalk", "guide"):
            fixed = getattr(self._inputs, side).items()
            sides[side] = {name: end_to_end(each, each.shape, trials) for name, each in fixed}
        inputs = dataclasses.replace(self._inputs, f=np.tile(self.f, trials), **sides)
        terms = solve_method(self.record.method_definition, inputs).model.terms
        return {name: term.reshape(trials, -1) for name, term in terms.items()}

    @cached_property
    def _solution(self) -> Solution:
        return solve_method(self.record.method_definition, self.record.inputs())

    @cached_property
    def _unknown(self) -> UnknownStandards | None:
        return UnknownStandards.of(self.record, self._inputs) if self._inputs.guide else None

    @cached_property
    def _inputs(self) -> Inputs:
        """On another grid, the standards as they would have been measured there."""
        record, inputs = self.record, self.record.inputs()
        guide = guide_of(self._solution) if record.method_definition.solves_reflects else {}
        inputs = dataclasses.replace(inputs, is_trial=True, guide=self._here(guide))
        if self._on_own_grid:
            return inputs
        known = {
            step: evaluate(record.kit, record.step(step).definition or step, self.f)
            for step in inputs.known
        }
        raw, crosstalk = self._here(inputs.raw), self._here(inputs.crosstalk)
        return dataclasses.replace(inputs, f=self.f, raw=raw, known=known, crosstalk=crosstalk)

    def _here(self, arrays: Mapping[str, ComplexArray]) -> dict[str, ComplexArray]:
        if self._on_own_grid:
            return dict(arrays)
        f, edges = self.record.f, band_edges_of(self.record.acquisition)
        return {
            name: interpolate_smoothly(*distinct_points(f, values), self.f, band_edges=edges)
            for name, values in arrays.items()
        }

    def _size_here(self, size: RealArray) -> RealArray:
        if self._on_own_grid:
            return size
        return np.interp(self.f, *distinct_points(self.record.f, size))


def end_to_end(value: ComplexArray, shape: tuple[int, ...], trials: int) -> ComplexArray:
    """The trials of a value of this ``shape``, one after another; it may be the same in all."""
    return np.broadcast_to(value, (trials, *shape)).reshape(-1, *shape[1:])
