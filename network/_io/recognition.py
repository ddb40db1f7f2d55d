"""Detects a file's format from its content, or from its ending if the content is not enough.

Calibrations and kits are listed here too, so that every reader can say what it was given instead.
"""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from .._errors import FileError
from .._support.atomic_write import PathLike
from .._support.text_files import read_start, start_as_text
from .touchstone.read import ports_in_name

Content = Literal["sweep", "calibration", "kit", "limits"]

_SNIFFED = 2**16


@dataclass(frozen=True)
class FileFormat:
    """A file format. `remedy` tells the user what to do if vnabench cannot read this format."""

    title: str
    holds: Content
    remedy: str = ""


TOUCHSTONE = FileFormat("a Touchstone file", "sweep")
CITIFILE = FileFormat("a CITIfile", "sweep")
MDIF = FileFormat("an MDIF file", "sweep")
SIGLENT_CSV = FileFormat("a Siglent CSV file", "sweep")
SWEEP_TABLE = FileFormat("a table of S-parameters", "sweep")
VCAL = FileFormat("a vnabench calibration", "calibration")
SAVER_CAL = FileFormat("a NanoVNA-Saver calibration", "calibration")
NANOVNA_APP_CAL = FileFormat("a NanoVNA-App calibration", "calibration")
LIBREVNA_CAL = FileFormat("a LibreVNA calibration", "calibration")
LIBREVNA_KIT = FileFormat("a LibreVNA kit", "kit")
TOML_KIT = FileFormat("a vnabench kit", "kit")
TOML_LIMITS = FileFormat("a file of limits", "limits")

_EXPORT = "export the data as Touchstone"
_SOLVE = (
    "calibrate again with vnabench, or save raw sweeps of the standards as Touchstone and give "
    "them to 'vnabench solve'"
)
_RETYPE = (
    "type its coefficients into a .toml kit file or the window's kit editor; LibreVNA's .calkit "
    "files are read too"
)
_AS_CSV = "save the sheet as CSV"

_BYTE_SIGNS = (
    (rb"PK\x03\x04(?s:.{26})manifest\.json", VCAL),
    (
        rb"PK\x03\x04(?s:.*?)(?:xl/work|opendocument\.spr)",
        FileFormat("a workbook", "sweep", _AS_CSV),
    ),
    (rb"\xd0\xcf\x11\xe0", FileFormat("an old Office document", "sweep", _AS_CSV)),
    (rb"[R-V]NOC(?s:.{0,60})\0", FileFormat("a NanoVNA's own saved state", "calibration", _SOLVE)),
    (rb"\xac\xed\0", FileFormat("a Java object, such as vna/J's .cal", "calibration", _SOLVE)),
    (rb"MATLAB [57]\.[0-9] MAT", FileFormat("a MATLAB file", "sweep", _EXPORT)),
    (rb"\x89HDF", FileFormat("an HDF5 file", "sweep", _EXPORT)),
    (rb"\x80[\x02-\x05](?s:.{0,40})skrf", FileFormat("a scikit-rf pickle", "sweep", _EXPORT)),
    (rb"\x1f\x8b\x08", FileFormat("a gzip archive", "sweep", "unpack it first")),
    (rb"\x89PNG|\xff\xd8\xff|%PDF-", FileFormat("a picture or a PDF", "sweep", _EXPORT)),
)
_OPTION_LINE = (
    r'[ \t]*+"?(?:\[version\]'
    r'|#(?:[ \t]+(?:[kmg]?hz|[syzhg]|ri|ma|db|r|[0-9.,]+)){2,}[ \t]*(?:[!"]|$)'
    r"|#[kmg]?hz[ \t]+[syzhg]\b)"
)
_JSON = r"\A\s*+\{(?s:.*?)"
_XML = r"\A\s*+<(?s:.*?)"
# The first match counts. MDIF holds option lines, so it comes before Touchstone.
_TEXT_SIGNS = (
    (r"^[ \t]*+CITIFILE[ \t]+[A-Z]\.[0-9]", CITIFILE),
    (
        r"^[ \t]*+BEGIN[ \t]+\S.*+\n(?:\s*+(?:!|VAR\b|REM\b).*+\n){0,200}+\s*+"
        r"(?:%[ \t]*+[^\s,;]++[ \t]|#[ \t]*+(?:AC\b|[kmg]?hz[ \t]))",
        MDIF,
    ),
    (r'^"?Machine Module\b(?s:.*?)^"?Trace Data\b', SIGLENT_CSV),
    (r'^"?#[ \t]*Calibration data for NanoVNA-App', NANOVNA_APP_CAL),
    (r'^"?#[ \t]*(?:Calibration data for NanoVNA|Hz\s+ShortR\s+ShortI)', SAVER_CAL),
    (_JSON + r'"(?-i:calkit|measurements)"\s*:', LIBREVNA_CAL),
    (_JSON + r'"(?-i:standards|SOLT)"\s*:', LIBREVNA_KIT),
    (_JSON + r'"DotsNumber"', FileFormat("an AntScope .asd file", "sweep", _EXPORT)),
    (r"\A\s*+calFileVersion\b", FileFormat("a NanoVNA-QT calibration", "calibration", _SOLVE)),
    (r"\A#VNACal\b", FileFormat("a libvna calibration", "calibration", _SOLVE)),
    (r"\A#NPD\b", FileFormat("a libvna data file", "sweep", _EXPORT)),
    (r"\ASDATCV\b", FileFormat("a METAS .sdatcv file", "sweep", _EXPORT)),
    (r"^BEGIN_HEADER\s+ICCAP_", FileFormat("an IC-CAP .mdm file", "sweep", _EXPORT)),
    (_XML + r"<CalKit\b", FileFormat("a Keysight kit file (.xkt)", "kit", _RETYPE)),
    (_XML + r"<SParamData\b", FileFormat("a METAS .sdatx file", "sweep", _EXPORT)),
    (r"^%[ \t]*C0 \(fF\) - open", FileFormat("a SignalIntegrity kit file", "kit", _RETYPE)),
    (f"^{_OPTION_LINE}", TOUCHSTONE),
    (r"^[ \t]*+\[\[[ \t]*limit[ \t]*\]\]", TOML_LIMITS),
    (r"^[ \t]*+\[(?:short|open|load|thru)2?\]\s*+(?:#.*+\s*+)*+\w+[ \t]*=", TOML_KIT),
    (r"^[ \t%#!\"]*+freq.{0,80}?(?<![a-z])s[\[(]?[1-9],?[1-9].*+\n\s*+[-+0-9]", SWEEP_TABLE),
)
_PLAINLY_TOUCHSTONE = re.compile(rf"(?:\s*+!.*+\n)*+\s*+{_OPTION_LINE}", re.I | re.M)

_BY_ENDING = {".vcal": VCAL, ".cal": SAVER_CAL, ".calkit": LIBREVNA_KIT, ".ts": TOUCHSTONE}
_BY_ENDING |= dict.fromkeys((".cti", ".citi", ".cit"), CITIFILE)
_BY_ENDING |= dict.fromkeys((".mdf", ".mdif"), MDIF)
_NOUNS = {
    "sweep": "a sweep",
    "calibration": "a vnabench calibration or one that it imports",
    "kit": "a kit",
    "limits": "limits",
}


def format_of(path: PathLike) -> FileFormat | None:
    """The format that the start of a file shows. The reader reports an unreadable file later."""
    try:
        start = read_start(path, _SNIFFED)
    except FileError:
        return None
    for sign, file_format in _BYTE_SIGNS:
        if re.match(sign, start):
            return file_format
    text = start_as_text(start)
    return None if "\0" in text else format_of_text(text)


def format_of_text(text: str) -> FileFormat | None:
    # Most files match here, which avoids compiling the other patterns.
    if _PLAINLY_TOUCHSTONE.match(text, 0, _SNIFFED):
        return TOUCHSTONE
    start = text[:_SNIFFED]
    found = (each for sign, each in _TEXT_SIGNS if re.search(sign, start, re.I | re.M))
    return next(found, None)


def format_in_name(path: PathLike) -> FileFormat | None:
    if ports_in_name(path) is not None:
        return TOUCHSTONE
    return _BY_ENDING.get(Path(path).suffix.lower())


def require_readable(path: PathLike, found: FileFormat | None, wanted: Content) -> None:
    """Refuse a format that cannot be read, or that holds other content. The error names it."""
    if found is None:
        return
    if found.remedy:
        raise FileError(path, f"is {found.title}, which vnabench cannot read; {found.remedy}")
    if found.holds != wanted:
        raise FileError(path, f"is {found.title}, not {_NOUNS[wanted]}")
