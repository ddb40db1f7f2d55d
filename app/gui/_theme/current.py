"""The active theme. It is stored in the application object, so it ends with the application."""

from PyQt6.QtCore import QCoreApplication

from ..._plotting.palette import LIGHT, Palette

PALETTE_PROPERTY = "vnabench_palette"


def colours() -> Palette:
    """The active colours. Call this at each paint, since a change of theme repaints every
    widget.
    """
    application = QCoreApplication.instance()
    return (application and application.property(PALETTE_PROPERTY)) or LIGHT
