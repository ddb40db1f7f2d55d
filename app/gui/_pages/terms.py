"""A calibration's error terms, with their names and their symbols."""

from collections.abc import Iterator

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QWidget

from ....calibration import Calibration
from .._plots import CurvePlot, Line
from .._widgets.basic import Choice, prose
from .._widgets.layouts import column, row

_NAMES = {
    "directivity": "directivity r",
    "source_match": "source match r′",
    "reflection_tracking": "tracking tt′",
}
_GROUPS = {
    "reflection": tuple(_NAMES),
    "transmission": ("load_match", "transmission_tracking", "isolation"),
}
_EQUATIONS = {
    "reflection": "The raw reading is  r + tt′·Γ / (1 − r′·Γ).",
    "transmission": "Load match, transmission tracking and isolation.",
}
_VIEWS = {"phase": "Phase", "unwrapped-phase": "Unwrapped phase", "polar": "Polar"}


class TermsView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._lines: dict[tuple[str, str], list[Line]] = {}
        nothing = "Every calibration that you finish is listed above"
        self.magnitude, self.other = CurvePlot("db", empty_text=nothing), CurvePlot("polar")
        self.group = Choice("Terms", {}, lambda _: self._draw())
        self.group.setMinimumContentsLength(22)
        view = Choice("Second plot", _VIEWS, self.other.set_view)
        view.setMinimumContentsLength(13)
        view.show_value("polar")
        self.equation = prose()
        self.equation.setWordWrap(False)
        plots = row(self.magnitude, self.other, gap=4)
        plots.setStretch(0, 3)
        plots.setStretch(1, 2)
        self.equation.setAlignment(Qt.AlignmentFlag.AlignVCenter)
        layout = column(row(self.group, self.equation, None, view, gap=12), plots, on=self, gap=6)
        layout.setContentsMargins(0, 6, 0, 0)
        layout.setStretch(1, 1)

    def show_calibration(self, calibration: Calibration | None) -> None:
        self._lines, titles = {}, {}
        terms = calibration.terms if calibration else {}
        ports = calibration.ports if calibration else ()
        for prefix, group, title in _term_sets(ports):
            lines = [
                Line(_NAMES.get(name) or name.replace("_", " "), term.f, term.s[:, 0, 0])
                for name in _GROUPS[group]
                if (term := terms.get(f"{prefix}_{name}")) is not None
            ]
            if lines:
                self._lines[prefix, group], titles[prefix, group] = lines, title
        self.group.offer(titles)
        self._draw()

    def _draw(self) -> None:
        key = self.group.value
        self.equation.setText(_EQUATIONS[key[1]] if key else "")
        for plot in (self.magnitude, self.other):
            plot.set_lines(self._lines.get(key, []))


def _term_sets(ports: tuple[int, ...]) -> Iterator[tuple[str, str, str]]:
    """For each set of terms: the prefix of their names, their group and their title."""
    for near, port in enumerate(ports):
        if len(ports) <= 2:
            for group in _GROUPS:
                yield ("forward", "reverse")[near], group, f"Port {port} driving: {group}"
            continue
        yield f"port{near + 1}", "reflection", f"Port {port} driving: reflection"
        for far, other in enumerate(ports):
            if far != near:
                prefix = f"port{near + 1}_to_port{far + 1}"
                yield prefix, "transmission", f"Port {port} driving: to port {other}"
