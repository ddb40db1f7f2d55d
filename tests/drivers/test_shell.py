"""The text shell's traps. Replies that are made up here follow the firmware's source."""

import contextlib
import dataclasses
import itertools
import struct
import sys

import numpy as np
import pytest

from support.instruments import HASTY, SWEEP, Tap, assert_true_to_device, connected, simulated
from vnabench.drivers import BadReplyError, RefusedError, Sweep, WrongInstrumentError, connect
from vnabench.drivers._nanovna.console import Console
from vnabench.network import VnaBenchWarning

TWO_POINTS = Sweep(1e6, 2e6, 2)


def answering(body):
    return lambda command: command + b"\n" + body + b"ch> "


def sweep_with(model, replies, sweep=TWO_POINTS, ports=(1,)):
    with simulated(model) as simulator:
        tap = Tap(simulator.address, timeout=HASTY * 4)
        with tap.connect() as vna:
            tap.replies = replies
            try:
                return vna.sweep(sweep, ports=ports)
            finally:
                tap.replies = {}


@pytest.mark.parametrize(
    ("model", "name", "points", "top"),
    [
        ("nanovna", "NanoVNA", 101, 2.7e9),
        ("nanovna/0.4.0", "NanoVNA", 101, 1.5e9),
        ("nanovna-h", "NanoVNA-H", 101, 2.7e9),
        ("nanovna-h4", "NanoVNA-H4", 401, 2.7e9),
        ("nanovna-f-v2", "NanoVNA-F V2", 201, 3e9),
        ("nanovna-f-v2/f-v3", "NanoVNA-F V3", 801, 6e9),
        ("nanovna-f-v2/sv6301a", "SV6301A", 1001, 6.3e9),
        ("nanovna-f-v2/jncradio", "JNCRadio VNA 3G", 1001, 3e9),
    ],
)
def test_each_unit_is_recognised(model, name, points, top):
    with connected(model) as (_, vna):
        able = vna.capabilities
    assert (str(vna.identity), able.max_points, able.max_frequency) == (name, points, top)


def test_the_binary_vector():
    rows = bytes.fromhex(
        "bf000200 40420f00 0000003f 000080be 00000000 0000803f"
        "80841e00 0000003f 000080be 00000000 0000803f"
    )
    network = sweep_with(
        "nanovna-h4", {b"^scan 1000000 2000000 2 191\r": answering(rows)}, ports=(1, 2)
    )
    assert network.f.tolist() == [1e6, 2e6]
    assert network.s[:, :, 0].tolist() == [[0.5 - 0.25j, 1j]] * 2


def test_a_prompt_inside_binary_data_is_data():
    rows = struct.pack("<HH", 187, 2) + b"".join(
        struct.pack("<I", f) + b"ch> \r\n\0?" for f in (10**6, 2 * 10**6)
    )
    network = sweep_with("nanovna-h4", {b"^scan ": answering(rows)})
    assert network.s[1, 0, 0] == complex(*struct.unpack("<ff", b"ch> \r\n\0?"))


@pytest.mark.parametrize("point", [b".", b","])
def test_the_text_vector_with_either_decimal_mark(point):
    rows = b"1000000 0.500000000 -0.250000000 \r\n2000000 0.500000000 -0.250000000 \r\n"
    replies = {b"^scan 1000000 2000000 2 3\r": answering(rows.replace(b".", point))}
    assert sweep_with("nanovna", replies).s.ravel().tolist() == [0.5 - 0.25j] * 2


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (b"1000000 0.5 \x19 \r\n2000000 0.5 0.1 \r\n", "overflows"),
        (b"1000000 0.5 0.1 \r\n2000000 2147483648.0 0.1 \r\n", "overflows .* at 2 MHz"),
        (b"1000000 0.5 0.1 \r\n", "received 1 points instead of 2"),
        (b"1000000 0.5 \r\n2000000 0.5 0.1 0.1 \r\n", "not a row"),
        (b"1000 0.5 0.1 \r\n2000 0.5 0.1 \r\n", "measured at 1 kHz instead of 1 MHz"),
        (b"", "received 0 points"),
        (b"frequency range is invalid\r\n", "range is invalid"),
    ],
)
def test_bad_rows_are_never_padded_or_shifted(rows, message):
    with pytest.raises(BadReplyError, match=message):
        sweep_with("nanovna", {b"^scan ": answering(rows)})


def test_rows_of_zeros_from_closed_firmware_are_no_data():
    rows = b"".join(b"%d 0.000000 0.000000 \r\n" % f for f in SWEEP.frequencies)
    with pytest.raises(BadReplyError, match="zeros"):
        sweep_with("nanovna-f-v2", {b"^scan ": answering(rows)}, SWEEP)


def test_bandwidth_is_sent_as_a_divider():
    with connected("nanovna-h4") as (simulator, vna):
        network = vna.sweep(dataclasses.replace(SWEEP, bandwidth=1000))
        assert "bandwidth 3" in simulator.commands
    assert network.acquisition.sweep.bandwidth == 1000


@pytest.mark.parametrize("model", ["nanovna", "nanovna/0.4.0", "nanovna-h4", "nanovna-f-v2"])
def test_commands_are_short_single_lines_and_pause_comes_first(model):
    with simulated(model) as simulator:
        tap = Tap(simulator.address)
        with tap.connect() as vna:
            probes = len(tap.sent)
            vna.sweep(Sweep(1.4e9, 1.5e9, 101), ports=(1, 2))
    assert all(len(line) <= 48 and line.index(b"\r") == len(line) - 1 for line in tap.sent)
    assert not any(b"\n" in line for line in tap.sent)
    assert tap.sent[probes] == b"pause\r"


def test_the_original_firmware_is_restored_in_the_order_that_keeps_its_calibration():
    with connected("nanovna") as (simulator, vna):
        vna.sweep(SWEEP)
        vna.close()
        assert simulator.commands[-2:] == ("resume", "cal on")
        assert not any(command.startswith("sweep ") for command in simulator.commands)


def test_a_correction_that_was_off_stays_off():
    with simulated("nanovna") as simulator:
        tap = Tap(simulator.address)
        with tap.connect() as vna:
            Console(tap.link).tell("cal off")
            vna.sweep(SWEEP)
        assert "cal on" not in simulator.commands


def test_a_correction_switched_on_at_the_screen_is_noticed():
    with simulated("nanovna") as simulator:
        tap = Tap(simulator.address)
        with tap.connect() as vna:
            vna.sweep(SWEEP)
            Console(tap.link).tell("cal on")
            assert_true_to_device(simulator, vna.sweep(SWEEP))


def test_a_correction_that_will_not_go_off_is_an_error():
    with pytest.raises(RefusedError, match="keeps its correction on"):
        sweep_with("nanovna", {b"^cal off": answering(b"")})


def test_features_do_not_follow_the_version_number():
    with simulated("nanovna") as simulator:
        with Tap(simulator.address, {b"^version": answering(b"1.2.52\r\n")}).connect() as vna:
            assert_true_to_device(simulator, vna.sweep(SWEEP, ports=(1, 2)))
        assert vna.identity.firmware == "1.2.52"


@pytest.mark.parametrize("model", ["nanovna", "nanovna-h", "nanovna-h4"])
def test_the_power_is_put_back(model):
    with connected(model) as (simulator, vna):
        before = simulator.state()["power"]
        vna.sweep(dataclasses.replace(SWEEP, power=2))
        assert simulator.state()["power"] == 2 != before
        vna.close()
        assert simulator.state()["power"] == before


def test_a_bandwidth_that_cannot_be_read_is_left_alone():
    with connected("nanovna") as (simulator, vna):
        assert vna.sweep(SWEEP).acquisition.sweep.bandwidth is None
        vna.close()
        assert not any(command.startswith("bandwidth ") for command in simulator.commands)


@pytest.mark.parametrize("model", ["nanovna", "nanovna-h4", "nanovna-v2"])
def test_band_edges_are_where_the_bench_steps(model):
    with connected(model, error_boxes=True) as (simulator, vna):
        edges = vna.sweep(dataclasses.replace(SWEEP, power=None)).acquisition.band_edges
        assert edges == tuple(simulator.bench.band_edges)


def test_beyond_the_rating_is_measured_with_a_caveat():
    with connected("nanovna-h4") as (simulator, vna):
        network = vna.sweep(Sweep(1e9, 2e9, 11))
        assert_true_to_device(simulator, network)
    assert "1.6 GHz to 2 GHz (5 of 11 points)" in network.caveats[0]


def test_closed_firmware_is_not_claimed_to_be_raw():
    with connected("nanovna-f-v2") as (_, vna):
        assert "unconfirmed" in vna.sweep(SWEEP).caveats[0]


def test_a_tinysa_is_refused_before_any_other_command():
    with simulated("nanovna-h4/tinysa") as simulator:
        with pytest.raises(WrongInstrumentError, match="tinySA, a spectrum analyzer"):
            connect(simulator.address)
        assert set(simulator.commands) <= {"", "info"}


def test_firmware_without_scan_is_refused():
    with (
        simulated("nanovna-f-v2/early-f") as simulator,
        pytest.raises(WrongInstrumentError, match="update the firmware"),
    ):
        connect(simulator.address)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pseudo-terminals")
@pytest.mark.parametrize("model", ["nanovna-h4", "nanovna-v2"])
def test_over_a_real_terminal(model):
    with connected(model, pty=True) as (simulator, vna):
        network = vna.sweep(Sweep(1e6, 900e6, 501), ports=(1, 2))
        assert_true_to_device(simulator, network)
        vna.reconnect()
        assert np.array_equal(vna.sweep(Sweep(1e6, 900e6, 501), ports=(1, 2)).s, network.s)


def test_a_garbled_answer_to_a_probe_costs_no_feature():
    with simulated("nanovna-h4") as simulator:
        tap = Tap(simulator.address)

        def garbled_once(command):
            tap.replies = {}
            return answering(b"Commands: scan \xff\xff\xff\r\n")(command)

        tap.replies = {b"^help": garbled_once}
        with tap.connect() as vna:
            assert vna.capabilities.bandwidths


def test_a_restore_that_is_tried_again_keeps_the_unsaved_calibration():
    with simulated("nanovna") as simulator:
        before = simulator.state()
        tap = Tap(simulator.address)

        def done_but_garbled(command):
            tap.replies = {}
            Console(tap.link).tell("cal on")
            return b"\xff\r\nch> "

        with tap.connect() as vna:
            vna.sweep(SWEEP)
            tap.replies = {b"^cal on": done_but_garbled}
        assert simulator.commands.count("cal on") == 2
        assert simulator.state() == before


def test_a_power_changed_at_the_screen_is_noticed():
    with simulated("nanovna-h4", error_boxes=True) as simulator:
        tap = Tap(simulator.address)
        with tap.connect() as vna:
            first = vna.sweep(SWEEP)
            Console(tap.link).ask("power 0")
            simulator.attach("amplifier", reverse=True)
            assert vna.sweep(SWEEP).acquisition.sweep == first.acquisition.sweep
            assert "power: 255" in Console(tap.link).ask("power")


@pytest.mark.parametrize("model", ["nanovna", "nanovna-h/1.0.45", "nanovna-f-v2"])
def test_ctrl_c_after_any_command_restores(model):
    with simulated(model) as simulator:
        before = simulator.state()
        for countdown in itertools.count():
            tap = Tap(simulator.address)
            vna, left = tap.connect(), itertools.count(countdown, -1)

            def interrupt(event, _, left=left):
                if event == "send" and next(left) == 0:
                    raise KeyboardInterrupt

            tap.link.on_event = interrupt
            with contextlib.suppress(KeyboardInterrupt), vna:
                vna.sweep(SWEEP)
            assert simulator.state() == before
            if next(left) >= 0:
                break
    assert countdown > 15


def test_ctrl_c_twice_while_closing_gives_up_with_a_warning():
    def interrupt(_):
        raise KeyboardInterrupt

    with simulated("nanovna-h4") as simulator:
        tap = Tap(simulator.address, {b"^resume": interrupt})
        vna = tap.connect()
        vna.sweep(SWEEP)
        with pytest.warns(VnaBenchWarning, match="interrupted"), pytest.raises(KeyboardInterrupt):
            vna.close()


def test_a_panel_that_another_program_left_with_few_points_is_restored():
    with simulated("nanovna-h4") as simulator:
        tap = Tap(simulator.address)
        with tap.connect() as vna:
            for command in ("scan 1000000 2000000 5", "resume"):
                Console(tap.link).tell(command)
            before = simulator.state()
            vna.sweep(SWEEP)
        assert simulator.state() == before


def test_a_delay_that_does_not_come_back_is_reported_and_the_rest_is_restored():
    with simulated("nanovna-f-v2") as simulator:
        before, tap = simulator.state(), Tap(simulator.address, {b"^edelay 125": answering(b"")})
        with (
            pytest.warns(VnaBenchWarning, match="did not accept 'edelay 125"),
            tap.connect() as vna,
        ):
            vna.sweep(SWEEP)
        assert simulator.state() == before | {"delay_ps": 0, "s21_delay_ps": 0}


def test_connecting_waits_for_the_original_firmwares_running_sweep():
    with connected("nanovna", HASTY, timed=True) as (_, vna):
        assert vna.capabilities.max_points == 101


@pytest.mark.parametrize("reply", [b"", b"usage: edelay {id}\r\n"])
def test_closed_firmware_need_not_tell_its_delay_or_take_a_bare_scan(reply):
    with simulated("nanovna-f-v2") as simulator:
        with Tap(simulator.address, {b"^edelay\r": answering(reply)}).connect() as vna:
            assert "unconfirmed" in vna.sweep(SWEEP).caveats[0]
        assert "scan" not in simulator.commands


def test_the_last_scans_data_under_new_frequencies_is_refused():
    rows = b"".join(b"0.%06d 0.100000\r\n" % (5000 * index + 1) for index in range(101))
    with pytest.raises(BadReplyError, match="data is from the previous scan"):
        sweep_with("nanovna/0.4.0", {b"^data": answering(rows)}, Sweep(1e6, 202e6, 202))


@pytest.mark.parametrize("model", ["nanovna/0.4.0", "nanovna-h/0.4.5"])
def test_older_firmwares_time_domain_mode_stays_out_of_the_data(model):
    with simulated(model) as simulator:
        tap = Tap(simulator.address)
        with tap.connect() as vna:
            for _ in ("before the first sweep", "between two sweeps"):
                Console(tap.link).tell("transform on")
                assert_true_to_device(simulator, vna.sweep(SWEEP, ports=(1, 2)))


@pytest.mark.parametrize("model", ["nanovna", "nanovna-h4"])
def test_a_time_domain_mode_that_does_no_harm_is_left_on(model):
    with connected(model) as (simulator, vna):
        assert not vna.sweep(SWEEP).caveats
        assert "transform off" not in simulator.commands


def test_a_time_domain_mode_without_a_command_is_a_caveat():
    with connected("nanovna/0.2.2") as (_, vna):
        assert "TRANSFORM" in vna.sweep(SWEEP).caveats[0]


@pytest.mark.parametrize(("model", "automatic"), [("nanovna-h/1.0.20", 255), ("nanovna", -1)])
def test_a_power_that_cannot_be_read_goes_back_to_automatic(model, automatic):
    with connected(model) as (simulator, vna):
        vna.sweep(dataclasses.replace(SWEEP, power=2))
        assert simulator.state()["power"] == 2
        vna.close()
        assert simulator.state()["power"] == automatic
