"""Opening whatever the user gives."""

import functools
import importlib
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from PyQt6.QtCore import QObject, pyqtSignal

from ....network import InputError, Network
from ....network._internal import BlockNeeded
from ..._limits import Limits
from ..._storage.file_type import holds_a_sweep, kind_of
from .calibration_in_force import CalibrationInForce
from .core.presenting import SweepSource
from .core.window_trace import WindowTrace
from .dialogs import ANYTHING, Dialogs
from .display import Display
from .navigation import Navigation
from .notices import Notices, caveats_only
from .worker_thread import Runner

if TYPE_CHECKING:
    from ....calibration import Calibration

_MOST_BLOCK_BUTTONS = 3


class Opening(QObject):
    """The files are read in another thread."""

    kit_added = pyqtSignal(str, arguments=["path"])

    def __init__(
        self,
        dialogs: Dialogs,
        errands: Runner,
        notices: Notices,
        navigation: Navigation,
        display: Display,
        in_force: CalibrationInForce,
    ) -> None:
        super().__init__()
        self._dialogs, self._errands, self._notices = dialogs, errands, notices
        self._navigation, self._display, self._in_force = navigation, display, in_force

    def ask(self, kinds: str = ANYTHING) -> None:
        self.open(self._dialogs.open_many("Open", kinds))

    def open(self, paths: Iterable[Path]) -> None:
        """Open sweeps, calibrations, kits and limits. One bad file does not stop the others."""
        for path in paths:
            if not holds_a_sweep(path):
                import_calibration()
            self._errands.submit(
                functools.partial(self._read, path.absolute()),
                self._notices.attempt,
                functools.partial(self._refuse, path),
            )

    def _refuse(self, path: Path, error: Exception) -> None:
        if isinstance(error, BlockNeeded):
            self._offer_blocks(Path(error.path), error.labels)
        elif isinstance(error, InputError):
            self._notices.say(str(error), "bad", topic=str(path))
        else:
            self._notices.fail(error)

    def _offer_blocks(self, path: Path, labels: tuple[str, ...]) -> None:
        def show(number: int | None) -> None:
            if number:
                self._notices.dismiss(str(path))
                self.open([Path(f"{path}#{number}")])

        text = f"{path.name} contains {len(labels)} sweeps; choose one"
        actions = {"Choose…": lambda: show(self._dialogs.block(labels))}
        if len(labels) <= _MOST_BLOCK_BUTTONS:
            text += f" ({'; '.join(f'{n}: {label}' for n, label in enumerate(labels, 1))})"
            actions = {f"Open {n}": functools.partial(show, n) for n in range(1, len(labels) + 1)}
        self._notices.say(text, "warning", topic=str(path), actions=actions)

    def _read(self, path: Path) -> Callable[[], object]:
        """Load a file, and return what the window's thread is to do with it."""
        kind = kind_of(path)
        if kind == "calibration":
            return functools.partial(self._use_calibration, path, load_calibration(path))
        if kind == "limits":
            return functools.partial(self._use_limits, Limits.load(path))
        if kind == "kit":
            from ....calibration import Kit
            from .core.kit_editor import adopt_kit

            return functools.partial(self._use_kit, adopt_kit(Kit.load(path), path))
        # The trace's notes give the reader's warnings.
        with caveats_only():
            return functools.partial(self._show_sweep, path, Network.load(path))

    def _use_calibration(self, path: Path, calibration: "Calibration") -> None:
        self._in_force.use(calibration, path)
        if self._in_force.address or self._display.traces:
            self._navigation.go("plots")
        self._notices.say(f"Using the calibration {calibration}")

    def _use_limits(self, limits: Limits) -> None:
        self._display.adjust(limits=limits)
        self._navigation.go("limits")

    def _use_kit(self, path: Path) -> None:
        if self._navigation.page != "wizard":
            self._navigation.go("kits")
        self.kit_added.emit(str(path))

    def _show_sweep(self, path: Path, network: Network) -> None:
        trace = WindowTrace(network.name, "file", SweepSource(network), path=path)
        self._display.add(trace)
        self._display.activate(trace)
        if self._navigation.page in ("start", "library", "kits"):
            self._navigation.go("plots")


def import_calibration() -> None:
    """Call this in the window's thread first: two threads must not race to import a package."""
    importlib.import_module("vnabench.calibration")


def load_calibration(path: Path) -> "Calibration":
    """Load it and calculate its findings now, because that is too slow for the window's thread."""
    from ....calibration import Calibration

    with caveats_only():
        calibration = Calibration.load(path)
        _ = calibration.findings
    return calibration
