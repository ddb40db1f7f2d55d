"""The sweep's settings, and the buttons that run it."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QResizeEvent
from PyQt6.QtWidgets import QMenu, QSizePolicy

from ....network import InputError, format_frequency
from ....network._support.units import parse_frequency_beside, parse_quantity
from .._state import Session
from .._state.core.step_list import steps_of
from .._state.core.workspace import FIRST_SWEEP
from .._theme import plain_label, set_icon
from .._widgets.basic import Entry, StateWidget, literal, number
from .._widgets.controls import button, choices, command, menu_button, submenu
from .._widgets.layouts import row
from .segment_editor import SegmentEditor

_AVERAGES = (1, 2, 4, 8, 16, 32, 64)
_ROOM_FOR_ALL_FOUR = 1420


class SweepBar(StateWidget):
    """Shows start and stop or centre and span; where the window is wide enough, all four."""

    def __init__(self, session: Session) -> None:
        link = session.link
        super().__init__(session, link.changed, session.display.changed, session.moved)
        frequency = "000.0000 MHz"
        self.start = self._field("Start", frequency, self._take_start)
        self.stop = self._field("Stop", frequency, self._take_stop)
        self.centre = self._field("Centre", frequency, self._take_centre)
        self.span = self._field("Span", frequency, self._take_span)
        self.pair = button("Start and stop, or centre and span", self._switch_pair, icon="swap")
        self.points = self._field("Points", "100001", self._take_points)
        self.power = self._field("Power", "-00 dBm", self._take_power)
        self.bandwidth = self.choice("IF bandwidth", {}, lambda hertz: self._set(bandwidth=hertz))
        self.bandwidth.setToolTip(
            "IF bandwidth: a narrower one gives less noise and a slower sweep"
        )
        self.bandwidth.setFixedWidth(self.fontMetrics().horizontalAdvance("IF 000 kHz") + 36)
        self.more = menu_button(
            "Bands, zero span, segments and averages", self._fill_menu, text="Sweep"
        )
        attempt = session.notices.attempt
        self.run = button("Run (F5)", lambda: attempt(self.run_or_stop), text="Run", icon="run")
        self.single = button("Single sweep (F6)", lambda: attempt(self.run_once), icon="single")
        self.calibrate = self.button("Calibrate", session.calibrate, "Ctrl+K", tone="primary")
        self.raw = button(
            "Show the data without correction or fixture (Ctrl+R)", self.switch_raw, text="Raw"
        )
        self.raw.setCheckable(True)
        self._settings = (
            *(self.start, self.stop, self.centre, self.span, self.pair, self.points),
            *(self.bandwidth, self.power, self.more),
        )
        row(*self._settings, None, self.run, self.single, self.raw, self.calibrate, on=self, gap=4)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.setMinimumWidth(1)
        self._running: bool | None = None
        self._usual_points = FIRST_SWEEP.points

    def run_or_stop(self) -> None:
        link = self.session.link
        self.session.run() if link.mode == "stopped" else link.stop()

    def run_once(self) -> None:
        self.session.run(once=True)

    def switch_raw(self) -> None:
        self.session.display.set_raw(not self.session.display.active.show_raw)

    def reflect(self) -> None:
        session = self.session
        link, active, sweep = session.link, session.display.active, session.link.sweep
        for entry, hertz in (
            (self.start, sweep.start),
            (self.stop, sweep.stop),
            (self.centre, (sweep.start + sweep.stop) / 2),
            (self.span, sweep.stop - sweep.start),
        ):
            entry.show_value(format_frequency(hertz, 10))
        self.points.show_value(str(sweep.points))
        self._show_abilities()
        self._show_pair()
        for widget in self._settings:
            widget.setEnabled(not session.sweep_is_locked)
        for widget in (self.run, self.single):
            widget.setEnabled(link.connection is not None)
        self.calibrate.setEnabled(link.connection is not None and session.page != "wizard")
        self.raw.setEnabled(active.show_raw or bool(steps_of(active)))
        self.raw.setChecked(active.show_raw)
        if (running := link.mode != "stopped") != self._running:
            self._running, title = running, "Stop" if running else "Run"
            set_icon(self.run, title.lower())
            self.run.setText(title)
            self.run.setAccessibleName(title)
            self.run.setToolTip(f"{title} (F5)")
            self.run.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
            self.run.setFixedWidth(self.fontMetrics().horizontalAdvance("Stop") + 38)

    def resizeEvent(self, a0: QResizeEvent | None) -> None:
        self._show_pair()

    def _show_pair(self) -> None:
        wide, centred = self.width() >= _ROOM_FOR_ALL_FOUR, self.session.settings.centre_and_span
        for entry in (self.start, self.stop):
            entry.setVisible(wide or not centred)
        for entry in (self.centre, self.span):
            entry.setVisible(wide or centred)
        self.pair.setVisible(not wide)

    def _switch_pair(self) -> None:
        settings = self.session.settings
        settings.centre_and_span = not settings.centre_and_span
        self._show_pair()

    def _show_abilities(self) -> None:
        link = self.session.link
        able, sweep = link.connection and link.connection.capabilities, link.sweep
        self.bandwidth.setVisible(bool(able and able.bandwidths))
        self.power.setVisible(bool(able and able.power_range))
        if able:
            offered = sorted({*able.bandwidths, *filter(None, [sweep.bandwidth])})
            titles = {hertz: f"IF {format_frequency(hertz)}" for hertz in offered}
            self.bandwidth.offer({None: "IF as set", **titles})
            self.bandwidth.show_value(sweep.bandwidth)
        if able and able.power_range:
            unit = " dBm" if able.power_unit == "dBm" else ""
            low, high = able.power_range
            self.power.show_value("" if sweep.power is None else number(sweep.power) + unit)
            self.power.setPlaceholderText("as set")
            self.power.setToolTip(
                f"From {low:g} to {high:g}{unit or ', a drive level'}. Leave it empty to keep the "
                "instrument's setting."
            )

    def _field(self, name: str, widest: str, take: Callable[[str], None]) -> Entry:
        """An entry with its caption inside it."""
        entry, caption = self.entry(name, take), plain_label(name, "muted")
        caption.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        row(caption, None, on=entry).setContentsMargins(7, 0, 0, 0)
        indent = self.fontMetrics().horizontalAdvance(name) + 5
        entry.setTextMargins(indent, 0, 0, 0)
        entry.setFixedWidth(indent + self.fontMetrics().horizontalAdvance(widest) + 20)
        return entry

    def _set(self, **changes: Any) -> None:
        link = self.session.link
        if link.sweep.segments and changes.keys() & {"start", "stop", "points", "spacing"}:
            changes = {"spacing": "linear", "segments": (), **changes}
        if link.sweep.points > 1:
            self._usual_points = link.sweep.points
        elif changes.get("start") != changes.get("stop"):
            # A single frequency is changing to a span, which needs more than one point.
            changes = {"points": self._usual_points, **changes}
        link.set_sweep(replace(link.sweep, **changes))
        self.reflect()

    def _ends(self) -> tuple[float, float]:
        connection = self.session.link.connection
        able = connection and connection.capabilities
        return (able.min_frequency, able.max_frequency) if able else (1.0, 1e12)

    def _within_range(self, text: str, shown: float) -> float:
        """Check the value before the other end is moved, so that an error is about the
        typed value.
        """
        hertz, (low, high) = parse_frequency_beside(text, shown), self._ends()
        if self.session.link.connection and not low <= hertz <= high:
            covered = f"{format_frequency(low)} to {format_frequency(high)}"
            raise InputError(
                f"{_quoted(text, hertz)} is out of range; this instrument covers {covered}"
            )
        return hertz

    def _take_start(self, text: str) -> None:
        """A start above the stop moves the stop too, so that either can be typed first."""
        sweep = self.session.link.sweep
        start = self._within_range(text, sweep.start)
        pushed = min(start + sweep.stop - sweep.start, self._ends()[1])
        self._set(start=start, stop=sweep.stop if start <= sweep.stop else pushed)

    def _take_stop(self, text: str) -> None:
        sweep = self.session.link.sweep
        stop = self._within_range(text, sweep.stop)
        pushed = max(stop - (sweep.stop - sweep.start), self._ends()[0])
        self._set(start=sweep.start if stop >= sweep.start else pushed, stop=stop)

    def _take_centre(self, text: str) -> None:
        sweep, (low, high) = self.session.link.sweep, self._ends()
        centre = self._within_range(text, (sweep.start + sweep.stop) / 2)
        if not (low < centre < high or (sweep.start == sweep.stop and centre in (low, high))):
            raise InputError(
                f"the centre must be between {format_frequency(low)} and {format_frequency(high)}"
            )
        half = min((sweep.stop - sweep.start) / 2, centre - low, high - centre)
        self._set(start=centre - half, stop=centre + half)

    def _take_span(self, text: str) -> None:
        sweep, (low, high) = self.session.link.sweep, self._ends()
        centre = (sweep.start + sweep.stop) / 2
        half = parse_frequency_beside(text, sweep.stop - sweep.start or centre) / 2
        if half > (room := min(centre - low, high - centre)) * (1 + 1e-12):
            raise InputError(
                f"{_quoted(text, 2 * half)} is too wide; around {format_frequency(centre)} the "
                f"widest span is {format_frequency(2 * room)}"
            )
        self._set(start=centre - half, stop=centre + half)

    def _take_points(self, text: str) -> None:
        """One point is a single frequency, at the centre of the span."""
        points, sweep = parse_quantity(text), self.session.link.sweep
        centre = (sweep.start + sweep.stop) / 2
        self._set(points=points, **({"start": centre, "stop": centre} if points == 1 else {}))

    def _take_power(self, text: str) -> None:
        if self.session.link.require().capabilities.power_unit == "dBm":
            self._set(power=parse_quantity(text, "dBm") if text else None)
            return
        if text[-1:].isalpha():
            raise InputError(
                f"{text!r} has a unit, but this instrument's drive level is a plain number"
            )
        self._set(power=parse_quantity(text) if text else None)

    def _edit_segments(self) -> None:
        shown = (each for each in self.findChildren(SegmentEditor) if each.isVisible())
        editor = next(shown, None) or SegmentEditor(self.session, self)
        editor.show()
        editor.activateWindow()

    def _fill_menu(self, menu: QMenu) -> None:
        session = self.session
        sweep, settings = session.link.sweep, session.settings

        def change(**changes: Any) -> None:
            session.notices.attempt(lambda: self._set(**changes))

        for group in dict.fromkeys(band.group for band in settings.bands_in_use):
            within = submenu(menu, f"{literal(group)} bands")
            for band in (band for band in settings.bands_in_use if band.group == group):
                span = band.span(*self._ends())
                ends = f"{format_frequency(band.low)} to {format_frequency(band.high)}"
                command(
                    within,
                    f"{literal(band.name)}\t{ends}",
                    lambda span=span or (0, 0): change(start=span[0], stop=span[1]),
                    enabled=span is not None,
                )
        low, high = self._ends()
        connected = session.link.connection is not None
        command(menu, "Full span", lambda: change(start=low, stop=high), enabled=connected)
        centre = (sweep.start + sweep.stop) / 2
        points = sweep.points if sweep.points > 1 else self._usual_points
        command(menu, "Zero span", lambda: change(start=centre, stop=centre, points=points))
        calibrated = session.display.calibration is not None
        command(menu, "As calibrated", session.in_force.restore_sweep, enabled=calibrated)
        menu.addSeparator()
        command(menu, "Centre and span", self._switch_pair, checked=settings.centre_and_span)
        log = sweep.spacing == "log"
        command(
            menu,
            "Logarithmic",
            lambda: change(spacing="linear" if log else "log"),
            checked=log,
            enabled=sweep.stop > sweep.start,
        )
        command(menu, "Segments…", self._edit_segments, checked=bool(sweep.segments))
        averages = submenu(menu, f"Averages: {sweep.averages}")
        choices(
            averages, {n: str(n) for n in _AVERAGES}, sweep.averages, lambda n: change(averages=n)
        )


def _quoted(text: str, hertz: float) -> str:
    """What was typed, and how it was read if that is written differently."""
    read = format_frequency(hertz, 10)
    return repr(text) if text == read else f"{text!r} ({read})"
