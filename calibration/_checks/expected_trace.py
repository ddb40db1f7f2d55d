"""The raw trace that a step should show."""

import numpy as np

from ...network import Network
from ...network._support.arrays import BoolArray, ComplexArray, RealArray
from .._correction.error_model import ErrorNetwork
from .._inputs.calibration_inputs import Record
from .._methods.base import Step
from .context import Evidence, quantile_of
from .port_fit import RECOGNISED, earlier_misfit, fitted_to, reflects, standards_for


def expected_trace(record: Record, step: Step, suspects: set[str]) -> Network | None:
    """A network shaped like the step's sweep. Only the predictable entries are marked measured."""
    f = likely_grid(record)
    if f is None or step.kind == "switch":
        return None
    evidence = Evidence(record, f=f)
    evidence.set_aside({step.name, *suspects})
    with np.errstate(all="ignore"):
        found = (_reflection if step.kind == "reflection" else _thru)(evidence, step)
    if found is None:
        return None
    inside, entries = found
    count = len(step.ports)
    s, measured = np.zeros((inside.sum(), count, count), complex), np.zeros((count, count), bool)
    for (to, source), values in entries.items():
        where = step.ports.index(to), step.ports.index(source)
        s[:, *where], measured[where] = values, True
    finite = np.isfinite(s).all(axis=(1, 2))
    if not entries or not finite.any():
        return None
    f = evidence.f[inside][finite]
    return Network(f, s[finite], record.kit.z0, measured=measured, name=f"expected {step.name}")


Prediction = tuple[BoolArray, dict[tuple[int, int], ComplexArray]]


def likely_grid(record: Record) -> RealArray | None:
    if record.captures:
        return record.f
    if record.sweep:
        return record.sweep.frequencies
    return record.earlier.f if record.earlier else None


def earlier_still_holds(evidence: Evidence, port: int) -> bool:
    """Whether the earlier calibration knows this port, and no step shows that it has changed."""
    misfits = [earlier_misfit(evidence, step) for step in evidence.reflections(port)]
    return evidence.earlier_port(port) is not None and all(
        misfit is not None and quantile_of(misfit, 0.85) < RECOGNISED for misfit in misfits
    )


def _port(evidence: Evidence, port: int) -> tuple[BoolArray, ErrorNetwork] | None:
    if earlier_still_holds(evidence, port):
        return evidence.earlier_port(port)
    steps = evidence.reflections(port)
    if not any(reflects(evidence.known(step)) for step in steps):
        return None
    return np.ones(len(evidence.f), bool), fitted_to(evidence, steps)


def _reflection(evidence: Evidence, step: Step) -> Prediction | None:
    port = step.at[0]
    if step not in standards_for(evidence, port) or (found := _port(evidence, port)) is None:
        return None
    inside, network = found
    return inside, {(port, port): network.distort(evidence.known(step)[inside])}


def _thru(evidence: Evidence, step: Step) -> Prediction | None:
    """Predict the raw thru from its definition and the earlier calibration's terms."""
    earlier = evidence.record.earlier
    if not step.definition or evidence.earlier is None or earlier is None:
        return None
    if not set(step.at) <= set(earlier.ports) or not all(
        earlier_still_holds(evidence, port) for port in step.at if evidence.reflections(port)
    ):
        return None
    inside, model = evidence.earlier
    model = model.among([earlier.ports.index(port) for port in step.at])
    thru, entries = evidence.known(step)[inside], {}
    for near, far in ((0, 1), (1, 0)):
        drive = model.drive(near)
        if drive.error_network is None or drive.load_match is None:
            continue
        onward = thru[:, far, near] / (1 - thru[:, far, far] * drive.load_match)
        seen = thru[:, near, near] + thru[:, near, far] * drive.load_match * onward
        passed = drive.terms["transmission_tracking"] * onward
        passed /= 1 - drive.error_network.source_match * seen
        entries[step.at[near], step.at[near]] = drive.error_network.distort(seen)
        entries[step.at[far], step.at[near]] = passed + drive.terms.get("isolation", 0)
    return inside, entries
