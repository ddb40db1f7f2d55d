"""The main window: it lays out the parts, and shows the page that the session is on."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from PyQt6.QtCore import QSize, Qt
from PyQt6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QIcon
from PyQt6.QtWidgets import QMainWindow, QToolBar, QWidget

from .._plotting.traces import printable
from ._frame.menus import Menus
from ._frame.notice_line import NoticeLine
from ._frame.sidebar import PLACES, Sidebar, Tabs
from ._frame.status_bar import StatusBar
from ._frame.toolbar import SweepBar
from ._state import Session
from ._theme import apply_theme
from ._widgets.basic import finish_typing
from ._widgets.layouts import column, holder, row, scrolled

if TYPE_CHECKING:
    from ._pages.plots import PlotPage

_FIRST_SIZE = (1280, 800)
# Room for the title bar and the borders, whose size is unknown until the window is shown.
_FRAME = QSize(16, 48)
_LEAST_SIZE = (940, 520)
_PANEL_LETTERS = 40


class MainWindow(QMainWindow):
    """Each page and panel, and the plots too, is built when it is first shown."""

    def __init__(self, session: Session) -> None:
        apply_theme(session.settings.theme, session.settings.appearance)
        super().__init__()
        self.session = session
        self.views: dict[str, QWidget] = {}
        self._frames: dict[str, QWidget] = {}
        self._simulator_bar: QWidget | None = None
        self._plots: PlotPage | None = None
        self.sweep_bar = SweepBar(session)
        self.status = StatusBar(session)
        self._lay_out()
        self._menus = Menus(self, session, self.sweep_bar, self.plots)
        self.setWindowIcon(QIcon(str(Path(__file__).with_name("icon.svg"))))
        self.setAcceptDrops(True)
        session.moved.connect(self._show_page)
        session.link.changed.connect(self._show_link)
        session.notices.changed.connect(self._show_notices)
        session.display.switching.connect(self._finish_panel)
        session.storage.restore()
        session.storage.looks = self._looks
        self._restore_size()
        self._show_page()

    def plots(self) -> "PlotPage":
        if self._plots is None:
            from ._frame.trace_bar import TraceBar
            from ._pages.plots import PlotPage

            self._plots = PlotPage(self.session)
            self._plots.hide()
            self._pages.addWidget(self._plots, 1)
            self.trace_bar = TraceBar(self.session, self._plots.area)
            self.trace_bar.hide()
            self._body.insertWidget(self._body.count() - 1, self.trace_bar)
        self._plots.catch_up()
        return self._plots

    def closeEvent(self, a0: QCloseEvent | None) -> None:
        self.session.storage.save()

    def dragEnterEvent(self, a0: QDragEnterEvent | None) -> None:
        if a0 and _files_of(a0):
            a0.acceptProposedAction()

    def dropEvent(self, a0: QDropEvent | None) -> None:
        if a0:
            self.session.opening.open(_files_of(a0))
            a0.acceptProposedAction()

    def _lay_out(self) -> None:
        tools = QToolBar("Sweep")
        tools.setMovable(False)
        tools.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        tools.addWidget(self.sweep_bar)
        self.addToolBar(tools)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.setStatusBar(self.status)
        self._pages = row(gap=4)
        self._notices = holder(row(NoticeLine(self.session), margin=4))
        self._body = column(self._notices, self._pages, gap=0)
        self._body.setStretch(1, 1)
        self.setCentralWidget(holder(row(Sidebar(self.session), self._body, gap=0)))
        # Otherwise further tiles would push the window's edge off a small screen.
        self.setMinimumSize(*_LEAST_SIZE)

    def _show_page(self) -> None:
        name = self.session.page
        place = PLACES[name]
        for other, view in self._frames.items():
            if other != name:
                view.hide()
        if place.beside_plots or self._plots:
            self.plots().setVisible(place.beside_plots)
            self.trace_bar.setVisible(place.beside_plots)
        self._show_notices()
        if place.view and name not in self.views:
            view = self._frames[name] = self._framed(name)
            self._pages.insertWidget(0, view, 1)
        if place.view:
            self._frames[name].show()
        if place.beside_plots:
            self.plots().take_keys()
        else:
            self.views[name].setFocus()
        self._show_link()

    def _framed(self, name: str) -> QWidget:
        """A new page or panel, under its tabs if it has any."""
        place, session = PLACES[name], self.session
        if place.beside_plots:
            self.views[name] = place.build(session, self.plots().area)
            view = scrolled(self.views[name])
        else:
            view = self.views[name] = place.build(session)
        head = place.under or name
        if any(other.under == head for other in PLACES.values()):
            parts = column(Tabs(session, head), view, gap=0)
            parts.setStretch(1, 1)
            view = holder(parts)
        if place.beside_plots:
            view.setFixedWidth(_PANEL_LETTERS * self.fontMetrics().horizontalAdvance("0"))
        view.setAutoFillBackground(True)
        return view

    def _finish_panel(self) -> None:
        """Finish typing, so that text typed for one trace is not applied to the next."""
        name = self.session.page
        if PLACES[name].beside_plots and name in self.views:
            finish_typing(self.views[name])

    def _show_notices(self) -> None:
        """Show the notice line, except beside the plots, where it is part of the trace bar."""
        session = self.session
        self._notices.setVisible(
            bool(session.notices.shown) and not PLACES[session.page].beside_plots
        )

    def _show_link(self) -> None:
        session = self.session
        connection = session.link.connection
        # Qt treats [*] in a title as the placeholder of the "modified" mark.
        name = printable(connection.name, 60).replace("[*]", "[*][*]") if connection else ""
        self.setWindowTitle(f"{name} – vnabench" if name else "vnabench")
        at_bench = PLACES[session.page].beside_plots or session.page == "wizard"
        wanted = bool(connection and connection.simulator and at_bench)
        if wanted and self._simulator_bar is None:
            from ._frame.simulator_bar import SimulatorBar

            self._simulator_bar = SimulatorBar(session)
            self._body.insertWidget(0, self._simulator_bar)
        if self._simulator_bar:
            self._simulator_bar.setVisible(wanted)

    def _looks(self) -> dict[str, Any]:
        size = self.normalGeometry().size() if self.isMaximized() else self.size()
        plots = {"plots": self._plots.area.state()} if self._plots else {}
        return {"size": (size.width(), size.height()), "maximised": self.isMaximized(), **plots}

    def _restore_size(self) -> None:
        stored, screen = self.session.storage.workspace, self.screen()
        size = QSize(*(min(max(side, 400), 20_000) for side in stored.size or _FIRST_SIZE))
        self.resize(size.boundedTo(screen.availableSize() - _FRAME) if screen else size)
        if stored.maximised:
            self.setWindowState(Qt.WindowState.WindowMaximized)


def _files_of(event: QDropEvent) -> list[Path]:
    data = event.mimeData()
    return [Path(url.toLocalFile()) for url in (data.urls() if data else ()) if url.isLocalFile()]
