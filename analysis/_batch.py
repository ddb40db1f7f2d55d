"""A table that compares several devices, for example to choose crystals for a filter."""

import statistics
from collections.abc import Mapping

from ..network import InputError
from ._figure import Figure, FigureTable
from ._result import AnalysisResult


def batch_table(results: Mapping[str, AnalysisResult]) -> FigureTable:
    """Make a table that compares several results, with one row for each result.

    The columns are `name`, the `batch_figures` of the kind of analysis, `offset` and `notes`.
    `offset` is the first of these figures minus its median, in the same unit. `notes` holds the
    caveats that the analysis added.

    The rows are sorted by the first figure, so the most similar devices are neighbours. A result
    that does not have this figure comes last.

    Args:
        results: the results, by the name of each device.

    Raises:
        InputError: there are no results, or they are of different kinds.
    """
    kinds = {result.kind: result._definition for result in results.values()}
    if len(kinds) != 1:
        raise InputError("a batch needs one or more results, all of the same kind")
    (kind,) = kinds.values()
    key = kind.batch_figures[0]
    values = {name: r.figures[key].value for name, r in results.items() if key in r.figures}
    median = statistics.median(values.values()) if values else 0.0
    shown = [
        name for name in kind.batch_figures if any(name in r.figures for r in results.values())
    ]
    rows = []
    for name in sorted(results, key=lambda name: (name not in values, values.get(name, 0))):
        result = results[name]
        row: dict[str, Figure | str] = {"name": name}
        row |= {each: result.figures[each] for each in shown if each in result.figures}
        if name in values:
            row["offset"] = Figure("From the median", values[name] - median, kind.figures[key].unit)
        if notes := [caveat for caveat in result.caveats if caveat not in result.trace.caveats]:
            row["notes"] = "; ".join(notes)
        rows.append(row)
    titles = [(name, kind.figures[name].title) for name in shown]
    columns = [("name", "Name"), *titles[:1], ("offset", "From the median"), *titles[1:]]
    return FigureTable("Batch", dict([*columns, ("notes", "Notes")]), tuple(rows))
