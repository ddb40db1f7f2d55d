"""Which ports the thrus of an N-port calibration join, and in what order."""

import itertools
import numbers
from collections.abc import Iterable, Sequence
from functools import lru_cache

from ...network import InputError
from ...network._support.wording import name_ports

# Two of the instrument's ports, the lower one first.
Pair = tuple[int, int]
Thrus = str | tuple[Pair, ...]

THRU_PLANS = ("star", "chain", "full")


def checked_thrus(thrus: object, ports: tuple[int, ...]) -> Thrus:
    """A plan's name, or pairs of these ports that link them all."""
    if isinstance(thrus, str) and thrus in THRU_PLANS:
        return thrus
    given = list(thrus) if isinstance(thrus, Iterable) and not isinstance(thrus, str) else [None]
    pairs = [_checked_pair(pair, ports) for pair in given]
    if None in pairs:
        raise InputError(
            f"thrus must be {', '.join(THRU_PLANS)}, or a list of pairs among "
            f"{name_ports(ports)}; not {thrus!r}"
        )
    pairs = tuple(sorted({pair for pair in pairs if pair}))
    if missing := missing_link(ports, pairs):
        raise InputError(f"the thrus must link all ports; add {missing}")
    return pairs


@lru_cache(maxsize=64)
def planned_pairs(ports: tuple[int, ...], thrus: Thrus | None) -> tuple[Pair, ...]:
    """The thrus to measure, by default a star, ordered so that only one end moves if possible."""
    if thrus in (None, "star"):
        return tuple((ports[0], port) for port in ports[1:])
    if thrus == "chain":
        return tuple(itertools.pairwise(ports))
    pairs = tuple(itertools.combinations(ports, 2)) if isinstance(thrus, str) else thrus
    return min((_walk(first, pairs) for first in pairs), key=_both_ends_moved)


def linked_groups(ports: Sequence[int], pairs: Iterable[Sequence[int]]) -> list[tuple[int, ...]]:
    """The groups of ports that these thrus link, directly or through other ports."""
    group_of = {port: (port,) for port in ports}
    for first, second in pairs:
        joined = tuple(sorted({*group_of[first], *group_of[second]}))
        group_of |= dict.fromkeys(joined, joined)
    return sorted(set(group_of.values()))


def missing_link(ports: Sequence[int], pairs: Iterable[Sequence[int]]) -> str:
    """``a thru that links port 4 to ports 1, 2 and 3``; empty if all are linked."""
    main, *apart = sorted(linked_groups(ports, pairs), key=len, reverse=True)
    if not apart:
        return ""
    if len(apart) == 1:
        return f"a thru that links {name_ports(apart[0])} to {name_ports(main)}"
    others = sorted(itertools.chain(*apart))
    return f"{len(apart)} thrus that link {name_ports(others)} to {name_ports(main)}"


def _checked_pair(pair: object, ports: tuple[int, ...]) -> Pair | None:
    ends = tuple(pair) if isinstance(pair, Iterable) else ()
    if not all(isinstance(end, numbers.Integral) and end in ports for end in ends):
        return None
    return (int(min(ends)), int(max(ends))) if len(set(ends)) == len(ends) == 2 else None


def _walk(first: Pair, pairs: Sequence[Pair]) -> tuple[Pair, ...]:
    """Order the thrus. The next shares a port with the last, and has the fewest neighbours left."""
    order, left = [first], [pair for pair in pairs if pair != first]
    while left:
        near = [pair for pair in left if _share_a_port(pair, order[-1])] or left
        order.append(min(near, key=lambda pair: sum(_share_a_port(pair, each) for each in left)))
        left.remove(order[-1])
    return tuple(order)


def _both_ends_moved(order: Sequence[Pair]) -> int:
    return sum(not _share_a_port(*both) for both in itertools.pairwise(order))


def _share_a_port(one: Pair, other: Pair) -> bool:
    return one[0] in other or one[1] in other
