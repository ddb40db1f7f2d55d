"""The independent errors behind a measurement, each at one standard deviation."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from ...network._support.arrays import ComplexArray, RealArray
from .._inputs.calibration_inputs import Record
from .._kits.kit import entry_for
from .._methods.base import Inputs

STANDARDS_NOISE = "noise in the calibration"
SWEEP_NOISE = "noise in the sweep"
REPEATABILITY = "connector repeatability"
DRIFT = "drift"
UNEQUAL_REFLECT = "unequal reflect"
LINE_LENGTHS = "line lengths"
LOAD_INDUCTANCE = "load inductance"

# ("known" or "raw", a step), ("sweep", "raw" or "reverse"), or DEVICE
Target = tuple[str, str]
DEVICE: Target = ("device", "s")
# How far some terms move, by their names.
Changes = Mapping[str, np.ndarray]


@dataclass(frozen=True, eq=False)
class Influence:
    """One error z, whose real and imaginary parts are independent and of unit variance.

    It adds z·shift to each of its targets. With `real`, z is real. With an `angle`, z is real and
    rotates the targets by z·angle radians; `shifts` then holds the targets' own values.
    """

    source: str
    shifts: Mapping[Target, ComplexArray]
    angle: RealArray | None = None
    real: bool = False

    @property
    def circular(self) -> bool:
        return self.angle is None and not self.real


def displaced(
    values: Mapping[Target, ComplexArray],
    draws: Iterable[tuple[Influence, ComplexArray | float]],
) -> dict[Target, ComplexArray]:
    """The values with each influence at its z: a number, or a column with a row for each trial."""
    moved = dict(values)
    for influence, z in draws:
        if influence.angle is None:
            factor = np.asarray(np.real(z) if influence.real else z)
        else:
            factor = np.expm1(-1j * influence.angle * np.real(z))
        for target in influence.shifts.keys() & moved.keys():
            shift = influence.shifts[target]
            change = shift * (factor[..., None, None] if shift.ndim == 3 else factor)
            moved[target] = moved[target] + change
    return moved


def steps_by_standard(record: Record) -> dict[str, list[str]]:
    """Each of the kit's entries that is in use, with the steps that connect it."""
    steps: dict[str, list[str]] = {}
    for name, reading in record.readings.items():
        if (definition := reading.step.definition) is not None:
            steps.setdefault(entry_for(record.kit, definition), []).append(name)
    return steps


def kit_influences(record: Record, inputs: Inputs) -> Iterator[Influence]:
    """The kit's errors. A standard has the same error on every port on which it is used."""
    for entry, steps in steps_by_standard(record).items():
        standard, value = record.kit.standard(entry), inputs.known[steps[0]]
        targets = [("known", step) for step in steps]
        size = (standard.uncertainty or 0) + standard.uncertainty_per_ghz * inputs.f / 1e9
        if size.any():
            # A thru is reciprocal, so its two transmissions are wrong by the same amount.
            parts = [[(0, 0)], [(1, 1)], [(0, 1), (1, 0)]] if value.ndim == 3 else [[()]]
            for entries in parts:
                yield Influence(entry, dict.fromkeys(targets, placed(size, value, entries)))
        if standard.delay_uncertainty:
            crossings = 1 if value.ndim == 3 else 2
            angle = crossings * 2 * np.pi * inputs.f * standard.delay_uncertainty
            yield Influence(entry, dict.fromkeys(targets, value), angle)


def connection_influences(inputs: Inputs) -> Iterator[Influence]:
    """For a repeatability of 1. An unknown thru's connections are simply part of that thru."""
    for step, value in inputs.known.items():
        for shift in contact_shifts(value):
            yield Influence(REPEATABILITY, {("known", step): shift})


def contact_shifts(s: ComplexArray) -> Iterator[ComplexArray]:
    """How S moves when a connector adds a reflection, half in series and half in shunt.

    A small element of reflection ρ at port p adds ρ·(e ∓ S·e)(e ∓ Sᵀ·e)ᵀ, where e is the unit
    vector of p; for one port that is ρ·(1 ∓ Γ)².
    """
    for sign in (-1, 1):
        if s.ndim == 1:
            yield (1 + sign * s) ** 2 * np.sqrt(0.5)
            continue
        for port, unit in enumerate(np.eye(s.shape[-1])):
            column, row = unit + sign * s[:, :, port], unit + sign * s[:, port, :]
            yield column[:, :, None] * row[:, None, :] * np.sqrt(0.5)


def placed(size: RealArray, like: ComplexArray, entries: Iterable[tuple[int, ...]]) -> ComplexArray:
    """An array shaped ``like`` another, which holds ``size`` at these entries and 0 elsewhere."""
    shift = np.zeros(like.shape, complex)
    for entry in entries:
        shift[:, *entry] = size
    return shift
