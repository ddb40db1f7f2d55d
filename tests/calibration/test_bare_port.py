"""The bare port decides whether the short and the open are swapped."""

from pathlib import Path

import numpy as np
import pytest

from support import first_calibration as first
from support.mistakes import Desk, quietly_solved
from vnabench.calibration import Calibration, Procedure, Watcher, solve
from vnabench.calibration._internal import BetweenSteps
from vnabench.network import InputError, Network, VnaBenchWarning

SWAP = {"short": "open", "open": "short"}


def looked(desk, procedure, on="nothing"):
    desk.connect(on)
    procedure.record_bare_port(desk.sweep())
    return procedure


@pytest.mark.parametrize("swap", [False, True])
def test_random_first_calibrations(swap):
    for seed in range(10):
        assert first.judged(*first.with_look(seed, swap=swap)) == "right"
    told = {first.judged(*first.without_look(seed, swap=swap)) for seed in range(8)}
    assert told == {"right", "undecided"}


def test_real_sets_are_decided_rightly_or_not_at_all(data):
    for name, case in first.real_cases(data).items():
        bands = list(first.cuts(case[-1].points))
        told = {
            first.judged(*first.real_outcome(case, rows, swap=bool(index % 2)))
            for index, rows in enumerate(bands[1::7])
        }
        assert told <= {"right", "undecided"}, name
        if "flush" in name:
            assert told == {"right"}
        if "cable" in name or "load" in name:
            assert told == {"undecided"}


def test_a_wrong_kit_that_turns_the_open_into_a_short_is_not_called_a_swap():
    desk = Desk(kit="85032f-plug", f=np.linspace(5.4e9, 5.8e9, 51), max_frequency=6e9)
    procedure = looked(desk, desk.walk())
    assert first.outcome(procedure) == "confirmed"
    procedure.use_kit("ideal")
    assert first.outcome(procedure) == "undecided"


def test_the_swap_survives_the_file_and_relabelling_confirms(tmp_path):
    desk = Desk()
    measured = desk.walk(**SWAP).measured
    desk.connect("nothing")
    with pytest.warns(VnaBenchWarning, match="short and open are swapped"):
        solve("sol", measured, bare_port=desk.sweep()).save(tmp_path / "a.vcal")
    swapped = Calibration.load(tmp_path / "a.vcal")
    assert not swapped.confirmed
    swapped.relabelled(swapped.findings[0].relabel).save(tmp_path / "b.vcal")
    assert Calibration.load(tmp_path / "b.vcal").confirmed


def test_confirmation_is_handed_on_and_released_files_have_none(tmp_path):
    desk = Desk()
    for confirmed in (False, True):
        desk.walk(desk.procedure(earlier=desk.earlier(confirmed=confirmed))).save(
            tmp_path / "a.vcal"
        )
        assert Calibration.load(tmp_path / "a.vcal").confirmed == confirmed
    released = Calibration.load(Path(__file__).parents[1] / "stored/calibration-v1-simulated.vcal")
    assert (released.confirmed, Procedure.reopen(released).unconfirmed) == (False, (1,))


@pytest.mark.parametrize("earlier_swapped", [False, True])
def test_the_bare_port_decides_between_two_unconfirmed_calibrations(earlier_swapped):
    desk = Desk()
    then, now = (SWAP, {}) if earlier_swapped else ({}, SWAP)
    procedure = desk.walk(desk.procedure(earlier=quietly_solved(desk.walk(**then))), **now)
    (finding,) = procedure.findings
    assert "either in this calibration or in the earlier one" in finding.evidence
    assert procedure.verdict("open").summary == "disagrees with the last calibration"
    looked(desk, procedure)
    assert first.outcome(procedure) == ("confirmed" if earlier_swapped else {"short", "open"})
    assert not any("either" in finding.evidence for finding in procedure.findings)


def test_a_confirmed_calibration_is_believed_and_a_refuted_one_is_not():
    desk = Desk()
    procedure = desk.walk(desk.procedure(earlier=desk.earlier(confirmed=True)), **SWAP)
    assert [finding.evidence for finding in procedure.findings] == ["short and open are swapped"]
    procedure = desk.procedure(earlier=quietly_solved(desk.walk(**SWAP)))
    desk.walk(procedure, skip=("open", "load"))
    assert "swapped in the earlier calibration" in procedure.findings[0].evidence
    assert procedure.verdict("short").summary == "disagrees with the last calibration"
    assert looked(desk, procedure).findings == ()


def test_hands_free_does_not_take_the_bare_port_for_the_short_of_a_swapped_calibration():
    desk = Desk()
    watcher = Watcher(desk.procedure(earlier=quietly_solved(desk.walk(**SWAP))))

    def state(on):
        if on:
            desk.connect(on)
        return [watcher.feed(desk.sweep()) for _ in range(3)][-1].state

    assert state("nothing") == "ask"
    watcher.decline()
    assert state(None) == "waiting"
    assert state("short") == "ask"


def coil(f):
    z = 2j * np.pi * f * 0.5e-9
    return ((z - 50) / (z + 50))[:, None, None]


@pytest.mark.parametrize(
    ("story", "expected"),
    [
        (["SHORT", "OPEN", "short", "LOAD"], "undecided"),
        ([coil, "SHORT", "OPEN", "LOAD"], "undecided"),
        ([coil, "OPEN", "SHORT", "LOAD"], "undecided"),
        (["nothing", "SHORT", "OPEN", "nothing", "LOAD"], "undecided"),
        (["SHORT", "OPEN", "load", "nothing", "LOAD"], "confirmed"),
        (["OPEN", "SHORT", "nothing", "LOAD"], {"short", "open"}),
        (["OPEN", "SHORT", "LOAD"], "undecided"),
    ],
)
def test_the_sweeps_between_the_steps(story, expected):
    """What is in capitals is recorded as the next step."""
    desk = Desk(quality=1)
    procedure = desk.procedure()
    between = BetweenSteps(procedure)
    for on in story:
        desk.connect(on if callable(on) else on.lower())
        for _ in range(2):
            between.feed(desk.sweep())
        if not callable(on) and on.isupper():
            desk.record(procedure, procedure.pending[0].name)
            between.settle()
    assert first.outcome(procedure) == expected


def test_a_sweep_that_cannot_serve_is_refused():
    desk = Desk()
    procedure = desk.walk()
    with pytest.raises(InputError, match="not on port 2"):
        procedure.record_bare_port(desk.sweep(), port=2)
    with pytest.raises(InputError, match="corrected"):
        procedure.record_bare_port(procedure.solve().correct(desk.sweep()))
    with pytest.raises(InputError, match="frequenc"):
        procedure.record_bare_port(Network([1e6, 2e6], [1, 1]))
    with pytest.raises(InputError, match="does not use a sweep"):
        Procedure("trl").record_bare_port(desk.sweep())
