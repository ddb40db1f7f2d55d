import numpy as np
import pytest

from support.algebra import FORWARD, F, close, constant, peer, random_network
from vnabench.network import (
    InputError,
    Source,
    input_reflection,
    output_reflection,
    series_element,
    stability,
    termination,
    transducer_gain,
    wave_gain,
)

AMPLIFIER = constant([[0.3 - 0.4j, 0.02 + 0.05j], [-2 + 3j, 0.4 - 0.2j]])
ENDS = {"source": 0.2 + 0.1j, "load": -0.1 + 0.3j}


def test_check_values():
    close(input_reflection(AMPLIFIER, load=ENDS["load"]), 0.338571428571 - 0.448571428571j, 1e-12)
    gamma_out = output_reflection(AMPLIFIER, source=ENDS["source"])
    close(gamma_out, 0.360676923077 - 0.227815384615j, 1e-12)
    close(wave_gain(AMPLIFIER, **ENDS), -2.534082996864 + 3.218098269764j, 1e-12)
    close(transducer_gain(AMPLIFIER, **ENDS), 14.344961808072, 1e-12)


def test_sources_and_gain_agree_with_ohms_law():
    source, between, load = Source(2, 30 + 10j), 20 - 5j, 80 + 40j
    current = 2 / (30 + 10j + between + load)
    gain = transducer_gain(
        series_element(F, between, 75), source=source, load=termination(F, load, 75)
    )
    close(gain * source.available_power, abs(current) ** 2 * load.real, 1e-15)
    close(source.wave(75), 2 * np.sqrt(75) / (105 + 10j))
    close(abs(source.wave(75)) ** 2 / (1 - abs(source.reflection(75)) ** 2), source.available_power)


def test_stability_agrees_with_scikit_rf_and_with_its_meaning():
    network = random_network(1)
    network = network.replace(s=network.s * [[1, 1], [4, 1]])
    found = stability(network)
    close(found.k, peer(network).stability)
    assert (found.unconditional == ((found.k > 1) & (abs(found.determinant) < 1))).all()
    assert 0 < found.unconditional.sum() < len(F)
    circle = np.exp(2j * np.pi * np.arange(180) / 180)
    worst = np.max([abs(input_reflection(network, load=found.mu * z)) for z in circle], axis=0)
    close(worst[found.mu > 0], 1, 0.01)


def test_stability_without_feedback_is_not_nan():
    one_way = stability(constant([[0, 0], [10, 0]]))
    assert np.isposinf([one_way.k, one_way.mu]).all()
    assert not stability(constant([[2, 0], [10, 2]])).unconditional.any()
    close(stability(constant(np.eye(2))).k, 1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: transducer_gain(AMPLIFIER, load=50), "port 2 is above 1.*not in ohms"),
        (lambda: wave_gain(constant([[2, 0], [1, 0]]), source=0.5), "undefined at every"),
        (lambda: input_reflection(AMPLIFIER, load=termination(F, 50, 75)), "75 Ω"),
        (lambda: input_reflection(AMPLIFIER, load=termination(2 * F, 50)), "different frequency"),
        (lambda: input_reflection(AMPLIFIER, load=AMPLIFIER), "must be a one-port"),
        (lambda: stability(constant(0)), "defined for a two-port"),
        (lambda: stability(AMPLIFIER.replace(measured=FORWARD)), "S12, S22"),
        (lambda: Source(1, -5), "not negative"),
        (lambda: Source(1, 5j).available_power, "without resistance"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()
