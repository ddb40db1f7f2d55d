"""Line icons that take their colour from the theme."""

import functools

from PyQt6.QtGui import QIcon, QImage, QPixmap
from PyQt6.QtWidgets import QAbstractButton, QApplication

from .current import colours

_BOX = "M3.5 2.5h9a1 1 0 0 1 1 1v9a1 1 0 0 1-1 1h-9a1 1 0 0 1-1-1v-9a1 1 0 0 1 1-1z"
# SVG paths on a square of 16.
ICONS = {
    "add": "M8 3v10M3 8h10",
    "remove": "M3 8h10",
    "close": "M4 4l8 8M12 4l-8 8",
    "maximise": "M9.5 2.5h4v4M6.5 13.5h-4v-4M13.5 2.5l-4 4M2.5 13.5l4-4",
    "restore": "M13.5 6.5h-4v-4M2.5 9.5h4v4M13.5 2.5l-4 4M2.5 13.5l4-4",
    "split-right": _BOX + "M8 2.5v11",
    "split-down": _BOX + "M2.5 8h11",
    "options": "M2.5 4.5h11M2.5 11.5h11M10.5 2.5v4M5.5 9.5v4",
    "run": "M4.5 2.8v10.4l8.5-5.2z",
    "single": "M3.5 3.2v9.6l7-4.8zM13 3v10",
    "stop": "M4 4h8v8h-8z",
    "open": "M2 12.5v-9h4l1.5 2h6.5v7z",
    "plug": "M5.5 1.5v3.5M10.5 1.5v3.5M3.5 5h9v2.5a4.5 4.5 0 0 1-9 0zM8 12v2.5",
    "smith": "M14.3 8a6.3 6.3 0 1 1-12.6 0a6.3 6.3 0 1 1 12.6 0a3.2 3.2 0 1 1-6.4 0"
    "a3.2 3.2 0 1 1 6.4 0h-12.6",
    "layers": "M8 2l6.2 3.3L8 8.6 1.8 5.3zM1.8 8.2L8 11.5l6.2-3.3M1.8 11L8 14.3l6.2-3.3",
    "fixture": "M1 8h3.5M11.5 8H15M4.5 4.5h7v7h-7z",
    "limits": "M1.5 3h13M3 3v1.5M6.3 3v1.5M9.7 3v1.5M13 3v1.5M1.5 7.5c5 0 4 6 6.5 6s1.5-6 6.5-6",
    "shield": "M8 1.7l5.3 2v4c0 3.3-2.3 5.4-5.3 6.6c-3-1.2-5.3-3.3-5.3-6.6v-4zM5.6 8l1.8 1.8 3-3.5",
    "swap": "M2.5 5h11l-2.7-2.7M13.5 11h-11l2.7 2.7",
    "books": "M2 2.5h3v11H2zM5 4h3v9.5H5zM9.3 4.5l2.7-.8 2.6 9-2.7.8z",
    "lens": "M11.2 6.8a4.4 4.4 0 1 1-8.8 0a4.4 4.4 0 1 1 8.8 0M10 10l4 4"
    "M4.5 6l1.3 0 1 2.3 1-2.3h1.3",
    "lines": "M2.5 3.5h1M6 3.5h7.5M2.5 8h1M6 8h7.5M2.5 12.5h1M6 12.5h7.5",
}
_PROPERTY = "vnabench_icon"


def set_icon(target: QAbstractButton, name: str) -> None:
    """Give a button one of `ICONS`. It follows the theme."""
    target.setProperty(_PROPERTY, name)
    palette = colours()
    icon = QIcon(_pixmap(name, palette.muted))
    icon.addPixmap(_pixmap(name, palette.axis), QIcon.Mode.Disabled)
    target.setIcon(icon)


def recolour_icons() -> None:
    for widget in QApplication.allWidgets():
        if isinstance(widget, QAbstractButton) and widget.property(_PROPERTY):
            set_icon(widget, widget.property(_PROPERTY))


def _pixmap(name: str, colour: str) -> QPixmap:
    return QPixmap.fromImage(_image(name, colour))


@functools.cache
def _image(name: str, colour: str) -> QImage:
    """An image, unlike a pixmap, may outlive the application."""
    svg = (
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16" width="64" height="64">'
        f'<path d="{ICONS[name]}" fill="none" stroke="{colour}" stroke-width="1.3" '
        'stroke-linecap="round" stroke-linejoin="round"/></svg>'
    )
    return QImage.fromData(svg.encode(), "SVG")
