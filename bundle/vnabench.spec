# PyInstaller's recipe for the folder. bundle/build.py lays out the source and then runs it.

import sys
from pathlib import Path

HERE = Path(SPECPATH)
sys.path.insert(0, SPECPATH)

import contents
import licences

WORK = Path(workpath).parent
SOURCE = WORK / "source"
PROGRAMS = {"vnabench": "start_commands", "vnabench-gui": "start_window"}

contents.require_imports_to_work(SOURCE)
found = Analysis(
    [str(HERE / f"{script}.py") for script in PROGRAMS.values()],
    pathex=[str(SOURCE)],
    hiddenimports=[*contents.own_modules(SOURCE), *contents.LOADED_BY_NAME],
    datas=contents.own_data(SOURCE),
    excludes=list(contents.NEVER_LOADED),
    hookspath=[str(HERE / "hooks")],
    hooksconfig={"matplotlib": {"backends": ["Agg", "svg", "pdf"]}},
    runtime_hooks=[str(HERE / "hooks" / "restore_environment.py")],
)
binaries, data = contents.pruned(found.binaries, found.datas)
data += licences.collect([*found.pure, *binaries], WORK / "licences")
modules = PYZ(found.pure)
icon = contents.icon(SOURCE, WORK) if sys.platform == "win32" else None
programs = [
    EXE(
        modules,
        contents.start_up(found.scripts, script, PROGRAMS.values()),
        name=name,
        console=script == "start_commands",
        icon=icon,
        exclude_binaries=True,
        upx=False,
    )
    for name, script in PROGRAMS.items()
]
COLLECT(*programs, binaries, data, name="vnabench", upx=False)
