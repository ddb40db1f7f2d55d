"""One corrected sweep, as a function of all its sources of error."""

import dataclasses
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...network import Fixture, Network
from ...network._internal import FORWARD_ONLY, Chain, band_edges_of, chain_for
from ...network._support.arrays import BoolArray, ComplexArray, RealArray
from .._correction.apply import Subject
from .._correction.error_model import ErrorModel
from .influences import (
    DEVICE,
    REPEATABILITY,
    SWEEP_NOISE,
    Influence,
    Target,
    contact_shifts,
    placed,
)
from .noise import Neighbourhoods, noise_gains
from .term_sensitivities import Terms

NO_FIXTURE = Fixture()


@dataclass(frozen=True, eq=False)
class Measurement:
    """A device's sweeps with the terms that correct them.

    Attributes:
        repeats: the sweeps behind ``subject.raw`` and ``subject.reverse``, under those names.
        device: the corrected network, before the fixture.
        repeatability: at each point; ``None`` where it is not stated. ``drift`` likewise.
    """

    terms: Terms
    subject: Subject
    repeats: Mapping[str, ComplexArray]
    device: Network
    fixture: Fixture = NO_FIXTURE
    repeatability: RealArray | None = None
    drift: RealArray | None = None

    @cached_property
    def network(self) -> Network:
        """The result: the device behind the fixture."""
        return self.fixture.apply(self.device) if self.fixture else self.device

    @cached_property
    def sweeps(self) -> dict[Target, ComplexArray]:
        return {("sweep", name): getattr(self.subject, name) for name in self.repeats}

    @cached_property
    def term_names(self) -> tuple[str, ...]:
        """The terms that take part."""
        return self.terms.model.term_names(self.subject.indices)

    @property
    def drifts(self) -> dict[str, RealArray]:
        """Each term's standard uncertainty from drift, in units of its scale."""
        if self.drift is None:
            return {}
        return {name: self.drift for name in self.term_names if not name.endswith("isolation")}

    def corrected(self, model: ErrorModel, sweeps: Mapping[Target, ComplexArray]) -> ComplexArray:
        changes = {name: values for (_, name), values in sweeps.items()}
        return dataclasses.replace(self.subject, **changes).corrected(model).s

    def result(self, s: ComplexArray) -> ComplexArray:
        """From corrected matrices to the measured parameters behind the fixture, on axis 0."""
        s = self._chain(s) if self.fixture else s
        if s.shape[-1] == 1:
            return s[None, ..., 0, 0]
        return np.array([s[..., row, column] for row, column in np.argwhere(self.device.measured)])

    @cached_property
    def nominal(self) -> ComplexArray:
        """The `result` without any error."""
        return self.result(self.device.s)

    @cached_property
    def noise(self) -> list[Influence]:
        return [
            Influence(SWEEP_NOISE, {target: placed(deviation, self.sweeps[target], [at])})
            for (target, at), deviation in self.deviations.items()
        ]

    @cached_property
    def deviations(self) -> dict[tuple[Target, tuple[int, ...]], RealArray]:
        """The standard deviation of each raw entry whose noise is known."""
        return {key: np.sqrt(each) for key, each in self._variances.items() if each is not None}

    @property
    def noise_is_known(self) -> bool:
        return all(variance is not None for variance in self._variances.values())

    def connections(self) -> Iterator[Influence]:
        """The device's connector errors. Turning it round makes new ones, for S's other column."""
        if self.repeatability is None:
            return
        s = self.device.s
        if not self.device.measured.all():
            # Port 2's contact is seen through the unmeasured S12. Assume a passive reciprocal
            # device.
            transposed = s.transpose(0, 2, 1)
            s = np.where(self.device.measured, s, transposed / np.maximum(np.abs(transposed), 1))
        columns = [1.0] if self.subject.reverse is None else np.eye(2)
        for shift in contact_shifts(s):
            shift *= self.repeatability[:, None, None]
            for column in columns:
                yield Influence(REPEATABILITY, {DEVICE: shift * column})

    @cached_property
    def _chain(self) -> Chain:
        return chain_for(self.fixture, self.device)

    @cached_property
    def _variances(self) -> dict[tuple[Target, tuple[int, ...]], RealArray | None]:
        """The variance of each raw entry, from its own repeats or else from the calibration's."""
        acquisition, ports = self.device.acquisition, self.subject.ports
        gains = noise_gains(self.terms.record.acquisition, acquisition)
        around = Neighbourhoods(self.device.f, band_edges_of(acquisition))
        found = {}
        for name, repeats in self.repeats.items():
            for row, column in np.argwhere(self._raw_entries).tolist():
                at = (row, column) if repeats.ndim == 4 else ()
                values = repeats[:, :, *at]
                if scatter := around.scatter_of(values):
                    variance = scatter.variance / len(values)
                else:
                    law = self.terms.laws.get((ports[row], ports[column]))
                    variance = law.variance(values[0], gains) if law else None
                found[("sweep", name), at] = variance
        return found

    @property
    def _raw_entries(self) -> BoolArray:
        return self.device.measured if self.subject.reverse is None else FORWARD_ONLY
