import contextlib
import dataclasses
import json
import warnings

import numpy as np
import pytest
import skrf
from hypothesis import given

from support.damage import damaged
from support.distortion import Analyzer
from vnabench.calibration import PRESETS, Kit, Load, Open, Procedure, Short, Thru, solve
from vnabench.drivers import Sweep
from vnabench.network import CalibrationError, FileError, InputError, Network, VnaBenchWarning

F = np.array([1e9, 3e9, 9e9])
TYPED = """\
name = "Bench kit"
[open]
c = [49.433, -310.13, 23.168, -0.15966]
delay_ps = 29.243
loss_gohm_per_s = 2.2
[short]
[load]
resistance_ohm = 50.12
uncertainty = 0.004
"""


@pytest.fixture
def typed(tmp_path):
    def load(text, name="kit.toml"):
        (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return Kit.load(tmp_path / name)

    return load


@pytest.mark.parametrize(
    ("preset", "standard", "sizes", "degrees"),
    [
        ("85033e", "open", [0.999963, 0.999465, 0.995334], [-22.8262, -68.4521, 154.6524]),
        ("85033e", "short", [0.997034, 0.995393, 0.996071], [156.9168, 111.0034, -26.3572]),
        ("85032f", "open", [0.999955, 0.999375, 0.997024], [-32.7381, -98.5738, 63.1844]),
        ("85032f", "short", [0.998056, 0.997291, 0.997515], [146.7638, 80.4955, -118.0920]),
    ],
)
def test_check_values(preset, standard, sizes, degrees):
    gamma = Kit.preset(f"{preset}-plug").standard(standard).network(F).s[:, 0, 0]
    assert np.abs(gamma) == pytest.approx(sizes, abs=6e-7)
    assert np.angle(gamma, deg=True) == pytest.approx(degrees, abs=6e-5)


def test_a_mismatched_lossy_thru_is_a_line_to_scikit_rf():
    delay, loss, z0 = 100e-12, 2.5e9, 48.0
    resistance = loss * delay * np.sqrt(F / 1e9)
    inductance = delay * z0 + resistance / (2 * np.pi * F)
    medium = skrf.media.DistributedCircuit(
        skrf.Frequency.from_f(F, unit="Hz"),
        z0_port=50,
        R=resistance,
        L=inductance,
        C=delay / z0,
        G=0,
    )
    ours = Thru(delay=delay, loss=loss, offset_z0=z0).network(F)
    np.testing.assert_allclose(ours.s, medium.line(1, "m").s, atol=3e-5)


def test_standards_at_zero_hertz():
    kit = Kit.preset("85032f-plug")
    assert [kit.standard(n).network([0]).s.item() for n in kit.standards] == pytest.approx(
        [-1, 1, 0]
    )


def test_a_load_with_parasitics():
    z = 1 / (1 / (49 + 2j * np.pi * F * 1e-10) + 2j * np.pi * F * 2e-14)
    load = Load(resistance=49, inductance=1e-10, capacitance=2e-14)
    np.testing.assert_allclose(load.network(F).s[:, 0, 0], (z - 50) / (z + 50))


def test_a_loads_measured_resistance_is_used():
    kit, analyzer = Kit.preset("ideal").with_load_resistance(51.273), Analyzer(F)
    measured, match = analyzer.standards(kit, thru=False), analyzer.reflects(0)
    np.testing.assert_allclose(solve("sol", measured, kit).correct(match).s, 0, atol=1e-14)
    left = 20 * np.log10(np.abs(solve("sol", measured).correct(match).s))
    np.testing.assert_allclose(left, -38, atol=0.02)
    assert Kit.preset("ideal").with_load_resistance(49, port=1).standard("load2") == Load()


@pytest.mark.parametrize("name", PRESETS)
def test_presets_name_their_source_and_survive_a_file(name, tmp_path):
    assert len(PRESETS[name].source) > 20
    PRESETS[name].save(tmp_path / "kit.toml")
    assert Kit.load(tmp_path / "kit.toml") == PRESETS[name]


def test_a_typed_kit(typed):
    kit = typed(TYPED)
    assert kit.name == "Bench kit"
    assert kit.standard("open") == Kit.preset("85033e-plug").standard("open")
    assert (kit.standard("short"), kit.standard("thru")) == (Short(), Thru())
    assert kit.standard("load") == Load(resistance=50.12, uncertainty=0.004)


@pytest.mark.parametrize(
    ("table", "key"),
    [("open", key) for key in ("c = [1]", "c = [0, 9]", "c = [0, 0, 9]", "c = [0, 0, 0, 9]")]
    + [("short", key) for key in ("l = 2", "z0_ohm = 45", "loss_gohm_per_s = 3")]
    + [("load", key) for key in ("resistance_ohm = 51", "inductance_ph = 9", "capacitance_ff = 9")]
    + [("thru", "z0_ohm = 45"), ("short2", "l = 3")],
)
def test_each_field_changes_its_own_standard_and_no_other(typed, table, key):
    names = ("short", "open", "load", "short2", "open2", "load2", "thru")

    def responses(extra):
        kit = typed("".join(f"[{n}]\ndelay_ps = 10\n{extra * (n == table)}\n" for n in names))
        return [kit.standard(name).network(F).s for name in names]

    pairs = zip(names, responses(""), responses(key), strict=True)
    assert [name for name, before, after in pairs if (before != after).any()] == [table]


def test_rohde_and_schwarz_units(typed):
    kit = typed(
        'units = "rs"\n[open]\nlength_mm = 4.344\nloss_db_per_sqrt_ghz = 0.0033\n'
        "c = [62.54, -1.284, 0.1076, -0.001886]\n"
        "[thru]\nlength_mm = 17.375\nloss_db_per_sqrt_ghz = 0.0065\n"
    )
    standard = kit.standard("open")
    assert standard.c == pytest.approx(
        (62.54e-15, -1284e-27, 107.6e-36, -1.886e-45), rel=1e-12, abs=0
    )
    assert (standard.delay * 1e12, standard.loss / 1e9) == pytest.approx((14.49, 1.311), abs=1e-3)
    s21 = kit.standard("thru").network([1e9]).parameter("S21")
    assert 20 * np.log10(np.abs(s21)) == pytest.approx(-0.0065, abs=2e-5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[open]\ndelay = 29", r"in \[open\]: unknown key 'delay'; did you mean 'delay_ps'"),
        ("[opne]", "unknown key 'opne'; did you mean 'open'"),
        ("[short]\nc = [1]", "unknown key 'c'"),
        ("[open]\nc = [49.4e-15]", "C0 .* far too small"),
        ("[open]\nc = [49433]", "C0 .* far too large"),
        ("[open]\nc = [1, 2, 3, 4, 5]", "four coefficients at most"),
        ("[open]\nc = [49,433]", "one number or two"),
        ("[open]\ndelay_ps = 29.2e-12", "far too small"),
        ("[open]\ndelay_ps = nan", "finite"),
        ("[open]\ndelay_ps = 29,243", "line 2.*decimals with a point"),
        ("[open]\nloss_gohm_per_s = 2.2e9", "offset loss.* is outside"),
        ('[load]\nresistance_ohm = "50"', "must be a number"),
        ("[load]\nresistance_ohm = -50", "is outside"),
        ("[open]\ndelay_ps = 1\nlength_mm = 1", "not both"),
        ("[open]\nlength_mm = 4\nc = [62, -1.2]", "units ="),
        ('[short]\nfile = "gone.s1p"', "gone.s1p: there is no such file"),
        ('[short]\nfile = "a.s1p"\ndelay_ps = 3', "unknown key 'delay_ps' beside file"),
        ("[extra.mine]", "give kind"),
        ("open = 3", "must be a table"),
        ('name = "empty"', "defines no standard"),
        ("version = 3\nfuture = 1", "from a newer vnabench"),
    ],
)
def test_a_faulty_kit_file_names_its_fault(typed, text, message):
    with pytest.raises(FileError, match=rf"kit\.toml.*{message}"):
        typed(text)


@given(content=damaged(TYPED.encode()))
def test_a_damaged_kit_file_gives_only_our_errors(tmp_path_factory, content):
    path = tmp_path_factory.getbasetemp() / "damaged-kit.toml"
    path.write_bytes(content)
    with contextlib.suppress(FileError), warnings.catch_warnings(action="ignore"):
        kit = Kit.load(path)
        assert all(np.isfinite(standard.network(F).s).all() for standard in kit.standards.values())


def test_data_and_further_standards_survive_a_file(tmp_path):
    measured = Network(F, [0.1, 0.2j, -0.3], 75, name="load.s1p")
    kit = Kit.preset("ideal").with_standard("load2", measured).with_standard("x", Open(delay=1e-11))
    kit = dataclasses.replace(kit, name='A "kit"\n[open]')
    for _ in range(2):
        kit.save(tmp_path / "mine.toml")
    again = Kit.load(tmp_path / "mine.toml")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["mine-load2.s1p", "mine.toml"]
    assert (again.name, again.standard("x")) == (kit.name, Open(delay=1e-11))
    z = 75 * (1 + measured.s) / (1 - measured.s)
    np.testing.assert_allclose(again.standard("load2").network(F).s, (z - 50) / (z + 50))
    assert "mine-load2.s1p" in str(again.standard("load2"))


def test_a_kit_that_does_not_cover_the_span():
    f = np.linspace(1e9, 10e9, 10)
    measured = Analyzer(f).standards(Kit.preset("85033e-plug"), thru=False)
    with pytest.warns(VnaBenchWarning, match="only up to 9 GHz, and is extrapolated at 10 GHz"):
        solve("sol", measured, "85033E-plug")
    short_of_it = Kit.preset("ideal").with_standard("load", Network(F, [0, 0, 0], name="load.s1p"))
    with pytest.raises(CalibrationError, match=r"'load.s1p' \(1 GHz to 9 GHz.* does not cover"):
        solve("sol", measured, short_of_it)
    with pytest.raises(CalibrationError, match="does not cover"):
        Procedure("sol", Sweep(1e9, 10e9), short_of_it)


def test_a_missing_standard_is_not_taken_as_ideal(typed):
    with pytest.raises(CalibrationError, match="does not define 'open'"):
        solve("sol", Analyzer(F).standards(PRESETS["ideal"], thru=False), typed("[short]\n[load]"))
    with pytest.raises(InputError, match=r"neither a kit file nor a preset.*85033e-plug"):
        Procedure("sol", kit="85033")


def test_the_real_librevna_kit(data):
    kit = Kit.load(data / "foreign" / "DUMMY.CALKIT")
    assert kit.name == "Dummy ideal calibration kit"
    for name in ("short", "open", "load", "thru"):
        assert (
            kit.standard(name).network(F).s == PRESETS["ideal"].standard(name).network(F).s
        ).all()


def librevna(*standards):
    return json.dumps({"standards": [{"type": kind, "params": p} for kind, p in standards]})


def test_librevna_coefficients_and_embedded_data(typed):
    sheet = {
        "C0": 49.433,
        "C1": -310.13,
        "C2": 23.168,
        "C3": -0.15966,
        "delay": 29.243,
        "loss": 2.2,
    }
    rows = [{"frequency": f, "Sparams": [{"real": 0.01, "imag": -0.02}]} for f in F]
    load = {"touchstone": {"ports": 1, "filename": "C:\\kit\\load.s1p", "datapoints": rows}}
    kit = typed(librevna(("Open", sheet), ("Load", load), ("Line", {})), "a.calkit")
    assert kit.standard("open") == PRESETS["85033e-plug"].standard("open")
    assert (kit.standard("load").network(F).s == 0.01 - 0.02j).all()
    two_loads = librevna(*(("Load", {"resistance": r, "name": str(r)}) for r in (49, 51)))
    with pytest.raises(FileError, match=r"more than one load \('49' and '51'\)"):
        typed(two_loads, "a.calkit")


@given(content=damaged(librevna(("Load", {"resistance": 50, "delay": 3.0, "Z0": 50})).encode()))
def test_a_damaged_librevna_kit_gives_only_our_errors(tmp_path_factory, content):
    path = tmp_path_factory.getbasetemp() / "damaged.calkit"
    path.write_bytes(content)
    with contextlib.suppress(FileError):
        assert np.isfinite(Kit.load(path).standard("load").network(F).s).all()


def test_data_that_is_too_coarse_for_the_sweep():
    f, offset = np.linspace(1e9, 9e9, 33), Short(delay=100e-12)
    kit = PRESETS["ideal"].with_standard("short", offset.network([1e9, 4e9, 6e9, 9e9]))
    kit = kit.with_standard("open", Open(delay=100e-12))
    with pytest.warns(VnaBenchWarning, match="the short of the kit .* has too few points"):
        solve("sol", Analyzer(f).standards(kit, thru=False), kit)


def test_a_misspelt_standard_is_not_taken_for_a_further_one():
    with pytest.raises(
        InputError, match="'open_2' is not a usual name for a standard; did you mean"
    ):
        PRESETS["ideal"].with_standard("open_2", Open())
