"""What goes into the bundle, and what stays out."""

import ast
import re
import subprocess
import sys
from pathlib import Path, PurePath

# PyInstaller's description of a file: its name in the bundle, its source and its kind.
Entry = tuple[str, str, str]

# Imported by a name that is made at run time, which PyInstaller cannot see.
LOADED_BY_NAME = (
    "pyvisa.ctwrapper",
    "pyvisa_py",
    "serial.urlhandler.protocol_rfc2217",
    "serial.urlhandler.protocol_socket",
)
# Our libraries mention these, but only in functions that we do not call, or as an option.
NEVER_LOADED = (
    *("PyQt6.QtNetwork", "PyQt6.QtPrintSupport", "PyQt6.QtTest"),
    *("scipy.cluster", "scipy.datasets", "scipy.differentiate", "scipy.fftpack", "scipy.io"),
    *("scipy.misc", "scipy.odr", "matplotlib.pyplot", "matplotlib.testing"),
    *("PIL._avif", "PIL._imagingcms", "PIL._imagingft", "PIL._imagingtk", "PIL._webp"),
    *("PIL.ImageQt", "PIL.ImageTk", "pygments", "markdown_it", "setuptools", "distutils"),
    *("ssl", "_ssl", "_hashlib", "sqlite3", "tkinter", "curses", "readline", "pydoc_data"),
    "skrf",
)
_UNUSED_FILES = re.compile(
    r"PyQt6/Qt6/translations/"
    r"|PyQt6/Qt6/bin/opengl32sw\.dll"
    r"|matplotlib/mpl-data/(images|sample_data|plot_directive|fonts/afm)/"
)
# Linux. The other system libraries come from the user's desktop: its graphics drivers and its font
# settings need their own versions. These are Python's, and helpers of X11 that desktops may lack.
_SYSTEM_LIBRARIES_TO_CARRY = re.compile(
    r"lib(python|ffi|bz2|lzma|mpdec|uuid|expat|xcb-(cursor|icccm|image|keysyms|render-util|util)\.)"
)
_UNWANTED_HOOKS = (
    "pyi_rth_mplconfig",  # matplotlib would search for fonts again at every start
    "pyi_rth_usb",  # pyusb would not find the system's libusb
    # Every command would load Qt, and so need a desktop's libraries. PyQt finds its files itself.
    *(["pyi_rth_pyqt6"] if sys.platform == "linux" else []),
)


def own_modules(source: Path) -> list[str]:
    """All of them, because the commands, the pages and the methods are imported when needed."""
    names = (file.relative_to(source).with_suffix("").parts for file in source.rglob("*.py"))
    return sorted(".".join(name).removesuffix(".__init__") for name in names)


def own_data(source: Path) -> list[tuple[str, str]]:
    """The manual, the icons and the version."""
    files = (file for file in source.rglob("*") if file.is_file() and file.suffix != ".py")
    return [(str(file), str(file.parent.relative_to(source))) for file in files]


def require_imports_to_work(source: Path) -> None:
    """Stop the build if one of our imports needs a module that is left out, directly or not."""
    statements = set()
    for file in source.rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                statements |= {f"import {alias.name}" for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                statements.add(ast.unparse(node))
    lines = ["import sys", f"sys.modules.update(dict.fromkeys({NEVER_LOADED}))"]
    for statement in sorted(statements):
        package = statement.split()[1].partition(".")[0]
        # Some of Python's own modules exist on one system only. scikit-rf is for scripts.
        if package not in ("skrf", "vnabench", *sys.stdlib_module_names - set(NEVER_LOADED)):
            lines.append(statement)
    if subprocess.run([sys.executable, "-"], input="\n".join(lines).encode()).returncode:
        sys.exit("a module that vnabench needs is missing; see NEVER_LOADED in bundle/contents.py")


def is_system_library(entry: Entry) -> bool:
    """Whether it is from the Linux that we build on, and not from a Python package."""
    _, source, kind = entry
    packaged = "site-packages" in PurePath(source).parts
    return sys.platform == "linux" and kind == "BINARY" and not packaged


def pruned(binaries: list[Entry], data: list[Entry]) -> tuple[list[Entry], list[Entry]]:
    def is_wanted(entry: Entry) -> bool:
        name = PurePath(entry[0])
        if is_system_library(entry):
            return bool(_SYSTEM_LIBRARIES_TO_CARRY.match(name.name))
        return not _UNUSED_FILES.match(name.as_posix())

    return list(filter(is_wanted, binaries)), list(filter(is_wanted, data))


def start_up(scripts: list[Entry]) -> list[Entry]:
    """What a program runs at its start: PyInstaller's hooks, and then our script."""
    return [entry for entry in scripts if entry[0] not in _UNWANTED_HOOKS]


def icon(source: Path, work: Path) -> str:
    """The window's icon as a picture, which PyInstaller turns into the programs' icon."""
    from PyQt6.QtCore import QSize
    from PyQt6.QtGui import QImageReader

    reader = QImageReader(str(source / "vnabench" / "app" / "gui" / "icon.svg"))
    reader.setScaledSize(QSize(256, 256))
    picture = str(work / "icon.png")
    if not reader.read().save(picture):
        sys.exit(f"the icon cannot be drawn: {reader.errorString()}")
    return picture
