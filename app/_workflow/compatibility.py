"""Whether an instrument, a method, a sweep and a calibration fit one another."""

from ...calibration import METHODS, Calibration, Method, Procedure
from ...calibration._internal import DEFAULT_METHOD, MAX_UNPACKED_BYTES, changes_between_steps
from ...drivers import Capabilities, Identity, Sweep
from ...network import CalibrationError, InputError, Network
from ...network._internal import describe_grid


def obstacle(method: Method, identity: Identity, capabilities: Capabilities) -> str:
    """Why the instrument cannot do this method; empty if it can."""
    if min(method.port_counts) > capabilities.ports:
        return f"the {identity} has one port, and {method.name} needs two; use {DEFAULT_METHOD}"
    advice = f"use {best_two_port_method(capabilities).name}"
    if method.needs_reverse and capabilities.one_path:
        return f"the {identity} drives only port 1, and {method.name} needs both; {advice}"
    # A factory correction may not fit the model of two error boxes and switch terms. The twelve
    # terms of SOLT can absorb it.
    if method.needs_switch_terms and not (capabilities.switch_terms or capabilities.uncorrected):
        return (
            f"the {identity} cannot measure the switch terms that {method.name} needs, and its "
            f"factory correction may make calculated switch terms wrong; {advice}"
        )
    return ""


def provide_switch_terms(procedure: Procedure, identity: Identity, able: Capabilities) -> None:
    """If the instrument cannot measure switch terms, add steps with reciprocal devices instead."""
    switches = {step.name for step in procedure.steps if step.kind == "switch"}
    if able.switch_terms or not switches:
        return
    if len(procedure.ports) > 2 or switches & procedure.measured.keys():
        raise InputError(
            f"the {identity} cannot measure the switch terms that this {procedure.method.name} "
            f"calibration needs; use {best_two_port_method(able).name}"
        )
    # Three reciprocal devices are needed, and the thru is one of them.
    procedure.use_options(reciprocal_devices=2)


def best_two_port_method(capabilities: Capabilities) -> Method:
    """The simplest full two-port method, if possible one that needs no turning of the device."""
    usable = [
        method
        for method in METHODS.values()
        if method.takes_reversed_sweep
        and not method.needs_switch_terms
        and not (method.needs_reverse and capabilities.one_path)
    ]
    return min(usable, key=lambda method: method.needs_device_reversal)


def needs_every_thru(procedure: Procedure, capabilities: Capabilities) -> bool:
    """Whether each path needs its own thru, because the sweeps contain a factory correction."""
    many = len(procedure.ports) > 2 and "thrus" in procedure.method.options
    return many and not (capabilities.switch_terms or capabilities.uncorrected)


def proposed_kit(capabilities: Capabilities) -> str:
    """A NanoVNA comes with a generic SMA kit. For other analyzers the kit is unknown."""
    return "generic-sma" if capabilities.one_path else "ideal"


def require_made_by_hand(procedure: Procedure) -> None:
    """Refuse a module's calibration: a mechanical standard would get the module's definition."""
    if procedure.kit.electronic:
        raise InputError(
            f"this calibration was made with the {procedure.kit.name}, so no step of it can be "
            "redone by hand; calibrate with the module again"
        )


def require_same_conditions(procedure: Procedure, step: str, new: Network) -> None:
    for name, old in procedure.measured.items():
        if name != step and (changed := changes_between_steps(old.acquisition, new.acquisition)):
            raise CalibrationError(
                f"since {name} was measured, {changed[0]}; set that back, or start again"
            )


def require_storable(procedure: Procedure, points: int, repeats: int) -> None:
    """Refuse a calibration that is too large for its draft file now, not at the last step."""
    values = points * repeats * sum(len(step.ports) ** 2 for step in procedure.pending)
    if procedure.draft and 16 * values > MAX_UNPACKED_BYTES:
        raise InputError(
            f"{repeats} sweeps of each step would take {16 * values / 2**20:,.0f} MiB, and a "
            f"calibration file holds at most {MAX_UNPACKED_BYTES // 2**20} MiB; use fewer points "
            "or repeats"
        )


def require_covered(calibration: Calibration, sweep: Sweep) -> None:
    """Refuse a sweep outside the calibration. The measured grid may be narrower than requested."""
    own = calibration.sweep
    low, high = min(own.start, calibration.f.min()), max(own.stop, calibration.f.max())
    if sweep.start < low * (1 - 1e-9) or sweep.stop > high * (1 + 1e-9):
        raise CalibrationError(
            f"the sweep ({sweep}) goes beyond the calibrated span "
            f"({describe_grid(calibration.f)}); keep within that span, or calibrate a wider one"
        )
