"""Run every command of a built bundle, and open its window, so that a missing module is found.

Run: python bundle/smoke.py [FOLDER]
It needs only Python's own library. The instruments are the bundle's simulators.
"""

import contextlib
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

SPAN = "--start 300M --stop 600M --points 61"
LIMITS = '[[limit]]\nparameter = "S21"\nquantity = "dB"\nstart = "420M"\nstop = "450M"\nmin = -3\n'
COMMANDS = f"""
--version
demo -o demo
list
list --simulators
kit 85033e-plug --at 3GHz
kit generic-sma -o mine.toml
doctor sim:nanovna-h4
info sim:hp8753
calibrate sim:pna --method solt {SPAN} --kit mine.toml -o solt.vcal
calibrate sim:nanovna-v2 --method one-path {SPAN} -o v2.vcal
calibrate sim:nanovna-h4 --module sim:librecal {SPAN} -o module.vcal
info solt.vcal --json
measure sim:pna,attach=filter --cal solt.vcal -o filter.s2p --raw raw.s2p --limits limits.toml
measure sim:pna --cal solt.vcal --start 400M --stop 470M --points 50 -o antenna.s1p
measure sim:pna,attach=short {SPAN} -o short.s1p
measure sim:pna,attach=open {SPAN} -o open.s1p
measure sim:pna,attach=load {SPAN} -o load.s1p
solve sol --short short.s1p --open open.s1p --load load.s1p -o sol.vcal
correct sol.vcal short.s1p open.s1p -o corrected --jobs 2
correct solt.vcal raw.s2p -o gated.s2p --gate -20ns:80ns
correct solt.vcal raw.s2p -o device.s2p --uncertainty device.csv
verify solt.vcal raw.s2p --reference filter.s2p --tolerance 0.01
analyze filter filter.s2p --json
analyze antenna antenna.s1p
analyze match antenna.s1p --at 415M
analyze resonator sim:pna,attach=resonator --start 140M --stop 150M --points 401
characterise sim:pna --cal solt.vcal --fit -o fitted.toml
assemble sim:nanovna-v2 --cal v2.vcal -o splitter.s3p
convert filter.s2p filter.csv
peaks filter.s2p
plot filter.s2p --view smith --view tdr -o filter.png
plot filter.s2p -o filter.svg
plot filter.s2p -o filter.pdf
report raw.s2p --cal solt.vcal --limits limits.toml -o filter.html
"""
# How files of each kind begin.
PICTURES = {"filter.png": b"\x89PNG", "filter.svg": b"<?xml", "filter.pdf": b"%PDF"}
PATIENCE = 300


class Bundle:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.commands_run = {"gui"}

    def run(self, line: str, status: int = 0) -> str:
        print(f"vnabench {line}", flush=True)
        self.commands_run.add(line.split()[0])
        ran = subprocess.run(
            [self.folder / "vnabench", *shlex.split(line)],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            timeout=PATIENCE,
        )
        require(
            ran.returncode == status and "Traceback" not in ran.stderr,
            f"its status is {ran.returncode}\n{ran.stdout}{ran.stderr}",
        )
        return ran.stdout + ran.stderr

    def run_in_a_terminal(self, line: str) -> None:
        """Only a terminal gets progress bars."""
        print(f"vnabench {line}, in a terminal", flush=True)
        screen, terminal = os.openpty()
        words, shown = [self.folder / "vnabench", *line.split()], b""
        with subprocess.Popen(words, stdout=terminal, stderr=terminal) as process:
            os.close(terminal)
            with contextlib.suppress(OSError):  # as Linux reports the end
                while piece := os.read(screen, 4096):
                    shown += piece
        os.close(screen)
        require(process.returncode == 0, shown.decode(errors="replace"))

    @contextlib.contextmanager
    def simulator(self, line: str) -> Iterator[str]:
        self.commands_run.add("simulate")
        words = [self.folder / "vnabench", "simulate", *line.split()]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        with subprocess.Popen(words, text=True, **pipes) as process:
            try:
                yield process.stdout.readline().strip()
            finally:
                process.communicate("quit\n", timeout=PATIENCE)

    def open_window(self, program: str, *words: str) -> None:
        """The window saves its workspace by itself, once it runs and has opened the file."""
        print(program, *words, flush=True)
        workspace = Path(f"home-of-{program}", "workspace.json").absolute()
        home = {"VNABENCH_HOME": workspace.parent.name, "QT_QPA_PLATFORM": "offscreen"}
        command = [self.folder / program, *words, "filter.s2p"]
        with subprocess.Popen(command, env=os.environ | home) as process:
            deadline = time.monotonic() + PATIENCE
            while not workspace.exists() and process.poll() is None and time.monotonic() < deadline:
                time.sleep(0.2)
            running = process.poll() is None
            process.terminate()
        require(running and workspace.exists(), "the window did not stay open")
        require("filter.s2p" in workspace.read_text("utf-8"), "the window did not open the file")


def require(condition: bool, otherwise: str) -> None:
    if not condition:
        sys.exit(f"FAILED: {otherwise}")


def exercise(bundle: Bundle) -> None:
    Path("limits.toml").write_text(LIMITS)
    for line in COMMANDS.strip().splitlines():
        bundle.run(line)
    for name, start in PICTURES.items():
        require(Path(name).read_bytes().startswith(start), f"{name} is not such a picture")
    figures = json.JSONDecoder().raw_decode(bundle.run("analyze antenna demo/antenna.s1p --json"))
    resonance = figures[0]["figures"]["resonance"]["value"]
    require(abs(resonance - 433.9e6) < 1e6, f"the demo's antenna resonates at {resonance} Hz")
    if sys.platform != "win32":
        bundle.run_in_a_terminal("demo -o demo --force")
    for line in ("pna --hislip", "pna --vxi11"):
        with bundle.simulator(line) as address:
            require("N5222B" in bundle.run(f"info {address}"), "the simulator did not answer")
    # This loads the part of pyvisa that talks to a vendor's VISA.
    said = bundle.run("info TCPIP::127.0.0.1::1::SOCKET --visa ./no-such-library", status=3)
    require("cannot load the VISA library" in said and "module named" not in said, said)
    bundle.open_window("vnabench", "gui", "sim:nanovna-h4")
    bundle.open_window("vnabench-gui", "sim:nanovna-h4")
    offered = set(re.findall(r"^  ([a-z]+)  ", bundle.run("--help"), re.MULTILINE))
    require(bool(offered), "the help lists no commands")
    require(offered <= bundle.commands_run, f"not tried: {offered - bundle.commands_run}")
    for name in ("_internal/vnabench/docs/first-calibration.md", "licences/README.txt"):
        require((bundle.folder / name).is_file(), f"{name} is missing")


def main() -> None:
    folder = Path(sys.argv[1] if len(sys.argv) > 1 else Path(__file__).parents[1] / "dist/vnabench")
    bundle = Bundle(folder.resolve())
    os.environ["VNABENCH_HOME"] = "home"
    with tempfile.TemporaryDirectory() as work, contextlib.chdir(work):
        exercise(bundle)
    print(f"The bundle in {bundle.folder} works.")


if __name__ == "__main__":
    main()
