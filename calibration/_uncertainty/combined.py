"""The uncertainty of a result that is computed from several sweeps with one calibration."""

import collections
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ...network import Network
from ...network._support.arrays import ComplexArray
from .influences import REPEATABILITY, SWEEP_NOISE
from .moments import Effect, Moments
from .omissions import Omissions
from .result import Uncertainty
from .term_sensitivities import NUDGE

Combine = Callable[[Mapping[Any, ComplexArray]], ComplexArray]


class CombinedUncertainty(Uncertainty):
    """An error of the calibration moves all the sweeps together. Each has its own noise.

    Args:
        parts: the corrected sweeps, with every parameter measured.
        combine: gives the S of ``network`` from the S of each part, under the keys of ``parts``.
        left_out: further errors that are likely to be large.
    """

    def __init__(
        self,
        parts: Mapping[Any, Uncertainty],
        combine: Combine,
        network: Network,
        left_out: Sequence[str] = (),
    ) -> None:
        self._parts, self._combine = parts, combine
        self._network, self._factors = network, 1.0
        self._measurement = next(iter(parts.values()))._measurement
        grave = [what for part in parts.values() for what in part._omissions.grave]
        lesser = [what for part in parts.values() for what in part._omissions.lesser]
        self._omissions = Omissions((*dict.fromkeys(grave), *left_out), (*dict.fromkeys(lesser),))
        self._moments = Moments(network.ports**2, network.points)
        for effect in self._effects():
            self._moments.add(effect)

    def _effects(self) -> Iterator[Effect]:
        errors: dict[Hashable, dict[Any, Effect]] = collections.defaultdict(dict)
        for key, part in self._parts.items():
            for error, effect in _named_effects(key, part):
                errors[error][key] = effect
        values = {key: part.network.s for key, part in self._parts.items()}
        nominal = self._combine(values)
        for by_part in errors.values():
            moved = {
                key: values[key] + NUDGE * effect.change.T.reshape(values[key].shape)
                for key, effect in by_part.items()
            }
            change = (self._combine(values | moved) - nominal).reshape(len(nominal), -1).T
            effect = next(iter(by_part.values()))
            yield effect._replace(change=np.ascontiguousarray(change) * (self._factors / NUDGE))


def _named_effects(key: Hashable, part: Uncertainty) -> Iterator[tuple[Hashable, Effect]]:
    """Each effect with a key that is the same for the same error in the other sweeps."""
    effects = list(part._effects())
    # The device's own connections come after those of the standards.
    shared_connections = sum(effect.source == REPEATABILITY for effect in effects)
    shared_connections -= sum(1 for _ in part._measurement.connections())
    seen: collections.Counter[str] = collections.Counter()
    for effect in effects:
        source = effect.source
        seen[source] += 1
        own = source == SWEEP_NOISE or (
            source == REPEATABILITY and seen[source] > shared_connections
        )
        yield (source, seen[source], key if own else None), effect
