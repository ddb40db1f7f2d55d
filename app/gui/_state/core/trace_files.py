"""The window's traces as the workspace stores them, and the files that they consist of."""

import contextlib
import functools
import re
import secrets
import weakref
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from .....network import Fixture, InputError, Network
from .....network._support.mappings import without_none
from ...._processing.chain import Processing
from ...._processing.conditioning import Hold, checked_smoothing
from ...._storage.output_paths import make_folder
from ...._storage.user_folder import home
from .presenting import SweepSource
from .window_trace import WindowTrace
from .workspace import StoredFixture, StoredOperand, StoredSteps, StoredTrace

if TYPE_CHECKING:
    from .....analysis import MatchNetwork
    from .....calibration import Calibration

_Part = TypeVar("_Part")

_NAME_OF_A_COPY = re.compile(r"(kept-.+-)?[0-9a-f]{12}")


class TraceFiles:
    """Tracks the file of each sweep and calibration.

    A memory must not change, so all its parts are copied into the user's folder. Parts without a
    file of their own, such as a trace that another is divided by, are copied too.
    """

    def __init__(self) -> None:
        self._origins: weakref.WeakKeyDictionary[Network, Path] = weakref.WeakKeyDictionary()
        self._copies: weakref.WeakKeyDictionary[Any, Path] = weakref.WeakKeyDictionary()
        self._known_copies: set[Path] = set()
        self._needed_copies: set[Path] = set()

    def load(self, path: Path) -> Network:
        """A user's own file, which is read again at the next start."""
        network = Network.load(path)
        self._origins[network] = path.absolute()
        return network

    def forget(self, path: Path) -> None:
        """Call this when the file has been overwritten."""
        for network, origin in list(self._origins.items()):
            if origin.resolve() == path.resolve():
                del self._origins[network]

    def stored_trace(self, trace: WindowTrace, source: SweepSource) -> StoredTrace:
        return StoredTrace(
            label=trace.label,
            path=str(trace.path or self._copy(source.raw)),
            role="memory" if trace.role == "memory" else "file",
            visible=trace.visible,
            reverse=str(self._copy(source.reverse)) if source.reverse else "",
            steps=self.stored_steps(trace),
            colours=dict(trace.colours),
        )

    def stored_steps(self, trace: WindowTrace) -> StoredSteps:
        """The live trace's calibration is not among them; the workspace names its file."""
        processing, fixture = trace.processing, trace.fixture
        origins = {} if trace.role == "memory" else self._origins
        calibration = None if trace.role == "live" else processing.calibration

        def part(network: Network | None) -> StoredOperand | None:
            path = network and (origins.get(network) or self._copy(network))
            return network and StoredOperand(label=network.name, path=str(path))

        return StoredSteps(
            calibration=str(self._copy(calibration)) if calibration else "",
            fixture=StoredFixture(
                extensions=dict(fixture.extensions),
                deembed={
                    p: str(origins.get(n) or self._copy(n)) for p, n in fixture.deembed.items()
                },
                names={port: part.name for port, part in fixture.deembed.items()},
                z0=fixture.z0 if isinstance(fixture.z0, float) else None,
                assume_symmetric=fixture.assume_symmetric,
                two_x_thru=part(fixture.two_x_thru),
                open_dummy=part(fixture.open_dummy),
                short_dummy=part(fixture.short_dummy),
                pairs=fixture.pairs,
                enabled=trace.fixture_on,
            ),
            gate=processing.gate,
            subtract=self._operand(processing.subtract),
            divide_by=self._operand(processing.divide_by),
            offset_db=processing.offset_db,
            match=processing.match and processing.match.to_dict(),
            smoothing=processing.smoothing,
            hold=processing.hold and processing.hold.extreme,
            repeatability=processing.assumptions.get("repeatability"),
            drift=processing.assumptions.get("drift"),
        )

    def restored_trace(self, stored: StoredTrace, problems: list[str]) -> WindowTrace:
        # A user's own file must never be treated as a copy, because copies are deleted.
        raw = Network.load(stored.path) if stored.role == "file" else self._read(stored.path)
        reverse = self._read(stored.reverse) if stored.reverse else None
        return WindowTrace(
            stored.label,
            stored.role,
            SweepSource(raw, reverse),
            self.restored_steps(stored.steps, problems),
            fixture_on=stored.steps.fixture.enabled,
            visible=stored.visible,
            path=Path(stored.path) if stored.role == "file" else None,
            colours=dict(stored.colours),
        )

    def restored_steps(self, stored: StoredSteps, problems: list[str]) -> Processing:
        """A step whose file is missing is skipped, and the cause is added to `problems`."""

        def attempt(read: Callable[[Any], _Part], what: object) -> _Part | None:
            try:
                return read(what) if what else None
            except InputError as error:
                problems.append(str(error))
                return None

        def operand(each: StoredOperand) -> Network:
            return self._read(each.path, each.label)

        def fixture(each: StoredFixture) -> Fixture:
            parts = {
                port: attempt(functools.partial(self._read, label=each.names.get(port)), path)
                for port, path in each.deembed.items()
            }
            open_dummy = attempt(operand, each.open_dummy)
            return Fixture(
                extensions=each.extensions,
                deembed={port: part for port, part in parts.items() if part},
                z0=each.z0,
                assume_symmetric=each.assume_symmetric,
                two_x_thru=attempt(operand, each.two_x_thru),
                open_dummy=open_dummy,
                short_dummy=open_dummy and attempt(operand, each.short_dummy),
                pairs=each.pairs,
            )

        stated = {"repeatability": stored.repeatability, "drift": stored.drift}
        return Processing(
            calibration=attempt(self._read_calibration, stored.calibration),
            fixture=attempt(fixture, stored.fixture),
            gate=stored.gate,
            subtract=attempt(operand, stored.subtract),
            divide_by=attempt(operand, stored.divide_by),
            offset_db=stored.offset_db,
            match=attempt(_match_network, stored.match),
            smoothing=attempt(checked_smoothing, stored.smoothing),
            hold=stored.hold and Hold(stored.hold),
            assumptions=without_none(stated),
        )

    def begin_saving(self) -> None:
        self._needed_copies = set()

    def remove_unused_copies(self) -> None:
        """Call it once the workspace is saved. Files that this window never used are left alone."""
        unused = self._known_copies - self._needed_copies
        for path in unused:
            with contextlib.suppress(OSError):
                path.unlink()
        self._known_copies -= unused

    def _operand(self, network: Network | None) -> StoredOperand | None:
        return network and StoredOperand(label=network.name, path=str(self._copy(network)))

    def _read(self, name: str, label: str | None = None) -> Network:
        path, network = Path(name), Network.load(name)
        if label or _is_a_copy(path):
            network = network.replace(name=label or "")
        if _is_a_copy(path):
            self._adopt(network, path)
        else:
            self._origins[network] = path
        return network

    def _read_calibration(self, name: str) -> "Calibration":
        from .....calibration import Calibration

        path = Path(name)
        # Memories that share a calibration solve it once.
        for part, copy in list(self._copies.items()):
            if copy == path and isinstance(part, Calibration):
                return part
        calibration = Calibration.load(path)
        if _is_a_copy(path):
            self._adopt(calibration, path)
        return calibration

    def _copy(self, part: "Network | Calibration") -> Path:
        path = self._copies.get(part)
        if path is None or not path.exists():
            token = secrets.token_hex(6)
            if isinstance(part, Network):
                name = f"{token}.s{part.ports}p"
            else:
                # A calibration takes its name from its file.
                name = f"kept-{part.method}-{token}.vcal"
            path = make_folder(_folder()) / name
            part.save(path)
            self._adopt(part, path)
        self._needed_copies.add(path)
        return path

    def _adopt(self, part: object, path: Path) -> None:
        self._copies[part] = path
        self._known_copies.add(path)


def _match_network(stored: dict[str, Any]) -> "MatchNetwork":
    from .....analysis import MatchNetwork

    return MatchNetwork.from_dict(stored)


def _folder() -> Path:
    return home() / "memories"


def _is_a_copy(path: Path) -> bool:
    return path.parent == _folder() and bool(_NAME_OF_A_COPY.fullmatch(path.stem))
