"""A kit from sweeps of its standards, corrected with a calibration that is trusted."""

import dataclasses
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...network import CalibrationError, Caveat, InputError, Network, VnaBenchWarning
from ...network._internal import describe_grid, merged
from ...network._support.arrays import RealArray, frozen
from ...network._support.wording import in_prose
from .._calibration import Calibration, corrector_of
from .._inputs.standard_sweeps import Capture, Measured
from .._kits.circuit_models import CIRCUITS
from .._kits.kit import SECOND_PORT, Kit
from .._kits.standards import DataStandard, Standard
from .._uncertainty.intervals import K_PLANE
from .._uncertainty.result import Uncertainty
from .circuit_fit import fitted_circuit

THRU_REVERSED = "thru_reversed"

# A larger fit error would limit even a NanoVNA's calibration.
_POOR_FIT = 0.01
# Below this, no standard's offset turns its phase by 90°.
_LOW_FREQUENCY = 300e6


@dataclass(frozen=True, eq=False)
class Characterisation:
    """The result of `characterise_kit`.

    Attributes:
        kit: The new kit.
        measured: The corrected sweep of each standard, by name.
        residuals: For each fitted standard, the distance between the circuit and the measurement at
            each point. Empty if the standards are kept as data.
        caveats: Doubts about the result. A standard that does not look like its name gives a caveat
            of the kind `"wrong-device"`.
    """

    kit: Kit
    measured: Mapping[str, Network]
    residuals: Mapping[str, RealArray]
    caveats: tuple[Caveat, ...]

    def __str__(self) -> str:
        lines = []
        for name, standard in self.kit.standards.items():
            facts = [str(standard)]
            if name in self.residuals:
                facts.append(f"fit error up to {self.residuals[name].max():.2g}")
            if standard.uncertainty is not None:
                growth = standard.uncertainty_per_ghz * self.measured[name].f.max() / 1e9
                facts.append(f"uncertainty up to {standard.uncertainty + growth:.2g}")
            lines.append(f"{name}: {'; '.join(facts)}")
        return "\n".join(lines)


def characterise_kit(
    calibration: Calibration,
    measured: Mapping[str, Measured],
    *,
    name: str = "Characterised kit",
    fit: bool = False,
    port: int | None = None,
    repeatability: ArrayLike | None = None,
    drift: ArrayLike | None = None,
) -> Characterisation:
    """Define a kit by measuring its standards with a trusted calibration.

    Each standard gets the uncertainty of its measurement, if the calibration can state it. Each
    caveat is also issued as a `VnaBenchWarning`.

    Args:
        calibration: A calibration made with a better kit, at the connector that the standards fit.
        measured: The raw sweep of each standard, or a list of repeated sweeps, by the standard's
            name in a kit. With a one-path calibration, a `thru` also needs `thru_reversed`.
        name: The name of the new kit.
        fit: Fit data-sheet coefficients to the short, open, load and thru, instead of keeping them
            as data.
        port: The port on which the standards were measured. The default is the calibration's first
            port, and its last port for `short2`, `open2` and `load2`.
        repeatability: As for `Calibration.uncertainty`.
        drift: As for `Calibration.uncertainty`.

    Raises:
        CalibrationError: The calibration has a mistake, is only a response calibration, or cannot
            correct a sweep.
        InputError: There are no sweeps, or `fit` is used with a waveguide kit.
    """
    require_good_calibration(calibration, fit=fit)
    if not isinstance(measured, Mapping) or not measured.keys() - {THRU_REVERSED}:
        raise InputError("measured must map the standards to sweeps, as in {'short': network, ...}")
    standards, networks, residuals, caveats, unstated = {}, {}, {}, [], []
    assumptions = {"repeatability": repeatability, "drift": drift}
    for key in (key for key in measured if key != THRU_REVERSED):
        network, uncertainty = _measured(calibration, measured, key, port, assumptions)
        networks[key], kind = network, key.removesuffix("2")
        caveats += [*network.caveats, *_unlike_its_name(key, kind, network)]
        standard: Standard = DataStandard(Network(network.f, network.s, network.z0))
        if fit and kind in CIRCUITS:
            standard = fitted_circuit(kind, network)
            fitted = standard.network(network.f, calibration.kit.z0)
            residuals[key] = frozen(np.abs(fitted.s - network.s).max(axis=(1, 2)))
        if uncertainty is None or uncertainty.incomplete:
            unstated.append(key)
        else:
            size = np.hypot(_size_of(uncertainty), residuals.get(key, 0) / np.sqrt(2))
            standard = dataclasses.replace(standard, **_line_above(network.f, size))
        standards[key] = standard
    caveats = merged([*caveats, *_poor_fits(residuals), *_not_stated(calibration, unstated)])
    kit = Kit(
        name,
        standards,
        z0=calibration.kit.z0,
        source=_source(calibration, networks, residuals, caveats),
        max_frequency=float(min(each.f.max() for each in networks.values())),
        uncertainty_estimated=calibration.kit.uncertainty_estimated,
    )
    for caveat in caveats:
        warnings.warn(caveat, VnaBenchWarning, stacklevel=2)
    return Characterisation(kit, MappingProxyType(networks), MappingProxyType(residuals), caveats)


def require_good_calibration(calibration: Calibration, *, fit: bool = False) -> None:
    """Refuse an unsuitable calibration, before anything is measured."""
    if not isinstance(calibration, Calibration):
        raise InputError("give a Calibration; Calibration.load reads one from a file")
    if corrector_of(calibration).record.method_definition.only_normalises:
        raise CalibrationError(
            f"a {calibration.method} calibration is too rough to characterise a kit; use SOL"
        )
    if mistake := next((each for each in calibration.findings if each.is_mistake), None):
        raise CalibrationError(f"the kit would inherit the calibration's mistake: {mistake}")
    if fit and any(getattr(each, "cutoff", None) for each in calibration.kit.standards.values()):
        raise InputError("the fitted circuits are coaxial; save a waveguide kit as data")


def _measured(
    calibration: Calibration,
    measured: Mapping[str, Measured],
    key: str,
    port: int | None,
    assumptions: Mapping[str, Any],
) -> tuple[Network, Uncertainty | None]:
    raw, reverse = measured[key], measured.get(THRU_REVERSED) if key == "thru" else None
    if key == "thru":
        port = None
    elif port is None:
        port = calibration.ports[-1 if key in SECOND_PORT else 0]
    turned = None if reverse is None else Capture.of(THRU_REVERSED, reverse).mean
    corrector = corrector_of(calibration)
    network, _ = corrector.correct(Capture.of(key, raw).mean, turned, port, False)
    if key == "thru" and (network.ports != 2 or not network.measured.all()):
        raise CalibrationError(
            "the thru needs a full two-port calibration, or a one-path one and a second sweep "
            f"with the thru turned round, under {THRU_REVERSED}"
        )
    network = network.replace(caveats=(*network.caveats, *corrector.findings_missing_from(network)))
    if not calibration.has_uncertainty:
        return network, None
    return network, calibration.uncertainty(raw, reverse, port=port, **assumptions)


def _size_of(uncertainty: Uncertainty) -> RealArray:
    """One standard deviation in the worst direction, of the worst parameter."""
    majors = [uncertainty.ellipse(name)[0] for name in uncertainty.network.parameters]
    return np.max(majors, axis=0) / K_PLANE


def _line_above(f: RealArray, size: RealArray) -> dict[str, float]:
    """A kit states its uncertainty as a straight line, which must cover every frequency."""
    gigahertz = f / 1e9
    slope = max(np.polyfit(gigahertz, size, 1)[0], 0) if f.max() > 1.2 * f.min() else 0
    slope = min(float(f"{slope:.2g}"), 0.5)
    start = max((size - slope * gigahertz).max(), 0)
    return {"uncertainty": min(float(f"{start:.3g}"), 0.5), "uncertainty_per_ghz": slope}


def _unlike_its_name(key: str, kind: str, network: Network) -> list[Caveat]:
    if kind not in CIRCUITS:
        return []
    network = network.sorted()
    f, values = network.f, network.s[:, -1, 0]
    size = float(np.median(np.abs(values)))
    if (size > 0.5) == (kind == "load"):
        seen = f"{'passes' if kind == 'thru' else 'reflects'} {size:.2g}"
    elif kind in ("short", "open") and _sign_at_dc(f, values) == (1 if kind == "short" else -1):
        seen = "looks like " + ("an open" if kind == "short" else "a short")
    else:
        return []
    text = f"what was measured as the {key} {seen}; measure the {kind} again"
    return [Caveat(text, "wrong-device")]


def _sign_at_dc(f: RealArray, values: np.ndarray) -> int:
    """+1 for an open, −1 for a short, or 0 if the sweep does not show which."""
    phase = np.unwrap(np.angle(values))
    if f[0] < _LOW_FREQUENCY:
        return int(np.sign(np.cos(phase[0])))
    if f[-1] < 2 * f[0] or len(f) < 5:
        return 0
    return int(np.sign(np.cos(np.polyfit(f / f[-1], phase, 1)[1])))


def _poor_fits(residuals: Mapping[str, RealArray]) -> list[Caveat]:
    return [
        Caveat(
            f"the circuit of the {key} differs from its measurement by up to {each.max():.2g}; "
            "save the kit as data, or sweep a narrower span",
            "poor-fit",
        )
        for key, each in residuals.items()
        if each.max() > _POOR_FIT
    ]


def _not_stated(calibration: Calibration, unstated: list[str]) -> list[Caveat]:
    """Say why no uncertainty is stated. The noise alone would make the kit look very good."""
    if not unstated:
        return []
    why = f"a {calibration.method} calibration gives none"
    if calibration.has_uncertainty:
        why = f"the kit {calibration.kit.name!r} does not state its own; add it to that kit"
    return [
        Caveat(f"no uncertainty is stated for the {in_prose(unstated)}, as {why}", "uncertainty")
    ]


def _source(
    calibration: Calibration,
    networks: Mapping[str, Network],
    residuals: Mapping[str, RealArray],
    caveats: tuple[Caveat, ...],
) -> str:
    grid = describe_grid(next(iter(networks.values())).f)
    sentences = [f"Measured ({grid}) under the calibration {calibration}."]
    if calibration.acquisition and calibration.acquisition.simulated:
        sentences.append("The instrument was a simulator.")
    if residuals:
        misses = in_prose(f"{each.max():.2g} for the {key}" for key, each in residuals.items())
        sentences.append(f"The largest errors of the fitted circuits are {misses}.")
    return " ".join([*sentences, *(f"Note: {caveat}." for caveat in caveats)])
