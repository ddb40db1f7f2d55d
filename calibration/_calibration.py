"""A solved calibration."""

import dataclasses
import warnings
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..network import (
    Acquisition,
    CalibrationError,
    Caveat,
    FileError,
    Fixture,
    Network,
    VnaBenchWarning,
)
from ..network._internal import Sweep, describe_grid
from ..network._support.arrays import ComplexArray, RealArray, frozen
from ..network._support.atomic_write import PathLike
from ..network._support.validation import SPEED_OF_LIGHT, checked_frequencies
from ..network._support.wording import name_ports
from ._checks.bare_port import confirmed_ports, swappable_ports
from ._checks.finding import Finding
from ._correction.error_box import error_box
from ._correction.error_model import ErrorNetwork
from ._correction.interpolation import Coverage
from ._correction.solved_calibration import Corrector
from ._inputs.calibration_inputs import Record, kit_for
from ._inputs.standard_sweeps import Measured
from ._kits.kit import Kit, KitLike
from ._uncertainty.device_sweeps import measurement_of
from ._uncertainty.propagator import uncertainty_of
from ._uncertainty.result import Uncertainty, bare_covariance


class Calibration:
    """A solved calibration: the error terms, and the sweeps and kit that they came from.

    A calibration is immutable. Get one from `solve`, `Procedure.solve`, `Bench.calibrate` or
    `Calibration.load`, and apply it to a raw sweep with `correct`.
    """

    def __init__(self, record: Record) -> None:
        self._record = record
        self._corrector = Corrector(record)

    @classmethod
    def load(cls, path: PathLike) -> "Calibration":
        """Read a `.vcal` file, or a `.cal` file of NanoVNA-Saver, NanoVNA-App or LibreVNA.

        Raises:
            FileError: The file cannot be read or solved, or the calibration is unfinished. Open an
                unfinished calibration with `Procedure.load`.
        """
        from ._io.dispatch import read_record

        record = read_record(path)
        if record.lacks:
            raise FileError(
                path, f"is an unfinished calibration that still needs {record.lacks}; resume it"
            )
        try:
            return cls(record.replace(name=record.name or Path(path).stem))
        except CalibrationError as error:
            raise FileError(path, str(error)) from error

    def save(self, path: PathLike) -> None:
        """Write the calibration to a `.vcal` file.

        A name that ends in `.cal` exports it for NanoVNA-Saver instead. The write is atomic: if it
        fails, an existing file is unchanged.

        Raises:
            FileError: The file cannot be written, or its format cannot hold this calibration.
        """
        from ._io.dispatch import write_record

        write_record(self._record, path)

    @property
    def name(self) -> str:
        """The name of the calibration. If it was loaded without a name, the name of its file."""
        return self._record.name

    @property
    def method(self) -> str:
        """The name of the method, which is a key of `METHODS`."""
        return self._record.method.name

    @property
    def kit(self) -> Kit:
        """The kit whose definitions were used to solve the calibration."""
        return self._record.kit

    @property
    def f(self) -> RealArray:
        """The frequencies at which the standards were measured, in hertz."""
        return self._record.f

    @property
    def ports(self) -> tuple[int, ...]:
        """The numbers of the calibrated instrument ports, counted from 1."""
        return self._corrector.ports

    @property
    def created(self) -> datetime:
        """The time at which the oldest standard was measured.

        If the sweeps have no time, it is the time of the first solve. If `age_known` is false, it
        is only the time at which the imported file was written.
        """
        return self._record.created

    @property
    def age_known(self) -> bool:
        """False if the calibration was imported from another program's file that has no date."""
        return self._record.age_known

    @property
    def acquisition(self) -> Acquisition | None:
        """The instrument and its settings, or `None` if vnabench did not measure the standards."""
        return self._corrector.acquisition

    @cached_property
    def sweep(self) -> Sweep:
        """A `Sweep` with the frequencies, IF bandwidth and power of the calibration."""
        asked = self.acquisition.sweep if self.acquisition else self._record.sweep
        if asked and asked.points == len(self.f):
            return asked
        grid = Sweep.from_frequencies(self.f)
        if asked is None:
            return grid
        return dataclasses.replace(grid, bandwidth=asked.bandwidth, power=asked.power)

    @property
    def measured(self) -> Mapping[str, Network]:
        """The raw sweep of each step, by step name. Repeated sweeps are averaged."""
        return self._record.measured

    @property
    def caveats(self) -> tuple[Caveat, ...]:
        """The caveats that are added to every trace that this calibration corrects.

        They include the findings, with one exception. A set of single sweeps with no extra
        standards gets only a quick check. If that check finds nothing, the full checks run only
        when you read `findings`.
        """
        return self._corrector.caveats

    @property
    def findings(self) -> tuple[Finding, ...]:
        """The problems that the checks found. Empty if the calibration looks correct."""
        return self._corrector.findings

    @cached_property
    def confirmed(self) -> bool:
        """Whether the short and the open are known not to be swapped, on every port.

        The evidence is a sweep of the bare port, or an earlier calibration that is confirmed.
        Always false for a method that does not use a short, an open and a load.
        """
        ports = swappable_ports(self._record)
        return bool(ports) and confirmed_ports(self._record) == ports

    @property
    def terms(self) -> Mapping[str, Network]:
        """The error terms by name, each as a one-port `Network`.

        With one or two ports the names are `forward_directivity`, `reverse_load_match` and so on.
        With more ports they are `port3_directivity`, `port1_to_port3_load_match` and so on.
        """
        return {
            name: self._network(term, name) for name, term in self._corrector.model.terms.items()
        }

    @property
    def residuals(self) -> Mapping[str, ComplexArray]:
        """For each one-port standard, its corrected Γ minus its definition, shaped `(points,)`.

        On a port with only three standards the residuals are always 0.
        """
        inputs = self._record.inputs()
        return {
            name: self.port(reading.step.at[0]).correct(inputs.raw[name]) - inputs.known[name]
            for name, reading in self._record.readings.items()
            if reading.step.kind == "reflection"
            and name in inputs.known
            and not reading.step.position
        }

    @property
    def solved_standards(self) -> Mapping[str, Network]:
        """The standards that the method determines itself, by name.

        Examples are the unknown thru, and the reflect and the lines of TRL.
        """
        found = self._corrector.solution.solved_standards
        return {name: self._network(s, f"solved {name}") for name, s in found.items()}

    @property
    def propagation_constant(self) -> ComplexArray:
        """The propagation constant γ = α + jβ of the TRL lines, per metre, shaped `(points,)`.

        Raises:
            CalibrationError: The method is not TRL, or no line lengths were given.
        """
        if self._corrector.solution.propagation_constant is None:
            raise CalibrationError("only TRL with line lengths finds a propagation constant")
        return frozen(self._corrector.solution.propagation_constant)

    @property
    def effective_permittivity(self) -> ComplexArray:
        """The complex effective permittivity −(γ·c/ω)² of the TRL lines, shaped `(points,)`.

        Raises:
            CalibrationError: The method is not TRL, or no line lengths were given.
        """
        return -((self.propagation_constant * SPEED_OF_LIGHT / (2 * np.pi * self.f)) ** 2)

    def port(self, port: int) -> ErrorNetwork:
        """Return the three-term error network of an instrument port, counted from 1.

        Raises:
            CalibrationError: The port is not calibrated, or the method does not determine all three
                terms for it.
        """
        if port not in self.ports:
            raise CalibrationError(
                f"the calibration is for {name_ports(self.ports)}, not for port {port}"
            )
        found = self._corrector.model.drive(self.ports.index(port)).error_network
        if found is None:
            raise CalibrationError(f"{self.method} finds no three-term network for port {port}")
        return found

    def error_box(self, port: int) -> Network:
        """Return the error network of a port as a two-port, with port 1 towards the analyzer.

        One port determines only the product S21·S12, so that is split evenly. If a thru was
        measured, the boxes of the other ports are split to give the measured transmission.

        Raises:
            CalibrationError: The port has no three-term error network.
        """
        terms = self.port(port)
        box = error_box(self.f, self._corrector.model, self.ports.index(port), terms)
        return self._network(box, f"error box of port {port}")

    def coverage(self, f: ArrayLike) -> Coverage:
        """Return how the calibration covers the frequencies `f`, in hertz.

        The result is `"exact"`, `"interpolated"` or `"out of range"`.
        """
        if np.array_equal(self.f, f):
            return "exact"
        return self._corrector.grids.coverage(checked_frequencies(f))

    def correct(
        self,
        raw: Network,
        reverse: Network | None = None,
        *,
        port: int | Sequence[int] | None = None,
        second_tier: bool = False,
    ) -> Network:
        """Return the corrected S-parameters of a device from its raw sweep.

        The error terms are interpolated if necessary, but never extrapolated. Doubts about the
        calibration or its fit to this sweep are added to the result's `caveats`, and each is also
        issued as a `VnaBenchWarning`.

        Args:
            raw: The raw sweep of the device.
            reverse: For a one-path instrument, the raw sweep with the device turned round.
            port: One port number, to correct only the reflection at that port. Or several port
                numbers, for a device that is connected to only those ports.
            second_tier: Accept a sweep that is already corrected.

        Raises:
            CalibrationError: The sweep is outside the calibrated span, was measured on other ports,
                or is already corrected.
        """
        corrected, doubts = self._corrector.correct(raw, reverse, port, second_tier)
        _warn(doubts)
        return corrected

    @property
    def has_uncertainty(self) -> bool:
        """Whether ``uncertainty`` and ``covariance`` are available for this method."""
        return self._record.method.has_uncertainty

    def uncertainty(
        self,
        raw: Measured,
        reverse: Measured | None = None,
        *,
        fixture: Fixture | None = None,
        port: int | Sequence[int] | None = None,
        second_tier: bool = False,
        repeatability: ArrayLike | None = None,
        drift: ArrayLike | None = None,
        trials: int | None = None,
        seed: int = 0,
    ) -> Uncertainty:
        """Correct a sweep and estimate its uncertainty.

        The sources are the kit's stated uncertainties, the noise of repeated sweeps, and the
        `repeatability` and `drift` that you give.

        Args:
            raw: A raw sweep, or a list of repeated sweeps. Their mean is corrected.
            reverse: Like `raw`, with the device turned round, for a one-path instrument.
            fixture: A fixture to remove after the correction. It is assumed to be exact.
            port: As for `correct`.
            second_tier: As for `correct`.
            repeatability: The standard uncertainty of the real and of the imaginary part of the
                reflection that each connection adds. Give one number, or one for each point.
            drift: The standard uncertainty of the change in each error term since the calibration,
                in the same form. It is relative for the tracking terms, and a reflection
                coefficient for directivity and match.
            trials: Run this many Monte Carlo trials instead of the linear propagation.
            seed: The seed of the random numbers for the trials.

        Raises:
            CalibrationError: The method has no uncertainty (see `has_uncertainty`), or `correct`
                would refuse the sweep.
        """
        measurement, doubts = measurement_of(
            self._corrector, raw, reverse, port, second_tier, fixture, repeatability, drift
        )
        result = uncertainty_of(measurement, trials, seed)
        _warn(doubts)
        return result

    def covariance(
        self, raw: Measured, reverse: Measured | None = None, **options: Any
    ) -> RealArray:
        """Return the covariance matrix of the corrected S-parameters at each frequency.

        The shape is `(points, 2k, 2k)` for k parameters, in the order Re S11, Im S11, Re S12, Im
        S12 and so on. The arguments are those of `uncertainty`. A `VnaBenchWarning` is issued if a
        main source of uncertainty is not included.
        """
        return bare_covariance(self.uncertainty(raw, reverse, **options))

    def with_kit(self, kit: KitLike, *, kit2: KitLike | None = None) -> "Calibration":
        """Return a calibration that is solved from the same sweeps with another kit.

        `kit` and `kit2` have the same meaning as in `solve`.
        """
        standards = kit_for(self._record.captures, self._record.options.ports, kit, kit2)
        return announced(Calibration(self._record.replace(kit=standards)))

    def with_name(self, name: str) -> "Calibration":
        """Return a copy of the calibration with another name."""
        return Calibration(self._record.replace(name=name))

    def relabelled(self, moves: Mapping[str, str] | Iterable[tuple[str, str]]) -> "Calibration":
        """Return a calibration that is solved again with sweeps moved to other steps.

        `moves` maps the present step name to the correct one, for example
        `{"short": "open", "open": "short"}`. A finding's `relabel` can be passed directly.

        Raises:
            InputError: A step does not exist or has no sweep, or a sweep would be overwritten.
        """
        return announced(Calibration(self._record.relabelled(moves)))

    def __str__(self) -> str:
        return self._corrector.summary

    def __repr__(self) -> str:
        return f"<Calibration {self}: {name_ports(self.ports)}, {describe_grid(self.f)}>"

    def _network(self, s: ComplexArray, name: str) -> Network:
        return Network(self.f, s, self.kit.z0, name=name, comments=[f"{name}: {self}"])


def corrector_of(calibration: Calibration) -> Corrector:
    """The calibration's `Corrector`, for use inside vnabench."""
    return calibration._corrector


def announced(calibration: Calibration) -> Calibration:
    """Issue a new calibration's caveats as warnings, attributed to the user's call."""
    _warn(calibration.caveats, stacklevel=4)
    return calibration


def _warn(doubts: Iterable[str], stacklevel: int = 3) -> None:
    for doubt in doubts:
        warnings.warn(doubt, VnaBenchWarning, stacklevel=stacklevel)
