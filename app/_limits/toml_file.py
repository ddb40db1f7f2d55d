"""The TOML file of limits."""

import difflib
import re
from collections.abc import Collection
from typing import Any

import tomli_w

from ...network import FileError, InputError
from ...network._support.atomic_write import PathLike, write_atomically
from ...network._support.size_limits import LARGEST_NUMBER
from ...network._support.text_files import line_number, read_text, read_toml
from ...network._support.units import format_quantity, parse_quantity
from .figure_limit import FigureLimit, figure_limit_from, figure_limit_table
from .limit import Limit

# Version 2 adds limits on figures. A file without any is written as version 1.
VERSION = 2

_FILE_KEYS = ("version", "name", "limit")
_LIMIT_KEYS = ("name", "parameter", "quantity", "start", "stop", "min", "max")
_TABLE_HEADING = re.compile(r"^[ \t]*\[\[?[ \t]*limit[ \t]*\]", re.IGNORECASE | re.MULTILINE)


def read_limits(path: PathLike) -> tuple[str, list[Limit | FigureLimit]]:
    """The name of the set of limits, and the limits."""
    content = read_toml(path)
    try:
        # Check the version first, so that a newer file is not reported as having unknown keys.
        _check_version(next((v for key, v in content.items() if key.lower() == "version"), VERSION))
        content = _known(content, _FILE_KEYS)
    except InputError as error:
        raise FileError(path, str(error)) from error
    tables = content.get("limit", [])
    tables = tables if isinstance(tables, list) else [tables]
    if not tables:
        raise FileError(path, "contains no limit; start each limit with the line [[limit]]")
    limits = []
    for index, table in enumerate(tables):
        try:
            limits.append(_limit(table))
        except (InputError, OverflowError) as error:
            raise FileError(path, f"limit {index + 1}: {error}", _line(path, index)) from error
    return str(content.get("name", "")), limits


def write_limits(path: PathLike, name: str, limits: Collection[Limit | FigureLimit]) -> None:
    version = 1 if all(isinstance(limit, Limit) for limit in limits) else VERSION
    head = {"version": version} | ({"name": name} if name else {})
    tables = [tomli_w.dumps(_table(limit)) for limit in limits]
    write_atomically(path, "\n[[limit]]\n".join([tomli_w.dumps(head), *tables]))


def _check_version(version: object) -> None:
    if isinstance(version, int | float) and version > VERSION:
        raise InputError(f"has version {version}, from a newer vnabench; update vnabench")
    if version not in (1, 2, "1", "2"):
        raise InputError(f"version must be 1 or 2, not {version!r}")


def _known(table: dict[str, Any], keys: tuple[str, ...]) -> dict[str, Any]:
    """The table with its keys in lower case."""
    known: dict[str, Any] = {}
    for typed, value in table.items():
        key = typed.lower()
        if key not in keys:
            close = difflib.get_close_matches(key, keys, n=1)
            remedy = f"did you mean {close[0]}?" if close else f"the keys are {', '.join(keys)}"
            raise InputError(f"the key {typed!r} is unknown; {remedy}")
        if key in known:
            raise InputError(f"the key {key} is given twice; keep one")
        known[key] = value
    return known


def _limit(table: object) -> Limit | FigureLimit:
    if not isinstance(table, dict):
        raise InputError("it must be a table that starts with the line [[limit]]")
    if "analysis" in map(str.lower, table):
        return figure_limit_from(table)
    given = _known(table, _LIMIT_KEYS)
    for key, example in (("parameter", "S11"), ("quantity", "dB")):
        if key not in given:
            raise InputError(f'it needs a line such as {key} = "{example}"')
    return Limit(**given)


def _line(path: PathLike, index: int) -> int | None:
    text = read_text(path)
    starts = [match.start() for match in _TABLE_HEADING.finditer(text)]
    return line_number(text, starts[index]) if index < len(starts) else None


def _table(limit: Limit | FigureLimit) -> dict[str, object]:
    if isinstance(limit, FigureLimit):
        return figure_limit_table(limit)
    units = {"start": "Hz", "stop": "Hz"}
    if limit.unit == "s":
        units |= {"min": "s", "max": "s"}
    return {
        key: _readable(value, units[key]) if key in units else value
        for key in _LIMIT_KEYS
        if (value := getattr(limit, key)) not in (None, "")
    }


def _readable(value: float | tuple[float, float], unit: str) -> object:
    """`"433.92 MHz"`, unless only the bare number reads back exactly."""
    if isinstance(value, tuple):
        return [_readable(end, unit) for end in value]
    if 0 < abs(value) <= 1 / LARGEST_NUMBER:
        return value
    text = format_quantity(value, unit, 12)
    return text if parse_quantity(text, unit) == value else value
