"""How many mistakes the checks catch, and how many correct calibrations give a false alarm.

The benches are simulated, or are real sets cut to a band and thinned. The real ones need the folder
that VNABENCH_DATA names. The checks were tuned on seeds below 10,000, so these start above that. A
first seed and a count may be given: ``python benchmarks/findings.py 20000 200``.
"""

import os
import sys
import warnings
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from _timing import best_time, duration, heading, report

from vnabench.network import VnaBenchWarning

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from support.mistakes import (  # pyright: ignore[reportMissingImports]
    Desk,
    mistaken,
    quietly_solved,
    sound,
)
from support.real_cuts import planted_cut, sound_cut  # pyright: ignore[reportMissingImports]

# On the real sets, the checks were also tuned on seeds up to 210,000.
_REAL_OFFSET = 200_000
_BESIDE_THE_PROJECT = Path(__file__).resolve().parents[2] / "shared" / "data"


def grouped(outcomes: Iterable[Any], key: str) -> dict[str, list[Any]]:
    groups = defaultdict(list)
    for outcome in outcomes:
        groups[getattr(outcome, key)].append(outcome)
    return dict(sorted(groups.items()))


def report_share(name: str, true: list[bool], **target: Any) -> None:
    report(name, 100 * sum(true) / len(true), f"{sum(true)} of {len(true)}", unit=" %", **target)


def catching(seeds: range) -> None:
    heading(f"Findings: {len(seeds):,} benches with one mistake each")
    outcomes = [mistaken(seed) for seed in seeds]
    print(f"{'':<36}{'benches':>8}{'caught':>8}{'one finding':>13}  usually as")
    for name, group in (grouped(outcomes, "mistake") | grouped(outcomes, "method")).items():
        caught = [outcome for outcome in group if outcome.caught]
        single = sum(len(outcome.findings) == 1 for outcome in caught)
        kinds = [outcome.findings[0].kind for outcome in caught]
        usual = max(kinds, key=kinds.count, default="") if name != group[0].method else ""
        print(f"{name:<36}{len(group):>8}{len(caught):>8}{single:>13}  {usual}".rstrip())
    report_share("caught", [each.caught for each in outcomes], at_least=99)
    report_share("with the right step", [each.right_step for each in outcomes], at_least=99)


def accusing(seeds: range) -> None:
    heading(f"Findings: {len(seeds):,} correct benches")
    outcomes = [sound(seed) for seed in seeds]
    print(f"{'':<36}{'benches':>8}{'alarms':>8}")
    for name, group in (grouped(outcomes, "mistake") | grouped(outcomes, "method")).items():
        print(f"{name:<36}{len(group):>8}{sum(bool(each.findings) for each in group):>8}")
    report_share("raised a finding", [bool(each.findings) for each in outcomes], at_most=1)


def real_and_sound(data: Path, seeds: range) -> None:
    heading(f"Findings: {len(seeds):,} correct cuts of the real sets")
    cuts = [sound_cut(data, seed) for seed in seeds]
    print(f"{'':<28}{'cuts':>6}{'alarms':>9}{'silent':>8}{'remarked':>10}  usually as")
    for name, group in grouped(cuts, "name").items():
        kinds = [finding.kind for cut in group for finding in cut.findings]
        print(
            f"{name:<28}{len(group):>6}{sum(cut.accused for cut in group):>9}"
            f"{sum(cut.silent > 0 for cut in group):>8}"
            f"{sum(bool(cut.findings) for cut in group):>10}"
            f"  {max(kinds, key=kinds.count, default='')}".rstrip()
        )
    report_share("false alarms", [cut.accused for cut in cuts], at_most=0)
    report_share("wrong where no finding covers it", [cut.silent > 0 for cut in cuts], at_most=0)
    report_share("with a finding that only limits it", [bool(cut.findings) for cut in cuts])
    lines = [cut for cut in cuts if "trl" in cut.method]
    doubts = [any(each.kind == "reflect-phase" for each in cut.findings) for cut in lines]
    report_share("TRL with its sign in doubt", doubts)


def real_and_mistaken(data: Path, seeds: range) -> None:
    heading(f"Findings: {len(seeds):,} cuts of the real sets with one mistake each")
    cuts = [planted_cut(data, seed) for seed in seeds]
    print(f"{'':<36}{'cuts':>6}{'caught':>8}{'as a mistake':>14}{'right step':>12}")
    for name, group in grouped(cuts, "mistake").items():
        print(
            f"{name:<36}{len(group):>6}{sum(cut.caught for cut in group):>8}"
            f"{sum(cut.caught and cut.accused for cut in group):>14}"
            f"{sum(cut.right_step for cut in group):>12}"
        )
    for seed, cut in zip(seeds, cuts, strict=True):
        if not cut.right_step:
            print(f"missed: seed {seed}, {cut.name}, {cut.points} points, {cut.mistake}")
    report_share("caught", [cut.caught for cut in cuts], at_least=100)
    report_share("with the right step", [cut.right_step for cut in cuts], at_least=100)
    report_share("wrong where no finding covers it", [cut.silent > 0 for cut in cuts], at_most=0)


def cost() -> None:
    heading("Findings: their cost, which is paid only when they are asked for")
    procedure = Desk("solt", f=np.linspace(1e6, 3e9, 1001)).walk()
    solving = best_time(lambda: quietly_solved(procedure))
    both = best_time(lambda: quietly_solved(procedure).findings)
    report("SOLT at 1,001 points, against solving it", both / solving, duration(both))


def main(first: int = 100_000, count: int = 1000) -> None:
    catching(range(first, first + count))
    accusing(range(first + count, first + 2 * count))
    data = Path(os.environ.get("VNABENCH_DATA", _BESIDE_THE_PROJECT))
    if (data / "calsets").is_dir():
        with warnings.catch_warnings(action="ignore", category=VnaBenchWarning):
            seeds = range(first + _REAL_OFFSET, first + _REAL_OFFSET + count)
            real_and_sound(data, seeds)
            real_and_mistaken(data, seeds)
    else:
        print("The real sets are absent; set VNABENCH_DATA to their folder.")
    cost()


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
