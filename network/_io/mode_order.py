"""Mixed-mode data in files: Touchstone 2's [Mixed-Mode Order], and the headings of our CSV."""

import re
from collections.abc import Sequence

from .._errors import InputError
from .._network import Network, parameter_name
from .._parameter_names import Pairs, checked_pairs, modal_ports, parsed_name
from .._support.size_limits import MAX_PORTS
from .._support.text_files import quoted

# A mode's letter in lower case, and its one or two ports.
Descriptor = tuple[str, tuple[int, ...]]

_DESCRIPTOR = re.compile(r"(?ai)([dc])([1-9][0-9]{0,3}),([1-9][0-9]{0,3})|(s)([1-9][0-9]{0,3})")
_HEADING = re.compile(r"(?ai)\bS[dcs]{2}(?:[1-9][0-9]{0,3}_[1-9][0-9]{0,3}|[1-9]{2})\b")


def order_text(network: Network) -> str:
    """`D1,3 D2,4 C1,3 C2,4`."""
    rows = modal_ports(network.pairs, network.ports)
    return " ".join(row.mode.upper() + ",".join(map(str, row.ports)) for row in rows)


def descriptors(text: str) -> list[Descriptor]:
    found = []
    for word in re.sub(r" ?, ?(?=[0-9])", ",", " ".join(text.split())).split()[: MAX_PORTS + 1]:
        if (match := _DESCRIPTOR.fullmatch(word.rstrip(",;"))) is None:
            raise InputError(f"{quoted(word)} is not a mode; write it like D1,3 or C1,3 or S2")
        mode, *ports = filter(None, match.groups())
        found.append((mode.lower(), tuple(map(int, ports))))
    return found


def pairs_and_rows(order: Sequence[Descriptor], ports: int) -> tuple[Pairs, list[int]]:
    """The pairs, and for each row of our own order, its place in the file."""
    pairs = checked_pairs([each for mode, each in order if mode == "d"], ports)
    # The common mode has no polarity.
    given = [(mode, set(each)) for mode, each in order]
    wanted = [(row.mode, set(row.ports)) for row in modal_ports(pairs, ports)]
    if len(given) != ports or any(row not in given for row in wanted):
        raise InputError(
            f"[Mixed-Mode Order] must cover each of the {ports} ports once: a D and a C for each "
            "pair, and an S for each other port"
        )
    return pairs, [given.index(row) for row in wanted]


def headings_by_place(headings: Sequence[str], pairs: Pairs, ports: int) -> list[str]:
    """Replace each mixed-mode name, such as Sdd21, by the name of its position in the matrix."""
    rows = {(row.mode, row.number): i for i, row in enumerate(modal_ports(pairs, ports))}

    def by_place(match: re.Match[str]) -> str:
        name = parsed_name(match[0])
        to, source = zip(name.modes, (name.receiver, name.source), strict=True)
        if to not in rows or source not in rows:
            raise InputError(f"the column {name} does not fit the pairs in the file's notes")
        return parameter_name(rows[to], rows[source])

    return [_HEADING.sub(by_place, heading) for heading in headings]
