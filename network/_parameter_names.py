"""The names of S-parameters, such as S21 and Sdd21, and the rows that mixed-mode data has."""

import functools
import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ._errors import InputError

# Each pair is its positive and its negative port, numbered from 1.
Pairs = tuple[tuple[int, int], ...]

_NAME = re.compile(r"(?ai)S([dcs]{2})?(?:([1-9])([1-9])|([1-9][0-9]{0,8})[,_]([1-9][0-9]{0,8}))")
_MODE_ORDER = "dcs"


class ParameterName(NamedTuple):
    """`Sdc21` has the `modes` "dc", the `receiver` 2 and the `source` 1. S21 has none."""

    modes: str
    receiver: int
    source: int

    @property
    def is_reflection(self) -> bool:
        """False for a mode conversion at one port, which has no impedance and no VSWR."""
        return self.receiver == self.source and self.modes[:1] == self.modes[1:]

    @property
    def order(self) -> tuple[int, ...]:
        """A sort key for the instruments' order: S11, S21, S12, S22, repeated for each block."""
        blocks = [_MODE_ORDER.index(mode) for mode in self.modes[::-1]] or [-1, -1]
        return (*blocks, self.source, self.receiver)

    def __str__(self) -> str:
        comma = "," if max(self.receiver, self.source) > 9 else ""
        return f"S{self.modes}{self.receiver}{comma}{self.source}"


class ModalPort(NamedTuple):
    """A row of mixed-mode data: its `mode`, its `number` in names, and the ports behind it."""

    mode: str
    number: int
    ports: tuple[int, ...]


@functools.lru_cache(maxsize=1024)
def parsed_name(name: str) -> ParameterName:
    match = _NAME.fullmatch(name.strip())
    if match is None:
        raise InputError(f"{name!r} is not an S-parameter's name; write it like S11, S21 or Sdd21")
    modes, *numbers = match.groups()
    return ParameterName((modes or "").lower(), *(int(digits) for digits in numbers if digits))


@functools.lru_cache(maxsize=64)
def modal_ports(pairs: Pairs, ports: int) -> tuple[ModalPort, ...]:
    """The rows: all differential modes, then the common modes, then the ports without a pair.

    Pairs are numbered in their order. A single port is numbered before the first pair that lies
    above it, so a balun with its single port at 1 has Sds21.
    """
    groups: list[tuple[int, ...]] = list(pairs)
    for port in sorted(set(range(1, ports + 1)).difference(*pairs)):
        above = (index for index, group in enumerate(groups) if min(group) > port)
        groups.insert(next(above, len(groups)), (port,))
    return tuple(
        ModalPort(mode, number, group)
        for mode in _MODE_ORDER
        for number, group in enumerate(groups, 1)
        if (len(group) == 1) == (mode == "s")
    )


def checked_pairs(pairs: Iterable[Iterable[int]], ports: int | None = None) -> Pairs:
    """Check that the pairs share no port, and that no port number is above `ports`."""
    try:
        given = [(positive, negative) for positive, negative in pairs]
    except (TypeError, ValueError):
        given = None
    used = [port for pair in given or () for port in pair]
    if given is None or not all(isinstance(p, int | np.integer) and p >= 1 for p in used):
        raise InputError(
            f"each pair must be two port numbers from 1, as in ((1, 3), (2, 4)); not {pairs!r}"
        )
    checked = tuple((int(positive), int(negative)) for positive, negative in given)
    if twice := [port for port in used if used.count(port) > 1]:
        raise InputError(
            f"port {twice[0]} occurs twice in the pairs {pairs_text(checked)}; "
            "each port can be one side of one pair only"
        )
    if ports is not None and max(used, default=0) > ports:
        raise InputError(
            f"the pairs {pairs_text(checked)} name port {max(used)}, but the data is a {ports}-port"
        )
    return checked


def pairs_text(pairs: Pairs) -> str:
    """`1,3 2,4`, which `parse_pairs` reads."""
    return " ".join(f"{positive},{negative}" for positive, negative in pairs)


def parse_pairs(text: str) -> Pairs:
    """Pairs as people type them: `1,3 2,4`, `1,3:2,4` or `(1, 3), (2, 4)`."""
    pair = r"([0-9]{1,3})\s*[,/&+-]\s*([0-9]{1,3})"
    found = re.findall(pair, text)
    if not found or re.sub(pair, "", text).strip(" \t,;:()"):
        raise InputError(f"write each pair as two ports, such as 1,3:2,4; not {text!r}")
    return checked_pairs([(int(positive), int(negative)) for positive, negative in found])
