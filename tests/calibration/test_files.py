"""The .vcal file, and NanoVNA-Saver's."""

import contextlib
import io
import json
import struct
import subprocess
import sys
import zipfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.damage import damaged
from support.distortion import Analyzer, line
from vnabench.calibration import Calibration, Kit, Procedure, Thru, solve
from vnabench.drivers import Sweep
from vnabench.network import FileError, Network, VnaBenchWarning

F = np.linspace(1e9, 4e9, 7)
IDEAL = Kit.preset("ideal")
ANALYZER = Analyzer(F, 5, leakage=1e-3)


def every_method():
    kit = (
        Kit.preset("85033e-plug").with_port2("generic-sma").with_standard("thru", Thru(delay=2e-11))
    )
    kit = kit.with_standard("load", Network(F, line(F, 0.01, 1e-10), name="load.s1p"))
    solt, switch = ANALYZER.standards(kit), ANALYZER.switch_terms()
    trl = {"thru": ANALYZER.through(1), "reflect": ANALYZER.reflects(0.9), **switch}
    trl["line"] = ANALYZER.through(line(F, 1, 1e-10))
    lines = trl | {"line2": ANALYZER.through(line(F, 1, 2e-10))}
    return [
        solve("sol", {k: [v, v] for k, v in solt.items() if k != "thru"}, kit, port=2, name="P2"),
        solve("response", {"thru": solt["thru"]}, kit),
        solve("one-path", solt, kit),
        solve("solt", solt | {"isolation": solt["load"]}, kit),
        solve("unknown-thru", solt | switch, kit, thru_delay=2e-11),
        solve("trl", trl, reflect="open"),
        solve("multiline-trl", lines, reflect="open", line_lengths=np.array([0.03, 0.06])),
    ]


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("vcal") / "sound.vcal"
    every_method()[3].save(path)
    return path


def rewritten(source, target, change):
    with zipfile.ZipFile(source) as old:
        members = {name: old.read(name) for name in old.namelist()}
    change(members)
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as new:
        for name, content in members.items():
            new.writestr(name, content)
    return target


def edit_manifest(**changes):
    def change(members):
        members["manifest.json"] = json.dumps(json.loads(members["manifest.json"]) | changes)

    return change


def replace_array(array):
    def change(members):
        stream = io.BytesIO()
        np.save(stream, array, allow_pickle=True)
        members["raw/thru.s.npy"] = stream.getvalue()

    return change


def test_every_method_reloads_in_a_new_process(tmp_path):
    raw, calibrations = ANALYZER.raw(ANALYZER.random_device()), every_method()
    raw.save(tmp_path / "raw.s2p")
    for cal in calibrations:
        cal.save(tmp_path / f"{cal.method}.vcal")
    script = (
        "import pathlib, numpy\n"
        "from vnabench.calibration import Calibration\n"
        "from vnabench.network import Network\n"
        "for path in pathlib.Path().glob('*.vcal'):\n"
        "    numpy.save(path.stem, Calibration.load(path).correct(Network.load('raw.s2p')).s)\n"
    )
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)
    for cal in calibrations:
        assert (np.load(tmp_path / f"{cal.method}.npy") == cal.correct(raw).s).all()
        again = Calibration.load(tmp_path / f"{cal.method}.vcal")
        assert (again.name, again.created) == (cal.name or cal.method, cal.created)
        assert (again.ports, again.sweep) == (cal.ports, Sweep(1e9, 4e9, 7))
        assert list(map(str, again.kit.standards.values())) == list(
            map(str, cal.kit.standards.values())
        )
        assert all((again.measured[k].s == raw.s).all() for k, raw in cal.measured.items())


def test_the_file_is_json_and_plain_arrays(saved):
    with zipfile.ZipFile(saved) as members:
        manifest = json.loads(members.read("manifest.json"))
        thru = np.load(
            io.BytesIO(members.read(manifest["sweeps"]["thru"]["s"])), allow_pickle=False
        )
    assert (manifest["version"], manifest["method"], thru.shape) == (2, "solt", (1, 7, 2, 2))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (edit_manifest(version=3, more=1), "version 3 calibration, from a newer vnabench"),
        (edit_manifest(method="magic"), "no method 'magic'"),
        (edit_manifest(steps={}), "do not match"),
        (edit_manifest(created=3), "manifest is faulty"),
        (lambda members: members.pop("manifest.json"), "no manifest"),
        (lambda members: members.pop("raw/thru.s.npy"), "raw/thru.s.npy is missing"),
        (replace_array(np.array([{"pickled": 1}])), "wrong type"),
        (replace_array(np.zeros((1, 6, 2, 2), complex)), "shaped"),
        (replace_array(np.zeros((1, 8, 2, 2), complex)), "beyond the"),
        (replace_array(np.full((1, 7, 2, 2), np.nan, complex)), "cannot be measurements"),
        (
            lambda members: members.update({f"{n}": b"" for n in range(1100)}),
            "more than 1000 parts",
        ),
    ],
)
def test_a_faulty_file_says_what_is_wrong(saved, tmp_path, change, message):
    with pytest.raises(FileError, match=rf"bad\.vcal: .*{message}"):
        Calibration.load(rewritten(saved, tmp_path / "bad.vcal", change))


def test_sizes_are_refused_before_they_are_allocated(saved, tmp_path):
    def claim_terabytes(members):
        members["raw/thru.s.npy"] = members["raw/thru.s.npy"].replace(
            b"(1, 7, 2, 2), }" + b" " * 11, b"(1, 700000000000, 2, 2), }"
        )

    with pytest.raises(FileError, match="does not fit its stated shape"):
        Calibration.load(rewritten(saved, tmp_path / "shape.vcal", claim_terabytes))
    content = bytearray(saved.read_bytes())
    struct.pack_into("<I", content, content.rfind(b"PK\x01\x02") + 24, 4_000_000_000)
    (tmp_path / "bomb.vcal").write_bytes(content)
    with pytest.raises(FileError, match=r"too large: 3,815 MiB unpacked"):
        Calibration.load(tmp_path / "bomb.vcal")


def test_what_is_no_calibration(tmp_path):
    (tmp_path / "sweep.s1p").write_text("# Hz S RI R 50\n1 0 0\n")
    for name, message in [
        ("sweep.s1p", "not a vnabench calibration"),
        ("gone", "no such"),
        (".", "folder"),
    ]:
        with pytest.raises(FileError, match=message):
            Calibration.load(tmp_path / name)


@given(choice=st.data())
def test_a_damaged_file_is_refused_or_whole(saved, choice):
    path = saved.with_name("damaged.vcal")
    path.write_bytes(choice.draw(damaged(saved.read_bytes())))
    with contextlib.suppress(FileError):
        assert (
            Calibration.load(path).port(2).tracking == Calibration.load(saved).port(2).tracking
        ).all()


@given(choice=st.data())
def test_a_damaged_manifest_gives_only_our_errors(saved, choice):
    def change(members):
        members["manifest.json"] = choice.draw(damaged(members["manifest.json"]))

    path = rewritten(saved, saved.with_name("manifest.vcal"), change)
    with contextlib.suppress(FileError):
        assert np.isfinite(Calibration.load(path).port(1).tracking).all()


def test_an_unfinished_calibration_resumes_but_does_not_correct(tmp_path):
    measured, draft = ANALYZER.standards(IDEAL), tmp_path / "draft.vcal"
    Procedure("sol", Sweep(1e9, 4e9, 7), draft=draft).record("open", measured["open"])
    with pytest.raises(FileError, match="unfinished calibration that still needs short, load"):
        Calibration.load(draft)
    resumed = Procedure.load(draft)
    for step in resumed.pending:
        resumed.record(step.name, measured[step.name])
    np.testing.assert_allclose(resumed.solve().correct(ANALYZER.reflects(0.5)).s, 0.5)


def test_a_draft_that_cannot_be_written_does_not_cost_the_sweep(tmp_path):
    procedure = Procedure("sol", draft=tmp_path / "gone" / "draft.vcal")
    with pytest.raises(FileError):
        procedure.record("load", ANALYZER.reflects(0))
    assert list(procedure.measured) == ["load"]


@pytest.mark.parametrize(
    ("name", "method"),
    [
        ("full_v2_200_300", "one-path"),
        ("test_2port_long", "one-path"),
        ("test_1port_fixed", "sol"),
        ("test_1port_broken", "sol"),
        ("sol_27_30", "sol"),
    ],
)
def test_real_nanovna_saver_files(data, tmp_path, name, method):
    path = data / "foreign" / f"{name}.cal"
    cal, table = Calibration.load(path), np.loadtxt(path, comments=("#", "!"))
    assert (cal.method, len(cal.f)) == (method, 101)
    for column, gamma in ((1, -1), (3, 1), (5, 0)):
        reading = Network(table[:, 0], table[:, column : column + 2] @ [1, 1j])
        np.testing.assert_allclose(cal.correct(reading).s, gamma, atol=1e-12)
    if method == "one-path":
        assert (cal.measured["thru"].parameter("S11").real == table[:, 9]).all()
        np.testing.assert_allclose(cal.correct(cal.measured["thru"]).parameter("S21"), 1)
    cal.save(tmp_path / "back.cal")
    assert (np.loadtxt(tmp_path / "back.cal", comments=("#", "!")) == table).all()


def test_an_old_nanovna_saver_file_says_what_it_lacks(tmp_path):
    (tmp_path / "old.cal").write_text("! mine\n1000000 -1 0 1 0 0.1 0 0.5 0 0.001 0\n")
    cal = Calibration.load(tmp_path / "old.cal")
    assert "port 2 is assumed to be matched" in cal.caveats[0]
    assert cal.terms["forward_isolation"].s.item() == 0.001
    assert cal.measured["short"].comments == ("mine",)


def test_an_export_to_nanovna_saver_says_what_it_loses(tmp_path):
    with pytest.warns(VnaBenchWarning) as caught:
        every_method()[3].save(tmp_path / "out.cal")
    assert ["kit" in str(caught[0].message), "short2" in str(caught[1].message)] == [True, True]
    with pytest.raises(FileError, match="short, open and load"):
        every_method()[5].save(tmp_path / "trl.cal")


@given(content=damaged(b"# Hz\n1000000 -1 0 1 0 0.1 0\n2000000 -0.9 0.1 0.9 -0.1 0.1 0.01\n"))
def test_a_damaged_nanovna_saver_file_gives_only_our_errors(tmp_path_factory, content):
    path = tmp_path_factory.getbasetemp() / "damaged.cal"
    path.write_bytes(content)
    with contextlib.suppress(FileError):
        assert np.isfinite(Calibration.load(path).port(1).tracking).all()


def test_a_kit_named_after_a_file_that_is_not_unicode_can_be_kept(tmp_path):
    kit = Kit("caf\udce9", IDEAL.standards, source="\udce9")
    sweeps = {n: Network(F, [g] * 7) for n, g in (("short", -0.9), ("open", 0.9), ("load", 0.01))}
    solve("sol", sweeps, kit).save(tmp_path / "port.vcal")
    assert Calibration.load(tmp_path / "port.vcal").kit.name == "caf?"
