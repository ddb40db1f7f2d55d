"""Running a method's solver, and refusing error terms that cannot be used."""

import dataclasses
from collections.abc import Iterable

import numpy as np

from ...network import CalibrationError, Caveat, format_frequency
from ...network._internal import describe_frequencies, merged, prefixed
from .._checks.finding import finding_caveats
from .._inputs.calibration_inputs import Record
from .._kits.standards import DataStandard, too_coarse_for
from .base import Solution
from .shared.sliding_circle import sliding_findings
from .shared.switch_terms import solve_method


def solved(record: Record) -> Solution:
    if record.check().lacks:
        raise CalibrationError(f"{record.method.name} still needs {record.lacks}")
    inputs = record.inputs()
    with np.errstate(all="ignore"):
        try:
            solution = solve_method(record.method_definition, inputs)
        except np.linalg.LinAlgError as error:
            raise _unsolvable(record, "at some frequencies") from error
        _require_usable(record, solution)
        if inputs.slides:
            findings = (*solution.findings, *sliding_findings(inputs))
            solution = dataclasses.replace(solution, findings=findings)
    caveats = (*solution.caveats, *_caveats(record, solution))
    return dataclasses.replace(solution, caveats=caveats)


def inherited(caveats: Iterable[Caveat]) -> tuple[Caveat, ...]:
    """The caveats of the standards' sweeps, as the calibration carries them."""
    return prefixed("in the calibration's sweeps", merged(caveats))


def _require_usable(record: Record, solution: Solution) -> None:
    for name, term in solution.model.terms.items():
        term.setflags(write=False)
        divides = name.endswith("tracking")
        if np.isfinite(term.sum()) and (not divides or term.real.all() or term.all()):
            continue
        broken = ~np.isfinite(term) | ((term == 0) & divides)
        raise _unsolvable(record, describe_frequencies(record.f, broken))


def _unsolvable(record: Record, where: str) -> CalibrationError:
    return CalibrationError(
        f"the calibration is unsolvable {where}; check that each of {', '.join(record.captures)} "
        "holds a sweep of its own standard, and that the kit is right"
    )


def _caveats(record: Record, solution: Solution) -> list[Caveat]:
    """The caveats that are cheap to find. Every corrected trace gets them."""
    caveats = list(finding_caveats(solution.findings, ()))
    caveats += inherited(note for each in record.captures.values() for note in each.mean.caveats)
    # One capture may serve a step on each port.
    for name, capture in {
        id(c): (n, c) for n, c in reversed(dict(record.captures).items())
    }.values():
        caveats += prefixed(name, capture.wild_points)
    caveats += _higher_modes(record)
    top = record.kit.max_frequency
    defined = any(reading.step.definition for reading in record.readings.values())
    if top and defined and (beyond := record.f > top * (1 + 1e-9)).any():
        text = (
            f"the kit {record.kit.name!r} is defined only up to {format_frequency(top)}, "
            f"and is extrapolated {describe_frequencies(record.f, beyond)}"
        )
        caveats.append(Caveat(text, "calibration-limitation"))
    for name in dict.fromkeys(reading.step.definition for reading in record.readings.values()):
        standard = name and record.kit.standard(name)
        if (
            isinstance(standard, DataStandard)
            and (coarse := too_coarse_for(standard, record.f)).any()
        ):
            text = (
                f"the {name} of the kit {record.kit.name!r} has too few points to be interpolated "
                f"{describe_frequencies(record.f, coarse)}"
            )
            caveats.append(Caveat(text, "interpolated"))
    return caveats


def _higher_modes(record: Record) -> list[Caveat]:
    """The next mode of a rectangular waveguide is TE20, or TE01 in a tall one."""
    names = filter(None, (reading.step.definition for reading in record.readings.values()))
    guides = [each for each in map(record.kit.standard, names) if getattr(each, "cutoff", None)]
    starts = [vars(each)["cutoff"] * min(2, 1 / vars(each)["height_to_width"]) for each in guides]
    if not starts or not (beyond := record.f > min(starts)).any():
        return []
    text = (
        f"the kit's waveguide carries a second mode above {format_frequency(min(starts))}, so its "
        f"standards differ from their definitions {describe_frequencies(record.f, beyond)}"
    )
    return [Caveat(text, "calibration-limitation")]
