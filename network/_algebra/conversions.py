"""S-parameters to and from Z, Y, H, G, ABCD and both kinds of transfer matrix."""

from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from .._errors import InputError
from .._network import Network, require_complete
from .._support.arrays import ComplexArray, RealArray
from .matrices import (
    WORST_CONDITION,
    loop_sum,
    product,
    refuse_where,
    transfer_matrices,
    two_by_two,
)

MatrixKind = Literal["Z", "Y", "H", "G", "ABCD", "T-b1a1", "T-a1b1"]

_CHAIN_KINDS = ("ABCD", "T-b1a1", "T-a1b1")
# Per port: +1 if the matrix gives the voltage from the current, and −1 for the reverse.
_VOLTAGE_SIGNS = {"Z": (1,), "Y": (-1,), "H": (1, -1), "G": (-1, 1)}
_WITHOUT_MATRIX = {
    "Z": "an open, a thru or a series element",
    "Y": "a short, a thru or a shunt element",
    "H": "an open at port 1 or a short at port 2",
    "G": "a short at port 1 or an open at port 2",
}


def to_matrices(network: Network, kind: MatrixKind) -> ComplexArray:
    """Convert a network's S-parameters to another kind of matrix.

    | `kind` | Definition | Ports |
    | --- | --- | --- |
    | `"Z"` | V = Z·I | any number |
    | `"Y"` | I = Y·V | any number |
    | `"H"` | (V1, I2) = H·(I1, V2) | 2 |
    | `"G"` | (I1, V2) = G·(V1, I2) | 2 |
    | `"ABCD"` | (V1, I1) = ABCD·(V2, −I2) | 2 |
    | `"T-b1a1"` | (b1, a1) = T·(a2, b2) | 2 |
    | `"T-a1b1"` | (a1, b1) = T·(b2, a2) | 2 |

    Returns:
        A complex array shaped like `network.s`. Impedances are in ohms and admittances in siemens;
        they are not normalised.

    Raises:
        InputError: an S-parameter was not measured, the kind does not suit the network, or the
            matrix does not exist at some frequency.
    """
    require_complete(network, f"conversion to {kind}", mixed_mode=kind in ("Z", "Y"))
    return from_s(kind, network.s, network.z0, network.f)


def from_matrices(
    f: ArrayLike, matrices: ArrayLike, kind: MatrixKind, z0: ArrayLike = 50
) -> Network:
    """Make a network from Z, Y, H, G, ABCD or T matrices.

    Args:
        f: the frequencies in hertz.
        matrices: shaped `(points, ports, ports)`, in ohms and siemens.
        kind: the kind of matrix, as defined for `to_matrices`.
        z0: the reference impedance of the result in ohms: one value, or one for each port.

    Raises:
        InputError: an argument is not valid, or the S-parameters would be infinite.
    """
    try:
        given = Network(f, matrices, z0)
    except InputError as error:
        raise InputError(f"cannot convert from {kind}: {error}") from error
    return given.replace(s=to_s(kind, given.s, given.z0, given.f))


def from_s(kind: str, s: ComplexArray, z0: ArrayLike, f: RealArray) -> ComplexArray:
    """`to_matrices` on arrays. Normalised to z0, M = (I + D·S)·(I − D·S)⁻¹, D being ±1."""
    impedances = _checked(kind, s, z0)
    if kind in _CHAIN_KINDS:
        return _chain_from_s(kind, s, impedances, f)
    signs, units = _signs_and_units(kind, impedances)
    signed = signs * s
    inverted, singular = loop_sum(signed)
    why = f"it is infinite there, as for {_WITHOUT_MATRIX[kind]}; use another kind of matrix"
    refuse_where(f, singular, f"the network has no {kind} matrix", why)
    return product(np.eye(len(impedances)) + signed, inverted) * units


def to_s(kind: str, matrices: ComplexArray, z0: ArrayLike, f: RealArray) -> ComplexArray:
    """`from_matrices` on arrays. Normalised to z0, S = D·(I − 2·(M + I)⁻¹), D being ±1."""
    matrices = np.asarray(matrices, dtype=complex)
    impedances = _checked(kind, matrices, z0)
    if kind in _CHAIN_KINDS:
        return _chain_to_s(kind, matrices, impedances, f)
    signs, units = _signs_and_units(kind, impedances)
    inverted, singular = loop_sum(-matrices / units)
    _refuse_infinite_s(kind, f, singular)
    return signs * (np.eye(len(impedances)) - 2 * inverted)


def _checked(kind: str, matrices: ComplexArray, z0: ArrayLike) -> RealArray:
    if kind not in get_args(MatrixKind):
        raise InputError(f"{kind!r} is not a kind of matrix; use {', '.join(get_args(MatrixKind))}")
    ports = matrices.shape[-1]
    if kind not in ("Z", "Y") and ports != 2:
        raise InputError(f"only a two-port has {kind} parameters, and this is a {ports}-port")
    return np.full(ports, z0, dtype=float)


def _signs_and_units(kind: str, z0: RealArray) -> tuple[RealArray, RealArray]:
    signs = np.full(len(z0), _VOLTAGE_SIGNS[kind], dtype=float)
    roots = z0 ** (signs / 2)
    return signs[:, None], np.outer(roots, roots)


def _chain_from_s(kind: str, s: ComplexArray, z0: RealArray, f: RealArray) -> ComplexArray:
    with np.errstate(all="ignore"):
        t = transfer_matrices(s)
    refuse_where(
        f,
        np.asarray(~np.isfinite(t).all(axis=(1, 2))),
        f"the network has no {kind} matrix",
        "S21 is 0 there; use cascade(), which does not need this matrix",
    )
    if kind == "ABCD":
        left, right = _circuit_from_waves(z0)
        return left @ t @ np.linalg.inv(right)
    return t if kind == "T-b1a1" else t[:, ::-1, ::-1].copy()


def _chain_to_s(kind: str, matrices: ComplexArray, z0: RealArray, f: RealArray) -> ComplexArray:
    if kind == "ABCD":
        left, right = _circuit_from_waves(z0)
        t = np.linalg.inv(left) @ matrices @ right
    else:
        t = matrices if kind == "T-b1a1" else matrices[:, ::-1, ::-1]
    t11, t12, t21, t22 = t.reshape(-1, 4).T
    _refuse_infinite_s(kind, f, np.abs(t22) * WORST_CONDITION <= np.abs(t12) + np.abs(t21))
    return two_by_two(t12, t11 * t22 - t12 * t21, 1, -t21) / t22[:, None, None]


def _circuit_from_waves(z0: RealArray) -> list[RealArray]:
    """The matrices that take (b1, a1) to (V1, I1), and (a2, b2) to (V2, −I2)."""
    return [np.array([[root, root], [-1 / root, 1 / root]]) for root in np.sqrt(z0)]


def _refuse_infinite_s(kind: str, f: RealArray, where: np.ndarray) -> None:
    why = "the network would oscillate with these reference impedances; choose other impedances"
    refuse_where(f, where, f"the {kind} matrix gives infinite S-parameters", why)
