"""The gate and the trace arithmetic, and what becomes of the uncertainty behind them."""

import numpy as np
import pytest

from support.commands import ok, run
from vnabench.app import Bench, Gate, Hold, Limit, Limits, Processing
from vnabench.drivers import Sweep
from vnabench.network import Caveat, InputError, Network

F = np.linspace(10e6, 3e9, 300)
NEAR, FAR = 0.5 * np.exp(-2j * np.pi * F * 4e-9), 0.2 * np.exp(-2j * np.pi * F * 20e-9)


def flat(value, f=F, **options):
    return Network(f, np.multiply.outer(np.ones(len(f)), value), **options)


@pytest.fixture
def antenna():
    with Bench.open("sim:pna") as bench:
        cal = bench.calibrate("sol", Sweep(1e8, 9e8, 41), "generic-sma")
        return cal, bench.measure_raw(cal)[0]


def test_a_gate_acts_on_one_parameter_or_on_all():
    both = Network(F, (NEAR + FAR)[:, None, None] * np.ones((2, 2)))
    every = Processing(gate=Gate(1e-9, 7e-9)).run(both).network
    one = Processing(gate=Gate(1e-9, 7e-9, "s21", reject=True)).run(both).network
    for name in both.parameters:
        np.testing.assert_allclose(every.parameter(name)[60:-60], NEAR[60:-60], atol=0.01)
    np.testing.assert_allclose(one.parameter("S21")[60:-60], FAR[60:-60], atol=0.01)
    np.testing.assert_array_equal(one.parameter("S11"), NEAR + FAR)


def test_subtracting_comes_before_dividing_and_the_other_grid_may_differ():
    other = flat(0.5j, np.linspace(1e6, 4e9, 7), name="b")
    result = Processing(subtract=flat(0.1, name="a"), divide_by=other).run(flat(0.3)).network
    np.testing.assert_allclose(result.s, -0.4j)
    assert [step.operation for step in result.history] == ["subtracted", "interpolated", "divided"]


@pytest.mark.parametrize(
    ("other", "cause"),
    [
        (flat(np.ones((2, 2)), F[:100]), "cannot be resampled"),
        (flat(1.0), "is a 1-port"),
        (flat(np.eye(2)), "its S12 is zero"),
        (flat(np.ones((2, 2)), z0=75), "different reference impedances"),
        (flat([[1, 0], [1, 0]], measured=[[True, False]] * 2), "no measured S12, S22"),
        ("memory.s2p", "must be a Network"),
    ],
)
def test_a_trace_that_does_not_fit_is_refused(other, cause):
    with pytest.raises(InputError, match=cause):
        Processing(divide_by=other).run(flat(np.ones((2, 2))))


def test_a_mistake_behind_the_other_trace_blocks_the_limits():
    other = flat(1.0, caveats=[Caveat("the short was left on", "calibration-mistake")])
    steps = Processing(divide_by=other, limits=Limits([Limit("S11", "dB", max=-3)]))
    assert steps.run(flat(0.1)).limit_report.verdict == "finding"


def test_the_words_of_a_caveat_decide_nothing():
    lookalike = flat(0.1, caveats=["the calibration has a finding: none"])
    assert Limits([Limit("S11", "dB", max=-3)]).check(lookalike).headline == "PASS"


def test_the_uncertainty_follows_the_arithmetic(antenna):
    cal, raw = antenna
    plain = Processing(calibration=cal).run(raw).uncertainty
    steps = Processing(calibration=cal, subtract=flat(0.1, cal.f), divide_by=flat(0.5j, cal.f))
    outcome = steps.run(raw)
    # Dividing by 0.5j doubles each error and turns it by a right angle.
    jacobian = np.array([[0, 2], [-2, 0]])
    expected = jacobian @ plain.covariance @ jacobian.T
    np.testing.assert_allclose(outcome.uncertainty.covariance, expected, atol=1e-15)
    shares = [each.budget("S11").contributions["load"] for each in (outcome.uncertainty, plain)]
    np.testing.assert_allclose(shares[0], 2 * shares[1])
    assert outcome.uncertainty.network is outcome.network
    assert outcome.uncertainty.incomplete
    assert "taken as exact" in outcome.uncertainty.omitted[0]


def test_the_uncertainty_ends_at_a_gate_and_says_so(antenna, tmp_path):
    cal, raw = antenna
    limits = Limits([Limit("S11", "dB", min=-400)])
    outcome = Processing(
        calibration=cal, gate=Gate(-5e-9, 9e-9), limits=limits, guard_band=True
    ).run(raw)
    with pytest.raises(InputError, match="is not available after a gate"):
        _ = outcome.uncertainty
    assert (outcome.has_uncertainty, outcome.limit_report.verdict) == (False, "unchecked")
    outcome.save_report(tmp_path / "a.html")
    assert "is not available after a gate" in (tmp_path / "a.html").read_text("utf-8")


def test_the_commands_take_a_gate_and_arithmetic(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Network(F, NEAR + FAR).save("echoes.s1p")
    Network(F, NEAR).save("near.s1p")
    Limits([Limit("S11", "dB", "1G", "2G", min=-0.2, max=0.2)]).save("flat.toml")
    words = ["echoes.s1p", "--divide-by", "near.s1p", "--limits", "flat.toml"]
    ok("plot", words, "--gate", "1ns:7ns", "-o", "a.png")
    assert run("report", words, "-o", "a.html").status == 1
    sweep = ["sim:pna,noise=0", "--start", "1G", "--stop", "2G", "--points", 11]
    ok("measure", sweep, "-o", "raw.s1p")
    ok("measure", sweep, "--subtract", "raw.s1p", "-o", "zero.s1p")
    assert abs(Network.load("zero.s1p").s).max() < 1e-6
    run("measure", sweep, "--subtract", "raw.s1p", "-o", "raw.s1p", "--force").refused("raw.s1p")
    for gate, cause in [("2ns", "two times"), ("5ns:2ns", "before it stops"), ("2:5", "seconds")]:
        run("plot", "echoes.s1p", "--gate", gate, "-o", "b.png").refused(cause)


def test_an_offset_is_added_to_the_transmissions_and_their_uncertainty():
    with Bench.open("sim:pna,attach=attenuator") as bench:
        cal = bench.calibrate("solt", Sweep(1e8, 9e8, 5), "generic-sma")
        raw = bench.measure_raw(cal)[0]
    plain, raised = (Processing(calibration=cal, offset_db=db).run(raw) for db in (None, 30))
    for name, db in (("S11", 0), ("S21", 30), ("S12", 30)):
        ends = [np.array(each.uncertainty.interval(name, "db")) for each in (plain, raised)]
        np.testing.assert_allclose(ends[1], ends[0] + db)
    with pytest.raises(InputError, match="has none"):
        Processing(offset_db=3).run(flat(0.1))


def test_smoothing_takes_out_ripple_and_keeps_a_delay():
    delayed = (0.2 + F / 1e10) * np.exp(-2j * np.pi * F * 30e-9)
    ripple = 1 + 0.1 * np.cos(2 * np.pi * np.arange(300) / 5)
    result = Processing(smoothing=5).run(Network(F, delayed * ripple)).network
    np.testing.assert_allclose(result.parameter("S11")[2:-2], delayed[2:-2], atol=2e-4)
    assert [caveat.kind for caveat in result.caveats] == ["smoothed"]
    with pytest.raises(InputError, match="odd number"):
        Processing(smoothing=4)


@pytest.mark.parametrize(
    ("extreme", "expected"), [("maximum", [0.5j, 0.3]), ("minimum", [0.1, -0.2])]
)
def test_a_hold_keeps_the_extreme_until_the_sweep_changes(extreme, expected):
    steps = Processing(hold=Hold(extreme))
    for values in ([0.1, 0.3], [0.5j, -0.2], [0.2, 0.25]):
        held = steps.run(Network([1e6, 2e6], values)).network
    assert held.parameter("S11").tolist() == expected
    assert (
        steps.run(Network([1e6, 3e6], [0.2, 0.25])).network.parameter("S11") == [0.2, 0.25]
    ).all()


def test_a_series_holds_its_maximum(tmp_path):
    words = ["measure", "sim:pna,noise=1e-2", "--start", "1G", "--stop", "2G", "--points", 21]
    ok(words, "--count", 3, "--hold", "maximum", "-o", tmp_path / "a.s1p")
    first, last = (abs(Network.load(tmp_path / f"a-000{n}.s1p").s) for n in (1, 3))
    assert (last >= first).all() and (last > first).any() and (last == first).any()
    run(words, "--hold", "maximum", "-o", tmp_path / "b.s1p").refused("--count")
