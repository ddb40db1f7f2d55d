"""A standard as the rows of its data sheet, and the user's own kits."""

import contextlib
import dataclasses
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from .....calibration import PRESETS, DataStandard, Kit, SlidingLoad, Standard
from .....calibration._internal import Units, standard_from_table, standard_to_table
from .....calibration._internal import datasheet_units as sheet
from .....network import InputError
from .....network._support.mappings import without_none
from ...._storage.output_paths import make_folder
from ...._storage.user_folder import home

UNITS: Mapping[Units, str] = {"keysight": "Keysight", "rs": "Rohde & Schwarz", "anritsu": "Anritsu"}


class Row(NamedTuple):
    """One row of the form. `blank` is the meaning of an empty field."""

    key: str
    title: str
    unit: str
    blank: str = "0"


_POLYNOMIAL_UNITS = {
    ("c", False): ("10⁻¹⁵ F", "10⁻²⁷ F/Hz", "10⁻³⁶ F/Hz²", "10⁻⁴⁵ F/Hz³"),
    ("l", False): ("10⁻¹² H", "10⁻²⁴ H/Hz", "10⁻³³ H/Hz²", "10⁻⁴² H/Hz³"),
    ("c", True): ("fF", "fF/GHz", "fF/GHz²", "fF/GHz³"),
    ("l", True): ("pH", "pH/GHz", "pH/GHz²", "pH/GHz³"),
}
_LETTERS = {"open": "c", "short": "l"}
_LOAD = (
    Row("resistance_ohm", "DC resistance", "Ω", "the kit's"),
    Row("inductance_ph", "Series L", "pH"),
    Row("capacitance_ff", "Shunt C", "fF"),
)
_BY_DELAY = (Row("delay_ps", "Offset delay", "ps, one way"), Row("loss_gohm_per_s", "Loss", "GΩ/s"))
_BY_LENGTH = (
    Row("length_mm", "Offset length", "mm in air, one way"),
    Row("loss_db_per_sqrt_ghz", "Loss", "dB/√GHz"),
)
_OFFSET_Z0 = Row("z0_ohm", "Offset impedance", "Ω", "the kit's")
_WAVEGUIDE = (
    Row("cutoff_ghz", "Waveguide cut-off", "GHz", "coax"),
    Row("height_to_width", "Its height", "of its width", "0.5"),
)
_SLIDING = (
    Row("positions", "Positions", "", "6"),
    Row("min_frequency_ghz", "Lowest frequency", "GHz", "any"),
)
_UNCERTAINTY = (
    Row("uncertainty", "Uncertainty", "of Re and Im", "not stated"),
    Row("uncertainty_per_ghz", "Its growth", "per GHz"),
    Row("delay_uncertainty_ps", "Delay uncertainty", "ps"),
)


def rows_of(standard: Standard, units: Units) -> tuple[Row, ...]:
    if isinstance(standard, DataStandard):
        return _UNCERTAINTY
    if isinstance(standard, SlidingLoad):
        return (*_SLIDING, *_UNCERTAINTY[:2])
    kind = _kind(standard)
    own = _LOAD if kind == "load" else ()
    if letter := _LETTERS.get(kind):
        scales = enumerate(_POLYNOMIAL_UNITS[letter, units == "rs"])
        own = tuple(Row(f"{letter}{n}", f"{letter.upper()}{n}", unit) for n, unit in scales)
    length, loss = _BY_DELAY if units == "keysight" else _BY_LENGTH
    guide = () if kind == "open" else _WAVEGUIDE[:1]
    if getattr(standard, "cutoff", None):
        loss, guide = _BY_DELAY[1], _WAVEGUIDE
    return (*own, length, loss, _OFFSET_Z0, *guide, *_UNCERTAINTY)


def values_of(standard: Standard, units: Units, z0: float) -> dict[str, float]:
    """The standard's values by the keys of `rows_of`. Blank values are left out."""
    table = standard_to_table(standard)
    for letter, scaled in (("c", sheet.sheet_capacitances), ("l", sheet.sheet_inductances)):
        if table.pop(letter, None):
            values = scaled(getattr(standard, letter), units)
            table |= {f"{letter}{order}": value for order, value in enumerate(values)}
    if units != "keysight":
        delay, loss = getattr(standard, "delay", 0.0), getattr(standard, "loss", 0.0)
        table.pop("delay_ps", None)
        if delay:
            table["length_mm"] = delay / sheet.delay_of_length(1)
        if "cutoff_ghz" not in table and table.pop("loss_gohm_per_s", None) and delay > 0:
            per_db = sheet.loss_of_decibels(1, delay, z0, crossings=3 - standard.ports)
            table["loss_db_per_sqrt_ghz"] = loss / per_db
    return table


def edited(standard: Standard, key: str, value: float | None, units: Units, z0: float) -> Standard:
    """The standard with one row changed; `None` clears the row."""
    values = values_of(standard, units, z0) | {key: value}
    table: dict[str, Any] = without_none(values)
    if isinstance(standard, DataStandard):
        stated = standard_from_table(table, "load", units=units, z0=z0, folder=Path())
        names = (field.name for field in dataclasses.fields(Standard))
        return dataclasses.replace(standard, **{name: getattr(stated, name) for name in names})
    if "cutoff_ghz" not in table:
        table.pop("height_to_width", None)
    elif table.pop("loss_db_per_sqrt_ghz", None):
        raise InputError("a loss in dB/√GHz is for coax; clear it before you give a cut-off")
    if key == "positions" and value is not None and value.is_integer():
        table[key] = int(value)
    if letter := _LETTERS.get(_kind(standard)):
        table[letter] = [table.pop(f"{letter}{order}", 0.0) for order in range(4)]
    return standard_from_table(table, _kind(standard), units=units, z0=z0, folder=Path())


def known_kits() -> dict[str, str]:
    """The title of each preset and of each of the user's kits, by what `as_kit` takes."""
    own = {str(path): path.stem for path in sorted((home() / "kits").glob("*.toml"))}
    return {name: kit.name for name, kit in PRESETS.items()} | own


def keep_kit(kit: Kit, *, replacing: str = "") -> Path:
    """Save as a user's kit. Only the kit in `replacing` may be overwritten."""
    path = _place_of(kit)
    if _is_preset(kit):
        raise InputError(f"{kit.name!r} is the name of a built-in kit; give yours another name")
    if path.exists() and str(path) != replacing:
        raise InputError(f"you have a kit named {path.stem!r} already; give this one another name")
    make_folder(path.parent)
    kit.save(path)
    return path


def adopt_kit(kit: Kit, source: Path) -> Path:
    """Copy an opened kit to the user's kits. It is renamed if a different kit has its name."""
    if source.parent == home() / "kits":
        return source
    name, number = kit.name, 1
    while True:
        named = dataclasses.replace(kit, name=name)
        path = _place_of(named)
        if not path.exists() and not _is_preset(named):
            return keep_kit(named)
        with contextlib.suppress(InputError):
            if Kit.load(path) == named:
                return path
        number += 1
        name = f"{kit.name[:50]} ({number})"


def _place_of(kit: Kit) -> Path:
    stem = re.sub(r"[^\w ,+()-]+", "-", kit.name).strip(" -")[:60] or "kit"
    return home() / "kits" / f"{stem}.toml"


def _is_preset(kit: Kit) -> bool:
    return any(kit.name == preset.name for preset in PRESETS.values())


def _kind(standard: Standard) -> str:
    return "sliding_load" if isinstance(standard, SlidingLoad) else type(standard).__name__.lower()
