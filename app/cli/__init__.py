"""The `vnabench` command. Each command imports what it needs only when it runs."""

from ._main import main

__all__ = ["main"]
