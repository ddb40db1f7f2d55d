"""The saved calibrations, and the facts and error terms of each."""

from pathlib import Path

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QHeaderView, QTabWidget, QTreeWidget, QTreeWidgetItem

from ....calibration import METHODS, Calibration
from ....network import FileError, InputError
from ....network._support.held_files import delete_file
from ..._plotting.traces import printable
from ..._reports.error_term_export import calibration_files
from ..._reports.summaries import describe_calibration, in_words
from ..._storage import calibration_store
from ..._storage.calibration_store import LibraryEntry
from .._state import Session
from .._state.dialogs import CALIBRATIONS
from .._theme import plain_tooltip
from .._widgets.basic import StateWidget, heading, prose
from .._widgets.layouts import column, holder, row, scrolled
from .terms import TermsView

_COLUMNS = ("", "Made", "Method", "Kit", "Sweep", "Instrument", "Name")


class LibraryPage(StateWidget):
    def __init__(self, session: Session) -> None:
        super().__init__(session, session.display.changed, session.link.changed)
        self._entries: list[LibraryEntry] = []
        self._rows: list[LibraryEntry] = []
        self._listed: tuple[object, ...] = ()
        self._outdated = True
        self.list = QTreeWidget()
        self.list.setAccessibleName("Calibrations")
        self.list.setHeaderLabels(_COLUMNS)
        self.list.setRootIsDecorated(False)
        if header := self.list.header():
            header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.list.currentItemChanged.connect(self._describe)
        self.use = self.button(
            "Use", self._use, "Apply this calibration and restore its sweep", tone="primary"
        )
        self.list.itemActivated.connect(self.use.click)
        self.redo = self.button("Redo a step", lambda: session.wizard.reopen(self._calibration()))
        self.save = self.button(
            "Save as…", lambda: session.saving.save_calibration(self._calibration())
        )
        self.export = self.button(
            "Export terms…", self._export, "Save them in a folder as Touchstone files"
        )
        self.delete = self.button("Delete", self._ask_to_delete)
        self.terms, self.facts = TermsView(), prose(tone="")
        self.facts.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.tabs = QTabWidget()
        self.tabs.addTab(self.terms, "Error terms")
        self.tabs.addTab(scrolled(holder(column(self.facts, None, margin=8))), "Details")
        load = self.button("Open…", lambda: session.opening.ask(CALIBRATIONS))
        buttons = (self.use, self.redo, self.save, self.export, self.delete, load)
        layout = column(
            row(heading("Calibrations"), None, *buttons), self.list, self.tabs, on=self, margin=10
        )
        self.list.setMinimumHeight(80)
        layout.setStretch(1, 2)
        layout.setStretch(2, 5)
        session.library_changed.connect(self._reload)

    def reflect(self) -> None:
        if self._outdated:
            self._outdated = False
            self.session.errands.submit(lambda: list(calibration_store.library()), self._loaded)
        display = self.session.display
        if (listed := (self._entries, display.calibration)) != self._listed:
            self._listed = listed
            self._fill(display.calibration, display.calibration_file)
        self._enable()

    def _reload(self) -> None:
        self._outdated = True
        self.reflect_if_seen()

    def _loaded(self, entries: list[LibraryEntry]) -> None:
        self._entries = entries
        self.reflect_if_seen()

    def _fill(self, in_force: Calibration | None, file: Path | None) -> None:
        """The active calibration is listed too, even if it is not in the library."""
        self.list.clear()
        self._rows = list(self._entries)
        file = file or Path()
        if in_force and all(entry.path != file for entry in self._rows):
            self._rows.insert(0, LibraryEntry(file, in_force))
        items = [_item(entry, entry.path == file) for entry in self._rows]
        self.list.addTopLevelItems(items)
        chosen = [item for item, entry in zip(items, self._rows, strict=True) if entry.path == file]
        self.list.setCurrentItem(next(iter(chosen or items), None))
        self._describe()

    def _chosen(self) -> LibraryEntry | None:
        index = self.list.indexOfTopLevelItem(self.list.currentItem())
        return self._rows[index] if 0 <= index < len(self._rows) else None

    def _calibration(self) -> Calibration:
        entry = self._chosen()
        if entry is None or entry.calibration is None:
            raise InputError("choose a calibration first")
        return entry.calibration

    def _describe(self) -> None:
        entry = self._chosen()
        calibration = entry and entry.calibration
        self.terms.show_calibration(calibration)
        if calibration:
            rows = in_words(describe_calibration(calibration))
            self.facts.setText("\n".join(f"{key}: {value}" for key, value in rows))
        else:
            self.facts.setText(entry.problem if entry else "Every calibration is saved here.")
        self._enable()

    def _enable(self) -> None:
        entry = self._chosen()
        usable = entry is not None and entry.calibration is not None
        for button in (self.use, self.save, self.export):
            button.setEnabled(usable)
        self.redo.setEnabled(usable and self.session.link.connection is not None)
        self.delete.setEnabled(entry in self._entries)

    def _use(self) -> None:
        if entry := self._chosen():
            self.session.go("plots")
            self.session.in_force.use(entry.calibration, entry.path if entry.path.name else None)

    def _export(self) -> None:
        session, calibration = self.session, self._calibration()

        def write(folder: Path) -> int:
            files = {folder / name: save for name, save in calibration_files(calibration).items()}
            if taken := [path for path in files if path.exists()]:
                raise FileError(taken[0], "already exists; choose an empty folder")
            for path, save in files.items():
                save(path)
            return len(files)

        if folder := session.dialogs.folder("A folder for the error terms"):
            session.errands.submit(
                lambda: write(folder), lambda n: session.notices.say(f"Saved {n} files in {folder}")
            )

    def _ask_to_delete(self) -> None:
        notices, entry = self.session.notices, self._chosen()

        def delete(path: Path) -> None:
            notices.dismiss()
            try:
                delete_file(path)
            except OSError as error:
                raise FileError(path, f"cannot be deleted: {error.strerror}") from error
            if path == self.session.display.calibration_file:
                self.session.display.calibration_file = None
            self._reload()

        if entry:
            actions = {"Delete permanently": lambda: delete(entry.path)}
            notices.say(f"Delete {entry.path.name}?", "warning", actions=actions)


def _item(entry: LibraryEntry, in_force: bool) -> QTreeWidgetItem:
    calibration = entry.calibration
    if calibration is None:
        cells = ["⚠", "", "cannot be read", "", "", "", entry.path.name]
    else:
        cells = [
            "in use" if in_force else "",
            f"{calibration.created.astimezone():%Y-%m-%d %H:%M}"
            if calibration.age_known
            else "unknown",
            METHODS[calibration.method].title,
            calibration.kit.name,
            str(calibration.sweep),
            calibration.acquisition.instrument if calibration.acquisition else "",
            calibration.name,
        ]
    item = QTreeWidgetItem([printable(cell, 44) for cell in cells])
    item.setToolTip(len(cells) - 1, plain_tooltip(entry.problem or str(entry.path)))
    return item
