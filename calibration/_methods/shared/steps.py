"""The steps that several methods share."""

import dataclasses
import functools
import itertools
from collections.abc import Iterable, Iterator, Sequence

from ....network._support.wording import name_ports
from ..._inputs.method_options import Options
from ..._inputs.thru_plan import linked_groups, planned_pairs
from ..._kits.kit import REFLECTS
from ..base import Step


def reflection_step(standard: str, ports: tuple[int, ...], index: int = 0) -> Step:
    """A one-port standard on the port that has this ``index`` in ``ports``."""
    port = ports[index]
    name = standard + (str(index + 1) if index else "")
    # A one-port calibration of port 2 has steps without the 2, but the kit's definitions with it.
    definition = f"{standard}2" if ports == (2,) else name
    # Sweeping the other ports too reveals a standard on the wrong port, or a thru that was left on.
    # With many ports this is slow, so it is done only for the load, which such a thru resembles.
    swept = ports if len(ports) <= 2 or standard == "load" else (port,)
    return Step(
        name=name,
        title=standard.capitalize() + (f" {port}" if len(ports) > 1 else ""),
        instruction=f"Connect the {standard} to port {port}.",
        kind="reflection",
        standard=standard,
        at=(port,),
        ports=swept,
        definition=definition if standard in REFLECTS else standard,
    )


@functools.lru_cache(maxsize=64)
def reflection_steps(ports: tuple[int, ...], index: int = 0) -> tuple[Step, ...]:
    """Short, open and load. The load is last, so that it can stay on for the isolation."""
    return tuple(reflection_step(standard, ports, index) for standard in REFLECTS)


def isolation_step(ports: tuple[int, ...]) -> Step:
    where = f"port {ports[0]} and another to port {ports[1]}"
    if len(ports) > 2:
        where = f"each of {name_ports(ports)}"
    return Step(
        name="isolation",
        title="Isolation",
        instruction=f"Connect a load to {where}.",
        kind="transmission",
        standard="isolation",
        at=ports,
        ports=ports,
        optional=True,
    )


def thru_step(ports: tuple[int, ...], what: str = "the thru", *, defined: bool = True) -> Step:
    return Step(
        name="thru",
        title="Thru",
        instruction=f"Join port {ports[0]} to port {ports[1]} with {what}.",
        kind="transmission",
        standard="thru",
        at=ports,
        ports=ports,
        definition="thru" if defined else None,
    )


def switch_steps(ports: tuple[int, ...]) -> tuple[Step, ...]:
    """The switch-term steps. They are optional because files may already be switch-corrected."""
    return tuple(
        Step(
            name=f"switch_{direction}",
            title=f"Switch term, {direction}",
            instruction=f"Leave the thru between port {ports[0]} and port {ports[1]}.",
            kind="switch",
            standard="thru",
            at=ports,
            ports=ports,
            optional=True,
            follows="thru",
        )
        for direction in ("forward", "reverse")
    )


def steps_for_any_ports(
    options: Options, what: str = "the thru", *, defined: bool = True, switched: bool = False
) -> Iterator[Step]:
    """Each port's reflects, the isolation while the loads are still on, and then the thrus.

    Every pair of ports has a thru. Those of the plan come first, and the others are optional.
    """
    ports = options.ports
    for index in range(len(ports)):
        yield from reflection_steps(ports, index)
    yield isolation_step(ports)
    planned = planned_pairs(ports, options.thrus)
    for pair in dict.fromkeys((*planned, *itertools.combinations(ports, 2))):
        thru, switches = (
            thru_step(pair, what, defined=defined),
            switch_steps(pair) if switched else (),
        )
        if len(ports) == 2:
            yield from (thru, *switches)
            continue
        name = thru_name(len(ports), *map(ports.index, pair))
        title = f"Thru {pair[0]}–{pair[1]}"
        yield dataclasses.replace(
            thru,
            name=name,
            title=title,
            ports=ports,
            definition=name if defined else None,
            optional=pair not in planned,
        )
        for step, own_name in zip(switches, switch_names(name), strict=False):
            own_title = f"{step.title}, of {title.lower()}"
            yield dataclasses.replace(step, name=own_name, title=own_title, follows=name)


def thru_name(count: int, first: int, second: int) -> str:
    """The step that joins the ports of these indices, among ``count``: ``thru``, ``thru13``."""
    return "thru" if count == 2 else f"thru{first + 1}{second + 1}"


def switch_names(thru: str) -> tuple[str, str]:
    """The switch terms that go with a thru: ``switch_forward`` or ``switch13_forward``, …"""
    pair = thru.removeprefix("thru")
    return f"switch{pair}_forward", f"switch{pair}_reverse"


def still_to_link(ports: Sequence[int], done: Iterable[Step], thrus: Iterable[Step]) -> list[Step]:
    """The `thrus`, in order, that join ports which no previous thru has linked."""
    pairs, needed = [step.at for step in done], []
    for step in thrus:
        if not any(set(step.at) <= set(group) for group in linked_groups(ports, pairs)):
            pairs.append(step.at)
            needed.append(step)
    return needed


def optional(step: Step) -> Step:
    return dataclasses.replace(step, optional=True)
