"""One small plot without a header, for the wizard, the kit editor and the error terms."""

from collections.abc import Sequence
from typing import NamedTuple

from numpy.typing import ArrayLike
from PyQt6.QtCore import QSize
from PyQt6.QtWidgets import QVBoxLayout, QWidget

from ....network import Network
from ..._plotting.traces import Trace
from ..._plotting.views import Selection
from .canvas.canvas import Canvas
from .canvas.picture import Plotted
from .scene import Scene
from .settings import TileSettings


class Line(NamedTuple):
    """Complex values against frequency; `dashed` suits what is expected rather than measured."""

    label: str
    f: ArrayLike
    values: ArrayLike
    dashed: bool = False
    z0: float = 50.0


class CurvePlot(QWidget):
    """A few curves in one of the `VIEWS`. The wheel zooms, and a double click fits them again."""

    def __init__(self, view: str = "smith", *, empty_text: str = "") -> None:
        super().__init__()
        self._scene = Scene(plain=True, empty_text=empty_text)
        self.canvas = Canvas(self._scene, TileSettings(view))
        self.canvas.double_clicked.connect(self.canvas.autoscale)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.canvas)
        self.setMinimumSize(160, 120)

    def set_view(self, view: str, parameters: Selection = "all") -> None:
        self.canvas.configure(TileSettings(view, parameters))

    def set_lines(self, lines: Sequence[Line]) -> None:
        """Show these, coloured in order."""
        traces = [
            Trace(line.label, Network(line.f, line.values, line.z0), colours={"S11": slot})
            for slot, line in enumerate(lines)
        ]
        self.set_traces(
            traces, dashed=[t for t, line in zip(traces, lines, strict=True) if line.dashed]
        )

    def set_traces(self, traces: Sequence[Trace], *, dashed: Sequence[Trace] = ()) -> None:
        other = [trace.label for trace in traces] != [trace.label for trace in self._scene.traces]
        self._scene.show(traces)
        self._scene.dashed = tuple(dashed)
        self.canvas.refresh(rescale=other)

    def plotted(self) -> list[Plotted]:
        return self.canvas.plotted()

    def sizeHint(self) -> QSize:
        return QSize(280, 220)
