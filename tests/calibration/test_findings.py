"""Mistakes made on a simulated bench, where what was really connected is known."""

import dataclasses
import itertools
from datetime import UTC, datetime

import numpy as np
import pytest

from support.mistakes import KITS, MISTAKES, Desk, mistaken, quietly_solved, sound
from vnabench.calibration import METHODS, ErrorNetwork, Kit, Load, Open, Procedure, Short
from vnabench.network import Acquisition, CalibrationError, InputError, Network
from vnabench.network._sweep import Sweep

FIVE = Kit.preset("ideal").with_standard("hundred", Load(resistance=100))
FIVE = FIVE.with_standard("offset", Short(delay=40e-12))
FOUR = Kit("four", {name: FIVE.standard(name) for name in ("short", "open", "load", "hundred")})


def only(procedure, kind, *steps):
    (finding,) = procedure.findings
    assert (finding.kind, set(finding.steps)) == (kind, set(steps))
    return finding


def assert_mended(desk, procedure, finding):
    procedure.relabel(finding.relabel)
    assert procedure.findings == ()
    desk.connect("resistor" if desk.method == "solt" else "antenna")
    corrected = quietly_solved(procedure).correct(desk.sweep())
    assert np.abs(corrected.s[:, 0, 0] - desk.bench.truth(desk.f).s[:, 0, 0]).max() < 0.02


def test_every_kind_of_mistake_is_caught_once_at_its_step():
    outcomes = [mistaken(seed) for seed in range(50_000, 50_000 + len(MISTAKES))]
    assert [each for each in outcomes if not each.caught or len(each.findings) > 1] == []


def test_sound_benches_raise_no_finding():
    assert [seed for seed in range(60_000, 60_012) if sound(seed).findings] == []


def test_very_poor_ports_are_not_accused():
    rng = np.random.default_rng(1)
    for kit, start, top in itertools.product(KITS, (0.001, 0.5, 0.95), (1e8, 2e9, 5e9)):
        f = np.linspace(start * top, top, 31)
        turns = np.exp(2j * np.pi * (rng.random((3, 1)) - rng.uniform(0, 3e-9, (3, 1)) * f))
        port = ErrorNetwork(*(np.array([[0.7], [0.7], [0.5]]) * turns))
        procedure = Procedure("sol", kit=kit)
        for name in ("short", "open", "load"):
            known = kit.standard(name).network(f).s[:, 0, 0]
            procedure.record(name, Network(f, port.distort(known)))
        assert procedure.findings == ()


def test_any_pair_of_ports_is_checked():
    desk = Desk("solt", ports=4)
    procedure = Procedure("solt", ports=(3, 4))
    for step in procedure.pending:
        desk.bench.attach(step.standard, step.at if step.name == "thru" else step.at[0])
        desk.record(procedure, step.name)
    assert procedure.findings == ()
    desk.bench.attach("load", 4)  # In place of the thru, which leaves port 3 bare.
    desk.record(procedure, "short")
    assert "on port 3" in only(procedure, "same-standard", "short", "open").evidence
    desk.bench.attach("load", 3)
    desk.record(procedure, "short")
    assert "on port 3" in only(procedure, "same-standard", "short", "load").evidence


def test_a_standard_left_on_is_named_before_the_set_is_complete():
    desk = Desk()
    procedure = desk.procedure()
    desk.connect("short")
    desk.record(procedure, "short")
    assert procedure.verdict("short").ok
    desk.record(procedure, "open")
    finding = only(procedure, "same-standard", "short", "open")
    assert "connect the open to port 1" in finding.remedy
    assert procedure.verdict("open").findings == (finding,)
    assert not procedure.verdict("open").ok
    assert procedure.verdict("load").summary == "not measured"
    desk.connect("open")
    desk.record(procedure, "open")
    assert procedure.findings == ()


def test_identical_sweeps_are_named_though_they_cannot_be_solved():
    procedure = Desk().walk()
    procedure.record("open", procedure.measured["short"])
    assert "identical" in only(procedure, "same-standard", "short", "open").detail
    with pytest.raises(CalibrationError):
        procedure.solve()


def test_a_set_that_cannot_be_solved_always_has_a_finding():
    procedure = Desk().walk()
    s = procedure.measured["open"].s.copy()
    s[7] = procedure.measured["short"].s[7]
    procedure.record("open", procedure.measured["open"].replace(s=s))
    assert "identical at 210.93 MHz" in only(procedure, "unsolvable", *procedure.measured).evidence


def test_the_verdict_gives_the_noise_that_the_bench_has():
    desk = Desk(noise=1e-4, max_frequency=1e13, repeats=5)
    assert desk.walk().verdict("load").summary == "steady, noise −77 dB"
    assert Desk(repeats=1).walk().verdict("load").summary == "one sweep, noise unknown"
    assert Desk(noise=0).walk().verdict("load").summary == "identical sweeps, noise unknown"


@pytest.mark.parametrize("kit", ["ideal", "85032f-plug"])
@pytest.mark.parametrize("other", ["short", "open"])
def test_relabelling_mends_a_swapped_load_and_admits_its_rival(kit, other):
    desk = Desk(kit=kit)
    procedure = desk.walk(**{"load": other, other: "load"})
    finding = only(procedure, "swapped", "load", other)
    assert "fit as well" in finding.remedy
    assert quietly_solved(procedure).findings == (finding,)
    assert_mended(desk, procedure, finding)


def test_an_earlier_calibration_settles_which_relabelling_is_right():
    desk = Desk()
    procedure = desk.procedure(earlier=desk.earlier())
    desk.walk(procedure, short="load", open="short", load="open")
    finding = only(procedure, "swapped", "short", "open", "load")
    assert "fit as well" not in finding.remedy
    assert_mended(desk, procedure, finding)


def test_short_and_open_cannot_be_told_from_three_sweeps_alone():
    assert Desk().walk(short="open", open="short").findings == ()


def test_unequal_offsets_give_a_swapped_short_and_open_away():
    desk = Desk(kit=Kit("k", {"short": Short(), "open": Open(delay=30e-12), "load": Load()}))
    procedure = desk.walk(short="open", open="short")
    assert_mended(desk, procedure, only(procedure, "swapped", "short", "open"))


def test_a_bare_port_is_told_from_an_offset_open():
    only(Desk(kit="85032f-plug", quality=0.8).walk(open="nothing"), "nothing-connected", "open")


def test_the_thru_shows_a_bare_port_that_the_source_match_does_not():
    desk = Desk("solt", "85033e-plug", np.linspace(1.9e9, 2e9, 21))
    (finding,) = desk.walk(open2="nothing").findings
    assert finding.kind == "nothing-connected"
    assert "open2" in finding.steps


def test_a_port_that_never_changes_has_nothing_connected():
    procedure = Desk().walk(short="nothing", open="nothing", load="nothing")
    only(procedure, "nothing-connected", "short", "open", "load")


def test_an_impossible_source_match_that_no_guess_explains_names_all_three():
    procedure = Desk().walk(load=lambda: None, open="load", short="cable")
    assert procedure.findings[0].kind == "same-standard"
    procedure = Desk().walk(load="cable", short="mismatch")
    assert "source match of about" in only(procedure, "source-match", *procedure.measured).detail


@pytest.mark.parametrize("method", ["solt", "unknown-thru"])
def test_a_swap_on_one_port_shows_in_the_thru_but_not_on_which(method):
    desk = Desk(method)
    procedure = desk.walk(short2="open", open2="short")
    assert only(procedure, "swapped", "short", "open", "short2", "open2").relabel == ()
    procedure.earlier = Desk("sol").earlier()
    assert_mended(desk, procedure, only(procedure, "swapped", "short2", "open2"))


def test_a_standard_on_the_wrong_port_is_named_at_once():
    desk = Desk("solt")
    procedure = desk.procedure()
    for name in ("short", "open", "load", "short2"):
        desk.prepare(procedure.step(name))
        desk.record(procedure, name)
    desk.connect("nothing", 1)
    desk.connect("open", 2)
    desk.record(procedure, "open2")
    desk.connect("load", 1)
    desk.record(procedure, "load2")
    assert "port 1 read as the load" in only(procedure, "wrong-port", "load2").detail


def test_ports_taken_for_each_other_are_mended_by_relabelling():
    desk = Desk("solt")
    steps = [step for step in desk.procedure().steps if step.kind == "reflection"]
    instead = {s.name: lambda s=s: desk.connect(s.standard, 3 - s.at[0]) for s in steps}
    procedure = desk.walk(**instead)
    assert_mended(desk, procedure, only(procedure, "wrong-port", *instead))


def test_isolation_and_thru_in_the_wrong_order_are_one_mistake():
    desk = Desk("solt")
    isolation = desk.procedure().step("isolation")
    procedure = desk.walk(isolation="thru", thru=lambda: desk.prepare(isolation))
    assert_mended(desk, procedure, only(procedure, "swapped", "isolation", "thru"))


@pytest.mark.parametrize(
    ("method", "instead", "kind"),
    [
        ("one-path", {"isolation": "thru"}, "ports-joined"),
        ("one-path", {"load": "thru"}, "ports-joined"),
        ("one-path", {"thru": "nothing"}, "no-transmission"),
        ("solt", {"thru": "line"}, "wrong-thru"),
        ("unknown-thru", {"thru": "amplifier"}, "wrong-thru"),
        ("response", {"thru": "nothing"}, "no-transmission"),
    ],
)
def test_mistakes_with_the_thru(method, instead, kind):
    only(Desk(method).walk(**instead), kind, *instead)


def test_an_attenuator_is_a_sound_unknown_thru():
    assert Desk("unknown-thru").walk(thru="attenuator").findings == ()


def test_a_sweep_given_as_a_switch_term_is_named():
    procedure = Desk("unknown-thru", quality=1).walk()
    procedure.record("switch_forward", Network(procedure.measured["thru"].f, np.ones(101)))
    only(procedure, "switch-terms", "switch_forward")


def test_a_response_calibration_sees_its_load_swapped():
    skip = ("open", "short2", "open2", "load2", "isolation", "thru")
    only(Desk("response").walk(skip=skip, short="load", load="short"), "swapped", "short", "load")


def test_further_standards_show_a_swap_and_then_a_wrong_one():
    desk = Desk(kit=FOUR)
    procedure = desk.walk(short="open", open="short")
    assert_mended(desk, procedure, only(procedure, "swapped", "short", "open"))
    bad_load = Network(desk.f, np.full(101, 0.1))
    only(Desk(kit=FOUR).walk(load=bad_load), "residuals", *FOUR.standards)
    only(Desk(kit=FIVE).walk(load=bad_load), "residuals", "load")
    assert Desk(kit=FIVE).walk().findings == ()


def test_definitions_that_meet_are_named_with_their_frequencies():
    kit = Kit("k", {"short": Short(), "open": Open(delay=125e-12), "load": Load()})
    assert "1.9" in only(Desk(kit=kit).walk(), "kit-alike", *kit.standards).evidence


def test_noise_is_not_taken_for_a_loose_connector():
    assert Desk(noise=0.005).walk().findings == ()
    only(Desk(noise=0.05).walk(), "weak-signal", "short", "open", "load")


def test_a_sweep_that_stopped_early_is_named():
    procedure = Desk(quality=0).walk()
    load = procedure.measured["load"]
    procedure.record("load", load.replace(s=load.s * (load.f < 2e9)[:, None, None]))
    assert "to 3 GHz" in only(procedure, "incomplete-sweep", "load").evidence


def test_a_change_of_power_between_steps_is_named_but_not_one_of_bandwidth():
    procedure = Desk().walk()
    sweep = Sweep(1e6, 3e9, 101, power=-10, bandwidth=1e3)
    for name, change in {"short": {"power": 0}, "open": {}, "load": {"bandwidth": 10}}.items():
        asked = dataclasses.replace(sweep, **change)
        taken = Acquisition(instrument="PNA", time=datetime.now(UTC), sweep=asked)
        procedure.record(name, procedure.measured[name].replace(acquisition=taken))
    assert "0 dBm, not -10 dBm" in only(procedure, "settings-changed", "short").detail


@pytest.mark.parametrize("f", [[1e9], [0, 1e9], [3e9, 1e9, 2e9, 1e9, 5e8, 4e8]])
@pytest.mark.parametrize("boxes", [True, False])
def test_odd_grids_and_perfect_instruments_are_checked_too(f, boxes):
    desk = Desk("solt", f=np.array(f, float), error_boxes=boxes)
    assert desk.walk(desk.procedure(earlier=desk.earlier()), skip=()).findings == ()
    only(desk.walk(open="short"), "same-standard", "short", "open")


def test_every_method_starts_without_findings():
    options = {"multiline-trl": {"line_lengths": [0.01, 0.03]}}
    assert not any(Procedure(name, **options.get(name, {})).findings for name in METHODS)


def test_a_standard_measured_again_is_stored_raw_and_equals_a_fresh_calibration():
    desk = Desk(noise=0)
    procedure = desk.walk(load="mismatch")
    active = quietly_solved(procedure)
    desk.connect("load")
    with pytest.raises(InputError, match="record the raw sweep"):
        procedure.record("load", active.correct(desk.sweep()))
    again = Procedure.reopen(active)
    desk.record(again, "load")
    fresh = desk.walk().solve()
    assert all(np.array_equal(again.solve().terms[k].s, term.s) for k, term in fresh.terms.items())


class TestLines:
    @staticmethod
    def walk(method="trl", earlier=False, **instead):
        desk = Desk(method, f=np.linspace(1e9, 3e9, 41))
        lengths = [0.03] if method == "trl" else [0.015, 0.03]
        procedure = Procedure(method, line_lengths=lengths)
        procedure.earlier = Desk("solt", f=desk.f).earlier() if earlier else None
        lines = {
            name: Network(
                desk.f, np.exp(-2j * np.pi * desk.f * x / 3e8)[:, None, None] * (1 - np.eye(2))
            )
            for name, x in zip(("line", "line2"), lengths, strict=False)
        }
        usual = {"reflect": "short", "reflect2": "short", **lines}
        instead = {step: lines.get(what, what) for step, what in instead.items()}
        return desk.walk(procedure, **(usual | instead))

    def test_sound_lines_raise_nothing(self):
        assert self.walk(earlier=True).findings == self.walk("multiline-trl").findings == ()

    def test_the_thru_taken_as_the_line(self):
        only(self.walk(line="thru"), "same-standard", "line", "thru")

    @pytest.mark.parametrize(("method", "other"), [("trl", "thru"), ("multiline-trl", "line2")])
    def test_lines_out_of_order_are_relabelled(self, method, other):
        procedure = self.walk(method, **{"line": other, other: "line"})
        kind = "swapped" if other == "thru" else "line-length"
        procedure.relabel(only(procedure, kind, "line", other).relabel)
        assert procedure.findings == ()

    @pytest.mark.parametrize("pair", [("load", "load"), ("short", "load"), ("short", "nothing")])
    def test_a_reflect_that_is_none_or_differs(self, pair):
        procedure = self.walk(reflect=pair[0], reflect2=pair[1])
        only(procedure, "wrong-reflect", "reflect", "reflect2")

    def test_an_open_declared_as_a_short_needs_an_earlier_calibration(self):
        assert self.walk(reflect="open", reflect2="open").findings == ()
        procedure = self.walk(earlier=True, reflect="open", reflect2="open")
        assert (
            "nearer to the open" in only(procedure, "wrong-reflect", "reflect", "reflect2").remedy
        )
