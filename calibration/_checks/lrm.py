"""Mistakes with the loads and the unknown reflects of LRM and LRRM."""

import itertools
from collections.abc import Iterator

import numpy as np

from ...network import CalibrationError
from .._inputs.calibration_inputs import Record
from .._methods.base import Solution, Step
from .._methods.shared.switch_terms import solve_method
from .context import Evidence, in_decibels, listed, measure_again, names_of, quantile_of
from .duplicate_standards import ALIKE
from .finding import Finding
from .impossible_solution import solved_magnitudes
from .port_fit import continues_earlier, earlier_title

# Wrong labels make at least the first fraction of a sweep impossible; right labels make at most the
# second.
_MOSTLY_IMPOSSIBLE = 0.3
_HARDLY_IMPOSSIBLE = 0.05
# How far apart, in Γ, two loads of one kit may be.
_MOST_LOAD_DIFFERENCE = 0.15


def _reflections(evidence: Evidence, port: int) -> list[Step]:
    """The reflection steps of a port. Empty for methods other than LRM and LRRM."""
    record = evidence.record
    if not (record.method_definition.solves_reflects and record.method.uses_kit):
        return []
    return [step for step in evidence.trusted("reflection") if step.at == (port,)]


def repeated_standards(evidence: Evidence) -> Iterator[Finding]:
    for port in evidence.ports:
        for a, b in itertools.combinations(_reflections(evidence, port), 2):
            first, second = evidence.raw(a), evidence.raw(b)
            gap = quantile_of(np.abs(first - second) / np.maximum(abs(first), abs(second)), 0.7)
            if gap < ALIKE and {a, b} <= set(evidence.trusted()):
                yield Finding(
                    kind="same-standard",
                    steps=(a.name, b.name),
                    evidence=f"{listed([a, b])} read the same on port {port}",
                    detail="the same standard was connected for both; they differ by "
                    f"{in_decibels(gap)}",
                    remedy=(
                        f"connect the {b.standard} to port {port} and {measure_again([b])}; if it "
                        f"was already connected, {measure_again([a])}"
                    ),
                )


def misplaced_load(evidence: Evidence) -> Iterator[Finding]:
    """Find a load that is labelled as a reflect: relabelling then makes the ports possible."""
    ports = [_reflections(evidence, port) for port in evidence.ports]
    if evidence.solution is None or not any(ports):
        return
    if (share := _impossible_share(evidence, evidence.solution)) < _MOSTLY_IMPOSSIBLE:
        return
    choices = [
        [(), *((a, b) for a in steps for b in steps if b.definition and not a.definition)]
        for steps in ports
    ]
    # Try the fewest swaps first.
    for swaps in sorted(itertools.product(*choices), key=lambda each: sum(map(len, each)))[1:]:
        pairs = [pair for pair in swaps if pair]
        moves = {x.name: y.name for a, b in pairs for x, y in ((a, b), (b, a))}
        other = _solved(evidence.record.relabelled(moves))
        if _impossible_share(evidence, other) < _HARDLY_IMPOSSIBLE:
            steps = [step for pair in pairs for step in pair]
            # With two unknown reflects, more than one relabelling gives possible ports.
            sure = all(len(options) == 2 for options in choices)
            yield Finding(
                kind="swapped",
                steps=names_of(steps if sure else [step for each in ports for step in each]),
                evidence="it seems that a load is swapped with a reflecting standard",
                detail=(
                    f"the error terms are impossible at {share:.0%} of the frequencies, but not "
                    f"with {listed(steps)} relabelled"
                ),
                remedy=(
                    f"relabel the sweeps, or {measure_again(steps)}"
                    if sure
                    else "measure the short, the open and the load again"
                ),
                relabel=tuple(moves.items()) if sure else (),
            )
            return


def _solved(record: Record) -> Solution | None:
    try:
        return solve_method(record.method_definition, record.inputs())
    except CalibrationError:
        return None


def _impossible_share(evidence: Evidence, solution: Solution | None) -> float:
    if solution is None:
        return 1.0
    sizes = solved_magnitudes(solution).values()
    impossible = np.any([~(size <= bounds.impossible) for size, bounds in sizes], axis=0)
    judged = evidence.usable if evidence.usable.any() else ~evidence.usable
    return float(impossible[evidence.rows][judged].mean())


def swapped_reflects(evidence: Evidence) -> Iterator[Finding]:
    """Find an LRRM short and open that are swapped on both ports, which negates S11 and S22."""
    solution = evidence.solution
    if solution is None or not {"short", "open"} <= solution.solved_standards.keys():
        return
    if evidence.earlier is None:
        return
    moves = {"short": "open", "open": "short", "short2": "open2", "open2": "short2"}
    other = _solved(evidence.record.relabelled(moves))
    if other and any(
        continues_earlier(
            evidence, port, other.model.drive(index).terms["reflection_tracking"][evidence.rows]
        )
        for index, port in enumerate(evidence.ports)
    ):
        yield Finding(
            kind="swapped",
            steps=tuple(moves),
            evidence="it seems that the short and the open are swapped",
            detail=f"they agree with {earlier_title(evidence)} only after relabelling",
            remedy="relabel the sweeps, or measure the short and the open again on both ports",
            relabel=tuple(moves.items()),
        )


def spare_load(evidence: Evidence) -> Iterator[Finding]:
    """LRRM needs only one load, so a load that was measured on port 2 can check the result."""
    solution, captures = evidence.solution, evidence.record.captures
    if solution is None or "load" not in solution.solved_standards or "load2" not in captures:
        return
    port = solution.model.drive(1).error_network
    if port is None:
        return
    seen = port.correct(evidence.record.readings["load2"].values)
    difference = evidence.typical(np.abs(seen - solution.solved_standards["load"])[evidence.rows])
    if difference > _MOST_LOAD_DIFFERENCE:
        yield Finding(
            kind="residuals",
            steps=("load", "load2"),
            evidence="the loads on the two ports do not agree",
            detail=f"after correction they differ by {difference:.2g}",
            remedy="check both loads, and that both ports had the same short and the same open",
        )
