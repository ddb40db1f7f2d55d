"""Solving a calibration from sweeps that are already measured."""

from collections.abc import Mapping, Sequence
from typing import Literal

from ..network import InputError
from ..network._internal import instrument_ports
from ._calibration import Calibration, announced
from ._inputs.calibration_inputs import Record, checked_options, kit_for, method_named
from ._inputs.many_ports import many_ports_shown, under_step_names
from ._inputs.standard_sweeps import Capture, Measured, Reading
from ._kits.kit import SECOND_PORT, KitLike
from ._methods.base import Method, Step
from ._methods.shared.switch_terms import RECIPROCAL
from ._procedure import with_bare_port, witness


def solve(
    method: str,
    measured: Mapping[str, Measured],
    kit: KitLike = "ideal",
    *,
    kit2: KitLike | None = None,
    name: str = "",
    earlier: Calibration | None = None,
    bare_port: Measured | None = None,
    port: int | None = None,
    ports: Sequence[int] | None = None,
    thru_delay: float | None = None,
    reflect: Literal["short", "open"] | None = None,
    reflect_delay: float | None = None,
    line_lengths: Sequence[float] | None = None,
    permittivity: float | None = None,
    line_impedance: float | None = None,
    line_capacitance: float | None = None,
    length_uncertainty: float | None = None,
    reflect_uncertainty: float | None = None,
) -> Calibration:
    """Solve a calibration from the raw sweeps of its standards.

    Each caveat of the calibration is issued as a `VnaBenchWarning`.

    Args:
        method: A key of `METHODS`, such as `"sol"`, or an alias of one.
        measured: The raw sweep of each step, by step name. A list of repeated sweeps is averaged,
            and also gives the noise. A two-port sweep under `short`, `open`, `load` or `reflect` is
            used for both ports, unless `short2` and so on are also given. Sweeps under
            `reciprocal`, `reciprocal2` and so on can replace the switch terms. With more than two
            ports, an N-port sweep is used for all ports, unless `short3` and so on are given. The
            thrus are then `thru12`, `thru13` and so on, as N-ports or two-ports. Any set of thrus
            that links all ports is enough.
        kit: The name of a preset, a kit file, a `Kit`, or a mapping from step names to the networks
            that define the standards. A list gives one kit for each port.
        kit2: The kit of port 2, if it is different.
        name: A name for the calibration.
        earlier: An earlier calibration of the same instrument, which lets the checks find a swapped
            short and open. Its sweep and cable may be different.
        bare_port: A raw sweep with nothing connected to the ports. It also reveals such a swap.
        port: The port to calibrate with a one-port method.
        ports: The ports to calibrate with any other method, in rising order. `short3` belongs to
            the third port in this list.
        thru_delay: The approximate delay of the unknown thru, in seconds.
        reflect: Whether the unknown reflect is near a `"short"` (the default) or an `"open"`.
        reflect_delay: The approximate one-way delay from the reference plane to the reflect, in
            seconds.
        line_lengths: How much longer `line`, `line2` and so on are than the thru, in metres.
        permittivity: The approximate effective permittivity of the lines.
        line_impedance: The impedance of the lines in ohms. With it, the results of TRL are
            renormalised to the system impedance.
        line_capacitance: The capacitance of the lines in farads per metre, as an alternative to
            `line_impedance`. It needs `line_lengths`.
        length_uncertainty: The standard uncertainty of the length of each line and of the thru, in
            metres.
        reflect_uncertainty: The standard uncertainty of the difference between the unknown
            reflect's Γ on the two ports.

    Raises:
        InputError: The method, a step name, the kit or an option is not valid.
        CalibrationError: A step is missing, the sweeps have different frequencies, or they have no
            solution.
    """
    chosen = method_named(method)
    if not isinstance(measured, Mapping):
        raise InputError("measured must map step names to sweeps, as in {'short': network, ...}")
    captures = {step: Capture.of(step, sweeps) for step, sweeps in measured.items()}
    usual_ports = many_ports_shown(chosen, captures) or _ports_shown(chosen, captures)
    if (
        chosen.port_counts == (1,)
        and (port == 2 or captures.keys() <= set(SECOND_PORT))
        and captures
    ):
        captures = _without_port_suffix(captures)
        usual_ports = usual_ports or (2,)
    given = {
        "port": port,
        "ports": ports,
        "thru_delay": thru_delay,
        "reflect": reflect,
        "reflect_delay": reflect_delay,
        "line_lengths": line_lengths,
        "permittivity": permittivity,
        "line_impedance": line_impedance,
        "line_capacitance": line_capacitance,
        "length_uncertainty": length_uncertainty,
        "reflect_uncertainty": reflect_uncertainty,
        "reciprocal_devices": _reciprocal_devices(chosen, captures),
    }
    options = checked_options(chosen, given, usual_ports)
    captures = under_step_names(captures, len(options.ports), chosen)
    standards = kit_for(captures, options.ports, kit, kit2)
    record = Record(chosen, standards, options, captures, name=name, earlier=witness(earlier))
    record = _with_shared_sweeps(record)
    if bare_port is not None:
        record = with_bare_port(record, bare_port)
    return announced(Calibration(record.dated()))


def _reciprocal_devices(method: Method, captures: Mapping[str, Capture]) -> int | None:
    count = sum(str(name).startswith(RECIPROCAL) for name in captures)
    if count and any(str(name).startswith("switch") for name in captures):
        raise InputError("give either the switch terms or the reciprocal devices, not both")
    return count if count and method.needs_switch_terms else None


def _ports_shown(method: Method, captures: Mapping[str, Capture]) -> tuple[int, ...]:
    """The instrument ports that the sweeps record, or nothing if they are ambiguous."""
    for name, capture in captures.items():
        swept = instrument_ports(capture.mean)
        if not swept or len(swept) not in method.port_counts or name.startswith("switch"):
            continue
        if len(swept) > 2:
            continue
        if len(swept) == 2 or not captures.keys() & {"thru", *SECOND_PORT}:
            return swept
    return ()


def _without_port_suffix(captures: Mapping[str, Capture]) -> dict[str, Capture]:
    own = {name[:-1]: capture for name, capture in captures.items() if name in SECOND_PORT}
    return {name: capture for name, capture in captures.items() if name not in SECOND_PORT} | own


def _holds(capture: Capture, step: Step, ports: tuple[int, ...]) -> bool:
    """Whether a sweep contains the step's port. With two ports, a wrong sweep is refused later."""
    swept = instrument_ports(capture.mean) or ports[: capture.mean.ports]
    return len(ports) <= 2 or step.at[0] in swept


def _with_shared_sweeps(record: Record) -> Record:
    """Use one multi-port sweep of a standard for the steps of all its ports."""
    captures = dict(record.captures)
    for step in record.steps:
        shared = captures.get(step.standard)
        if step.kind != "reflection" or step.name in captures or shared is None:
            continue
        # LRRM needs a load on port 1 only, so port 2 may have held anything.
        if step.optional and record.method_definition.solves_reflects:
            continue
        if shared.mean.ports > 1 and _holds(shared, step, record.options.ports):
            reading = Reading.of(step, shared, record.options.ports)
            if not reading.unmeasured():
                captures[step.name] = shared
    return record if len(captures) == len(record.captures) else record.replace(captures=captures)
