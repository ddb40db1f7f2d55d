"""How the bare port decides a swapped short and open, with no earlier calibration.

A first seed and a count may be given: ``python benchmarks/first_calibration.py 20000 200``. The
real sets are read from the folder ``VNABENCH_DATA``, and left out without it.
"""

import os
import sys
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from _timing import heading, report

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from support import first_calibration as first  # pyright: ignore[reportMissingImports]

DATA = Path(os.environ.get("VNABENCH_DATA", Path(__file__).parents[2] / "shared" / "data"))
_COLUMNS = ("right", "undecided", "other finding", "wrong")


def tally(name: str, outcomes: Iterable[Any]) -> Counter[str]:
    counts = Counter(first.judged(*outcome) for outcome in outcomes)
    print(f"{name:<48}" + "".join(f"{counts[column]:>15}" for column in _COLUMNS))
    return counts


def table(title: str) -> None:
    heading(title)
    print(" " * 48 + "".join(f"{column:>15}" for column in _COLUMNS))


def simulated(seeds: range) -> None:
    table(f"First calibrations: {len(seeds):,} simulated benches in each row")
    swapped = tally("with the look, swapped", (first.with_look(s, swap=True) for s in seeds))
    sound = tally("with the look, correct", (first.with_look(s, swap=False) for s in seeds))
    for name, swap in (("swapped", True), ("correct", False)):
        tally(f"live sweeps alone, {name}", (first.without_look(s, swap=swap) for s in seeds))
    accused = sound["wrong"] + sound["other finding"]
    report(
        "swaps caught with the look",
        100 * swapped["right"] / len(seeds),
        "",
        at_least=100,
        unit=" %",
    )
    report("false alarms", 100 * accused / len(seeds), "", at_most=0, unit=" %")


def real(folder: Path) -> None:
    table("First calibrations: real sets, cut to bands and thinned, each correct and swapped")
    for name, case in first.real_cases(folder).items():
        bands = first.cuts(case[-1].points)
        tally(
            name, (first.real_outcome(case, rows, swap=s) for rows in bands for s in (False, True))
        )


def main(first_seed: int = 100_000, count: int = 500) -> None:
    simulated(range(first_seed, first_seed + count))
    if (DATA / "calsets").is_dir():
        real(DATA)
    else:
        print("Left out: set VNABENCH_DATA to the folder of reference measurements.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
