"""Asking for files and colours: the only modal boxes that the window has."""

from collections.abc import Sequence
from pathlib import Path

from PyQt6.QtGui import QColor
from PyQt6.QtWidgets import QApplication, QColorDialog, QFileDialog, QInputDialog

from .core.workspace import Settings

_SWEEP_NAMES = "*.s*p *.ts *.csv *.cti *.citi *.cit *.mdf *.mdif *.txt"
SWEEPS = f"Sweeps ({_SWEEP_NAMES})"
CALIBRATIONS = "Calibrations (*.vcal *.cal)"
KITS = "Kits (*.toml *.calkit)"
LIMITS = "Limits (*.toml)"
ANYTHING = f"All that vnabench reads ({_SWEEP_NAMES} *.vcal *.cal *.toml *.calkit)"


class Dialogs:
    """Each method returns `None` or an empty list if the user cancels."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings

    def open_many(self, title: str, kinds: str) -> list[Path]:
        return self._ask(title, kinds, QFileDialog.FileMode.ExistingFiles)

    def open(self, title: str, kinds: str) -> Path | None:
        return next(iter(self._ask(title, kinds, QFileDialog.FileMode.ExistingFile)), None)

    def save(self, title: str, name: str) -> Path | None:
        """`name` is the proposed file name. Its extension is added to a name without one."""
        kinds = f"{Path(name).suffix[1:].upper()} files (*{Path(name).suffix})"
        return next(iter(self._ask(title, kinds, QFileDialog.FileMode.AnyFile, name)), None)

    def folder(self, title: str) -> Path | None:
        return next(iter(self._ask(title, "", QFileDialog.FileMode.Directory)), None)

    def colour(self, present: str) -> str | None:
        chosen = QColorDialog.getColor(QColor(present), QApplication.activeWindow())
        return chosen.name() if chosen.isValid() else None

    def block(self, labels: Sequence[str]) -> int | None:
        """The number of one of a file's sweeps."""
        items = [f"{number}: {label}" for number, label in enumerate(labels, 1)]
        item, accepted = QInputDialog.getItem(
            QApplication.activeWindow(), "Open", "Which sweep of the file?", items, editable=False
        )
        return items.index(item) + 1 if accepted else None

    def _ask(
        self, title: str, kinds: str, mode: QFileDialog.FileMode, name: str = ""
    ) -> list[Path]:
        filters = f"{kinds};;All files (*)" if kinds else ""
        dialog = QFileDialog(QApplication.activeWindow(), title, self._settings.folder, filters)
        dialog.setFileMode(mode)
        if name:
            dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
            dialog.setDefaultSuffix(Path(name).suffix[1:])
            dialog.selectFile(name)
        paths = [Path(each) for each in dialog.selectedFiles()] if dialog.exec() else []
        dialog.deleteLater()
        if paths:
            self._settings.folder = str(paths[0].parent)
        return paths
