"""Keep the bundle's libraries from the programs that it starts, such as the web browser.

This runs at start-up, after PyInstaller's own hooks.
"""

import os
import sys

if sys.platform == "linux":
    # This process has read the variables already. Qt finds its plug-ins through its qt.conf.
    os.environ.pop("LD_LIBRARY_PATH", None)
    if original := os.environ.pop("LD_LIBRARY_PATH_ORIG", None):
        os.environ["LD_LIBRARY_PATH"] = original
    os.environ.pop("QT_PLUGIN_PATH", None)
    os.environ.pop("QML2_IMPORT_PATH", None)
    # So the workers of --jobs must set up their library path again.
    os.environ["PYINSTALLER_RESET_ENVIRONMENT"] = "1"
