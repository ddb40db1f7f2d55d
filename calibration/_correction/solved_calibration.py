"""The internals of a `Calibration`, shared with uncertainty and verification."""

from datetime import UTC
from functools import cached_property

from ...network import Applied, Caveat, Network
from ...network._internal import after_interpolation, band_edges_of, not_among
from .._checks.finding import Finding, finding_caveats
from .._checks.quick_check import needs_full_checks
from .._checks.run_checks import findings_of
from .._inputs.calibration_inputs import Record
from .._methods.run_solver import inherited, solved
from .._uncertainty.propagator import Propagator
from .apply import (
    Ports,
    apply,
    as_network,
    instrument_correction_doubts,
    misfits,
    require_raw,
    shortfall,
    subject_of,
)
from .interpolation import Regridder


class Corrector:
    """A solved `Record`. It returns its caveats and issues no warnings itself."""

    def __init__(self, record: Record) -> None:
        self.record = record
        self.solution = solved(record)
        self.model = self.solution.model
        self.ports = record.options.ports[: self.model.ports]
        self.acquisition = record.acquisition
        self.grids = Regridder(record.f, self.model, band_edges_of(self.acquisition))

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        return findings_of(self.record, self.solution)

    @cached_property
    def caveats(self) -> tuple[Caveat, ...]:
        known = self.solution.caveats
        record = self.record
        if not (record.earlier or record.bare_ports or needs_full_checks(record, self.solution)):
            return known
        return known + finding_caveats(self.findings, known)

    @cached_property
    def summary(self) -> str:
        """The name, the method, the kit and the time."""
        record = self.record
        if record.method.uses_kit:
            basis = f"kit {record.kit.name}"
        elif record.options.knows_line_impedance:
            basis = f"referred to {record.kit.z0:g} Ω"
        else:
            basis = "referred to the line's impedance"
        time = f"{record.created.astimezone(UTC):%Y-%m-%d %H:%M} UTC"
        time = time if record.age_known else "age unknown"
        return ", ".join(filter(None, (record.name, record.method.title, basis, time)))

    @cached_property
    def propagator(self) -> Propagator:
        return Propagator(self.record)

    def findings_missing_from(self, corrected: Network) -> tuple[Caveat, ...]:
        """The findings that a corrected sweep does not carry yet, as caveats for its grid."""
        missing = finding_caveats(self.findings, corrected.caveats)
        return after_interpolation(missing, self.record.f, corrected.f)

    def correct(
        self, raw: Network, reverse: Network | None, port: Ports | None, second_tier: bool
    ) -> tuple[Network, tuple[Caveat, ...]]:
        """The corrected network, and those of its caveats that should be issued as warnings."""
        subject = subject_of(raw, reverse, port, self.ports, self.model)
        sweeps = (raw,) if reverse is None else (raw, reverse)
        if not second_tier:
            require_raw(sweeps)
        grid = self.grids.on(raw)
        result = apply(subject, grid.model, raw)
        caveats = [caveat for sweep in sweeps for caveat in sweep.caveats]
        # An instrument adds some caveats to every sweep, including the standards. Keep one copy.
        own = not_among(self.caveats, (*caveats, *inherited(caveats)))
        own = after_interpolation(own, self.record.f, raw.f)
        unfit = misfits(self.record, self.acquisition, subject, sweeps, result.s)
        unfit += instrument_correction_doubts(self.record, sweeps, second_tier)
        doubts = (*own, *grid.caveats, *unfit)
        caveats += doubts if result.complete else (*doubts, shortfall(subject, grid.model))
        applied = Applied("corrected" if result.complete else "partly corrected", self.summary)
        history = (applied, *grid.history)
        return as_network(raw, subject, result, self.record.kit.z0, history, caveats), doubts
