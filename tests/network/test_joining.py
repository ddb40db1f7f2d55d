import numpy as np
import pytest
from skrf.network import connect, innerconnect

from support.algebra import CORRECTED, FORWARD, F, close, constant, peer, random_network
from vnabench.network import InputError, cascade, deembed, interconnect, line, series_element

ONE, TWO, THREE = (random_network(0, ports) for ports in (1, 2, 3))


@pytest.mark.parametrize("ports", [2, 4, 6, 10])
def test_cascade_agrees_with_scikit_rf_and_deembedding_undoes_it(ports):
    a, b, c = (random_network(seed, ports) for seed in range(3))
    whole = cascade(a, b, c)
    close(whole, peer(a) ** peer(b) ** peer(c))
    close(deembed(whole, a, c), b)
    close(deembed(whole, right=c), cascade(a, b))
    end = random_network(4, ports // 2)
    close(deembed(cascade(a, end), a), end)


def test_deembedding_agrees_with_scikit_rf_and_carries_impedances():
    left, right = random_network(1, z0=[50, 75]), random_network(2, z0=[30, 60])
    measured = random_network(3, z0=[50, 60])
    device = deembed(measured, left, right)
    close(device, peer(left).inv ** peer(measured) ** peer(right).inv)
    assert device.z0.tolist() == [75, 30]
    assert device.history[-1].operation == "de-embedded"


def test_other_shapes_agree_with_scikit_rf():
    close(cascade(TWO, ONE), peer(TWO) ** peer(ONE))
    close(cascade(THREE, TWO, joined=1), connect(peer(THREE), 2, peer(TWO), 0))
    close(interconnect([THREE, ONE], [((0, 2), (1, 1))]), connect(peer(THREE), 1, peer(ONE), 0))
    five = random_network(1, 5)
    close(interconnect([five], [((0, 2), (0, 5))]), innerconnect(peer(five), 1, 4))
    close(interconnect([TWO, ONE], []).subnetwork(3), ONE)


def test_a_device_that_does_not_transmit():
    device = constant([[0.5, 0], [0, -0.3j]])
    whole = cascade(TWO, device, TWO)
    close(whole.parameter("S21"), 0)
    close(whole.subnetwork(1), peer(TWO) ** peer(constant(0.5)))
    close(deembed(whole, TWO, TWO), device)


def test_two_series_capacitors_at_zero_hertz_are_two_opens():
    blocked = series_element([0, 1e6], [np.inf, -50j])
    expected = series_element([0, 1e6], [np.inf, -100j])
    close(cascade(blocked, blocked), expected)
    close(interconnect([blocked, blocked], [((0, 2), (1, 1))]), expected)


def test_a_line_between_multiplies_each_crossing():
    a, b, turn = random_network(1).s, random_network(2).s, np.exp(-2j * np.pi * F * 1e-9)
    whole = cascade(random_network(1), line(F, delay=1e-9), random_network(2))
    close(
        whole.s[:, 1, 0], a[:, 1, 0] * turn * b[:, 1, 0] / (1 - a[:, 1, 1] * b[:, 0, 0] * turn**2)
    )


def test_a_splitter_with_one_port_shorted():
    splitter = constant((1 - np.eye(3)) / 2)
    result = interconnect([splitter, constant(-1)], [((0, 3), (1, 1))])
    close(result, [[-0.25, 0.25], [0.25, -0.25]], 1e-15)


def test_a_measurement_keeps_its_record_and_ideal_parts_have_none():
    measured = TWO.replace(name="amp", history=CORRECTED, caveats=["drifted"])
    whole = cascade(TWO, measured)
    assert whole.corrected
    assert whole.history[-1].operation == "embedded"
    assert whole.caveats == ("drifted",)
    assert cascade(TWO, TWO).history == ()


def test_a_forward_sweep_can_lose_its_left_fixture_only():
    device = random_network(5)
    forward = cascade(TWO, device).replace(measured=FORWARD)
    close(deembed(forward, TWO), device.replace(measured=FORWARD))
    with pytest.raises(InputError, match="needs S12, S22"):
        deembed(forward, right=TWO)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: cascade(TWO, TWO.replace(f=F * 2)), "different frequency grids"),
        (lambda: cascade(TWO, TWO.replace(z0=75)), "50 Ω.*75 Ω; renormalise"),
        (lambda: cascade(TWO, TWO.replace(measured=FORWARD)), "S12, S22"),
        (lambda: cascade(TWO, THREE), "joined="),
        (lambda: cascade(TWO, ONE, TWO), "unclear"),
        (lambda: cascade(ONE, ONE, joined=1), "too few ports"),
        (lambda: cascade(TWO, TWO, joined=0), "whole number"),
        (lambda: cascade([TWO, TWO]), "was given list"),
        (lambda: cascade(constant([[0, 1], [1, 0.5]]), constant(2)), "every frequency.*oscillates"),
        (lambda: interconnect([], []), "nothing"),
        (lambda: interconnect([TWO], [((0, 1), (0, 2))]), "every port is joined"),
        (lambda: interconnect([THREE], [((0, 1), (0, 1))]), "joined twice"),
        (lambda: interconnect([THREE], [((0, 0), (0, 1))]), "no port 0"),
        (lambda: interconnect([THREE], [((-1, 1), (0, 2))]), "no part -1"),
        (lambda: interconnect([THREE], [(1, 2)]), "a joint must be"),
        (lambda: interconnect([TWO, ONE.replace(z0=75)], [((0, 1), (1, 1))]), "75 Ω"),
        (lambda: deembed(TWO, constant(np.eye(2))), "does not transmit both ways at every"),
        (lambda: deembed(TWO, constant([[0, 1], [0, 0]])), "does not transmit"),
        (lambda: deembed(TWO, right=TWO.replace(z0=[50, 75])), "75 Ω"),
        (lambda: deembed(TWO, TWO.replace(f=F * 2)), "different frequency grids"),
        (lambda: deembed(ONE, TWO, TWO), "too few"),
        (lambda: deembed(TWO, THREE), "as many ports"),
        (lambda: deembed(constant(-1 / 0.3), constant([[0, 1], [1, 0.3]])), "infinite at every"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()
