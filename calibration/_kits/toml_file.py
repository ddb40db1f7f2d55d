"""The kit file: TOML with a table for each standard, and data files beside it."""

import difflib
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from ...network import FileError, InputError, Network
from ...network._support.atomic_write import PathLike, check_writable, write_atomically
from ...network._support.format_version import too_new
from ...network._support.text_files import read_toml
from . import datasheet_units as sheet
from .circuit_models import CIRCUITS, Open, Short
from .kit import USUAL_STANDARDS, Kit
from .sliding_load import SLIDING_LOADS, SlidingLoad
from .standards import DataStandard, Standard, check_size

# Version 2 adds waveguide and the sliding load. A kit with neither is still written as version 1.
VERSION = 2

_HEADER_KEYS = {
    "version": int,
    "name": str,
    "source": str,
    "units": str,
    "z0_ohm": float,
    "max_frequency_ghz": float,
    "uncertainty_estimated": bool,
}
_EXPLANATION = """\
# A vnabench calibration kit. Delays are one way.
# c: 1e-15 F, 1e-27 F/Hz, 1e-36 F/Hz², 1e-45 F/Hz³
# l: 1e-12 H, 1e-24 H/Hz, 1e-33 H/Hz², 1e-42 H/Hz³
"""


def read_kit(path: PathLike) -> Kit:
    content = read_toml(path)
    try:
        return kit_from_tables(content, Path(path).parent, default_name=Path(path).stem)
    except InputError as error:
        raise FileError(path, str(error)) from error


def write_kit(kit: Kit, path: PathLike) -> None:
    import tomli_w

    check_writable(path)
    content = kit_to_tables(kit)
    for name, standard in kit.standards.items():
        if isinstance(standard, DataStandard):
            beside = _data_file(Path(path), name, standard.data)
            table = content[name] if name in USUAL_STANDARDS else content["extra"][name]
            table["file"] = beside.name
    write_atomically(path, _EXPLANATION + tomli_w.dumps(content))


def kit_from_tables(content: Mapping[str, Any], folder: Path, *, default_name: str) -> Kit:
    """Build a kit from a file's tables. The paths of data files are relative to `folder`."""
    version = content.get("version", VERSION)
    if isinstance(version, int) and version > VERSION:
        raise InputError(too_new("kit", version, VERSION))
    tables = (*USUAL_STANDARDS, *SLIDING_LOADS)
    refuse_unknown(content, [*_HEADER_KEYS, *tables, "extra", "waveguide"], "")
    waveguide = _waveguide(typed(content, "waveguide", dict))
    header = {key: typed(content, key, kind) for key, kind in _HEADER_KEYS.items()}
    units = header["units"] and header["units"].lower()
    z0, top = header["z0_ohm"], header["max_frequency_ghz"]
    if units not in (None, "keysight", "anritsu", "rs"):
        raise InputError(f'units must be "keysight", "anritsu" or "rs", not {units!r}')
    z0 = 50.0 if z0 is None else z0
    extras = typed(content, "extra", dict) or {}
    if misplaced := extras.keys() & set(USUAL_STANDARDS):
        raise InputError(f"write [{min(misplaced)}], not [extra.{min(misplaced)}]")
    if twice := extras.keys() & content.keys() & set(SLIDING_LOADS):
        raise InputError(f"give [{min(twice)}] or [extra.{min(twice)}], not both")
    standards = {}
    for name, table in {
        **{k: v for k, v in content.items() if k in tables},
        **extras,
    }.items():
        heading = f"[extra.{name}]" if name in extras else f"[{name}]"
        if not isinstance(table, dict):
            raise InputError(f"{name} must be a table that begins with the line {heading}")
        try:
            kind = None if name in extras else name.rstrip("2345678")
            if kind != "sliding_load" and "file" not in table:
                table = waveguide | table
            standards[name] = standard_from_table(table, kind, units=units, z0=z0, folder=folder)
        except InputError as error:
            raise InputError(f"in {heading}: {error}") from error
    if not standards:
        raise InputError("defines no standard; a kit has the tables [short], [open] and [load]")
    return Kit(
        header["name"] or default_name,
        standards,
        z0=z0,
        source=header["source"] or "",
        max_frequency=None if top is None else sheet.shifted(top, 9),
        uncertainty_estimated=bool(header["uncertainty_estimated"]),
    )


def kit_to_tables(kit: Kit) -> dict[str, Any]:
    """The tables of the kit's file, without the names of data files."""
    content: dict[str, Any] = {"version": 1, "name": kit.name, "z0_ohm": kit.z0}
    if kit.source:
        content["source"] = kit.source
    if kit.max_frequency:
        content["max_frequency_ghz"] = sheet.shifted(kit.max_frequency, -9)
    if kit.uncertainty_estimated:
        content["uncertainty_estimated"] = True
    for name, standard in kit.standards.items():
        table = standard_to_table(standard)
        kind = type(standard).__name__.lower()
        if kind in CIRCUITS and kind != (
            name.removesuffix("2") if name in USUAL_STANDARDS else None
        ):
            table = {"kind": kind, **table}
        if name in kit.sliding_loads or "cutoff_ghz" in table:
            content["version"] = VERSION
        own_table = name in (*USUAL_STANDARDS, *kit.sliding_loads)
        (content if own_table else content.setdefault("extra", {}))[name] = table
    return content


def _waveguide(table: Mapping[str, Any] | None) -> dict[str, float]:
    """The keys that the table [waveguide] gives to every standard."""
    if table is None:
        return {}
    refuse_unknown(table, ["width_mm", "height_mm", *_WAVEGUIDE_KEYS], " in [waveguide]")
    keys = {key: typed(table, key, float) for key in table}
    if keys.keys() <= _WAVEGUIDE_KEYS.keys() and "cutoff_ghz" in keys:
        return keys
    if keys.keys() & _WAVEGUIDE_KEYS.keys() or not keys.get("width_mm", 0) > 0:
        raise InputError("in [waveguide], give width_mm and height_mm, or else cutoff_ghz")
    width = keys["width_mm"]
    check_size("width of the waveguide", 1e-3 * width, "m", 1e-6, 10)
    return {
        "cutoff_ghz": 1e-9 / (2 * sheet.delay_of_length(width)),
        "height_to_width": keys.get("height_mm", width / 2) / width,
    }


def _data_file(kit_path: Path, name: str, data: Network) -> Path:
    """Save data beside the kit. Do not overwrite other data: the old kit file may still need it."""
    for attempt in range(1, 1000):
        count = "" if attempt == 1 else f"-{attempt}"
        path = kit_path.with_name(f"{kit_path.stem}-{name}{count}.s{data.ports}p")
        if not path.exists():
            data.save(path)
            return path
        if _holds(path, data):
            return path
    raise FileError(kit_path, f"has too many files for its {name} beside it; remove the old ones")


def _holds(path: Path, data: Network) -> bool:
    try:
        found = Network.load(path)
    except FileError:
        return False
    return found.s.shape == data.s.shape and all(
        abs(getattr(found, part) - getattr(data, part)).max() <= 1e-14 for part in ("f", "s", "z0")
    )


# For each key: its field, and the power of ten that converts it to SI units.
_UNCERTAINTY_KEYS = {
    "uncertainty": ("uncertainty", 0),
    "uncertainty_per_ghz": ("uncertainty_per_ghz", 0),
    "delay_uncertainty_ps": ("delay_uncertainty", -12),
}
_OFFSET_KEYS = {
    "delay_ps": ("delay", -12),
    "loss_gohm_per_s": ("loss", 9),
    "z0_ohm": ("offset_z0", 0),
}
_WAVEGUIDE_KEYS = {"cutoff_ghz": ("cutoff", 9), "height_to_width": ("height_to_width", 0)}
_SLIDING_KEYS = {"min_frequency_ghz": ("min_frequency", 9)}
_LOAD_KEYS = {
    "resistance_ohm": ("resistance", 0),
    "inductance_ph": ("inductance", -12),
    "capacitance_ff": ("capacitance", -15),
}
_OTHER_OFFSET_KEYS = {"length_mm": "delay_ps", "loss_db_per_sqrt_ghz": "loss_gohm_per_s"}
_POLYNOMIALS = {"open": ("c", sheet.capacitances), "short": ("l", sheet.inductances)}


def standard_from_table(
    table: Mapping[str, Any], kind: str | None, *, units: Any, z0: float, folder: Path
) -> Standard:
    """One standard from its keys; ``kind`` is what the table's name implies, if anything."""
    if kind == "sliding_load":
        refuse_unknown(table, ["positions", *_SLIDING_KEYS, *_UNCERTAINTY_KEYS], "")
        count = {"positions": typed(table, "positions", int)} if "positions" in table else {}
        return SlidingLoad(**count, **_fields(table, _SLIDING_KEYS | _UNCERTAINTY_KEYS))
    if "file" in table:
        refuse_unknown(table, ["file", *_UNCERTAINTY_KEYS], " beside file")
        data = Network.load(folder / typed(table, "file", str).replace("\\", "/"))
        return DataStandard(data, **_fields(table, _UNCERTAINTY_KEYS))
    kind = (typed(table, "kind", str) or "").lower() or kind
    if kind not in CIRCUITS:
        given = f"there is no kind {kind!r}; " if kind else ""
        raise InputError(f'{given}give kind = "short", "open" or "load", or a file')
    scalars = _UNCERTAINTY_KEYS | _OFFSET_KEYS | _WAVEGUIDE_KEYS
    scalars |= _LOAD_KEYS if kind == "load" else {}
    polynomial, to_si = _POLYNOMIALS.get(kind, (None, None))
    allowed = ["kind", "file", *scalars, *_OTHER_OFFSET_KEYS, *([polynomial] if polynomial else [])]
    refuse_unknown(table, allowed, "")
    fields = _fields(table, scalars) | _offset_from_length(table, kind, z0)
    if polynomial and to_si and polynomial in table:
        values = _coefficients(table, polynomial)
        if units is None and any(values[1:]) and table.keys() & _OTHER_OFFSET_KEYS.keys():
            raise InputError(
                f"R&S and Anritsu both give a length, but their units for {polynomial} differ by "
                '1000 times; put units = "rs" or units = "anritsu" at the top of the file'
            )
        fields[polynomial] = to_si(values, units or "keysight")
    return CIRCUITS[kind](**fields)


def standard_to_table(standard: Standard) -> dict[str, Any]:
    """One standard's keys, in Keysight's units, without those that are at their defaults."""
    table: dict[str, Any] = {}
    if isinstance(standard, Open) and standard.c:
        table["c"] = list(sheet.sheet_capacitances(standard.c))
    if isinstance(standard, Short) and standard.l:
        table["l"] = list(sheet.sheet_inductances(standard.l))
    if isinstance(standard, SlidingLoad):
        table["positions"] = standard.positions
    keys = _SLIDING_KEYS | _LOAD_KEYS | _OFFSET_KEYS
    keys |= _WAVEGUIDE_KEYS if getattr(standard, "cutoff", None) else {}
    for key, (field, decades) in (keys | _UNCERTAINTY_KEYS).items():
        value = getattr(standard, field, None)
        if value or (value is not None and key == "uncertainty"):
            table[key] = sheet.shifted(value, -decades)
    return table


def typed(table: Mapping[str, Any], key: str, kind: type) -> Any:
    """A key's value if it is of this kind, or ``None`` if the key is absent."""
    value = table.get(key)
    if kind is float and type(value) is int and abs(value) < 1e300:
        return float(value)
    if value is not None and type(value) is not kind:
        wanted = {
            float: "a number, without quotes or a unit",
            int: "a whole number",
            str: 'text in "quotes"',
            bool: "true or false",
            dict: "a table",
        }[kind]
        raise InputError(f"{key} must be {wanted}, not {value!r}")
    return value


def refuse_unknown(table: Mapping[str, Any], allowed: Collection[str], context: str) -> None:
    for key in table:
        if key not in allowed:
            close = difflib.get_close_matches(key.lower(), allowed, n=1, cutoff=0.5)
            advice = f"did you mean {close[0]!r}?" if close else f"use {', '.join(allowed)}"
            raise InputError(f"unknown key {key!r}{context}; {advice}")


def _offset_from_length(table: Mapping[str, Any], kind: str, z0: float) -> dict[str, float]:
    for key, rival in _OTHER_OFFSET_KEYS.items():
        if key in table and rival in table:
            raise InputError(f"give {key} or {rival}, not both")
    if "cutoff_ghz" in table and "loss_db_per_sqrt_ghz" in table:
        raise InputError("loss_db_per_sqrt_ghz is for coax; for a waveguide give loss_gohm_per_s")
    if "height_to_width" in table and "cutoff_ghz" not in table:
        raise InputError("height_to_width is for a waveguide; give its cutoff_ghz too")
    fields = {}
    if "length_mm" in table:
        fields["delay"] = sheet.delay_of_length(typed(table, "length_mm", float))
    if "loss_db_per_sqrt_ghz" in table:
        delay = (_fields(table, _OFFSET_KEYS) | fields).get("delay", 0.0)
        decibels = typed(table, "loss_db_per_sqrt_ghz", float)
        crossings = 1 if kind == "thru" else 2
        fields["loss"] = sheet.loss_of_decibels(decibels, delay, z0, crossings=crossings)
    return fields


def _fields(table: Mapping[str, Any], keys: Mapping[str, tuple[str, int]]) -> dict[str, Any]:
    return {
        field: sheet.shifted(typed(table, key, float), decades)
        for key, (field, decades) in keys.items()
        if key in table
    }


def _coefficients(table: Mapping[str, Any], key: str) -> list[float]:
    values = table[key] if isinstance(table[key], list) else [table[key]]
    return [typed({key: value}, key, float) for value in values]
