"""What comes back at the next start, and what happens when it cannot."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from PyQt6.QtWidgets import QLineEdit

from vnabench.app import Bench, Limit
from vnabench.app.gui._state.core.workspace import Settings, StoredFile, Workspace
from vnabench.drivers import Sweep
from vnabench.simulators import Simulator

STORED = Path(__file__).parents[2] / "stored"


def test_the_workspace_comes_back_without_touching_the_instrument(new_user):
    first = new_user()
    with Simulator("pna", noise=0) as simulator:
        first.connect(simulator.address)
        first.click("Calibrate")
        for standard in ("short", "open", "load"):
            simulator.attach(standard)
            first.measure()
        first.click("Stop")
        simulator.attach("antenna")
        first.press("F6")
        first.until(lambda: first.session.link.mode == "stopped")
        first.press("Ctrl+M")
        first.press("Ctrl+G")
        first.type("Marker frequency", "500M")
        first.click("Fixture")
        first.type("Delay of port 1", "120")
        first.leave()
        heard = simulator.commands

        user = new_user()
        user.idle()
        assert user.find(QLineEdit, "Address").text() == simulator.address
        assert simulator.commands == heard
        assert [trace.state for trace in user.area.traces] == ["corrected"]
        user.click("Connect to this address")
        user.sees("Stopped")
        user.click("Run")
        user.until(lambda: user.area.traces[0].label == "Live")
        truth = simulator.truth(np.linspace(100e6, 900e6, 21)).subnetwork(1)
        turn = np.exp(2j * np.pi * truth.f * 240e-12)[:, None, None]
        user.assert_shows(truth.replace(s=truth.s * turn), tolerance=1e-9)
        memory = user.area.plotted("smith", "S11", "Memory 1")
        np.testing.assert_allclose(memory.gamma, truth.parameter("S11"), atol=1e-9)
        assert [marker.frequency for marker in user.area.markers] == [500e6]
        user.leave()


def test_a_calibration_does_not_follow_the_workspace_to_another_instrument(new_user, tmp_path):
    first = new_user()
    with Simulator("pna") as one, Simulator("ena") as other:
        with Bench.open(one.address) as bench:
            made = bench.calibrate("sol", Sweep(1e8, 9e8, 21), connect=lambda s: one.attach(s.name))
        made.save(tmp_path / "pna.vcal")
        first.connect(one.address)
        first.press("Ctrl+O", answer=tmp_path / "pna.vcal")
        first.sees("Using the calibration")
        first.leave()

        user = new_user()
        user.sees("Ready to correct")
        user.connect(other.address)
        user.sees("was for another instrument")
        user.click("Run")
        assert user.fresh().state == "raw"
        user.press("Ctrl+O", answer=tmp_path / "pna.vcal")
        user.sees("Corrected · exact grid · other instrument or settings")
        user.leave()


def test_files_of_version_1_still_open(new_user, own_home, monkeypatch):
    for name in ("settings", "workspace"):
        shutil.copy(STORED / f"{name}-v1.json", own_home / f"{name}.json")
    monkeypatch.chdir(STORED)
    user = new_user()
    user.sees("gone.vcal")
    user.idle()
    session = user.session
    assert (session.settings.theme, session.settings.repeats) == ("light", 5)
    assert user.find(QLineEdit, "Centre").text() == "146 MHz"
    assert session.link.state == "none"
    assert session.link.sweep == Sweep(144e6, 148e6, 51, bandwidth=1e3, averages=2)
    assert list(session.display.limits) == [
        Limit("S11", "VSWR", 144e6, 146e6, max=(1.5, 2), name="match")
    ]
    assert session.display.live.fixture.extensions[1].delay == 120e-12
    assert [trace.label for trace in user.area.traces] == ["Before"]
    assert [tile.settings.view for tile in user.area.tiles] == ["vswr"]


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b'{"version": 1, "sweep": {"start": 5',
        b"\x00\xff\x00binary",
        b"[" * 100_000,
        b"[1]",
        b'{"version": "1"}',
        b'{"version": 1, "sweep": {"start": 5e9, "stop": 1}}',
        b'{"version": 1, "fixture": {"extensions": {"1": {"delay": NaN}}}}',
        b'{"version": 1, "size": "large"}',
    ],
    ids=range(9),
)
def test_a_damaged_file_is_set_aside(own_home, content):
    (own_home / "workspace.json").write_bytes(content)
    stored = StoredFile("workspace", Workspace)
    (aside,) = own_home.iterdir()
    assert stored.content == Workspace()
    assert aside.read_bytes() == content
    assert f"renamed to {aside.name}" in stored.problem


def test_the_window_tells_of_damaged_files_and_starts_on_defaults(new_user, own_home):
    (own_home / "settings.json").write_text('{"version": 1, "theme": "pink"}')
    (own_home / "workspace.json").write_text('{"version": 1, "limits": [{"colour": 1}]}')
    user = new_user()
    user.sees("workspace.json is damaged")
    user.click("+1 more")
    user.sees("settings.json is damaged")
    user.leave()
    assert StoredFile("settings", Settings).problem == ""
    assert len(list(own_home.glob("*.damaged-*"))) == 2


def test_a_file_from_a_newer_version_is_never_overwritten(new_user, own_home):
    newer = json.dumps({"version": 99, "theme": ["of", "the", "future"]})
    for name in ("settings", "workspace"):
        (own_home / f"{name}.json").write_text(newer)
    user = new_user()
    user.sees("from a newer vnabench")
    user.menu("View", "Dark theme")
    user.leave()
    assert [path.read_text() for path in own_home.iterdir()] == [newer, newer]


def test_a_home_that_cannot_be_written_loses_no_calibration(new_user, tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("VNABENCH_HOME", str(tmp_path / "file" / "home"))
    user = new_user()
    simulator = user.connect("sim:pna")
    user.click("Calibrate")
    user.measure(3)
    user.assert_shows(simulator, tolerance=1e-9)
    user.click("Save it elsewhere", answer=tmp_path / "kept.vcal")
    user.until((tmp_path / "kept.vcal").exists)
