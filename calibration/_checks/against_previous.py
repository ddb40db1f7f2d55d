"""Checks that compare the standards with an earlier calibration or with the bare port."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .._inputs.calibration_inputs import Record
from .._methods.base import Step
from .bare_port import bare_port_verdict, earlier_is_right, short_and_open
from .context import Evidence, listed, measure_again, names_of, quantile_of
from .duplicate_standards import wrong_port
from .finding import Finding
from .port_fit import (
    RECOGNISED,
    bare_port,
    continues_earlier,
    earlier_misfit,
    earlier_title,
    fitted,
    recognised,
    reflects,
    standards_for,
)

_CHANGED = 0.1


def unfinished_port(evidence: Evidence, steps: list[Step]) -> Iterator[Finding]:
    """Check a port on which only one or two standards are measured."""
    holds = {step: real for step in steps if (real := _actual_step(evidence, step)) is not None}
    if len(holds) == 2 and set(holds) == set(holds.values()):
        seen = f"with {earlier_title(evidence)} applied, each looks like the other"
        yield _against_earlier(evidence, steps, seen)
    elif holds:
        for step, real in holds.items():
            yield wrong_port(evidence, [step]) or _wrong_standard(evidence, step, real)
    elif len(steps) == 2 and evidence.record.method_definition.only_normalises:
        yield from _load_reflects_more(evidence, steps)


def swapped_short_and_open(evidence: Evidence, port: int) -> Finding | None:
    """Look for a swapped short and open on a port whose solution is plausible.

    The bare port decides if it can. Otherwise an earlier calibration is used.
    """
    if not (pair := short_and_open(evidence, port)):
        return None
    verdict = bare_port_verdict(evidence, port)
    if verdict is False:
        return _swapped(pair, f"with these labels, the bare port {port} looks like a short")
    if verdict or _continues(evidence, port, {}):
        evidence.confirmed.add(port)
    elif earlier_is_right(evidence, port) is not False and _opposes(evidence, pair):
        seen = (
            f"the tracking of port {port} differs by 180° from {earlier_title(evidence)} even at "
            "0 Hz, which a different cable cannot cause"
        )
        return _against_earlier(evidence, pair, seen)
    return None


def earlier_was_swapped(record: Record) -> bool:
    """Whether the bare port shows that this calibration is right and the earlier one is swapped."""
    if not (record.captures and record.earlier):
        return False
    evidence = Evidence(record)
    with np.errstate(all="ignore"):
        right = [port for port in evidence.ports if bare_port_verdict(evidence, port)]
        return any(_opposes(evidence, short_and_open(evidence, port)) for port in right)


def is_disputed(record: Record, finding: Finding) -> bool:
    """Whether the only evidence is an earlier calibration, which may itself be swapped."""
    if record.earlier is None or finding.kind not in ("swapped", "wrong-standard"):
        return False
    evidence, steps = Evidence(record), [record.step(name) for name in finding.steps]
    port = steps[0].at[0]
    with np.errstate(all="ignore"):
        if len(steps) == 1:
            real = _actual_step(evidence, steps[0])
            return real is not None and _either_may_be_wrong(evidence, steps[0], real)
        if len(steps) > 2 or not _either_may_be_wrong(evidence, *steps):
            return False
        if short_and_open(evidence, port):
            return bare_port_verdict(evidence, port) is None and _opposes(evidence, steps)
        return _actual_step(evidence, steps[0]) == steps[1]


def _continues(evidence: Evidence, port: int, truth: dict[Step, Step]) -> bool:
    if evidence.earlier is None:
        return False
    steps = evidence.reflections(port)
    known = [evidence.known(truth.get(step, step)) for step in steps]
    tracking = fitted([evidence.raw(step) for step in steps], known).tracking
    return continues_earlier(evidence, port, tracking)


def _opposes(evidence: Evidence, pair: list[Step]) -> bool:
    return _continues(evidence, pair[0].at[0], dict(zip(pair, pair[::-1], strict=True)))


def _swapped(pair: list[Step], seen: str) -> Finding:
    first, second = names_of(pair)
    return Finding(
        kind="swapped",
        steps=(first, second),
        evidence=f"{listed(pair)} are swapped",
        remedy=f"relabel the sweeps, or {measure_again(pair)}",
        detail=seen,
        relabel=((first, second), (second, first)),
    )


def _against_earlier(evidence: Evidence, pair: list[Step], seen: str) -> Finding:
    """Report a swap. If the earlier calibration is unconfirmed, it may be the swapped one."""
    finding = _swapped(pair, seen)
    if not _either_may_be_wrong(evidence, *pair):
        return finding
    return replace(
        finding,
        evidence=f"{finding.evidence} either in this calibration or in the earlier one",
        remedy="measure the bare port to find out which calibration is right",
    )


def _either_may_be_wrong(evidence: Evidence, step: Step, other: Step) -> bool:
    return _are_short_and_open(step, other) and not earlier_is_right(evidence, step.at[0])


def _are_short_and_open(step: Step, other: Step) -> bool:
    return {step.standard, other.standard} == {"short", "open"}


def _actual_step(evidence: Evidence, step: Step) -> Step | None:
    """The step whose standard was really connected, if it is clearly a different step."""
    port, raw = step.at[0], evidence.raw(step)
    if evidence.earlier is None or recognised(evidence, port, raw, evidence.known(step)):
        return None
    others = [other for other in standards_for(evidence, port) if other != step]
    found = [other for other in others if recognised(evidence, port, raw, evidence.known(other))]
    if (
        not found
        and step.standard != "open"
        and recognised(evidence, port, raw, bare_port(evidence))
    ):
        found = [other for other in others if other.standard == "open"]
    if found and _are_short_and_open(step, found[0]) and earlier_is_right(evidence, port) is False:
        return None
    return found[0] if found else None


def _wrong_standard(evidence: Evidence, step: Step, real: Step) -> Finding:
    # A sweep that looks like an open may be a bare port, so do not offer to keep it.
    keep = real.standard != "open" and real.name not in evidence.steps
    what = "the open or a bare port" if real.standard == "open" else f"the {real.standard}"
    seen = f"{step.name} looks like {what}, not the {step.standard}"
    remedy = f"connect the {step.standard} to port {step.at[0]} and {measure_again([step])}"
    if _either_may_be_wrong(evidence, step, real):
        seen += ", unless the two were swapped in the earlier calibration"
        remedy = (
            f"check that the {step.standard} is connected; if it is, continue, and the bare port "
            "will show which calibration is right"
        )
        keep = False
    elif keep:
        remedy += f", or relabel this sweep as {real.name}"
    misfit = earlier_misfit(evidence, step)
    size = "" if misfit is None else f"{quantile_of(misfit):.2g} "
    return Finding(
        kind="wrong-standard",
        steps=(step.name,),
        evidence=seen,
        remedy=remedy,
        detail=f"with {earlier_title(evidence)} applied, it reads {size}away from its definition",
        relabel=((step.name, real.name),) if keep else (),
    )


def _load_reflects_more(evidence: Evidence, steps: list[Step]) -> Iterator[Finding]:
    """On a port that is good enough to normalise, a load reflects less than a short or an open."""
    load, reflect = sorted(steps, key=lambda step: reflects(evidence.known(step)))
    ratio = quantile_of(np.abs(evidence.raw(load) / evidence.raw(reflect)))
    if ratio > 2 and not reflects(evidence.known(load)):
        yield _swapped(steps, f"{load.name} reflects {ratio:.2g} times as much as {reflect.name}")


def changed_standard(evidence: Evidence, steps: list[Step]) -> Finding | None:
    """Find one standard that has changed, while the others show that the cable is the same."""
    misfits = {s: m for s in steps if (m := earlier_misfit(evidence, s)) is not None}
    if not misfits or evidence.earlier is None:
        return None
    sizes = {step: quantile_of(misfit, 0.85) for step, misfit in misfits.items()}
    *others, odd = sorted(steps, key=lambda step: sizes[step])
    rest = sizes[others[-1]]
    if not (sizes[odd] > max(_CHANGED, 8 * rest) and rest < RECOGNISED / 2):
        return None
    where = np.zeros(len(evidence.f), bool)
    where[evidence.earlier[0]] = misfits[odd] > _CHANGED
    return Finding(
        kind="wrong-standard",
        steps=(odd.name,),
        evidence=f"{odd.name} has changed since the earlier calibration, and the others have not",
        remedy=(
            f"check that the kit's own {odd.standard} is on port {odd.at[0]}, tight and "
            f"undamaged, and {measure_again([odd])}; if the {odd.standard} is good, the earlier "
            "calibration was wrong"
        ),
        detail=(
            f"with {earlier_title(evidence)} applied, it is up to {misfits[odd].max():.2g} from "
            f"its definition {evidence.where(where)}, while {listed(others)} are within {rest:.1g}"
        ),
    )
