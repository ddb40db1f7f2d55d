"""The chain for a live display. A step that fails is skipped, so the trace stays visible."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from ...network import Caveat, Fixture, InputError, Network
from ...network._internal import derived, ports_of
from .._limits import LimitReport
from .._limits.evaluate import withheld
from .chain import STEPS, Outcome, Processing, changed, remembering

_CONSEQUENCES = {
    "calibration": "the calibration is not applied",
    "fixture": "the fixture is not applied",
    "gate": "the gate is not applied",
    "subtract": "nothing is subtracted",
    "divide_by": "the trace is not divided",
    "offset_db": "the offset is not applied",
    "match": "the matching network is not applied",
    "smoothing": "the trace is not smoothed",
    "hold": "nothing is held",
}


@dataclass(frozen=True, eq=False)
class BestEffort(Outcome):
    """An outcome in which `skipped` maps each skipped step of `Processing` to the reason.

    `ungated` is the network before the gate, if there is a gate.
    """

    skipped: Mapping[str, Caveat]
    ungated: Network | None

    @cached_property
    def limit_report(self) -> LimitReport | None:
        """No limit passes if a step was skipped, because the commands would refuse such a chain."""
        steps = self.processing
        if steps.limits is None:
            return None
        try:
            report = super().limit_report
        except InputError as error:
            plain = steps.limits.check(self.network, accept_findings=steps.accept_findings)
            return withheld(plain, Caveat(str(error), "uncertainty"))
        if report is None or not self.skipped:
            return report
        return withheld(report, Caveat(_CONSEQUENCES[next(iter(self.skipped))], "not-applied"))


def run_what_fits(
    processing: Processing,
    raw: Network,
    reverse: Network | None = None,
    refused: Mapping[str, str] | None = None,
) -> BestEffort:
    """`Processing.run`, but a step that fails is left out, and a caveat says so.

    Here the fixture uses the instrument's port numbers, because a live trace may gain or lose a
    port. `refused` names steps to leave out, each with its reason.
    """
    network, reached, skipped = raw, {}, {}
    for name, step in STEPS.items():
        if name == "fixture":
            processing = _numbered_for(processing, network)
        reached[name], reason = network, (refused or {}).get(name)
        try:
            network = network if reason else step(processing, network, reverse)
        except InputError as error:
            reason = str(error)
        if reason:
            skipped[name] = Caveat(f"{_CONSEQUENCES[name]}: {reason}", "not-applied")
            processing = changed(processing, **{name: None})
    if skipped:
        network = derived(network, network.s, caveats=(*skipped.values(), *network.caveats))
    ungated = reached["gate"] if processing.gate else None
    return remembering(BestEffort(processing, raw, reverse, network, skipped, ungated), reached)


def _numbered_for(processing: Processing, network: Network) -> Processing:
    if not processing.fixture:
        return processing
    ports = ports_of(network)
    alone = processing.calibration and len(ports) < len(processing.calibration.ports)
    fixture = _on_ports(processing.fixture, ports)
    return changed(processing, fixture=fixture, port=ports[0] if alone else None)


@functools.lru_cache(maxsize=8)
def _on_ports(fixture: Fixture, ports: tuple[int, ...]) -> Fixture:
    """The fixture, renumbered for a sweep of these ports. Cached, as a fixture caches results."""
    numbers = {port: index + 1 for index, port in enumerate(ports)}
    return replace(
        fixture,
        extensions={numbers[p]: x for p, x in fixture.extensions.items() if p in numbers},
        deembed={numbers[p]: x for p, x in fixture.deembed.items() if p in numbers},
    )
