"""The window's settings and workspace, and their files in the user's folder."""

import json
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any, Generic, Literal, TypeVar

import msgspec

from .....network import FileError, PortExtension
from .....network._internal import Sweep
from .....network._support.atomic_write import write_atomically
from .....network._support.held_files import replace_file
from .....network._support.mappings import without_none
from .....network._support.text_files import read_text
from ...._plotting.bands import BandPreset, Region, bands_of
from ...._plotting.palette import LINE_WIDTH
from ...._processing.gate import Gate
from ...._storage.output_paths import make_folder
from ...._storage.user_folder import home

SETTINGS_VERSION = 2
WORKSPACE_VERSION = 2
SHORTEST_TIMEOUT, LONGEST_TIMEOUT = 0.1, 600.0

FIRST_SWEEP = Sweep(1e6, 900e6, 201)

HexColour = Annotated[str, msgspec.Meta(pattern="^#[0-9a-fA-F]{6}$")]
Colours = dict[str, Annotated[int, msgspec.Meta(ge=0, le=10_000)]]

_LARGEST_FILE = 2**22
_Content = TypeVar("_Content", "Settings", "Workspace")


@dataclass(frozen=True, kw_only=True)
class Appearance:
    """`colours` are the user's own for the curves, by theme and by slot of the palette."""

    colours: dict[str, dict[int, HexColour]] = field(default_factory=dict)
    line_width: Annotated[float, msgspec.Meta(ge=0.5, le=8)] = LINE_WIDTH
    text_percent: Annotated[int, msgspec.Meta(ge=50, le=300)] = 100


@dataclass(kw_only=True)
class Settings:
    """`kits` holds the kit chosen for each instrument: a preset's name or a file.

    `visa_library` and `timeout` are those of `drivers.connect`; None leaves its default.
    """

    version: int = SETTINGS_VERSION
    theme: Literal["system", "light", "dark"] = "system"
    recent: list[str] = field(default_factory=list)
    kits: dict[str, str] = field(default_factory=dict)
    folder: str = ""
    rf_off_on_stop: bool = False
    centre_and_span: bool = False
    repeats: Literal[1, 2, 3, 5, 10] = 3
    appearance: Appearance = field(default_factory=Appearance)
    region: Region = "any"
    shade_bands: bool = False
    bands: list[BandPreset] | None = None
    visa_library: str | None = None
    timeout: Annotated[float, msgspec.Meta(ge=SHORTEST_TIMEOUT, le=LONGEST_TIMEOUT)] | None = None

    @property
    def bands_in_use(self) -> tuple[BandPreset, ...]:
        """The region's bands, until the user has edited them."""
        return bands_of(self.region) if self.bands is None else tuple(self.bands)

    @property
    def connect_options(self) -> dict[str, Any]:
        return without_none({"visa_library": self.visa_library, "timeout": self.timeout})


@dataclass(frozen=True, kw_only=True)
class StoredOperand:
    label: str
    path: str


@dataclass(frozen=True, kw_only=True)
class StoredFixture:
    """A fixture, by instrument port. `deembed` has the files, and `names` their display names."""

    extensions: dict[int, PortExtension] = field(default_factory=dict)
    deembed: dict[int, str] = field(default_factory=dict)
    names: dict[int, str] = field(default_factory=dict)
    z0: float | None = None
    assume_symmetric: bool = False
    two_x_thru: StoredOperand | None = None
    open_dummy: StoredOperand | None = None
    short_dummy: StoredOperand | None = None
    pairs: tuple[tuple[int, int], ...] = ()
    enabled: bool = True


@dataclass(frozen=True, kw_only=True)
class StoredSteps:
    """One trace's processing. `calibration` is a file."""

    calibration: str = ""
    fixture: StoredFixture = field(default_factory=StoredFixture)
    gate: Gate | None = None
    subtract: StoredOperand | None = None
    divide_by: StoredOperand | None = None
    offset_db: Annotated[float, msgspec.Meta(ge=-200, le=200)] | None = None
    match: dict[str, Any] | None = None
    smoothing: int | None = None
    hold: Literal["maximum", "minimum"] | None = None
    repeatability: float | None = None
    drift: float | None = None


@dataclass(frozen=True, kw_only=True)
class StoredTrace:
    """`path` and `reverse` are the files of its sweeps, before any step."""

    label: str
    path: str
    role: Literal["memory", "file"]
    visible: bool = True
    reverse: str = ""
    steps: StoredSteps = field(default_factory=StoredSteps)
    colours: Colours = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class StoredAnalysis:
    """The chosen `kind`, and for each kind its options as text."""

    kind: str = ""
    options: dict[str, dict[str, str]] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Workspace:
    """`calibration` is a file, and `calibrated_at` the address that it was last used with.

    `live` holds the live trace's other steps, and `active` is the active trace's label.
    """

    version: int = WORKSPACE_VERSION
    sweep: Sweep | None = None
    calibration: str = ""
    calibrated_at: str = ""
    live: StoredSteps = field(default_factory=StoredSteps)
    live_colours: Colours = field(default_factory=dict)
    traces: tuple[StoredTrace, ...] = ()
    active: str = ""
    limits: tuple[dict[str, Any], ...] = ()
    analysis: StoredAnalysis = field(default_factory=StoredAnalysis)
    guard_band: bool = False
    plots: dict[str, Any] | None = None
    size: tuple[int, int] | None = None
    maximised: bool = False


class StoredFile(Generic[_Content]):
    """`content` is the file's content. If it cannot be read, it is the defaults; see `problem`."""

    def __init__(self, name: str, kind: type[_Content]) -> None:
        self.path = home() / f"{name}.json"
        self.content = kind()
        self.problem = ""
        self.writable = True
        try:
            if self.path.exists():
                self.content = read_stored(self.path, kind)
        except _TooNewError as error:
            self.writable = False
            self.problem = (
                f"{self.path} {error.cause}, and is not changed; the defaults are used, and "
                "changes are not saved until you upgrade"
            )
        except FileError as error:
            self.set_aside(error.cause)

    def save(self, content: _Content) -> None:
        """Write atomically, unless that would destroy a file that could not be read."""
        if self.writable:
            write_stored(self.path, content)

    def set_aside(self, cause: str) -> None:
        aside = self.path.with_suffix(f".damaged-{datetime.now():%Y%m%d-%H%M%S-%f}.json")
        try:
            replace_file(self.path, aside)
        except OSError:
            self.writable, fate = False, "is left as it is"
        else:
            fate = f"was renamed to {aside.name}"
        self.problem = f"{self.path} is damaged ({cause}) and {fate}; the defaults are used"


class _TooNewError(FileError):
    pass


def read_stored(path: Path, kind: type[_Content]) -> _Content:
    try:
        stored = json.loads(read_text(path, max_bytes=_LARGEST_FILE))
        version = stored.get("version") if isinstance(stored, dict) else None
        if type(version) is not int or version < 1:
            raise ValueError("it has no version")
        if version > (present := kind().version):
            raise _TooNewError(path, "is from a newer vnabench")
        if kind is Workspace and version == 1:
            stored = _from_version_1(stored)
        return msgspec.convert(stored | {"version": present}, kind, str_keys=True)
    except FileError:
        raise
    except (ValueError, OSError, RecursionError, OverflowError) as error:
        raise FileError(path, str(error)) from error


def write_stored(path: Path, content: Settings | Workspace) -> None:
    make_folder(path.parent)
    text = json.dumps(msgspec.to_builtins(content), indent=2, ensure_ascii=False)
    # A file's name need not be valid Unicode. Such a character becomes an escape of JSON.
    write_atomically(path, f"{text}\n".encode(errors="backslashreplace"))


def _from_version_1(stored: dict[str, Any]) -> dict[str, Any]:
    """Version 1 had one set of steps, with the gate among the plots. They were the live trace's."""
    live = {name: stored[name] for name in ("fixture", "repeatability", "drift") if name in stored}
    plots = stored.get("plots")
    if isinstance(plots, dict) and isinstance(gate := plots.get("gate"), dict):
        live["gate"] = {"parameter": "S11"} | gate
    return stored | {"live": live}
