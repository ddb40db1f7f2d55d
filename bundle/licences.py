"""The licence texts that must travel with the libraries in the bundle."""

import re
import shutil
import subprocess
import sys
import sysconfig
import tarfile
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path

from contents import Entry, is_system_library

_LICENCE_FILE = re.compile(r"(?i)licen[cs]e|copying|copyright|notice")
_HEADING = """\
This folder holds the licences of the libraries that vnabench is built with.

PyQt6 is under the GNU General Public License, version 3. Whoever passes this folder on must
follow that licence, and must offer the source of vnabench and of PyQt6. Qt is under the GNU
Lesser General Public License, version 3; its libraries are separate files, which you may replace.
The source of each Python package is published under the name and version below.

"""


def collect(entries: list[Entry], folder: Path) -> list[Entry]:
    """Copy the texts for everything in ``entries`` into ``folder``, and return them as entries."""
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    names = []
    packages = _packages(entries, folder.with_name("downloads"))
    for name, files in (_python(), *packages, *_system_libraries(entries)):
        names.append(name)
        if not files:
            print(f"warning: found no licence text for {name}; add it yourself", file=sys.stderr)
        for place, file in files.items():
            (folder / name / place).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, folder / name / place)
    listed = "".join(f"{name}\n" for name in sorted(set(names), key=str.casefold))
    (folder / "README.txt").write_text(_HEADING + listed, "utf-8")
    texts = (file for file in folder.rglob("*") if file.is_file())
    return [(str("licences" / file.relative_to(folder)), str(file), "DATA") for file in texts]


def _python() -> tuple[str, dict[str, Path]]:
    places = (Path(sys.base_prefix), Path(sysconfig.get_path("stdlib")))
    found = [place / "LICENSE.txt" for place in places if (place / "LICENSE.txt").exists()]
    return f"Python-{sys.version.split()[0]}", {file.name: file for file in found[:1]}


def _packages(entries: list[Entry], downloads: Path) -> Iterator[tuple[str, dict[str, Path]]]:
    """Each package that has a file in the bundle. PyInstaller has its start-up code there."""
    bundled = {Path(source) for _, source, _ in entries if source}
    for package in metadata.distributions():
        files = {file: Path(str(file.locate())) for file in package.files or ()}
        if package.name.lower() == "pyinstaller" or not bundled.isdisjoint(files.values()):
            texts = {
                "-".join(file.parts[1:]).removeprefix("licenses-"): path
                for file, path in files.items()
                if _LICENCE_FILE.search("/".join(file.parts[1:]))
                and file.suffix not in (".py", ".pyc", ".pyi")
            }
            texts = texts or _from_source_archive(package, downloads)
            yield f"{package.name}-{package.version}", texts


def _from_source_archive(package: metadata.Distribution, downloads: Path) -> dict[str, Path]:
    """pyserial, for one, has its text only there."""
    folder = downloads / f"{package.name}-{package.version}"
    if not any(folder.glob("*.tar.gz")):
        wanted = ["--no-deps", "--no-binary", package.name, f"{package.name}=={package.version}"]
        subprocess.run([sys.executable, "-m", "pip", "download", "-q", "-d", folder, *wanted])
    for file in folder.glob("*.tar.gz"):
        with tarfile.open(file) as archive:
            for member in archive:
                name = member.name.partition("/")[2]
                is_text = "/" not in name and _LICENCE_FILE.match(name)
                if is_text and (stream := archive.extractfile(member)):
                    (folder / name).write_bytes(stream.read())
    return {file.name: file for file in folder.glob("*") if _LICENCE_FILE.match(file.name)}


def _system_libraries(entries: list[Entry]) -> Iterator[tuple[str, dict[str, Path]]]:
    """Debian and Ubuntu keep each package's text in a known place."""
    for name, source, _ in filter(is_system_library, entries):
        if name.startswith("libpython"):
            continue
        owner = ""
        if shutil.which("dpkg-query"):
            search = ["dpkg-query", "--search", f"*/{Path(source).parent.name}/{name}"]
            owner = subprocess.run(search, capture_output=True, text=True).stdout.partition(":")[0]
        file = Path("/usr/share/doc", owner, "copyright")
        yield owner or name, {file.name: file} if file.exists() else {}
