import dataclasses
import logging
import math
import runpy
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest

from support.instruments import (
    HASTY,
    ONE_OF_EACH_PROTOCOL,
    SWEEP,
    Tap,
    assert_true_to_device,
    connected,
    simulated,
)
from vnabench.drivers import (
    BadReplyError,
    LinkError,
    NoAnswerError,
    Sweep,
    WrongInstrumentError,
    connect,
)
from vnabench.drivers._transport import visa
from vnabench.network import Cancelled, VnaBenchWarning

protocols = pytest.mark.parametrize("model", ONE_OF_EACH_PROTOCOL)
QUICK = dataclasses.replace(SWEEP, bandwidth=4000)


@protocols
@pytest.mark.parametrize("fault", ["silence", "closed", "short", "garbled", "late", "split"])
def test_a_fault_is_survived_and_leaves_no_old_data(model, fault):
    with connected(model, HASTY) as (simulator, vna):
        before = simulator.state()
        vna.sweep(QUICK)
        simulator.attach("antenna")
        simulator.inject(fault, delay=2 * HASTY)
        assert_true_to_device(simulator, vna.sweep(QUICK))
        assert not simulator.pending_faults
        simulator.attach("filter")
        assert_true_to_device(simulator, vna.sweep(QUICK))
        vna.close()
        assert simulator.state() == before


@protocols
@pytest.mark.parametrize(
    ("fault", "on", "error"),
    [
        ("garbled", "data", BadReplyError),
        ("silence", "any", NoAnswerError),
        ("closed", "data", LinkError),
    ],
)
def test_a_lasting_fault_ends_in_a_named_error_and_then_recovers(model, fault, on, error):
    with connected(model, HASTY) as (simulator, vna):
        simulator.inject(fault, times=math.inf, on=on)
        with pytest.raises(error, match="check"):
            vna.sweep(QUICK)
        simulator.clear_faults()
        assert_true_to_device(simulator, vna.sweep(QUICK))


@protocols
def test_a_fault_while_connecting_or_closing_is_survived(model):
    with simulated(model) as simulator:
        before = simulator.state()
        simulator.inject("garbled", on="any", after=2)
        with connect(simulator.address, timeout=HASTY) as vna:
            vna.sweep(QUICK)
            simulator.clear_faults()
            simulator.inject("closed", on="any")
        assert (simulator.state(), simulator.pending_faults) == (before, ())


@pytest.mark.parametrize("model", ["pna", "ena", "znb", "vectorstar", "librevna"])
def test_a_lagging_done_flag_gives_no_old_data(model):
    with connected(model) as (simulator, vna):
        vna.sweep(SWEEP)
        simulator.attach("antenna")
        simulator.inject("lagging-done", delay=0.08)
        assert_true_to_device(simulator, vna.sweep(SWEEP))
        assert not simulator.pending_faults


def test_data_that_repeats_to_the_last_digit_is_retried_and_then_doubted():
    with simulated("ena", noise=1e-3) as simulator:
        tap = Tap(simulator.address)
        with tap.connect() as vna:
            assert not vna.sweep(SWEEP).caveats + vna.sweep(SWEEP).caveats
            tap.replies[rb"^(INIT1|TRIG:SING)\n"] = b""
            assert "may be old" in vna.sweep(SWEEP).caveats[0]
            tap.replies.clear()
            assert not vna.sweep(SWEEP).caveats


@pytest.mark.parametrize("model", ["nanovna", "nanovna-h4", "nanovna-v2", "pna", "ena", "librevna"])
def test_a_pulled_cable_reconnects_and_keeps_the_state_first_found(model):
    with connected(model, HASTY) as (simulator, vna):
        before = simulator.state()
        sweep = dataclasses.replace(SWEEP, bandwidth=1000)
        first = vna.sweep(sweep)
        simulator.unplug()
        with pytest.raises(LinkError):
            vna.sweep(sweep)
        simulator.plug_in()
        again = vna.sweep(sweep)
        assert_true_to_device(simulator, again)
        assert again.acquisition.sweep == first.acquisition.sweep
        vna.close()
        assert simulator.state() == before


@pytest.mark.parametrize(
    ("model", "other"),
    [("pna", {}), ("nanovna-v2", {}), ("nanovna-f-v2", {}), ("nanovna-h4", {"model": "nanovna-h"})],
)
def test_another_instrument_at_the_address_is_refused_and_left_alone(model, other):
    with connected(model, HASTY) as (simulator, vna):
        vna.sweep(QUICK)
        simulator.swap("7654321", **other)
        theirs = simulator.state()
        for action in (lambda: vna.sweep(QUICK), vna.reconnect):
            with pytest.raises(
                WrongInstrumentError, match=r"is now .+, not .+; plug the first one in"
            ):
                action()
        with pytest.warns(VnaBenchWarning, match="were not restored"):
            vna.close()
        assert simulator.state() == theirs


@protocols
def test_a_slow_sweep_outlasts_the_time_out_and_shows_progress(model):
    seen = []
    with connected(model, HASTY, timed=True) as (simulator, vna):
        network = vna.sweep(Sweep(20e6, 120e6, 41, bandwidth=100), progress=seen.append)
        assert_true_to_device(simulator, network)
    assert any(0 < step.fraction < 1 for step in seen)


def press_ctrl_c(_):
    # A signal would be ignored where the tests run in the background.
    raise KeyboardInterrupt


def seconds_to_cancel(vna, sweep):
    cancel, cancelled_at = threading.Event(), []
    timer = threading.Timer(0.15, lambda: (cancelled_at.append(time.monotonic()), cancel.set()))
    timer.start()
    with pytest.raises(Cancelled):
        vna.sweep(sweep, cancel=cancel)
    timer.join()
    return time.monotonic() - cancelled_at[0]


@pytest.mark.parametrize(
    ("model", "link", "points"),
    [("nanovna-h4", {}, 8), ("nanovna-v2", {}, 70)]
    + [(model, {}, 201) for model in ("pna", "ena", "znb", "librevna")]
    + [(model, {}, 201) for model in ("cmt", "sna", "vectorstar")]
    # A FieldFox runs a cancelled sweep to its end, so this one must end within the time-out.
    + [("fieldfox", {}, 8)]
    + [("pna", {protocol: True}, 201) for protocol in ("hislip", "vxi11")],
)
def test_cancelling_is_prompt_and_the_next_sweep_is_right(model, link, points, caplog):
    caplog.set_level(logging.INFO, "vnabench.drivers")
    with connected(model, timed=True, **link) as (simulator, vna):
        before = simulator.state()
        assert seconds_to_cancel(vna, Sweep(20e6, 120e6, points, bandwidth=10)) < 0.5
        simulator.attach("antenna")
        assert_true_to_device(simulator, vna.sweep(QUICK))
        vna.close()
        assert simulator.state() == before
    assert not caplog.messages


@pytest.fixture
def blind_visa(monkeypatch):
    """Reads as over USB, GPIB and vendors' libraries, whose socket we cannot watch."""
    find_socket = visa.VisaLink._find_socket

    def forget_socket(link):
        find_socket(link)
        link._socket = None

    monkeypatch.setattr(visa.VisaLink, "_find_socket", forget_socket)


@pytest.mark.parametrize("hislip", [False, True])
def test_a_visa_whose_socket_we_cannot_watch(blind_visa, hislip):
    with connected("pna", 0.3, timed=True, hislip=hislip) as (simulator, vna):
        assert seconds_to_cancel(vna, Sweep(20e6, 120e6, 201, bandwidth=10)) < 0.5
        simulator.inject("garbled")
        assert_true_to_device(simulator, vna.sweep(Sweep(20e6, 1e9, 1001, bandwidth=1e6)))


def test_a_visa_that_ends_a_message_with_every_read(blind_visa, monkeypatch):
    """pyvisa-py does so over USB. Long replies must come in long reads, to their last byte."""
    read, counts = visa.VisaLink._read, []

    def read_as_over_usb(link, count):
        counts.append(count)
        return read(link, count)[0], visa.StatusCode.success

    monkeypatch.setattr(visa.VisaLink, "_read", read_as_over_usb)
    with connected("pna", hislip=True) as (simulator, vna):
        assert_true_to_device(simulator, vna.sweep(Sweep(20e6, 1e9, 5001), ports=(1, 2)))
        assert not any("-410" in refusal for refusal in simulator.rejected)
    assert len(counts) < 1000


def test_a_pulled_cable_over_vxi11():
    with connected("pna", HASTY, vxi11=True) as (simulator, vna):
        before = simulator.state()
        vna.sweep(QUICK)
        simulator.unplug()
        with pytest.raises(LinkError, match="refused"):
            vna.sweep(QUICK)
        simulator.plug_in()
        assert_true_to_device(simulator, vna.sweep(QUICK))
        vna.close()
        assert simulator.state() == before


def test_closing_from_another_thread_ends_the_sweep():
    with connected("pna", timed=True) as (simulator, vna):
        before = simulator.state()
        closer = threading.Timer(0.1, vna.close)
        closer.start()
        with pytest.raises(Cancelled):
            vna.sweep(Sweep(20e6, 120e6, 201, bandwidth=10))
        closer.join()
        assert simulator.state() == before


def test_closing_from_the_progress_callback_ends_the_sweep():
    with connected("nanovna-h4") as (simulator, vna):
        before = simulator.state()
        with pytest.raises(Cancelled):
            vna.sweep(Sweep(1e6, 900e6, 1000), progress=lambda _: vna.close())
        assert simulator.state() == before


@pytest.mark.parametrize(("model", "points"), [("nanovna-h4", 4), ("nanovna-v2", 30), ("ena", 201)])
def test_ctrl_c_in_mid_sweep_restores(model, points):
    with simulated(model, timed=True) as simulator:
        before = simulator.state()
        with pytest.raises(KeyboardInterrupt), connect(simulator.address) as vna:
            vna.sweep(Sweep(20e6, 120e6, points, bandwidth=10), progress=press_ctrl_c)
        assert simulator.state() == before


def test_a_script_that_never_closes_restores_at_exit():
    script = (
        "import sys; from vnabench.drivers import Sweep, connect\n"
        "for address in sys.argv[1:]: connect(address).sweep(Sweep(2e7, 3e7, 11))\n"
        "raise SystemExit('swept')"
    )
    with simulated("nanovna") as shell, simulated("pna") as pna:
        before = shell.state(), pna.state()
        command = [sys.executable, "-c", script, shell.address, pna.address]
        assert subprocess.run(command, capture_output=True, text=True).stderr == "swept\n"
        assert (shell.state(), pna.state()) == before


@pytest.mark.parametrize("model", [*ONE_OF_EACH_PROTOCOL, "ena", "znb", "vectorstar", "librevna"])
def test_an_instrument_left_paused_still_gives_fresh_sweeps(model):
    with simulated(model) as simulator:
        simulator.inject("paused")
        simulator.attach("antenna")
        with connect(simulator.address) as vna:
            assert_true_to_device(simulator, vna.sweep(SWEEP))


@pytest.mark.parametrize("model", ["pna", "ena", "znb", "cmt", "sna"])
def test_rf_off_lasts_until_the_next_sweep_or_closing(model):
    with connected(model) as (simulator, vna):
        before = simulator.state()
        vna.rf_off()
        assert simulator.state() != before
        assert_true_to_device(simulator, vna.sweep(SWEEP))
        assert "OUTP 0" in simulator.commands
        vna.rf_off()
        vna.close()
        assert simulator.state() == before


def test_a_short_soak():
    soak = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "soak.py"))["soak"]
    tally = soak(9, seed=1, per_session=3, models=ONE_OF_EACH_PROTOCOL)
    assert tally.problems == []
    assert tally.recovered + tally.named_errors == 9
