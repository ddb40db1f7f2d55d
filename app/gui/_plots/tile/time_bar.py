"""The controls of the time-domain view."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from PyQt6.QtWidgets import QWidget

from .....network import WINDOWS, InputError
from .....network._support.units import parse_quantity
from ...._plotting.tdr import TIME_MODES
from ..._theme import plain_label, plain_tooltip, set_tone
from ..._widgets.basic import ValueField
from ..._widgets.controls import button, combo
from ..._widgets.layouts import holder, row
from ..canvas.canvas import Canvas

WINDOW_TITLES = {name: name.capitalize() for name in WINDOWS}
_VELOCITY_TIP = "Velocity factor: 0.66 for solid polyethylene, 0.7 for PTFE, about 0.85 for foam"


def change_time(canvas: Canvas, **changes: Any) -> None:
    """Change the transform, and reset a manual scale if its unit or meaning changes."""
    old = canvas.settings
    x_range = None if {"axis", "velocity_factor"} & set(changes) else old.x_range
    y_range = None if "mode" in changes else old.y_range
    canvas.configure(
        replace(old, time=replace(old.time, **changes), x_range=x_range, y_range=y_range)
    )


class TimeBar:
    def __init__(self, canvas: Canvas, toggle_gate: Callable[[], None]) -> None:
        self._canvas = canvas
        self.mode = combo("Response", TIME_MODES, lambda mode: change_time(canvas, mode=mode))
        self.taper = combo(
            "Window: minimum gives the best resolution, maximum the least ringing",
            WINDOW_TITLES,
            lambda name: change_time(canvas, window=name),
        )
        self.velocity = ValueField("Velocity factor")
        self.velocity.setFixedWidth(canvas.fontMetrics().horizontalAdvance("0.000") + 18)
        self.velocity.editingFinished.connect(self._take_velocity)
        self.gate = button(
            "Keep only the echoes between two draggable lines", toggle_gate, text="Gate"
        )
        self.gate.setCheckable(True)
        speed = holder(row(plain_label("VF", "muted"), self.velocity, gap=3))
        # For the tile's header, the most needed first. Its menu has the last two as well.
        self.controls: list[QWidget] = [self.gate, speed, self.mode, self.taper]

    def reflect(self, *, gated: bool) -> None:
        time = self._canvas.settings.time
        self.mode.setCurrentIndex(self.mode.findData(time.mode))
        self.taper.setCurrentIndex(self.taper.findData(time.window))
        self.velocity.setText(f"{time.velocity_factor:g}")
        self.velocity.setToolTip(_VELOCITY_TIP)
        set_tone(self.velocity, "")
        self.gate.setChecked(gated)

    def _take_velocity(self) -> None:
        try:
            factor = parse_quantity(self.velocity.text())
            if factor != self._canvas.settings.time.velocity_factor:
                change_time(self._canvas, velocity_factor=factor)
        except InputError as error:
            set_tone(self.velocity, "bad")
            self.velocity.setToolTip(plain_tooltip(str(error)))
        else:
            self.reflect(gated=self.gate.isChecked())
