# PyInstaller's recipe for the folder. bundle/build.py lays out the source and then runs it.

import sys
from pathlib import Path

HERE = Path(SPECPATH)
sys.path.insert(0, SPECPATH)

import contents
import licences

WORK = Path(workpath).parent
SOURCE = WORK / "source"
# Only on Windows does a program without a console differ. Elsewhere build.py adds a second name.
PROGRAMS = ["vnabench", "vnabench-gui"] if sys.platform == "win32" else ["vnabench"]

contents.require_imports_to_work(SOURCE)
found = Analysis(
    [str(HERE / "start.py")],
    pathex=[str(SOURCE)],
    hiddenimports=[*contents.own_modules(SOURCE), *contents.LOADED_BY_NAME],
    datas=contents.own_data(SOURCE),
    excludes=list(contents.NEVER_LOADED),
    hookspath=[str(HERE / "hooks")],
    hooksconfig={"matplotlib": {"backends": ["Agg", "svg", "pdf"]}},
)
binaries, data = contents.pruned(found.binaries, found.datas)
data += licences.collect([*found.pure, *binaries], WORK / "licences")
modules = PYZ(found.pure)
icon = contents.icon(SOURCE, WORK) if sys.platform == "win32" else None
programs = [
    EXE(
        modules,
        contents.start_up(found.scripts),
        name=name,
        console=name == "vnabench",
        icon=icon,
        exclude_binaries=True,
        upx=False,
    )
    for name in PROGRAMS
]
COLLECT(*programs, binaries, data, name="vnabench", upx=False)
