"""Which two of a calibration's many ports a two-port device is on."""

import itertools

import numpy as np

from .._calibration import Calibration
from .._inputs.standard_sweeps import Capture, Measured, locate_ports


def pair_in_use(calibration: Calibration, raw: Measured) -> tuple[int, int] | None:
    """The pair with the most transmission, if the sweep has all of three or more ports."""
    ports = calibration.ports
    if len(ports) <= 2 or (sweep := Capture.of("the sweep", raw).mean).ports < len(ports):
        return None
    at = dict(zip(ports, locate_ports(sweep, ports, ports, "the sweep"), strict=True))
    passed = np.abs(sweep.s).mean(axis=0)
    return max(itertools.combinations(ports, 2), key=lambda pair: passed[at[pair[1]], at[pair[0]]])
