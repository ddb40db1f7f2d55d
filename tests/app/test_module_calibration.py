"""Electronic calibration, judged by the device that the simulator has attached."""

import re
import threading
import time
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from support.commands import ok, run
from support.instruments import Tap, by_hand, server
from vnabench.app import Bench
from vnabench.calibration import Calibration, DataStandard
from vnabench.drivers import RefusedError, Sweep
from vnabench.network import Cancelled, InputError, Network
from vnabench.simulators import Simulator

SWEEP = Sweep(23e6, 887e6, 21)
WIDE = Sweep(50e6, 20e9, 81)
# A LibreCAL's data has six decimals, and lies on a grid of its own. An ECal's comes as doubles.
PRECISION = {"librecal": 2e-5, "librecal-0.2.0": 2e-5}
ONLY_READS_AND_SWITCHES = re.compile(
    r"\*IDN\?|:FIRMWARE\?|:TEMP(:STABLE)?\?|:PORT\? \d|:PORT \d (OPEN|SHORT|LOAD|NONE|THROUGH \d)"
    r"|:COEFF:(NUM|GET)\? FACTORY \w+( \d+)?"
)


@pytest.fixture
def bench_of():
    benches = []

    def open_bench(model, **options):
        model, _, variant = model.partition("/")
        simulator = Simulator(model, **{"noise": 0, "variant": variant or None} | options)
        benches.append(Bench.open(simulator))
        return benches[-1]

    yield open_bench
    for bench in benches:
        bench.close()
        bench.simulator.close()


def error_of(bench, calibration):
    """How far a corrected device is from the truth."""
    simulator, ports = bench.simulator, calibration.ports
    simulator.attach("amplifier" if len(ports) > 1 else "antenna", ports)
    turned = len(ports) > 1 and bench.instrument.capabilities.one_path
    corrected = bench.measure(calibration, reverse=turned)
    return np.abs(corrected.s - simulator.truth(corrected.f).subnetwork(*ports).s).max()


def calibrated(bench, module, sweep=SWEEP, method=None, **options):
    return bench.calibrate_with_module(module.address, sweep, method, repeats=1, **options)


@pytest.mark.parametrize(
    ("analyzer", "model", "cables", "method", "ports"),
    [
        ("nanovna-h4", "librecal", (3,), "sol", (1,)),
        ("nanovna-h4", "librecal", (1, 2), "one-path", (1, 2)),
        ("nanovna-v2", "librecal", (4, 2), "one-path", (1, 2)),
        ("hp8753", "librecal", (2, 1), "solt", (1, 2)),
        ("znb", "librecal", (0, 4), "sol", (2,)),
        ("ena/4-port", "librecal", (0, 0, 3, 1), "solt", (3, 4)),
        ("nanovna-h4", "librecal-0.2.0", (1,), "sol", (1,)),
        ("pna", "n4433a", (1, 2), "solt", (1, 2)),
        ("pna", "n4433a", (4, 2), "solt", (1, 2)),
        ("pna/e5080b", "n7550a", (2, 1), "solt", (1, 2)),
        ("pna", "n4691b", (0, 1), "sol", (2,)),
    ],
    ids=str,
)
def test_a_module_gives_back_the_attached_device(bench_of, analyzer, model, cables, method, ports):
    bench = bench_of(analyzer)
    before = bench.simulator.state()
    module = bench.simulator.add_module(model, cables=cables)
    calibration = calibrated(bench, module)
    assert (calibration.method, calibration.ports) == (method, ports)
    assert not calibration.findings
    assert error_of(bench, calibration) < PRECISION.get(model, 1e-12)
    bench.close()
    assert bench.simulator.state() == before


@pytest.mark.parametrize("method", ["solt", "unknown-thru", "sol"])
def test_mere_impedances_serve_a_wide_sweep_without_magnifying_the_noise(bench_of, method):
    """Of this module's states, any three fixed ones come close together somewhere."""
    bench = bench_of("pna", noise=1e-5, repeatability=0)
    module = bench.simulator.add_module("n4691b", cables=(2, 1))
    calibration = bench.calibrate_with_module(module.address, WIDE, method)
    assert not calibration.findings
    assert not calibration.caveats
    assert len(calibration.kit.extras) == (method == "sol")
    assert error_of(bench, calibration) < 2e-3


def test_an_unknown_thru_gets_its_sign_from_the_module_on_a_coarse_grid(bench_of):
    bench = bench_of("pna")
    module = bench.simulator.add_module("n4433a")
    calibration = calibrated(bench, module, Sweep(1.3e9, 11e9, 5), "unknown-thru")
    assert error_of(bench, calibration) < 1e-9


@pytest.mark.parametrize("sweep", [Sweep(7e6, 7.0001e6, 11), Sweep(7e6, 7e6, 1)], ids=str)
def test_a_very_narrow_sweep_finds_the_ports_too(bench_of, sweep):
    bench = bench_of("nanovna-h4")
    module = bench.simulator.add_module(cables=(4, 3))
    assert error_of(bench, calibrated(bench, module, sweep)) < 2e-5


def test_an_ecal_follows_segments_and_log_sweeps(bench_of):
    bench = bench_of("pna")
    segments = Sweep.segmented([(20e6, 20e6, 1), (1e9, 2e9, 4), (5e9, 9e9, 3)])
    for sweep in (segments, replace(WIDE, points=9, spacing="log")):
        module = bench.simulator.add_module("n4433a")
        assert error_of(bench, calibrated(bench, module, sweep)) < 1e-12


def test_the_file_keeps_the_data_and_needs_no_module(bench_of, tmp_path):
    bench = bench_of("ena")
    with bench.simulator.add_module(cables=(3, 1)) as module:
        calibrated(bench, module, save=tmp_path / "module.vcal")
    loaded = Calibration.load(tmp_path / "module.vcal")
    assert loaded.kit.name == "LibreCAL 5mNkR0s+AAAA"
    assert "its port 3 on port 1 and its port 1 on port 2" in loaded.kit.source
    assert all(isinstance(each, DataStandard) for each in loaded.kit.standards.values())
    assert loaded.kit.standard("thru").data.points == 1202
    assert error_of(bench, loaded) < 2e-5
    assert bench.unfinished() is None
    for made in (loaded, tmp_path / "module.vcal"):
        with pytest.raises(InputError, match="no step of it can be redone by hand"):
            bench.reopen(made)


def test_a_librecal_is_never_written_to_and_is_left_switched_off(bench_of):
    bench = bench_of("nanovna-h4")
    module = bench.simulator.add_module()
    module._librecal.leave_odd_settings()
    assert error_of(bench, calibrated(bench, module)) < 2e-5
    assert [sent for sent in module.commands if not ONLY_READS_AND_SWITCHES.fullmatch(sent)] == []
    assert module._librecal.writes == []
    assert module._librecal.state() == {"switches": {}}


def test_an_ecal_is_only_switched_and_read(bench_of):
    bench = bench_of("pna")
    module = bench.simulator.add_module("n4433a")
    calibrated(bench, module)
    orders = {
        sent.split()[0] for sent in module.commands if re.match(r"[^?]*(ECAL|COLL)[^?]*$", sent)
    }
    assert orders == {"CONT:ECAL:MOD1:PATH:STAT"}


@pytest.mark.parametrize(("owners", "used"), [(13, -15), (-25, -25)])
def test_the_power_is_held_to_what_an_ecal_takes(bench_of, owners, used):
    bench = bench_of("pna")
    by_hand(bench.simulator, f"SOUR1:POW {owners}")
    module = bench.simulator.add_module("n7550a")
    with pytest.raises(InputError, match="at most -15 dBm, and the sweep asks for -10"):
        calibrated(bench, module, replace(SWEEP, power=-10))
    assert calibrated(bench, module).sweep.power == used
    levels = [float(sent.split()[1]) for sent in module.commands if sent.startswith("SOUR2:POW ")]
    assert levels
    assert max(levels) <= -15


@pytest.mark.parametrize("model", ["librecal", "n4433a"])
def test_a_cold_module_is_waited_for_or_doubted(bench_of, model):
    bench, said = bench_of("pna"), []
    module = bench.simulator.add_module(model, warm_up=1e6)

    def warm_it(words, fraction):
        said.append(words)
        if "warm up" in words:
            module._hardware._warm_at = time.monotonic()

    with pytest.warns(UserWarning, match="had not warmed up"):
        cold = calibrated(bench, module, warm_up=0)
        assert error_of(bench, cold) > 1e-2
    assert [caveat.kind for caveat in cold.caveats] == ["calibration-limitation"]
    module.attach()
    cancel = threading.Event()
    with pytest.raises(Cancelled):
        calibrated(bench, module, cancel=cancel, progress=lambda w, _: "warm" in w and cancel.set())
    assert error_of(bench, calibrated(bench, module, progress=warm_it)) < 2e-5
    assert any("warm up" in words for words in said)


@pytest.mark.parametrize(
    ("analyzer", "model", "cables", "missing"),
    [("nanovna-h4", "librecal", (2,), 2), ("ena", "librecal", (), 1), ("pna", "n4433a", (0, 1), 1)],
)
def test_a_missing_cable_is_named_even_in_noise(bench_of, analyzer, model, cables, missing):
    bench = bench_of(analyzer, noise=3e-3)
    module = bench.simulator.add_module(model, cables=cables)
    with pytest.raises(InputError, match=f"is not on port {missing} of the analyzer"):
        calibrated(bench, module, method="one-path")


@pytest.mark.parametrize("fault", ["garbled", "short", "closed"])
def test_damaged_data_is_read_again(bench_of, fault, monkeypatch):
    from vnabench.simulators._faults import Fault

    monkeypatch.setattr("vnabench.drivers._modules.opening._TIMEOUT", 0.4)
    bench = bench_of("nanovna-h4")
    module = bench.simulator.add_module(cables=(1,))
    faults = module._librecal.surroundings.faults
    faults.add(Fault(fault, 2, True, 1, 0))
    assert error_of(bench, calibrated(bench, module)) < 2e-5
    assert not faults.pending


def test_the_batch_with_wrong_thru_phases_is_doubted(bench_of):
    bench = bench_of("nanovna-h4")
    module = bench.simulator.add_module()
    hardware = module._hardware
    module._librecal.hardware = SimpleNamespace(
        thru=lambda f, *ports: hardware.thru(0.9 * f, *ports)
    )
    module._librecal._rows("P12_THROUGH")
    module._librecal.hardware = hardware
    with pytest.warns(UserWarning, match="448 ps, where 498 ps is usual"):
        bench.measure(calibrated(bench, module))


def test_ecal_data_without_its_frequencies_and_as_text():
    """Keysight's help can be read so. A reply has two real parts, then two imaginary ones."""
    replies = {b"A,1": b"-1,-1,0,0", b"A,2": b"1,1,0,0", b"A,3": b"0,0,0,0", b"A,4": b".6,.6,.1,.1"}
    with Simulator("pna", noise=0) as simulator:
        simulator.add_module("n4433a", cables=(1,))
        tap = Tap(simulator.address, {rb"DATA\? " + k: v + b"\n" for k, v in replies.items()})
        with Bench(tap.connect()) as bench, pytest.warns(UserWarning):
            kit = bench.calibrate_with_module("instrument", Sweep(1e9, 2e9, 2), repeats=1).kit
    values = {name: each.data.s[1, 0, 0] for name, each in kit.standards.items()}
    assert values == {"short": -1, "open": 1, "load": 0, "state-4": 0.6 + 0.1j}


@pytest.mark.parametrize(
    ("analyzer", "module", "options", "message"),
    [
        ("pna", "sim:librecal", {"method": "trl"}, "needs a reflect, which no module has"),
        ("nanovna-h4", "sim:librecal", {"method": "solt"}, "drives only port 1"),
        ("ena", "instrument", {}, "a LibreCAL works with any analyzer"),
        ("pna", "sim:ecal", {}, "choose from librecal"),
        ("pna", "sim:librecal,cables=1-1", {}, "two cables"),
        ("pna", "sim:n7550a,cables=1-3", {}, "has ports 1 to 2"),
        ("pna", "sim:librecal,hot", {}, "takes cables="),
        ("pna", "my module", {}, "not a module's address"),
        ("pna", "sim:librecal", {"kit": "ideal"}, "its own kit"),
        ("pna", "sim:librecal", {"warm_up": -1}, "0 s or more"),
    ],
)
def test_what_cannot_work_is_refused(bench_of, analyzer, module, options, message):
    with pytest.raises(InputError, match=message):
        bench_of(analyzer).calibrate_with_module(module, SWEEP, **options)


def test_a_real_analyzer_finds_its_module_or_says_why_not(monkeypatch):
    ports = []
    monkeypatch.setattr("serial.tools.list_ports.comports", lambda: ports)
    with Simulator("pna", noise=0) as simulator, Bench.open(simulator.address) as bench:
        with pytest.raises(InputError, match="needs a simulated analyzer"):
            bench.calibrate_with_module("sim:librecal", SWEEP)
        with pytest.raises(RefusedError, match=r"no LibreCAL on .* has no ECal modules"):
            bench.calibrate_with_module("auto", SWEEP)
        with (
            server(lambda _: b"ERROR\r\n") as port,
            pytest.raises(RefusedError, match="cannot use"),
        ):
            bench.calibrate_with_module(f"socket://127.0.0.1:{port}", SWEEP)
        simulator.add_module("n7550a")
        with pytest.raises(InputError, match="covers 300 kHz to 4 GHz"):
            bench.calibrate_with_module("auto", WIDE)
        module = simulator.add_module(cables=(2,))
        ports.append(SimpleNamespace(device=module.address, vid=0x1209, pid=0x4122))
        assert bench.calibrate_with_module("auto", SWEEP, repeats=1).kit.name.startswith("LibreCAL")


@pytest.mark.parametrize(
    ("analyzer", "module"), [("pna", "instrument"), ("ena", "sim:librecal,cables=2-1")]
)
def test_one_command(tmp_path, analyzer, module):
    address = f"sim:{analyzer},noise=0,attach=amplifier"
    sweep = ["--start", "20M", "--stop", "900M", "--points", "11"]
    cal, dut = tmp_path / "module.vcal", tmp_path / "dut.s2p"
    assert ok("calibrate", address, "--module", module, sweep, "-o", cal, "--json").json
    ok("measure", address, "--cal", cal, "-o", dut)
    with Bench.open(address) as bench:
        truth = bench.simulator.truth(np.linspace(20e6, 900e6, 11))
    assert np.abs(Network.load(dut).s - truth.s).max() < 2e-5
    other = ["calibrate", address, sweep, "-o", tmp_path / "other.vcal"]
    run(*other, "--module", module, "--kit", "ideal").refused("leave out --kit")
    run(*other, "--warm-up", "5s").refused("--warm-up needs --module")


def test_an_ecal_is_not_swept_while_each_port_has_its_own_power(bench_of):
    bench = bench_of("pna/n5230a")
    by_hand(bench.simulator, "SOUR1:POW:COUP 0")
    module = bench.simulator.add_module("n7550a")
    with pytest.raises(RefusedError, match="port power coupling"):
        calibrated(bench, module)
    assert not [sent for sent in module.commands if sent.endswith("SING")]
