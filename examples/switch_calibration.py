"""Calibrate with nobody at the bench: a callback sets an RF switch for each step.

Run: python examples/switch_calibration.py
"""

from vnabench.app import Bench, make_printing_safe
from vnabench.calibration import Step
from vnabench.drivers import Sweep
from vnabench.simulators import Simulator

POSITIONS = {"short": 1, "open": 2, "load": 3, "thru": 4, "amplifier": 5}


class SimulatedSwitch:
    """A switch on each port. A real one would be sent a command, and given time to settle."""

    def __init__(self, simulator: Simulator) -> None:
        self._simulator = simulator
        self._wired_to = {position: device for device, position in POSITIONS.items()}

    def select(self, ports: tuple[int, ...], position: int) -> None:
        self._simulator.attach(self._wired_to[position], ports)


make_printing_safe()
with Simulator("pna") as simulator, Bench.open(simulator.address) as bench:
    switch = SimulatedSwitch(simulator)

    def connect(step: Step) -> None:
        print(f"{step.title}: position {POSITIONS[step.standard]}")
        switch.select(step.at, POSITIONS[step.standard])

    # Each path through a real switch differs, so its kit should define the standards by data.
    cal = bench.calibrate("solt", Sweep(100e6, 3e9, 201), kit="ideal", connect=connect)
    # Nobody sees a stuck relay, so a finding must stop the run.
    if cal.findings:
        raise SystemExit("\n".join(finding.message for finding in cal.findings))
    switch.select((1, 2), POSITIONS["amplifier"])
    amplifier = bench.measure(cal)

amplifier.save("amplifier.s2p")
print(f"Gain at 100 MHz: {abs(amplifier.parameter('S21')[0]):.2f}")
