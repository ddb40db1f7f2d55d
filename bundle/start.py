"""Both programs of the bundle. The name of the file that was started says which one is meant."""

import multiprocessing
import os
import sys
from pathlib import Path


def restore_library_path() -> None:
    """Keep the bundle's libraries from the programs that it starts, such as the web browser."""
    # This process has read the variable already.
    os.environ.pop("LD_LIBRARY_PATH", None)
    if original := os.environ.pop("LD_LIBRARY_PATH_ORIG", None):
        os.environ["LD_LIBRARY_PATH"] = original
    # The workers of --jobs must then set it again for themselves.
    os.environ["PYINSTALLER_RESET_ENVIRONMENT"] = "1"


if __name__ == "__main__":
    if sys.platform == "linux":
        restore_library_path()
    # The workers of --jobs are this same program.
    multiprocessing.freeze_support()
    if "gui" in Path(sys.executable).stem.lower():
        from vnabench.app.gui._startup.windowed import main
    else:
        from vnabench.app.cli import main
    main()
