"""The fuzzing targets still fit the product. The search itself is `make fuzz`."""

import importlib
import itertools
from pathlib import Path

import pytest

with pytest.MonkeyPatch.context() as patch:
    patch.syspath_prepend(Path(__file__).parents[1])
    TARGETS = importlib.import_module("fuzz.targets").TARGETS
    Mutator = importlib.import_module("fuzz.mutation").Mutator


@pytest.mark.filterwarnings("ignore::vnabench.network.VnaBenchWarning")
@pytest.mark.parametrize("name", TARGETS)
def test_a_target_runs_on_its_seeds_and_on_changed_ones(name, tmp_path, monkeypatch):
    monkeypatch.delenv("VNABENCH_DATA", raising=False)
    target = TARGETS[name]
    assert target.source_files()
    # A simulator has to run for each seed of a conversation, so a few of those are enough.
    most = 3 if name.endswith(("replies", "simulators")) else None
    seeds = list(itertools.islice(target.seeds(tmp_path), most))
    accepted = [target.accepts(seed, tmp_path) for seed in seeds]
    assert sum(accepted) >= len(seeds) / 2
    changed = Mutator(["END"], lambda data: data[:-1]).mutated(seeds[0], 1)
    assert changed != seeds[0]
    target.accepts(changed, tmp_path)
