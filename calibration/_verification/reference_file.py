"""Reading a CSV sweep that states its covariance, as calibration laboratories deliver one.

    Freq, S[1,1]re, S[1,1]im, CV[1,1], CV[2,1], CV[1,2], CV[2,2]

The indices of CV[i,j] count the real and then the imaginary part of each parameter, in the order of
the file. A frequency without a unit is in hertz.
"""

import dataclasses
import re

import numpy as np

from ...network import FileError, InputError, Network
from ...network._internal import (
    Columns,
    Pair,
    Stated,
    Table,
    has_touchstone_ending,
    is_frequency,
    parameter_name,
    read_columns,
    refuse_rows,
    table_network,
    understand,
)
from ...network._support.arrays import RealArray
from ...network._support.atomic_write import PathLike
from ...network._support.text_files import read_text

_HEADING = re.compile(r"\bcv\s*[\[(]\s*([0-9]{1,4})\s*[,;_ ]\s*([0-9]{1,4})\s*[\])]", re.I)
# A spreadsheet takes the comma in CV[1,2] for the end of a cell, and saves it as one.
_SPLIT_INDEX = re.compile(r'\[ ?([0-9]{1,4})[ "]{0,4}[,;\t|][ "]{0,4}([0-9]{1,4}) ?\]')
# A covariance printed to three digits may overstep a correlation of 1 by this much.
_ROUNDING = 1.02
_SNIFFED_CHARACTERS = 2**20


def read_with_covariance(path: PathLike) -> tuple[Network, RealArray] | None:
    """The network and each entry's 2×2 covariance; ``None`` for a file that has no CV columns."""
    if has_touchstone_ending(path):
        return None
    text = read_text(path)
    if not re.search(r"\bcv\s*[\[(]\s*[0-9]", text[:_SNIFFED_CHARACTERS], re.I):
        return None
    table = Table(path, _SPLIT_INDEX.sub(r"[\1_\2]", text))
    try:
        columns = _value_columns(table.headings, table.title)
        spreads = _covariance_columns(table.headings, columns.pairs)
    except InputError as error:
        raise FileError(path, str(error), table.heading_line) from error
    body = read_columns(table, columns, spreads)
    blocks = body.values[:, -len(spreads) :].reshape(-1, len(columns.pairs), 2, 2)
    cause = (
        "the CV columns are not a valid covariance; they must hold squared uncertainties, with a "
        "correlation of at most 1"
    )
    refuse_rows(path, body.lines, ~_is_covariance(blocks).all(axis=1), cause)
    network = table_network(table, columns, body, Stated())
    if len(network.f) < len(blocks):
        raise FileError(path, "has points that are far too large to be measurements; remove them")
    covariance = np.zeros((*network.s.shape, 2, 2))
    for index, pair in enumerate(columns.pairs):
        covariance[:, *pair.entry] = blocks[:, index]
    return network, covariance


def _value_columns(headings: list[str], title: str) -> Columns:
    if not any(map(is_frequency, headings)):
        raise InputError(
            "the headings do not fit the rows; use headings like 'Freq, S[1,1]re, S[1,1]im, "
            "CV[1,1], CV[2,1], CV[1,2], CV[2,2]'"
        )
    has_unit = "hz" in next(filter(is_frequency, headings)).lower()
    columns = understand(headings, title, Stated(unit=None if has_unit else "Hz", form="RI"))
    return dataclasses.replace(columns, unread=[])


def _covariance_columns(headings: list[str], values: list[Pair]) -> list[int]:
    """For each parameter, the four entries of its 2×2 block. One triangle is enough."""
    found: dict[tuple[int, int], int] = {}
    for index, heading in enumerate(headings):
        match = _HEADING.match(heading)
        if match and found.setdefault((int(match[1]), int(match[2])), index) != index:
            raise InputError(f"two columns are headed CV[{match[1]},{match[2]}]; remove one")
    entries = [pair.entry for pair in values]
    if entries not in (sorted(entries), sorted(entries, key=lambda entry: entry[::-1])):
        raise InputError(
            "the parameters are neither in row nor in column order, so it is unclear which of "
            "them CV[i,j] refers to; restore the order of the columns"
        )

    def column(pair: Pair, i: int, j: int) -> int:
        index = found.get((i, j), found.get((j, i)))
        if index is None:
            raise InputError(f"{parameter_name(*pair.entry)} has no column CV[{i},{j}]; add it")
        return index

    indices = []
    for place, pair in enumerate(values):
        parts = (2 * place + 1, 2 * place + 2)
        indices += [column(pair, i, j) for i in parts for j in parts]
    return indices


def _is_covariance(blocks: RealArray) -> np.ndarray:
    xx, xy, yx, yy = (blocks[..., i, j] for i in (0, 1) for j in (0, 1))
    with np.errstate(all="ignore"):
        bound = np.sqrt(xx) * np.sqrt(yy)
        symmetric = np.abs(xy - yx) <= (_ROUNDING - 1) * bound
        return np.isfinite(bound) & symmetric & (np.abs(xy) <= _ROUNDING * bound)
