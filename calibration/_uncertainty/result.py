"""A corrected sweep with its uncertainty."""

import copy
import math
import numbers
import warnings
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

import numpy as np

from ...network import InputError, Network, VnaBenchWarning
from ...network._internal import (
    TIME_HEADING,
    comment_lines,
    entry_of,
    format_rows,
    name_in,
)
from ...network._support.arrays import ComplexArray, RealArray, frozen
from ...network._support.atomic_write import PathLike, atomic_writer
from ...network._support.csv_escape import csv_line
from .budget import Budget, by_source
from .intervals import K_PLANE, OF_REFLECTIONS, QUANTITIES, interval_of
from .linear import effects
from .measurement import Measurement
from .moments import Effect, Moments, Scatter2D
from .omissions import Omissions, omissions, standards_used
from .sums import deviations


class Uncertainty:
    """A corrected sweep with its uncertainty. Get one from `Calibration.uncertainty`.

    Parameters are named like `"S11"`. Always read `omitted` too: it lists the sources of error that
    the numbers do not include.
    """

    def __init__(self, measurement: Measurement, moments: Moments) -> None:
        self._network = measurement.network
        self._measurement = measurement
        self._moments = moments
        self._omissions = omissions(measurement)
        self._factors: ComplexArray | float = 1.0

    @property
    def network(self) -> Network:
        """The corrected sweep, with the fixture removed if one was given."""
        return self._network

    @cached_property
    def covariance(self) -> RealArray:
        """The covariance matrix at each frequency, shaped `(points, 2k, 2k)`.

        It covers the k parameters in `network.parameters`, in the order Re S11, Im S11, Re S12, Im
        S12 and so on.
        """
        return frozen(self._moments.covariance())

    @property
    def omitted(self) -> tuple[str, ...]:
        """Descriptions of the sources that are not included, with the most serious first."""
        return self._omissions.grave + self._omissions.lesser

    @property
    def incomplete(self) -> bool:
        """Whether the omitted sources are probably larger than the included ones.

        If this is true, say so next to any plot of the uncertainty.
        """
        return bool(self._omissions.grave)

    @property
    def estimated(self) -> bool:
        """Whether the kit's uncertainties are estimates, not measurements."""
        return self._measurement.terms.record.kit.uncertainty_estimated

    def ellipse(self, parameter: str) -> tuple[RealArray, RealArray, RealArray]:
        """Return the 95 % ellipse of a parameter in the complex plane.

        Returns:
            The semi-major axis, the semi-minor axis, and the angle of the major axis in radians.
                Each is shaped `(points,)`.
        """
        major, minor, angle = self._scatter(parameter).axes()
        return K_PLANE * major, K_PLANE * minor, angle

    def interval(self, parameter: str, quantity: str) -> tuple[RealArray, RealArray]:
        """Return the lower and the upper end of the 95 % interval, each shaped `(points,)`.

        An end may be infinite. A magnitude of 0 is given as −300 dB.

        Args:
            parameter: The S-parameter, such as `"S21"`.
            quantity: `"db"`, `"magnitude"`, `"phase"` (in degrees), `"real"` or `"imaginary"`. For
                a reflection also `"vswr"`, or `"resistance"`, `"reactance"` or `"impedance"` (the
                magnitude) in ohms.

        Raises:
            InputError: The quantity is unknown, or does not apply to this parameter.
        """
        name = str(quantity).lower()
        if name not in QUANTITIES:
            raise InputError(f"there is no interval of {quantity!r}; use {', '.join(QUANTITIES)}")
        row, column = entry_of(self._network, parameter)
        value = self._network.s[:, row, column]
        if name in OF_REFLECTIONS and row != column:
            raise InputError(f"{name} needs a reflection such as S11, not {parameter}")
        return interval_of(name, value, self._scatter(parameter), float(self._network.z0[row]))

    def budget(self, parameter: str, *, at: float | None = None) -> Budget:
        """Return the `Budget` of a parameter: the contribution of each source.

        It covers the whole sweep, or only the point nearest to the frequency `at`, in hertz. It
        always uses linear propagation.
        """
        index, f, points = self._index(parameter), self._network.f, slice(None)
        if at is not None:
            if not (isinstance(at, numbers.Real) and math.isfinite(at)):
                raise InputError(f"at must be a frequency in hertz, not {at!r}")
            nearest = int(np.abs(f - at).argmin())
            points = slice(nearest, nearest + 1)
        contributions, shares = by_source(self._effects(), index, points)
        standards = standards_used(self._measurement) if self.estimated else []
        return Budget(
            parameter=self._network.parameters[index],
            f=f[points],
            contributions=contributions,
            shares=shares,
            estimated=tuple(source for source in shares if source in standards),
            omitted=self.omitted,
        )

    def deviation_of(self, weights: Mapping[str, ComplexArray]) -> RealArray:
        """Return the standard deviations of weighted sums over parameters and frequencies.

        Each sum is Re Σ weights·δS, where δS is the error of the corrected sweep. The analyses use
        this to get their own uncertainty. An error of the kit is correlated over all frequencies,
        and noise is independent. The propagation is always linear, even after Monte Carlo trials.

        Args:
            weights: For each parameter in the sums, an array shaped `(sums, points)`.

        Returns:
            An array shaped `(sums,)`.

        Raises:
            InputError: The weights have the wrong shape.
        """
        f = self._network.f
        by_index = {self._index(name): np.asarray(each) for name, each in weights.items()}
        shapes = {each.shape for each in by_index.values()}
        if len(shapes) != 1 or shapes.pop()[1:] != f.shape:
            raise InputError(f"the weights of every parameter must be shaped (sums, {len(f)})")
        return deviations(self._effects(), by_index, f, self._measurement.terms.record.f)

    def save(self, path: PathLike) -> None:
        """Write a CSV file with the values, their ellipses and intervals, and the covariance.

        The write is atomic: if it fails, an existing file is unchanged.

        Raises:
            FileError: The file cannot be written.
        """
        headings, columns = zip(*self._columns(), strict=True)
        remarks = [
            *comment_lines(self._network, with_reference=True),
            "! Ellipses and intervals hold 95 %. CV is the covariance of the real and imag parts.",
            *(["! The kit's uncertainties are estimates."] if self.estimated else []),
            *(f"! Left out: {what}" for what in self.omitted),
        ]
        with atomic_writer(path) as stream:
            stream.write("".join(map(csv_line, [*([r] for r in remarks), headings])).encode())
            stream.writelines(format_rows(np.stack(columns, axis=-1), b",", []))

    def __repr__(self) -> str:
        return f"<Uncertainty of {self._network!r}, {len(self.omitted)} source(s) left out>"

    def _columns(self) -> Iterator[tuple[str, RealArray]]:
        network = self._network
        if network.times is not None:
            yield TIME_HEADING, network.times
        yield "Frequency (Hz)", network.f
        for name in network.parameters:
            yield f"{name} (real)", network.parameter(name).real
            yield f"{name} (imag)", network.parameter(name).imag
        for name in network.parameters:
            major, minor, angle = self.ellipse(name)
            yield f"{name} semi-major axis", major
            yield f"{name} semi-minor axis", minor
            yield f"{name} axis angle (deg)", np.degrees(angle)
            for quantity, unit in (("db", "dB"), ("phase", "deg")):
                lower, upper = self.interval(name, quantity)
                yield f"{name} lower ({unit})", lower
                yield f"{name} upper ({unit})", upper
        for column, row in np.ndindex(self.covariance.shape[1:]):
            yield f"CV[{row + 1},{column + 1}]", self.covariance[:, row, column]

    def _effects(self) -> Iterator[Effect]:
        for effect in effects(self._measurement):
            yield effect._replace(change=effect.change * self._factors)

    def _index(self, parameter: str) -> int:
        network = self._network
        return network.parameters.index(name_in(network, *entry_of(network, parameter)))

    def _scatter(self, parameter: str) -> Scatter2D:
        return self._moments.of(self._index(parameter))


def bare_covariance(uncertainty: Uncertainty) -> RealArray:
    """The covariance array. It cannot carry its omissions, so they are issued as warnings."""
    for what in uncertainty._omissions.grave:
        warnings.warn(f"the covariance leaves out {what}", VnaBenchWarning, stacklevel=3)
    return uncertainty._moments.covariance()


def carried_to(
    uncertainty: Uncertainty,
    network: Network,
    factors: ComplexArray | None,
    left_out: Sequence[str],
) -> Uncertainty:
    """The uncertainty of `network`, which is the result shifted by exact values and then scaled.

    `factors` is shaped like S. `left_out` describes the real errors of those "exact" values.
    """
    carried = copy.copy(uncertainty)
    carried._network = network
    grave, lesser = uncertainty._omissions
    carried._omissions = Omissions((*grave, *left_out), lesser)
    if factors is not None:
        scale = factors[:, network.measured].T
        carried._factors = uncertainty._factors * scale
        carried._moments = uncertainty._moments.scaled(scale)
        vars(carried).pop("covariance", None)
    return carried
