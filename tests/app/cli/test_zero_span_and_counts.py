"""Zero span and single frequencies from the command line, and the limits on counts."""

from pathlib import Path

import numpy as np
import pytest

from support.commands import ok, run
from vnabench.app import Bench, Limit, Limits, Processing
from vnabench.app._plotting.figure import build_figure
from vnabench.app._plotting.traces import Trace
from vnabench.app._plotting.views import curves
from vnabench.drivers import Sweep
from vnabench.network import FileError, Fixture, Network, PortExtension
from vnabench.simulators import Simulator

ANTENNA = "sim:pna,noise=0,attach=antenna"


def truth(hertz):
    with Simulator("pna", noise=0) as simulator:
        simulator.attach("antenna")
        return simulator.truth([hertz]).s[0, 0, 0]


def turning(points=13):
    times = np.arange(points) / 10
    return Network(np.full(points, 1e8), 0.5 * np.exp(10j * times), times=times)


def test_a_zero_span_is_corrected_and_saved_with_its_times(station):
    words = ["measure", ANTENNA, "--cal", station / "sol.vcal", "--frequency", "433M"]
    ran = ok(words, "--points", "9", "-o", "a.csv", "--uncertainty", "u.csv", "--marker", "433M")
    assert "last point" in ran.out
    course = Network.load("a.csv")
    assert course.corrected
    assert course.parameter("S11") == pytest.approx([truth(433e6)] * 9, abs=1e-3)
    assert course.times.shape == (9,)
    for name in ("a.csv", "u.csv"):
        assert "\nTime (s),Frequency (Hz),S11" in Path(name).read_text()
    ok(words, "-o", "one.s1p")
    assert Network.load("one.s1p").f.tolist() == [433e6]
    run(words, "--points", "9", "-o", "a.s1p").refused("only CSV")
    run(words, "--start", "1M", "-o", "b.csv").refused("cannot be combined with")


def test_a_calibration_in_zero_span_is_one_of_its_frequency():
    sweep = Sweep(433e6, 433e6, 5)
    with Bench.open(ANTENNA) as bench:
        calibration = bench.calibrate("sol", sweep)
        course = bench.measure(calibration, sweep)
    assert calibration.f.tolist() == [433e6]
    assert course.parameter("S11") == pytest.approx([truth(433e6)] * 5, abs=1e-9)


def test_times_follow_the_chain_and_a_file_but_not_other_frequencies():
    course = turning()
    fixture = Fixture(extensions={1: PortExtension(delay=1e-10)}, z0=75)
    Processing(fixture=fixture).run(course).network.save("a.csv")
    assert Network.load("a.csv").times.tolist() == course.times.tolist()
    assert course.replace(f=np.arange(13) + 1).times is None
    Path("b.csv").write_text(Path("a.csv").read_text().replace("\n0.2,", "\n0.05,"))
    with pytest.raises(FileError, match=r"rising.*Time"):
        Network.load("b.csv")


def test_smoothing_keeps_the_phase_of_a_zero_span():
    smooth = Processing(smoothing=3).run(turning()).network
    assert smooth.s == pytest.approx(turning().s)
    assert "200 ms" in smooth.caveats[0]


def test_figures_run_against_time_with_the_limits_of_that_frequency():
    course = turning()
    limits = Limits([Limit("S11", "dB", max=-10), Limit("S11", "dB", start=2e8, stop=3e8, max=-20)])
    trace = Trace("a", course, report=limits.check(course))
    (axes,) = build_figure([trace], views=["db"]).axes
    assert axes.get_xticklabels()[-1].get_text().endswith("s")
    assert [line.get_ydata()[0] for line in axes.lines] == pytest.approx([-10, -6.0206], abs=1e-3)
    (curve,), (note,) = curves("unwrapped-phase", ["S11"], [trace, Trace("b", Network(1e8, 0.5))])
    assert curve.x.tolist() == course.times.tolist()
    assert curve.y == pytest.approx(np.degrees(10 * course.times))
    assert "b is left out" in note


@pytest.mark.parametrize(("option", "limit"), [("--averages", "1,000,000"), ("--repeats", "1,000")])
def test_a_count_has_a_stated_limit(option, limit):
    assert f"from 1 to {limit}" in " ".join(ok("calibrate", "--help").out.split())
    words = ["calibrate", "sim:pna", "--start", "1G", "--stop", "2G", "-o", "a.vcal"]
    run(words, option, "1000000000").refused(f"from 1 to {limit}")
