"""What the window shows is what it saves, judges and reports."""

import itertools
import json
import re
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PyQt6.QtCore import Qt
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QAbstractButton, QListWidget

from support.commands import run
from support.displayed import corrected
from vnabench.app import Bench, Gate, Limit, Limits
from vnabench.app.gui._plots.canvas import overlay
from vnabench.drivers import Sweep
from vnabench.network import Caveat, Network, cascade
from vnabench.simulators import DEVICES, Simulator

STORED = Path(__file__).parents[2] / "stored"
F = np.linspace(100e6, 900e6, 21)


def device(name, f=F):
    return Network(f, DEVICES[name](f))


def restarted(new_user):
    user = new_user()
    user.idle()
    user.click("Plots")
    return user


def badges(user):
    return [[key.text for key in tile.canvas.picture.frame.badges] for tile in user.area.tiles]


def test_the_file_that_was_opened_last_is_the_one_saved(new_user, flat, tmp_path):
    first = new_user(flat("first.s1p", 0.1))
    first.idle()
    first.leave()
    user = new_user(flat("other.s1p", 0.7))
    user.idle()
    assert user.active() == "other.s1p"
    assert (user.saved(tmp_path / "a.s1p").s == 0.7).all()
    user.sees("Saved other.s1p as")
    user.click("first.s1p")
    assert (user.saved(tmp_path / "b.s1p").s == 0.1).all()
    user.leave()
    user = restarted(new_user)
    assert user.active() == "first.s1p"


def test_a_corrected_file_is_saved_corrected_and_keeps_its_calibration(new_user, tmp_path):
    user = new_user()
    user.connect("sim:pna,attach=mismatch")
    user.calibrate()
    user.fresh()
    user.menu("File", "Save raw Touchstone…", answer=tmp_path / "raw.s1p")
    user.attach("Antenna")
    user.open(tmp_path / "raw.s1p")
    assert not user.saved(tmp_path / "as-it-is.s1p").corrected
    user.click("Traces")
    user.click("Correct")
    np.testing.assert_allclose(user.saved(tmp_path / "a.s1p").s, 1 / 3, atol=1e-9)
    user.menu("Calibration", "Turn it off")
    user.leave()
    user = restarted(new_user)
    np.testing.assert_allclose(user.saved(tmp_path / "b.s1p").s, 1 / 3, atol=1e-9)
    user.click("Remove SOL, just made")
    assert not user.saved(tmp_path / "c.s1p").corrected


def test_yesterdays_port_extension_stays_with_its_own_trace(new_user, flat, tmp_path):
    first = new_user(flat("old.s1p", 0.5))
    first.idle()
    first.click("Fixture")
    first.type("Delay of port 1", "100")
    first.leave()
    user = new_user(flat("new.s1p", 0.2))
    user.idle()
    assert user.removable() == []
    assert (user.saved(tmp_path / "a.s1p").s == 0.2).all()
    user.click("old.s1p")
    assert user.removable() == ["port extension 100 ps"]
    turned = 0.5 * np.exp(2j * np.pi * F * 200e-12)
    np.testing.assert_allclose(user.saved(tmp_path / "b.s1p").parameter("S11"), turned)
    user.open(tmp_path / "old.s1p")
    assert user.removable() == []


def test_the_steps_of_a_version_1_workspace_are_the_live_traces(new_user, own_home, flat, tmp_path):
    stored = json.loads((STORED / "workspace-v1.json").read_text())
    stored |= {"calibration": "", "traces": [], "limits": [], "sweep": None}
    stored["fixture"]["enabled"] = True
    stored["plots"] = json.loads((STORED / "plots-v1.json").read_text())
    (own_home / "workspace.json").write_text(json.dumps(stored))
    user = new_user(flat("today.s1p", 0.2))
    user.idle()
    saved = user.saved(tmp_path / "a.s1p")
    assert (saved.s == 0.2).all() and not saved.history
    user.connect("sim:pna")
    user.until(lambda: user.session.display.live.shown)
    live = user.session.display.live.processing
    assert live.gate == Gate(**stored["plots"]["gate"])
    assert live.assumptions == {"repeatability": 0.001}
    assert user.removable()[:2] == ["port 1 extension 120 ps, 0.1 dB", "refer to 75 Ω"]
    assert user.removable()[2].startswith("gate")


def test_a_workspace_of_version_2_opens(new_user, own_home, monkeypatch):
    shutil.copy(STORED / "workspace-v2.json", own_home / "workspace.json")
    monkeypatch.chdir(STORED)
    user = restarted(new_user)
    assert not user.session.notices.shown
    assert user.active() == "Filter"
    assert user.removable() == ["port 1 extension 120 ps", "− Before"]
    assert user.area.traces[0].colours == {"S11": 5, "S21": 6}
    before = Network.load("network-v1.s2p")
    moved = before.parameter("S21") * np.exp(2j * np.pi * before.f * 120e-12)
    np.testing.assert_allclose(user.area.traces[0].values("S21"), moved - before.parameter("S21"))
    assert user.session.display.live.processing.gate == Gate(2e-9, 5e-9, "S11", reject=True)


def test_a_gate_is_in_sight_from_every_view_and_after_a_restart(new_user, tmp_path):
    f = np.linspace(10e6, 3e9, 300)
    echoes = 0.5 * np.exp(-2j * np.pi * f * 4e-9) + 0.2 * np.exp(-2j * np.pi * f * 20e-9)
    Network(f, echoes).save(tmp_path / "echoes.s1p")
    first = new_user(tmp_path / "echoes.s1p")
    first.idle()
    first.choose("What this plot shows", "TDR")
    first.click("Gate")
    first.choose("What this plot shows", "Magnitude")
    (gate,) = first.removable()
    assert gate.startswith("gate S11")
    first.leave()
    user = restarted(new_user)
    assert user.removable() == [gate]
    user.click(f"Remove {gate}")
    np.testing.assert_allclose(user.area.plotted("db").y, 20 * np.log10(abs(echoes)))
    user.click("Undo")
    assert user.removable() == [gate]


@pytest.mark.parametrize("port", [1, 2])
def test_a_fixture_is_taken_off_the_port_that_it_was_given_for(user, tmp_path, port):
    pad, amplifier = device("attenuator"), device("amplifier")
    pad.save(tmp_path / "pad.s2p")
    cascade(*(pad, amplifier)[:: 1 if port == 1 else -1]).save(tmp_path / "both.s2p")
    user.open(tmp_path / "both.s2p")
    user.click("Fixture")
    user.click(f"De-embed on port {port}", answer=tmp_path / "pad.s2p")
    assert user.removable() == [f"port {port} de-embed pad.s2p"]
    np.testing.assert_allclose(user.saved(tmp_path / "a.s2p").s, amplifier.s, atol=1e-12)


def test_a_calibration_of_port_2_takes_the_fixture_of_port_2(user):
    user.connect("sim:pna")
    user.click("Fixture")
    user.type("Delay of port 1", "500")
    user.type("Delay of port 2", "100")
    user.attach("Mismatch", 2)
    user.click("Calibrate")
    user.choose("Ports", "2")
    user.measure(3)
    user.sees("Calibrated, and saved")
    user.assert_shows(Network(F, np.exp(2j * np.pi * F * 200e-12) / 3))
    assert user.removable()[1:] == ["port 2 extension 100 ps"]


def test_a_memory_keeps_its_data_colour_and_uncertainty(new_user, own_home, tmp_path):
    device("line").save(tmp_path / "line.s2p")
    first = new_user()
    first.connect("sim:nanovna-h4,noise=1e-4")
    first.calibrate()
    first.click("Fixture")
    first.click("De-embed on port 1", answer=tmp_path / "line.s2p")
    first.fresh()
    first.press("Ctrl+M")
    first.press("Ctrl+M")
    first.click("Memory 1")
    first.click("Traces")
    first.click("Remove")
    before = first.area.plotted("db", "S11", "Memory 2")
    first.leave()
    (tmp_path / "line.s2p").unlink()
    shutil.rmtree(own_home / "calibrations")

    user = restarted(new_user)
    after = user.area.plotted("db", "S11", "Memory 2")
    assert after.colour == before.colour
    np.testing.assert_allclose(after.y, before.y, atol=1e-9)
    np.testing.assert_allclose(after.band, before.band, atol=1e-6)
    assert user.removable()[1:] == ["de-embed line.s2p"]
    user.click("Traces")
    user.click("Remove")
    user.leave()
    assert not list((own_home / "memories").iterdir())


def test_arithmetic_follows_the_trace_that_it_names(new_user, flat, tmp_path):
    first = new_user(flat("reference.s1p", 0.5j), flat("dut.s1p", 0.2))
    first.idle()
    first.click("Traces")
    first.choose("Divide by", "reference.s1p")
    first.assert_shows(Network(F, np.full(21, -0.4j)))
    first.open(flat("reference.s1p", 0.8))
    first.click("dut.s1p")
    first.assert_shows(Network(F, np.full(21, 0.25)))
    first.leave()
    user = restarted(new_user)
    assert user.removable() == ["÷ reference.s1p"]
    np.testing.assert_allclose(user.saved(tmp_path / "a.s1p").s, 0.25)
    user.click("reference.s1p")
    user.click("Traces")
    user.click("Remove")
    assert user.removable() == []
    user.assert_shows(Network(F, np.full(21, 0.2)))


def test_a_hidden_trace_is_never_the_active_one(new_user, flat):
    user = new_user(flat("a.s1p", 0.1), flat("b.s1p", 0.2))
    user.idle()
    user.click("Traces")
    rows = user.find(QListWidget, "Traces")
    QTest.keyClick(rows, Qt.Key.Key_Space)
    assert (user.active(), [trace.label for trace in user.area.traces]) == ("a.s1p", ["a.s1p"])
    QTest.keyClick(rows, Qt.Key.Key_Space)
    user.sees("cannot be hidden")
    assert rows.item(0).checkState() == Qt.CheckState.Checked


def test_a_verdict_stands_only_on_the_plots_of_its_limit(user, tmp_path):
    device("attenuator").save(tmp_path / "pad.s2p")
    limits = [Limit("S21", "dB", min=-1), Limit("S11", "VSWR", max=9)]
    Limits(limits).save(tmp_path / "limits.toml")
    user.open(tmp_path / "pad.s2p")
    user.open(tmp_path / "limits.toml")
    assert badges(user) == [[], [], ["FAIL"]]
    user.area.tiles[0].set_view("vswr")
    assert badges(user) == [["PASS"], [], ["FAIL"]]
    assert user.window.trace_bar.verdict.text() == "Limits: FAIL"
    loss = 20 * np.log10(abs(device("attenuator").parameter("S21"))).min()
    assert f"FAIL: margin {loss + 1:.4g} dB at" in user.listed("Limits")[0]
    assert "PASS: margin" in user.listed("Limits")[1]


def test_an_overridden_finding_has_one_wording_everywhere(user, tmp_path):
    mistake = Caveat("the short was left on", "calibration-mistake")
    corrected(F, np.full(21, 0.1)).replace(caveats=[mistake]).save(tmp_path / "a.s1p")
    Limits([Limit("S11", "dB", max=-10)]).save(tmp_path / "l.toml")
    user.open(tmp_path / "a.s1p")
    user.open(tmp_path / "l.toml")
    for words, flags in [
        ("FAIL: calibration finding", []),
        ("PASS despite a finding", ["--accept-findings"]),
    ]:
        user.sees(words)
        assert badges(user)[1] == [words]
        user.press("Ctrl+P", answer=tmp_path / "window.html")
        user.idle()
        page = tmp_path / "command.html"
        ran = run(
            "report",
            tmp_path / "a.s1p",
            "--limits",
            tmp_path / "l.toml",
            flags,
            "-o",
            page,
            "--force",
        )
        assert f"a.s1p: {words}  S11" in ran.out
        for name in ("window.html", "command.html"):
            text = (tmp_path / name).read_text("utf-8")
            assert re.search(r'<h1><span class="verdict \w+">(.*?)</span>', text)[1] == words
            assert f"-- {words} --" in text
        user.click("Judge despite the finding")


@pytest.mark.filterwarnings("ignore::vnabench.network.VnaBenchWarning")
def test_the_window_and_the_commands_withhold_the_same_passes(user, tmp_path):
    """With a guard band on group delay, and with a simulator's calibration on an instrument."""
    cal, limits = tmp_path / "sim.vcal", tmp_path / "limits.toml"
    with Simulator("pna", noise=0) as simulator:
        with Bench.open(simulator) as bench:
            bench.calibrate("sol", Sweep(1e8, 9e8, 21), "generic-sma").save(cal)
        for address, limit, flags, words in [
            ("sim:pna", Limit("S11", "group delay", max="1ms"), ["--guard-band"], "not checked"),
            (simulator.address, Limit("S11", "dB", min=-400), [], "calibration finding"),
        ]:
            Limits([limit]).save(limits)
            ran = run("measure", address, "--cal", cal, "--limits", limits, flags, "--json")
            assert (ran.status, ran.json["limits"]["headline"]) == (1, f"FAIL: {words}")
            user.connect(address)
            user.open(cal)
            user.open(limits)
            user.click("Guard band")
            user.press("F6")
            user.sees(f"FAIL: {words}")
            user.menu("Instrument", "Disconnect")
        user.leave()
    run(
        "measure",
        "sim:nanovna-h4",
        "--start",
        "100M",
        "--stop",
        "900M",
        "--points",
        21,
        "-o",
        tmp_path / "raw.s1p",
    )
    raw = Network.load(tmp_path / "raw.s1p")
    raw.replace(acquisition=replace(raw.acquisition, simulated=False)).save(tmp_path / "raw.s1p")
    run("correct", cal, tmp_path / "raw.s1p", "-o", tmp_path / "a.s1p").refused("on a simulator")


def test_notes_and_messages_never_take_room_from_the_plots(user, flat, tmp_path):
    user.open(flat("plain.s1p", 0.1))
    user.sees("as in the file")
    size = user.area.size()
    caveats = [f"doubt number {number}, " + "at some length " * 20 for number in range(5)]
    Network(F, np.full(21, 0.2), caveats=caveats).save(tmp_path / "doubtful.s1p")
    user.open(tmp_path / "doubtful.s1p")
    for number in range(4):
        user.open(tmp_path / f"absent{number}.s1p")
    user.sees("absent3.s1p")
    user.sees("doubt number 0")
    assert "doubt number 4" not in user.text()
    user.click("⚠ 5 notes")
    user.sees("doubt number 4")
    user.click("+3 more")
    assert "doubt number 4" not in user.text()
    user.sees("absent0.s1p")
    assert user.area.size() == size


@pytest.mark.parametrize("page", ["Plots", "Traces"])
def test_four_plots_are_readable_on_a_small_screen(user, page):
    user.connect("sim:nanovna-h4,attach=filter", "1M", "900M", 101)
    user.calibrate("One-path", 4)
    user.fresh()
    user.press("Ctrl+M")
    user.area.split(user.area.tiles[0], "down").set_view("tdr")
    user.click(page)
    user.assert_all_reachable()
    user.find(QAbstractButton, "Gate")
    for tile in user.area.tiles:
        tile.grab()
        picture, geometry = tile.canvas._prepared()
        assert len(picture.strokes) == 2
        assert geometry.mapping.rect.height() > 4 * geometry.line
        tags = [tag for _, _, tag in overlay._placed(picture, geometry) if tag]
        texts = [rect for _, rect in geometry.legend + geometry.badges] + geometry.labels + tags
        for one, other in itertools.combinations([*texts, geometry.footnote], 2):
            assert not one.intersects(other), tile.settings.view
        assert all(geometry.mapping.rect.adjusted(-1, -1, 1, 1).contains(tag) for tag in tags)
