import csv
import dataclasses
from datetime import UTC, datetime

import numpy as np
import pytest

from support.traces import constant
from support.uncertainty import benchmark
from vnabench.calibration import Kit, Load, Open, Short, Thru, solve
from vnabench.network import (
    Acquisition,
    CalibrationError,
    Fixture,
    InputError,
    Network,
    PortExtension,
    VnaBenchWarning,
)
from vnabench.network._sweep import Sweep
from vnabench.simulators import PhysicalBench

F = np.linspace(1e8, 1e9, 5)
LONG = np.linspace(1e8, 1e9, 401)
IDEAL = {"short": -1, "open": 1, "load": 0}
THRU = [[0, 1], [1, 0]]


def flat(value, f=F, **extra):
    return constant(value, f, **extra)


def kit_of(short=0.0, open=0.0, load=0.0):
    standards = {"short": Short(uncertainty=short), "open": Open(uncertainty=open)}
    return Kit("test", standards | {"load": Load(uncertainty=load)})


def perfect(kit, method="sol"):
    """A calibration of an analyzer without errors, so that results can be worked out by hand."""
    if method == "sol":
        return solve(method, {name: flat(value) for name, value in IDEAL.items()}, kit)
    measured = {name: flat(value * np.eye(2)) for name, value in IDEAL.items()}
    return solve(method, measured | {"thru": flat(THRU)}, kit)


def noisy(value, size, rng, count=3, **extra):
    draws = rng.standard_normal((count, len(LONG), 2)).view(complex)[..., 0]
    return [Network(LONG, value + size * draw, **extra) for draw in draws]


def taken(**settings):
    sweep = Sweep(LONG[0], LONG[-1], len(LONG), **settings)
    return {"acquisition": Acquisition(instrument="VNA", time=datetime.now(UTC), sweep=sweep)}


def typical(contribution):
    return np.sqrt(np.mean(contribution**2))


@pytest.fixture(scope="module")
def jobs():
    return {
        method: benchmark.make_job(method, 1, points=3, turned=turned)
        for _, method, turned in benchmark.SETUPS
    }


@pytest.mark.parametrize("gamma", [0, 1, -1, 0.3 - 0.6j])
def test_each_standard_weighs_in_by_its_lagrange_polynomial_whatever_the_error_box(gamma):
    bench, measured = PhysicalBench(seed=3, quality=0, noise=0), {}
    for name in IDEAL:
        bench.attach(name)
        measured[name] = bench.measure(F)
    bench.attach(lambda f: np.full(len(f), gamma))
    covariance = solve("sol", measured, kit_of(0.01, 0.02, 0.004)).covariance(bench.measure(F))
    weights = np.abs([gamma * (gamma - 1) / 2, gamma * (gamma + 1) / 2, 1 - gamma**2])
    variance = np.sum((weights * [0.01, 0.02, 0.004]) ** 2)
    np.testing.assert_allclose(covariance, [variance * np.eye(2)] * 5, atol=1e-4 * variance)


def test_an_uncertain_delay_gives_a_line_along_the_rim():
    kit = kit_of().with_standard("short", Short(delay_uncertainty=1e-12))
    major, minor, angle = perfect(kit).uncertainty(flat(-1)).ellipse("S11")
    np.testing.assert_allclose(major, 2.4477 * 4 * np.pi * F * 1e-12, rtol=1e-4)
    np.testing.assert_allclose([minor, np.cos(angle)], 0, atol=1e-5)


def test_a_standard_on_both_ports_is_one_error_and_port_twos_own_is_another():
    kit, loads = kit_of(load=0.01), flat(np.zeros((2, 2)))
    shared = perfect(kit, "solt").covariance(loads)
    separate = perfect(kit.with_port2(kit), "solt").covariance(loads)
    assert shared.shape == (5, 8, 8)
    np.testing.assert_allclose([shared[:, 0, 6], separate[:, 6, 6]], 1e-4, rtol=1e-4)
    np.testing.assert_allclose(separate[:, 0, 6], 0, atol=1e-12)


def test_a_one_port_on_port_two_rests_on_port_twos_standards():
    cal = perfect(kit_of(load=0.01).with_port2(kit_of(load=0.002)), "solt")
    budget = cal.uncertainty(flat(0), port=2).budget("S11")
    assert budget.largest == "load2"
    np.testing.assert_allclose(budget.contributions["load2"], 0.002, rtol=1e-4)


def test_a_second_load_in_a_least_squares_fit_halves_the_variance():
    kit = kit_of(load=0.01).with_standard("spare", Load(uncertainty=0.01))
    measured = {name: flat(value) for name, value in (IDEAL | {"spare": 0}).items()}
    covariance = solve("sol", measured, kit).covariance(flat(0))
    np.testing.assert_allclose(covariance[:, 0, 0], 1e-4 / 2, rtol=1e-4)


def test_repeatability_and_drift_are_in_their_documented_units():
    sizes = np.linspace(1e-3, 2e-3, 5)
    budget = perfect(kit_of()).uncertainty(flat(0), repeatability=sizes, drift=3e-3).budget("S11")
    # The load was connected once, and the device once.
    connections = budget.contributions["connector repeatability"]
    np.testing.assert_allclose(connections, np.sqrt(2) * sizes, rtol=1e-4)
    np.testing.assert_allclose(budget.contributions["drift"], 3e-3, rtol=1e-4)
    assert "warm up" in budget.advice


def test_the_fixture_turns_and_scales_the_uncertainty():
    cal, fixture = perfect(kit_of(load=0.01)), Fixture(z0=100)
    result = cal.uncertainty(flat(0), fixture=fixture)
    np.testing.assert_allclose(result.network.s, -1 / 3)
    np.testing.assert_allclose(result.covariance[:, 0, 0], (0.01 * 8 / 9) ** 2, rtol=1e-4)
    lossy = Fixture(extensions={1: PortExtension(1e-10, dc_loss_db=10)})
    result = cal.uncertainty(flat(0), fixture=lossy)
    np.testing.assert_allclose(result.covariance[:, 1, 1], 0.1**2, rtol=1e-4)
    assert "assumed to be exact" in result.omitted[-1]


def test_noise_comes_from_the_devices_repeats_or_else_from_the_captures():
    rng = np.random.default_rng(0)
    settings = taken(bandwidth=1e3, power=0)
    cal = solve("sol", {k: noisy(v, 1e-3, rng, **settings) for k, v in IDEAL.items()}, kit_of())
    single = cal.uncertainty(flat(0, LONG, **settings)).budget("S11").contributions
    assert typical(single["noise in the sweep"]) == pytest.approx(1e-3, rel=0.05)
    assert typical(single["noise in the calibration"]) == pytest.approx(1e-3 / 3**0.5, rel=0.05)
    assert np.ptp(single["noise in the sweep"]) < 0.3e-3
    own = cal.uncertainty(noisy(0, 8e-3, rng, 4, **settings)).budget("S11").contributions
    assert typical(own["noise in the sweep"]) == pytest.approx(4e-3, rel=0.05)
    with pytest.warns(VnaBenchWarning, match="not measured as it was calibrated"):
        other = cal.uncertainty(flat(0, LONG, **taken(bandwidth=16e3, power=-20, averages=4)))
    scaled = other.budget("S11").contributions["noise in the sweep"]
    np.testing.assert_allclose(scaled, 20 * single["noise in the sweep"], rtol=1e-3)


@pytest.mark.parametrize(("gamma", "expected"), [(0, 1e-4), (0.5, 1e-3), (3, 6e-3)])
def test_trace_noise_follows_the_devices_level(gamma, expected):
    rng = np.random.default_rng(0)
    measured = {k: noisy(v, np.hypot(1e-4, 2e-3 * v), rng) for k, v in IDEAL.items()}
    budget = solve("sol", measured, kit_of()).uncertainty(flat(gamma, LONG)).budget("S11")
    assert typical(budget.contributions["noise in the sweep"]) == pytest.approx(expected, rel=0.08)


@pytest.mark.parametrize("method", ["sol", "solt", "one-path", "unknown-thru"])
def test_the_linear_covariance_agrees_with_monte_carlo(jobs, method):
    job = jobs[method]
    fixture = benchmark.whole_chain(job.truth.f, job.truth.ports)
    assert benchmark.departure_from_monte_carlo(job, 25_000, fixture=fixture) < 5


def test_monte_carlo_repeats_with_its_seed(jobs):
    job = jobs["sol"]
    a, b, c = (job.calibration.covariance(*job.sweeps, trials=100, seed=s) for s in (1, 1, 2))
    assert (a == b).all()
    assert (a != c).all()


@pytest.mark.parametrize(("method", "benches"), [("sol", 50), ("solt", 20)])
def test_the_ellipse_holds_the_true_value_about_95_times_in_100(method, benches):
    # So few benches leave about 2 % of chance; the benchmark holds 1,000 to the narrower range.
    assert 91 < benchmark.coverage(method, benches) < 99


@pytest.mark.parametrize("method", ["sol", "unknown-thru"])
def test_another_grid_gets_the_uncertainty_of_a_calibration_made_on_it(method):
    fine, coarse = (benchmark.make_job(method, 2, points=n) for n in (161, 81))
    between = fine.sweeps[0].replace(f=fine.truth.f[41::2], s=fine.sweeps[0].s[41::2])
    expected = fine.calibration.covariance(between)
    result = coarse.calibration.uncertainty(between)
    np.testing.assert_allclose(result.covariance, expected, atol=0.02 * expected.max())
    assert any("interpolating" in what for what in result.omitted)


def test_a_kit_without_uncertainty_does_not_look_perfect():
    cal = perfect("ideal")
    result = cal.uncertainty(flat(0.5))
    assert result.incomplete
    words = ("short, open and load, for which the kit 'ideal'", "noise", "repeatability", "drift")
    assert all(word in what for word, what in zip(words, result.omitted, strict=True))
    assert result.budget("S11").largest is None
    assert "No uncertainty is stated" in str(result.budget("S11"))
    with pytest.warns(VnaBenchWarning, match="the covariance leaves out the errors of the short"):
        cal.covariance(flat(0.5))


def test_a_thru_adapter_without_uncertainty_is_a_grave_omission_and_a_flush_one_is_not():
    kit = kit_of(load=0.01)
    assert not perfect(kit, "solt").uncertainty(flat(THRU)).incomplete
    adapter = perfect(kit.with_standard("thru", Thru(delay=1e-12)), "solt")
    assert adapter.uncertainty(flat(THRU)).incomplete
    assert not adapter.uncertainty(flat(0)).incomplete


def test_forward_only_names_the_load_match_that_is_still_in_the_data(jobs):
    job = jobs["one-path"]
    result = job.calibration.uncertainty(job.sweeps[0], repeatability=1e-3)
    size = np.abs(job.calibration.terms["forward_load_match"].s).max()
    assert result.covariance.shape == (3, 4, 4)
    assert result.incomplete
    assert (
        f"mismatch of port 2, which can change the reflection by up to {size:.2g}"
        in result.omitted[0]
    )
    assert not job.calibration.uncertainty(*job.sweeps).incomplete


def test_the_budget_adds_up_and_names_the_largest_as_an_estimate():
    result = perfect("generic-sma").uncertainty(flat(0.1), drift=1e-3)
    budget = result.budget("s11")
    total = sum(size**2 for size in budget.contributions.values())
    np.testing.assert_allclose(2 * total, np.einsum("pii", result.covariance))
    assert sum(budget.shares.values()) == pytest.approx(1)
    assert result.estimated
    assert budget.largest == "load"
    assert "load (estimate): enter its DC resistance" in str(budget)
    assert "drift" not in budget.estimated
    assert result.budget("S11", at=0.6e9).f.tolist() == [0.55e9]


def circular(gamma, size=0.01):
    """An uncertainty of this size in Re and Im, at Γ = 0 or ±1 exactly, and about so near them."""
    return perfect(kit_of(size, size, size)).uncertainty(flat(gamma))


def ends(result, quantity):
    return [end[0] for end in result.interval("S11", quantity)]


def test_intervals_at_a_perfect_match():
    result = circular(0)
    assert ends(result, "magnitude") == pytest.approx([0, 0.024477], rel=1e-3)
    assert ends(result, "dB") == pytest.approx([-300, -32.22], abs=0.01)
    assert ends(result, "vswr") == pytest.approx([1, 1.0502], abs=1e-4)
    assert ends(result, "phase") == [-180, 180]
    assert ends(result, "resistance") == pytest.approx([48.078, 51.999], abs=1e-3)


def test_intervals_at_an_open_and_a_short():
    at_open, at_short = circular(1), circular(-1)
    assert ends(at_open, "vswr") == pytest.approx([101.04, np.inf], abs=0.01)
    assert ends(at_open, "impedance") == pytest.approx([5052, np.inf], abs=1)
    assert ends(at_open, "reactance") == [-np.inf, np.inf]
    assert ends(at_short, "impedance") == pytest.approx([0, 0.495], abs=1e-3)
    assert ends(at_short, "phase") == pytest.approx([178.877, 181.123], abs=1e-3)
    assert ends(at_short, "real") == pytest.approx([-1.0196, -0.9804], abs=1e-4)
    assert ends(circular(1.5), "vswr") == [np.inf, np.inf]


@pytest.mark.parametrize("gamma", [0, 1, -1, 0.5j])
def test_without_any_uncertainty_no_interval_is_nan_or_inside_out(gamma):
    for quantity in ("db", "phase", "vswr", "resistance", "reactance", "impedance", "imaginary"):
        lower, upper = ends(circular(gamma, 0), quantity)
        assert lower <= upper


@pytest.mark.parametrize("gamma", [0.01, 0.05j, 0.5 + 0.5j, 0.95, -0.98])
def test_intervals_hold_95_per_cent_of_the_values_that_the_covariance_allows(gamma):
    kit = kit_of(0.01, 0.005, 0.01).with_standard("open", Open(delay_uncertainty=2e-11))
    result = perfect(kit).uncertainty(flat(gamma))
    draws = np.random.default_rng(0).multivariate_normal([0, 0], result.covariance[0], 20_000)
    values = gamma + draws @ [1, 1j]
    z = 50 * (1 + values) / (1 - values)
    samples = {"magnitude": abs(values), "imaginary": values.imag, "impedance": abs(z)}
    samples |= {"resistance": z.real, "reactance": z.imag}
    for quantity, sample in samples.items():
        lower, upper = ends(result, quantity)
        assert 0.93 < np.mean((lower <= sample) & (sample <= upper)) < 0.995, quantity


def test_the_csv_holds_values_intervals_covariance_and_what_is_left_out(tmp_path):
    kit = dataclasses.replace(Kit.preset("generic-sma"), name='=1+1;"')
    result = perfect(kit, "solt").uncertainty(flat([[0.1, 0.2j], [0.7, -0.3]]))
    result.save(tmp_path / "u.csv")
    rows = list(csv.reader((tmp_path / "u.csv").read_text("utf-8").splitlines()))
    remarks = [row for row in rows if row[0].startswith("!")]
    assert {len(row) for row in remarks} == {1}
    assert all([f"! Left out: {what}"] in remarks for what in result.omitted)
    assert ["! The kit's uncertainties are estimates."] in remarks
    table = dict(zip(rows[-6], np.array(rows[-5:], float).T, strict=True))
    assert (table["S21 (real)"] == result.network.s[:, 1, 0].real).all()
    assert (table["S12 upper (dB)"] == result.interval("S12", "db")[1]).all()
    assert (table["CV[2,7]"] == result.covariance[:, 1, 6]).all()


def test_other_methods_say_that_it_is_not_available():
    cal = solve("response", {"short": Network([1e9], [-0.9])})
    assert perfect("ideal").has_uncertainty
    assert not cal.has_uncertainty
    with pytest.raises(CalibrationError, match="not available for response"):
        cal.covariance(cal.measured["short"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"repeatability": -60}, "it is linear"),
        ({"drift": float("nan")}, "drift must be from 0"),
        ({"drift": [1e-3, 2e-3]}, "each of the 5 points"),
        ({"drift": "0.001"}, "must be a number"),
        ({"trials": 5}, "from 100 up"),
        ({"trials": 100, "seed": -1}, "the seed"),
        ({"fixture": PortExtension(1e-10)}, "must be a Fixture"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        perfect("generic-sma").uncertainty(flat(0), **options)


@pytest.mark.parametrize(
    ("parameter", "quantity", "message"),
    [("S11", "delay", "no interval of"), ("S21", "vswr", "a reflection"), ("S33", "db", "no meas")],
)
def test_intervals_that_do_not_exist_are_refused(parameter, quantity, message):
    with pytest.raises(InputError, match=message):
        perfect("generic-sma", "solt").uncertainty(flat(THRU)).interval(parameter, quantity)
