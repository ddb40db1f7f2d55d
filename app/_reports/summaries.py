"""Facts about instruments, calibrations and networks, for `info`, reports and the window.

Each function gives a JSON-ready dict in SI units; `in_words` turns one into rows of text.
"""

from datetime import UTC, datetime
from typing import Any

from ...calibration import METHODS, Calibration, Finding, Kit, Procedure
from ...calibration._internal import finding_caveats
from ...drivers import Instrument
from ...network import Acquisition, Network, QualityMeasure, data_quality, format_frequency
from ...network._internal import is_raw, pairs_text
from ...network._support.arrays import RealArray
from .._workflow.compatibility import obstacle

Facts = dict[str, Any]

_LABELS = {
    "bandwidth_hz": "IF bandwidth",
    "bandwidths_hz": "IF bandwidths",
    "band_edges_hz": "Band switches",
    "max_points": "Points per scan",
    "z0_ohm": "Impedance",
}


def describe_instrument(instrument: Instrument) -> Facts:
    identity, can = instrument.identity, instrument.capabilities
    return {
        "instrument": str(identity),
        "serial": identity.serial,
        "firmware": identity.firmware,
        "address": instrument.address,
        "start_hz": can.min_frequency,
        "stop_hz": can.max_frequency,
        "max_points": can.max_points,
        "ports": can.ports,
        "one_path": can.one_path,
        "switch_terms": can.switch_terms,
        "bandwidths_hz": list(can.bandwidths),
        "power_range": can.power_range and list(can.power_range),
        "power_unit": can.power_unit if can.power_range else None,
        "band_edges_hz": list(can.band_edges),
        "methods": [name for name, m in METHODS.items() if not obstacle(m, identity, can)],
    }


def has_spare_standards(calibration: Calibration) -> bool:
    """Whether more than three standards were measured, so that the residuals are meaningful."""
    return METHODS[calibration.method].takes_extra_standards and len(calibration.measured) > 3


def describe_calibration(calibration: Calibration) -> Facts:
    uses_kit = any(step.definition for step in Procedure.reopen(calibration).steps)
    of_findings = finding_caveats(calibration.findings, ())
    return {
        "name": calibration.name,
        "method": calibration.method,
        "ports": list(calibration.ports),
        **_grid(calibration.f),
        "created": _time(calibration.created),
        "age_known": calibration.age_known,
        "age": age(calibration.created) if calibration.age_known else "unknown",
        **_acquired(calibration.acquisition),
        "steps": list(calibration.measured),
        "confirmed": calibration.confirmed,
        "kit": describe_kit(calibration.kit) if uses_kit else None,
        "findings": [describe_finding(finding) for finding in calibration.findings],
        "caveats": [caveat for caveat in calibration.caveats if caveat not in of_findings],
    }


def describe_finding(finding: Finding) -> Facts:
    return {
        "kind": finding.kind,
        "steps": list(finding.steps),
        "message": finding.message,
        "evidence": finding.evidence,
        "remedy": finding.remedy,
        "detail": finding.detail,
        "is_mistake": finding.is_mistake,
        "ranges_hz": [list(band) for band in finding.ranges],
        "relabel": dict(finding.relabel),
    }


def finding_rows(finding: Facts) -> list[tuple[str, str]]:
    """A finding as rows of text: the evidence, the remedy and then the details."""
    labels = {"evidence": "Finding", "remedy": "  Remedy", "detail": "  Detail"}
    return [(label, finding[key]) for key, label in labels.items() if finding[key]]


def describe_kit(kit: Kit) -> Facts:
    standards = {**kit.standards, "thru": kit.standard("thru")}
    silent = [name for name, standard in kit.standards.items() if not standard.states_uncertainty]
    stated = "estimated" if kit.uncertainty_estimated else "stated"
    return {
        "name": kit.name,
        "z0_ohm": kit.z0,
        "max_frequency_hz": kit.max_frequency,
        "standards": {name: str(standard) for name, standard in standards.items()},
        "uncertainty": f"not stated for {', '.join(silent)}" if silent else stated,
        "source": kit.source,
    }


def describe_network(network: Network) -> Facts:
    acquisition = network.acquisition
    return {
        "name": network.name,
        "ports": network.ports,
        "parameters": list(network.parameters),
        "pairs": [list(pair) for pair in network.pairs],
        **_grid(network.f),
        "z0_ohm": network.z0.tolist(),
        "corrected": network.corrected,
        "applied": [str(step) for step in network.history],
        "measured": acquisition and _time(acquisition.time),
        **_acquired(acquisition),
        "noise_points": network.noise and len(network.noise.f),
        "caveats": list(network.caveats),
    }


def describe_quality(network: Network) -> Facts:
    """The IEEE 370 quality measures. Raw data has none, as they would describe the instrument."""
    measures = {} if is_raw(network) else vars(data_quality(network))
    return {"quality": {name: vars(each) for name, each in measures.items() if each}}


def age_of(calibration: Calibration) -> str:
    return age(calibration.created) if calibration.age_known else "age unknown"


def age(time: datetime) -> str:
    """The age as text, such as `12 min old`."""
    seconds = (datetime.now(UTC) - time).total_seconds()
    for limit, size, unit in ((2 * 86400, 86400, "days"), (2 * 3600, 3600, "h"), (60, 60, "min")):
        if seconds >= limit:
            return f"{seconds // size:.0f} {unit} old"
    return "just made" if seconds > -60 else "dated in the future"


def in_words(facts: Facts) -> list[tuple[str, str]]:
    """Labels and values for people. What is unknown or empty is left out."""
    rows = []
    for key, value in facts.items():
        label = _LABELS.get(key) or key.removesuffix("_hz").replace("_", " ").capitalize()
        if value is None or value in ("", []):
            continue
        if key == "age_known" or (key == "created" and not facts.get("age_known", True)):
            continue
        if key == "kit":
            rows += [("Kit", value["name"]), *in_words(value)[1:]]
        elif key == "standards":
            rows += [(f"  {name}", text) for name, text in value.items()]
        elif key == "pairs":
            rows.append((label, pairs_text(value)))
        elif key == "quality":
            rows += [
                (name.capitalize(), f"{QualityMeasure(**measure)}, by IEEE 370")
                for name, measure in value.items()
            ]
        elif key == "findings":
            rows += [row for finding in value for row in finding_rows(finding)]
        elif key in ("caveats", "applied", "blocks"):
            rows += [(label.removesuffix("s"), line) for line in value]
        else:
            values = value if isinstance(value, list) else [value]
            joint = " to " if key.endswith("range") else ", "
            rows.append((label, joint.join(_worded(key, each) for each in values)))
    return rows


def _worded(key: str, value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if key.endswith("_hz"):
        return format_frequency(value)
    if isinstance(value, float):
        return f"{value:g}{' Ω' if key.endswith('_ohm') else ''}"
    return str(value)


def _grid(f: RealArray) -> Facts:
    return {"start_hz": float(f.min()), "stop_hz": float(f.max()), "points": len(f)}


def _time(time: datetime) -> str:
    return time.astimezone().isoformat(timespec="seconds")


def _acquired(acquisition: Acquisition | None) -> Facts:
    sweep = acquisition and acquisition.sweep
    return {
        "instrument": acquisition and acquisition.instrument,
        "serial": acquisition and acquisition.serial,
        "bandwidth_hz": sweep and sweep.bandwidth,
        "power": sweep and sweep.power,
        "power_unit": acquisition.power_unit
        if sweep and acquisition and sweep.power is not None
        else None,
        "averages": sweep and sweep.averages,
    }
