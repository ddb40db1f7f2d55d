"""Four ports over the wire."""

import warnings

import numpy as np
import pytest

from support.commands import ok, run
from vnabench.app import Bench
from vnabench.calibration import Calibration, Procedure, verify_drift
from vnabench.drivers import Sweep
from vnabench.network import InputError, Network, VnaBenchWarning
from vnabench.simulators import VARIANTS, Simulator
from vnabench.simulators._catalogue import find_unit

SWEEP = Sweep(1e8, 3e9, 21)
FOUR = (1, 2, 3, 4)
UNITS = [(m, v) for m in VARIANTS for v in VARIANTS[m] if find_unit(m, v).ports == 4]


def device(f):
    """No two parameters are alike."""
    rng = np.random.default_rng(4)
    delays = rng.uniform(0, 1e-9, (4, 4))
    return rng.uniform(0.05, 0.4, (4, 4)) * np.exp(-2j * np.pi * f[:, None, None] * delays)


@pytest.fixture
def bench():
    with Bench.open("sim:pna,variant=4-port") as opened:
        opened.simulator.attach(device)
        yield opened


@pytest.mark.parametrize(("model", "variant"), UNITS)
def test_each_family_gives_the_device_back(model, variant):
    with Simulator(model, variant=variant, noise=0) as simulator, Bench.open(simulator) as bench:
        simulator.attach(device)
        # SOLT on the two that measure switch terms is in the tests below.
        unknown = bench.instrument.capabilities.switch_terms
        method, thrus = ("unknown-thru", "chain") if unknown else ("solt", None)
        kits = ["85033e-plug", "85033e-socket"] * 2
        cal = bench.calibrate(method, SWEEP, kits, ports=FOUR, thrus=thrus, repeats=1)
        got = bench.measure(cal)
    np.testing.assert_allclose(got.s, device(got.f), atol=1e-6)
    assert (cal.findings, got.caveats) == ((), ())


def test_too_few_thrus_for_an_instrument_with_a_factory_correction_bring_a_warning():
    with Bench.open("sim:ena,variant=4-port") as bench:
        with pytest.warns(VnaBenchWarning, match="no thru, transmission may be wrong by 0.7 dB"):
            cal = bench.calibrate("solt", SWEEP, ports=(1, 2, 3), thrus="star", repeats=1)
        assert [(f.kind, f.remedy) for f in cal.findings] == [
            ("missing-thrus", "measure thru23 too")
        ]
        assert [caveat.kind for caveat in cal.caveats] == ["calibration-limitation"]
        assert bench.complete(bench.reopen(cal), optional=["thru23"], repeats=1).findings == ()


def test_the_95_percent_region_holds_the_device_and_a_thru_still_reads_as_it_did(bench):
    cal = bench.calibrate("solt", SWEEP, ports=FOUR, repeats=2, bare_port=True)
    assert cal.confirmed
    result = cal.uncertainty(bench.measure_raw(cal)[0], repeatability=5e-4)
    assert not any("noise" in what for what in result.omitted)
    error = np.abs(result.network.s - device(cal.f)).reshape(len(cal.f), -1)
    reach = np.stack([result.ellipse(name)[0] for name in result.network.parameters], -1)
    assert (error < reach).mean() > 0.95
    assert reach.max() < 0.01
    bench.connect_standard(Procedure.reopen(cal), "thru13")
    assert verify_drift(cal, bench.measure_raw(cal)[0], "thru13").passed
    pair = cal.correct(bench.sweep(SWEEP, ports=(1, 3)))
    np.testing.assert_allclose(pair.parameter("S21"), 1, atol=0.005)


@pytest.mark.parametrize(
    ("step", "instead", "kind", "evidence"),
    [
        ("load3", ("load", 4), "wrong-port", "port 4 was used for load3, instead of port 3"),
        ("short4", ("short", 3), "same-standard", "short4 and open4 read the same on port 4"),
        ("load2", ("thru", (2, 3)), "ports-joined", "the thru was connected during load2"),
        ("thru13", ("thru", (2, 3)), "wrong-port", "thru13 joined ports 2 and 3 instead of"),
        ("thru14", ("load", 1), "no-transmission", "the thru14 does not transmit"),
        ("thru13", ("attenuator", (1, 3)), "wrong-thru", "thru13, between ports 1 and 3, does"),
    ],
)
def test_a_planted_mistake_names_its_port_or_pair(bench, step, instead, kind, evidence):
    procedure = bench.begin("solt", SWEEP, ports=FOUR, draft=False)

    def connect(asked):
        for port in FOUR:
            bench.simulator.attach("nothing", port)
        if asked.name == step:
            bench.simulator.attach(*instead)
        else:
            bench.connect_standard(procedure, asked.name)

    with warnings.catch_warnings(action="ignore"):
        (finding,) = bench.complete(procedure, connect=connect, repeats=1).findings
    assert (finding.kind, finding.evidence[: len(evidence)]) == (kind, evidence)
    assert step in finding.steps


def test_more_sweeps_than_a_file_holds_are_refused_before_the_first(bench):
    procedure = bench.begin("solt", Sweep(1e8, 3e9, 100_001), ports=FOUR)
    with pytest.raises(InputError, match="549 MiB, and a calibration file holds at most 512 MiB"):
        bench.complete(procedure)
    assert not procedure.measured


def test_hands_free_takes_the_thrus_of_three_ports_without_a_question(bench):
    procedure = bench.begin("solt", SWEEP, ports=(1, 2, 4), draft=False)
    for step in procedure.pending[:9]:
        bench.connect_standard(procedure, step.name)
        bench.capture(procedure, step.name, repeats=1)
    # The user joins other ports than were asked for, which link them all just as well.
    hands = iter([(2, 4), (1, 2)])

    def announce(step, message):
        if "Join" in message:
            bench.simulator.attach("thru", next(hands))

    procedure.use_options(thrus="chain")
    cal = bench.complete(procedure, connect=pytest.fail, hands_free=announce, repeats=2)
    assert (list(cal.measured)[9:], cal.findings) == (["thru23", "thru12"], ())


@pytest.mark.parametrize(
    ("module", "method"), [("sim:librecal,cables=3-1-4-2", None), ("instrument", "unknown-thru")]
)
def test_a_module_does_four_ports_in_one_go(bench, module, method):
    cal = bench.calibrate_with_module(module, SWEEP, method, repeats=1)
    assert (cal.ports, cal.findings) == (FOUR, ())
    assert sum(name.startswith("thru") for name in cal.measured) == 6
    np.testing.assert_allclose(bench.measure(cal).s, device(cal.f), atol=0.005)


def test_the_commands_calibrate_measure_solve_and_correct(in_an_empty_folder):
    f = SWEEP.frequencies
    Network(f, device(f)).save("device.s4p")
    address = "sim:znb,variant=zna67,noise=0,attach=device.s4p"
    plan = "--method solt --ports 1,2,3,4 --thrus 1-2,2-3,2-4 --port-kit 3=85033e-plug"
    span = "--start 100M --stop 3G --points 21 --repeats 1"
    ok(f"calibrate {address} {plan} {span} --kit ideal -o four.vcal".split())
    ok(f"measure {address} --cal four.vcal -o got.s4p --raw raw.s4p".split())
    np.testing.assert_allclose(Network.load("got.s4p").s, device(f), atol=1e-6)
    files = []
    for name, sweep in Calibration.load("four.vcal").measured.items():
        sweep.save(path := f"{name}.s{sweep.ports}p")
        files.append(f"--standard {name}={path}")
    kits = "--kit ideal --port-kit 3=85033e-plug"
    unlinked = run(f"solve solt {' '.join(files[:-1])} {kits} -o again.vcal".split())
    unlinked.refused("a thru that links port 4 to ports 1, 2 and 3")
    ok(f"solve solt {' '.join(files)} {kits} -o again.vcal".split())
    ok(["correct", "again.vcal", "raw.s4p", "-o", "again.s4p"])
    np.testing.assert_allclose(Network.load("again.s4p").s, device(f), atol=1e-6)
    ok(["correct", "again.vcal", "raw.s4p", "--ports", "2,4", "-o", "pair.s2p"])
    assert Network.load("pair.s2p").acquisition.ports == (2, 4)
