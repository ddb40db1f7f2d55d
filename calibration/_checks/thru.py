"""Checks for unexpected transmission, missing transmission, and a wrong thru."""

from collections.abc import Generator, Iterator

import numpy as np

from ...network import CalibrationError
from ...network._support.arrays import RealArray
from ...network._support.wording import name_ports
from .._methods.base import Solution, Step
from .._methods.shared.plausibility import LINE_GAIN, MATCH, band_around, without_gaps
from .._methods.shared.switch_terms import RECIPROCAL
from .context import Evidence, in_decibels, listed, measure_again, names_of, quantile_of, swapped
from .finding import Finding
from .impossible_solution import impossible
from .noise import above_noise
from .port_fit import kit_allowance
from .thru_consistency import disagreement, drives_through, one_port_bare, one_port_reversed

# Raw transmission as a fraction of a full signal. Leakage stays below the first value. A thru that
# the kit defines exceeds the second. An unknown thru, even an attenuator, exceeds the third.
_JOINED = 0.1
_LEAST_DEFINED = 0.03
_LEAST_UNKNOWN = 0.002
_MOST_LEAKAGE = 0.02
# The limit of a switch term times a full signal. This product is independent of receiver gain.
_MOST_SWITCH_ECHO = 0.6
_MOST_DISAGREEMENT = 0.2


def ports_joined(evidence: Evidence) -> Iterator[Finding]:
    sizes = {
        (step, way): quantile_of(np.abs(values) / np.maximum(evidence.reach, np.abs(values)))
        for step in _apart(evidence)
        for way, values in evidence.transmissions(step).items()
        if _passes(evidence, step, way, np.abs(values))
    }
    if not (steps := list(dict.fromkeys(step for step, _ in sizes))):
        return
    to, source = max(sizes, key=lambda key: sizes[key])[1]
    between = f"port {source} to port {to}" if len(evidence.ports) > 2 else "one port to the other"
    seen = (
        f"during {listed(steps)}, {in_decibels(max(sizes.values()))} of a full signal passed from "
        f"{between}"
    )
    wanted = "a load on each port" if steps[0].kind == "transmission" else "the standard"
    remedy = f"remove the thru, connect {wanted}, and {measure_again(steps)}"
    moves = _as_thru(evidence, steps[0]) if len(steps) == 1 else ()
    if len(moves) == 2:
        yield swapped([steps[0], evidence.steps["thru"]], f"{seen}; and nothing passed during thru")
        return
    yield Finding(
        kind="ports-joined",
        steps=names_of(steps),
        evidence=f"the thru was connected during {listed(steps)}",
        detail=seen,
        remedy=f"{remedy}; relabelling keeps this sweep as the thru" if moves else remedy,
        relabel=moves,
    )


def _apart(evidence: Evidence) -> list[Step]:
    """The steps during which nothing should join the ports."""
    return [s for s in evidence.trusted() if s.kind == "reflection" or s.standard == "isolation"]


def _leaks(evidence: Evidence, way: tuple[int, int], but: Step) -> list[RealArray]:
    found = [evidence.entry(step, *way) for step in _apart(evidence) if step != but]
    return [np.abs(values) / evidence.reach for values in found if values is not None]


def _passes(evidence: Evidence, step: Step, way: tuple[int, int], passed: RealArray) -> bool:
    """Whether the transmission is large, and clearly above the noise or the other steps."""
    part = passed / evidence.reach
    # The reach is never above the level, so neither of the two tests below could pass.
    if part.max() <= _JOINED:
        return False
    leaks = sorted(map(quantile_of, _leaks(evidence, way, step)))
    if leaks and quantile_of(part) > max(_JOINED, 10 * leaks[len(leaks) // 2]):
        return True
    sweeps = evidence.repeats(step, *way)
    strong = quantile_of(passed / evidence.level) > _JOINED
    return strong and sweeps is not None and above_noise(sweeps, passed, 5)


def _as_thru(evidence: Evidence, step: Step) -> tuple[tuple[str, str], ...]:
    """The relabelling, if the thru is still to come or its own sweep does not transmit."""
    if len(evidence.ports) > 2:
        return ()
    moves = ((step.name, "thru"),)
    if thru := evidence.steps.get("thru"):
        passed = [np.abs(v) / evidence.reach for v in evidence.transmissions(thru).values()]
        if any(quantile_of(each) > _MOST_LEAKAGE for each in passed):
            return ()
        moves += (("thru", step.name),)
    elif step.standard != "isolation":
        return ()
    try:
        evidence.record.relabelled(moves).check()
    except CalibrationError:
        return ()
    return moves


def no_transmission(evidence: Evidence) -> Iterator[Finding]:
    for step in evidence.paths():
        ways = evidence.transmissions(step)
        strong = evidence.with_signal([step])
        passed = {way: (np.abs(values) / evidence.reach)[strong] for way, values in ways.items()}
        sizes = {way: quantile_of(values, 0.8) for way, values in passed.items()}
        dead = [way for way, size in sizes.items() if _is_dead(evidence, step, way, size)]
        if not dead:
            continue
        (to, source), size = dead[0], sizes[dead[0]]
        one_way = ", although it transmits in the other direction" if len(dead) < len(ways) else ""
        ports = name_ports(step.at) if len(evidence.ports) > 2 else "the ports"
        # Switch terms are measured with the thru connected, so they are wrong too.
        followers = [each for each in evidence.trusted() if each.follows == step.name]
        evidence.set_aside(names_of(followers))
        yield Finding(
            kind="no-transmission",
            steps=(step.name,),
            evidence=f"the {step.name} does not transmit",
            detail=(
                f"it passes only {in_decibels(size)} of a full signal from "
                f"port {source} to port {to}{one_way}"
            ),
            remedy=(
                f"join {ports} with the {step.standard}, check both cables, and "
                f"{measure_again([step, *followers])}"
            ),
        )


def _is_dead(evidence: Evidence, step: Step, way: tuple[int, int], size: float) -> bool:
    """Whether ``size`` is too little for this step, or is hardly more than the leakage."""
    if step.standard == RECIPROCAL:
        # These devices are attenuators, so little transmission is expected.
        floor, margin, ceiling = _LEAST_UNKNOWN, 1.5, _JOINED
    else:
        floor, margin = _LEAST_DEFINED, 3
        ceiling = _JOINED * quantile_of(evidence.level / evidence.reach)
        if step.definition:
            floor *= quantile_of(np.abs(evidence.known(step)[:, 1, 0]))
        elif evidence.record.method_definition.takes_any_thru:
            floor = _LEAST_UNKNOWN
    if size <= floor:
        return True
    if size > ceiling:
        return False
    strong = evidence.with_signal([step])
    leaks = (quantile_of(each[strong], 0.8) for each in _leaks(evidence, way, step))
    return size <= margin * max(leaks, default=0.0)


def switch_terms(evidence: Evidence) -> Iterator[Finding]:
    pairs = {step.at for step in evidence.paths()}
    switches = [step for step in evidence.trusted("switch") if step.at in pairs]
    sizes = {step: quantile_of(np.abs(evidence.raw(step)) * evidence.level) for step in switches}
    if steps := [step for step, size in sizes.items() if size > _MOST_SWITCH_ECHO]:
        yield Finding(
            kind="switch-terms",
            steps=names_of(steps),
            evidence=f"the sweep of {listed(steps)} is too large for a switch term",
            detail=(
                f"the idle port would reflect {max(sizes.values()):.2g} of a full signal, far "
                "more than a terminated port does"
            ),
            remedy=f"{measure_again(steps)} through the thru: a2/b2 forward, a1/b1 in reverse",
        )


def wrong_thru(evidence: Evidence) -> Iterator[Finding]:
    solution, definition = evidence.solution, evidence.record.method_definition
    if solution is None or not evidence.usable.any():
        return
    unexplained: dict[Step, str] = {}
    causes: dict[frozenset[str], Finding] = {}
    for thru in (step for step in evidence.record.steps if step.is_thru):
        if thru.name not in evidence.steps:
            continue
        seen, finding = (yield from _misfit_of(evidence, solution, thru)), None
        if definition.has_spare_term and seen:
            finding = one_port_reversed(evidence, solution, thru)
            finding = finding or one_port_bare(evidence, thru, seen)
        elif definition.takes_any_thru and not seen:
            finding = one_port_reversed(evidence, solution, thru)
        if finding:
            causes.setdefault(frozenset(finding.steps), finding)
        elif seen:
            unexplained[thru] = seen
    yield from causes.values()
    if unexplained:
        yield _does_not_fit(evidence, list(unexplained), next(iter(unexplained.values())))


def _misfit_of(evidence: Evidence, solution: Solution, thru: Step) -> Generator[Finding, None, str]:
    """Yield findings for bad bands. Return a description of a misfit of the whole sweep, or ""."""
    for text, values, limit, good in _tests_of_the_thru(evidence, solution, thru):
        core = (values > limit) & evidence.usable
        if not core.any():
            continue
        what = text.format(f"{np.median(values[core]):.2g}")
        marked = band_around(core, values > good) & ~evidence.left_out
        widespread = evidence.widespread(core, 0.25)
        if widespread and not evidence.is_confined(without_gaps(core), values, good):
            return f"{what} {evidence.where(core)}"
        if widespread or evidence.is_confined(without_gaps(core), values, good):
            yield impossible(evidence, names_of(_steps_behind(evidence, thru)), marked, what)
    return ""


def _steps_behind(evidence: Evidence, thru: Step) -> list[Step]:
    return [step for step in evidence.trusted() if set(step.at) <= set(thru.at)]


def _does_not_fit(evidence: Evidence, thrus: list[Step], seen: str) -> Finding:
    wanted = "the one that the kit defines" if thrus[0].definition else "passive and reciprocal"
    what, kit = "the thru does", "the kit's delays are right"
    if len(thrus) > 1:
        what = f"{listed(thrus)} do"
        for port in set(thrus[0].at).intersection(*(step.at for step in thrus)):
            kit = f"the standards on the shared port {port} are those of the kit"
    elif len(evidence.ports) > 2:
        what = f"{thrus[0].name}, between {name_ports(thrus[0].at)}, does"
    return Finding(
        kind="wrong-thru",
        steps=names_of(thrus),
        evidence=f"{what} not fit the other standards",
        detail=seen,
        remedy=f"check that the thru is {wanted} and that {kit}, and {measure_again(thrus)}",
    )


def _tests_of_the_thru(
    evidence: Evidence, solution: Solution, thru: Step
) -> Iterator[tuple[str, RealArray, RealArray | float, float]]:
    """Yield each test: a message template, the values, their limit, and the level that is good."""
    definition = evidence.record.method_definition
    if definition.has_spare_term:
        defined = [step for step in _steps_behind(evidence, thru) if step.definition]
        yield (
            f"the {thru.name}'s S21·S12 differs from what the reflections predict by a fraction "
            f"of {{}}",
            disagreement(evidence, solution, thru),
            _MOST_DISAGREEMENT + kit_allowance(evidence, defined),
            _MOST_DISAGREEMENT / 3,
        )
    if definition.takes_any_thru:
        gain = np.linalg.norm(solution.solved_standards[thru.name][evidence.rows], axis=1)
        text = f"the {thru.name} solves to a gain of {{}}"
        yield text, gain.max(axis=1), LINE_GAIN.impossible, LINE_GAIN.doubtful
        ahead, back = map(np.abs, evidence.transmissions(thru).values())
        text = "the thru's raw transmission differs between the two directions by a factor of {}"
        yield text, np.maximum(ahead / back, back / ahead), 10, 3
    for drive in drives_through(evidence, solution, thru) if thru.definition else ():
        if (match := drive.load_match) is not None:
            text = "the far port solves to a load match of {}"
            yield text, np.abs(match[evidence.rows]), MATCH.impossible, MATCH.doubtful
