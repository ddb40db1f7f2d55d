"""A kit from a module's own data: which of the module's states is used for each step."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...calibration._internal import REFLECTS
from ...drivers._internal import ModuleState
from ...network import Network
from ...network._internal import derived

# Standards that are this far apart on the Smith chart are about as good as a normal kit.
_WELL_APART = 0.4
_DELAYS = np.arange(3000) * 1e-12


@dataclass(frozen=True, eq=False)
class Serving:
    """The states that are used for one step. If there are several, `choice` picks per frequency."""

    states: tuple[ModuleState, ...]
    choice: NDArray[np.int_] | None = None

    def joined(self, networks: Sequence[Network]) -> Network:
        """Combine one network for each state (its data, or a sweep of it) into one network."""
        if self.choice is None:
            return networks[0]
        s = np.stack([network.s for network in networks])[self.choice, np.arange(len(self.choice))]
        return derived(networks[0], s, caveats=[c for each in networks for c in each.caveats])


def serve_reflections(data: Mapping[ModuleState, Network], *, extras: bool) -> dict[str, Serving]:
    """The short, the open and the load of one port, and with `extras` all its other states.

    Some modules have only arbitrary impedance states. In a wide sweep, any three of them are close
    together at some frequency. A method that takes only three standards then gets the best three at
    each frequency.
    """
    states = list(data)
    if {state.name for state in states} == set(REFLECTS):
        return {state.name: Serving((state,)) for state in states}
    gamma = np.array([data[state].s[:, 0, 0] for state in states])
    triples = np.array(
        [
            _as_short_open_load(gamma, three)
            for three in itertools.combinations(range(len(gamma)), 3)
        ]
    )
    apart = np.abs(gamma[triples] - gamma[np.roll(triples, 1, axis=1)]).min(axis=1)
    best = int(apart.min(axis=1).argmax())
    if extras or (apart[best] >= np.minimum(_WELL_APART, apart.max(axis=0))).all():
        names = dict(zip(triples[best].tolist(), REFLECTS, strict=True))
        return {
            names.get(index, f"state-{state.name}"): Serving((state,))
            for index, state in enumerate(states)
            if extras or index in names
        }
    chosen = triples[np.where(apart[best] >= _WELL_APART, best, apart.argmax(axis=0))]
    servings = {}
    for name, column in zip(REFLECTS, chosen.T, strict=True):
        used, choice = np.unique(column, return_inverse=True)
        servings[name] = Serving(tuple(states[index] for index in used), choice)
    return servings


def thru_delay(thru: Network) -> float | None:
    """A delay that gives the thru's phase at every point to within 60°, if one is found."""
    f, s21 = thru.f, thru.s[:, 1, 0]
    every = max(len(f) // 100, 1)
    # The points may be too far apart to unwrap the phase, so each delay is tried.
    misfits = np.angle(s21[::every] * np.exp(2j * np.pi * np.outer(_DELAYS, f[::every])))
    delay = float(_DELAYS[np.abs(misfits).max(axis=1).argmin()])
    misfit = np.angle(s21 * np.exp(2j * np.pi * f * delay))
    return delay if np.abs(misfit).max() < np.pi / 3 else None


def _as_short_open_load(gamma: np.ndarray, three: Sequence[int]) -> tuple[int, int, int]:
    load, *others = sorted(three, key=lambda index: np.abs(gamma[index]).mean())
    short, open_ = sorted(others, key=lambda index: gamma[index, 0].real)
    return short, open_, load
