"""A process that is killed during a save leaves the old file, whole."""

import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

STORED = Path(__file__).parents[1] / "stored"

# Python ignores the signal with which the system kills a process whose file outgrows a limit.
# Restoring it kills the saver in the middle of a write, however the save is done.
# Windows has no such limit, so there the process ends itself, with the file cut to that size.
SAVE_AND_DIE = """
import importlib, os, signal, sys
package, kind, path, size = sys.argv[1:]
value = getattr(importlib.import_module(f"vnabench.{package}"), kind).load(path)
sys.dont_write_bytecode = True
def die_in_a_write(frame, event, function):
    if event == "c_return" and function.__qualname__ == "BufferedWriter.write":
        if (stream := function.__self__).tell() >= int(size):
            stream.truncate(int(size))
            os._exit(9)
if sys.platform == "win32":
    sys.setprofile(die_in_a_write)
else:
    import resource
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    resource.setrlimit(resource.RLIMIT_FSIZE, (int(size), int(size)))
    signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
value.save(path)
"""


@pytest.mark.parametrize(
    ("package", "kind", "name"),
    [
        ("network", "Network", "network-v1.s2p"),
        ("network", "Network", "network-v1.csv"),
        ("calibration", "Calibration", "calibration-v1.vcal"),
        ("calibration", "Kit", "kit-v1.toml"),
        ("app", "Limits", "limits-v1.toml"),
    ],
)
def test_a_process_killed_during_a_save_leaves_the_old_file(tmp_path, package, kind, name):
    for file in (name, "kit-v1-load2.s1p"):
        shutil.copy(STORED / file, tmp_path)
    old = {file: file.read_bytes() for file in tmp_path.iterdir()}
    half = len(old[tmp_path / name]) // 2
    command = [sys.executable, "-c", SAVE_AND_DIE, package, kind, name, str(half)]
    status = subprocess.run(command, cwd=tmp_path, check=False).returncode
    assert status == (9 if sys.platform == "win32" else -signal.SIGXFSZ)
    assert [draft.stat().st_size for draft in tmp_path.glob(".vnabench-*.part")] == [half]
    assert {file: file.read_bytes() for file in old} == old
