"""Turning what a user attaches into a device on certain ports."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...network import InputError, Network, renormalise
from ...network._internal import (
    describe_grid,
    distinct_points,
    interpolate_smoothly,
    require_complete,
)
from ...network._support.arrays import BoolArray, ComplexArray, RealArray
from ...network._support.wording import name_ports
from .devices import DEVICES, Z0, Device, Response

Attachable = str | Network | Response

# Instruments round to whole hertz, so allow this difference from a file's frequencies.
_SAME_FREQUENCY = 1.0


@dataclass(frozen=True)
class Attachment:
    """A device, and the analyzer's port that each of its ports is on."""

    name: str
    device: Device
    ports: tuple[int, ...]
    span: tuple[float, float] = (-np.inf, np.inf)

    def covers(self, f: RealArray) -> BoolArray:
        return (f >= self.span[0] - _SAME_FREQUENCY) & (f <= self.span[1] + _SAME_FREQUENCY)

    def __str__(self) -> str:
        return f"{self.name} on {name_ports(self.ports)}"


def attachment(
    thing: Attachable, port: int | Sequence[int], ports: int, *, reverse: bool, as_is: bool
) -> Attachment:
    """Check `thing` and assign its ports. With `as_is`, a network is a raw recording."""
    span = (-np.inf, np.inf)
    if isinstance(thing, str):
        if thing not in DEVICES:
            raise InputError(f"there is no device {thing!r}; choose from {', '.join(DEVICES)}")
        name, device = thing, DEVICES[thing]
    elif isinstance(thing, Network):
        name, device = thing.name or "a network", _from_network(thing, as_is)
        span = (float(thing.f.min()), float(thing.f.max()))
    elif callable(thing):
        device = thing if isinstance(thing, Device) else _from_function(thing)
        name = device.description
    else:
        raise InputError(f"cannot attach {thing!r}; give a device's name, a Network or a function")
    places = _places(name, device.ports, port, ports)
    return Attachment(name, device, places[::-1] if reverse else places, span)


def _places(name: str, needed: int, port: int | Sequence[int], ports: int) -> tuple[int, ...]:
    asked = tuple(port) if isinstance(port, Sequence) else (port,)
    if any(each not in range(1, ports + 1) for each in asked):
        raise InputError(f"the bench has ports 1 to {ports}, so nothing fits on port {port!r}")
    if needed > ports:
        raise InputError(f"{name} has {needed} ports, but the bench has only {ports}")
    if len(asked) == 1 and needed > 1:
        return tuple(range(1, needed + 1))
    if len(set(asked)) != needed or len(asked) != needed:
        raise InputError(f"{name} has {needed} port(s), so it cannot go on ports {port!r}")
    return tuple(int(each) for each in asked)


def _from_function(response: Response) -> Device:
    shape = _probed(response).shape
    ports = shape[-1] if len(shape) == 3 else 1
    if shape not in ((), (3,), (3, ports, ports)):
        raise InputError(
            f"for 3 frequencies the function gave S shaped {shape}; return (points,) or "
            "(points, ports, ports)"
        )
    return Device(f"a {ports}-port given by a function", ports, lambda f: _called(response, f))


def _probed(response: Response) -> ComplexArray:
    """The function's result for three frequencies at which it is defined."""
    steps = np.array([1.0, 1.01, 1.02])
    for frequency in (1e8, 1e7, 1e6, 1e10, 3e10, 1e11):
        with contextlib.suppress(InputError):
            return _called(response, frequency * steps)
    return _called(response, 1e9 * steps)


def _called(response: Response, f: RealArray) -> ComplexArray:
    try:
        s = np.asarray(response(f), complex)
    except Exception as error:
        raise InputError(f"the attached function fails for {describe_grid(f)}: {error}") from error
    if not np.isfinite(s).all():
        raise InputError(f"the attached function is not finite for {describe_grid(f)}")
    return s


def _from_network(network: Network, as_is: bool) -> Device:
    known = network.sorted()
    if not as_is:
        require_complete(known, "attaching a network")
        if (known.z0 != Z0).any():
            known = renormalise(known, Z0)
    rising, s = distinct_points(known.f, known.s)
    known = known.replace(f=rising, s=s)
    return Device(describe_grid(known.f), known.ports, lambda f: _resampled(known, f))


def _resampled(network: Network, f: RealArray) -> ComplexArray:
    return interpolate_smoothly(network.f, network.s, np.clip(f, network.f[0], network.f[-1]))
