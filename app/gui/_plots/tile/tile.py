"""One plot of the area, under a header that chooses what it shows."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, Protocol

from PyQt6.QtCore import QPoint, Qt
from PyQt6.QtGui import QKeyEvent, QResizeEvent
from PyQt6.QtWidgets import QMenu, QToolButton, QVBoxLayout, QWidget

from .....network import InputError
from ...._plotting.selection import MOST_AT_ONCE, in_sight
from ...._plotting.tdr import gate_around
from ...._plotting.traces import measured_parameters
from ...._plotting.views import VIEWS, selected
from ...._processing.gate import Gate
from ..._theme import set_icon
from ..._widgets.controls import bar, button, combo, menu_button
from ..canvas.canvas import Canvas
from ..canvas.mouse import Pointing
from ..canvas.picture import Plotted
from ..markers.marker_set import MarkerSet
from ..scene import Scene
from ..settings import Direction, TileSettings
from .parameter_grid import ParameterGrid, add_parameter_grid
from .scale_editor import ScaleEditor
from .time_bar import TimeBar

_HELP = (
    "Drag a marker, or step it with ← and →; double-click to add one. The wheel zooms, and "
    "Ctrl+wheel zooms vertically. Press A to autoscale."
)


class TileHost(Protocol):
    """The interface that a tile and its menu need from the plot area."""

    scene: Scene
    markers: MarkerSet
    tiles: "list[Tile]"
    maximised: "Tile | None"

    @property
    def has_room(self) -> bool: ...
    def split(self, tile: "Tile", direction: Direction) -> "Tile": ...
    def close_tile(self, tile: "Tile") -> None: ...
    def maximise(self, tile: "Tile | None") -> None: ...
    def reset_layout(self) -> None: ...
    def set_gate(self, gate: Gate | None) -> None: ...
    def show_uncertainty(self, shown: bool) -> None: ...


class Tile(QWidget):
    def __init__(
        self, area: TileHost, settings: TileSettings, fill_menu: "Callable[[QMenu, Tile], None]"
    ) -> None:
        super().__init__()
        self.area, self._fill_menu = area, fill_menu
        self.canvas = Canvas(area.scene, settings)
        self.canvas.setAccessibleDescription(_HELP)
        self.canvas.settings_changed.connect(self.reflect)
        self._pointing = Pointing(self.canvas, area.markers, area.set_gate)
        self.canvas.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.canvas.customContextMenuRequested.connect(self._open_menu)
        self.chips: dict[str, QToolButton] = {}
        self.time_bar: TimeBar | None = None
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.setSpacing(0)
        self._column.addWidget(self._header())
        self._column.addWidget(self.canvas, 1)
        self.setMinimumSize(120, 80)
        QWidget.setFocusProxy(self, self.canvas)

    @property
    def settings(self) -> TileSettings:
        return self.canvas.settings

    @property
    def offered(self) -> tuple[str, ...]:
        """The measured parameters that this view can show."""
        return selected(self.settings.view, "all", self.area.scene.traces)

    @property
    def shown(self) -> tuple[str, ...]:
        return in_sight(self.settings.view, self.settings.parameters, self.area.scene.traces)

    def plotted(self) -> list[Plotted]:
        return self.canvas.plotted()

    def configure(self, **changes: Any) -> None:
        """Change some of the `TileSettings`."""
        self.canvas.configure(replace(self.settings, **changes))

    def set_view(self, view: str) -> None:
        """Show another view of the same parameters, or of those that it can show."""
        old = self.settings
        if view == old.view:
            return
        changed = replace(old, view=view, y_range=None)
        if not VIEWS[view].against == VIEWS[old.view].against == "frequency":
            changed = replace(changed, x_range=None)
        usual = VIEWS[view].usual_selection
        if usual != "all" and not in_sight(view, old.parameters, self.area.scene.traces):
            changed = replace(changed, parameters=usual)
        self.canvas.configure(changed)

    def toggle(self, parameter: str) -> None:
        wanted = set(self.shown) ^ {parameter}
        self.configure(parameters=tuple(name for name in self.offered if name in wanted))

    @property
    def has_many_parameters(self) -> bool:
        return len(measured_parameters(self.area.scene.traces)) > MOST_AT_ONCE

    def offer_grid(self, menu: QMenu, outermost: QMenu | None = None) -> None:
        """Fill a menu with the matrix of parameters. A plain click closes `outermost` too."""

        def finish() -> None:
            for each in filter(None, (menu, outermost)):
                each.close()

        measured = measured_parameters(self.area.scene.traces)
        grid = ParameterGrid(
            measured, self.offered, self.shown, lambda n: self.configure(parameters=n), finish
        )
        add_parameter_grid(menu, grid)

    def toggle_maximised(self) -> None:
        self.area.maximise(None if self.area.maximised is self else self)

    def add_marker(self) -> None:
        self.area.markers.attempt(
            lambda: self.area.markers.add(parameter=next(iter(self.shown), None))
        )

    def edit_scale(self) -> None:
        editor = ScaleEditor(self.canvas)
        editor.adjustSize()
        editor.move(self.canvas.mapToGlobal(QPoint(self.width() - editor.width() - 4, 0)))
        editor.show()

    def reflect(self) -> None:
        """Update the header from the settings, the data and the layout."""
        settings, area = self.settings, self.area
        self.view_choice.setCurrentIndex(self.view_choice.findData(settings.view))
        title = self.view_choice.fontMetrics().horizontalAdvance(self.view_choice.currentText())
        self.view_choice.setFixedWidth(round(1.15 * title) + 34)
        self.canvas.setAccessibleName(f"{VIEWS[settings.view].title} plot")
        self._reflect_chips()
        for control in (self.maximise_button, self.close_button):
            control.setEnabled(len(area.tiles) > 1)
        for control in (self.split_right_button, self.split_down_button):
            control.setEnabled(area.has_room)
        set_icon(self.maximise_button, "restore" if area.maximised is self else "maximise")
        in_time = VIEWS[settings.view].against == "time"
        if in_time and self.time_bar is None:
            self.time_bar = TimeBar(self.canvas, self._toggle_gate)
            place = self._row.indexOf(self.autoscale_button) - 1
            for control in self.time_bar.controls:
                self._row.insertWidget(place, control)
        if self.time_bar:
            self.time_bar.reflect(gated=area.scene.gate is not None)
        self._fit_header()

    def resizeEvent(self, a0: QResizeEvent | None) -> None:
        self._fit_header()

    def keyPressEvent(self, a0: QKeyEvent | None) -> None:
        action = self._shortcut(a0) if a0 else None
        if action:
            self.area.markers.attempt(action)
        else:
            super().keyPressEvent(a0)

    def _header(self) -> QWidget:
        header, area = QWidget(), self.area
        self._row = bar(header)
        titles = {key: view.title for key, view in VIEWS.items()}
        self.view_choice = combo("What this plot shows", titles, self.set_view)
        self.view_choice.setObjectName("viewChoice")
        self.view_choice.setMaxVisibleItems(len(titles))
        if options := self.view_choice.view():
            widest = max(map(self.fontMetrics().horizontalAdvance, titles.values()))
            options.setMinimumWidth(widest + 44)
        self.autoscale_button = button("Autoscale (A)", self.canvas.autoscale, text="Auto")
        self.menu_button = menu_button(
            f"Options. {_HELP}", lambda menu: self._fill_menu(menu, self), icon="options"
        )
        self.split_right_button = button(
            "Split right", lambda: area.split(self, "right"), icon="split-right"
        )
        self.split_down_button = button(
            "Split down", lambda: area.split(self, "down"), icon="split-down"
        )
        self.maximise_button = button(
            "Maximise or restore (F)", self.toggle_maximised, icon="maximise"
        )
        self.close_button = button("Close this plot", lambda: area.close_tile(self), icon="close")
        self.grid_button = menu_button("Choose the S-parameters", self.offer_grid)
        self._row.addWidget(self.view_choice)
        self._row.addWidget(self.grid_button)
        self._row.addStretch()
        for control in (
            self.autoscale_button,
            self.menu_button,
            self.split_right_button,
            self.split_down_button,
            self.maximise_button,
            self.close_button,
        ):
            self._row.addWidget(control)
        return header

    def _reflect_chips(self) -> None:
        offered, shown = self.offered, self.shown
        names = () if self.has_many_parameters else offered
        more = f" +{len(shown) - 1}" if len(shown) > 1 else ""
        self.grid_button.setText(shown[0] + more if shown else "none")
        if names != tuple(self.chips):
            for chip in self.chips.values():
                chip.hide()
                chip.deleteLater()
            self.chips = {
                name: button(f"Show or hide {name}", lambda n=name: self.toggle(n), text=name)
                for name in names
            }
            for index, chip in enumerate(self.chips.values(), 1):
                chip.setCheckable(True)
                self._row.insertWidget(index, chip)
        for name, chip in self.chips.items():
            chip.setChecked(name in shown)

    def _fit_header(self) -> None:
        """Leave out the controls that there is no room for; the menu has them all."""
        manual = bool(self.settings.x_range or self.settings.y_range)
        room = (
            self.width()
            - self.view_choice.maximumWidth()
            - self.menu_button.sizeHint().width()
            - 12
        )
        self.autoscale_button.setVisible(manual)
        room -= manual * self.autoscale_button.sizeHint().width()
        in_time = VIEWS[self.settings.view].against == "time"
        time = [[each] for each in self.time_bar.controls] if self.time_bar else []
        for (control,) in () if in_time else time:
            control.hide()
        first, later = (time[:2], time[2:]) if in_time else ([], [])
        if not self.has_many_parameters:
            self.grid_button.hide()
        for group in (
            [self.grid_button] if self.has_many_parameters else [],
            *first,
            [self.maximise_button],
            list(self.chips.values()),
            [self.close_button],
            *later,
            [self.split_right_button, self.split_down_button],
        ):
            needed = sum(
                min(control.sizeHint().width(), control.maximumWidth()) + 2 for control in group
            )
            for control in group:
                control.setVisible(needed <= room)
            room -= needed if needed <= room else 0

    def _open_menu(self, at: QPoint) -> None:
        menu = QMenu(self.window())
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._fill_menu(menu, self)
        menu.popup(self.canvas.mapToGlobal(at))

    def _shortcut(self, event: QKeyEvent) -> Callable[[], object] | None:
        key, modifier = Qt.Key, Qt.KeyboardModifier
        if event.modifiers() & (modifier.ControlModifier | modifier.AltModifier):
            return None
        markers = self.area.markers
        actions: dict[int, Callable[[], object]] = {
            key.Key_A: self.canvas.autoscale,
            key.Key_F: self.toggle_maximised,
            key.Key_M: self.add_marker,
        }
        for marker in markers:
            if marker.number < 10:
                actions[key.Key_0 + marker.number] = lambda n=marker.number: markers.activate(n)
        return actions.get(event.key()) or markers.shortcut(event)

    def _toggle_gate(self) -> None:
        area = self.area
        area.markers.attempt(lambda: area.set_gate(None if area.scene.gate else self._first_gate()))
        self.reflect()

    def _first_gate(self) -> Gate:
        picture, scene = self.canvas.picture, self.area.scene
        curve = picture.strokes[0].curve if picture.strokes and picture.flags else None
        if curve is None or curve.trace is not scene.active:
            raise InputError(
                "a gate applies to the active trace, which is not in this plot; select the trace "
                "in the bar above the plots"
            )
        seconds = picture.flags[0].x / self.settings.time.per_second(curve.parameter)
        return gate_around(curve.trace, curve.parameter, seconds)
