"""Offset shorts and a sliding load on more than two ports."""

import numpy as np
import pytest

from support.many_ports import ManyPorts, pairs_of
from vnabench.calibration import Kit, Load, Open, Procedure, Short, SlidingLoad, solve
from vnabench.drivers import Sweep
from vnabench.network import CalibrationError

F, PORTS = np.linspace(8e9, 12e9, 11), (1, 2, 3, 4)
OFFSET = Kit("offset", {"short": Short(), "spaced": Short(delay=25e-12), "load": Load()})
SLIDING = Kit("sliding", {"short": Short(), "open": Open(), "sliding_load": SlidingLoad()})
FIXED = Kit("fixed", {"short": Short(), "open": Open(), "load": Load()})


@pytest.mark.parametrize(
    "kit", [OFFSET, SLIDING, FIXED.with_port(3, SLIDING.with_standard("load", Load()))]
)
def test_a_random_four_port_comes_back(kit):
    analyzer = ManyPorts(F, 4, 1)
    measured = analyzer.thrus(pairs_of("chain", 4), kit)
    for step in Procedure("solt", Sweep.from_frequencies(F), kit, ports=PORTS).steps:
        if step.position:
            gamma = 0.1 * np.exp(2.4j * step.position)
        elif step.kind == "reflection":
            gamma = kit.standard(step.definition).network(F).s[:, 0, 0]
        else:
            continue
        measured[step.name] = analyzer.raw(analyzer.diagonal([gamma] * 4))
    device = analyzer.random_device()
    corrected = solve("solt", measured, kit, ports=PORTS).correct(analyzer.raw(device))
    assert abs(corrected.s - device).max() < 1e-9


@pytest.mark.parametrize(("kit", "lacking"), [(OFFSET, "open"), (SLIDING, "load")])
def test_a_ports_own_kit_needs_the_usual_three_standards(kit, lacking):
    with pytest.raises(CalibrationError, match=f"has no {lacking}, but a separate kit for port 3"):
        FIXED.with_port(3, kit)
