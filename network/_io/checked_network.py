"""Checks a file's numbers against its notes, and makes a network from both."""

from typing import Any

import numpy as np

from .._caveat import Caveat, as_caveats, merged
from .._errors import FileError, InputError
from .._network import Network, parameter_name, parameter_names
from .._provenance import Applied
from .._support.arrays import BoolArray, ComplexArray, RealArray
from .._support.atomic_write import PathLike
from .._support.size_limits import LARGEST_NUMBER
from .._support.units import format_frequency
from .._support.wording import counted
from .data_formats import ZERO_MAGNITUDE, warn_of
from .fillers import filler_doubts, measured_entries
from .instrument_comments import (
    CorrectionState,
    correction_state,
    mixed_mode_doubts,
    not_a_frequency_sweep,
    other_sweep_type,
)
from .metadata_comments import Notes, end_check

# No analyzer sweeps from 0 Hz to less than this.
_LOWEST_STOP_FREQUENCY = 1000.0


def check_whole(
    path: PathLike, notes: Notes, points: int, noise_points: int = 0, *, open_ended: bool
) -> None:
    """Refuse a vnabench file that has lost rows, and record whether its last line end is
    missing.
    """
    for noun, stated, found in (
        ("point", notes.points, points),
        ("noise point", notes.noise_points, noise_points),
    ):
        if found < stated:
            raise FileError(
                path,
                f"was saved with {counted(stated, noun)} but has {found}, so it was cut short; "
                f"copy it again, or if rows were removed on purpose, change {stated} to {found} "
                "in this line",
                notes.line,
            )
    notes.open_ended = open_ended


def noted_network(
    path: PathLike, f: RealArray, s: ComplexArray, notes: Notes, doubts: list[str], **rest: Any
) -> Network:
    """The network that a file's numbers and notes describe. Each of `doubts` gives a warning."""
    f, s = _without_missing_points(path, f, s, notes, doubts)
    measured = np.ones(s.shape[1:], bool) & rest.pop("measured", True)
    if notes.line is None and rest.get("pairs"):
        # A balanced device has real zeros, so none of its entries is treated as a filler.
        _note_correction(correction_state("\n".join(notes.comments)), (), notes)
    elif notes.line is None:
        measured = _judge_foreign_file(path, f, s, measured, notes, doubts)
    for row, column in notes.unmeasured:
        if max(row, column) < len(measured) and (abs(s[:, row, column]) < 2 * ZERO_MAGNITUDE).all():
            measured[row, column] = False
        else:
            doubts.append(
                f"the file's notes say that {parameter_name(row, column)} was not measured, but "
                "another program has changed the data since"
            )
    try:
        network = Network(
            f,
            s,
            comments=notes.comments,
            measured=measured,
            history=notes.history,
            caveats=merged([*notes.caveats, *as_caveats(doubts, "file")]),
            acquisition=notes.acquisition,
            **rest,
        )
    except InputError as error:
        raise FileError(path, str(error)) from error
    stated = notes.end_check
    if (
        notes.open_ended
        and stated is not None
        and abs(end_check(network) - stated) > 1e-7 * (1 + abs(stated))
    ):
        raise FileError(
            path,
            "has lost its final line end, and its last point is not the one that was saved, so it "
            "was cut short; copy it again, or add a line end if you changed that point",
        )
    warn_of(path, doubts)
    return network


def _without_missing_points(
    path: PathLike, f: RealArray, s: ComplexArray, notes: Notes, doubts: list[str]
) -> tuple[RealArray, ComplexArray]:
    parts = np.ascontiguousarray(s, complex).view(float)
    if not max(parts.max(), -parts.min()) >= LARGEST_NUMBER:
        return f, s
    huge = np.abs(parts) >= LARGEST_NUMBER
    point, row, column = map(int, np.argwhere(huge)[0])
    cause = (
        f"{parameter_name(row, column // 2)} at {format_frequency(f[point])} is far too large "
        "to be a measurement (analyzers write 9.91e37 for a missing point)"
    )
    missing = np.asarray(huge.any(axis=(1, 2)))
    if missing.all():
        raise FileError(path, f"{cause}, and the file has no usable point")
    doubts.append(f"{cause}; left out {counted(int(missing.sum()), 'such point')}")
    if missing[-1]:
        notes.end_check = None
    return f[~missing], s[~missing]


def _judge_foreign_file(
    path: PathLike, f: RealArray, s: ComplexArray, given: BoolArray, notes: Notes, doubts: list[str]
) -> BoolArray:
    """The entries that hold data. Other findings are added to `notes` and `doubts`."""
    comments = "\n".join(notes.comments)
    if (quantity := other_sweep_type(comments)) and f[0] != f[-1]:
        raise FileError(path, not_a_frequency_sweep(quantity))
    state = correction_state(comments)
    measured = measured_entries(s, given, by_instrument=state is not None)
    doubts += mixed_mode_doubts(comments) + filler_doubts(s)
    if state is None:
        return measured
    if f[0] == 0 and 0 < f[-1] < _LOWEST_STOP_FREQUENCY:
        doubts.append(
            f"the sweep runs from 0 to {f[-1]:g} Hz, so its first column may be time in seconds"
        )
    _note_correction(state, parameter_names(measured) if state.off else (), notes)
    return measured


def _note_correction(state: CorrectionState | None, names: tuple[str, ...], notes: Notes) -> None:
    if state and state.covers(names):
        left_raw = state.left_raw(names)
        notes.history.append(Applied("corrected by the instrument", left_raw and f"not {left_raw}"))
        if left_raw:
            text = f"partly corrected: the instrument's correction was off for {left_raw}"
            notes.caveats.append(Caveat(text, "partly-corrected"))
