"""Using the bare port, which looks like an open, to detect a swapped short and open.

The port is solved twice: as labelled, and with the short and the open exchanged. The right solution
corrects the bare port to nearly +1.
"""

import numpy as np

from ...network._internal import same_grid
from ...network._support.arrays import ComplexArray, RealArray
from .._inputs.calibration_inputs import Record
from .._methods.base import Step
from .context import Evidence, quantile_of
from .port_fit import bare_port, continues_earlier, fitted, recognised

# The lowest frequencies are the most reliable: an unknown offset turns the phase least there.
_LOW_BAND = 1e9
_FEWEST_POINTS = 5
# Above this frequency, no single fringing model fits every connector and probe.
_HIGHEST = 40e9
# Up to here the offsets of a wrong kit (50 ps) cannot turn an open into a short.
_SAFE_FROM_OFFSETS = 3e9
# The one-way delay of a wrong kit's offset, or of an adapter that was left on.
_LONGEST_OFFSET = 150e-12
_MOST_LOSS = 0.3
# In radians.
_MOST_TURN = 1.0
_MOST_RIPPLE = 0.3
_PHASE_NOISE = 0.02


def short_and_open(evidence: Evidence, port: int) -> list[Step]:
    """The short and open steps, or nothing if the port has too few trusted standards to solve."""
    steps = evidence.reflections(port)
    pair = [step for step in steps if step.standard in ("short", "open")]
    return pair if len(pair) == 2 and len(steps) > 2 else []


def swappable_ports(record: Record) -> tuple[int, ...]:
    """The ports that take a short, an open and a load."""
    if record.method_definition.only_normalises:
        return ()
    taken = {(step.at, step.standard) for step in record.steps if step.definition}
    ports = record.options.ports
    return tuple(p for p in ports if {((p,), "short"), ((p,), "open")} <= taken)


def labels_fit(evidence: Evidence, port: int, raw: ComplexArray) -> bool | None:
    """Whether the labels are right, given that `raw` is the bare port. `None` if unclear."""
    if not (pair := short_and_open(evidence, port)):
        return None
    steps, exchanged = evidence.reflections(port), dict(zip(pair, pair[::-1], strict=True))
    rows = _low_band_rows(evidence.f, evidence.usable_at[port])
    if not len(rows):
        return None
    sweeps, bare = [evidence.raw(step)[rows] for step in steps], bare_port(evidence)[rows]

    def reads_bare(truth: dict[Step, Step]) -> bool:
        known = [evidence.known(truth.get(step, step))[rows] for step in steps]
        return _near_one(evidence.f[rows], fitted(sweeps, known).correct(raw[rows]) / bare)

    with np.errstate(all="ignore"):
        as_labelled, as_swapped = reads_bare({}), reads_bare(exchanged)
    return None if as_labelled == as_swapped else as_labelled


def bare_sweep(evidence: Evidence, port: int) -> ComplexArray | None:
    """The raw reflection that was recorded with nothing on the port."""
    sweep = evidence.record.bare_ports.get(port)
    if sweep is None or not evidence.record.captures or not same_grid(sweep.f, evidence.record.f):
        return None
    return sweep.s[evidence.rows, 0, 0]


def bare_port_verdict(evidence: Evidence, port: int) -> bool | None:
    """``labels_fit`` for the recorded sweep of the bare port."""
    raw = bare_sweep(evidence, port)
    return None if raw is None else labels_fit(evidence, port, raw)


def earlier_is_right(evidence: Evidence, port: int) -> bool | None:
    """Whether the earlier calibration's short and open were right. `None` if unknown."""
    if (raw := bare_sweep(evidence, port)) is not None:
        for sign in (1, -1):
            if recognised(evidence, port, raw, sign * bare_port(evidence)):
                return sign > 0
    earlier = evidence.record.earlier
    return True if earlier and port in earlier.confirmed else None


def confirmed_ports(record: Record) -> tuple[int, ...]:
    """The ports whose short and open are confirmed by the bare port or a confirmed calibration."""
    if not record.captures or not (record.bare_ports or record.earlier):
        return ()
    evidence = Evidence(record)
    with np.errstate(all="ignore"):
        return tuple(port for port in swappable_ports(record) if _confirmed(evidence, port))


def undecided_ports(record: Record) -> tuple[int, ...]:
    """The ports on which measuring the bare port could still show whether the labels are right."""
    evidence = Evidence(record)

    def decided(port: int) -> bool:
        with np.errstate(all="ignore"):
            if bare_port_verdict(evidence, port) is not None:
                return True
            return earlier_is_right(evidence, port) is not None

    return tuple(port for port in swappable_ports(record) if not decided(port))


def _confirmed(evidence: Evidence, port: int) -> bool:
    if (verdict := bare_port_verdict(evidence, port)) is not None:
        return verdict
    if not (short_and_open(evidence, port) and earlier_is_right(evidence, port)):
        return False
    steps = evidence.reflections(port)
    network = fitted([evidence.raw(s) for s in steps], [evidence.known(s) for s in steps])
    return continues_earlier(evidence, port, network.tracking)


def _low_band_rows(f: RealArray, usable: np.ndarray) -> np.ndarray:
    """The indices of the low band, or of a little more than the lowest octave of the sweep."""
    rows = np.flatnonzero(usable & (f <= _HIGHEST))
    if not len(rows):
        return rows
    low = int(np.count_nonzero(f[rows] <= max(_LOW_BAND, 2.5 * f[rows[0]])))
    return rows[: max(low, _FEWEST_POINTS)]


def _near_one(f: RealArray, ratio: ComplexArray) -> bool:
    """Whether `ratio` is +1, allowing for a short offset, which has no phase at 0 Hz."""
    if not quantile_of(np.abs(np.abs(ratio) - 1), 0.85) < _MOST_LOSS:
        return False
    # Drop outliers: one could add a whole turn to the unwrapped phase of all later points.
    kept = np.abs(np.abs(ratio) - 1) < _MOST_LOSS
    f, ratio = f[kept], ratio[kept]
    in_band = quantile_of(np.abs(np.angle(ratio)), 0.85) < _MOST_TURN
    if len(f) < _FEWEST_POINTS:
        # There are too few points to fit a slope, but a cable would still turn the phase.
        level = np.ptp(np.angle(ratio)) < _PHASE_NOISE + _MOST_TURN * (1 - f[0] / f[-1])
        return bool(in_band and level and f[-1] <= _SAFE_FROM_OFFSETS)
    phase, x = np.unwrap(np.angle(ratio)), f / f.mean() - 1
    # How far the phase has turned between 0 Hz and the middle of the band.
    turn = np.mean(x * phase) / x.var()
    ripple = np.std(phase - turn * x)
    turn_error = ripple / (x.std() * np.sqrt(len(f) - 2))
    if not ripple < _MOST_RIPPLE:
        return False
    if f[-1] >= 2 * f[0]:
        short_enough = abs(turn) < _MOST_TURN + 4 * np.pi * f.mean() * _LONGEST_OFFSET
        return bool(short_enough and np.cos(phase.mean() - turn) > np.cos(_MOST_TURN))
    if f[-1] > _SAFE_FROM_OFFSETS and turn_error > _MOST_RIPPLE:
        return False
    return bool(in_band and abs(turn) < _MOST_TURN + 3 * turn_error)
