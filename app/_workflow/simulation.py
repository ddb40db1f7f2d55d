"""Starting a simulator from an address, and connecting its standards automatically."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from ...calibration import DataStandard, Procedure, Standard, Step, Thru
from ...calibration._internal import RECIPROCAL, record_of
from ...drivers._internal import SIMULATOR_PREFIX, is_simulated
from ...network import InputError, Network, renormalise
from ...network._support.units import parse_quantity
from ...network._support.validation import SPEED_OF_LIGHT
from ...simulators import DEVICES, Device, Simulator
from ...simulators._internal import resistive_splitter

_FIRST_DEVICE = "antenna"
_ADAPTER_DELAY = 60e-12
# How far the phase of an unknown open has turned at the end of the sweep.
_OPEN_TURNS = 0.08


def _switch(text: str) -> bool:
    if text.lower() not in ("", "1", "0", "on", "off", "yes", "no", "true", "false"):
        raise InputError(f"{text!r} is neither on nor off")
    return text.lower() in ("", "1", "on", "yes", "true")


def _whole(text: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 18):
        raise InputError(f"{text!r} is not a whole number")
    return int(text)


_SETTINGS: dict[str, Callable[[str], Any]] = {
    "attach": str,
    "variant": str,
    "adapter": str,
    "seed": _whole,
    "noise": parse_quantity,
    "repeatability": parse_quantity,
    "drift": parse_quantity,
    "leakage": parse_quantity,
    "cable_length": parse_quantity,
    "timed": _switch,
    "error_boxes": _switch,
}


def start_simulator(address: str, **serving: Any) -> Simulator:
    """Start `sim:MODEL`, or one with settings, such as `sim:pna,noise=0,attach=filter`."""
    text = address.strip()
    model, *pairs = (text[len(SIMULATOR_PREFIX) :] if is_simulated(text) else text).split(",")
    settings = {}
    for pair in pairs:
        name, _, value = (part.strip() for part in pair.partition("="))
        if (key := name.replace("-", "_")) not in _SETTINGS:
            raise InputError(f"a simulator has no setting {name!r}; use {', '.join(_SETTINGS)}")
        settings[key] = _SETTINGS[key](value)
    wanted = settings.pop("attach", _FIRST_DEVICE)
    device = None if wanted.lower() == "splitter" else named_device(wanted)
    simulator = Simulator(model.strip().lower(), **settings | serving)
    try:
        simulator.attach(resistive_splitter(simulator.bench.ports) if device is None else device)
    except BaseException:
        simulator.close()
        raise
    return simulator


def named_device(name: str) -> str | Network:
    """The device to attach, from the name of a built-in device or of a file."""
    if name.lower() in DEVICES:
        return name.lower()
    if not Path(name).suffix:
        raise InputError(f"there is no device {name!r}; give a file, or {', '.join(DEVICES)}")
    return Network.load(name)


def connect_standard(simulator: Simulator, procedure: Procedure, step: Step) -> None:
    """Make the connection of a step, with standards that are exactly as the kit defines them."""
    kit = procedure.kit
    if step.standard == "isolation":
        for port in step.at:
            simulator.attach("load", port)
        return
    if step.position:
        simulator.attach(_sliding_load(step.position, kit.z0), step.at)
        return
    standard = kit.standard(step.definition) if step.definition else _undefined(procedure, step)
    if isinstance(standard, Device):
        device = standard
    else:
        device = Device(step.standard, standard.ports, response_of(standard, kit.z0))
    simulator.attach(device, step.at)


def response_of(standard: Standard, z0: float) -> Callable[[np.ndarray], np.ndarray]:
    """The frequencies are clipped, as the analyzer also sweeps outside the standard's range."""
    lowest, highest = 1.000001 * (getattr(standard, "cutoff", None) or 0), np.inf
    if isinstance(standard, DataStandard):
        lowest, highest = standard.data.f.min(), standard.data.f.max()
    # The simulated bench is always 50 Ω, whatever the kit's impedance.
    return lambda f: renormalise(standard.network(np.clip(f, lowest, highest), z0), 50.0).s


def _sliding_load(position: int, z0: float) -> Device:
    """An absorber of 30 dB return loss, at positions that are well spread at every frequency."""

    def response(f: np.ndarray) -> np.ndarray:
        gamma = 0.03 * np.exp(2.4j * position - 2j * np.pi * f * 300e-12)
        return renormalise(Network(f, gamma, z0), 50.0).s

    return Device(f"a sliding load at position {position}", 1, response)


def _undefined(procedure: Procedure, step: Step) -> Standard | Device:
    """A standard that the kit does not define, built to match the method's options."""
    record = record_of(procedure)
    options = record.options
    if step.standard == "reflect":
        sign, delay = (-1 if options.reflect == "short" else 1), options.reflect_delay or 0
        return Device("reflect", 1, lambda f: sign * np.exp(-4j * np.pi * f * delay))
    if step.standard in ("short", "open"):
        return _probed_reflect(step.standard, options.reflect_delay or 0, procedure)
    if step.standard == RECIPROCAL:
        return _pad([s for s in procedure.steps if s.standard == RECIPROCAL].index(step))
    if step.standard == "thru":
        if not record.method_definition.takes_any_thru:
            return Thru()
        return Thru(delay=_ADAPTER_DELAY if options.thru_delay is None else options.thru_delay)
    if step.standard != "line":
        raise InputError(
            f"the simulator cannot connect the {step.standard!r} of the step {step.name}, "
            "because the kit does not define it; attach a device for that step yourself"
        )
    if options.line_lengths:
        lines = [each.name for each in procedure.steps if each.standard == "line"]
        length = options.line_lengths[lines.index(step.name)]
        delay = length * math.sqrt(options.permittivity or 1) / SPEED_OF_LIGHT
    else:
        # A quarter wave in the middle of the span.
        delay = 1 / (2 * (procedure.sweep.start + procedure.sweep.stop)) if procedure.sweep else 0
    impedance = options.line_impedance or 50.0
    if options.line_capacitance:
        impedance = math.sqrt(options.permittivity or 1) / SPEED_OF_LIGHT / options.line_capacitance

    def response(f: np.ndarray) -> np.ndarray:
        matched = np.exp(-2j * np.pi * f * delay)[:, None, None] * (1 - np.eye(2))
        return renormalise(Network(f, matched, impedance), 50.0).s

    return Device(step.name, 2, response)


def _probed_reflect(standard: str, delay: float, procedure: Procedure) -> Device:
    """LRRM's short, or its open, which needs some capacitance to show the load's inductance."""
    if standard == "open" and procedure.sweep:
        delay = _OPEN_TURNS / (2 * procedure.sweep.stop)
    sign = -1 if standard == "short" else 1
    return Device(standard, 1, lambda f: sign * np.exp(-4j * np.pi * f * delay))


def _pad(index: int) -> Device:
    """A series and a shunt resistor. Every second one is the one before it, turned round."""
    series, shunt = 4 + index // 2, 1
    total = 2 + series + shunt + series * shunt
    near, far = (series + series * shunt - shunt, series - series * shunt - shunt)
    s = np.array([[near, 2], [2, far]], complex) / total
    s = s[::-1, ::-1] if index % 2 else s
    return Device("L pad", 2, lambda f: np.broadcast_to(s, (len(f), 2, 2)))
