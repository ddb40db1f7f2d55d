"""Applying a theme, and labels that show outside text literally."""

import html
from dataclasses import replace
from typing import Literal

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QColor, QPalette
from PyQt6.QtWidgets import QApplication, QLabel, QWidget

from ....network import InputError
from ..._plotting.palette import PALETTES, Palette
from .._state.core.workspace import Appearance
from .current import PALETTE_PROPERTY
from .icons import recolour_icons
from .sheet import style_sheet

THEMES = ("system", *PALETTES)

Tone = Literal["", "muted", "good", "warning", "bad", "heading", "primary"]


def apply_theme(name: str, own: Appearance | None = None) -> None:
    """Give every window one of `THEMES`. It is quickest before the first widget is made."""
    application = QApplication.instance()
    if name not in THEMES:
        raise InputError(f"there is no theme {name!r}; use {', '.join(THEMES)}")
    if not isinstance(application, QApplication):
        raise InputError("a theme needs a QApplication; make that first")
    if name == "system":
        hints = application.styleHints()
        name = "light" if hints and hints.colorScheme() == Qt.ColorScheme.Light else "dark"
    palette, previous = _adjusted(PALETTES[name], own), application.property(PALETTE_PROPERTY)
    if palette == previous:
        return
    if previous is None:
        application.setStyle("Fusion")
    application.setProperty(PALETTE_PROPERTY, palette)
    # The plots read the user's own colours and sizes as they paint.
    if previous is None or previous.name != name:
        application.setPalette(_qt_palette(palette))
        application.setStyleSheet(style_sheet(palette))
        recolour_icons()


def _adjusted(palette: Palette, own: Appearance | None) -> Palette:
    if own is None:
        return palette
    chosen = own.colours.get(palette.name, {})
    curves = tuple(chosen.get(slot, usual) for slot, usual in enumerate(palette.curves))
    return replace(
        palette, curves=curves, line_width=own.line_width, text_scale=own.text_percent / 100
    )


def set_tone(widget: QWidget, tone: Tone) -> None:
    """Colour a label, a banner's frame, an entry in error or a `primary` button, in any theme."""
    if (widget.property("tone") or "") == tone:
        return
    widget.setProperty("tone", tone)
    if widget.testAttribute(Qt.WidgetAttribute.WA_WState_Polished) and (style := widget.style()):
        style.unpolish(widget)
        style.polish(widget)


def plain_label(text: str = "", tone: Tone = "", *, wrap: bool = False) -> QLabel:
    """A label that never interprets its text as HTML."""
    label = QLabel()
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(wrap)
    label.setText(text)
    set_tone(label, tone)
    return label


def plain_tooltip(text: str) -> str:
    """Escape `text` for `setToolTip`, which always interprets HTML."""
    return f'<p style="white-space: pre-wrap">{html.escape(text)}</p>' if text else ""


def _qt_palette(colours: Palette) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(colours.control), QColor(colours.panel))
    texts = (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)
    for colour, roles in (
        (colours.text, texts),
        (colours.panel, (role.Window, role.AlternateBase)),
        (colours.plot, (role.Base,)),
        (colours.control, (role.Button, role.ToolTipBase)),
        (colours.border, (role.Mid, role.Midlight, role.Dark)),
        (colours.muted, (role.PlaceholderText,)),
        (colours.accent, (role.Highlight, role.Link, role.Accent)),
        (colours.on_accent, (role.HighlightedText,)),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in texts:
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(colours.axis))
    return palette
