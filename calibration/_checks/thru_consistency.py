"""Using the thru to check the reflection standards of a full two-port calibration."""

import numpy as np

from ...network import CalibrationError
from ...network._support.arrays import ComplexArray, RealArray
from .._correction.error_model import Drive
from .._inputs.calibration_inputs import Record
from .._kits.kit import reflect_names
from .._methods.base import Solution, Step
from .._methods.run_solver import solved
from .context import Evidence, measure_again, names_of, swapped
from .duplicate_standards import wrong_port
from .finding import Finding
from .port_fit import BARE_PORT, is_plain_delay

# The round-trip delay of 2 m of cable.
_LONGEST_THRU = 20e-9
_AGREEMENT = 0.08
_ORDERLY = 0.5


def drives_through(evidence: Evidence, solution: Solution, thru: Step) -> tuple[Drive, Drive]:
    first, second = map(evidence.ports.index, thru.at)
    return solution.model.drive(first, second), solution.model.drive(second, first)


def round_trip(
    evidence: Evidence, solution: Solution, thru: Step, *, echoes: bool = True
) -> ComplexArray:
    """A ratio that is a pure delay if the calibration is correct.

    It changes sign if the tracking of one port does.

    For an unknown thru that is its S21². SOLT has one term to spare, as its twelve obey

        ET·ET′ = (tt′₂ + r₂·(EL − r′₂)) · (tt′₁ + r₁·(EL′ − r′₁))

    The terms in r are the ``echoes`` of the switch.
    """
    if thru.name in solution.solved_standards:
        return solution.solved_standards[thru.name][evidence.rows, 1, 0] ** 2
    ahead, back = (drive.terms for drive in drives_through(evidence, solution, thru))
    ratio = np.ones(len(evidence.record.f), complex)
    for own, idle in ((ahead, back), (back, ahead)):
        echo = idle["directivity"] * (own["load_match"] - idle["source_match"])
        ratio *= own["transmission_tracking"] / (idle["reflection_tracking"] + echoes * echo)
    return ratio[evidence.rows]


def is_orderly(evidence: Evidence, ratio: ComplexArray) -> bool:
    """Whether the phase is continuous, as for any real thru. Random synthetic terms fail this."""
    turns = (ratio[1:] * ratio[:-1].conj())[evidence.usable[1:]]
    turns[turns == 0] = 1
    turns *= 1 / np.abs(turns)
    return len(turns) < 4 or not abs(turns.mean()) < _ORDERLY


def disagreement(evidence: Evidence, solution: Solution, thru: Step) -> RealArray:
    """The distance of SOLT's round trip from 1, where a wrong connection could be the cause."""
    trip = round_trip(evidence, solution, thru)
    if not is_orderly(evidence, trip):
        return np.zeros(len(trip))
    # Behind an attenuator the echoes are mostly magnified noise.
    plain = round_trip(evidence, solution, thru, echoes=False)
    return np.minimum(np.abs(trip - 1), np.abs(plain - 1))


def one_port_reversed(evidence: Evidence, solution: Solution, thru: Step) -> Finding | None:
    """Find a short and open swapped on one port. More thrus help to identify the port."""

    def plain(solved: Solution, step: Step) -> bool:
        usable, trip = evidence.usable, round_trip(evidence, solved, step)
        return is_plain_delay(evidence.f[usable], trip[usable], longest=_LONGEST_THRU)

    trip = round_trip(evidence, solution, thru)
    if plain(solution, thru) or evidence.typical(np.abs(trip - 1)) < 0.5:
        return None
    misfits, mended = {}, {}
    for port in (port for port in thru.at if port not in evidence.confirmed):
        pair = reflect_names(evidence.ports.index(port))[:2]
        if not evidence.steps.keys() >= set(pair):
            continue
        other = _solved_if(evidence.record.relabelled(zip(pair, pair[::-1], strict=True)))
        if other is None or not plain(other, thru):
            continue
        changes = [plain(other, step) - plain(solution, step) for step in _thrus_on(evidence, port)]
        if min(changes) >= 0:
            misfits[pair] = evidence.typical(np.abs(round_trip(evidence, other, thru) - 1), 0.9)
            mended[pair] = sum(changes)
    misfits = {pair: m for pair, m in misfits.items() if mended[pair] == max(mended.values())}
    if not misfits:
        return None
    if evidence.record.method_definition.has_spare_term:
        misfits = {pair: m for pair, m in misfits.items() if m < 3 * min(misfits.values()) + 0.05}
    seen = f"the {thru.name}'s S21·S12 is 180° from what the reflections imply, even at 0 Hz"
    steps = tuple(name for pair in misfits for name in pair)
    if len(misfits) == 1:
        return swapped([evidence.steps[name] for name in steps], seen)
    return Finding(
        kind="swapped",
        steps=steps,
        evidence="it seems that the short and the open are swapped on one of the ports",
        detail=seen,
        remedy=(
            f"measure {steps[0]} again: if it then reads like {steps[1]}, the "
            f"swap is on port {thru.at[0]}, and otherwise on port {thru.at[1]}"
        ),
    )


def one_port_bare(evidence: Evidence, thru: Step, seen: str) -> Finding | None:
    """Find an offset standard that was not connected, when the source match does not show it."""
    record, mended = evidence.record, {}
    if any(step.stands_for for step in record.steps):
        return None
    own_kits = record.kit
    for number in range(2, len(evidence.ports) + 1):
        own_kits = own_kits.with_port(number, record.kit)
    for step in (step for step in evidence.trusted("reflection") if step.at[0] in thru.at):
        other = _solved_if(record.replace(kit=own_kits.with_standard(step.name, BARE_PORT)))
        thrus = _thrus_on(evidence, step.at[0])
        if other is not None and all(
            evidence.typical(np.abs(round_trip(evidence, other, each) - 1), 0.9) < _AGREEMENT
            for each in thrus
        ):
            mended[step] = len(thrus)
    suspects = [step for step, count in mended.items() if count == max(mended.values())]
    if not suspects:
        return None
    strays = (finding for step in suspects if (finding := wrong_port(evidence, [step])))
    return next(strays, None) or Finding(
        kind="nothing-connected",
        steps=names_of(suspects),
        evidence=f"it seems that nothing was connected for {' or '.join(names_of(suspects))}",
        detail=f"{seen}; they agree if nothing was connected for that step",
        remedy=f"connect the standard, and {measure_again(suspects)}",
    )


def _thrus_on(evidence: Evidence, port: int) -> list[Step]:
    return [step for step in evidence.steps.values() if step.is_thru and port in step.at]


def _solved_if(record: Record) -> Solution | None:
    try:
        return solved(record)
    except CalibrationError:
        return None
