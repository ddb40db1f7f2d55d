"""Zero span: the frequency views then have a time axis."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...network import decibels
from ...network._support.units import format_quantity
from .._limits import Limits
from .scale import Range, minus, round_step
from .traces import Trace
from .views import LimitLine, limit_lines


def time_span(traces: Sequence[Trace], current: Range | None = None) -> Range:
    """From 0 to a round time. Sweep times vary a little, so `current` is kept if it fits."""
    end = max([1e-6, *(_expected_end(trace) for trace in traces if trace.in_time)])
    if current and current[0] == 0 and 0.7 * current[1] < end <= current[1]:
        return current
    step = round_step(end / 20)
    return 0.0, step * math.ceil(end / step)


def limit_levels(
    view: str, parameters: Sequence[str], limits: Limits | None, trace: Trace, span: Range
) -> list[LimitLine]:
    """The limits that hold at the trace's frequency, as levels across the `span` of time."""
    f = float(trace.f[0])
    return [
        replace(line, x=np.array(span), y=np.full(2, np.interp(f, line.x, line.y)))
        for line in limit_lines(view, parameters, limits, (f, f))
        if line.x[0] * (1 - 1e-9) <= f <= line.x[-1] * (1 + 1e-9)
    ]


def describe_course(trace: Trace, parameter: str) -> str:
    """The extra text of a marker in zero span, where it reads the last point."""
    levels = decibels(trace.values(parameter))
    extremes = minus(f"{levels.min():z.2f} to {levels.max():z.2f} dB")
    return f"last point, at {format_quantity(float(trace.x[-1]), 's', 3)}; all from {extremes}"


def _expected_end(trace: Trace) -> float:
    return float(trace.x[-1]) * (len(trace.grid) - 1) / max(len(trace.x) - 1, 1)
