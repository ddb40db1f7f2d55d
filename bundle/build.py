"""Build dist/vnabench, a folder that runs with no Python installed, and an archive of it.

Run: python bundle/build.py
It builds for the system that it runs on. The pinned packages go into an environment of its own, so
nothing else that is installed can get into the folder.
"""

import argparse
import os
import platform
import shutil
import subprocess
import sys
import tomllib
import venv
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
WORK, FOLDER = ROOT / "build" / "bundle", ROOT / "dist" / "vnabench"
SETTINGS = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
SYSTEM = {"win32": "windows", "darwin": "macos"}.get(sys.platform, sys.platform)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument(
        "--this-python", action="store_true", help="use the packages that this Python has"
    )
    python = Path(sys.executable) if parser.parse_args().this_python else own_environment()
    stage_source(WORK / "source")
    places = ["--workpath", WORK, "--distpath", FOLDER.parent]
    options = ["--noconfirm", "--clean", "--log-level", "WARN"]
    run(python, "-m", "PyInstaller", *options, *places, HERE / "vnabench.spec")
    shutil.copy(HERE / "README.txt", FOLDER)
    (FOLDER / "_internal" / "licences").rename(FOLDER / "licences")
    if sys.platform != "win32":
        (FOLDER / "vnabench-gui").hardlink_to(FOLDER / "vnabench")
    if sys.platform == "linux":
        strip_symbols(FOLDER / "_internal")
    archive = pack()
    files = [file.lstat() for file in FOLDER.rglob("*") if not file.is_dir()]
    size = sum({file.st_ino: file.st_size for file in files}.values())
    print(f"Built {FOLDER} ({size / 1e6:.0f} MB)")
    print(f"Packed {archive} ({archive.stat().st_size / 1e6:.0f} MB)")


def run(*words: str | Path) -> None:
    if status := subprocess.run(words, check=False).returncode:
        sys.exit(status)


def own_environment() -> Path:
    """The Python of an environment that holds what the bundle needs, and no more."""
    folder, project = WORK / "environment", SETTINGS["project"]
    python = folder / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    wanted = [*project["dependencies"], *project["optional-dependencies"]["bundle"], "pip"]
    constraints, stamp = ROOT / "constraints.txt", folder / "installed.txt"
    recipe = "\n".join([sys.version, *wanted, constraints.read_text("utf-8")])
    if not (stamp.exists() and stamp.read_text("utf-8") == recipe):
        print("Installing the bundle's packages", flush=True)
        venv.create(folder, clear=True, symlinks=os.name != "nt")
        install = ["install", "--quiet", "--no-compile", "-c", constraints, *wanted]
        run(sys.executable, "-m", "pip", "--python", python, *install)
        stamp.write_text(recipe, "utf-8")
    return python


def stage_source(target: Path) -> None:
    """Lay the packages out as they are once installed; PyInstaller cannot read an editable one."""
    shutil.rmtree(target, ignore_errors=True)
    layout, version = SETTINGS["tool"]["setuptools"], SETTINGS["project"]["version"]
    for package, source in layout["package-dir"].items():
        for pattern in ("*.py", *layout["package-data"]["*"]):
            for file in (ROOT / source).rglob(pattern):
                copy = target.joinpath(*package.split("."), file.relative_to(ROOT / source))
                copy.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(file, copy)
    # As a namespace package, it would be merged with any other copy that is installed.
    (target / "vnabench" / "__init__.py").touch()
    metadata = target / f"vnabench-{version}.dist-info" / "METADATA"
    metadata.parent.mkdir()
    metadata.write_text(f"Metadata-Version: 2.1\nName: vnabench\nVersion: {version}\n")


def strip_symbols(folder: Path) -> None:
    """Some libraries are mostly debugging symbols."""
    # These were edited after they were linked, and stripping can damage such a file.
    edited = {"numpy", "numpy.libs", "scipy", "scipy.libs", "PIL", "pillow.libs", "Qt6"}
    libraries = [
        file
        for file in folder.rglob("*.so*")
        if not file.is_symlink() and edited.isdisjoint(file.relative_to(folder).parts)
    ]
    run("strip", "--strip-unneeded", *libraries)


def pack() -> Path:
    """A tar file keeps execute bits and links. Windows has neither, and opens a zip file itself."""
    name = f"vnabench-{SETTINGS['project']['version']}-{SYSTEM}-{platform.machine().lower()}"
    kind = "zip" if sys.platform == "win32" else "gztar"
    return Path(shutil.make_archive(str(FOLDER.parent / name), kind, FOLDER.parent, FOLDER.name))


if __name__ == "__main__":
    main()
