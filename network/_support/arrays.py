"""Array types and helpers that all layers share."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

RealArray = NDArray[np.float64]
ComplexArray = NDArray[np.complex128]
BoolArray = NDArray[np.bool_]

_POINTS_AT_ONCE = 4096
# Up to this many points, a short calculation is quicker on the whole sweep than in `stretches`.
MOST_POINTS_IN_ONE_PIECE = 20_000
_Array = TypeVar("_Array", bound=NDArray[Any])


def frozen(array: _Array) -> _Array:
    """Make an array that nobody else holds read-only, and return it."""
    array.setflags(write=False)
    return array


def stretches(points: int, width: int = 1) -> list[slice]:
    """Split a sweep into equal parts whose temporary arrays fit in the processor's cache.

    For a whole long sweep, allocating each temporary array costs more than the arithmetic. `width`
    is the number of values per point in a temporary array.
    """
    count = -(-points * width // _POINTS_AT_ONCE)
    return [slice(points * k // count, points * (k + 1) // count) for k in range(count)]
