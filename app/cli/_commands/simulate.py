"""vnabench simulate"""

import re
import sys
import time
from typing import TYPE_CHECKING, Annotated

from typer import Argument

from .._options.common import flag, text
from .._output import note, say

if TYPE_CHECKING:
    from ....simulators import Simulator

_ATTACH = re.compile(r"(?:attach\s+)?(.+?)(?:\s+(?:on\s+)?(?:port\s*)?([1-9]))?(\s+reversed)?")


def simulate(
    *,
    model: Annotated[
        str,
        Argument(
            help="See vnabench list --simulators. Add settings after commas: pna,noise=0,timed=on.",
            metavar="MODEL",
        ),
    ],
    port: Annotated[int, text("The TCP port on 127.0.0.1. Default: any free port.", "N")] = 0,
    pty: Annotated[bool, flag("--pty", "Serve a NanoVNA on a pseudo-terminal.")] = False,
    hislip: Annotated[bool, flag("--hislip", "Serve HiSLIP instead of a plain socket.")] = False,
    vxi11: Annotated[bool, flag("--vxi11", "Serve VXI-11 instead of a plain socket.")] = False,
) -> None:
    """Serve a simulated instrument to other programs, until Ctrl-C.

    The first line of output is the address to connect to. To attach a device or a file, type its
    name on standard input, such as "short" or "load 2". Each line gets a one-line answer. The other
    commands are turn (reverse the device), unplug and plug (the link to the computer), fault NAME
    (inject a fault) and quit.
    """
    from ....network import VnaBenchError
    from ....simulators import DEVICES
    from ..._workflow.simulation import start_simulator

    with start_simulator(model, port=port, pty=pty, hislip=hislip, vxi11=vxi11) as simulator:
        say(simulator.address)
        note(f"Attached: {simulator.attached}. Type a file's name, or {', '.join(DEVICES)}.")
        try:
            for line in sys.stdin or ():
                if line.strip() in ("quit", "exit"):
                    return
                try:
                    if line.strip():
                        say(_run_command(simulator, line.strip()))
                except VnaBenchError as error:
                    say(f"error: {error}")
            # In the background there is no input, but the simulator must keep running.
            while True:
                time.sleep(0.5)
        except KeyboardInterrupt:
            return


def _run_command(simulator: "Simulator", line: str) -> str:
    from ..._workflow.simulation import named_device

    actions = {"turn": simulator.turn_round, "unplug": simulator.unplug, "plug": simulator.plug_in}
    if line.startswith("fault "):
        simulator.inject(line.removeprefix("fault ").strip())
        return f"ok: {line}"
    if line in actions:
        actions[line]()
        return f"ok: {line}"
    name, port, reverse = match.groups() if (match := _ATTACH.fullmatch(line)) else (line, 1, "")
    simulator.attach(named_device(name), int(port or 1), reverse=bool(reverse))
    return f"attached: {simulator.attached}"
