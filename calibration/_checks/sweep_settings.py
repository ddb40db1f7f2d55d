"""Checks for sweeps with changed settings or missing points."""

from collections.abc import Iterator

import numpy as np

from .._inputs.settings_diff import changes_between_steps
from .context import Evidence, listed, measure_again, names_of, quantile_of
from .finding import Finding

# Rounding in a file may turn this fraction of a full signal into 0.
_ROUNDED_AWAY = 1e-3


def settings_changed(evidence: Evidence) -> Iterator[Finding]:
    """Report the steps whose settings differ from those of most other steps."""
    steps = evidence.trusted()
    taken = {step: evidence.record.captures[step.name].mean.acquisition for step in steps}
    steps = [step for step in steps if taken[step]]
    differences = {
        usual: {
            step: changed
            for step in steps
            if (changed := changes_between_steps(taken[usual], taken[step]))
        }
        for usual in steps
    }
    odd = min(differences.values(), key=len, default={})
    if odd:
        yield Finding(
            kind="settings-changed",
            steps=names_of(odd),
            evidence=f"{listed(odd)} did not have the settings of the other steps",
            detail=" and ".join(next(iter(odd.values()))),
            remedy=f"{measure_again(list(odd))} in the same way as the others",
        )


def incomplete_sweeps(evidence: Evidence) -> Iterator[Finding]:
    for step in evidence.trusted():
        for to, source in evidence.used(step):
            if all(sweep.all() for sweep in evidence.each_repeat(step, to, source)):
                continue
            sweeps = evidence.repeats(step, to, source)
            if sweeps is None or (to != source and step.standard == "isolation"):
                continue
            empty = (sweeps == 0).any(axis=0)
            rest = (np.abs(sweeps) / evidence.level)[sweeps != 0]
            if empty.sum() > 1 and rest.size and quantile_of(rest, 0.02) > _ROUNDED_AWAY:
                evidence.leave_out(empty, step.at)
                yield evidence.finding(
                    empty,
                    kind="incomplete-sweep",
                    steps=(step.name,),
                    evidence=f"the sweep of {step.name} is empty",
                    detail=f"S{to}{source} is exactly 0 at {empty.sum()} points",
                    remedy=f"{measure_again([step])}, and let the sweep finish",
                )
                break
