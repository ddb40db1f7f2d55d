"""Correcting once, and only where the calibration is valid."""

from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest

from support import regridding
from support.distortion import Analyzer
from support.regridding import COARSE, FINE, REFLECTS, behind_cable, calibrated
from vnabench.calibration import Kit, Procedure, solve
from vnabench.drivers import Sweep
from vnabench.network import CalibrationError, InputError, Network, VnaBenchWarning, renormalise
from vnabench.simulators import PhysicalBench

IDEAL = Kit.preset("ideal")


@pytest.mark.parametrize("gamma", [0, 0.5j, -1])
def test_interpolation_beats_the_usual_ways(gamma):
    ours, linear, polar = np.abs(regridding.errors_behind_cable(gamma)).max(axis=1)
    assert ours < linear / 50
    assert ours < polar / 2


def test_interpolation_is_not_the_worst_on_real_noise(data):
    errors = np.abs(regridding.errors_when_thinned(data))
    for ours, *others in (errors.max(axis=1), np.linalg.norm(errors, axis=1)):
        assert ours < max(others)


def test_an_interpolated_result_says_so():
    cal = calibrated()
    got = cal.correct(behind_cable(FINE, 0))
    assert [step.operation for step in got.history] == ["corrected", "interpolated"]
    assert cal.coverage(FINE) == "interpolated"


def test_a_coarse_calibration_warns():
    with pytest.warns(VnaBenchWarning, match="too coarse to be interpolated at"):
        got = calibrated(metres=3).correct(behind_cable(FINE, 0.5, metres=3))
    assert "too coarse" in got.caveats[0]


def test_a_band_switch_is_never_interpolated_across():
    got = calibrated(step_at=300e6).correct(behind_cable(FINE, 0.5, step_at=300e6))
    assert np.abs(got.s - 0.5).max() < 2e-3


def test_some_of_the_calibrations_own_points_are_exact():
    cal = calibrated()
    got = cal.correct(behind_cable(COARSE[10:50:3], 0.5))
    np.testing.assert_allclose(got.s, 0.5, atol=1e-13)
    assert [step.operation for step in got.history] == ["corrected"]
    assert cal.coverage(got.f) == "exact"


def test_a_grid_is_interpolated_once(monkeypatch):
    from vnabench.calibration._correction import error_model

    calls, original = [], error_model.interpolate_smoothly
    monkeypatch.setattr(
        error_model, "interpolate_smoothly", lambda *a, **k: calls.append(1) or original(*a, **k)
    )
    cal = calibrated()
    for gamma in (0.1, 0.2, 0.3):
        cal.correct(behind_cable(FINE.copy(), gamma))
    assert len(calls) == 1


@pytest.mark.parametrize("f", [np.linspace(0.9e6, 900e6, 101), np.linspace(1e6, 901e6, 11)])
def test_a_sweep_beyond_the_span_is_refused(f):
    cal = calibrated()
    assert cal.coverage(f) == "out of range"
    with pytest.raises(CalibrationError, match=r"beyond the calibrated span \(1 MHz to 900 MHz"):
        cal.correct(behind_cable(f, 0))


def test_correcting_twice_needs_to_be_asked_for(tmp_path):
    cal = calibrated()
    cal.correct(behind_cable(COARSE, 0.5)).save(tmp_path / "once.s1p")
    once = Network.load(tmp_path / "once.s1p")
    with pytest.raises(CalibrationError, match=r"'once.s1p' is already corrected"):
        cal.correct(once)
    assert len(cal.correct(once, second_tier=True).history) == 2


def test_tiers_are_not_mixed_up():
    first = calibrated()
    corrected = {name: first.correct(raw) for name, raw in first.measured.items()}
    with pytest.raises(CalibrationError, match="one is raw and one is already corrected"):
        solve("sol", corrected | {"load": first.measured["load"]})
    with pytest.warns(VnaBenchWarning, match="apply the first tier before it"):
        solve("sol", corrected).correct(behind_cable(COARSE, 0))
    with pytest.raises(InputError, match="record the raw sweep"):
        Procedure("sol").record("short", corrected["short"])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"instrument": "B"}, "the instrument is B, not A"),
        ({"serial": "7"}, r"the instrument is A \(serial 7\), not A"),
        ({"sweep": Sweep(1e6, 9e8, bandwidth=1e3, power=0)}, "the power is 0 dBm, not -10 dBm"),
        ({"sweep": Sweep(1e6, 9e8, bandwidth=10, power=-10)}, "bandwidth is 10 Hz, not 1 kHz"),
    ],
)
def test_changed_conditions_are_named(change, message):
    with pytest.warns(VnaBenchWarning, match=message):
        assert len(calibrated().correct(behind_cable(COARSE, 0, **change)).caveats) == 1


def test_a_sweep_of_another_port_is_refused():
    with pytest.raises(CalibrationError, match="measured on port 2, but is needed on port 1"):
        calibrated().correct(behind_cable(COARSE, 0, ports=(2,)))


def test_sweeps_say_which_port_they_calibrate():
    cal = calibrated(ports=(3,))
    assert cal.ports == (3,)
    np.testing.assert_allclose(cal.correct(behind_cable(COARSE, 0.5, ports=(3,))).s, 0.5)
    with pytest.raises(CalibrationError, match="is for port 3, not for port 1"):
        cal.port(1)


def test_a_two_port_calibration_corrects_a_one_port():
    analyzer = Analyzer(COARSE)
    cal, raw = solve("solt", analyzer.standards(IDEAL)), analyzer.reflects(0.2, -0.6j)
    np.testing.assert_allclose(cal.correct(raw.subnetwork(1)).s, 0.2)
    np.testing.assert_allclose(cal.correct(raw.subnetwork(2), port=2).s, -0.6j)


def test_a_reading_that_no_device_could_give_is_an_error():
    cal = solve("sol", {k: Network([1e9], [m]) for k, m in zip(REFLECTS, (-1, 3, 0), strict=True)})
    with pytest.raises(CalibrationError, match="infinite value at 1 GHz"):
        cal.correct(Network([1e9], [-3]))


def test_ideal_standards_keep_the_impedance_of_their_sweeps():
    measured = {name: Network([1e9], [gamma], 75) for name, gamma in REFLECTS.items()}
    assert solve("sol", measured).correct(measured["load"]).z0.tolist() == [75]
    assert solve("sol", measured, IDEAL).kit.z0 == 75


def test_nothing_that_a_calibration_hands_out_can_be_changed():
    cal = calibrated()
    for array in (cal.f, cal.port(1).tracking, cal.correct(cal.measured["open"]).s):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0


def test_an_imported_calibration_learns_the_band_switches_from_the_sweep():
    standards = calibrated(step_at=300e6).measured
    imported = solve("sol", {name: Network(raw.f, raw.s) for name, raw in standards.items()})
    assert np.abs(imported.correct(behind_cable(FINE, 0.5, step_at=300e6)).s - 0.5).max() < 2e-3


def test_a_sweep_that_was_altered_before_correction():
    raw = behind_cable(COARSE, 0.5).replace(acquisition=None)
    with pytest.warns(VnaBenchWarning, match="renormalised before correction"):
        calibrated().correct(renormalise(raw, 75))


def test_a_visit_to_scikit_rf_does_not_make_data_raw_again():
    cal = calibrated()
    once = cal.correct(behind_cable(COARSE, 0.5))
    back = Network.from_skrf(once.to_skrf())
    assert (back.history, back.acquisition) == (once.history, once.acquisition)


def test_a_calibration_is_as_old_as_its_oldest_standard():
    measured, then = dict(calibrated().measured), datetime(2025, 3, 1, tzinfo=UTC)
    measured["open"] = measured["open"].replace(
        acquisition=replace(measured["open"].acquisition, time=then)
    )
    procedure = Procedure.reopen(solve("sol", measured))
    procedure.record("load", measured["load"])
    assert procedure.solve().created == then


def test_the_ideal_kit_keeps_the_sweeps_impedance_when_solved_again():
    readings = {"short": -0.9, "open": 0.9, "load": 0.01}
    sweeps = {name: Network([1e9], [value], 75) for name, value in readings.items()}
    first = solve("sol", sweeps)
    procedure = Procedure.reopen(first)
    procedure.use_kit("ideal")
    walked = Procedure("sol")
    for name, sweep in sweeps.items():
        walked.record(name, sweep)
    again = [first.with_kit("ideal"), procedure.solve(), solve("sol", sweeps, kit2="ideal")]
    assert [cal.correct(sweeps["load"]).z0[0] for cal in (first, walked.solve(), *again)] == [
        75
    ] * 5


def test_a_long_two_port_sweep_is_right_in_every_stretch():
    f = np.linspace(1e6, 3e9, 10_001)
    bench = PhysicalBench(seed=3, noise=0)

    def raw(device):
        bench.attach(device, port=2)
        bench.attach(device, port=1)
        return bench.measure(f)

    cal = solve("solt", {name: raw(name) for name in ("short", "open", "load", "thru")})
    corrected = cal.correct(raw("amplifier"))
    np.testing.assert_allclose(corrected.s, bench.truth(f).s, rtol=0, atol=1e-12)
