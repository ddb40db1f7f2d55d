"""A kit that is defined by measuring it."""

import numpy as np
import pytest

from support.commands import ok, run
from support.distortion import Analyzer
from vnabench.calibration import Kit, Load, Open, Short, Thru, characterise_kit, solve
from vnabench.network import CalibrationError, Network

pytestmark = [
    pytest.mark.filterwarnings("ignore::vnabench.network.VnaBenchWarning"),
    pytest.mark.usefixtures("in_an_empty_folder"),
]
F = np.linspace(50e6, 9e9, 40)
GOOD = Kit(
    "good",
    {
        "short": Short(uncertainty=0.002),
        "open": Open(uncertainty=0.003),
        "load": Load(uncertainty=0.001),
    },
)
CHEAP = (
    Kit.preset("85033e-plug")
    .with_standard("load", Load(resistance=51, inductance=150e-12, capacitance=20e-15))
    .with_standard("thru", Thru(delay=80e-12, loss=3e9, offset_z0=48.5))
)


def bench(f=F, kit=GOOD):
    analyzer = Analyzer(f)
    return analyzer, solve("solt", analyzer.standards(kit), kit), analyzer.standards(CHEAP)


@pytest.mark.parametrize(("fit", "tolerance"), [(False, 1e-9), (True, 1e-5)])
def test_a_calibration_with_the_saved_kit_gives_a_random_device_back(fit, tolerance):
    analyzer, good, sweeps = bench()
    result = characterise_kit(good, sweeps, fit=fit)
    result.kit.save("cheap.toml")
    device = analyzer.random_device()
    again = solve("solt", sweeps, "cheap.toml").correct(analyzer.raw(device))
    assert abs(again.s - device).max() < tolerance
    assert (result.caveats, len(result.residuals)) == ((), 4 * fit)


@pytest.mark.parametrize("span", [(1e6, 30e6), (4e9, 9e9), (433e6, 435e6), (1e9, 1e9)])
def test_the_fit_works_on_any_span(span):
    _, good, sweeps = bench(np.unique(np.linspace(*span, 15)))
    result = characterise_kit(good, sweeps, fit=True)
    assert max(each.max() for each in result.residuals.values()) < 0.01


def test_the_good_kits_own_standards_inherit_their_own_uncertainty():
    analyzer, good, _ = bench()
    kit = characterise_kit(good, analyzer.standards(GOOD, thru=False)).kit
    for name, standard in kit.standards.items():
        assert standard.uncertainty == pytest.approx(GOOD.standard(name).uncertainty, rel=0.01)


def test_no_uncertainty_is_made_up():
    _, good, sweeps = bench(kit=Kit.preset("85032f-plug"))
    result = characterise_kit(good, sweeps)
    assert not any(each.states_uncertainty for each in result.kit.standards.values())
    assert [caveat.kind for caveat in result.caveats] == ["uncertainty"]


def test_a_poor_fit_is_reported_and_counted_in_the_uncertainty():
    analyzer, good, _ = bench()
    result = characterise_kit(good, {"load": analyzer.reflects(0.05 * np.sin(F / 4e8))}, fit=True)
    assert [caveat.kind for caveat in result.caveats] == ["poor-fit"]
    assert result.kit.standard("load").uncertainty > 0.02


def test_mistakes_are_not_passed_on():
    analyzer, good, sweeps = bench()
    result = characterise_kit(good, {"short": sweeps["open"], "load": sweeps["short"]})
    assert [caveat.kind for caveat in result.caveats] == ["wrong-device"] * 2
    with pytest.raises(CalibrationError, match="inherit the calibration's mistake"):
        characterise_kit(good.relabelled({"load": "open", "open": "load"}), sweeps)
    forward = {"thru": analyzer.raw(CHEAP.standard("thru").network(F).s, forward_only=True)}
    with pytest.raises(CalibrationError, match="thru_reversed"):
        characterise_kit(good, forward)


def test_the_command_live_on_a_nanovna_and_from_files():
    address, sweep = "sim:nanovna-v2,noise=0", ["--start", "50M", "--stop", "3G", "--points", "21"]
    ok("calibrate", address, "--method", "one-path", sweep, "--kit", "generic-sma", "-o", "c.vcal")
    every = ["--standards", "short,open,load,thru", "--repeats", "1"]
    said = ok("characterise", address, "--cal", "c.vcal", every, "--fit", "-o", "k.toml").out
    kit = Kit.load("k.toml")
    assert kit.standard("load").resistance == pytest.approx(50.6, abs=0.01)
    assert kit.standard("thru").delay == pytest.approx(47e-12, rel=0.01)
    assert kit.uncertainty_estimated
    assert "fit error up to" in said
    ok("measure", f"{address},attach=load", sweep, "-o", "l.s1p")
    ok("characterise", "load=l.s1p", "--cal", "c.vcal", "-o", "data.toml")
    assert abs(Network.load("data-load.s1p").s).max() < 1e-5
    assert run("characterise", "open=l.s1p", "--cal", "c.vcal", "-o", "wrong.toml").status == 1
