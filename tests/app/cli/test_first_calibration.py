"""The look at the bare port, and the word about an assumed kit, in the terminal and in scripts."""

from functools import partial

import pytest

from support import calsets
from support.commands import Operator, ok, run
from vnabench.app import Bench
from vnabench.calibration import Calibration
from vnabench.drivers import Sweep
from vnabench.simulators import Simulator

SWEEP = ["--start", "100M", "--stop", "500M", "--points", "11", "--repeats", "1"]
SOUND, SWAPPED = ("short", "open", "load"), ("open", "short", "load")


@pytest.fixture
def pna():
    with Simulator("pna") as simulator:
        yield simulator


def calibrate(simulator, turns, *options, terminal=True):
    acts = [t if len(t) < 2 else partial(simulator.attach, t) for t in turns]
    words = ("calibrate", simulator.address, SWEEP, "-o", "a.vcal", "--force", *options)
    return run(*words, stdin=Operator(*acts, terminal=terminal))


def test_a_terminal_offers_the_look_until_one_calibration_is_confirmed(pna):
    ran = calibrate(pna, [*SWAPPED, "nothing", "m"])
    assert (ran.status, "short and open are swapped" in ran.err) == (0, True)
    assert Calibration.load("a.vcal").confirmed
    assert "take everything off" not in calibrate(pna, SOUND).err
    assert Calibration.load("a.vcal").confirmed


def test_after_a_skipped_look_the_next_calibration_is_not_blamed(pna):
    assert calibrate(pna, [*SWAPPED, "s"]).status == 0
    assert not Calibration.load("a.vcal").confirmed
    ran = calibrate(pna, ["short", "", "open", "", "load", "nothing"])
    assert ran.status == 0
    assert "either in this calibration or in the earlier one" in ran.err
    assert "they were swapped in the earlier calibration" in ran.err


def test_a_load_left_on_for_the_look_decides_nothing(pna):
    ran = calibrate(pna, [*SOUND, "load"])
    assert (ran.status, "does not look like a bare port" in ran.err) == (0, True)


def test_piped_answers_and_callbacks_get_the_look_only_if_they_ask(pna):
    assert "everything off" not in calibrate(pna, SWAPPED, "--no-earlier", terminal=False).err
    options = ("--no-earlier", "--bare-port")
    assert calibrate(pna, [*SWAPPED, "nothing"], *options, terminal=False).status == 1
    with Bench.open(pna.address) as bench:
        for look in (False, True):
            asked = []

            def connect(step, asked=asked):
                asked.append(step.name)
                pna.attach(step.standard)

            sweep = Sweep(1e8, 5e8, 11)
            made = bench.calibrate("sol", sweep, connect=connect, earlier=False, bare_port=look)
            assert (asked, made.confirmed) == ([*SOUND, *["nothing"] * look], look)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (["--stop", "4G"], 1),
        (["--stop", "3G"], 0),
        (["--stop", "4G", "--kit", "ideal"], 0),
        (["--stop", "4G", "--method", "trl"], 0),
    ],
)
def test_calibrate_says_once_that_no_kit_was_chosen(options, said):
    ran = ok("calibrate", "sim:pna", "--start", "1G", "--points", "11", "-o", "a.vcal", options)
    assert ran.err.count("no kit was chosen") == said


def test_solve_says_so_of_a_real_set_and_takes_a_bare_port(data):
    folder = data / "calsets" / "solt-unknownthru-2p92mm"
    words = {"short": "short", "open": "open", "load": "match"}
    files = [w for s, n in words.items() for w in (f"--{s}", folder / f"{n}_p1_S_param_001.s2p")]
    assert run("solve", "sol", files, "-o", "a.vcal").err.count("no kit was chosen") == 1
    calsets.coax_reflects(data, 1)["open"].save("bare.s2p")
    ran = run("solve", "a.vcal", "--bare-port", "bare.s2p", "-o", "b.vcal")
    assert "no kit was chosen" not in ran.err
    assert Calibration.load("b.vcal").confirmed
