"""Steps that make a trace easier to read: an offset in dB, smoothing, and holding an extreme."""

from typing import Literal

import numpy as np

from ...network import Applied, Caveat, InputError, Network, unwrapped_phase
from ...network._internal import derived, merged, modal_ports, same_grid
from ...network._support.arrays import BoolArray, RealArray
from ...network._support.units import format_quantity
from ...network._support.validation import real_number, whole_number

_LARGEST_OFFSET_DB = 200


class Hold:
    """A maximum hold or minimum hold over several sweeps.

    At each frequency, it keeps the complex value with the largest or smallest magnitude so far. It
    restarts when the instrument, the sweep settings or an earlier processing step changes. To
    restart it yourself, create a new `Hold`.

    Args:
        extreme: `"maximum"` or `"minimum"`.
    """

    def __init__(self, extreme: Literal["maximum", "minimum"]) -> None:
        if extreme not in ("maximum", "minimum"):
            raise InputError(f"hold the maximum or the minimum, not {extreme!r}")
        self.extreme: Literal["maximum", "minimum"] = extreme
        self._held: Network | None = None

    def apply(self, network: Network) -> Network:
        """Add a sweep to the hold, and return the held values of all the sweeps so far."""
        held = self._held
        if held is not None and _alike(held, network):
            beyond = np.greater if self.extreme == "maximum" else np.less
            s = np.where(beyond(np.abs(held.s), np.abs(network.s)), held.s, network.s)
            # Points from any earlier sweep may still be held, so its caveats are kept.
            network = derived(network, s, caveats=merged((*network.caveats, *held.caveats)))
        self._held = network
        return derived(
            network, network.s, history=(*network.history, Applied("held", self.extreme))
        )


def checked_offset(db: float) -> float:
    if abs(real_number("the offset", db)) > _LARGEST_OFFSET_DB:
        raise InputError(f"the offset must be within ±{_LARGEST_OFFSET_DB} dB, not {db:g}")
    return db


def checked_smoothing(points: int) -> int:
    if whole_number("smoothing", points, 3) % 2 == 0:
        raise InputError(f"smooth over an odd number of points, such as {points + 1}")
    return points


def offset_factors(network: Network, db: float) -> RealArray:
    """Shaped (ports, ports): the gain on each transmission, and 1 on each reflection."""
    return np.where(_at_one_port(network), 1.0, 10 ** (db / 20))


def offset(network: Network, db: float) -> Network:
    """Add a gain to every transmission, such as for an attenuator added after the calibration."""
    if not (network.measured & ~_at_one_port(network)).any():
        raise InputError("an offset applies only to transmissions, and this trace has none")
    step = Applied("offset", f"{db:+g} dB on the transmissions")
    return derived(
        network, network.s * offset_factors(network, db), history=(*network.history, step)
    )


def smoothed(network: Network, points: int) -> Network:
    """Average magnitude and phase separately, because a delay would reduce a complex average."""
    if points > network.points:
        raise InputError(f"the sweep has {network.points} points, too few to smooth over {points}")
    order = np.argsort(network.f, kind="stable")
    x, unit = (network.f[order], "Hz") if network.times is None else (network.times, "s")
    s = network.s[order]
    turn = np.exp(1j * np.radians(_moving_mean(unwrapped_phase(x, s), points)))
    result = np.empty_like(s)
    result[order] = _moving_mean(np.abs(s), points) * turn
    width = format_quantity(float((x[points - 1 :] - x[: len(x) - points + 1]).max()), unit, 3)
    caveat = Caveat(f"smoothing flattens peaks and dips that are narrower than {width}", "smoothed")
    history = (*network.history, Applied("smoothed", f"over {points} points"))
    return derived(network, result, history=history, caveats=merged((*network.caveats, caveat)))


def _at_one_port(network: Network) -> BoolArray:
    """A mask of the reflections, and of the mode conversions at one pair, such as Scd11."""
    numbers = [row.number for row in modal_ports(network.pairs, network.ports)]
    return np.equal.outer(numbers, numbers)


def _moving_mean(values: RealArray, points: int) -> RealArray:
    """Near the ends the window shrinks on both sides, so that a slope is not shifted."""
    index = np.arange(len(values))
    reach = np.minimum(np.minimum(index, index[::-1]), points // 2)
    sums = np.concatenate([np.zeros_like(values[:1]), values.cumsum(axis=0)])
    return (sums[index + reach + 1] - sums[index - reach]) / (2 * reach + 1)[:, None, None]


def _alike(one: Network, other: Network) -> bool:
    same_entries = np.array_equal(one.measured, other.measured)
    same_steps = one.history == other.history and _settings(one) == _settings(other)
    return same_entries and same_steps and same_grid(one.f, other.f)


def _settings(network: Network) -> object:
    taken = network.acquisition
    return taken and (taken.serial, taken.ports, taken.sweep)
