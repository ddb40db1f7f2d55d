"""The HP 8753 family, and the GPIB adapters."""

import dataclasses
import math
import re
import sys
import threading
import time
import warnings

import numpy as np
import pytest

from support.instruments import (
    HASTY,
    PATIENT,
    SWEEP,
    assert_true_to_device,
    connected,
    sent_during,
    server,
    simulated,
)
from vnabench.calibration import solve
from vnabench.drivers import (
    BadReplyError,
    LinkError,
    RefusedError,
    Sweep,
    Transcript,
    check_instrument,
    connect,
)
from vnabench.network import Cancelled, InputError, InstrumentError
from vnabench.simulators import Simulator
from vnabench.simulators._hp8753.panel import HpError

pytestmark = pytest.mark.filterwarnings("ignore:.*it is unconfirmed that")
HIGH = Sweep(200e6, 1.2e9, 41)
# The early models ignore the first question, which costs a time-out.
BRISK = 0.5


def make_unknown(simulator, *commands):
    emulator = simulator._emulator
    emulator.unit = dataclasses.replace(emulator.unit, lacks=(*emulator.unit.lacks, *commands))


@pytest.mark.parametrize(
    ("variant", "options"),
    [
        ("8719d", {}),
        ("8720d", {"adapter": "ar488"}),
        ("8722es", {"vxi11": True}),
        ("8720b", {}),
        ("8753c", {"vxi11": True}),
        pytest.param(
            "8753e",
            {"pty": True, "adapter": "ar488"},
            marks=pytest.mark.skipif(
                sys.platform == "win32", reason="Windows has no pseudo-terminals"
            ),
        ),
    ],
    ids=str,
)
def test_each_link_calibrates_recovers_the_device_and_restores(variant, options):
    with Simulator("hp8753", variant=variant, noise=0, **options) as simulator:
        simulator.inject("odd-settings")
        before, measured = simulator.state(), {}
        with connect(simulator.address, timeout=BRISK) as vna:
            assert vna.identity.model == variant.upper()
            for step in ("short", "open", "load", "thru", "amplifier"):
                simulator.attach(step, 1)
                simulator.attach(step, 2)
                measured[step] = vna.sweep(HIGH, ports=(1, 2))
        assert simulator.state() == before
        assert simulator.commands[-1] == "device_local"
        assert not {"PRES", "*RST"} & set(simulator.commands)
        assert not [each for each in simulator.rejected if not each.startswith(("*", "a read"))]
        raw = measured.pop("amplifier")
        corrected = solve("solt", measured).correct(raw)
        assert np.abs(corrected.s - simulator.truth(raw.f).s).max() < 2e-6


@pytest.mark.parametrize(
    ("variant", "low", "high", "one_path"),
    [
        ("8753e", 30e3, 6e9, False),
        ("8753d", 30e3, 3e9, False),
        ("8753et", 300e3, 6e9, True),
        ("8753d-011", 30e3, 3e9, True),
        ("8753a", 300e3, 3e9, True),
    ],
)
def test_the_range_and_the_test_set_are_found(variant, low, high, one_path):
    with connected(f"hp8753/{variant}", BRISK) as (_, vna):
        able = vna.capabilities
    assert (able.min_frequency, able.max_frequency, able.one_path) == (low, high, one_path)


def test_an_8720_without_its_test_set_is_one_path():
    with simulated("hp8753/8720d") as simulator:
        emulator = simulator._emulator
        emulator.unit = dataclasses.replace(emulator.unit, options="010 011", one_path=True)
        with connect(simulator.address) as vna:
            assert vna.sweep(HIGH, ports=(1, 2)).parameters == ("S11", "S21")


@pytest.mark.parametrize("device", ["filter", "load", "thru"])
def test_a_test_set_that_does_not_reverse_is_seen_in_the_data(device):
    with Simulator("hp8753") as simulator, connect(simulator.address) as vna:
        simulator.attach(device)
        assert not vna.sweep(HIGH, ports=(1, 2)).caveats
        emulator = simulator._emulator
        emulator.unit = dataclasses.replace(emulator.unit, one_path=True)
        assert "S12 and S22 are wrong" in vna.sweep(HIGH, ports=(1, 2)).caveats[0]
        assert not vna.sweep(HIGH).caveats


@pytest.mark.parametrize("variant", ["8753e", "8720b"])
def test_any_number_of_points(variant):
    with connected(f"hp8753/{variant}", BRISK) as (simulator, vna):
        for points in (1, 2, 4, 50, 400, 1601, 1700):
            sweep = Sweep(200e6, 200e6 + (points - 1) * 1e6, points)
            network = vna.sweep(sweep)
            assert np.abs(network.f - sweep.frequencies).max() < 1e-3
            assert_true_to_device(simulator, network)


def test_a_zero_span_is_one_sweep_and_is_timed_by_the_points_that_are_kept():
    with connected("hp8753", timed=True) as (simulator, vna):
        began = time.monotonic()
        network = vna.sweep(Sweep(100e6, 100e6, 12, bandwidth=100))
        seconds = time.monotonic() - began
        assert simulator.commands.count("SING") == 1
        assert_true_to_device(simulator, network)
    assert not network.caveats
    # The analyzer takes 51 points of 10.2 ms each.
    assert 0.11 < network.times[-1] < seconds * 12 / 51


def test_a_sweep_steps_or_says_that_it_does_not():
    with connected("hp8753") as (simulator, vna):
        assert not vna.sweep(HIGH).caveats
        choices = simulator.state()["choices"]
    assert (choices["type"], choices["list type"]) == ("LISFREQ", "LISTTYPELSTP")
    with connected("hp8753/8720b", BRISK) as (_, vna):
        assert "without stopping" in vna.sweep(HIGH).caveats[0]
        assert not vna.sweep(dataclasses.replace(HIGH, bandwidth=30)).caveats
        assert "100 kHz" in vna.sweep(Sweep(200e6, 201e6, 4, bandwidth=30)).caveats[0]


def test_a_frequency_that_the_analyzer_clamps_is_refused():
    with connected("hp8753/8753c", BRISK) as (_, vna), pytest.raises(InputError, match="to 3 GHz"):
        vna.sweep(Sweep(1e9, 6e9, 11))


def test_a_hand_at_the_panel_between_two_sweeps_does_no_harm():
    with connected("hp8753") as (simulator, vna):
        for sweep in (SWEEP, SWEEP, HIGH):
            assert_true_to_device(simulator, vna.sweep(sweep, ports=(1, 2)))
            simulator.inject("odd-settings")


def test_an_overload_is_reported_and_the_source_stays_off():
    with connected("hp8753") as (simulator, vna):
        vna.sweep(SWEEP)
        simulator._emulator.complain(HpError(8, "PHASE LOCK LOST", 0), "")
        assert "SOUP?" in sent_during(simulator, lambda: vna.sweep(SWEEP))
        assert simulator.commands.count("SING") == 3
        simulator._emulator.complain(HpError(59, "OVERLOAD ON INPUT B, POWER REDUCED", 0), "")
        simulator._emulator.settings.switch("SOUP", False)
        with pytest.raises(InstrumentError, match=r"source off.*OVERLOAD ON INPUT B"):
            vna.sweep(SWEEP)
        assert not simulator.state()["switches"]["SOUP"]


def test_a_calibration_that_does_not_come_back_is_reported():
    with simulated("hp8753") as simulator:
        vna = connect(simulator.address)
        vna.sweep(SWEEP)
        simulator._emulator.settings._calibrated_for = []
        with pytest.warns(UserWarning, match="recall the register"):
            vna.close()


def commands_of_a_session():
    with simulated("hp8753") as simulator:
        session(simulator, timeout=PATIENT)
        names = {re.sub(r"(ON|OFF)$(?<!SDON)| .*", "", each) for each in simulator.commands}
    return sorted(names - {"device_local"})


def session(simulator, timeout, unknown=()):
    simulator.inject("odd-settings")
    make_unknown(simulator, *unknown)
    before = simulator.state()
    with connect(simulator.address, timeout=timeout) as vna:
        sweep = Sweep(20e6, 120e6, 5, bandwidth=6000, power=-10)
        try:
            return before, vna.sweep(sweep, ports=(1, 2))
        except InstrumentError as error:
            return before, error


NEEDED = {"CORR", "AVERO", "TIMDTRAN", "FREQOFFS", "SOUP", "POWE", "FORM2", "STAR", "STOP", "POIN"}
NEEDED |= {"S11", "S21", "S12", "S22", "OPC?", "SING", "OUTPRAW1", "LINFREQ"}
DOUBTFUL = {"STAR?", "STOP?", "OUTPERRO", "IFBW", "OUTPLEAS", "INPULEAS", "FORM1", "LISTTYPELSTP"}
DOUBTFUL |= {"EDITLIST", "CLEL", "SADD", "SDON", "EDITDONE", "LISFREQ"}
HARMLESS = {"*IDN?", "ESR?", "HOLD", "HOLD?", "OUTPSERN", "OUTPOPTS", "SWET?", "S22?", "LISFREQ?"}
HARMLESS |= {"CORR?", "AVERO?", "TIMDTRAN?", "FREQOFFS?", "SOUP?", "IFBW?", "POWE?"}


def test_every_command_is_tried_as_unknown():
    assert set(commands_of_a_session()) == NEEDED | DOUBTFUL | HARMLESS


@pytest.mark.parametrize("command", sorted(NEEDED | DOUBTFUL | HARMLESS))
def test_with_one_command_unknown_the_sweep_is_right_or_the_error_names_it(command):
    with simulated("hp8753") as simulator, warnings.catch_warnings():
        warnings.simplefilter("error")
        # Only an unknown query has to wait for a time-out.
        is_query = command.endswith("?") or command.startswith(("OUTP", "SING"))
        before, outcome = session(simulator, BRISK if is_query else PATIENT, [command])
        after = simulator.state()
    if command in NEEDED:
        assert isinstance(outcome, RefusedError)
        assert re.search(f"'[^']*{re.escape(command)}[^']*' with .*33,.SYNTAX ERROR", str(outcome))
    else:
        assert_true_to_device(simulator, outcome)
        assert outcome.measured.all()
        assert bool(outcome.caveats) == (command in DOUBTFUL)
    if command in ("OUTPLEAS", "INPULEAS", "FORM1"):
        # Only the learn string tells whether the screen showed the centre and the span.
        del before["shows_centre_and_span"], after["shows_centre_and_span"]
    assert after == before


@pytest.mark.parametrize("options", [{}, {"vxi11": True}], ids=str)
def test_a_sweep_may_outlast_the_adapter_and_can_be_cancelled(options):
    with simulated("hp8753", timed=True, **options) as simulator:
        before = simulator.state()
        with connect(simulator.address, timeout=0.4) as vna:
            assert_true_to_device(simulator, vna.sweep(Sweep(20e6, 120e6, 7, bandwidth=10)))
            cancel, began = threading.Event(), time.monotonic()
            with pytest.raises(Cancelled):
                vna.sweep(
                    Sweep(20e6, 120e6, 401, bandwidth=10),
                    progress=lambda _: simulator.commands[-1] == "SING" and cancel.set(),
                    cancel=cancel,
                )
        assert time.monotonic() - began < 20
        assert simulator.state() == before


@pytest.mark.parametrize("fault", ["silence", "closed", "short", "garbled", "late", "split"])
def test_faults_are_survived_or_named(fault):
    with connected("hp8753", 2 * HASTY) as (simulator, vna):
        simulator.inject(fault, delay=0.4)
        assert_true_to_device(simulator, vna.sweep(SWEEP, ports=(1, 2)))
        if fault == "garbled":
            simulator.inject(fault, times=math.inf)
            with pytest.raises(BadReplyError):
                vna.sweep(SWEEP)


def test_a_garbled_learn_string_is_not_sent_back():
    for after in range(10, 20, 3):
        with simulated("hp8753") as simulator:
            before = simulator.state()
            with connect(simulator.address) as vna:
                simulator.inject("garbled", on="any", after=after - 4)
                assert not vna.sweep(SWEEP).caveats
            assert simulator.state() == before


@pytest.mark.parametrize("adapter", ["prologix", "ar488"])
@pytest.mark.parametrize("model", ["pna", "ena", "znb", "vectorstar"])
def test_a_scpi_analyzer_through_an_adapter(model, adapter):
    with simulated(model, adapter=adapter) as simulator:
        before = simulator.state()
        with connect(simulator.address) as vna:
            assert_true_to_device(simulator, vna.sweep(Sweep(20e6, 1e9, 201), ports=(1, 2)))
        assert simulator.state() == before
        assert not [each for each in simulator.rejected if each.startswith(("++", "a "))]


def test_the_reads_that_a_gpib_card_gets(monkeypatch):
    """A gateway stands in for the card, read through VISA's own calls as any library is."""
    monkeypatch.setattr("vnabench.drivers._transport.vxi11.Vxi11Channel.fits", lambda _: False)
    with simulated("hp8753", vxi11=True) as simulator:
        before = simulator.state()
        with connect(simulator.address) as vna:
            assert_true_to_device(simulator, vna.sweep(Sweep(20e6, 1e9, 1601), ports=(1, 2)))
        assert simulator.state() == before


def test_the_doctor_passes_an_early_model_behind_a_gateway_and_replays(tmp_path):
    with Simulator("hp8753", variant="8753c", vxi11=True) as simulator:
        report = check_instrument(simulator.address, timeout=BRISK)
    assert report.passed
    report.transcript.save(tmp_path / "hp.json")
    assert Transcript.load(tmp_path / "hp.json").replay().checks == report.checks


@pytest.mark.parametrize(
    "address", ["prologix:", "prologix:COM4", "prologix:COM4,31", "prologix:host,16"]
)
def test_a_mistyped_adapter_address_is_explained(address):
    with pytest.raises(InputError, match="as in prologix:COM4,16"):
        connect(address)


def test_a_missing_adapter_and_a_missing_instrument_are_told_apart():
    with server(lambda piece: piece) as port, pytest.raises(LinkError, match="no Prologix or"):
        connect(f"prologix:socket://127.0.0.1:{port},16", timeout=HASTY)
    with simulated("hp8753") as simulator, pytest.raises(LinkError, match="GPIB address 9;"):
        connect(simulator.address.replace(",16", ",9"), timeout=BRISK)
