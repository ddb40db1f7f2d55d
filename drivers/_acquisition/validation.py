"""Refuses a request that an instrument cannot meet, and a reply that cannot be correct."""

import numbers

import numpy as np

from ...network import InputError, format_frequency
from ...network._internal import Sweep, describe_frequencies
from ...network._support.arrays import ComplexArray, RealArray
from ...network._support.size_limits import MAX_PORTS
from .._errors import BadReplyError
from .._types import Capabilities, Readback, Scan

# A gain of 100 dB is not a real measurement, and SCPI marks a missing point with 9.91e37.
_LARGEST_VALUE = 1e5
# Misaligned bytes decode to values far below any noise.
_SMALLEST_VALUE = 1e-100
_POWER_ROUNDING = 0.051


def check_capabilities(able: Capabilities) -> None:
    if able.max_points < 1:
        raise BadReplyError(f"it says that a sweep can have at most {able.max_points:.6g} points")
    if not 1 <= able.ports <= MAX_PORTS:
        raise BadReplyError(f"it says that it has {able.ports:.6g} ports")


def check_ports(name: str, capabilities: Capabilities, ports: tuple[int, ...]) -> None:
    for port in ports:
        if not isinstance(port, numbers.Integral) or not 1 <= port <= capabilities.ports:
            raise InputError(
                f"the {name} has ports 1 to {capabilities.ports}, and no port {port!r}"
            )
    if not ports or len(set(ports)) < len(ports):
        raise InputError(f"name each port to measure once, not {ports}")
    if capabilities.one_path and 1 not in ports:
        raise InputError(f"the {name} drives port 1 only; connect the device there")


def check_sweep(name: str, capabilities: Capabilities, sweep: Sweep, whole_hertz: bool) -> None:
    if sweep.start < capabilities.min_frequency or sweep.stop > capabilities.max_frequency:
        raise InputError(
            f"the {name} covers {format_frequency(capabilities.min_frequency)} to "
            f"{format_frequency(capabilities.max_frequency)}, so it cannot sweep "
            f"{format_frequency(sweep.start)} to {format_frequency(sweep.stop)}"
        )
    if whole_hertz and sweep.stop > sweep.start and np.diff(sweep.frequencies).min() < 1:
        raise InputError(
            f"the {name} tunes in whole hertz, and the points of {sweep} are closer together than "
            "that; ask for fewer points or a wider span"
        )
    if sweep.power is not None and capabilities.power_range:
        low, high = capabilities.power_range
        if not low <= sweep.power <= high:
            unit = " dBm" if capabilities.power_unit == "dBm" else " (a drive level, not dBm)"
            raise InputError(
                f"the {name} takes a power from {low:g} to {high:g}{unit}, not {sweep.power:g}"
            )


def check_reading(
    scan: Scan, paths: int, tolerance: float, f: RealArray, values: ComplexArray
) -> None:
    if f.shape != (scan.points,) or values.shape != (scan.points, paths):
        raise BadReplyError(f"received {len(values)} points instead of {scan.points}")
    expected = scan.frequencies
    with np.errstate(invalid="ignore"):
        strayed = ~(np.abs(f - expected) <= tolerance)
        size = np.abs(np.ascontiguousarray(values).view(float))
    if strayed.any():
        first = int(np.argmax(strayed))
        raise BadReplyError(
            f"point {first + 1} was measured at {format_frequency(f[first], 12)} "
            f"instead of {format_frequency(expected[first], 12)}"
        )
    valid = (size < _LARGEST_VALUE) & ((size > _SMALLEST_VALUE) | (size == 0))
    if not valid.all():
        raise BadReplyError(
            f"the data overflows or is missing {describe_frequencies(f, ~valid.all(axis=1))}"
        )


def altered_settings(sweep: Sweep, found: Readback, capabilities: Capabilities) -> list[str]:
    """Caveats for each setting that is not what was asked for."""
    caveats = []
    if sweep.bandwidth is not None:
        asked = format_frequency(sweep.bandwidth)
        if found.bandwidth is None:
            caveats.append(f"this instrument's IF bandwidth cannot be set, so {asked} was not used")
        elif abs(found.bandwidth - sweep.bandwidth) > 1e-6 * sweep.bandwidth:
            used = format_frequency(found.bandwidth)
            caveats.append(f"the instrument used an IF bandwidth of {used} instead of {asked}")
    if sweep.power is not None:
        unit = " dBm" if capabilities.power_unit == "dBm" else ""
        asked = f"{sweep.power:g}{unit}"
        if found.power is None:
            caveats.append(f"this instrument's power cannot be set, so {asked} was not used")
        elif abs(found.power - sweep.power) > _POWER_ROUNDING:
            caveats.append(
                f"the instrument used a power of {found.power:g}{unit} instead of {asked}"
            )
    return caveats
