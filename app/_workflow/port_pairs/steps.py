"""What to connect, in an order that moves only one cable at a time."""

import itertools
import re
from dataclasses import dataclass

from ....network import InputError
from ....network._internal import pair_name
from ....network._support.wording import name_ports

_STEP_NAME = re.compile(r"([1-9][0-9]?)-([1-9][0-9]?)|load([1-9][0-9]?)")


@dataclass(frozen=True)
class PairStep:
    """One step of a `PairProcedure`.

    Attributes:
        name: `"1-3"` for a pair of ports, or `"load3"` for the load of port 3.
        ports: For a pair, the device's ports that go to the analyzer's first and second port. For a
            load, the device's port that it belongs to.
        instruction: Text that tells the user what to connect.
    """

    name: str
    ports: tuple[int, ...]
    instruction: str


def is_step_name(name: str) -> bool:
    return _STEP_NAME.fullmatch(name) is not None


def ports_in(name: object) -> tuple[int, ...]:
    """`(1, 3)` for `"1-3"`, and `(3,)` for `"load3"`."""
    match = _STEP_NAME.fullmatch(name) if isinstance(name, str) else None
    if match is None or (match[1] and match[1] == match[2]):
        raise InputError(f"{name!r} is not a step; write a pair like 1-3, or a load like load3")
    return tuple(int(number) for number in match.groups() if number)


def load_step(port: int, analyzer: tuple[int, ...]) -> PairStep:
    instruction = (
        f"Connect the load for the device's port {port} to the analyzer's port {analyzer[0]}."
    )
    return PairStep(f"load{port}", (port,), instruction)


def pair_step(pair: tuple[int, int], count: int, analyzer: tuple[int, ...]) -> PairStep:
    idle = tuple(port for port in range(1, count + 1) if port not in pair)
    loads = "its load" if len(idle) == 1 else "their loads"
    instruction = (
        f"Connect the analyzer's port {analyzer[0]} to the device's port {pair[0]}, and its port "
        f"{analyzer[1]} to port {pair[1]}. Terminate {name_ports(idle)} with {loads}."
    )
    return PairStep(pair_name(pair), pair, instruction)


def pairs_in_order(count: int, *, both_ways: bool) -> list[tuple[int, int]]:
    left = list(itertools.permutations(range(1, count + 1), 2))
    order = [left[0]]
    while True:
        last = order[-1]
        left = [pair for pair in left if pair != last and (both_ways or pair != last[::-1])]
        if not left:
            return order
        order.append(min(left, key=lambda pair: (pair[0] != last[0], pair[1] != last[1])))
