"""In place of PyInstaller's hook: only the plug-ins that a desktop program needs.

Each of the others would bring its own libraries, such as GTK, Qt Network and Qt PDF.
"""

import re
from pathlib import Path

from PyInstaller.utils.hooks.qt import add_qt6_dependencies

_WANTED = re.compile(
    r"platforms/(lib)?q(windows|cocoa|xcb|wayland(-generic)?|offscreen)\."
    r"|(imageformats|iconengines)/(lib)?qsvg"
    r"|platformthemes/libqxdgdesktopportal"  # the desktop's own file dialogs and dark theme
    r"|platforminputcontexts/lib(compose|ibus)"  # accents, and Asian scripts
    r"|wayland-decoration-client/|wayland-shell-integration/libxdg-shell"
)

hiddenimports, binaries, datas = add_qt6_dependencies(__file__)
binaries = [
    (file, folder)
    for file, folder in binaries
    if "plugins" not in Path(folder).parts or _WANTED.search(Path(file).as_posix())
]
