"""Checks for more than two ports: a thru on the wrong pair, thrus that disagree, or too few."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from ...network._support.arrays import ComplexArray, RealArray
from ...network._support.wording import in_prose, name_ports
from .._correction.error_model import ErrorModel
from .._inputs.thru_plan import Pair, linked_groups
from .._methods.base import Step
from .._methods.shared.links import joined_drives
from .._methods.shared.plausibility import without_gaps
from .context import Evidence, in_decibels, listed, measure_again, names_of, quantile_of
from .finding import Finding
from .thru_consistency import is_orderly, round_trip

# Fractions of a full signal: below the first is leakage, and above the second is a connection.
_APART, _JOINED = 0.02, 0.1
# A wrong sign gives 2.
_MOST_LOOP_MISFIT = 0.3
# A path without a thru is wrong by about half of a thru's round-trip error: here 0.2 dB.
MOST_TRIP_MISFIT = 0.05


def thrus_on_wrong_ports(evidence: Evidence) -> Iterator[Finding]:
    """Find thrus that transmit between a different pair of ports than their own."""
    if len(evidence.ports) <= 2:
        return
    thrus = [step for step in evidence.paths() if step.is_thru]
    strays = {step: found for step in thrus if (found := _joined_instead(evidence, step))}
    if not strays:
        return
    by_pair = {step.at: step.name for step in evidence.record.steps if step.is_thru}
    moves = {step.name: by_pair[pair] for step, (pair, _) in strays.items()}
    # Switch terms are measured on the requested ports, so they cannot be relabelled with the thru.
    switches = [step for step in evidence.trusted("switch") if step.follows in moves]
    evidence.set_aside(names_of(switches))
    kept = evidence.steps.keys() - moves.keys()
    free = not switches and len(set(moves.values()) - kept) == len(moves)
    step, (pair, size) = next(iter(strays.items()))
    yield Finding(
        kind="wrong-port",
        steps=names_of(strays),
        evidence=in_prose(
            f"{each.name} joined {name_ports(pair)} instead of {name_ports(each.at)}"
            for each, (pair, _) in strays.items()
        ),
        detail=f"during {step.name}, {in_decibels(size)} of a full signal passed between "
        f"{name_ports(pair)}",
        remedy=f"join the right ports, and {measure_again(list(strays))}"
        + ("; relabelling keeps what was measured" if free else ""),
        relabel=tuple(moves.items()) if free else (),
    )


def _joined_instead(evidence: Evidence, step: Step) -> tuple[Pair, float] | None:
    passed = {
        (source, to): quantile_of(np.abs(values) / evidence.reach)
        for source, to in itertools.combinations(evidence.ports, 2)
        if (values := evidence.entry(step, to, source)) is not None
    }
    own = passed.pop((step.at[0], step.at[1]), 1.0)
    joined = [(pair, size) for pair, size in passed.items() if size > _JOINED]
    return joined[0] if own < _APART and len(joined) == 1 else None


def thrus_disagree(evidence: Evidence) -> Iterator[Finding]:
    """With redundant thrus, each must give the same tracking as the route through the others."""
    thrus = [step for step in evidence.paths() if step.is_thru]
    if evidence.solution is None or len(thrus) < len(evidence.ports):
        return
    model = evidence.solution.model
    if not (misfits := _misfits(evidence, model, thrus)):
        return
    suspects = [
        step for step in misfits if not _misfits(evidence, model, [s for s in thrus if s != step])
    ] or list(misfits)
    worst = np.max([misfits[step] for step in suspects], axis=0)
    marked = (worst > _MOST_LOOP_MISFIT) & evidence.usable
    if len(suspects) == 1:
        what = f"{suspects[0].name}, between {name_ports(suspects[0].at)}, disagrees"
        what += " with the other thrus"
    else:
        what = f"{listed(suspects)} disagree with each other"
    remedy = f"check the cables, and {measure_again(suspects)}"
    if evidence.record.method_definition.takes_any_thru:
        remedy = f"check that the thru is reciprocal, and {measure_again(suspects)}; "
        remedy += "if it is long, give its delay or sweep more points"
    yield evidence.finding(
        marked,
        kind="wrong-thru",
        steps=names_of(suspects),
        evidence=what,
        detail=f"the transmission tracking differs by a fraction of {np.median(worst[marked]):.2g} "
        "from the value found through the other ports",
        remedy=remedy,
    )


def paths_without_a_thru(evidence: Evidence) -> Iterator[Finding]:
    """Warn if paths without a thru are inaccurate.

    Their terms are derived from a relation that the redundant term of a known thru can test.
    """
    solution, record = evidence.solution, evidence.record
    spare = [step for step in record.steps if step.is_thru and step.name not in evidence.steps]
    if solution is None or not (spare and record.method_definition.has_spare_term):
        return
    thrus = [step for step in evidence.paths() if step.is_thru]
    misfit = np.max([np.abs(round_trip(evidence, solution, step) - 1) for step in thrus], axis=0)
    marked = without_gaps(misfit > MOST_TRIP_MISFIT) & evidence.usable
    if evidence.widespread(marked, 0.25):
        error = 20 * np.log10(1 + quantile_of(misfit[marked], 0.9) / 2)
        yield evidence.finding(
            marked,
            kind="missing-thrus",
            steps=names_of(thrus),
            evidence=f"between ports that had no thru, transmission may be wrong by {error:.1f} dB",
            detail="the thrus do not quite fit the reflections; possible causes are a factory "
            "correction in the raw data, a switch matrix, or a thru that differs from the "
            "kit's definition",
            remedy=f"measure {listed(spare) if len(spare) < 4 else 'the other thrus'} too",
        )


def _misfits(evidence: Evidence, model: ErrorModel, thrus: Sequence[Step]) -> dict[Step, RealArray]:
    found = {}
    for step in thrus:
        others = [each.at for each in thrus if each != step]
        if len(linked_groups(evidence.ports, others)) > 1:
            continue
        ratio = _ratio_to_indirect_tracking(evidence, model, step, others)
        misfit = np.abs(ratio - 1)
        if evidence.widespread(misfit > _MOST_LOOP_MISFIT) and is_orderly(evidence, ratio):
            found[step] = misfit
    return found


def _ratio_to_indirect_tracking(
    evidence: Evidence, model: ErrorModel, step: Step, others: Sequence[Sequence[int]]
) -> ComplexArray:
    index = evidence.ports.index
    ways = [(index(a), index(b)) for pair in others for a, b in itertools.permutations(pair)]
    near, far = map(index, step.at)
    around = joined_drives(near, {way: model.drive(*way) for way in ways})[far]
    own = model.drive(near, far).terms["transmission_tracking"]
    return (own / around.terms["transmission_tracking"])[evidence.rows]
