"""The inputs of a finished or unfinished calibration. A `.vcal` file stores them."""

import dataclasses
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cached_property
from types import MappingProxyType
from typing import Any, TypeVar

import numpy as np

from ...network import Acquisition, CalibrationError, InputError, Network
from ...network._internal import Sweep, corrected_by_vnabench, describe_difference, label, same_grid
from ...network._support.arrays import RealArray
from ...network._support.mappings import without_none
from ...network._support.wording import name_ports
from .._kits.kit import Kit, KitLike, entry_for, evaluate
from .._kits.lookup import as_kit, is_for_each_port
from .._kits.presets import PRESETS
from .._methods.base import Inputs, Method, MethodDefinition, Step
from .._methods.registry import DEFINITIONS, METHODS, METHODS_BY_ANY_NAME, REVERSAL_METHODS
from .._methods.shared.kit_steps import for_kit, slides, stand_ins
from .._methods.shared.steps import still_to_link
from .._methods.shared.switch_terms import with_reciprocal_steps
from .method_options import Options
from .previous_calibration import Earlier
from .standard_sweeps import Capture, Reading

_Sweeps = TypeVar("_Sweeps")


@dataclass(frozen=True, eq=False)
class Record:
    method: Method
    kit: Kit
    options: Options
    captures: Mapping[str, Capture] = field(default_factory=dict)
    sweep: Sweep | None = None
    name: str = ""
    created: datetime = field(default_factory=lambda: datetime.now(UTC))
    earlier: Earlier | None = None
    # Each port's raw reflection with nothing on it, as a one-port.
    bare_ports: Mapping[int, Network] = field(default_factory=dict)
    kit_assumed: bool = False
    # False for an imported file without a date. ``created`` is then only the latest possible time.
    age_known: bool = True

    @property
    def method_definition(self) -> MethodDefinition:
        return DEFINITIONS[self.method.name]

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        steps = self.method_definition.steps(self.kit, self.options)
        if not self.method_definition.only_normalises:
            f = self.f if self.captures else self.sweep and self.sweep.frequencies
            steps = for_kit(steps, self.kit, None if f is None else float(f.min()))
        return with_reciprocal_steps(steps, self.options)

    def step(self, name: str) -> Step:
        for step in self.steps:
            if step.name == name:
                return step
        hint = ""
        if self.method.takes_extra_standards:
            hint = "; a further standard needs a definition in the kit"
        raise InputError(
            f"{self.method.name} has no step {name!r}; "
            f"its steps are {', '.join(step.name for step in self.steps)}{hint}"
        )

    def replace(self, **changes: Any) -> "Record":
        return dataclasses.replace(self, **changes)

    def dated(self) -> "Record":
        """A copy with the time of the oldest standard, if the sweeps have times."""
        known = (capture.mean.acquisition for capture in self.captures.values())
        times = [acquisition.time.astimezone(UTC) for acquisition in known if acquisition]
        if times and len(times) == len(self.captures):
            return self.replace(created=min(times), age_known=True)
        return self.replace(created=min(self.created, *times)) if times else self

    def relabelled(self, moves: Mapping[str, str] | Iterable[tuple[str, str]]) -> "Record":
        """A copy with the sweeps of some steps moved to other steps."""
        moves = dict(moves)
        for target in moves.values():
            self.step(target)
        return self.replace(captures=relabelled(self.captures, moves))

    def check(self) -> "Record":
        """Refuse sweeps that belong to no step, differ in grid, or lack a needed parameter."""
        _ = self.readings
        return self

    @cached_property
    def readings(self) -> dict[str, Reading]:
        """Each measured step's data, in the order of the steps."""
        for name in self.captures:
            self.step(name)
        self._require_alike()
        readings = {}
        for step in self.steps:
            if step.name in self.captures:
                reading = Reading.of(step, self.captures[step.name], self.options.ports)
                self._require_measured(reading)
                readings[step.name] = reading
        return readings

    @property
    def lacks(self) -> str:
        """What must still be measured, in words; empty once it can be solved."""
        return self.method_definition.lacks(self.steps, self.captures)

    @property
    def pending(self) -> tuple[Step, ...]:
        """The required steps that are not done. Unless thrus were named, any linking set counts."""
        left = [step for step in self.steps if not step.optional and step.name not in self.captures]
        if self.options.thrus is None and len(self.options.ports) > 2:
            done = [step for step in self.steps if step.is_thru and step.name in self.captures]
            needed = still_to_link(self.options.ports, done, (s for s in left if s.is_thru))
            left = [step for step in left if not step.is_thru or step in needed]
        return tuple(left)

    @property
    def f(self) -> RealArray:
        return next(iter(self.captures.values())).mean.f

    @property
    def measured(self) -> Mapping[str, Network]:
        """Each step's sweep; the mean, where it was repeated."""
        return MappingProxyType({name: capture.mean for name, capture in self.captures.items()})

    @property
    def second_tier(self) -> bool:
        """Whether the standards' sweeps had been corrected already."""
        return any(corrected_by_vnabench(capture.mean) for capture in self.captures.values())

    @property
    def acquisition(self) -> Acquisition | None:
        """The acquisition of the standard that was measured last."""
        known = [c.mean.acquisition for c in self.captures.values() if c.mean.acquisition]
        return max(known, key=lambda acquisition: acquisition.time.timestamp(), default=None)

    def inputs(self) -> Inputs:
        readings = self.readings
        known, evaluated = {}, {}
        for name, reading in readings.items():
            if (definition := reading.step.definition) is not None:
                # The ports often share one standard, so evaluate it only once.
                key = id(self.kit.standards.get(entry_for(self.kit, definition)))
                if key not in evaluated:
                    evaluated[key] = evaluate(self.kit, definition, self.f)
                known[name] = evaluated[key]
        paths = [reading for reading in readings.values() if reading.step.kind == "transmission"]
        steps = [reading.step for reading in readings.values()]
        return Inputs(
            f=self.f,
            raw={name: _packed(reading.values) for name, reading in readings.items()},
            known=known,
            stand_ins=stand_ins(steps),
            slides=slides(steps, self.kit),
            options=self.options,
            z0=self.kit.z0,
            both_ways=all(path.pick(path.capture.mean.measured)[0, 1] for path in paths),
            crosstalk={
                name: reading.capture.mean.s[:, 1, 0] * reading.capture.mean.s[:, 0, 1]
                for name, reading in readings.items()
                if reading.step.standard == "reflect" and reading.capture.mean.ports == 2
            },
        )

    def _require_alike(self) -> None:
        sweeps = [(name, capture.mean) for name, capture in self.captures.items()]
        for name, network in sweeps[1:]:
            first_name, first = sweeps[0]
            alike = corrected_by_vnabench(first) == corrected_by_vnabench(network)
            if alike and same_grid(first.f, network.f):
                continue
            both = " and ".join(
                step + (f" ({label(sweep)})" if sweep.name else "")
                for step, sweep in ((first_name, first), (name, network))
            )
            if not alike:
                raise CalibrationError(
                    f"of {both}, one is raw and one is already corrected; all standards must be "
                    "measured the same way"
                )
            raise CalibrationError(
                f"{both} are on different frequency grids: "
                f"{describe_difference(first.f, network.f)}; measure all standards with one sweep"
            )

    def _require_measured(self, reading: Reading) -> None:
        step, measured = reading.step, reading.pick(reading.capture.mean.measured)
        if step.kind == "transmission" and not self.method.needs_reverse:
            needs_s11 = step.name == "thru" and not self.method_definition.only_normalises
            if needs_s11 and measured[1, 0] and not measured[0, 0]:
                raise CalibrationError(
                    f"{label(reading.capture.mean, 'the sweep')} under thru has no measured S11, "
                    f"which {self.method.name} needs; measure the thru's S11 too, or use response"
                )
            measured = measured[1, 0]
        if not np.all(measured):
            hint = f"; for an instrument that drives one port, use {REVERSAL_METHODS}"
            raise CalibrationError(
                f"{label(reading.capture.mean, 'the sweep')} under {step.name} has no measured "
                f"{', '.join(reading.unmeasured())}{hint if self.method.needs_reverse else ''}"
            )


def relabelled(sweeps: Mapping[str, _Sweeps], moves: Mapping[str, str]) -> dict[str, _Sweeps]:
    """Move some sweeps to other step names. Refuse if a sweep would be lost."""
    for source in moves:
        if source not in sweeps:
            raise InputError(f"{source} has no sweep of its own to relabel")
    moved = {moves.get(name, name): each for name, each in sweeps.items()}
    if len(moved) < len(sweeps):
        raise InputError("that relabelling would put two sweeps under one step and lose one")
    return moved


def kit_for(
    captures: Mapping[str, Capture], ports: tuple[int, ...], kit: KitLike, kit2: KitLike | None
) -> Kit:
    """The kit for these sweeps. The ideal kit takes the reference impedance of the sweeps."""

    def suited(given: KitLike) -> Kit:
        standards = as_kit(given)
        if standards is not PRESETS["ideal"] or not captures:
            return standards
        z0 = float(next(iter(captures.values())).mean.z0[0])
        return standards if z0 == standards.z0 else dataclasses.replace(standards, z0=z0)

    if is_for_each_port(kit):
        if len(kit) != len(ports) or kit2 is not None:
            raise InputError(
                f"a list of kits needs one for each of {name_ports(ports)}, and no kit2"
            )
        return as_kit([suited(each) for each in kit])
    return suited(kit) if kit2 is None else suited(kit).with_port2(suited(kit2))


def method_named(name: str) -> Method:
    method = METHODS_BY_ANY_NAME.get(str(name).lower().replace("_", "-"))
    if method is None:
        raise InputError(f"there is no method {name!r}; the methods are {', '.join(METHODS)}")
    return method


def checked_options(
    method: Method, given: Mapping[str, Any], usual_ports: tuple[int, ...] = ()
) -> Options:
    """Check the options that are not `None` against the method, and determine the ports."""
    given = without_none(given)
    if "port" in given:
        if "ports" in given:
            raise InputError("give port or ports, not both")
        given["ports"] = (given.pop("port"),)
    for name in given:
        if name == "reciprocal_devices" and method.needs_switch_terms:
            continue
        if name not in ("ports", *method.options):
            takes = ", ".join(("port" if 1 in method.port_counts else "ports", *method.options))
            raise InputError(f"{method.name} has no option {name!r}; it takes {takes}")
    ports = given.pop("ports", None) or usual_ports or (1, 2)[: method.port_counts[0]]
    options = Options(ports=ports, **given)
    if len(options.ports) not in method.port_counts:
        *fewer, most = sorted(method.port_counts)
        count = f"{fewer[0]} {'to' if len(fewer) > 1 else 'or'} {most}" if fewer else most
        raise InputError(f"{method.name} takes {count} port(s), not {name_ports(options.ports)}")
    return options


def _packed(values: np.ndarray) -> np.ndarray:
    """A solver reads a reflection many times, which is quicker once it is contiguous."""
    return np.ascontiguousarray(values) if values.ndim == 1 else values
