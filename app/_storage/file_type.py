"""Detecting the type of a user's file, for commands and for files dropped on the window."""

import re
from pathlib import Path
from typing import Any

from ...network import Network
from ...network._internal import (
    CITIFILE,
    MDIF,
    SIGLENT_CSV,
    TOML_KIT,
    TOUCHSTONE,
    Content,
    format_in_name,
    format_of,
    split_block,
)
from ...network._support.text_files import read_toml

_SWEEP_ENDING = re.compile(r"(?i)\.(s[0-9]+p|ts|csv)")
_LEFT_BY_AN_EDITOR = re.compile(r"(?i)[.#].*|.*(~|\.(bak|old|orig|tmp|part))")
_OPTIONS_TAKEN = {
    TOUCHSTONE: (),
    CITIFILE: ("z0", "block"),
    MDIF: ("z0", "block"),
    SIGLENT_CSV: ("z0",),
}


def load_sweep(path: Path | str, **options: Any) -> Network:
    """`Network.load` that ignores the options which do not apply to the file's format."""
    if options:
        file, _ = split_block(path)
        found = format_of(file) or format_in_name(file)
        taken = _OPTIONS_TAKEN.get(found, options) if found else options
        options = {name: value for name, value in options.items() if name in taken}
    return Network.load(path, **options)


def kind_of(path: Path) -> Content:
    found = format_of(path)
    # A comment in TOML can look like Touchstone's option line.
    if path.suffix.lower() == ".toml" and (not found or found in (TOUCHSTONE, TOML_KIT)):
        return "limits" if "limit" in {key.lower() for key in read_toml(path)} else "kit"
    found = found or format_in_name(path)
    return found.holds if found else "sweep"


def holds_a_sweep(path: Path) -> bool:
    """Unlike `kind_of`, it reads only the start of any file, and raises no error."""
    return path.suffix.lower() != ".toml" and kind_of(path) == "sweep"


def is_sweep_name(path: Path) -> bool:
    """Whether the extension is that of a sweep format that vnabench writes."""
    return bool(_SWEEP_ENDING.fullmatch(path.suffix))


def sweeps_in(folder: Path) -> tuple[list[Path], list[Path]]:
    """The sweep files in a folder, and the files skipped because another has the same stem."""
    # A series writes its log into the same folder as its sweeps.
    files = sorted(each for each in folder.iterdir() if not each.name.endswith("-log.csv"))
    sweeps, left_out = list(filter(is_sweep_name, files)), []
    stems = {each.stem.casefold() for each in sweeps if each.suffix.lower() not in (".csv", ".ts")}
    for each in files:
        if is_sweep_name(each) or _LEFT_BY_AN_EDITOR.fullmatch(each.name):
            continue
        found = format_of(each) or format_in_name(each)
        if found and found.holds == "sweep" and not found.remedy:
            (left_out if each.stem.casefold() in stems else sweeps).append(each)
            stems.add(each.stem.casefold())
    return sorted(sweeps), left_out
