import numpy as np
import pytest
import skrf
from numpy.testing import assert_allclose, assert_array_equal

from vnabench.network import FileError, InputError, Network, NoiseParameters


def device(ports, z0=50, **rest):
    s = np.random.default_rng(ports).uniform(-0.3, 0.3, (4, ports, 2 * ports)).view(complex)
    return Network(np.geomspace(1e6 / 3, 2e9, 4), s, z0, **rest)


def assert_survives(network, path, **options):
    network.save(path, **options)
    ours, theirs = Network.load(path), skrf.io.Touchstone(path)
    for f, s, z0 in ((ours.f, ours.s, ours.z0), (theirs.f, theirs.s, theirs.z0[0])):
        assert_allclose(f, network.f, rtol=1e-15)
        assert_allclose(s, network.s, rtol=0, atol=1e-12)
        assert_array_equal(z0, network.z0)
    return ours


@pytest.mark.parametrize("version", [1, 2, 2.1])
@pytest.mark.parametrize("ports", [1, 2, 3, 5, 12])
def test_every_form_and_unit_reads_back_here_and_in_scikit_rf(tmp_path, ports, version):
    path = tmp_path / f"dut.s{ports}p"
    for form, unit in (("RI", "kHz"), ("MA", "MHz"), ("db", "ghz")):
        assert_survives(device(ports, 75.5), path, form=form, unit=unit, version=version)
    rows = [line.split() for line in path.read_text().splitlines() if line[0] not in "!#["]
    assert max(map(len, rows)) <= 9


def test_the_default_is_exact_and_in_version_1(tmp_path):
    network = device(2)
    network = network.replace(s=network.s * np.array([1, 1e-300, 1e20, 0])[:, None, None])
    loaded = assert_survives(network, tmp_path / "dut.S2P")
    assert_array_equal(loaded.s, network.s)
    assert_array_equal(loaded.f, network.f)
    assert "[" not in (tmp_path / "dut.S2P").read_text()


@pytest.mark.parametrize("kind", "ZYHG")
def test_other_parameters(tmp_path, kind):
    assert_survives(device(2), tmp_path / "dut.s2p", kind=kind)
    assert_survives(device(2, [50, 75]), tmp_path / "dut.ts", kind=kind)
    device(2).save(tmp_path / f"dut.{kind}2p", version=1)
    assert f"# Hz {kind} RI" in (tmp_path / f"dut.{kind}2p").read_text()
    assert_allclose(Network.load(tmp_path / f"dut.{kind}2p").s, device(2).s, atol=1e-12)


@pytest.mark.parametrize("matrix", ["lower", "upper"])
@pytest.mark.parametrize("ports", [2, 6])
def test_triangles(tmp_path, ports, matrix):
    network = device(ports)
    with pytest.raises(InputError, match="not symmetric"):
        network.save(tmp_path / "dut.ts", matrix=matrix)
    symmetric = network.replace(s=network.s + network.s.transpose(0, 2, 1))
    assert_survives(symmetric, tmp_path / "dut.ts", matrix=matrix)


@pytest.mark.parametrize(
    ("network", "cause"),
    [
        (device(2, [50, 75]), "different reference"),
        (device(2).replace(f=[1, 3, 2, 4]), "noise data"),
        (device(2).replace(f=[1, 2, 2, 4]), "noise data"),
        (device(2, noise=NoiseParameters([3e9], [1], [0.1], [9])), "noise data that starts"),
    ],
)
def test_version_2_is_used_where_version_1_would_mislead(tmp_path, network, cause):
    assert_survives(network, tmp_path / "dut.s2p")
    assert "[Version] 2.0" in (tmp_path / "dut.s2p").read_text()
    with pytest.raises(InputError, match=cause):
        network.save(tmp_path / "dut.s2p", version=1)


@pytest.mark.parametrize("version", [1, 2])
def test_noise_data_is_kept(tmp_path, version):
    noise = NoiseParameters([1e8, 1e9], [0.5, 1.5], [0.1j, -0.4], [12, 30])
    path = tmp_path / "amplifier.s2p"
    loaded = assert_survives(device(2, 75, noise=noise), path, version=version, unit="MHz")
    for name, values in vars(noise).items():
        assert_allclose(getattr(loaded.noise, name), values, atol=1e-12)
    assert_allclose(skrf.io.Touchstone(path).noise[:, 4], [12, 30] if version == 2 else [0.16, 0.4])


def test_zero_is_written_as_a_finite_number_of_db(tmp_path):
    assert_survives(Network([1], [0]), tmp_path / "load.s1p", form="DB")
    assert "inf" not in (tmp_path / "load.s1p").read_text()


def test_comments_do_not_become_hfss_data_for_other_readers(tmp_path):
    comments = ("Gamma match, 2 m", "Port impedance 75 0")
    assert assert_survives(device(1, comments=comments), tmp_path / "a.s1p").comments == comments


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("dut.s1p", {}, r"use \.s2p, or save \.subnetwork\(1\)"),
        ("dut.s4p", {}, r"use \.s2p$"),
        ("dut", {}, r"end in \.s2p, \.ts or \.csv"),
        ("dut.ts", {"version": 1}, "version 2"),
        ("dut.s2p", {"version": 3}, "version must be"),
        ("dut.s2p", {"form": "polar"}, "RI, MA, DB"),
        ("dut.z2p", {"kind": "Y"}, "ending says Z"),
        ("dut.csv", {"kind": "Y"}, "Touchstone only"),
        ("absent/dut.s2p", {}, "no folder"),
    ],
)
def test_a_bad_request_writes_nothing(tmp_path, name, options, cause):
    with pytest.raises(InputError, match=cause):
        device(2).save(tmp_path / name, **options)
    assert not list(tmp_path.iterdir())


def test_unmeasured_entries_are_not_mixed_into_other_parameters(tmp_path):
    with pytest.raises(InputError, match="no measured S12, S22"):
        device(2, measured=[[1, 0], [1, 0]]).save(tmp_path / "dut.s2p", kind="Z")


def test_options_for_csv_are_not_ignored_in_silence(tmp_path):
    device(1).save(tmp_path / "dut.s1p")
    with pytest.raises(FileError, match="options are only for CSV"):
        Network.load(tmp_path / "dut.s1p", z0=75)
