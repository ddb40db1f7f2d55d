"""A device with more ports than the analyzer, of which two are on the cables at a time."""

from collections.abc import Sequence

import numpy as np

from ...network import Network
from ...network._support.arrays import ComplexArray, RealArray
from .attachment import attachment
from .devices import Device, delayed


def resistive_splitter(ports: int) -> Device:
    """Resistors in a star, each a few per cent off its value and behind its own short line."""
    index = np.arange(ports)
    resistors = (ports - 2) / ports * (1 + 0.2 * np.cos(2.4 * index))
    arms = 1 / (1 + resistors)
    star = np.eye(ports) - 2 * np.diag(arms) + 2 * np.outer(arms, arms) / arms.sum()

    def response(f: RealArray) -> ComplexArray:
        lines = np.stack([delayed(f, 60e-12 + 15e-12 * port) for port in index], axis=1)
        return star * lines[:, :, None] * lines[:, None, :]

    return Device(f"a resistive {ports}-port splitter", ports, response)


def idle_load(port: int) -> Device:
    """The load that belongs to a port of the device. Its return loss is about 30 dB."""
    size, delay = 0.03 * np.exp(2.4j * port), 40e-12 * port
    return Device(f"the load of port {port}", 1, lambda f: size * delayed(f, delay))


def on_two_ports(device: Device | Network, pair: Sequence[int]) -> Device:
    """The two-port between the ports in `pair`, with each other port ended in its `idle_load`."""
    whole = attachment(device, 1, device.ports, reverse=False, as_is=False).device
    outer = np.array(pair) - 1
    idle = np.setdiff1d(np.arange(whole.ports), outer)

    def response(f: RealArray) -> ComplexArray:
        s = whole(f)
        loads = np.stack([idle_load(port + 1)(f)[:, 0] for port in idle], axis=-1)
        loop = np.eye(len(idle)) - s[:, idle[:, None], idle] * loads
        into_loads = np.linalg.solve(loop, s[:, idle[:, None], outer])
        return s[:, outer[:, None], outer] + (s[:, outer[:, None], idle] * loads) @ into_loads

    return Device(f"ports {pair[0]} and {pair[1]} of a {whole.ports}-port", 2, response)
