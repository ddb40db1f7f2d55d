"""The markers that the plots and the marker table share."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

from PyQt6.QtCore import QObject, Qt, pyqtSignal
from PyQt6.QtGui import QKeyEvent

from .....network import InputError
from .....network._internal import is_raw
from ...._plotting.markers import Marker, Peak, Search, find_peaks, search, stepped
from ...._plotting.readouts import MARKER_COLUMNS
from ...._plotting.traces import Trace, is_reflection, measured_parameters
from ..scene import Scene
from ..settings import MOST_MARKERS


class MarkerSet(QObject):
    """Numbered markers, of which one is active. What cannot be done raises `InputError`.

    `changed` signals an edit, and `swept` signals new data. `refused` carries the reason why a
    click or a key did nothing.
    """

    changed = pyqtSignal(arguments=[])
    swept = pyqtSignal(arguments=[])
    refused = pyqtSignal(str, arguments=["reason"])

    def __init__(self, scene: Scene) -> None:
        super().__init__()
        self.scene = scene
        self._untouched, self._offered_on_raw = True, False

    def __iter__(self) -> Iterator[Marker]:
        return iter(self.scene.markers)

    def __getitem__(self, number: int) -> Marker:
        for marker in self:
            if marker.number == number:
                return marker
        raise InputError(f"there is no marker {number}")

    @property
    def active(self) -> Marker | None:
        return next((marker for marker in self if marker.number == self.scene.active_marker), None)

    @property
    def placed(self) -> Marker | None:
        """The active marker, but only after the user has placed or changed a marker."""
        return None if self._untouched else self.active

    def add(self, frequency: float | None = None, parameter: str | None = None) -> Marker:
        """A new active marker; by default a little to the right of the active one."""
        free = set(range(1, MOST_MARKERS + 1)) - {marker.number for marker in self}
        if not free:
            raise InputError(f"there are {MOST_MARKERS} markers already; remove one first")
        names, active = measured_parameters(self.scene.traces) or ("S11",), self.active
        parameter = parameter or (
            active.parameter if active and active.parameter in names else names[0]
        )
        if frequency is None:
            trace = self._trace(parameter)
            here = trace.nearest(active.frequency) if active else None
            count = len(trace.f)
            frequency = float(
                trace.f[count // 2 if here is None else (here + count // 10 + 1) % count]
            )
        marker = Marker(min(free), frequency, parameter)
        self.restore([*self, marker], marker.number)
        return marker

    def remove(self, number: int) -> None:
        gone = self[number]
        self.restore([marker for marker in self if marker is not gone], self.scene.active_marker)

    def activate(self, number: int) -> None:
        if number != self.scene.active_marker:
            self.restore(self, self[number].number)

    def move(self, number: int, frequency: float) -> None:
        """Put a marker somewhere by hand, which ends its tracking."""
        self.edit(number, frequency=frequency, tracking=None)

    def step(self, number: int, points: int) -> None:
        marker = self[number]
        self.move(number, stepped(self._trace(marker.parameter), marker.frequency, points))

    def search(self, number: int, kind: Search) -> None:
        marker = self[number]
        name = marker.parameter
        if self._trace(name).in_time:
            raise InputError("in zero span a marker reads the last point, so it cannot search")
        self.move(number, search(self._trace(name), name, kind, marker.frequency))

    def edit(self, number: int, **changes: Any) -> None:
        """Change some of a `Marker`'s fields."""
        edited = self._tracked(replace(self[number], **changes))
        self.restore([edited if m.number == number else m for m in self], self.scene.active_marker)

    def restore(self, markers: Iterable[Marker], active: int | None) -> None:
        had_some = bool(self.scene.markers)
        ordered = sorted(markers, key=lambda marker: marker.number)
        numbers = [marker.number for marker in ordered]
        self.scene.markers = tuple(
            m if m.reference in numbers and m.reference != m.number else replace(m, reference=None)
            for m in ordered
        )
        self.scene.active_marker = active if active in numbers else max(numbers, default=None)
        self._untouched = self._untouched and not (ordered or had_some)
        self.changed.emit()

    def toggle_column(self, name: str) -> None:
        wanted = {*self.scene.columns} ^ {name}
        self.scene.columns = tuple(each for each in MARKER_COLUMNS if each in wanted)
        self.changed.emit()

    def peaks(self, *, dips: bool = False) -> list[Peak]:
        """The peaks or dips of the active marker's parameter, the most prominent first."""
        name = self.active.parameter if self.active else ""
        trace = self._holder(name)
        return find_peaks(trace.network, name, dips=dips) if trace else []

    def follow(self) -> None:
        """Track the scene's new traces."""
        scene = self.scene
        if self._untouched and scene.traces and scene.traces[0].planned is None:
            self._offer_one(scene.traces[0])
        scene.markers = tuple(map(self._tracked, self))
        self.swept.emit()

    def attempt(self, action: Callable[[], object]) -> bool:
        """Do what the user asked for, or signal `refused` with the reason."""
        try:
            action()
        except InputError as error:
            self.refused.emit(str(error))
            return False
        return True

    def shortcut(self, event: QKeyEvent) -> Callable[[], None] | None:
        """What a key does to the active marker: the arrows step it, by ten with Shift."""
        number = self.scene.active_marker
        if number is None:
            return None
        stride = 10 if event.modifiers() & Qt.KeyboardModifier.ShiftModifier else 1
        actions: dict[int, Callable[[], None]] = {
            Qt.Key.Key_Left: lambda: self.step(number, -stride),
            Qt.Key.Key_Right: lambda: self.step(number, stride),
            Qt.Key.Key_Delete: lambda: self.remove(number),
        }
        return actions.get(event.key())

    def _offer_one(self, trace: Trace) -> None:
        """Keep one marker on the data until the user changes it. It starts at the best point."""
        old, name = self.active, trace.parameters[0]
        lost = old is None or old.parameter != name or trace.nearest(old.frequency) is None
        # The dip of a raw trace is not the resonance.
        if lost or (self._offered_on_raw and not is_raw(trace.network)):
            self._offered_on_raw = is_raw(trace.network)
            best = search(trace, name, "minimum" if is_reflection(name) else "maximum")
            self.scene.markers, self.scene.active_marker = (Marker(1, best, name),), 1
            self.changed.emit()

    def _tracked(self, marker: Marker) -> Marker:
        if marker.tracking is None:
            return marker
        trace = self._holder(marker.parameter)
        if trace is None or trace.planned is not None:
            return marker
        return replace(marker, frequency=search(trace, marker.parameter, marker.tracking))

    def _holder(self, parameter: str) -> Trace | None:
        return next((trace for trace in self.scene.traces if parameter in trace.parameters), None)

    def _trace(self, parameter: str) -> Trace:
        trace = self._holder(parameter)
        if trace is None:
            raise InputError(f"no {parameter} has been measured yet")
        return trace
