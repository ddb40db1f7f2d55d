"""The window's state. Widgets are given the one `Session`, and draw what it holds."""

from .session import Session

__all__ = ["Session"]
