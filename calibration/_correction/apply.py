"""Applying a calibration to a raw sweep."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...network import Acquisition, Applied, CalibrationError, Caveat, InputError, Network
from ...network._internal import (
    corrected_by_instrument,
    corrected_by_vnabench,
    derived,
    describe_frequencies,
    instrument_ports,
    label,
    merged,
    require_same_grid,
    require_single_ended,
)
from ...network._support.arrays import BoolArray, ComplexArray, frozen
from ...network._support.wording import in_prose, name_ports
from .._inputs.calibration_inputs import Record
from .._inputs.settings_diff import changes
from .._inputs.standard_sweeps import locate_ports
from .error_model import Corrected, ErrorModel

# One of the instrument's ports, or several.
Ports = int | Sequence[int]

_SAME_WAY_ROUND = Caveat(
    "the reversed sweep reads like the forward one, so the device is assumed to be symmetric; "
    "was it turned round?",
    "assumed",
)
# NanoVNA-Saver calibrates on top of the NanoVNA's own calibration, but our drivers read raw data.
_IMPORTED = Caveat(
    "the imported calibration is valid only if it was made on this instrument, with the "
    "instrument's own calibration off; if you are not sure, calibrate again",
    "assumed",
)


@dataclass(frozen=True, eq=False)
class Subject:
    """The raw data of a device, reduced to the calibrated ports.

    Attributes:
        ports: the instrument's ports that the result will have.
        indices: which of the calibration's ports those are.
        raw: shaped (points,) for a one-port, and otherwise (points, ports, ports).
        reverse: like ``raw``, with the device turned round.
    """

    ports: tuple[int, ...]
    indices: tuple[int, ...]
    raw: ComplexArray
    measured: BoolArray
    reverse: ComplexArray | None = None

    @property
    def index(self) -> int | None:
        """For a one-port, which of the calibration's ports it is on."""
        return self.indices[0] if len(self.indices) == 1 else None

    def corrected(self, model: ErrorModel) -> Corrected:
        if self.index is not None:
            return model.correct_port(self.index, self.raw)
        if self.reverse is not None:
            return model.among(self.indices).correct_reversed(self.raw, self.reverse)
        return model.among(self.indices).correct(self.raw, self.measured)


def subject_of(
    raw: Network,
    reverse: Network | None,
    port: Ports | None,
    ports: tuple[int, ...],
    model: ErrorModel,
) -> Subject:
    """Find the data to correct, for a calibration of these ``ports``."""
    for network in (raw,) if reverse is None else (raw, reverse):
        if not isinstance(network, Network):
            raise InputError(f"the sweep to correct must be a Network, not {network!r}")
        require_single_ended(network, "a correction")
    wanted = None
    if isinstance(port, Sequence):
        wanted = _chosen(port, ports)
        port = wanted[0] if len(wanted) == 1 else None
    if port is None and not wanted and (len(ports) == 1 or raw.ports == 1):
        swept = instrument_ports(raw) or ()
        port = swept[0] if len(swept) == 1 and swept[0] in ports else ports[0]
    if port is not None:
        if reverse is not None:
            raise CalibrationError("a reversed sweep needs a two-port device and calibration")
        return _one_port(raw, port, ports)
    wanted = wanted or _device_ports(raw, ports)
    indices = tuple(map(ports.index, wanted))
    s, measured = _cut_down(raw, wanted, ports)
    if reverse is None:
        return Subject(wanted, indices, s, measured)
    if model.drive(0).load_match is None or len(wanted) > 2:
        raise CalibrationError("a reversed sweep needs a one-path or a full two-port calibration")
    require_same_grid(raw, reverse)
    turned, turned_measured = _cut_down(reverse, wanted, ports)
    for network, mask in ((raw, measured), (reverse, turned_measured)):
        if not mask[:, 0].all():
            raise CalibrationError(f"{label(network, 'each sweep')} must hold S11 and S21")
    return Subject(wanted, indices, s, measured, turned)


def require_raw(sweeps: tuple[Network, ...]) -> None:
    for sweep in sweeps:
        if corrected_by_vnabench(sweep):
            raise CalibrationError(
                f"{label(sweep, 'the sweep')} is already corrected, so correcting it again would "
                "be wrong; for a second-tier calibration, use --second-tier or second_tier=True"
            )


def instrument_correction_doubts(
    record: Record, sweeps: tuple[Network, ...], second_tier: bool
) -> tuple[Caveat, ...]:
    """Caveats about the instrument's own correction. It is harmless if on for all sweeps."""
    standards = {
        corrected_by_instrument(capture.mean)
        for name, capture in record.captures.items()
        if not name.startswith("switch")
    }
    device = set(map(corrected_by_instrument, sweeps))
    if len(standards) > 1:
        text = (
            "according to their files, the instrument's own correction was on for only some of "
            "the standards; measure them all the same way"
        )
    elif second_tier or device == standards:
        return ()
    elif True in standards:
        text = (
            "the instrument's own correction was on for the standards, but this sweep's file does "
            "not say so; measure the device the same way"
        )
    else:
        text = (
            "corrected twice: the file says that the instrument had already corrected this "
            "sweep; measure it with the instrument's correction off, or if that was on for the "
            "standards too, use --second-tier or second_tier=True"
        )
    return (Caveat(text, "changed-setup"),)


def apply(subject: Subject, model: ErrorModel, raw: Network) -> Corrected:
    with np.errstate(all="ignore"):
        result = subject.corrected(model)
        finite = np.isfinite(result.s.sum())
    if not result.measured.any():
        raise CalibrationError(
            f"the calibration has no terms for the parameters of {label(raw, 'the sweep')} "
            f"({', '.join(raw.parameters)})"
        )
    if not finite:
        broken = ~np.isfinite(result.s.sum(axis=(1, 2)))
        raise CalibrationError(
            f"{label(raw, 'the sweep')} corrects to an infinite value "
            f"{describe_frequencies(raw.f, broken)}; it does not belong to this calibration"
        )
    return result


def as_network(
    raw: Network,
    subject: Subject,
    result: Corrected,
    z0: float,
    history: tuple[Applied, ...],
    caveats: list[Caveat],
) -> Network:
    """The result as a network with the metadata of `raw`, and `history` appended."""
    acquisition = raw.acquisition
    if acquisition and acquisition.ports != subject.ports and instrument_ports(raw):
        acquisition = replace(acquisition, ports=subject.ports)
    return derived(
        raw,
        result.s,
        z0=frozen(np.full(len(subject.ports), z0)),
        measured=frozen(result.measured),
        history=raw.history + history,
        caveats=merged(caveats),
        acquisition=acquisition,
    )


def misfits(
    record: Record,
    calibrated: Acquisition | None,
    subject: Subject,
    sweeps: tuple[Network, ...],
    corrected: ComplexArray,
) -> tuple[Caveat, ...]:
    """Caveats for sweeps that were measured or processed differently from the standards."""
    found = [
        f"not measured as it was calibrated: {change}"
        for sweep in sweeps
        for change in changes(calibrated, sweep.acquisition)
    ]
    standard = next(iter(record.captures.values())).mean
    if corrected_by_vnabench(standard) and not corrected_by_vnabench(sweeps[0]):
        found.append(
            "the calibration is a second tier, made from corrected sweeps, but this sweep is "
            "not marked as corrected; apply the first tier before it"
        )
    if altered := _alterations(sweeps[0]) ^ _alterations(standard):
        found.append(
            f"the sweep or the standards, but not both, were {in_prose(sorted(altered))} "
            "before correction; correct the data as it was measured"
        )
    caveats = [Caveat(text, "changed-setup") for text in found]
    if subject.reverse is not None and _same_way_round(subject.raw, subject.reverse, corrected):
        caveats.append(_SAME_WAY_ROUND)
    if not record.age_known and calibrated is None and sweeps[0].acquisition:
        caveats.append(_IMPORTED)
    return merged(caveats)


def _alterations(sweep: Network) -> set[str]:
    harmless = ("corrected", "partly corrected", "corrected by the instrument", "interpolated")
    names = {"port extension": "extended"}
    return {
        names.get(s.operation, s.operation) for s in sweep.history if s.operation not in harmless
    }


def _same_way_round(forward: ComplexArray, reverse: ComplexArray, s: ComplexArray) -> bool:
    """Whether the device was not turned round: identical sweeps, or symmetric with gain."""
    apart = np.abs(forward[:, :, 0] - reverse[:, :, 0]).mean()
    alike = apart < 0.02 * np.abs(forward[:, :, 0]).mean()
    return bool(apart == 0 or (alike and np.quantile(np.abs(s[:, 0, 1]), 0.9) > 1.25))


def shortfall(subject: Subject, model: ErrorModel) -> Caveat:
    """A caveat that says which errors remain after a partial correction, and how to remove them."""
    if subject.index is not None or model.drive(0).load_match is None:
        left = "a response calibration leaves the ports' mismatch in the data"
    elif len(subject.indices) > 2:
        left = (
            "the mismatch of the receiving ports is still in the data; "
            "for a full correction, measure every parameter"
        )
    else:
        left = (
            f"the mismatch of port {subject.ports[1]} is still in the data; "
            "for a full correction, measure the device turned round as well"
        )
    return Caveat(f"partly corrected: {left}", "partly-corrected")


def _one_port(raw: Network, port: int, ports: tuple[int, ...]) -> Subject:
    if port not in ports:
        raise CalibrationError(f"the calibration is for {name_ports(ports)}, not for port {port}")
    (at,) = locate_ports(raw, (port,), ports, "the sweep")
    if not raw.measured[at, at]:
        raise CalibrationError(f"{label(raw, 'the sweep')} has no measured S{at + 1}{at + 1}")
    return Subject((port,), (ports.index(port),), raw.s[:, at, at], np.ones((1, 1), bool))


def _chosen(given: Sequence[int], calibrated: tuple[int, ...]) -> tuple[int, ...]:
    wanted = tuple(port for port in calibrated if port in list(given))
    if not wanted or wanted != tuple(given):
        raise CalibrationError(
            f"the calibration is for {name_ports(calibrated)}; give some of these ports in rising "
            f"order, not {given!r}"
        )
    return wanted


def _device_ports(raw: Network, calibrated: tuple[int, ...]) -> tuple[int, ...]:
    """All the calibrated ports, unless the sweep says that it was taken on just some of them."""
    swept = instrument_ports(raw) or ()
    if not swept and raw.ports < len(calibrated):
        raise CalibrationError(
            f"{label(raw, 'the sweep')} is a {raw.ports}-port, and does not say which of "
            f"{name_ports(calibrated)} it was measured on; name them with --ports or port=(…)"
        )
    return tuple(sorted(swept)) if len(swept) > 1 and set(swept) < set(calibrated) else calibrated


def _cut_down(
    raw: Network, wanted: tuple[int, ...], calibrated: tuple[int, ...]
) -> tuple[ComplexArray, BoolArray]:
    at = locate_ports(raw, wanted, calibrated, "the sweep")
    if at == tuple(range(raw.ports)):
        return raw.s, raw.measured
    rows, columns = np.ix_(at, at)
    return raw.s[:, rows, columns], raw.measured[rows, columns]
