"""A small pop-up for typing a plot's scale."""

from dataclasses import replace

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QFrame, QGridLayout, QLineEdit, QPushButton

from .....network import InputError
from .....network._support.units import format_quantity, parse_frequency_beside, parse_quantity
from ...._plotting.scale import Range
from ..._theme import plain_label, set_tone
from ..canvas.canvas import Canvas


class ScaleEditor(QFrame):
    """An empty field keeps the current value. If both fields of an axis are empty, it is
    automatic.
    """

    def __init__(self, canvas: Canvas) -> None:
        super().__init__(canvas, Qt.WindowType.Popup)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setFrameShape(QFrame.Shape.StyledPanel)
        self._canvas, self._frame = canvas, canvas.picture.frame
        self.entries: dict[str, QLineEdit] = {}
        self.problem = plain_label(
            "Leave both ends empty for an automatic scale.", "muted", wrap=True
        )
        grid = QGridLayout(self)
        settings, frame = canvas.settings, self._frame
        axes = (
            (("Bottom", "Top"), frame.y_range, settings.y_range, frame.units[1]),
            (("Left", "Right"), frame.x_range, settings.x_range, frame.units[0]),
        )
        for row, (names, shown, manual, unit) in enumerate(axes):
            for end, name in enumerate(names):
                entry = self.entries[name] = QLineEdit(
                    _written(manual[end], unit) if manual else ""
                )
                entry.setPlaceholderText(_written(shown[end], unit))
                entry.setAccessibleName(name)
                entry.returnPressed.connect(self._apply)
                grid.addWidget(plain_label(name), row, 2 * end)
                grid.addWidget(entry, row, 2 * end + 1)
        apply = QPushButton("Apply")
        set_tone(apply, "primary")
        apply.clicked.connect(self._apply)
        grid.addWidget(self.problem, 2, 0, 1, 3)
        grid.addWidget(apply, 2, 3, Qt.AlignmentFlag.AlignRight)
        self.entries["Bottom"].setFocus()

    def _apply(self) -> None:
        frame = self._frame
        try:
            x_range = self._typed(("Left", "Right"), frame.x_range, frame.units[0])
            y_range = self._typed(("Bottom", "Top"), frame.y_range, frame.units[1])
            if frame.log and x_range and x_range[0] <= 0:
                raise InputError("a logarithmic axis must start above 0 Hz")
            self._canvas.configure(replace(self._canvas.settings, x_range=x_range, y_range=y_range))
        except InputError as error:
            self.problem.setText(str(error))
            set_tone(self.problem, "bad")
        else:
            self.close()

    def _typed(self, names: tuple[str, str], shown: Range, unit: str) -> Range | None:
        texts = [self.entries[name].text().strip() for name in names]
        low, high = (
            _read(text, unit, end) if text else end for text, end in zip(texts, shown, strict=True)
        )
        return (low, high) if any(texts) else None


def _read(text: str, unit: str, shown: float) -> float:
    return parse_frequency_beside(text, shown) if unit == "Hz" else parse_quantity(text, unit)


def _written(value: float, unit: str) -> str:
    if unit in ("", "dB", "°"):
        return f"{value:.6g} {unit}".strip()
    return format_quantity(value, unit, 10 if unit == "Hz" else 6)
