"""The commands that talk to an instrument."""

import csv
import socket
import threading
import time
from functools import partial
from pathlib import Path

import numpy as np
import pytest
import serial

from support.commands import STOP_SIGNALS, Operator, ok, run, send_signal, start, start_stoppable
from vnabench.app import Bench, Limit, Limits
from vnabench.calibration import Calibration
from vnabench.drivers import Sweep
from vnabench.network import Network
from vnabench.simulators import DEVICES, MODELS, Simulator

SWEEP = ["--start", "100MHz", "--stop", "500M", "--points", "41"]


@pytest.fixture
def nanovna():
    with Simulator("nanovna-h4") as simulator:
        yield simulator


def attaching(simulator, *names):
    return [partial(simulator.attach, name) for name in names]


def error_against(path, device):
    network = Network.load(path)
    return np.abs(network.s - DEVICES[device](network.f)).max()


def test_the_demo():
    out = ok("demo").out
    assert "Resonance           433.9" in out
    assert (
        Calibration.load("vnabench-demo/port1.vcal").acquisition.instrument
        == "Simulated NanoVNA-H4"
    )
    assert error_against("vnabench-demo/antenna.s1p", "antenna") < 0.01
    assert Path("vnabench-demo/antenna.png").read_bytes().startswith(b"\x89PNG")
    run("demo", "-o", "vnabench-demo").refused("already exists")
    run("demo", "--instrument", "COM3").refused("runs on a simulator")


@pytest.mark.parametrize("model", MODELS)
def test_the_demo_on_every_model(model, monkeypatch):
    # Drawing takes most of the time, and is the same for all.
    monkeypatch.setattr("vnabench.app._demo.save_comparison", lambda *_, **__: None)
    result = ok("demo", "--instrument", f"sim:{model}", "--json").json
    assert result["resonance_hz"] == pytest.approx(433.92e6, abs=0.5e6)
    assert result["corrected_error"] < 0.01 < result["raw_error"]


@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("solt", ["--kit", "85033e-plug", "--kit2", "85032f-socket", "--isolation"]),
        ("unknown-thru", ["--load-ohms", "51,27"]),
        ("trl", []),
        ("trl", ["--line-length", "0.2", "--line-capacitance", "80pF/m"]),
        ("TRM", ["--kit", "85033e-plug", "--reflect-open", "--reflect-uncertainty", "0.01"]),
        ("lrrm", []),
        ("multiline-trl", ["--line-length", "0.1", "--line-length", "300mm"]),
    ],
)
def test_each_two_port_method_recovers_an_amplifier(method, options):
    address = f"sim:pna,noise=0,attach=amplifier{',leakage=1m' * (method == 'solt')}"
    ok("calibrate", address, "--method", method, SWEEP, options, "-o", "cal.vcal")
    ok("measure", address, "--cal", "cal.vcal", "-o", "dut.s2p")
    assert error_against("dut.s2p", "amplifier") < 1e-11


@pytest.mark.parametrize(("model", "method"), [("hp8753", "unknown-thru"), ("librevna", "trl")])
def test_an_analyzer_without_switch_terms_asks_for_reciprocal_devices(model, method):
    address = f"sim:{model},noise=0,attach=amplifier"
    ran = ok("calibrate", address, "--method", method, SWEEP, "-o", "cal.vcal")
    assert "Reciprocal 2" in ran.err
    assert "switch terms" not in ok("measure", address, "--cal", "cal.vcal", "-o", "dut.s2p").err
    assert error_against("dut.s2p", "amplifier") < 1e-3


def test_response():
    address = "sim:pna,attach=attenuator"
    ok("calibrate", address, "--method", "response", "--step", "thru", SWEEP, "-o", "cal.vcal")
    assert "partly corrected" in ok("measure", address, "--cal", "cal.vcal", "-o", "dut.s2p").err
    np.testing.assert_allclose(abs(Network.load("dut.s2p").parameter("S21")), 0.501, atol=0.02)


def test_prompts_on_the_terminal_with_the_device_turned_round(nanovna):
    before, address = nanovna.state(), nanovna.address
    user = Operator(*attaching(nanovna, "short", "open", "load", "thru"))
    ran = ok("calibrate", address, "--method", "one-path", SWEEP, "-o", "cal.vcal", stdin=user)
    assert "Connect the open to port 1. Then press Enter." in ran.err
    nanovna.attach("amplifier")
    words = [
        "measure",
        address,
        "--cal",
        "cal.vcal",
        "--reverse",
        "-o",
        "a.s2p",
        "--raw",
        "raw.s2p",
    ]
    assert "Turn the device round" in ok(words, stdin=Operator(nanovna.turn_round)).err
    assert error_against("a.s2p", "amplifier") < 0.02
    ok("correct", "cal.vcal", "raw.s2p", "--reverse", "raw-reversed.s2p", "-o", "b.s2p")
    assert (Network.load("a.s2p").s == Network.load("b.s2p").s).all()
    assert nanovna.state() == before


def test_a_mistake_is_saved_with_status_1_and_can_be_redone(nanovna):
    user = Operator(*attaching(nanovna, "short", "short", "load"))
    ran = run("calibrate", nanovna.address, SWEEP, "-o", "cal.vcal", "--json", stdin=user)
    assert ran.status == 1
    assert "open" in ran.json["findings"][0]["steps"]
    nanovna.attach("mismatch")
    assert "finding" in ok("measure", nanovna.address, "--cal", "cal.vcal", "-o", "bad.s1p").err
    assert Network.load("bad.s1p").caveats
    Limits([Limit("S11", "magnitude", max=100)]).save("loose.toml")
    judged = ["measure", nanovna.address, "--cal", "cal.vcal", "--limits", "loose.toml"]
    assert (run(judged).status, run(judged, "--accept-findings").status) == (1, 0)
    assert run("plot", "bad.s1p", "--limits", "loose.toml", "-o", "a.svg").status == 1
    nanovna.attach("load")
    assert run("verify", "cal.vcal", nanovna.address, "--standard", "load").status == 1
    redo = ["--reopen", "cal.vcal", "--redo", "open", "-o", "cal.vcal", "--force"]
    ok("calibrate", nanovna.address, redo, stdin=Operator(*attaching(nanovna, "open")))
    assert not Calibration.load("cal.vcal").findings


def test_at_a_terminal_a_mistake_is_mended_at_its_step(nanovna):
    short, opened, load = attaching(nanovna, "short", "open", "load")
    user = Operator(short, short, "what", "open", opened, load, terminal=True)
    assert "! Open" in ok("calibrate", nanovna.address, SWEEP, "-o", "cal.vcal", stdin=user).err


def test_the_last_calibration_shows_a_swapped_short_and_open(nanovna):
    def calibrate(*order, options=()):
        words = ["calibrate", nanovna.address, SWEEP, "-o", "cal.vcal", "--force", list(options)]
        return run(*words, stdin=Operator(*attaching(nanovna, *order)))

    assert calibrate("short", "open", "load", "nothing", options=["--bare-port"]).status == 0
    swapped = calibrate("open", "short", "load")
    assert swapped.status == 1
    ok(swapped.err.split("without measuring: vnabench ")[1].split("\n")[0].split())
    nanovna.attach("mismatch")
    ok("measure", nanovna.address, "--cal", "cal.vcal", "-o", "dut.s1p")
    assert error_against("dut.s1p", "mismatch") < 0.01
    assert calibrate("open", "short", "load", options=["--no-earlier"]).status == 0


@pytest.mark.parametrize("finished", [1, 3])
def test_a_killed_process_resumes_with_its_finished_steps(nanovna, finished):
    steps, words = ["short", "open", "load", "thru"], ["calibrate", nanovna.address, *SWEEP]
    with start(*words, "--method", "one-path", "-o", "cal.vcal") as process:
        for step in steps[:finished]:
            nanovna.attach(step)
            print(file=process.stdin, flush=True)
            next(line for line in process.stderr if line.startswith("✓"))
        process.kill()
    assert not list(Path().iterdir())
    rest = Operator(*attaching(nanovna, *steps[finished:]))
    ran = ok(words, "--resume", "-o", "cal.vcal", stdin=rest)
    assert f"done: {', '.join(steps[:finished])}\n" in ran.err
    assert list(Calibration.load("cal.vcal").measured) == steps
    run(words, "--resume", "-o", "again.vcal").refused("no interrupted calibration")


def test_a_pulled_cable_keeps_the_measured_steps(nanovna):
    words = ["calibrate", nanovna.address, *SWEEP, "--timeout", "0.2", "-o", "cal.vcal"]
    ran = run(words, stdin=Operator(*attaching(nanovna, "short"), nanovna.unplug))
    ran.refused(nanovna.address, status=3)
    assert "The finished steps (short) are kept" in ran.err
    assert not list(Path().iterdir())
    nanovna.plug_in()
    run(words, "--resume", "--points", "11").refused("resume it with the same method and sweep")
    ok(words, "--resume", stdin=Operator(*attaching(nanovna, "open", "load")))


@pytest.mark.parametrize("stop", STOP_SIGNALS)
def test_a_stopped_process_restores_the_instrument(nanovna, stop):
    before = nanovna.state()
    words = "measure", nanovna.address, *SWEEP, "--every", "1", "-o", "a.s1p"
    with start_stoppable(*words) as process:
        process.stdout.readline()
        assert nanovna.state() != before
        send_signal(process, stop)
        assert "Traceback" not in process.stderr.read()
    assert (process.returncode, nanovna.state()) == (130, before)


def test_a_series_rides_out_a_dropped_link(station):
    def drop_after_the_first_sweep(simulator):
        while not Path("dut-0001.s2p").exists():
            time.sleep(0.005)
        simulator.unplug()
        time.sleep(0.8)
        simulator.plug_in()

    with Simulator("pna", noise=0) as simulator:
        simulator.attach("filter")
        pulling = threading.Thread(target=drop_after_the_first_sweep, args=[simulator], daemon=True)
        pulling.start()
        words = ["measure", simulator.address, "--cal", station / "solt.vcal", "-o", "dut.s2p"]
        words += [
            "--count",
            3,
            "--every",
            "200ms",
            "--timeout",
            0.1,
            "--limits",
            station / "met.toml",
        ]
        # At a plain address the simulator counts as an instrument, but the calibration is its own.
        ran = ok(words, "--json", "--accept-findings")
        pulling.join()
        run(words).refused("already exists")
    assert "trying again" in ran.err
    assert ran.json["passed"] is True
    rows = list(csv.DictReader(Path("dut-log.csv").read_text().splitlines()))
    assert [row["verdict"] for row in rows] == ["pass"] * 3
    assert [row["headline"] for row in rows] == ["PASS despite a finding"] * 3
    assert all(error_against(row["file"], "filter") < 1e-11 for row in rows)


def test_a_series_that_is_cut_short_has_not_passed(station, monkeypatch):
    with Simulator("pna") as simulator:
        simulator.attach("filter")
        monkeypatch.setattr(
            "vnabench.app.cli._commands.measure_series._Log.add", lambda *_: simulator.unplug()
        )
        words = ["measure", simulator.address, "--cal", station / "solt.vcal", "-o", "dut.s2p"]
        words += ["--accept-findings"]
        ran = run(
            words, "--count", 3, "--patience", "1ms", "--limits", station / "met.toml", "--json"
        )
    assert (ran.status, ran.json["passed"], ran.json["complete"]) == (3, None, False)


def test_a_locked_log_holds_its_lines_back(monkeypatch):
    opened, refusals = Path.open, [PermissionError(13, "Permission denied")]

    def open_but_once(path, *arguments, **options):
        if path.name == "a-log.csv" and refusals:
            raise refusals.pop()
        return opened(path, *arguments, **options)

    monkeypatch.setattr(Path, "open", open_but_once)
    assert (
        "will be written later"
        in ok("measure", "sim:pna", SWEEP, "--count", 2, "--marker", "200M", "-o", "a.s1p").err
    )
    rows = list(csv.DictReader(Path("a-log.csv").read_text(encoding="utf-8").splitlines()))
    assert [(row["number"], row["markers"][:2]) for row in rows] == [("1", "M1"), ("2", "M1")]


def test_limits_set_the_exit_status(station):
    words = ["measure", "sim:pna,attach=filter", "--cal", station / "solt.vcal", "--limits"]
    assert "PASS" in ok(words, station / "met.toml", "--guard-band").out
    ran = run(words, station / "missed.toml", "--json", "--plot", "dut.png")
    assert (ran.status, ran.json["passed"]) == (1, False)
    assert ran.json["limits"]["worst"]["margin"] < 0
    assert Path("dut.png").exists()


def test_verifying_on_the_instrument(station):
    cal = station / "sol.vcal"
    assert "not accuracy" in ok("verify", cal, "sim:pna,attach=load", "--standard", "load").out
    assert run("verify", cal, "sim:pna,attach=mismatch", "--standard", "load").status == 1
    f = Calibration.load(cal).f
    Network(f, np.tile([[-0.5, 0.5], [0.5, -0.5]], (len(f), 1, 1))).save("tee.s2p")
    assert "PASS" in ok("verify", station / "solt.vcal", "sim:pna,attach=tee.s2p", "--t-check").out
    run("verify", cal, "sim:pna").refused("choose one check")


def test_info_and_doctor(nanovna):
    assert ok("info", nanovna.address, "--json").json["methods"] == ["sol", "response", "one-path"]
    assert "Switch terms" in ok("info", "sim:pna").out
    assert ok("doctor", nanovna.address).out.endswith(
        "PASS; the transcript is vnabench-doctor.json\n"
    )
    assert ok("doctor", "vnabench-doctor.json", "--json").json["passed"] is True


def test_list_searches_the_network_only_when_asked(monkeypatch):
    searches = []
    monkeypatch.setattr("serial.tools.list_ports.comports", list)
    monkeypatch.setattr(
        "pyvisa.ResourceManager.list_resources",
        lambda *_: searches.append(1) or ["GPIB0::16::INSTR"],
    )
    assert ("No instrument found" in ok("list").err, searches) == (True, [])
    assert ok("list", "--network", "--json").json[0]["address"] == "GPIB0::16::INSTR"
    assert "sim:litevna" in ok("list", "--simulators").out


def test_a_wrong_address_or_a_silent_instrument():
    for wrong in ("nonsense", "127.0.0.1:5025", "127.0.0.1"):
        run("info", wrong).refused("not an instrument's address", status=3)
    run("info", "sim:nonsense").refused("nanovna-h4")
    run("info", "sim:pna,colour=red").refused("no setting 'colour'")
    with socket.create_server(("127.0.0.1", 0)) as silent:
        port = silent.getsockname()[1]
        addresses = f"socket://127.0.0.1:{port}", f"TCPIP::127.0.0.1::{port}::SOCKET"
        for address in addresses:
            run("measure", address, SWEEP, "--timeout", 0.1, "-o", "a.s1p").refused(address, 3)
    for address in addresses:
        run("calibrate", address, SWEEP, "-o", "a.vcal").refused(address, 3)
    assert not list(Path().iterdir())


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["calibrate", "--method", "solt", *SWEEP], "use one-path"),
        (["calibrate", "--start", "1,000M", "--stop", "2G"], "--start: '1,000M' could mean"),
        (["calibrate", "--start", "9M", "--stop", "1M"], "must be above the start"),
        (["calibrate", "--start", "1M", "--stop", "40G"], "40 GHz"),
        (["calibrate", "--stop", "1M"], "give the sweep"),
        (["calibrate", *SWEEP, "--kit", "gone.toml"], "no such file"),
        (["calibrate", *SWEEP], "standard input has ended"),
        (["measure", "--cal", "CAL", "--stop", "601M"], "beyond the calibrated span"),
        (["measure", "--cal", "CAL", "--reverse"], "one-path calibration"),
        (["measure", "--cal", "CAL", "--plot", "a.bmp"], ".png"),
        (["measure", "--cal", "CAL", "--count", "0"], "at least 1"),
    ],
)
def test_bad_input_is_refused_before_any_sweep(nanovna, station, words, cause):
    words = [station / "sol.vcal" if word == "CAL" else word for word in words]
    target = "a.vcal" if words[0] == "calibrate" else "a.s1p"
    run(words[0], nanovna.address, words[1:], "-o", target).refused(cause)
    assert not list(Path().iterdir())
    scans = [command for command in nanovna.commands if command.startswith("scan ")]
    assert all(scan.endswith(" 9999") for scan in scans), "only the probe for its point limit"


def test_the_points_of_a_segment_may_follow_any_number_of_spaces():
    ok("measure", "sim:pna", "--segment", f"10M:30M:{' ' * 11}21", "-o", "a.s1p")
    assert Network.load("a.s1p").points == 21


def test_segmented_and_logarithmic_sweeps():
    ok("measure", "sim:pna", "--segment", "10M:30M:3", "--segment", "1G:2G:2", "-o", "a.s1p")
    assert Network.load("a.s1p").f.tolist() == [10e6, 20e6, 30e6, 1e9, 2e9]
    ok(
        "measure",
        "sim:pna",
        "--start",
        "10M",
        "--stop",
        "1G",
        "--points",
        3,
        "--log",
        "-o",
        "b.s2p",
    )
    assert Network.load("b.s2p").f == pytest.approx([1e7, 1e8, 1e9])


def test_simulate_serves_other_programs_and_obeys_its_input():
    with start("simulate", "nanovna-h4,noise=0,error_boxes=off") as process:
        address = process.stdout.readline().strip()

        def tell(line):
            print(line, file=process.stdin, flush=True)
            return process.stdout.readline()

        try:
            with serial.serial_for_url(address, timeout=10) as port:
                port.write(b"info\r")
                assert port.read_until(b"NanoVNA-H 4").endswith(b"NanoVNA-H 4")
            assert tell("teapot").startswith("error: there is no device")
            assert tell("load 2") == "attached: antenna on port 1, load on port 2\n"
            tell("mismatch")
            with Bench.open(address) as bench:
                np.testing.assert_allclose(bench.sweep(Sweep(1e6, 2e6, 3)).parameter("S11"), 1 / 3)
        finally:
            tell("quit")
    assert process.returncode == 0


def test_reopening_measures_just_what_is_asked():
    ok("calibrate", "sim:pna", "--method", "response", "--step", "open", SWEEP, "-o", "a.vcal")
    ok(
        "calibrate",
        "sim:pna",
        "--reopen",
        "a.vcal",
        "--redo",
        "open",
        "--name",
        "B",
        "-o",
        "b.vcal",
    )
    again = Calibration.load("b.vcal")
    assert (list(again.measured), again.name) == (["open"], "B")
    run("calibrate", "sim:pna", SWEEP, "-o", "a.cal").refused("only part")
