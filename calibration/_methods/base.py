"""What a calibration method consists of: its steps and its solver."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Literal

from ...network import Caveat
from ...network._support.arrays import ComplexArray, RealArray
from .._checks.finding import Finding
from .._correction.error_model import ErrorModel
from .._inputs.method_options import Options
from .._kits.kit import Kit


@dataclass(frozen=True, kw_only=True)
class Step:
    """One step of a calibration: a standard to connect and measure.

    Attributes:
        name: The name of the step, such as `"short2"`. It is the key in `measured`.
        title: A short title for a checklist.
        instruction: A sentence that tells the user what to connect.
        kind: What the solver reads from the sweep: `"reflection"`, `"transmission"` or `"switch"`
            (a switch term).
        standard: The standard to connect, such as `"short"`, `"thru"`, `"line"` or the name of an
            extra standard.
        at: The instrument ports to which the standard is connected.
        ports: The instrument ports to sweep.
        definition: The name of the standard in the kit, or `None` if the kit does not define it.
        optional: True if the calibration can be solved without this step.
        follows: The name of the step that has the same connection. The user does not have to change
            anything between the two.
        stands_for: The name of the usual step that this one replaces, such as `"open2"` for an
            offset short.
        position: The position of a sliding load, counted from 1. For other standards, 0.
    """

    name: str
    title: str
    instruction: str
    kind: Literal["reflection", "transmission", "switch"]
    standard: str
    at: tuple[int, ...]
    ports: tuple[int, ...]
    definition: str | None = None
    optional: bool = False
    follows: str | None = None
    stands_for: str | None = None
    position: int = 0

    @property
    def is_thru(self) -> bool:
        """Whether the step measures a thru between two ports."""
        return self.kind == "transmission" and self.standard == "thru"


@dataclass(frozen=True)
class Slide:
    """A sliding load on a port: the steps of its positions, and of the port's other standards."""

    port: int
    positions: tuple[str, ...]
    others: tuple[str, ...]
    min_frequency: float


@dataclass(frozen=True, eq=False)
class Inputs:
    """The input of a solver. The mappings are by step name, and all arrays are on the grid `f`.

    `raw` holds the measurements and `known` the kit's definitions. The shape is `(points,)` for a
    reflection or a switch term, and `(points, ports, ports)` otherwise. `both_ways` is false if the
    thru has no reverse data. `crosstalk` is S21·S12 of an unknown reflect's sweep, if measured.

    `is_trial` marks sweeps that were perturbed to find the uncertainty. A method that solves its
    reflects then gets a `guide`: the standards, fitted values and propagation constant of the
    unperturbed solution. It takes its roots, weights and fits from the guide, so that the terms
    change smoothly.
    """

    f: RealArray
    raw: Mapping[str, ComplexArray]
    known: Mapping[str, ComplexArray]
    options: Options
    both_ways: bool
    crosstalk: Mapping[str, ComplexArray]
    # Keyed by the usual step, such as "load2": the steps that replace it, and its sliding load.
    stand_ins: Mapping[str, tuple[str, ...]] = field(default_factory=dict, kw_only=True)
    slides: Mapping[str, Slide] = field(default_factory=dict, kw_only=True)
    z0: float = 50.0
    is_trial: bool = False
    guide: Mapping[str, ComplexArray] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Solution:
    """The error terms, and the solver's other results.

    `fitted` holds the values that were fitted over all frequencies together. `fit_errors` holds, by
    step, the change in the step's definition for one standard deviation of that fit.
    """

    model: ErrorModel
    solved_standards: Mapping[str, ComplexArray] = field(default_factory=dict)
    propagation_constant: ComplexArray | None = None
    findings: tuple[Finding, ...] = ()
    caveats: tuple[Caveat, ...] = ()
    fitted: Mapping[str, ComplexArray] = field(default_factory=dict)
    fit_errors: Mapping[str, ComplexArray] = field(default_factory=dict)


def required_but_absent(steps: tuple[Step, ...], present: Collection[str]) -> str:
    return ", ".join(step.name for step in steps if not step.optional and step.name not in present)


@dataclass(frozen=True, kw_only=True)
class Method:
    """A description of a calibration method. `METHODS` holds one for each method.

    Attributes:
        name: The name to pass to `solve`, such as `"solt"`.
        title: The name to show to users.
        description: A short description for users.
        port_counts: The numbers of ports that it can calibrate, with the usual number first.
        needs_reverse: True if the instrument must drive both ports.
        needs_switch_terms: True if it needs switch terms, which the instrument measures or which
            are found from reciprocal devices.
        options: The keyword options of `solve` that it accepts, other than the ports.
        has_uncertainty: True if `Calibration.uncertainty` is available.
        uses_kit: True if the kit defines some of its standards.
        needs_device_reversal: True if a full two-port correction needs a second sweep with the
            device turned round.
        takes_extra_standards: True if the extra standards of a kit become steps, and all standards
            are fitted by least squares.
        other_names: Aliases in lower case, which `solve` also accepts.
    """

    name: str
    title: str
    description: str
    port_counts: tuple[int, ...]
    needs_reverse: bool = False
    needs_switch_terms: bool = False
    options: tuple[str, ...] = ()
    has_uncertainty: bool = False
    uses_kit: bool = True
    needs_device_reversal: bool = False
    takes_extra_standards: bool = False
    other_names: tuple[str, ...] = ()

    @property
    def takes_reversed_sweep(self) -> bool:
        """Whether it can correct a two-port from two sweeps, with the device turned round."""
        return self.needs_device_reversal or self.needs_reverse


@dataclass(frozen=True)
class MethodDefinition:
    """A method, with the details that only the solver and the checks need.

    Attributes:
        steps: Returns the steps to measure, in order.
        lacks: Describes what must still be measured, given the steps that are done.
        only_normalises: It determines no match, so it does not use the thru's reflection.
        has_spare_term: The thru gives one more equation than the terms need.
        takes_any_thru: The thru only has to be reciprocal, and may be lossy.
        solves_reflects: Its reflects are unknown, but the same on both ports.
        has_only_known_standards: Its terms come from `solve_port` and `solve_drive` alone, whose
            derivatives are known in closed form.
    """

    method: Method
    _: KW_ONLY
    steps: Callable[[Kit, Options], tuple[Step, ...]]
    solve: Callable[[Inputs], Solution]
    lacks: Callable[[tuple[Step, ...], Collection[str]], str] = required_but_absent
    only_normalises: bool = False
    has_spare_term: bool = False
    takes_any_thru: bool = False
    solves_reflects: bool = False
    has_only_known_standards: bool = False
