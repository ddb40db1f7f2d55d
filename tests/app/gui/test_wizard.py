"""Calibrating by clicks and keys alone, and checking the plots against the attached device."""

import numpy as np
import pytest
from PyQt6.QtWidgets import QApplication, QComboBox, QLineEdit

from vnabench.calibration import PRESETS, Calibration
from vnabench.network import Network
from vnabench.simulators import Simulator

ALL_FOUR = ("S11", "S21", "S12", "S22")


def test_one_port_takes_four_actions_and_no_modal_box(user, own_home):
    simulator = user.connect("sim:nanovna-h4")
    raw = user.fresh()
    assert raw.state == "raw"
    user.actions = 0
    user.click("Calibrate")
    for _ in range(3):
        user.press("Space")
        user.idle()
        assert QApplication.activeModalWidget() is None
    assert user.actions == 4
    assert simulator.attached == "antenna on port 1"
    user.assert_shows(simulator)
    user.sees("Corrected · exact grid · SOL · generic SMA · just made")
    assert user.text().count("Simulated NanoVNA-H4") == 1
    (saved,) = (own_home / "calibrations").iterdir()
    assert Calibration.load(saved).method == "sol"
    assert not list((own_home / "drafts").iterdir())

    user.click("Raw")
    user.sees("Correction off: raw data")
    np.testing.assert_allclose(user.area.plotted("smith").gamma, raw.values("S11"), atol=1e-6)


def test_solt_with_isolation_and_a_kit_for_each_port(user):
    simulator = user.connect("sim:pna,attach=amplifier,leakage=1e-3", stop="6G")
    user.click("Calibrate")
    user.choose("Method", "SOLT")
    user.choose("Kit", "85033E plug")
    user.choose("Kit on port 2", "85032F socket")
    user.type("Load resistance", "51,27")
    user.select("Isolation")
    user.measure(7)
    assert user.steps()["Isolation"][0] == "✓"
    user.assert_all_reachable()
    user.measure()
    user.assert_shows(simulator, ALL_FOUR, 1e-9)
    assert user.session.display.calibration.kit.standard("load2").resistance == 51.27


def test_one_path_is_partly_corrected_until_the_device_is_turned_round(user):
    simulator = user.connect("sim:nanovna-h4,attach=amplifier")
    user.press("Ctrl+Shift+K")
    user.measure(4)
    user.sees("Partly corrected")
    live = user.fresh()
    assert abs(live.values("S11") - simulator.truth(live.f).parameter("S11")).max() > 1e-3

    user.click("Measure both directions")
    user.measure()
    user.sees("turn the device round")
    # Turned round by hand, it must not be turned back by "Connect for me".
    user.click("Turn round")
    user.measure()
    user.click("Turn round")
    user.sees("Corrected both ways, held")
    user.assert_shows(simulator, ALL_FOUR)

    user.click("Run")
    user.sees("Partly corrected")


def test_a_changed_sweep_starts_the_reversal_again(user):
    simulator = user.connect("sim:litevna,attach=resistor")
    user.calibrate("One-path", 4)
    user.click("Reverse")
    user.measure()
    user.type("Points", "11")
    user.sees("1 of 2")
    user.measure(2)
    user.assert_shows(simulator, ALL_FOUR)
    assert abs(user.fresh().values("S21") - 1 / 3).max() < 1e-5

    user.press("Ctrl+Shift+K")
    user.measure(3)
    display, held = user.session.display, []
    display.drawn.connect(lambda: held.append(display.held))
    user.measure()
    user.sees("Partly corrected")
    assert not any(held)


def test_a_wrong_standard_is_named_and_mended(user):
    simulator = user.connect("sim:nanovna-h4,noise=1e-5,repeatability=0")
    user.click("Calibrate")
    user.click("Connect for me")
    user.measure(2)
    assert user.steps()["Open"] == ("⚠", "reads like another step")
    user.sees("The same standard was connected for both")
    user.attach("Load")
    user.select("Load")
    user.measure()
    user.assert_all_reachable()
    assert user.session.display.calibration is None

    user.click("Redo open")
    user.attach("Open")
    user.measure()
    user.sees("Calibrated, and saved")
    user.assert_shows(simulator, tolerance=3e-4)


def test_swapped_standards_are_relabelled_while_the_old_calibration_stays(user):
    simulator = user.connect("sim:pna")
    user.calibrate()
    old = user.session.display.calibration
    user.click("Calibrate")
    for step, standard in (("Short", "Open"), ("Open", "Short"), ("Load", "Load")):
        user.select(step)
        user.attach(standard)
        user.measure()
    assert user.session.display.calibration is old
    user.click("Relabel")
    user.sees("Calibrated, and saved")
    assert user.session.display.calibration is not old
    user.assert_shows(simulator, tolerance=1e-9)


def test_an_overridden_finding_marks_the_trace_and_its_files(user, tmp_path):
    user.connect("sim:pna,noise=1e-5")
    user.click("Calibrate")
    user.click("Connect for me")
    user.measure(2)
    user.select("Load")
    user.attach("Load")
    user.measure()
    user.click("Apply anyway")
    user.fresh()
    user.sees("the same standard was connected for both")
    user.sees("1 finding")
    user.menu("File", "Save CSV…", answer=tmp_path / "doubtful.csv")
    user.sees("Saved")
    assert "the same standard was connected for both" in (tmp_path / "doubtful.csv").read_text(
        "utf-8"
    )

    user.click("Limits")
    user.type("At most", "100")
    user.click("Add")
    user.sees("PASS despite a finding")
    assert user.reported().passed
    user.click("Library")
    user.click("Use")
    user.click("Limits")
    user.sees("FAIL: calibration finding")
    assert "its calibration has a finding" in user.listed("Limits")[0]
    assert not user.reported().passed
    user.click("Judge despite the finding")
    user.sees("PASS despite a finding")


def test_a_cable_pulled_in_mid_wizard_costs_only_that_step(user):
    simulator = user.connect("sim:nanovna-h4")
    user.click("Calibrate")
    user.measure()
    user.click("Pull the cable")
    user.sees("Lost the Simulated NanoVNA-H4")
    user.measure()
    assert [mark for mark, _ in user.steps().values()] == ["✓", "▶", "○"]
    user.click("Plug the cable in")
    user.until(lambda: "Lost the" not in user.text())
    user.measure(2)
    user.assert_shows(simulator)


def test_cancelled_steps_are_resumed_in_a_new_window(new_user):
    first = new_user()
    first.connect("sim:pna", points=17)
    first.click("Calibrate")
    first.measure(2)
    first.click("Cancel")
    assert first.fresh().state == "raw"
    first.sees("antenna on port 1")
    first.leave()

    user = new_user()
    simulator = user.connect("sim:pna", points=31)
    user.click("Calibrate")
    user.click("Resume")
    user.measure()
    user.assert_shows(simulator, tolerance=1e-9)
    assert user.fresh().network.points == 17


def test_a_simulators_steps_and_calibration_never_pass_for_a_real_instruments(user):
    user.connect("sim:nanovna-h4")
    user.calibrate()
    user.click("Calibrate")
    user.measure()
    user.menu("Instrument", "Disconnect")
    with Simulator("nanovna-h4", seed=5) as real:
        user.connect(real.address)
        assert user.session.display.calibration is None
        user.click("Calibrate")
        user.idle()
        assert "unfinished" not in user.text()
        user.click("Library")
        user.click("Use")
        user.sees("Corrected with a simulator's calibration")
        user.sees("was made on a simulator")
        user.menu("Instrument", "Disconnect")
    with Simulator("pna") as other:
        user.connect(other.address)
        user.click("Library")
        user.click("Use")
        user.click("Run")
        assert user.fresh().state == "raw"
        user.sees("was made on a simulator")
        user.leave()


def test_hands_free_measures_each_standard_once_it_is_on(user):
    simulator = user.connect("sim:pna,noise=1e-5,repeatability=0", stop="6G")
    user.click("Calibrate")
    user.choose("Kit", "85033E plug")
    user.click("Hands-free")
    user.sees("when it is connected and steady")
    assert all(mark != "✓" for mark, _ in user.steps().values())
    for standard in ("Short", "Open"):
        user.attach(standard)
        user.until(lambda standard=standard: user.steps()[standard][0] == "✓")
    user.attach("Load")
    user.sees("Calibrated, and saved")
    user.assert_shows(simulator, tolerance=1e-3)


def test_hands_free_asks_for_a_bare_port_where_only_that_tells_the_short(user):
    kit, f = PRESETS["85033e-plug"], np.linspace(2e9, 3e9, 21)
    with Simulator("pna", noise=1e-5, repeatability=0) as simulator:
        simulator.attach("antenna")
        user.connect(simulator.address, "2G", "3G")
        user.click("Calibrate")
        user.choose("Kit", "85033E plug")
        user.click("Hands-free")
        user.sees("Take everything off port 1")
        simulator.attach("nothing")
        user.press("Space")
        user.sees("when it is connected and steady")
        for standard in ("Short", "Open"):
            simulator.attach(kit.standard(standard.lower()).network(f, 50))
            user.until(lambda standard=standard: user.steps()[standard][0] == "✓")
        user.leave()


def test_the_thrus_delay_mends_its_finding_without_measuring_again(user, tmp_path):
    f = np.linspace(3e9, 4e9, 11)
    Network(f, np.exp(-2j * np.pi * f * 3e-9)[:, None, None] * [[0, 1], [1, 0]]).save(
        tmp_path / "cable.s2p"
    )
    simulator = user.connect("sim:pna,attach=amplifier", "3G", "4G", 11)
    user.click("Calibrate")
    user.choose("Method", "Unknown thru")
    user.measure(6)
    user.menu("Port 1", "From a file…", answer=tmp_path / "cable.s2p")
    user.measure()
    user.sees("Set Thru delay on the left")
    user.type("Thru delay", "1 s")
    user.sees("thru delay must be")
    user.idle()
    assert user.find(QLineEdit, "Thru delay").text() == ""
    user.type("Thru delay", "3 ns")
    user.click("Apply")
    user.sees("Calibrated, and saved")
    user.assert_shows(simulator, ALL_FOUR, 1e-9)


def test_the_rough_guess_at_a_load_is_labelled_and_kept_off_the_db_plot(user):
    user.connect("sim:pna")
    user.click("Calibrate")
    user.measure(2)
    page = user.window.views["wizard"]
    user.until(page.smith.plotted)
    assert [curve.label for curve in page.smith.plotted()] == ["raw S11", "roughly expected"]
    assert [curve.label for curve in page.magnitude.plotted()] == ["raw S11"]
    user.press("Ctrl+S")
    user.sees("cannot be saved")


@pytest.mark.parametrize(
    ("method", "options", "steps"),
    [
        ("Unknown thru", {"Thru delay": "80"}, 7),
        ("TRL", {"Reflect delay": "5 ps"}, 4),
        ("LRM", {"Reflect ±": "0.01"}, 5),
        ("Multiline TRL", {"Line lengths": "15; 37,5 mm"}, 5),
    ],
)
def test_the_methods_with_switch_terms(user, method, options, steps):
    simulator = user.connect("sim:pna,attach=amplifier", "1G", "4G")
    user.click("Calibrate")
    assert not any(user.has(QLineEdit, name) for name in options)
    user.choose("Method", method)
    assert user.has(QComboBox, "Kit") == ("TRL" not in method)
    for name, text in options.items():
        user.type(name, text)
    user.measure(steps)
    user.assert_shows(simulator, ALL_FOUR, 1e-9)


def test_trl_on_an_analyzer_that_cannot_measure_switch_terms(user):
    simulator = user.connect("sim:librevna,attach=amplifier", "1G", "4G")
    user.click("Calibrate")
    user.choose("Method", "TRL")
    user.type("Line Z0", "42")
    user.measure(6)
    user.assert_shows(simulator, ALL_FOUR, 1e-4)


def test_response_normalises_to_the_thru(user):
    simulator = user.connect("sim:nanovna-h4,attach=thru")
    user.click("Calibrate")
    methods = user.find(QComboBox, "Method")
    user.until(methods.count)
    assert [methods.itemText(i) for i in range(methods.count())] == ["SOL", "Response", "One-path"]
    user.choose("Method", "Response")
    user.measure(2)
    user.assert_shows(simulator, ["S21"])


def test_port_2_alone_and_redoing_one_step_of_it(user):
    simulator = user.connect("sim:pna")
    user.attach("Mismatch", port=2)
    user.click("Calibrate")
    user.choose("Ports", "2")
    user.measure(3)
    user.click("Library")
    user.click("Redo a step")
    user.select("Open")
    user.measure()
    user.sees("Calibrated, and saved")
    user.assert_shows(simulator.truth(user.fresh().f).subnetwork(2), tolerance=1e-9)


def test_real_nanovna_sweeps_over_the_wire_give_the_expected_curve(user, data):
    folder = data / "calsets" / "onepath-nanovna-v2"
    with Simulator("nanovna-h4", error_boxes=False) as simulator:
        user.connect(simulator.address, "1M", "2696M", 540)
        user.click("Calibrate")
        user.choose("Kit", "ideal")
        for standard in ("short", "open", "match"):
            simulator.attach(Network.load(folder / f"cal_{standard}_raw.s2p"))
            user.measure()
        user.sees("Calibrated, and saved")
        user.click("Stop")
        simulator.attach(Network.load(folder / "dut_raw_21.s2p"))
        user.press("F6")
        user.until(lambda: user.session.link.mode == "stopped")
        expected = Network.load(folder / "expected" / "dut_raw_21.sol.s1p")
        user.assert_shows(Network(expected.f[:2696:5], expected.s[:2696:5]), tolerance=1e-6)
        user.leave()
