"""Writing Touchstone 1, 2.0 and 2.1."""

from collections.abc import Iterator

import numpy as np

from ..._algebra.conversions import from_s
from ..._algebra.mixed_mode import port_impedances
from ..._errors import InputError
from ..._network import Network, label, require_complete
from ..._noise_parameters import NoiseParameters
from ..._support.arrays import ComplexArray
from ..data_formats import encode_points
from ..metadata_comments import comment_lines
from ..mode_order import order_text
from ..number_rows import format_rows
from .header import entry_order

_PAIRS_PER_LINE = 4
_SYMMETRY_TOLERANCE = 1e-12


def need_for_version_2(network: Network, matrix: str) -> str | None:
    """The feature of this network that version 1 cannot hold, or `None`."""
    if network.pairs:
        return "mixed-mode data"
    if (network.z0 != network.z0[0]).any():
        return "a different reference impedance at each port"
    if matrix != "full":
        return "a triangular matrix"
    # In version 1, a step back in frequency is all that marks the start of noise data.
    if network.ports == 2 and (np.diff(network.f) <= 0).any():
        return (
            "a two-port whose frequencies do not rise, as other programs read such rows as noise "
            "data"
        )
    if network.noise and network.noise.f.size and network.noise.f[0] >= network.f[-1]:
        return "noise data that starts at or above the last frequency"
    return None


def touchstone_content(
    network: Network, *, version: float, kind: str, form: str, unit: str, matrix: str
) -> Iterator[bytes]:
    """The file, in pieces."""
    noise = network.noise if network.noise and network.noise.f.size else None
    if noise and network.ports != 2:
        raise InputError(f"only a two-port can have noise data, and {label(network)} is not one")
    matrices = _matrices(network, kind, normalised=version < 2)
    if matrix != "full":
        _require_symmetry(network, matrices)
    row, column = entry_order(network.ports, matrix, by_column=version < 2 or matrix == "full")
    table = encode_points(network.f, matrices[:, row, column], unit, form)

    options = f"# {unit} {kind} {form} R {_ohms(port_impedances(network)[0])}"
    lines = comment_lines(network, with_counts=True)
    if version < 2:
        lines.append(options)
    else:
        lines += [f"[Version] {version:.1f}", options, *_keywords(network, matrix, noise)]
    yield "".join(f"{line}\n" for line in lines).encode()
    yield from format_rows(table, b" ", _line_breaks(row.tolist()) if network.ports > 2 else [])
    if noise:
        if version >= 2:
            yield b"[Noise Data]\n"
        yield from _noise_rows(noise, unit, 1 if version >= 2 else network.z0[0])
    if version >= 2:
        yield b"[End]\n"


def _matrices(network: Network, kind: str, *, normalised: bool) -> ComplexArray:
    if kind == "S":
        return network.s
    require_complete(network, f"a file of {kind}-parameters", mixed_mode=kind in "YZ")
    z0 = np.ones(network.ports) if normalised else network.z0
    return from_s(kind, network.s, z0, network.f)


def _require_symmetry(network: Network, matrices: ComplexArray) -> None:
    require_complete(network, "a triangular matrix", mixed_mode=True)
    size = np.abs(matrices).max(axis=(1, 2), keepdims=True)
    if (np.abs(matrices - matrices.transpose(0, 2, 1)) > _SYMMETRY_TOLERANCE * size).any():
        raise InputError(
            f"the matrix of {label(network)} is not symmetric, so a triangle would lose data; "
            "save the full matrix"
        )


def _keywords(network: Network, matrix: str, noise: NoiseParameters | None) -> Iterator[str]:
    yield f"[Number of Ports] {network.ports}"
    if network.ports == 2:
        # The order of version 1 also suits readers that skip keywords. A triangle has no order.
        yield f"[Two-Port Data Order] {'21_12' if matrix == 'full' else '12_21'}"
    yield f"[Number of Frequencies] {network.points}"
    if noise:
        yield f"[Number of Noise Frequencies] {len(noise.f)}"
    yield f"[Reference] {' '.join(map(_ohms, port_impedances(network)))}"
    if matrix != "full":
        yield f"[Matrix Format] {matrix.title()}"
    if network.pairs:
        yield f"[Mixed-Mode Order] {order_text(network)}"
    yield "[Network Data]"


def _line_breaks(rows: list[int]) -> list[int]:
    """The columns that start a line: each matrix row does, and a line holds four pairs."""
    breaks, start = [], 0
    for pair in range(1, len(rows)):
        if rows[pair] != rows[start] or pair - start == _PAIRS_PER_LINE:
            breaks.append(1 + 2 * pair)
            start = pair
    return breaks


def _noise_rows(noise: NoiseParameters, unit: str, ohms: float) -> Iterator[bytes]:
    f, magnitude, angle = encode_points(noise.f, noise.optimum_reflection[:, None], unit, "MA").T
    columns = [f, noise.minimum_figure_db, magnitude, angle, noise.resistance / ohms]
    return format_rows(np.column_stack(columns), b" ", [])


def _ohms(value: float) -> str:
    return repr(float(value)).removesuffix(".0")
