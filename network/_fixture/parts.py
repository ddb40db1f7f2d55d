"""The measured parts of a fixture, adapted to the frequencies and ports of one sweep."""

from dataclasses import replace

import numpy as np

from .._algebra.interconnect import require_same_impedance, star_product
from .._caveat import Caveat, prefixed
from .._errors import InputError
from .._frequency.interpolation import resampled_quietly
from .._frequency.ranges import within_ranges
from .._network import Network, derived, is_raw, label, port_index, ports_of, require_complete
from .._provenance import Applied
from .._support.arrays import ComplexArray, frozen
from .pads import Pads
from .two_x_thru import TwoXThruCheck, half_networks, halves_of, too_lossy

_MOVING_THE_PLANE = {"port extension", "de-embedded"}


class FittedParts:
    """Collects the parts from the analyzer inwards, and adds each to `history`.

    Attributes:
        fronts: by port index, all the two-ports on that port as one.
        z0: the reference impedances behind them.
    """

    def __init__(self, network: Network, history: list[Applied]) -> None:
        self.fronts: dict[int, ComplexArray] = {}
        self.z0 = network.z0.copy()
        self.caveats: list[Caveat] = []
        self.doubts: list[Caveat] = []
        self._network, self._history = network, history

    def add_front(self, port: int, given: Network, *, named_in_caveats: bool = True) -> None:
        """Add a two-port. Both halves of a 2x-thru share their caveats, so these name no half."""
        index, f = port_index(self._network, port), self._network.f
        part = self._resampled(given, f"fixture on port {port}", named_in_caveats)
        require_same_impedance(self._inside(), index, part, 0)
        outer = self.fronts.get(index)
        self.fronts[index] = part.s if outer is None else star_product(outer, part.s, 1, f)
        self.z0[index] = part.z0[1]
        self._history.append(Applied("de-embedded", f"port {port}: {label(given, 'a two-port')}"))

    def add_2x_thru(self, two_x_thru: Network) -> None:
        self._expect_same_plane(two_x_thru, "2x-thru")
        halves, check = _halves_for(two_x_thru, self._network)
        self._history.append(Applied("split", f"{label(two_x_thru, 'a 2x-thru')}: {check}"))
        for port, half in halves.items():
            self.add_front(port, half, named_in_caveats=False)

    def pads(self, open: Network, short: Network | None) -> Pads:
        dummies = {"open dummy": open} | ({"short dummy": short} if short else {})
        for role, dummy in dummies.items():
            if is_raw(dummy):
                raise InputError(f"{label(dummy, f'the {role}')} is raw; correct it first")
            require_complete(dummy, "removing the pads")
            self._expect_same_plane(dummy, role)
        fitted = {role: self._resampled(dummy, role, True) for role, dummy in dummies.items()}
        pads = Pads.of(self._inside(), fitted["open dummy"], fitted.get("short dummy"))
        self._history.append(pads.step)
        self.doubts += pads.doubts
        return pads

    def _expect_same_plane(self, part: Network, role: str) -> None:
        """Warn if the part still includes something that was already removed from the trace."""
        own, its = (
            {step.operation for step in history} & _MOVING_THE_PLANE
            for history in ((*self._network.history, *self._history), part.history)
        )
        if own - its:
            text = (
                f"the trace has a port extension or de-embedding that the {role} does not record, "
                f"so that part may be removed twice; save the {role} with the same steps"
            )
            self.doubts.append(Caveat(text, "changed-setup"))

    def _inside(self) -> Network:
        return derived(self._network, self._network.s, z0=frozen(self.z0.copy()))

    def _resampled(self, given: Network, role: str, named_in_caveats: bool) -> Network:
        f = self._network.f
        part = resampled_quietly(given.replace(name=given.name or role, history=()), f)
        self._history += [replace(s, detail=f"{label(part)} {s.detail}") for s in part.history]
        # A problem of the part outside this sweep's frequencies does not affect the result.
        own = [
            caveat
            for caveat in part.caveats[: len(given.caveats)]
            if caveat.kind != "fixture"
            or not caveat.ranges
            or within_ranges(caveat.ranges, f).any()
        ]
        self.caveats += prefixed(label(part), own) if named_in_caveats else own
        self.doubts += part.caveats[len(given.caveats) :]
        return part


def _halves_for(two_x_thru: Network, network: Network) -> tuple[dict[int, Network], TwoXThruCheck]:
    """The half on each of the network's ports, with its own port 1 towards the analyzer."""
    if network.ports > 2:
        raise InputError(
            f"a 2x-thru covers two ports, but {label(network, 'the trace')} is a "
            f"{network.ports}-port; split it, and de-embed a half on each port"
        )
    usable = _without_lossy_top(two_x_thru, float(network.f.max()))
    halves = halves_of(usable)
    left, right = half_networks(usable, halves)
    turned = right.subnetwork(2, 1)
    if network.ports == 2:
        return {1: left, 2: turned}, halves.check
    return {1: turned if ports_of(network) == (2,) else left}, halves.check


def _without_lossy_top(two_x_thru: Network, needed: float) -> Network:
    """Crop the 2x-thru below its lossy range, if the device's sweep does not need that range."""
    if two_x_thru.ports != 2 or not (lossy := too_lossy(two_x_thru.s)).any():
        return two_x_thru
    below = two_x_thru.f[two_x_thru.f < two_x_thru.f[lossy].min()]
    return two_x_thru.cropped(stop=below.max()) if np.any(below >= needed) else two_x_thru
