import numpy as np
import pytest
import skrf

import vnabench.network as vn
from vnabench.calibration import solve
from vnabench.network import FileError, Fixture, InputError, Network

F = np.linspace(1e7, 1e9, 100)


def random_device(ports, z0=50):
    return Network(
        F, np.random.default_rng(ports).normal(size=(100, ports, ports, 2)) @ [0.2, 0.2j], z0
    )


def test_the_names_are_the_textbook_sums():
    device = random_device(4)
    mixed = vn.to_mixed_mode(device)
    s21, s23, s41, s43 = map(device.parameter, ("S21", "S23", "S41", "S43"))
    np.testing.assert_allclose(mixed.parameter("Sdd21"), (s21 - s23 - s41 + s43) / 2)
    np.testing.assert_allclose(mixed.parameter("SCD21"), (s21 - s23 + s41 - s43) / 2)
    np.testing.assert_allclose(mixed.parameter("sdc2,1"), (s21 + s23 - s41 - s43) / 2)
    assert mixed.parameters[:4] == ("Sdd11", "Sdd12", "Sdc11", "Sdc12")
    assert mixed.z0.tolist() == [100, 100, 25, 25]
    np.testing.assert_array_equal(vn.one_mode(mixed, "common").s, mixed.s[:, 2:, 2:])
    np.testing.assert_allclose(Fixture(pairs=((1, 3), (2, 4))).apply(device).s, mixed.s)


def test_a_balun_and_a_floating_resistor():
    half = 0.5**0.5
    balun = Network([1e9], [[[0, half, -half], [half, 0.5, 0.5], [-half, 0.5, 0.5]]])
    mixed = vn.to_mixed_mode(balun, [(2, 3)])
    values = [mixed.parameter(name)[0] for name in ("Sds21", "Scs21", "Sss11", "Scc22")]
    np.testing.assert_allclose(values, [1, 0, 0, 1], atol=1e-15)
    resistor = vn.to_mixed_mode(vn.series_element(F, 90), [(1, 2)])
    np.testing.assert_allclose(vn.impedance(resistor.parameter("Sdd11"), resistor.z0[0]), 90)
    step = vn.time_domain(resistor, "Sdd11")
    assert step.impedance[step.time.searchsorted(1e-8)] == pytest.approx(90, abs=0.1)


CASES = [(2, [(2, 1)]), (3, [(2, 3)]), (4, [(2, 4), (1, 3)]), (6, [(6, 5), (2, 3)])]


@pytest.mark.parametrize(("ports", "pairs"), CASES)
@pytest.mark.parametrize("ending", ["ts", "csv", "sNp", "zNp"])
def test_the_modes_last_through_files_and_convert_back(tmp_path, ports, pairs, ending):
    device = random_device(ports, [75, 50, 50][:ports] if ports == 3 else 45)
    mixed, path = vn.to_mixed_mode(device, pairs), tmp_path / f"a.{ending.replace('N', str(ports))}"
    mixed.save(path)
    again = Network.load(path)
    assert (again.pairs, again.history, again.caveats) == (tuple(pairs), mixed.history, ())
    back = vn.to_single_ended(again)
    np.testing.assert_allclose(back.s, device.s, atol=1e-12)
    assert (back.z0.tolist(), back.pairs, back.history) == (device.z0.tolist(), (), ())


def test_scikit_rf_reads_our_touchstone(tmp_path):
    mixed = vn.to_mixed_mode(random_device(4))
    mixed.save(tmp_path / "a.s4p")
    theirs = skrf.Network(str(tmp_path / "a.s4p"))
    assert list(theirs.port_modes) == list("DDCC")
    np.testing.assert_allclose(theirs.s, mixed.s)
    np.testing.assert_allclose(theirs.z0[0], mixed.z0)
    with pytest.raises(InputError, match="mixed mode"):
        Network.from_skrf(theirs)


def foreign(tmp_path, order, reference="75 50 50"):
    (path := tmp_path / "balun.s3p").write_text(
        f"[Version] 2.0\n# GHz S RI R 50\n[Number of Ports] 3\n[Number of Frequencies] 1\n"
        f"[Reference] {reference}\n[Mixed-Mode Order] {order}\n[Network Data]\n"
        "1 .11 0 .12 0 .13 0\n.21 0 .22 0 .23 0\n.31 0 .32 0 .33 0\n[End]\n"
    )
    return Network.load(path)


@pytest.mark.parametrize("order", ["S1 C2,3 D2,3", "\ns1 c3, 2 ! a remark\nd2,3"])
def test_a_file_in_another_order(tmp_path, order):
    mixed = foreign(tmp_path, order)
    assert [mixed.parameter(name)[0] for name in ("Sds21", "Ssc12", "Sdd22")] == [0.31, 0.12, 0.33]
    assert (mixed.z0.tolist(), mixed.caveats) == ([100, 25, 75], ())


@pytest.mark.parametrize(
    ("order", "words"),
    [
        ("D2,3 S1 S1", "each of the 3 ports once"),
        ("D2,3 C2,3", "each of the 3 ports once"),
        ("", "each of the 3 ports once"),
        ("D2,3 D1,2 C2,3", "port 2 occurs twice"),
        ("D2,4 C2,4 S1", "port 4"),
        ("D1,2 C1,2 S3", "75 Ω and 50 Ω"),
    ],
)
def test_a_wrong_order_is_refused(tmp_path, order, words):
    with pytest.raises(FileError, match=words):
        foreign(tmp_path, order)


@pytest.mark.parametrize(
    ("pairs", "words"),
    [
        (((1, 3), (3, 4)), "port 3 occurs twice"),
        (((1, 1),), "port 1 occurs twice"),
        (((1, 5),), "port 5, but the data is a 4-port"),
        ((1, 3), "each pair must be two port numbers"),
        (((0, 1),), "each pair must be two port numbers"),
        ((), "at least one pair"),
    ],
)
def test_wrong_pairs_get_one_clear_message(pairs, words):
    with pytest.raises(InputError, match=words):
        vn.to_mixed_mode(random_device(4), pairs)


def test_modes_are_never_taken_for_ports(tmp_path):
    plain = random_device(2)
    mixed = vn.to_mixed_mode(plain, [(1, 2)])
    standards = {"short": vn.termination(F, 0), "open": vn.termination(F, np.inf)}
    calibration = solve("sol", standards | {"load": vn.termination(F, 50)})
    for attempt in (
        lambda: mixed.subnetwork(1),
        mixed.to_skrf,
        lambda: mixed.save(tmp_path / "a.s2p", version=1),
        lambda: mixed.save(tmp_path / "a.s2p", kind="H"),
        lambda: vn.to_mixed_mode(mixed, [(1, 2)]),
        lambda: vn.cascade(plain, mixed),
        lambda: vn.interconnect([plain, mixed], [((0, 1), (1, 1))]),
        lambda: vn.deembed(mixed, plain),
        lambda: vn.deembed(plain, mixed),
        lambda: vn.renormalise(mixed, 50),
        lambda: vn.shift_planes(mixed, {1: 1e-12}),
        lambda: vn.fit_port_extension(mixed),
        lambda: vn.open_short(mixed, plain),
        lambda: vn.to_matrices(mixed, "ABCD"),
        lambda: vn.stability(mixed),
        lambda: vn.symmetry_error(mixed),
        lambda: vn.FlowGraph.from_network(mixed),
        lambda: Fixture(open_dummy=mixed).apply(plain),
        lambda: calibration.correct(mixed),
        lambda: solve("sol", standards | {"load": mixed}),
    ):
        with pytest.raises(InputError, match=r"mixed.mode"):
            attempt()
    with pytest.raises(InputError, match="no measured S21; it holds Sdd11"):
        mixed.parameter("S21")
    with pytest.raises(InputError, match="single-ended and has no Sdd11"):
        plain.parameter("Sdd11")


def test_real_probes_against_true_mode_drive(data):
    folder = data / "methods" / "mixed-mode-pna"
    mixed = vn.to_mixed_mode(Network.load(folder / "load_se.s4p"))
    assert np.abs(mixed.s[::20] - Network.load(folder / "expected/load.mixed.s4p").s).max() < 1e-9
    with pytest.warns(vn.VnaBenchWarning, match="mixed-mode"):
        true_mode = Network.load(folder / "reference" / "load_truemode_balbal.s4p")
    assert np.abs(mixed.s - true_mode.subnetwork(1, 3, 2, 4).s).max() < 0.0022
