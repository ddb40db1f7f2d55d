"""Making a network of arrays with names such as `S[2,1]`, `Y[1,1]` and `PortZ[1]`."""

import re
from collections.abc import Collection, Mapping

import numpy as np
from numpy.typing import ArrayLike

from .._algebra.conversions import to_s
from .._errors import FileError, InputError
from .._network import Network
from .._support.arrays import BoolArray, ComplexArray, RealArray
from .._support.atomic_write import PathLike
from .._support.size_limits import MAX_NUMBERS, MAX_POINTS, MAX_PORTS
from .._support.validation import checked_impedances
from .checked_network import noted_network
from .metadata_comments import Notes
from .number_rows import too_many_points

# The kind, which is S, Y, Z or PortZ, and the row and the column, counted from 0.
Key = tuple[str, int, int]

_INDEX = r"([1-9][0-9]{0,5})"
_ENTRY = re.compile(
    rf"(?:.*\.)?([SYZ])(?:[\[(]{_INDEX}, ?{_INDEX}[\])]|_?{_INDEX}_{_INDEX}|([1-9])([1-9]))", re.I
)
_REFERENCE = re.compile(rf"(?:.*\.)?PortZ(?:[\[(]{_INDEX}[\])])?", re.I)


def array_key(name: str) -> Key | None:
    """The key of an array, or `None` if it is not part of a network. A prefix is ignored."""
    if match := _ENTRY.fullmatch(name):
        row, column = (int(digits) - 1 for digits in match.groups()[1:] if digits)
        return match[1].upper(), row, column
    if match := _REFERENCE.fullmatch(name):
        port = int(match[1] or 1) - 1
        return "PortZ", port, port
    return None


def needed_keys(keys: Collection[Key]) -> list[Key]:
    """The S-parameters, or else Z or Y, and the references; nothing if there is no network."""
    kind = next((kind for kind in "SZY" if any(key[0] == kind for key in keys)), None)
    return [key for key in keys if key[0] in (kind, "PortZ")] if kind else []


def check_size(path: PathLike, points: int, ports: int) -> None:
    if ports > MAX_PORTS:
        raise FileError(path, f"has {ports:,} ports, and the limit is {MAX_PORTS}")
    if points > MAX_POINTS or 2 * points * ports**2 > MAX_NUMBERS:
        raise too_many_points(path)


def network_of_arrays(
    path: PathLike,
    f: RealArray,
    arrays: Mapping[Key, ComplexArray],
    *,
    z0: ArrayLike | None,
    name: str,
    comments: list[str],
    doubts: list[str],
) -> Network:
    """`arrays` holds one kind of matrix. `z0` is used for ports without a `PortZ` array."""
    ports = 1 + max(max(key[1:]) for key in arrays)
    check_size(path, len(f), ports)
    matrices, given = np.zeros((len(f), ports, ports), complex), np.zeros((ports, ports), bool)
    kind, references = "S", {}
    for (its_kind, row, column), values in arrays.items():
        if its_kind == "PortZ":
            references[row] = values
        else:
            kind, matrices[:, row, column], given[row, column] = its_kind, values, True
    try:
        ohms = np.array(checked_impedances(50 if z0 is None else z0, ports))
        for port, values in references.items():
            first = round(float(values[0].real), 5)
            if z0 is not None and ohms[port] != first:
                raise InputError(
                    "gives its own reference impedance, which another value contradicts"
                )
            ohms[port] = first
        checked_impedances(ohms, ports)
    except InputError as error:
        raise FileError(path, str(error)) from error
    if kind == "S" and not all(np.allclose(z, ohms[port]) for port, z in references.items()):
        doubts.append(
            "the data is referred to port impedances that are complex or change with frequency, "
            f"not to {ohms[0]:g} Ω; export it renormalised"
        )
    s = scattering(path, kind, matrices, given, ohms, f)
    notes = Notes(comments=comments)
    return noted_network(path, f, s, notes, doubts, z0=ohms, measured=given, name=name)


def scattering(
    path: PathLike, kind: str, matrices: ComplexArray, given: BoolArray, z0: ArrayLike, f: RealArray
) -> ComplexArray:
    """S-parameters from matrices of any `kind`, in ohms and siemens."""
    if kind == "S":
        return matrices
    if not given.all():
        row, column = np.argwhere(~given)[0] + 1
        raise FileError(
            path,
            f"holds {kind}-parameters, which can be converted only if the matrix is complete, but "
            f"{kind}({row},{column}) is missing; export the whole matrix, or S-parameters",
        )
    try:
        with np.errstate(all="ignore"):
            return to_s(kind, matrices, checked_impedances(z0, len(given)), f)
    except InputError as error:
        raise FileError(path, str(error)) from error
