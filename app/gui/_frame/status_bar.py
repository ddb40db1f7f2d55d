"""The state of the connection and of the calibration, as text and not only as colour."""

from PyQt6.QtCore import Qt, QTimer
from PyQt6.QtWidgets import QProgressBar, QStatusBar

from .._state import Session
from .._theme.look import Tone
from .._widgets.basic import OneLine
from .._widgets.layouts import holder, row
from .._widgets.sight import PacedUpdate

_AGE_MS = 20_000
_RATE_MS = 500
# Quicker sweeps would only make the bar flicker.
_SLOW_SECONDS = 0.5


class StatusBar(QStatusBar):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.connection, self.calibration, self.activity = OneLine(), OneLine(), OneLine()
        self.activity.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.activity.setFixedWidth(self.fontMetrics().horizontalAdvance("Stopped, RF off") + 12)
        self.progress = QProgressBar()
        self.progress.setFixedWidth(70)
        self.progress.hide()
        line = row(self.connection, self.calibration, self.progress, self.activity, gap=18)
        line.setStretch(1, 1)
        line.setContentsMargins(8, 1, 8, 1)
        self.addPermanentWidget(holder(line), 1)
        self.setSizeGripEnabled(False)
        session.link.changed.connect(self._show_link)
        session.link.progressed.connect(self._show_progress)
        session.moved.connect(self._show_calibration)
        session.display.changed.connect(self._show_calibration)
        paced = PacedUpdate(self, self._show_calibration)
        session.display.drawn.connect(paced.request)
        for interval, show in ((_AGE_MS, paced.request), (_RATE_MS, self._show_activity)):
            timer = QTimer(self)
            timer.timeout.connect(show)
            timer.start(interval)
        self._show_link()
        self._show_calibration()

    def _show_link(self) -> None:
        link = self._session.link
        if link.connection is None:
            connecting = link.state == "connecting"
            words = f"Connecting to {link.address[:60]}…" if connecting else "Not connected"
            self.connection.say(f"○ {words}", "muted")
        elif link.state == "lost":
            self.connection.say(f"○ {link.connection.name[:40]}: lost, reconnecting", "bad")
        else:
            self.connection.say(f"● {link.connection.name[:40]}", "good")
        self.progress.hide()
        self._show_activity()

    def _show_progress(self, fraction: float) -> None:
        link = self._session.link
        self.progress.setValue(round(100 * fraction))
        slow = (link.seconds_per_sweep or _SLOW_SECONDS) >= _SLOW_SECONDS
        self.progress.setVisible(bool(link.jobs or (slow and link.mode != "stopped")))

    def _show_activity(self) -> None:
        link, seconds = self._session.link, self._session.link.seconds_per_sweep
        if link.state != "connected":
            words = ""
        elif link.mode == "stopped" and not link.jobs:
            words = "Stopped, RF off" if link.rf_is_off else "Stopped"
        elif link.jobs or seconds is None:
            words = "Measuring…"
        else:
            words = f"{1 / seconds:.2g} sweeps/s" if seconds < 2 else f"{seconds:.0f} s/sweep"
        self.activity.say(words, "muted")

    def _show_calibration(self) -> None:
        display = self._session.display
        words, tone = calibration_state(self._session)
        whose = "Live: " if display.source and display.active is not display.live else ""
        self.calibration.say(whose + words, tone)


def calibration_state(session: Session) -> tuple[str, Tone]:
    display = session.display
    calibration, shown = display.calibration, display.live.shown
    if session.page == "wizard" and calibration is None:
        return "Calibrating: raw data", ""
    if calibration is None:
        return (
            ("Calibration off: raw data", "warning") if display.source else ("No calibration", "")
        )
    from ....calibration import METHODS
    from ....calibration._internal import changes
    from ..._reports.summaries import age_of

    findings = len(calibration.findings)
    facts = [f"{findings} finding{'s' if findings > 1 else ''}"] if findings else []
    facts.append(METHODS[calibration.method].title)
    if METHODS[calibration.method].uses_kit:
        facts.append(calibration.kit.name)
    facts += [age_of(calibration), calibration.name]
    tone: Tone = "warning"
    if session.page == "wizard":
        state, tone = "Calibrating: raw data; the old calibration is kept", ""
    elif display.live.show_raw:
        state = "Correction off: raw data"
    elif shown is None:
        state, tone = "Ready to correct", ""
    elif any(caveat.kind == "simulated-calibration" for caveat in shown.trace.network.caveats):
        state, tone = "Corrected with a simulator's calibration", "bad"
    elif shown.correction in ("out of range", "does not fit"):
        state, tone = f"Calibration {shown.correction}: raw data", "bad"
    else:
        partly = any(step.operation == "partly corrected" for step in shown.trace.network.history)
        state = "Partly corrected" if partly else "Corrected"
        state += " both ways, held" if shown.source.reverse else ""
        state += " · exact grid" if shown.correction == "exact" else " · interpolated"
        differs = bool(changes(calibration.acquisition, shown.source.raw.acquisition))
        state += " · other instrument or settings" if differs else ""
        state += " · stale" if display.stale else ""
        doubtful = shown.correction != "exact" or findings or differs or display.stale
        tone = "warning" if doubtful else ""
    return " · ".join(filter(None, (state, *facts))), tone
