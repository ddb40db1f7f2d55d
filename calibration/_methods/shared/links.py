"""A model of N ports from thrus between some of them. Each thru is a two-port calibration."""

import contextlib
import dataclasses
import itertools
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from ....network import CalibrationError
from ....network._support.arrays import ComplexArray
from ....network._support.wording import in_prose
from ..._correction.error_model import Drive, ErrorModel, ErrorNetwork, paths
from ..._inputs.thru_plan import missing_link
from ..._kits.kit import MOST_PORTS, reflect_names
from ..base import Inputs, Step, required_but_absent
from ..sol import solve_port
from .steps import still_to_link, switch_names, thru_name

PORT_COUNTS = tuple(range(2, MOST_PORTS + 1))


@dataclass(frozen=True, eq=False)
class ThruLink:
    """A measured thru between the ports of two indices, with ``inputs`` under two-port names."""

    name: str
    first: int
    second: int
    inputs: Inputs

    @contextlib.contextmanager
    def named_in_errors(self) -> Iterator[None]:
        try:
            yield
        except CalibrationError as error:
            if self.name == "thru":
                raise
            raise CalibrationError(f"in {self.name}, {error}") from error


def solve_ports(inputs: Inputs) -> list[ErrorNetwork]:
    return [solve_port(inputs, reflect_names(index)) for index in range(len(inputs.options.ports))]


def links(inputs: Inputs) -> Iterator[ThruLink]:
    count = len(inputs.options.ports)
    if count == 2:
        yield ThruLink("thru", 0, 1, inputs)
        return
    for pair in itertools.combinations(range(count), 2):
        if (name := thru_name(count, *pair)) not in inputs.raw:
            continue
        own = zip(("thru", *switch_names("thru")), (name, *switch_names(name)), strict=True)
        raw = {usual: inputs.raw[step] for usual, step in own if step in inputs.raw}
        if "isolation" in inputs.raw:
            raw["isolation"] = inputs.raw["isolation"][:, *np.ix_(pair, pair)]
        known = {"thru": inputs.known[name]} if name in inputs.known else {}
        yield ThruLink(name, *pair, dataclasses.replace(inputs, raw=raw, known=known))


def linked_model(inputs: Inputs, measured: Mapping[tuple[int, int], Drive]) -> ErrorModel:
    """The model from the drives that the thrus gave, by the indices of their two ports."""
    count, leakage = len(inputs.options.ports), inputs.raw.get("isolation")
    drives = dict(measured)
    for near in range(count):
        for far, drive in joined_drives(near, measured).items():
            if (near, far) not in measured:
                isolation = None if leakage is None else leakage[:, far, near].copy()
                drives[near, far] = dataclasses.replace(drive, isolation=isolation)
    return ErrorModel(*(drives[path] for path in paths(count)))


def joined_drives(near: int, measured: Mapping[tuple[int, int], Drive]) -> dict[int, Drive]:
    """The drive from one port to each other port, through as few thrus as possible.

    A path without a thru is built from two paths that meet at a port m. Its load match is that of
    the second path, and

        ET(k → j) = ET(k → m) · ET(m → j) / tracking_beyond(m)
    """
    drives = {far: drive for (source, far), drive in measured.items() if source == near}
    # The list grows while it is read, so the nearest ports are tried first.
    reached = list(drives)
    for middle in reached:
        for (source, far), after in measured.items():
            if source == middle and far != near and far not in drives:
                before = drives[middle]
                tracking = before.terms["transmission_tracking"] / tracking_beyond(before, after)
                tracking *= after.terms["transmission_tracking"]
                drives[far] = dataclasses.replace(
                    before, load_match=after.load_match, transmission_tracking=tracking
                )
                reached.append(far)
    return drives


def tracking_beyond(arriving: Drive, leaving: Drive) -> ComplexArray:
    """The inward transmission of an idle port's box, times its outward transmission.

    This is its tt′ including the reflections from its switch: tt′ + r·(EL − r′).
    """
    port = leaving.terms
    echoes = arriving.terms["load_match"] - port["source_match"]
    echoes *= port["directivity"]
    echoes += port["reflection_tracking"]
    return echoes


def lacks_with_any_thrus(steps: tuple[Step, ...], present: Collection[str]) -> str:
    """What is still to be measured.

    With more than two ports, any thrus that link all ports are enough. Switch terms must be given
    for all thrus or for none.
    """
    thrus = [step for step in steps if step.is_thru]
    done = [step for step in thrus if step.name in present]
    if len(thrus) == 1:
        absent = required_but_absent(steps, present)
    else:
        absent = required_but_absent(tuple(step for step in steps if not step.is_thru), present)
        ports = sorted({port for step in thrus for port in step.at})
        if link := missing_link(ports, (step.at for step in done)):
            example = in_prose(step.name for step in still_to_link(ports, done, thrus))
            absent = f"{absent}{', and ' if absent else ''}{link}, such as {example}"
    names = {step.name for step in done}
    switches = [step.name for step in steps if step.kind == "switch" and step.follows in names]
    missing = [name for name in switches if name not in present]
    return absent or (", ".join(missing) if len(missing) < len(switches) else "")
