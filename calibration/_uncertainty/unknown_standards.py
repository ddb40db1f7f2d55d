"""The errors of the standards that TRL, LRM and LRRM determine themselves.

These standards have no definition that could be wrong, but the standard itself can be: a reflect
differs between the ports, or a line is longer than stated. So each error changes the step's raw
sweep.
"""

import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...network._support.arrays import ComplexArray
from .._correction.error_model import ErrorModel
from .._inputs.calibration_inputs import Record
from .._methods.base import Inputs, Solution
from .._methods.shared.propagation_constant import GAMMA
from .._methods.shared.switch_terms import RECIPROCAL, solve_method
from .influences import (
    LINE_LENGTHS,
    LOAD_INDUCTANCE,
    REPEATABILITY,
    UNEQUAL_REFLECT,
    Influence,
    contact_shifts,
)

_STEP = 1e-7


def guide_of(solution: Solution) -> dict[str, ComplexArray]:
    """The values that keep the solutions of the trials close to this solution."""
    gamma = solution.propagation_constant
    found = {**solution.solved_standards, **solution.fitted}
    return found if gamma is None else found | {GAMMA: gamma}


@dataclass(frozen=True, eq=False)
class UnknownStandards:
    """The S of each unknown standard by step name, and the terms through which it was measured."""

    record: Record
    inputs: Inputs
    values: dict[str, ComplexArray]
    model: ErrorModel

    @classmethod
    def of(cls, record: Record, inputs: Inputs) -> "UnknownStandards":
        """``inputs`` has a guide. Its standards and these terms are in the line's impedance."""
        own = dataclasses.replace(inputs.options, line_impedance=None, line_capacitance=None)
        model = solve_method(record.method_definition, dataclasses.replace(inputs, options=own))
        flush = np.broadcast_to(1 - np.eye(2, dtype=complex), (len(inputs.f), 2, 2))
        values = {}
        for name, reading in record.readings.items():
            step = reading.step
            if not (step.definition or step.kind == "switch" or step.standard == RECIPROCAL):
                solved = step.standard if step.kind == "reflection" else name
                values[name] = flush if name == "thru" else inputs.guide[solved]
        return cls(record, inputs, values, model.model)

    def influences(self, fit_errors: dict[str, ComplexArray]) -> Iterator[Influence]:
        options = self.record.options
        for name, s in self.values.items():
            if s.ndim == 1 and self._port_index(name) and options.reflect_uncertainty:
                yield self._moved(UNEQUAL_REFLECT, name, 0 * s + options.reflect_uncertainty)
            elif s.ndim == 3 and options.length_uncertainty:
                longer = -self.inputs.guide[GAMMA][:, None, None] * options.length_uncertainty * s
                yield dataclasses.replace(self._moved(LINE_LENGTHS, name, longer), real=True)
        for name, shift in fit_errors.items():
            yield Influence(LOAD_INDUCTANCE, {("known", name): shift}, real=True)

    def connections(self) -> Iterator[Influence]:
        """For a repeatability of 1."""
        for name, s in self.values.items():
            for shift in contact_shifts(s):
                yield self._moved(REPEATABILITY, name, shift)

    def _moved(self, source: str, name: str, shift: ComplexArray) -> Influence:
        s = self.values[name]
        above, below = (self._reading(name, s + step * shift) for step in (_STEP, -_STEP))
        return Influence(source, {("raw", name): (above - below) / (2 * _STEP)})

    def _port_index(self, name: str) -> int:
        return self.record.options.ports.index(self.record.step(name).at[0])

    def _reading(self, name: str, s: ComplexArray) -> ComplexArray:
        """What the analyzer reads for a standard, leakage aside."""
        if s.ndim == 1:
            return _reflected(self.model, self._port_index(name), s)
        raw = np.empty(s.shape, complex)
        for near, far in ((0, 1), (1, 0)):
            terms = self.model.drive(near).terms
            onward = s[:, far, near] / (1 - s[:, far, far] * terms["load_match"])
            seen = s[:, near, near] + s[:, near, far] * terms["load_match"] * onward
            raw[:, near, near] = _reflected(self.model, near, seen)
            passed = terms["transmission_tracking"] * onward
            raw[:, far, near] = passed / (1 - terms["source_match"] * seen)
        return raw


def _reflected(model: ErrorModel, index: int, gamma: ComplexArray) -> ComplexArray:
    port = model.drive(index).error_network
    assert port is not None
    return port.distort(gamma)
