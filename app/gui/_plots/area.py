"""The plots of the window, in tiles that split, close and maximise."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from PyQt6.QtCore import QCoreApplication, QEvent, Qt, pyqtSignal
from PyQt6.QtWidgets import QVBoxLayout, QWidget

from ....network import InputError
from ....network._support.atomic_write import PathLike
from ..._limits import LimitReport, Limits
from ..._limits.evaluate import tone_of
from ..._plotting.bands import BandPreset
from ..._plotting.readouts import read_markers
from ..._plotting.traces import Trace, is_reflection, measured_parameters, printable
from ..._plotting.views import VIEWS, Selection, default_plots
from ..._processing.gate import Gate
from .._theme import colours
from .canvas.picture import Key, Plotted
from .export import export_plots
from .markers.marker_set import MarkerSet
from .scene import Scene
from .settings import MOST_TILES, STATE_VERSION, AreaState, Direction, Layout, TileSettings
from .splitters import GAP, build, describe, halved, show_only, usual_layout
from .tile.tile import Tile
from .tile.tile_menu import fill_tile_menu

if TYPE_CHECKING:
    from ....analysis import AnalysisResult


class PlotArea(QWidget):
    """Give it traces, and it draws the newest ones when the screen next needs them.

    Until the user arranges the tiles, they follow the data: Smith beside dB, and the transmissions
    below if there are any. `changed` signals that `state()` has changed. `gate_changed` carries the
    `Gate` or `None`, which the window applies to the active trace.
    """

    changed = pyqtSignal(arguments=[])
    gate_changed = pyqtSignal(object, arguments=["gate"])

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("plotArea")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.scene = Scene()
        self.markers = MarkerSet(self.scene)
        self.markers.changed.connect(self._edited)
        self.tiles: list[Tile] = []
        self.maximised: Tile | None = None
        self._usual: list[tuple[str, Selection]] | None = None
        self._root = QWidget()
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.setSpacing(GAP)
        self._column.addWidget(self._root, 1)
        self.reset_layout()

    @property
    def traces(self) -> tuple[Trace, ...]:
        return self.scene.traces

    @property
    def gate(self) -> Gate | None:
        return self.scene.gate

    @property
    def limit_report(self) -> LimitReport | None:
        """The verdict on the active trace, if there are limits and its sweep is whole."""
        return self.scene.report

    @property
    def notes(self) -> list[str]:
        """The traces' caveats, and the warnings of the visible views."""
        tiles = [self.maximised] if self.maximised else self.tiles
        doubts = [printable(text) for tile in tiles for text in tile.canvas.picture.doubts]
        return list(dict.fromkeys([*self.scene.caveats, *doubts]))

    @property
    def has_room(self) -> bool:
        return len(self.tiles) < MOST_TILES

    def set_traces(self, traces: Sequence[Trace], report: LimitReport | None = None) -> None:
        """Replace the traces. The markers search the first one, and `report` is its limit test."""
        before = measured_parameters(self.traces)
        self.scene.show(traces)
        self.scene.report = report
        self.markers.follow()
        if measured_parameters(self.traces) != before:
            if traces and self._automatic and default_plots(traces) != self._usual:
                self._arrange_as_usual(
                    {(t.settings.view, t.settings.parameters): t.settings for t in self.tiles}
                )
            self._reflect()
        self._refresh()

    def set_limits(self, limits: Limits | None) -> None:
        self.scene.limits = limits
        self._refresh()

    def show_gate(self, gate: Gate | None) -> None:
        """Draw the gate that the active trace has."""
        if gate != self.scene.gate:
            self.scene.gate = gate
            self._reflect()
            self._refresh()

    def set_gate(self, gate: Gate | None) -> None:
        """The user has set, moved or removed the gate."""
        if gate != self.scene.gate:
            self.show_gate(gate)
            self.gate_changed.emit(gate)

    def set_empty_text(self, text: str) -> None:
        """Set the text that the plots show while there is no trace."""
        self.scene.empty_text = text
        self._refresh()

    def show_uncertainty(self, shown: bool) -> None:
        self.scene.uncertainty = shown
        self._edited()

    def autoscale(self) -> None:
        for tile in self.tiles:
            tile.canvas.autoscale()

    def plotted(self, view: str, parameter: str = "S11", label: str | None = None) -> Plotted:
        """The numbers on the screen for one curve; without a `label`, of the active trace."""
        for tile in self.tiles:
            for curve in tile.plotted() if tile.settings.view == view else ():
                if curve.parameter == parameter and label in (None, curve.label):
                    return curve
        raise InputError(f"no {view} plot shows {parameter}" + (f" of {label!r}" if label else ""))

    def split(self, tile: Tile, direction: Direction) -> Tile:
        """Halve a tile, and give the new half a view that is not shown yet."""
        if not self.has_room:
            raise InputError(f"there are {MOST_TILES} plots already; close one first")
        index, shown = self.tiles.index(tile), {each.settings.view for each in self.tiles}
        wishes = ("db", "phase", "vswr", "smith", *VIEWS)
        view = next((view for view in wishes if view not in shown), "db")
        usual = VIEWS[view].usual_selection
        parameters = tile.settings.parameters if usual == "all" else usual
        self._arrange(
            self._layout({tile: halved(tile.settings, TileSettings(view, parameters), direction)})
        )
        self.tiles[index + 1].setFocus()
        return self.tiles[index + 1]

    def reveal(self, view: str, parameter: str) -> None:
        """Make sure that a tile shows this view and parameter. Add a tile if necessary."""
        for tile in self.tiles:
            wanted = tile.settings.parameters
            group = "reflection" if is_reflection(parameter) else "transmission"
            shows = parameter in wanted if isinstance(wanted, tuple) else wanted in ("all", group)
            if parameter in tile.offered:
                shows = parameter in tile.shown
            if tile.settings.view == view and shows:
                self.maximise(self.maximised and tile)
                return
        if self.has_room:
            flat = [tile for tile in self.tiles if VIEWS[tile.settings.view].against != "plane"]
            roomiest = max(flat or self.tiles, key=lambda tile: tile.height() * tile.width())
            new = self.split(roomiest, "down" if flat else "right")
            new.configure(view=view, parameters=(parameter,))

    def reveal_transmission(self) -> None:
        """Make sure that S21 is shown. Tiles that follow the data show it already."""
        if not self._automatic:
            self.reveal("db", "S21")

    def set_analysis(self, result: "AnalysisResult | None") -> None:
        if result is not self.scene.analysis:
            self.scene.analysis = result
            self._refresh()

    def set_bands(self, bands: Sequence[BandPreset]) -> None:
        self.scene.bands = tuple(bands)
        self._refresh()

    def close_tile(self, tile: Tile) -> None:
        """Close any tile but the last."""
        if len(self.tiles) > 1:
            self._arrange(self._layout({tile: None}))

    def maximise(self, tile: Tile | None) -> None:
        self.maximised = tile if len(self.tiles) > 1 else None
        show_only(self._root, self.maximised)
        self._reflect()
        self.changed.emit()

    def reset_layout(self) -> None:
        self._arrange_as_usual({})

    def state(self) -> dict[str, Any]:
        """The layout, views, scales and markers, ready for JSON."""
        return AreaState(
            version=STATE_VERSION,
            layout=self._layout(),
            automatic=self._automatic,
            maximised=self.tiles.index(self.maximised) if self.maximised else None,
            markers=self.scene.markers,
            active_marker=self.scene.active_marker,
            uncertainty=self.scene.uncertainty,
            columns=self.scene.columns,
        ).to_dict()

    def restore(self, stored: object) -> None:
        """Restore a `state()`. A damaged one raises `InputError` and changes nothing."""
        state = AreaState.from_dict(stored)
        self.scene.uncertainty, self.scene.columns = state.uncertainty, state.columns
        self._arrange(state.layout)
        self._usual = self._plots if state.automatic else None
        self.maximise(None if state.maximised is None else self.tiles[state.maximised])
        self.markers.restore(state.markers, state.active_marker)

    def export(self, path: PathLike) -> None:
        """Save the visible plots as PNG or SVG, with the readouts and caveats below them."""
        QCoreApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
        palette, report = colours(), self.limit_report
        notes = [
            Key(
                printable(f"{readout}   ({trace.label})" if self.traces[1:] else str(readout)),
                palette.text,
            )
            for _, trace, readout in read_markers(self.traces, self.scene.markers)
        ]
        if result := self.scene.analysis:
            notes += [
                Key(line, palette.text) for line in result.text(caveats=False).split("\n\n")[:1]
            ]
            own = (each for each in result.caveats if each not in result.trace.caveats)
            notes += [Key(f"⚠ {caveat}", palette.warning) for caveat in own]
        if report is not None:
            heading = printable(f"{self.traces[0].label}: {report.headline}")
            notes.append(Key(heading, getattr(palette, tone_of(report))))
        for result in () if report is None else report.results:
            notes.append(
                Key(printable(str(result)), palette.good if result.passed else palette.bad)
            )
        notes += [Key(f"⚠ {note}", palette.warning) for note in self.notes]
        export_plots(path, self._root, [self.maximised] if self.maximised else self.tiles, notes)

    @property
    def _plots(self) -> list[tuple[str, Selection]]:
        return [(tile.settings.view, tile.settings.parameters) for tile in self.tiles]

    @property
    def _automatic(self) -> bool:
        return self._plots == self._usual

    def _layout(self, instead: dict[Tile, Layout | None] | None = None) -> Layout:
        return describe(self._root, instead) or Layout(TileSettings())

    def _arrange_as_usual(self, kept: dict[tuple[str, Selection], TileSettings]) -> None:
        self._usual = default_plots(self.traces)
        self._arrange(usual_layout([kept.get(plot) or TileSettings(*plot) for plot in self._usual]))

    def _arrange(self, layout: Layout) -> None:
        old, self.tiles, self.maximised = self._root, [], None

        def make(settings: TileSettings) -> Tile:
            self.tiles.append(Tile(self, settings, fill_tile_menu))
            self.tiles[-1].canvas.settings_changed.connect(self.changed)
            return self.tiles[-1]

        self._root = build(layout, make, self.changed.emit)
        self._column.replaceWidget(old, self._root)
        old.hide()
        old.deleteLater()
        self._root.show()
        self._reflect()
        self.changed.emit()

    def _reflect(self) -> None:
        for tile in self.tiles:
            tile.reflect()

    def _refresh(self) -> None:
        for tile in self.tiles:
            tile.canvas.refresh()

    def _edited(self) -> None:
        self._refresh()
        self.changed.emit()
