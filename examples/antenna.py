"""Find an antenna's resonance, its bandwidth, and how well the match is known.

Run: python examples/antenna.py [ADDRESS]
"""

import sys

from vnabench.app import Bench, Processing, find_resonance, make_printing_safe
from vnabench.drivers import Sweep
from vnabench.network import format_frequency

make_printing_safe()
address = sys.argv[1] if len(sys.argv) > 1 else "sim:nanovna-h4"

with Bench.open(address) as bench:
    cal = bench.calibrate("sol", Sweep(380e6, 490e6, 221), kit="generic-sma")
    if bench.simulator is None:
        input("Connect the antenna, then press Enter. ")
    outcome = Processing(calibration=cal).run(bench.sweep(cal.sweep, ports=[1]))

resonance = find_resonance(outcome.network)
if resonance is None:
    sys.exit("There is no resonance within the sweep.")
nearest = abs(outcome.network.f - resonance.frequency).argmin()
low, high = (end[nearest] for end in outcome.uncertainty.interval("S11", "vswr"))
print(f"Resonance at {format_frequency(resonance.frequency, 5)}, {resonance.impedance:.1f} ohm")
print(f"VSWR {resonance.vswr:.2f}, and between {low:.2f} and {high:.2f} with 95 % probability")
if resonance.band:
    print(f"VSWR below 2 over {format_frequency(resonance.band.width, 3)}")
print(outcome.uncertainty.budget("S11", at=resonance.frequency).advice)

outcome.network.save("antenna.s1p")
outcome.save_plot("antenna.png", views=["smith", "vswr"], markers=[resonance.frequency])
