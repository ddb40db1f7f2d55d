"""The sweeps of one standard, and the part of them that a step uses."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...network import CalibrationError, Caveat, InputError, Network
from ...network._internal import (
    corrected_by_vnabench,
    derived,
    instrument_ports,
    label,
    merged,
    parameter_name,
    require_same_grid,
    require_single_ended,
    wild_point_caveats,
    without_wild_points,
)
from ...network._support.arrays import ComplexArray, RealArray, frozen
from ...network._support.wording import name_ports
from .._methods.base import Step

Measured = Network | Sequence[Network]

_ONLY_S21 = np.array([[False, False], [True, False]])


@dataclass(frozen=True, eq=False)
class Capture:
    """Repeated sweeps, each shaped (points, ports, ports), and their mean as a network.

    The outliers that `wild_points` reports are removed from `sweeps` and `mean`. The sweeps are
    not stacked into one array, because that copy would be a large part of the time to solve.
    """

    mean: Network
    sweeps: tuple[ComplexArray, ...]
    as_taken: tuple[ComplexArray, ...]
    wild_points: tuple[Caveat, ...] = ()

    @classmethod
    def of(cls, name: str, measured: Measured) -> "Capture":
        if isinstance(measured, Network):
            require_single_ended(measured, "a calibration")
            sweeps = (measured.s,)
            return cls(_without_empty_columns(name, measured), sweeps, sweeps)
        networks = list(measured) if isinstance(measured, Sequence) else []
        if not networks or not all(isinstance(network, Network) for network in networks):
            raise InputError(
                f"{name} must be a Network or a list of repeated sweeps, not {measured!r}"
            )
        first = networks[0]
        require_single_ended(first, "a calibration")
        for network in networks[1:]:
            require_same_grid(first, network)
            alike = corrected_by_vnabench(network) == corrected_by_vnabench(first)
            if network.pairs or not (alike and np.array_equal(network.measured, first.measured)):
                raise InputError(f"the repeated sweeps of {name} do not hold the same kind of data")
        caveats = merged(caveat for network in networks for caveat in network.caveats)
        like = _without_empty_columns(name, derived(first, first.s, caveats=caveats))
        return cls.of_stack(like, [network.s for network in networks])

    @classmethod
    def of_stack(cls, like: Network, repeats: Iterable[ComplexArray]) -> "Capture":
        as_taken = tuple(map(frozen, repeats))
        cleaned, mended, disputed = without_wild_points(as_taken)
        sweeps = tuple(map(frozen, cleaned))
        wild_points = wild_point_caveats(like.f, mended, disputed, "calibration-limitation")
        mean = np.array(sweeps[0], complex, order="C")
        for sweep in sweeps[1:]:
            mean += sweep
        mean *= 1 / len(sweeps)
        return cls(derived(like, mean), sweeps, as_taken, wild_points)

    @cached_property
    def variance(self) -> RealArray:
        """Of one sweep, Re and Im together, shaped (points, ports, ports). It needs repeats."""
        return frozen(variance_about(self.mean.s, self.sweeps))


def variance_about(mean: ComplexArray, sweeps: ComplexArray | Sequence[ComplexArray]) -> RealArray:
    """``np.var(sweeps, axis=0, ddof=1)`` where the mean is known already."""
    total: RealArray = np.zeros(mean.shape)
    deviation: ComplexArray = np.empty(mean.shape, complex)
    for sweep in sweeps:
        parts = np.subtract(sweep, mean, out=deviation).view(float)
        parts *= parts
        total += deviation.real
        total += deviation.imag
    total /= len(sweeps) - 1
    return total


def _without_empty_columns(name: str, sweep: Network) -> Network:
    """Mark only S21 as measured if the rest is zero, which is how some programs save a thru."""
    if name not in ("thru", "isolation") or sweep.ports != 2 or not sweep.measured.all():
        return sweep
    if sweep.s[0, 0, 0] or (sweep.s.any(axis=0) != _ONLY_S21).any():
        return sweep
    return sweep.replace(measured=_ONLY_S21)


@dataclass(frozen=True, eq=False)
class Reading:
    """A step's part of a capture: one entry, or the rows and columns of its ports."""

    step: Step
    capture: Capture
    rows: tuple[int, ...]
    columns: tuple[int, ...]

    @classmethod
    def of(cls, step: Step, capture: Capture, ports: tuple[int, ...]) -> "Reading":
        network = capture.mean
        if step.kind == "switch":
            # As instruments save them: the forward term in S21 and the reverse term in S12.
            near = int(step.name.endswith("reverse"))
            at = (0, 0) if network.ports == 1 else (0, 1)
            if network.ports > 2 and len(ports) > 2:
                at = locate_ports(network, step.at, ports, f"the sweep of {step.name}")
            row, column = at[1 - near], at[near]
            return cls(step, capture, (row,), (column,))
        indices = locate_ports(network, step.at, ports, f"the sweep of {step.name}")
        return cls(step, capture, indices, indices)

    def pick(self, s: np.ndarray) -> np.ndarray:
        """This part of any array whose last two axes are the capture's ports."""
        if len(self.rows) == 1:
            return s[..., self.rows[0], self.columns[0]]
        if self.rows == tuple(range(s.shape[-1])):
            return s
        if len(self.rows) == 2 and self.rows[0] < self.rows[1]:
            # A view, so that a thru's corner of a large sweep is not copied.
            both = slice(self.rows[0], self.rows[1] + 1, self.rows[1] - self.rows[0])
            return s[..., both, both]
        return s[..., np.array(self.rows)[:, None], np.array(self.columns)]

    @property
    def values(self) -> ComplexArray:
        return self.pick(self.capture.mean.s)

    def unmeasured(self) -> list[str]:
        """The names, in the capture's own numbering, of the entries that hold no data."""
        measured = self.capture.mean.measured
        entries = [(row, column) for row in self.rows for column in self.columns]
        return [parameter_name(*entry) for entry in entries if not measured[entry]]


def reflection_at(raw: Network, port: int, calibrated: tuple[int, ...]) -> Network:
    """One port's reflection in a sweep, as a plain one-port."""
    (row,) = locate_ports(raw, (port,), calibrated, "the sweep")
    if not raw.measured[row, row]:
        raise CalibrationError(
            f"{label(raw, 'the sweep')} has no measured reflection of port {port}"
        )
    return Network(raw.f, raw.s[:, row, row], raw.z0[row])


def locate_ports(
    network: Network, wanted: tuple[int, ...], calibrated: tuple[int, ...], what: str
) -> tuple[int, ...]:
    """The indices in a sweep of the `wanted` instrument ports, a subset of `calibrated`."""
    if (swept := instrument_ports(network)) is not None:
        if not set(wanted) <= set(swept):
            raise CalibrationError(
                f"{label(network, what)} was measured on {name_ports(swept)}, "
                f"but is needed on {name_ports(wanted)}"
            )
        return tuple(swept.index(port) for port in wanted)
    if network.ports == len(wanted):
        return tuple(range(len(wanted)))
    if network.ports == len(calibrated):
        return tuple(calibrated.index(port) for port in wanted)
    if max(wanted) > network.ports:
        raise CalibrationError(
            f"{label(network, what)} is a {network.ports}-port, but must hold {name_ports(wanted)}"
        )
    return tuple(port - 1 for port in wanted)
