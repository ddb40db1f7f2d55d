"""How the terms of SOL, one-path and SOLT follow what the solver reads, in closed form.

Solving once more for each influence gives the same numbers, but takes ten times as long.
As everywhere in this package, a term's change is counted in units of its `term_scale`.
"""

import itertools
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property

import numpy as np

from ...network._support.arrays import ComplexArray
from .._correction.error_model import PORT_TERMS, Drive, ErrorModel, ErrorNetwork
from .._inputs.calibration_inputs import Record
from .._methods.base import Inputs
from .influences import Changes, Influence, Target

# An input of the solver, one entry of it, and how far that entry moves.
Move = tuple[Target, tuple[int, ...], np.ndarray]
# The name of a term or of a standard's error, and how far it moves for a change of 1.
_Rates = list[tuple[str, ComplexArray]]


def has_closed_form(record: Record) -> bool:
    """Whether there are one or two ports, each solved from exactly three fixed standards."""
    steps = [each.step for each in record.readings.values() if each.step.kind == "reflection"]
    ports = [step.at for step in steps]
    return (
        record.method_definition.has_only_known_standards
        and len(record.options.ports) <= 2
        and not any(step.position for step in steps)
        and all(ports.count(port) == 3 for port in ports)
    )


class SolverDerivatives:
    """An error in a reflection's sweep acts just like one in its definition.

    So `changes` names the error of such a standard, in place of the five terms that it moves.
    `standards` tells what an error of 1 in each standard does to those terms.
    """

    def __init__(self, record: Record, inputs: Inputs, model: ErrorModel) -> None:
        self._known, self._was_asked = inputs.known, False
        self._ports: dict[str, _Port] = {}
        self._paths: dict[_Port, _Path] = {}
        steps = [each.step for each in record.readings.values() if each.step.kind == "reflection"]
        for near, number in enumerate(record.options.ports):
            if (network := model.drive(near).error_network) is None:
                continue
            port = _Port(network, model.drive(near), model.drive_names(near))
            self._ports |= {step.name: port for step in steps if step.at == (number,)}
            if "thru" in inputs.raw:
                self._paths[port] = _Path(inputs, model, near, port)

    def standards(self) -> Iterator[tuple[str, Changes]]:
        """They are kept only once they are wanted again, as in a live display.

        For a single result, the memory to keep them costs more time than the arithmetic.
        """
        if self._was_asked:
            return iter(self._kept)
        self._was_asked = True
        return self._standards()

    @cached_property
    def _kept(self) -> list[tuple[str, Changes]]:
        return list(self._standards())

    def _standards(self) -> Iterator[tuple[str, Changes]]:
        for name, port in self._ports.items():
            others = [step for step, its in self._ports.items() if its is port and step != name]
            own, a, b = (self._known[step] for step in (name, *others))
            yield _error_of(name), port.changes(own, a, b, self._paths.get(port))

    def changes(self, moves: Iterable[Move]) -> Changes:
        """What these moves together do to the terms and to the errors of the standards."""
        found: dict[str, np.ndarray] = {}
        for (side, step), entry, size in moves:
            if entry:
                rates = (path.rates(side, step, entry) for path in self._paths.values())
                parts = [(name, rate * size) for name, rate in itertools.chain(*rates)]
            elif side == "known":
                parts = [(_error_of(step), size)]
            else:
                rate = self._ports[step].reading_rate(self._known[step])
                parts = [(_error_of(step), rate * -size)]
            for name, change in parts:
                found[name] = found[name] + change if name in found else change
        return found


def moves_of(influence: Influence) -> Iterator[Move]:
    """Each entry that one standard deviation of an influence moves, to first order."""
    turn = None if influence.angle is None else -1j * influence.angle
    for target, shift in influence.shifts.items():
        for entry in np.ndindex(shift.shape[1:]):
            size = shift[:, *entry]
            if size[0] or size.any():
                yield target, entry, size if turn is None else size * turn


def _error_of(step: str) -> str:
    return f"error of {step}"


class _Port:
    """The derivatives of `solve_port`."""

    def __init__(self, network: ErrorNetwork, drive: Drive, names: Mapping[str, str]) -> None:
        self.network, self.names, self._drive = network, names, drive

    def reading_rate(self, gamma: ComplexArray) -> ComplexArray:
        """dΓ/dm = (1 − r′·Γ)²/tt′, at the reading m of this Γ."""
        return (1 - self.network.source_match * gamma) ** 2 * self._drive.reflection_gain

    def changes(
        self, own: ComplexArray, a: ComplexArray, b: ComplexArray, path: "_Path | None"
    ) -> Changes:
        """For an error of 1 in the definition `own`.

        It moves every corrected Γ by the parabola that is 1 at `own`, and 0 at the two other
        definitions a and b. The port's terms follow from comparing its coefficients with

            −δΓ = (1 − r′·Γ)²·δr/tt′ + Γ·(1 − r′·Γ)·δtt′/tt′ + Γ²·δr′
        """
        match = self.network.source_match
        weight = np.reciprocal((own - a) * (b - own))
        directivity, linear = weight * a * b, weight * (a + b)
        echo = match * directivity
        source_match = weight + match * (echo - linear)
        terms = (directivity, source_match, echo + echo - linear)
        found = {self.names[term]: change for term, change in zip(PORT_TERMS, terms, strict=True)}
        if path:
            found |= path.changes(weight * (path.seen - a) * (b - path.seen), source_match)
        return found


class _Path:
    """The derivatives of `solve_drive`. With n the driving port, f the far one and T the thru:

    EL = (Γin − Tnn) / D,  where D = T12·T21 + Tff·(Γin − Tnn)
    ET = (reading − EX) · (1 − r′·Γin) · Tnf / D
    """

    def __init__(self, inputs: Inputs, model: ErrorModel, near: int, port: _Port) -> None:
        self._near, self._far, self._port = near, 1 - near, port
        self._raw, self._thru = inputs.raw["thru"], inputs.known["thru"]
        self._drive = model.drive(near)
        self._match, self._tracking = port.names["load_match"], port.names["transmission_tracking"]
        self.seen = port.network.correct(self._raw[:, near, near])
        self._beyond = self.seen - self._thru[:, near, near]
        both_ways = self._thru[:, 0, 1] * self._thru[:, 1, 0]
        far_end = self._thru[:, self._far, self._far]
        self._over_d = np.reciprocal(both_ways + far_end * self._beyond)
        self._match_rate = both_ways * self._over_d**2
        source_match = port.network.source_match
        echoes = np.reciprocal(source_match * self.seen - 1)
        self._tracking_rate = source_match * echoes - far_end * self._over_d
        self._tracking_by_source_match = self.seen * echoes

    def changes(self, seen: ComplexArray, source_match: ComplexArray) -> Changes:
        """For these changes of Γin and of r′."""
        tracking = self._tracking_rate * seen
        tracking += self._tracking_by_source_match * source_match
        return {self._match: self._match_rate * seen, self._tracking: tracking}

    def rates(self, side: str, step: str, entry: tuple[int, ...]) -> _Rates:
        """For one entry of the thru's definition, of its sweep, or of the isolation's sweep."""
        near, far = self._near, self._far
        if side == "known":
            return self._definition_rates(entry)
        if (step, entry) == ("thru", (near, near)):
            rate = self._port.reading_rate(self.seen)
            return [
                (self._match, self._match_rate * rate),
                (self._tracking, self._tracking_rate * rate),
            ]
        if entry != (far, near):
            return []
        passed, leakage = self._raw[:, far, near], self._drive.isolation
        rate = np.reciprocal(passed if leakage is None else passed - leakage)
        if step == "thru":
            return [(self._tracking, rate)]
        return [
            (self._tracking, -rate),
            (self._port.names["isolation"], self._drive.transmission_gain),
        ]

    def _definition_rates(self, entry: tuple[int, ...]) -> _Rates:
        near, far, thru, over_d = self._near, self._far, self._thru, self._over_d
        load_match = self._drive.terms["load_match"]
        if entry == (near, near):
            return [(self._match, -self._match_rate), (self._tracking, thru[:, far, far] * over_d)]
        if entry == (far, far):
            return [(self._match, -(load_match**2)), (self._tracking, -load_match)]
        # D holds the product of the two transmissions.
        relative = -thru[:, *entry[::-1]] * over_d
        tracking = relative + 1 / thru[:, near, far] if entry == (near, far) else relative
        return [(self._match, load_match * relative), (self._tracking, tracking)]
