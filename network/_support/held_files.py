"""Replacing or deleting a file that another program has open for a moment.

Windows refuses both while a virus scanner, an indexer or a cloud folder reads the file.
"""

import time
from collections.abc import Callable
from pathlib import Path

_PAUSES = (0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5)


def replace_file(source: Path, target: Path) -> None:
    _with_retries(lambda: source.replace(target))


def delete_file(path: Path) -> None:
    """A file that is gone already is no error."""
    _with_retries(lambda: path.unlink(missing_ok=True))


def _with_retries(action: Callable[[], object]) -> None:
    for pause in _PAUSES:
        try:
            action()
        except PermissionError:
            time.sleep(pause)
        else:
            return
    action()
