"""LRM and LRRM: real sweeps, signs, and planted mistakes."""

import warnings

import numpy as np
import pytest

from support import calsets
from support.distortion import Analyzer, line, matrices, probed_standards
from vnabench.calibration import Calibration, Kit, Load, Procedure, Thru, solve
from vnabench.network import Network, VnaBenchWarning

F = np.linspace(1e9, 20e9, 77)
FLUSH = 1 - np.eye(2)


def quietly(*arguments, **options):
    with warnings.catch_warnings(action="ignore", category=VnaBenchWarning):
        return solve(*arguments, **options)


def lrm_standards(analyzer, reflect, thru=FLUSH):
    measured = {"thru": analyzer.raw(thru), "reflect": analyzer.reflects(reflect)}
    return measured | {"load": analyzer.reflects(0)} | analyzer.switch_terms()


def real_standards(data):
    load = calsets.loader(data, "solt-unknownthru-2p92mm")
    second = {f"{step}2": sweep for step, sweep in calsets.coax_reflects(data, 2).items()}
    measured = calsets.coax_reflects(data, 1) | second | {"thru": load("thru_S_param_001.s2p")}
    return measured | dict.fromkeys(
        ("switch_forward", "switch_reverse"), load("thru_switch_001.s2p")
    )


def real_errors(data, cal):
    load = calsets.loader(data, "solt-unknownthru-2p92mm")
    for device in ("mismatch", "offsetshort"):
        expected = Network.load(data / f"methods/lrm-srm-2p92mm/expected/{device}.{cal.method}.s2p")
        for port in (1, 2):
            with warnings.catch_warnings(action="ignore", category=VnaBenchWarning):
                got = cal.correct(load(f"{device}_p{port}_S_param_001.s2p"), port=port)
            yield np.abs(got.s[:, 0, 0] - expected.s[:, port - 1, port - 1])


def test_real_lrm_with_an_adapter_as_its_thru(data, tmp_path):
    measured = real_standards(data)
    measured = {k.replace("short", "reflect"): v for k, v in measured.items() if "open" not in k}
    solve("lrm", measured, calsets.coax_kit(data)).save(tmp_path / "lrm.vcal")
    cal = Calibration.load(tmp_path / "lrm.vcal")
    assert not cal.findings
    assert np.max(list(real_errors(data, cal))) < 1e-9
    got = cal.correct(calsets.loader(data, "solt-unknownthru-2p92mm")("thru_S_param_100.s2p"))
    expected = Network.load(data / "methods/lrm-srm-2p92mm/expected/thru_100.lrm.s2p")
    np.testing.assert_allclose(got.s, expected.s, atol=1e-9, rtol=0)


def test_real_lrrm_says_that_offset_standards_do_not_suit_it(data):
    kit = {"thru": calsets.coax_kit(data)["thru"], "load": Load()}
    cal = quietly("lrrm", real_standards(data), kit)
    assert np.array(list(real_errors(data, cal)))[:, cal.f <= 5e9].max() < 0.005
    assert {finding.kind for finding in cal.findings} == {"thru-length", "lossy-open"}


@pytest.mark.parametrize("seed", range(30))
def test_the_sign_is_right_or_flagged(seed):
    rng = np.random.default_rng(seed)
    start = rng.choice([0.05e9, 2e9, 15e9, 38e9])
    f = np.linspace(start, 40e9, 101)
    analyzer, kind = Analyzer(f, seed), rng.choice(["short", "open"])
    reflect = line(f, 0.95 if kind == "open" else -0.95, rng.uniform(0, 60e-12))
    passed, ends = line(f, 0.9, rng.uniform(0, 100e-12)), rng.uniform(0, 0.15, 2)
    thru = matrices(f, line(f, ends[0], 30e-12), passed, passed, line(f, ends[1], 70e-12))
    kit = Kit.preset("ideal").with_standard("thru", Network(f, thru))
    cal = quietly("lrm", lrm_standards(analyzer, reflect, thru), kit, reflect=kind)
    wrong = np.abs(cal.solved_standards["reflect"].s[:, 0, 0] - reflect) > 1e-9
    flagged = [each.covers(f) for each in cal.findings if each.kind == "reflect-phase"]
    assert not (wrong & ~np.any(flagged, axis=0)).any()
    assert start > 2e9 or not cal.findings


def test_lrrm_finds_the_inductance_of_its_load():
    cal = solve("lrrm", probed_standards(Analyzer(F), FLUSH, inductance=-25e-12))
    load = cal.solved_standards["load"].s[:, 0, 0]
    np.testing.assert_allclose(50 * (1 + load) / (1 - load), 50 - 2j * np.pi * F * 25e-12)
    assert not cal.findings


def test_an_ideal_open_cannot_show_the_inductance():
    analyzer = Analyzer(F)
    measured = probed_standards(analyzer, FLUSH, inductance=0, capacitance=0)
    with pytest.warns(VnaBenchWarning, match="the kit's definition is used"):
        got = solve("lrrm", measured).correct(analyzer.reflects(0.5j), port=2)
    np.testing.assert_allclose(got.s, 0.5j, atol=1e-12)


def test_lrrm_names_the_band_where_its_thru_is_a_quarter_wave():
    thru = Thru(delay=20e-12)
    kit = Kit.preset("ideal").with_standard("thru", thru)
    cal = quietly("lrrm", probed_standards(Analyzer(F), thru.network(F).s), kit)
    (finding,) = cal.findings
    assert finding.kind == "thru-length"
    assert finding.covers([5e9, 14.5e9, 20e9]).tolist() == [False, True, False]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("port", ["", "2"])
def test_a_load_swapped_with_the_reflect_is_mended_by_relabelling(port, seed):
    analyzer = Analyzer(F, seed, mismatch=0.3)
    measured = lrm_standards(analyzer, line(F, -1, 10e-12))
    measured |= {"reflect2": measured["reflect"], "load2": measured["load"]}
    measured |= {f"load{port}": measured["reflect"], f"reflect{port}": measured["load"]}
    with pytest.warns(VnaBenchWarning, match="load is swapped"):
        cal = solve("lrm", measured)
    mended = cal.relabelled(cal.findings[0].relabel)
    np.testing.assert_allclose(mended.correct(analyzer.through(0.5)).parameter("S21"), 0.5)


def test_a_reflect_left_on_for_the_load_is_seen_at_once():
    procedure, short = Procedure("lrm"), Analyzer(F).reflects(-1)
    procedure.record("reflect", short)
    procedure.record("load", short)
    assert [(f.kind, f.steps) for f in procedure.findings] == [
        ("same-standard", ("reflect", "load"))
    ]


def test_a_short_on_one_port_and_an_open_on_the_other():
    analyzer = Analyzer(F, mismatch=0.2)
    cal = quietly("lrm", lrm_standards(analyzer, -1) | {"reflect2": analyzer.reflects(1)})
    assert cal.findings[0].kind == "wrong-reflect"


def test_lrrm_sees_a_swapped_short_and_open_by_an_earlier_calibration():
    measured = probed_standards(Analyzer(F, mismatch=0.2), FLUSH, inductance=5e-12)
    swapped = measured | {"short": measured["open"], "open": measured["short"]}
    cal = quietly("lrrm", swapped, earlier=solve("lrrm", measured))
    assert not cal.relabelled(cal.findings[0].relabel).findings


def test_a_second_load_checks_lrrm():
    analyzer = Analyzer(F, mismatch=0.2)
    measured = probed_standards(analyzer, FLUSH, inductance=5e-12)
    assert not solve("lrrm", measured | {"load2": analyzer.reflects(0.01)}).findings
    cal = quietly("lrrm", measured | {"load2": analyzer.reflects(0.33)})
    assert [finding.steps for finding in cal.findings] == [("load", "load2")]
