"""Waveguide standards, offset shorts and the sliding load."""

import tomllib
from pathlib import Path

import numpy as np
import pytest
import skrf

from support.commands import ok, run
from support.distortion import Analyzer
from vnabench.app import Bench
from vnabench.calibration import (
    Calibration,
    Kit,
    Load,
    Open,
    Procedure,
    Short,
    SlidingLoad,
    Thru,
    Watcher,
    solve,
)
from vnabench.drivers import Sweep
from vnabench.network import CalibrationError, FileError, Network, deembed

pytestmark = pytest.mark.filterwarnings("ignore::vnabench.network.VnaBenchWarning")
STORED = Path(__file__).parents[1] / "stored/kit-v2.toml"
C = 299792458
F = np.linspace(8.2e9, 12.4e9, 43)
CUTOFF = C / (2 * 22.86e-3)
WR90 = Kit.load(STORED)


def shorts(*millimetres):
    return {f"short{d}mm": Short(delay=d * 1e-3 / C, cutoff=CUTOFF) for d in millimetres}


KITS = {
    "offset short": Kit("a", {"short": Short(), **shorts(10), "load": Load()}),
    "only offset shorts": Kit("b", shorts(0, 5, 10, 14)),
    "offset short as the open": Kit(
        "c", {"short": Short(), "open": shorts(10)["short10mm"], "load": Load()}
    ),
    "sliding and fixed": WR90,
    "sliding alone": Kit("d", {"short": Short(), "open": Open(), "sliding_load": SlidingLoad()}),
}


def swept(analyzer, method, kit, angles=2.4, size=0.1):
    """The absorber is far from matched, and the fixed load is wrong where it is not needed."""
    measured = {}
    for step in Procedure(method, Sweep.from_frequencies(F), kit).steps:
        if step.position:
            measured[step.name] = analyzer.reflects(size * np.exp(1j * angles * step.position))
        elif step.kind == "reflection":
            gamma = kit.standard(step.definition).network(F).s[:, 0, 0]
            wrong = 0.02 * (F >= 9e9) * (step.standard == "load" and kit is WR90)
            measured[step.name] = analyzer.reflects(gamma + wrong)
        elif step.name == "thru":
            measured["thru"] = analyzer.through(1)
    return measured | (analyzer.switch_terms() if method == "unknown-thru" else {})


def test_a_waveguide_line_is_that_of_scikit_rf():
    a, b, length, resistivity = 22.86e-3, 10.16e-3, 0.1, 2.8e-8
    frequency = skrf.Frequency.from_f(F, unit="Hz")
    guide = skrf.media.RectangularWaveguide(frequency, a=a, b=b, rho=resistivity, model="marcuvitz")
    loss = np.sqrt(np.pi * 4e-7 * np.pi * CUTOFF * resistivity) * C / b
    thru = Thru(delay=length / C, loss=loss, cutoff=CUTOFF, height_to_width=b / a)
    assert thru.network(F).s[:, 1, 0] == pytest.approx(np.exp(-guide.gamma * length), abs=1e-6)


@pytest.mark.parametrize("kit", KITS)
@pytest.mark.parametrize("method", ["sol", "one-path", "solt", "unknown-thru"])
def test_a_random_device_comes_back(method, kit, tmp_path):
    analyzer = Analyzer(F, len(method + kit))
    options = {"thru_delay": 0} if method == "unknown-thru" else {}
    solve(method, swept(analyzer, method, KITS[kit]), KITS[kit], **options).save(
        tmp_path / "c.vcal"
    )
    calibration, device = Calibration.load(tmp_path / "c.vcal"), analyzer.random_device()
    assert calibration.kit == KITS[kit]
    assert calibration.findings == ()
    if method == "sol":
        device = device[:, :1, :1]
        corrected = calibration.correct(analyzer.reflects(device[:, 0, 0]))
    else:
        turned = analyzer.raw(device[:, ::-1, ::-1]) if method == "one-path" else None
        corrected = calibration.correct(analyzer.raw(device), turned)
    assert abs(corrected.s - device).max() < 1e-9


def test_a_sweep_below_cut_off_is_refused_before_anything_is_measured():
    with pytest.raises(CalibrationError, match=r"cut-off of 6\.557.* starts at 5 GHz"):
        Procedure("solt", Sweep(5e9, 12e9), WR90)
    run("kit", STORED, "--at", "5GHz").refused("cut-off")


def test_a_sweep_into_the_next_mode_is_marked():
    f, kit = np.linspace(9e9, 14e9, 11), KITS["offset short"]
    calibration = solve("sol", {name: each.network(f) for name, each in kit.standards.items()}, kit)
    assert "second mode above 13.1" in calibration.caveats[0]


def test_the_fixed_load_is_needed_only_below_the_sliding_loads_band():
    assert "load" in Procedure("sol", Sweep(8.2e9, 12e9), WR90).lacks
    assert "load" not in Procedure("sol", Sweep(9e9, 12e9), WR90).lacks
    alone = KITS["sliding alone"].with_standard("sliding_load", SlidingLoad(min_frequency=2e9))
    with pytest.raises(CalibrationError, match="no fixed load"):
        Procedure("sol", Sweep(1e9, 4e9), alone)


@pytest.mark.parametrize("angles", [0.0, 0.1, np.pi])
def test_positions_that_are_too_alike_are_a_finding(angles):
    kit = KITS["sliding alone"]
    calibration = solve("sol", swept(Analyzer(F), "sol", kit, angles, 0.03), kit)
    (finding,) = calibration.findings
    assert finding.is_mistake
    assert "too alike" in finding.evidence
    assert calibration.caveats[0].kind == "calibration-mistake"


def test_even_steps_fail_only_where_they_are_half_a_wavelength():
    kit, analyzer = KITS["sliding alone"], Analyzer(F)
    (finding,) = solve("sol", swept(analyzer, "sol", kit, 2 * np.pi * F / 10e9), kit).findings
    assert finding.covers([8.5e9, 10e9, 12e9]).tolist() == [False, True, False]
    assert not finding.is_mistake


def test_a_position_with_the_wrong_standard_names_its_port():
    kit, analyzer = KITS["sliding alone"], Analyzer(F)
    measured = swept(analyzer, "solt", kit, size=0.03) | {"slide3_2": analyzer.reflects(0.1)}
    assert "port 2 do not lie on a circle" in solve("solt", measured, kit).findings[0].evidence


def test_over_the_wire_with_its_uncertainty():
    with Bench.open("sim:pna") as bench:
        calibration = bench.calibrate("solt", Sweep(8.2e9, 12.4e9, 22), WR90, repeats=2)
        bench.simulator.attach("load")
        raw = bench.sweep(calibration.sweep, ports=[1])
    assert calibration.findings == ()
    linear = calibration.uncertainty(raw)
    assert abs(linear.network.s).max() < 2e-3
    size = np.sqrt(linear.covariance[:, 0, 0])
    assert size == pytest.approx(np.where(calibration.f < 9e9, 0.01, 0.001), rel=0.05)
    tried = np.sqrt(calibration.uncertainty(raw, trials=300).covariance[:, 0, 0])
    assert size == pytest.approx(tried, rel=0.2)


def test_hands_free_asks_about_each_position():
    kit, analyzer = KITS["sliding alone"], Analyzer(F)
    procedure, measured = (
        Procedure("sol", Sweep.from_frequencies(F), kit),
        swept(analyzer, "sol", kit),
    )
    for name in ("short", "open", "slide1"):
        procedure.record(name, measured[name])
    watcher = Watcher(procedure, repeats=2)
    watch = [watcher.feed(measured["slide1"].replace()) for _ in range(2)][-1]
    assert (watch.state, watch.step.name) == ("ask", "slide2")


def test_the_kit_file_has_version_2_only_where_it_needs_it(tmp_path):
    assert WR90.standard("offset_short").cutoff == pytest.approx(CUTOFF)
    assert WR90.standard("sliding_load") == SlidingLoad(
        positions=5, min_frequency=9e9, uncertainty=0.001
    )
    for kit, version in ((WR90, 2), (KITS["sliding alone"], 2), (Kit.preset("85033e-plug"), 1)):
        kit.save(tmp_path / "kit.toml")
        assert tomllib.loads((tmp_path / "kit.toml").read_text("utf-8"))["version"] == version
        again = Kit.load(tmp_path / "kit.toml")
        for name, standard in kit.standards.items():
            assert abs(again.standard(name).network(F).s - standard.network(F).s).max() < 1e-12
    assert "sliding load with 5 positions" in ok("kit", STORED).out


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[waveguide]\nwidth_mm = 22.86\n[open]", "radiates"),
        ("[waveguide]\nheight_mm = 10\n[short]", "give width_mm"),
        ("[short]\ncutoff_ghz = 6.557e9", "check its unit"),
        ("[short]\ncutoff_ghz = 6.5\nlength_mm = 9\nloss_db_per_sqrt_ghz = 0.01", "for coax"),
        ("[sliding_load]\npositions = 2", "3 to 12"),
        ("[sliding_load]\ndelay_ps = 2", "unknown key"),
    ],
)
def test_a_faulty_kit_file_is_refused(text, cause, tmp_path):
    (tmp_path / "kit.toml").write_text(text)
    with pytest.raises(FileError, match=cause):
        Kit.load(tmp_path / "kit.toml")


def test_the_real_offset_shorts(data):
    folder = data / "methods/offset-shorts-wr1p5"

    def sweeps(tier, part, names):
        return {n: Network.load(next((folder / tier / part).glob(f"{n}[.,]*"))) for n in names}

    def solved(tier, *names):
        return solve("sol", sweeps(tier, "measured", names), sweeps(tier, "ideals", names))

    for tier, names, device, answer in [
        ("tier1", ("short", "ds", "load"), "ro", "ro.three"),
        ("tier2", ("ds1", "ds3", "ds5"), "ds2", "ds2.sss"),
    ]:
        ours = solved(tier, *names).correct(sweeps(tier, "measured", [device])[device])
        assert abs(ours.s - Network.load(folder / f"expected/{answer}.s1p").s).max() < 1e-9
    flange = solved("tier1", "short", "ds", "load", "ro").error_box(1)
    probe = deembed(solved("tier2", *(f"ds{n}" for n in range(1, 6))).error_box(1), flange).s
    expected = Network.load(folder / "expected/probe.s2p").s
    assert abs(probe - expected)[:, [0, 1], [0, 1]].max() < 1e-9
    assert abs(probe[:, 0, 1] * probe[:, 1, 0] - expected[:, 0, 1] * expected[:, 1, 0]).max() < 1e-9


def test_a_waveguide_of_an_impossible_width_is_refused(tmp_path):
    (tmp_path / "kit.toml").write_text("[waveguide]\nwidth_mm = 5e-324\n[short]\n")
    with pytest.raises(FileError, match="width of the waveguide"):
        Kit.load(tmp_path / "kit.toml")


def test_the_words_of_a_kit_file_may_be_in_capitals(tmp_path):
    (tmp_path / "kit.toml").write_text('units = "RS"\n[extra.x]\nkind = "OPEN"\nc = [1, 2]\n')
    assert Kit.load(tmp_path / "kit.toml").standard("x").c[:2] == (1e-15, 2e-24)
