"""Finding the ports of an N-port calibration from the step names and sweeps given to `solve`."""

import re
from collections.abc import Mapping

from ...network import InputError
from ...network._internal import instrument_ports
from .._methods.base import Method
from .standard_sweeps import Capture

_NUMBERED = re.compile(r"(?:short|open|load|thru[1-7])([2-8])")
_PORT_SWITCH = re.compile(r"switch([1-8])")
_PAIR_THRU = re.compile(r"thru([1-7])([2-8])")


def many_ports_shown(method: Method, captures: Mapping[str, Capture]) -> tuple[int, ...]:
    """The ports, if steps such as `thru13` show that there are more than two. Otherwise empty."""
    if max(method.port_counts) <= 2 or "thru" in captures:
        return ()
    numbers = [int(found[1]) for name in captures if (found := _NUMBERED.fullmatch(str(name)))]
    if max(numbers, default=0) <= 2 and "thru12" not in captures:
        return ()
    sweeps = [capture.mean for capture in captures.values()]
    count = max(*numbers, *(sweep.ports for sweep in sweeps))
    swept = sorted({port for sweep in sweeps for port in instrument_ports(sweep) or ()})
    if count <= 2:
        return ()
    return tuple(swept) if len(swept) >= count else tuple(range(1, count + 1))


def under_step_names(
    captures: Mapping[str, Capture], count: int, method: Method
) -> dict[str, Capture]:
    """The sweeps, with alternative names converted to step names.

    `short1` becomes `short`, and with two ports `thru12` becomes `thru`. `switch3` is the switch
    term of the third port, whichever port drives.
    """
    if max(method.port_counts) <= 2:
        return dict(captures)
    others = {f"{name}1": name for name in ("short", "open", "load")}
    others |= {"thru12": "thru"} if count == 2 else {}
    named = {others.get(name, name): capture for name, capture in captures.items()}
    if len(named) < len(captures):
        twice = next(name for name in captures if others.get(name) in captures)
        raise InputError(f"{twice} and {others[twice]} are the same step; give one of them")
    if not method.needs_switch_terms:
        return named
    by_port = {
        found[1]: named.pop(name)
        for name in list(named)
        if (found := _PORT_SWITCH.fullmatch(str(name))) and int(found[1]) <= count
    }
    for name in list(named):
        if found := _PAIR_THRU.fullmatch("thru12" if name == "thru" else str(name)):
            pair = name.removeprefix("thru")
            for idle, way in ((found[2], "forward"), (found[1], "reverse")):
                if idle in by_port:
                    named.setdefault(f"switch{pair}_{way}", by_port[idle])
    return named
