"""The first page: an instrument, a simulator, or a file."""

import re
from typing import TYPE_CHECKING

from PyQt6.QtCore import Qt, QTimer
from PyQt6.QtWidgets import QFrame, QLayout, QListWidget, QListWidgetItem, QWidget

from ....network import InputError
from ....network._support.units import parse_quantity
from ..._plotting.traces import printable
from .._state import Session
from .._state.core.workspace import LONGEST_TIMEOUT, SHORTEST_TIMEOUT
from .._state.worker_thread import Runner
from .._theme import plain_label, plain_tooltip
from .._widgets.basic import Choice, OneLine, StateWidget, ValueField, heading, number, prose
from .._widgets.layouts import card, column, holder, row, scrolled
from .._widgets.sight import is_in_sight

if TYPE_CHECKING:
    from ....drivers import Found

_FIRST_LOOK_MS = 150
_LOOK_AGAIN_MS = 2000
_WIDEST = 1000
_FIRST_MODEL = "nanovna-h4"
_FROM_A_FILE = "from a file"
_VISA_LIBRARIES = {None: "Automatic", "@py": "Built-in (pyvisa-py)", "@ivi": "The vendor's VISA"}
_VISA_HELP = (
    "The library that opens addresses such as GPIB0::16::INSTR. Automatic uses the library that "
    "pyvisa is configured for, or else the built-in one. The vendor's VISA is the one from "
    "Keysight, NI or R&S that is installed on this computer."
)
_LIBRARY_FILES = "Libraries (*.dll *.so *.so.* *.dylib)"
_TIMEOUT_HELP = "How long to wait for an answer, in addition to the sweep time"


class StartPage(StateWidget):
    """USB ports are listed while the page is visible. The network is searched only on request."""

    def __init__(self, session: Session) -> None:
        super().__init__(session, session.link.changed)
        self._on_usb: list[Found] = []
        self._on_network: list[Found] = []
        self._rows: dict[str, str] | None = None
        finder = self._finder = Runner("search", session.notices.fail)
        # A slow search must not report to a page that no longer exists.
        self.destroyed.connect(lambda: finder.close(0))
        self.state = OneLine()
        self.leave = self.button("Disconnect", session.link.disconnect_instrument)
        title = column(
            heading("vnabench", 1.9),
            prose("Measure, calibrate, and know how far to trust it."),
            gap=2,
        )
        cards = row(self._instruments(), column(self._simulators(), self._files(), gap=12), gap=12)
        cards.setStretch(0, 3)
        cards.setStretch(1, 2)
        top = row(title, self.state, self.leave, gap=12)
        top.setStretch(0, 1)
        content = holder(column(None, top, cards, None, None, gap=16))
        content.setMaximumWidth(_WIDEST)
        middle = row(None, content, None, margin=20, gap=0)
        middle.setStretch(1, 100)
        column(scrolled(holder(middle)), on=self)
        QWidget.setFocusProxy(self, self.address)
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._list_usb_ports)
        self._timer.start(_FIRST_LOOK_MS)

    def reflect(self) -> None:
        link = self.session.link
        self.leave.setVisible(link.state != "none")
        self.leave.setText("Cancel" if link.state == "connecting" else "Disconnect")
        if link.connection:
            self.state.say(f"Connected to {link.connection.name}", "good")
        else:
            self.state.say("Connecting…" if link.state == "connecting" else "", "muted")
        rows = {found.address: found.description for found in (*self._on_usb, *self._on_network)}
        rows |= {
            address: "recent" for address in self.session.settings.recent if address not in rows
        }
        if rows != self._rows:
            self._rows = rows
            self.list.clear()
            for address, words in rows.items():
                item = QListWidgetItem(printable(f"{address}   ({words})"))
                item.setData(Qt.ItemDataRole.UserRole, address)
                self.list.addItem(item)
            if rows and not self.address.isModified():
                self.list.setCurrentRow(0)
        self._show_link_options()
        count = len(self._on_usb) + len(self._on_network)
        self.found.setText(
            f"Found {count} instrument{'s' if count > 1 else ''}."
            if count
            else "No NanoVNA is on USB. Plug one in, or type an address."
        )

    def _instruments(self) -> QFrame:
        self.found = prose()
        self.list = QListWidget()
        self.list.setAccessibleName("Instruments")
        self.list.setMinimumHeight(80)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.currentItemChanged.connect(self._chosen)
        self.address = ValueField("Address", "COM3, /dev/ttyACM0 or TCPIP::host::5025::SOCKET")
        connect = self.button("Connect", self._connect, tone="primary")
        connect.setAccessibleName("Connect to this address")
        self.address.returnPressed.connect(connect.click)
        self.list.itemActivated.connect(connect.click)
        self.search = self.button(
            "Search the network", self._search, "Broadcasts a VISA search on the local network"
        )
        return card(
            column(
                row(heading("Connect an instrument"), None, self.search),
                self.found,
                self.list,
                row(self.address, connect),
                self._link_options(),
            ),
            margin=14,
        )

    def _link_options(self) -> QLayout:
        self.visa = self.choice("VISA library", _VISA_LIBRARIES, self._choose_visa)
        self.visa.setToolTip(plain_tooltip(_VISA_HELP))
        self.timeout = self.entry("Time-out", self._take_timeout, "3 s")
        self.timeout.setToolTip(plain_tooltip(_TIMEOUT_HELP))
        self.timeout.setFixedWidth(70)
        options = row(
            plain_label("VISA library", "muted"),
            self.visa,
            plain_label("Time-out", "muted"),
            self.timeout,
        )
        options.setStretch(1, 1)
        return options

    def _show_link_options(self) -> None:
        settings = self.session.settings
        library = settings.visa_library
        chosen_file = {} if library in _VISA_LIBRARIES else {library: str(library)}
        self.visa.offer(_VISA_LIBRARIES | chosen_file | {_FROM_A_FILE: "A library file…"})
        self.visa.show_value(library)
        self.timeout.show_value(f"{number(settings.timeout)} s" if settings.timeout else "")

    def _choose_visa(self, library: str | None) -> None:
        if library == _FROM_A_FILE:
            path = self.session.dialogs.open("Choose a VISA library", _LIBRARY_FILES)
            if path is None:
                return
            library = str(path)
        self.session.settings.visa_library = library

    def _take_timeout(self, text: str) -> None:
        seconds = parse_quantity(text, "s") if text else None
        if seconds is not None and not SHORTEST_TIMEOUT <= seconds <= LONGEST_TIMEOUT:
            raise InputError(
                f"give a time from {SHORTEST_TIMEOUT:g} to {LONGEST_TIMEOUT:g} seconds"
            )
        self.session.settings.timeout = seconds
        self.reflect_if_seen()

    def _simulators(self) -> QFrame:
        self.model = Choice("Simulator", {_FIRST_MODEL: "NanoVNA-H4"}, lambda _: None)
        start = self.button("Start the simulator", self._start_simulator)
        words = "It uses the real protocol, and has antennas, filters and standards to attach."
        parts = (heading("Try a simulator"), prose(words), self.model, row(start, None))
        return card(column(*parts), margin=14)

    def _start_simulator(self) -> None:
        from ....drivers._internal import SIMULATOR_PREFIX

        self.session.link.open(f"{SIMULATOR_PREFIX}{self.model.value}")

    def _files(self) -> QFrame:
        words = "Touchstone, CSV, a calibration, a kit or limits. Or drop them on the window."
        choose = self.button("Open a file…", self.session.opening.ask, "Ctrl+O")
        return card(
            column(heading("Open a file"), prose(words), row(choose, None), None), margin=14
        )

    def _chosen(self, item: QListWidgetItem | None) -> None:
        if item:
            self.address.setText(item.data(Qt.ItemDataRole.UserRole))
            # Typing then replaces it, as the page opens with the keyboard in this field.
            self.address.selectAll()

    def _connect(self) -> None:
        if not self.address.text().strip():
            raise InputError("choose an instrument, or type its address")
        self.session.link.open(self.address.text())

    def _list_usb_ports(self) -> None:
        """The drivers and simulators are imported here, once the window is up."""
        if self.session.errands.pending:
            # A file is being opened, and its plots should not wait for these imports.
            return
        self._timer.setInterval(_LOOK_AGAIN_MS)
        if is_in_sight(self) and not self._finder.pending:
            from ....drivers import find_instruments
            from ....simulators import MODELS

            self.model.offer({name: re.split("[:,]", words)[0] for name, words in MODELS.items()})
            self._finder.submit(find_instruments, self._found_on_usb)

    def _found_on_usb(self, found: "list[Found]") -> None:
        self._on_usb = found
        self.reflect_if_seen()

    def _search(self) -> None:
        from ....drivers import find_instruments

        def done(found: "list[Found]") -> None:
            self.search.setEnabled(True)
            self._on_network = [each for each in found if each not in self._on_usb]
            if not self._on_network:
                self.session.notices.say(
                    "no instrument answered; if yours has only a socket connection, type its "
                    "address",
                    "warning",
                )
            self.reflect_if_seen()

        def failed(error: Exception) -> None:
            self.search.setEnabled(True)
            self.session.notices.fail(error)

        self.search.setEnabled(False)
        library = self.session.settings.visa_library
        options = {} if library is None else {"visa_library": library}
        self._finder.submit(lambda: find_instruments(network=True, **options), done, failed)
