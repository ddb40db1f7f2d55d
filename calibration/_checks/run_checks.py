"""Running every check on a calibration.

The checks run from the most specific to the most general. The steps of a finding are excluded from
later checks, so that its consequences are not reported as more mistakes. A finding about one band
excludes only that band, so the other frequencies are still checked.
"""

import numpy as np

from .._inputs.calibration_inputs import Record
from .._methods.base import Solution
from . import (
    duplicate_standards,
    lrm,
    many_thrus,
    noise,
    swapped_standards,
    sweep_settings,
    thru,
    trl,
)
from .context import Evidence
from .finding import Finding
from .impossible_solution import impossible_solution

# Each kind in a few words, for a checklist.
SUMMARIES = {
    "settings-changed": "taken with other settings",
    "incomplete-sweep": "part of the sweep is empty",
    "unsteady": "unsteady",
    "ports-joined": "the ports are joined",
    "no-transmission": "does not transmit",
    "switch-terms": "not a switch term",
    "wrong-port": "on the wrong port",
    "same-standard": "reads like another step",
    "nothing-connected": "nothing connected",
    "weak-signal": "too little signal",
    "impossible-solution": "impossible at some frequencies",
    "kit-alike": "defined like another standard",
    "swapped": "swapped with another step",
    "wrong-standard": "not the right standard",
    "source-match": "impossible source match",
    "residuals": "disagrees with the other standards",
    "wrong-thru": "not the thru that is needed",
    "missing-thrus": "more thrus would be better",
    "wrong-reflect": "not the reflect that is needed",
    "thru-phase": "sign of S21 is uncertain",
    "reflect-phase": "sign of S11 is uncertain",
    "line-phase": "too near 0° or 180° in places",
    "line-length": "does not fit its length",
    "sliding-load": "the positions give no circle",
    "thru-length": "too near a quarter wave in places",
    "lossy-open": "does not suit LRRM",
    "unsolvable": "cannot be solved",
}

_CHECKS = (
    sweep_settings.settings_changed,
    sweep_settings.incomplete_sweeps,
    noise.unsteady,
    noise.locate_weak_signal,
    thru.ports_joined,
    many_thrus.thrus_on_wrong_ports,
    thru.no_transmission,
    thru.switch_terms,
    duplicate_standards.repeated_reflections,
    lrm.repeated_standards,
    trl.repeated_lines,
    trl.lines_out_of_order,
    noise.weak_signal,
    trl.swapped_switch_terms,
    swapped_standards.mislabelled,
    lrm.misplaced_load,
    thru.wrong_thru,
    many_thrus.thrus_disagree,
    many_thrus.paths_without_a_thru,
    trl.line_leads,
    trl.wrong_reflect,
    lrm.swapped_reflects,
    lrm.spare_load,
    impossible_solution,
)


def findings_of(record: Record, solution: Solution | None) -> tuple[Finding, ...]:
    """Run all checks. `solution` is `None` if the record is unfinished or cannot be solved."""
    if not record.captures:
        return ()
    evidence = Evidence(record, solution)
    found: list[Finding] = []
    with np.errstate(all="ignore"):
        for check in _CHECKS:
            for finding in check(evidence):
                found.append(finding)
                if finding.is_mistake and not finding.ranges:
                    evidence.set_aside(finding.steps)
    if evidence.solution is not None:
        # Omit the solver's findings where another finding already covers their frequencies.
        clear = evidence.f[~evidence.left_out]
        found += [each for each in evidence.solution.findings if each.covers(clear).any()]
    return tuple(found)
