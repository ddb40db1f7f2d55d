"""Averaging in zero span. Separate sweeps share no trigger, so their mean would smear the trace."""

import dataclasses

from ...network import Network
from ...network._internal import Sweep


def readings_for(sweep: Sweep) -> Sweep:
    """The sweep that has a point for every reading that is to be averaged."""
    return dataclasses.replace(sweep, points=sweep.points * sweep.averages, averages=1)


def averaged(readings: Network, sweep: Sweep) -> Network | None:
    """The means of consecutive readings; `None` until the first point is complete."""
    points = readings.points // sweep.averages
    if not points or readings.times is None or readings.acquisition is None:
        return None
    used, groups = slice(points * sweep.averages), (points, sweep.averages)
    times = readings.times[used].reshape(groups).mean(axis=1)
    taken = dataclasses.replace(
        readings.acquisition.sweep, points=sweep.points, averages=sweep.averages
    )
    return readings.replace(
        f=readings.f[:points],
        s=readings.s[used].reshape(*groups, *readings.s.shape[1:]).mean(axis=1),
        times=times - times[0],
        acquisition=dataclasses.replace(readings.acquisition, sweep=taken),
    )
