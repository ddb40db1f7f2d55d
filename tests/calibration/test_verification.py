import json
from datetime import UTC, datetime

import numpy as np
import pytest

from support.calsets import coax_kit, coax_reflects, coax_two_port, loader, waveguide_trl
from support.traces import constant
from support.uncertainty import benchmark
from vnabench.calibration import Load, solve, verify_device, verify_drift, verify_tcheck
from vnabench.network import (
    Acquisition,
    CalibrationError,
    FileError,
    InputError,
    Network,
    renormalise,
)
from vnabench.network._sweep import Sweep
from vnabench.simulators import PhysicalBench

COAX = "solt-unknownthru-2p92mm"
F = np.linspace(1e7, 1e9, 100)
HEADINGS = "Freq, S[1,1]re, S[1,1]im, CV[1,1], CV[2,1], CV[1,2], CV[2,2]"


def flat(value, f=F):
    return constant(value, f)


def perfect(kit="ideal"):
    return solve("sol", {"short": flat(-1), "open": flat(1), "load": flat(0)}, kit)


class Rig:
    """A simulated bench with its standards measured."""

    def __init__(self, **options):
        self.bench, self.measured = PhysicalBench(seed=4, quality=0.2, **options), {}
        for name in ("short", "open", "load", "thru"):
            self.bench.attach(name, 2)
            self.measured[name] = self.sweep(name, count=3)
        self.reflects = {name: self.measured[name] for name in ("short", "open", "load")}

    def sweep(self, device, count=None, **how):
        self.bench.attach(device, **how)
        return [self.bench.measure(F) for _ in range(count)] if count else self.bench.measure(F)


@pytest.fixture
def rig():
    return Rig()


def noted(result, words):
    return any(words in note for note in result.notes)


@pytest.mark.parametrize("port", [1, 2])
@pytest.mark.parametrize("device", ["mismatch", "offsetshort"])
def test_real_verification_standards_pass_and_fail_with_the_kit_taken_as_ideal(data, device, port):
    raw = loader(data, COAX)(f"{device}_p{port}_S_param_001.s2p")
    reference = data / "calsets" / COAX / "reference" / f"{device}_female.csv"
    cal = solve("sol", coax_reflects(data, port), coax_kit(data), port=port)
    result = verify_device(cal, raw, reference)
    assert (result.passed, result.kind, len(result.f)) == (True, "device", 81)
    assert 0.1 < result.worst < 1
    assert noted(result, "not checked at 40.1 GHz to 43.5 GHz")
    wrong = verify_device(cal.with_kit("ideal"), raw, reference)
    assert not wrong
    assert wrong.summary.startswith(f"FAIL: the device on port {port} does not agree")
    assert not noted(wrong, "swapped")


def test_real_two_port_calibrations(data):
    load, folder = loader(data, COAX), data / "calsets" / COAX / "reference"
    cal, adapter = coax_two_port(data, "unknown-thru"), load("thru_S_param_100.s2p")
    mismatch = load("mismatch_p2_S_param_001.s2p")
    assert verify_device(cal, mismatch, folder / "mismatch_female.csv", port=2)
    assert verify_device(cal, mismatch, next(folder.glob("MISMATCH*")), port=2, uncertainty=0.004)
    assert verify_device(cal, adapter, coax_kit(data)["thru"], tolerance=0.025)
    assert not verify_device(cal, adapter, coax_kit(data)["thru"], tolerance=0.015)
    # For SOLT, that adapter is the thru.
    result = verify_device(coax_two_port(data, "solt"), adapter, coax_kit(data)["thru"])
    assert (result.passed, result.kind) == (True, "repeatability")
    assert result.worst == pytest.approx(0.0055, abs=1e-4)


def test_the_normalised_error_uses_both_uncertainties():
    cal = perfect(benchmark.EXACT_KIT.with_standard("load", Load(uncertainty=0.003)))
    raw = flat(0.05)
    result = verify_device(cal, raw, flat(cal.correct(raw).s[0, 0, 0] + 0.01), uncertainty=0.004)
    assert result.figure[0] == pytest.approx(0.01 / 0.005 / 2.4477, rel=0.005)


def test_chance_outliers_pass_but_a_spike_or_an_offset_fails():
    f = np.linspace(1e7, 1e9, 2001)
    cal = solve("sol", {"short": flat(-1, f), "open": flat(1, f), "load": flat(0, f)})
    errors = 0.001 * np.random.default_rng(0).standard_normal(2 * len(f)).view(complex)

    def check(error):
        return verify_device(cal, Network(f, 0.3 + error), flat(0.3, f), uncertainty=0.001)

    assert check(errors).passed
    assert np.mean(check(errors).figure > 1) == pytest.approx(0.05, abs=0.015)
    spike = check(errors + 0.01 * (f == f[700]))
    assert (spike.passed, spike.worst_frequency) == (False, f[700])
    offset = check(np.full(len(f), 0.004))
    assert not offset.passed
    assert (offset.figure < offset.limit).all()


def test_sound_simulated_calibrations_pass():
    for seed in range(6):
        job = benchmark.make_job("solt", seed)
        assert verify_device(job.calibration, *job.sweeps, job.truth, repeatability=3e-4), seed


def test_without_any_uncertainty_a_tolerance_is_asked_for():
    with pytest.raises(CalibrationError, match=r"up to 0\.02 cannot be judged; give a tolerance"):
        verify_device(perfect(), flat(0.32), flat(0.3))
    assert verify_device(perfect(), flat(0.32), flat(0.3), tolerance=0.021)
    assert not verify_device(perfect(), flat(0.32), flat(0.3), tolerance=0.019)


def test_trl_is_verified_against_another_solution(data):
    load = loader(data, "trl-wr10")
    raw, reference = load("mismatched line.s2p"), load("expected/mismatched_line.trl-lsq.s2p")
    result = verify_device(waveguide_trl(data), raw, reference, uncertainty=0.005)
    assert result.passed


def test_a_method_without_uncertainty_is_judged_by_the_references():
    cal = solve("response", {"short": flat(-1)})
    result = verify_device(cal, flat(0.3), flat(0.301), uncertainty=0.005)
    assert result.passed
    assert noted(result, "only that of the reference is used")


def test_a_swapped_short_and_open_is_named(rig):
    swapped = rig.reflects | {"short": rig.reflects["open"], "open": rig.reflects["short"]}
    raw, truth = rig.sweep("antenna"), rig.bench.truth(F).subnetwork(1)
    assert verify_device(solve("sol", rig.reflects, "generic-sma"), raw, truth)
    result = verify_device(solve("sol", swapped, "generic-sma"), raw, truth)
    assert not result.passed
    assert "the short and the open were probably swapped" in result.notes[0]
    with pytest.raises(CalibrationError, match="probably swapped"):
        verify_device(solve("sol", swapped), raw, truth)


@pytest.mark.parametrize("kit", ["ideal", "generic-sma"])
def test_the_calibrations_own_standard_shows_only_repeatability(rig, kit):
    result = verify_device(solve("sol", rig.reflects, kit), rig.sweep("open"), flat(1))
    assert (result.passed, result.kind) == (True, "repeatability")
    assert "repeatability, not accuracy" in result.summary


def test_a_reference_on_other_frequencies_and_in_another_impedance():
    def arc(f):
        return Network(f, 0.5 * np.exp(-2j * np.pi * f * 1e-9))

    reference = renormalise(arc(np.linspace(0, 0.8e9, 38)), 75)
    result = verify_device(perfect(), arc(F), reference, tolerance=1e-4)
    assert (result.passed, len(result.f)) == (True, 80)
    assert noted(result, "was interpolated")
    assert noted(result, "not checked at 810 MHz to 1 GHz")
    with pytest.raises(CalibrationError, match="no span in common"):
        verify_device(perfect(), arc(F), arc(F / 1e3), tolerance=0.01)


def test_a_few_shared_frequencies_do_not_stand_for_the_sweep():
    notch = flat(0.3).replace(s=np.where(F[50] == F, 0.2, 0.3))
    assert not verify_device(perfect(), notch, flat(0.3, F[[0, -1]]), tolerance=0.01)


def test_changed_settings_show_in_the_notes_and_the_dict_is_json():
    def at(power, value):
        sweep = Sweep(F[0], F[-1], len(F), power=power)
        how = Acquisition(instrument="VNA", time=datetime.now(UTC), sweep=sweep)
        return flat(value).replace(acquisition=how)

    cal = solve("sol", {"short": at(0, -1), "open": at(0, 1), "load": at(0, 0)})
    for result in (
        verify_drift(cal, at(-10, 0.002), "load"),
        verify_device(cal, at(-10, 0.302), flat(0.3), tolerance=0.01),
    ):
        stored = json.loads(json.dumps(result.to_dict(), allow_nan=False))
        assert stored["passed"] is True
        assert stored["worst"] == pytest.approx(0.002)
        assert "the power is -10 dBm, not 0 dBm" in stored["notes"][-1]
        assert str(result).startswith("PASS")


def tee(f):
    """A lossless junction with 30 Ω and 5 nH on its third arm."""
    y = 50 / (30 + 2j * np.pi * f * 5e-9)
    return np.moveaxis(np.array([[-y, 2 + 0 * y], [2 + 0 * y, -y]]) / (2 + y), -1, 0)


def test_the_t_check_passes_a_sound_calibration_and_fails_a_lossy_thru(rig):
    cal, raw = solve("solt", rig.measured), rig.sweep(tee)
    result = verify_tcheck(cal, raw)
    assert (result.passed, result.kind) == (True, "t-check")
    assert result.worst < 0.02
    lossy = rig.sweep(lambda f: flat([[0, 0.9], [0.9, 0]], f).s)
    assert not verify_tcheck(solve("solt", rig.measured | {"thru": lossy}), raw)
    blind = verify_tcheck(cal.with_kit(cal.kit.with_load_resistance(62)), raw)
    assert blind.passed
    assert noted(blind, "a load of the wrong impedance")
    assert not verify_tcheck(cal, rig.sweep("attenuator"))
    thru = verify_tcheck(cal, rig.sweep("thru"))
    assert not thru.passed
    assert noted(thru, "check that it is a tee")


def test_the_t_check_on_a_one_path_instrument_needs_the_tee_turned_round():
    rig = Rig(one_path=True)
    cal, forward = solve("one-path", rig.measured), rig.sweep(tee)
    assert verify_tcheck(cal, forward, rig.sweep(tee, reverse=True))
    for partial in (cal, solve("sol", rig.reflects)):
        with pytest.raises(CalibrationError, match="all four S-parameters"):
            verify_tcheck(partial, forward)
    assert verify_drift(cal, rig.sweep("thru"), "thru")


def test_the_drift_check_is_called_repeatability_and_sees_drift():
    rig = Rig(drift=0.03)
    cal = solve("solt", rig.measured)
    result = verify_drift(cal, rig.sweep("short", port=2), "short2")
    assert (result.passed, result.kind) == (True, "repeatability")
    assert all(noted(result, words) for words in ("not accuracy", "an arc", "independent device"))
    assert noted(verify_drift(cal, cal.measured["load"], "load"), "the calibration's own sweep")
    rig.bench.wait(3600)
    drifted = verify_drift(cal, rig.sweep("short", port=2), "short2")
    assert not drifted.passed
    assert 0.015 < drifted.worst < 0.04


def test_the_drift_check_allows_for_noise_and_says_so():
    rig = Rig(noise=0.004)
    result = verify_drift(solve("sol", rig.reflects), rig.sweep("load"), "load")
    assert result.passed
    assert result.worst > 0.01
    assert noted(result, "noise hides changes")


def test_the_drift_check_recognises_another_standard(rig):
    result = verify_drift(solve("sol", rig.reflects), rig.sweep("open"), "short")
    assert not result.passed
    assert "reads like the calibration's open" in result.notes[0]


def test_bad_requests_are_refused():
    cal, raw = perfect(), flat(0.3)
    for call, message in (
        (lambda: verify_drift(cal, raw, "thru"), "it has short, open, load"),
        (lambda: verify_drift(cal, raw, "load", tolerance=-40), "it is linear"),
        (lambda: verify_device(cal, raw, 0.3), "a Network or a file"),
        (lambda: verify_device(cal, raw, flat(np.eye(2))), "is a 2-port"),
        (lambda: verify_device(cal, raw, raw, tolerance=0.1, uncertainty=0.1), "not both"),
        (lambda: verify_device(cal, cal.correct(raw), raw), "already corrected"),
    ):
        with pytest.raises(InputError, match=message):
            call()


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (f"{HEADINGS}\n1e7, 0.3, 0.1, 1e-4, 9e-5, 9e-5, 1e-4\n", "utf-8-sig"),
        (f"{HEADINGS.replace(', ', ';')}\r\n1e7;0,3;0,1;1e-4;9e-5;9e-5;0,0001\r\n", "utf-16"),
        (f"{HEADINGS.replace(',', ';')}\n1e7;0,3;0,1;1e-4;9e-5;9e-5;1e-4;;;;;;\n", "cp1252"),
        ("MHz\tS11 im\tS11 re\tCV[1,1]\tCV[2,1]\tCV[2,2]\n10\t0.1\t0.3\t1e-4\t9e-5\t1e-4", "ascii"),
    ],
)
def test_a_references_covariance_is_read_with_its_correlation(tmp_path, text, encoding):
    path = tmp_path / "reference.csv"
    path.write_bytes(text.encode(encoding))
    along = verify_device(perfect(), flat(0.31 + 0.11j), path)
    across = verify_device(perfect(), flat(0.31 + 0.09j), path)
    assert along.worst == pytest.approx(np.sqrt(2e-4 / 1.9e-4) / 2.4477, rel=1e-4)
    assert across.worst == pytest.approx(np.sqrt(2e-4 / 1e-5) / 2.4477, rel=1e-4)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{HEADINGS}\n1e7, 0.3, 0.1, -1e-4, 0, 0, 1e-4", "line 2: the CV columns are not a valid"),
        (
            f"{HEADINGS}\n1e7, 0.3, 0.1, 1e-4, 2e-4, 2e-4, 1e-4",
            "line 2: the CV columns are not a valid",
        ),
        (f"{HEADINGS}\n1e7, 0.3, 0.1, 1, 0, 0, 1\n2e7, 0.3, 0.1, 1, 0, 0", "line 3: the row has 6"),
        ("Freq, S11 re, S11 im, CV[1,1]\n1e7, 0.3, 0.1, 1e-4", r"line 1: .* no column CV\[1,2\]"),
    ],
)
def test_a_damaged_reference_is_refused_with_its_line(tmp_path, text, message):
    (tmp_path / "reference.csv").write_text(text)
    with pytest.raises(FileError, match=message):
        verify_device(perfect(), flat(0.3), tmp_path / "reference.csv")


def test_moving_columns_never_moves_a_variance_to_another_value(tmp_path):
    path = tmp_path / "reference.csv"
    path.write_text("Hz,CV[2,2],CV[2,1],CV[1,1],S11 im,S11 re\n1e7,1e-6,0,1e-4,0.1,0.3")
    result = verify_device(perfect(), flat(0.31 + 0.1j), path)
    assert result.worst == pytest.approx(1 / 2.4477, rel=1e-4)
    path.write_text("Hz,S21 re,S21 im,S11 re,S11 im,CV[1,1]\n1e7,1,0,0,0,1e-4")
    with pytest.raises(FileError, match="neither in row nor in column order"):
        verify_device(perfect(), flat(0.3), path)


def test_an_exported_uncertainty_serves_as_a_reference(tmp_path):
    job = benchmark.make_job("solt", 1)
    job.calibration.uncertainty(*job.sweeps).save(tmp_path / "golden.csv")
    raw = job.sweeps[0].replace(s=job.sweeps[0].s + 0.002)
    exact = job.calibration.correct(*job.sweeps)
    once = verify_device(job.calibration, raw, exact)
    twice = verify_device(job.calibration, raw, tmp_path / "golden.csv")
    np.testing.assert_allclose(twice.figure, once.figure / np.sqrt(2), rtol=0.01)
