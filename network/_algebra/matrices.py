"""Stacks of small matrices, one per frequency: checking them, and where one is singular."""

import numpy as np
from numpy.typing import ArrayLike

from .._errors import InputError
from .._frequency.grid import describe_frequencies
from .._support.arrays import BoolArray, ComplexArray, RealArray, frozen
from .._support.validation import number_array

# Beyond this, rounding alone leaves fewer than three digits of a result.
WORST_CONDITION = 1e13
_MOST_TERMS_UNROLLED = 4


def product(a: ComplexArray, b: ComplexArray) -> ComplexArray:
    """`a @ b`, which numpy computes slowly for stacks of very small matrices."""
    terms = a.shape[-1]
    if not 1 <= terms <= _MOST_TERMS_UNROLLED:
        return a @ b
    total = a[..., :, :1] * b[..., :1, :]
    for k in range(1, terms):
        total += a[..., :, k : k + 1] * b[..., k : k + 1, :]
    return total


def inverse(
    matrices: ComplexArray, size: RealArray | None = None
) -> tuple[ComplexArray, BoolArray]:
    """The inverses, and a mask of the singular matrices. Their inverses are filled with zeros.

    `size` is the magnitude of the terms that were summed to give each entry. It distinguishes a
    value that is really small from the rounding error that remains after a cancellation.
    """
    with np.errstate(all="ignore"):
        inverted = unchecked_inverse(matrices)
        size = np.abs(matrices) if size is None else size
        condition = np.einsum("...ij,...ji->...", np.abs(inverted), size)
    singular = ~(condition < WORST_CONDITION)
    inverted[singular] = 0
    return inverted, singular


def loop_sum(loop: ComplexArray) -> tuple[ComplexArray, BoolArray]:
    """(I − L)⁻¹, the sum of all round trips of a loop, and a mask of where it does not exist."""
    identity = np.eye(loop.shape[-1])
    return inverse(identity - loop, identity + np.abs(loop))


def refuse_where(f: RealArray, where: BoolArray, what: str, why: str) -> None:
    """Raise `<what> at <frequencies>: <why>` if `where` marks any point."""
    if where.any():
        per_point = np.asarray(where.reshape(-1, len(f)).any(axis=0))
        raise InputError(f"{what} {describe_frequencies(f, per_point)}: {why}")


def two_by_two(m11: ArrayLike, m12: ArrayLike, m21: ArrayLike, m22: ArrayLike) -> ComplexArray:
    """Matrices shaped (points, 2, 2) from their entries, in row order."""
    entries = np.stack(np.broadcast_arrays(m11, m12, m21, m22), axis=-1, dtype=complex)
    return entries.reshape(*entries.shape[:-1], 2, 2)


def unchecked_inverse(m: ComplexArray) -> ComplexArray:
    """The inverses. A singular matrix gives values that are not finite."""
    if m.shape[-1] == 1:
        return np.reciprocal(m)
    if m.shape[-1] == 2:
        a, b, c, d = m[..., 0, 0], m[..., 0, 1], m[..., 1, 0], m[..., 1, 1]
        scale = 1 / (a * d - b * c)
        return two_by_two(d * scale, -b * scale, -c * scale, a * scale)
    try:
        return np.linalg.inv(m).astype(complex, copy=False)
    except np.linalg.LinAlgError:
        regular = np.linalg.slogdet(m).sign != 0
        inverted = np.full(m.shape, np.nan, complex)
        inverted[regular] = np.linalg.inv(m[regular])
        return inverted


def transfer_matrices(s: ComplexArray) -> ComplexArray:
    """T of two-ports, with (b1, a1) = T·(a2, b2); not finite where S21 is 0."""
    s11, s12, s21, s22 = s.reshape(-1, 4).T
    return two_by_two(s12 * s21 - s11 * s22, s11, -s22, 1) / s21[:, None, None]


def per_frequency(
    f: RealArray, value: ArrayLike, what: str, *, infinite: bool = False
) -> ComplexArray:
    """One complex number for each frequency, from a single number or from one per frequency."""
    try:
        values = np.broadcast_to(np.asarray(value, dtype=complex), f.shape)
    except (TypeError, ValueError):
        raise InputError(
            f"{what} must be one number, or {len(f)} numbers, one per frequency"
        ) from None
    usable = np.isfinite(values) | (infinite & np.isinf(values))
    refuse_where(f, ~usable, f"{what} is not a usable number", "check how it was computed")
    return values


def checked_matrices(
    f: RealArray, s: ArrayLike, measured: ArrayLike | None
) -> tuple[ComplexArray, BoolArray]:
    """Read-only S-parameters with 0 for what was not measured, and the mask of what was."""
    matrices = number_array(s, complex, "S-parameters")
    given = matrices.shape
    if matrices.ndim <= 1:
        matrices = matrices.reshape(-1, 1, 1)
    ports = matrices.shape[-1]
    if matrices.shape != (len(f), ports, ports) or not ports:
        raise InputError(f"s must be shaped ({len(f)}, ports, ports) to fit f, not {given}")
    mask = np.ones((ports, ports), bool) if measured is None else np.array(measured, dtype=bool)
    if mask.shape != (ports, ports) or not mask.any():
        raise InputError(f"measured must be shaped ({ports}, {ports}), with at least one true")
    if not mask.all():
        matrices[:, ~mask] = 0
    if not np.isfinite(matrices.view(float)).all():
        broken = ~np.isfinite(matrices).all(axis=(1, 2))
        raise InputError(f"S-parameters are not finite {describe_frequencies(f, broken)}")
    return frozen(matrices), frozen(mask)
