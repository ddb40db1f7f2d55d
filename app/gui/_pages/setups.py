"""Named set-ups: save all the settings of a job, and restore them."""

from PyQt6.QtWidgets import QLineEdit, QListWidget

from .._state import Session
from .._state.core.setups import delete_setup, setup_names
from .._widgets.basic import StateWidget, heading, prose
from .._widgets.layouts import column, row

_WHAT = (
    "A set-up stores the sweep, the calibration, the live trace's steps, the limits, the "
    "analysis, the plots and the markers. Your memories and files are not changed."
)


class SetupsPage(StateWidget):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.name = QLineEdit()
        self.name.setAccessibleName("Set-up name")
        self.name.setPlaceholderText("A name, such as 40 m dipole")
        self.name.textChanged.connect(self._enable)
        self.name.returnPressed.connect(lambda: session.notices.attempt(self._save))
        self.list = QListWidget()
        self.list.setAccessibleName("Set-ups")
        self.list.currentRowChanged.connect(self._enable)
        self.list.itemActivated.connect(lambda: session.notices.attempt(self._use))
        self.save = self.button("", self._save)
        self.use = self.button("Use", self._use, tone="primary")
        self.delete = self.button("Delete", self._delete)
        self._to_delete = ""
        parts = row(self.name, self.save), self.list, row(self.use, self.delete, None)
        column(heading("Set-ups", 1.3), prose(_WHAT), *parts, on=self, margin=14)

    def reflect(self) -> None:
        self.list.clear()
        self.list.addItems(setup_names())
        self.list.setCurrentRow(0)
        self._enable()

    @property
    def _chosen(self) -> str:
        item = self.list.currentItem()
        return item.text() if item else ""

    def _enable(self) -> None:
        taken = self.name.text().strip().casefold() in map(str.casefold, setup_names())
        self.save.setText("Replace that set-up" if taken else "Save the present set-up")
        self._to_delete = ""
        self.delete.setText("Delete")
        for button in (self.use, self.delete):
            button.setEnabled(bool(self._chosen))

    def _save(self) -> None:
        name = self.name.text().strip()
        self.session.storage.save_setup(name)
        self.session.notices.say(f"Saved the set-up {name}")
        self.name.clear()
        self.reflect()

    def _use(self) -> None:
        self.session.storage.use_setup(self._chosen)
        self.session.go("plots")

    def _delete(self) -> None:
        if self._to_delete == self._chosen:
            delete_setup(self._chosen)
            self.reflect()
        else:
            self._to_delete = self._chosen
            self.delete.setText("Delete permanently")
