"""Text for the bare-port check, which the window and the terminal share."""

from collections.abc import Sequence

from ...calibration import Step
from ...network._support.wording import name_ports

WHY = "To rule out a swapped short and open"
CONFIRMED = "the bare port confirms the short and the open"
EARLIER_SWAPPED = "they were swapped in the earlier calibration, so do not use that one"
UNCLEAR = (
    "the port does not look like a bare port, so the short and the open are not confirmed; "
    "something may still be connected, or this check may not work at these frequencies"
)


def bare_step(ports: Sequence[int], swept: tuple[int, ...]) -> Step:
    """The step that `connect` receives when everything must be disconnected from the ports."""
    return Step(
        name="nothing",
        title="Bare ports",
        instruction=f"Take everything off {off_ports(ports)}.",
        kind="reflection",
        standard="nothing",
        at=tuple(ports),
        ports=swept,
    )


def off_ports(ports: Sequence[int]) -> str:
    return name_ports(ports) if len(ports) > 2 else " and ".join(f"port {port}" for port in ports)
