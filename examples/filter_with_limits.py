"""Measure a filter both ways round on a NanoVNA, judge it, and write a report.

Run: python examples/filter_with_limits.py [ADDRESS]
"""

import sys
from pathlib import Path

from vnabench.app import Bench, Limits, Processing, make_printing_safe
from vnabench.drivers import Sweep

make_printing_safe()
address = sys.argv[1] if len(sys.argv) > 1 else "sim:nanovna-h4,attach=filter"
limits = Limits.load(Path(__file__).with_name("filter_limits.toml"))

with Bench.open(address) as bench:
    cal = bench.calibrate("one-path", Sweep(250e6, 650e6, 201), kit="generic-sma")
    if bench.simulator is None:
        input("Connect the filter, then press Enter. ")
    forward, reverse = bench.measure_raw(cal, reverse=True)

# With a guard band, the filter passes only if its whole 95 % interval does.
outcome = Processing(calibration=cal, limits=limits, guard_band=True).run(forward, reverse)
print(outcome.limit_report)
outcome.network.save("filter.s2p")
outcome.save_report("filter.html", markers=[435e6], title=limits.name)
sys.exit(0 if outcome.passed else 1)
