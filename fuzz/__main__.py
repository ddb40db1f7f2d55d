"""Feed damaged input to vnabench's parsers. Each must give a usable value or one of our errors.

Set VNABENCH_DATA to start from other programs' files too. It needs Linux or macOS.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from .targets import TARGETS


def main() -> int:
    parser = argparse.ArgumentParser("python -m fuzz", description=__doc__)
    parser.add_argument("targets", nargs="*", metavar="TARGET", help=", ".join(TARGETS))
    parser.add_argument("--seconds", type=float, default=120, help="CPU time for each target")
    parser.add_argument(
        "--replay", choices=["faults", "all"], help="only run the inputs of earlier searches again"
    )
    parser.add_argument(
        "--folder",
        type=Path,
        default=Path(tempfile.gettempdir()) / "vnabench-fuzz",
        help="where inputs and faults are kept (default: %(default)s)",
    )
    parser.add_argument("--scratch", type=Path, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if unknown := set(options.targets) - set(TARGETS):
        parser.error(f"there is no target {', '.join(unknown)}")
    if options.scratch:
        _search(options)
    return max(_in_own_process(name, options) for name in options.targets or TARGETS)


def _in_own_process(name: str, options: argparse.Namespace) -> int:
    print(f"{name}: ", end="", flush=True)
    options.folder.mkdir(parents=True, exist_ok=True)
    log = options.folder / f"{name}.log"
    with tempfile.TemporaryDirectory() as scratch, log.open("wb") as stream:
        command = [sys.executable, "-m", "fuzz", name, f"--seconds={options.seconds}"]
        command += [f"--folder={options.folder.resolve()}", f"--scratch={scratch}"]
        command += [f"--replay={options.replay}"] if options.replay else []
        settings = {"VNABENCH_HOME": scratch, "OPENBLAS_NUM_THREADS": "1"}
        ended = subprocess.run(
            command, env=os.environ | settings, stdout=subprocess.PIPE, stderr=stream, text=True
        )
    print(ended.stdout.rstrip() or f"stopped early; see {log}", flush=True)
    return abs(ended.returncode)


def _search(options: argparse.Namespace) -> None:
    from .search import Search

    (name,) = options.targets
    search = Search(TARGETS[name], options.folder / name, options.scratch)
    if options.replay:
        search.replay(whole_corpus=options.replay == "all")
    else:
        search.explore(options.seconds)


if __name__ == "__main__":
    sys.exit(main())
