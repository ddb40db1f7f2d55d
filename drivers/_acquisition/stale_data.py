"""The last check for old data: a real measurement never repeats to the last digit."""

import numpy as np

from ...network._support.arrays import ComplexArray, RealArray
from .._errors import BadReplyError

_MOST_NOISE = 0.05
_FLAT = 1e-3


class Freshness:
    """Compares each scan with the one before, once the instrument has been seen to have noise."""

    def __init__(self) -> None:
        self._last: ComplexArray | None = None
        self._noisy = False
        self._accepted: tuple[RealArray, ComplexArray] | None = None

    def require_own_data(self, f: RealArray, values: ComplexArray) -> None:
        """Refuse the previous scan's data at new frequencies. This check works without noise."""
        if self._accepted and np.array_equal(self._accepted[1], values):
            moved = np.abs(self._accepted[0] - f).max() > (f[-1] - f[0]) / 10
            if moved and np.abs(values - values[0]).max() > _FLAT:
                raise BadReplyError(
                    "the frequencies are new, but the data is from the previous scan"
                )
        self._accepted = f, values

    def repeats(self, values: ComplexArray) -> bool:
        """Whether the last point is unchanged. A running sweep overwrites that point last."""
        last, self._last = self._last, values
        if last is None or last.shape != values.shape:
            return False
        change = np.abs(values[-1] - last[-1])
        if not self._noisy and change.all():
            changes = np.abs(values - last)
            self._noisy = bool(changes.all() and changes.max() < _MOST_NOISE)
        return self._noisy and not change.any()
