"""Reading a sweep from a table, as instruments and spreadsheets save one."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ..._errors import FileError, InputError
from ..._network import Network
from ..._support.arrays import BoolArray, ComplexArray, RealArray
from ..._support.atomic_write import PathLike
from ..._support.size_limits import MAX_HEADER_LINES
from ..._support.text_files import quoted
from ..blocks import Block, Variables, block_name, chosen_block
from ..checked_network import noted_network
from ..data_formats import UNITS, decode_points, refuse_rows
from ..fillers import lacks_phase, phase_doubts
from ..instrument_comments import mixed_mode_doubts
from ..mode_order import headings_by_place
from ..named_arrays import check_size, scattering
from .columns import TIME_HEADING, Columns, Entry, Stated, entries_named, is_frequency, understand
from .layouts import TableLayout, layout_of
from .table import Body, Table
from .title import check_title_names, magnitude_doubts, titled_reference


def read_csv(
    path: PathLike, text: str, stated: Stated, z0: ArrayLike | None, block: Block | None = None
) -> Network:
    table = Table(path, text)
    if sum(heading.lower() == "formatted data" for heading in table.headings) > 1:
        stated = _for_formatted_data(Table(path, text), stated)
    try:
        if pairs := table.notes.pairs:
            ports = len(table.notes.reference)
            table.headings = headings_by_place(table.headings, pairs, ports)
        layout = layout_of(table.headings, stated, ends_in_delimiter=table.ends_in_delimiter)
        if layout.kind != "S":
            stated = replace(stated, entries=None)
        variations = layout.variations or [({}, layout.headings)]
        blocks = [variables for variables, _ in variations]
        by_rows = len(blocks) == 1 and bool(layout.variables)
        index = 0 if by_rows else chosen_block(path, blocks, block)
        layout.headings = variations[index][1]
        columns = understand(layout.headings, table.title, stated)
    except FileError:
        raise
    except InputError as error:
        raise FileError(path, str(error), table.heading_line) from error
    if table.notes.reference and TIME_HEADING in columns.unread:
        return _with_times(table, columns, stated, z0)
    body = read_columns(table, columns, list(layout.variables))
    if by_rows:
        blocks, index, body = _rows_of_block(path, body, layout, block)
    table.notes.comments += layout.comments
    name = block_name(path, blocks, index)
    return table_network(table, columns, body, stated, z0, layout, name)


def read_columns(table: Table, columns: Columns, further: Sequence[int] = ()) -> Body:
    """The sweep's columns, and then the `further` ones."""
    check_size(table.path, table.most_rows, _ports(table, columns))
    return table.read([*columns.indices, *further])


def table_network(
    table: Table,
    columns: Columns,
    body: Body,
    stated: Stated,
    z0: ArrayLike | None = None,
    layout: TableLayout | None = None,
    name: str = "",
) -> Network:
    """The sweep that the columns hold, if the title and the rest of the table agree."""
    path, title, layout = table.path, table.title, layout or TableLayout(table.headings)
    unread = quoted(", ".join(columns.unread))
    doubts = [f"these columns of the file were not read: {unread}"] if columns.unread else []
    doubts += body.doubts + _to_plain_units(body, columns, layout)
    f, matrices, measured = _matrices(table, columns, body)
    unnamed = {pair.entry for pair in columns.pairs} - entries_named(" ".join(layout.headings))
    _refuse_stacked_traces(path, f, body, unnamed)
    _refuse_other_frequencies(path, f, body, columns)
    if table.notes.line is None:
        doubts += _column_doubts(table, columns, body, layout, len(measured)) + _repeat_doubts(f)
    reference = table.notes.reference
    if reference and z0 is not None and set(np.ravel(z0)) != set(reference):
        raise FileError(path, "gives its own reference impedance, which contradicts the option z0")
    try:
        ohms = reference or titled_reference(title, z0, doubts)
        if unnamed and not stated.entries:
            check_title_names(title)
        for pair in columns.pairs if layout.kind == "S" else ():
            doubts += magnitude_doubts(title, pair, matrices[:, *pair.entry], unnamed)
    except InputError as error:
        raise FileError(path, str(error), table.heading_line) from error
    s = scattering(path, layout.kind, matrices, measured, ohms, f)
    name = name or Path(path).name
    rest = {"z0": ohms, "measured": measured, "name": name, "pairs": table.notes.pairs}
    return noted_network(path, f, s, table.notes, doubts, **rest)


def _with_times(table: Table, columns: Columns, stated: Stated, z0: ArrayLike | None) -> Network:
    """Read a vnabench zero-span table, which gives the time of each point."""
    columns = replace(columns, unread=[name for name in columns.unread if name != TIME_HEADING])
    body = read_columns(table, columns, [table.headings.index(TIME_HEADING)])
    network = table_network(table, columns, body, stated, z0)
    try:
        return network.replace(times=body.values[:, -1])
    except InputError as error:
        cause = f"{error}; correct the column {quoted(TIME_HEADING)}, or remove it"
        raise FileError(table.path, cause, table.heading_line) from error


def _for_formatted_data(table: Table, stated: Stated) -> Stated:
    """An ENA saves the displayed values against hertz, but does not name the display format."""
    if not table.read([2]).values.any():
        raise FileError(
            table.path,
            "the third column is zero in every row, so this is a trace without its phase, which "
            "is not enough; save Touchstone on the analyzer",
            table.heading_line,
        )
    if stated.form is None:
        raise FileError(
            table.path,
            "the analyzer's display format is not stated; save Touchstone, or give Network.load "
            "the option parameters, and form='RI' for Real/Imag, 'DB' for Log/Phase or 'MA' for "
            "Lin/Phase; no option fits R+jX or G+jB",
            table.heading_line,
        )
    return replace(stated, unit=stated.unit or "Hz")


def _rows_of_block(
    path: PathLike, body: Body, layout: TableLayout, block: Block | None
) -> tuple[list[Variables], int, Body]:
    """A field solver lists the rows of every variation of a design in one table."""
    values = body.values[:, -len(layout.variables) :]
    _, firsts, owners = np.unique(values, axis=0, return_index=True, return_inverse=True)
    if len(firsts) > MAX_HEADER_LINES:
        raise FileError(path, f"is too large: the limit is {MAX_HEADER_LINES:,} blocks")
    order, names = np.argsort(firsts), list(layout.variables.values())
    blocks: list[Variables] = [
        {name: f"{value:.12g}{unit}" for (name, unit), value in zip(names, row, strict=True)}
        for row in values[firsts[order]]
    ]
    index = chosen_block(path, blocks, block)
    kept = owners.ravel() == order[index]
    return blocks, index, Body(body.values[kept], body.lines[kept], [], body.doubts)


def _to_plain_units(body: Body, columns: Columns, layout: TableLayout) -> list[str]:
    """Change the values to ohms, siemens and decibels of gain."""
    doubts = []
    for place, index in enumerate(columns.indices):
        column = body.values[:, place]
        if index in layout.scales:
            with np.errstate(over="ignore"):
                column *= layout.scales[index]
        if index in layout.losses and np.sign(column).sum() > 0:
            column *= -1
            row, source = columns.pairs[(place - 1) // 2].entry
            if row != source:
                doubts.append(
                    "the transmission's positive decibels were taken as a loss; if they are a "
                    "gain, give the column the heading 'S21 (dB)'"
                )
    return doubts


def _column_doubts(
    table: Table, columns: Columns, body: Body, layout: TableLayout, ports: int
) -> list[str]:
    headings = f"frequency {' '.join(table.headings)}"
    doubts = mixed_mode_doubts(headings) if columns.by_position else []
    heading = layout.headings[columns.frequency]
    if heading and not is_frequency(heading) and "hz" not in heading.lower():
        doubts.append(
            f"the column {quoted(heading)} was assumed to be the frequency; if it is, give it a "
            "heading like 'Frequency (MHz)'"
        )
    without_phase = np.zeros((ports, ports), bool)
    for index, pair in enumerate(columns.pairs):
        # A zero imaginary part under its own heading is data. Without headings it may be a filler.
        if (pair.form != "RI" or columns.by_position) and len(body.values) > 2:
            size, angle = (body.values[:, [1 + 2 * index + half]] for half in (0, 1))
            without_phase[pair.entry] = lacks_phase(size, angle)[0]
    return doubts + phase_doubts(without_phase)


def _ports(table: Table, columns: Columns) -> int:
    return max(len(table.notes.reference), *(max(pair.entry) + 1 for pair in columns.pairs))


def _matrices(
    table: Table, columns: Columns, body: Body
) -> tuple[RealArray, ComplexArray, BoolArray]:
    """The frequencies, the S-parameters, and which of them the file gives."""
    ports = _ports(table, columns)
    s = np.zeros((len(body.values), ports, ports), complex)
    given = np.zeros((ports, ports), bool)
    f = body.values[:, 0]
    for index, pair in enumerate(columns.pairs):
        part = body.values[:, [0, 1 + 2 * index, 2 + 2 * index]]
        f, values = decode_points(
            table.path, part, body.lines, columns.unit, pair.form, radians=pair.radians
        )
        s[:, *pair.entry], given[pair.entry] = values[:, 0], True
    return f, s, given


def _refuse_stacked_traces(path: PathLike, f: RealArray, body: Body, unnamed: set[Entry]) -> None:
    """Refuse a second trace. After headings that only repeat, the frequencies continue in order."""
    gaps = np.diff(body.lines)
    # Some files have an empty line after every row.
    after_empty = np.flatnonzero(gaps > (gaps.min() if gaps.size else 1)) + 1
    starts_over = (f == f[0]) | (
        np.sign(np.diff(f, prepend=f[0])) * np.sign(np.roll(f, 1) - f[0]) < 0
    )
    empty_rows = [
        (row, (int(body.lines[row]) - 1, "")) for row in after_empty[starts_over[after_empty]][:1]
    ]
    for row, (line, text) in [*body.breaks, *empty_rows]:
        if starts_over[row] or (unnamed and entries_named(text) - unnamed):
            place = f"at {quoted(text)}" if text else "after this empty row"
            raise FileError(
                path,
                f"another trace seems to start {place}; give each trace its own file or "
                "its own named columns, or remove this line if it is all one sweep",
                line,
            )


def _refuse_other_frequencies(path: PathLike, f: RealArray, body: Body, columns: Columns) -> None:
    for place, unit in enumerate(columns.other_frequencies.values(), 1 + 2 * len(columns.pairs)):
        # The same frequencies in another unit are often rounded.
        tolerance = 1e-9 if unit == columns.unit else 1e-3
        same = np.isclose(body.values[:, place], f / UNITS[unit], rtol=tolerance, atol=0)
        cause = "the frequency columns differ; save traces with other frequencies in separate files"
        refuse_rows(path, body.lines, ~same, cause)


def _repeat_doubts(f: RealArray) -> list[str]:
    again = np.flatnonzero(f == f[0])
    if (
        len(again) < 2
        or again[1] < 2
        or not np.array_equal(f[: again[1]], f[again[1] :][: again[1]])
    ):
        return []
    return [
        f"the same frequencies start again at point {again[1] + 1}, so the file may hold several "
        "traces, which were read as one; save each trace in its own file"
    ]
