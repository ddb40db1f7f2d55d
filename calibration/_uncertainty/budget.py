"""The uncertainty budget: the contribution of each source, and how to reduce it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from types import MappingProxyType

import numpy as np

from ...network import format_frequency
from ...network._support.arrays import RealArray, frozen
from .influences import (
    DRIFT,
    LINE_LENGTHS,
    LOAD_INDUCTANCE,
    REPEATABILITY,
    STANDARDS_NOISE,
    SWEEP_NOISE,
    UNEQUAL_REFLECT,
)
from .moments import Effect

_REMEDIES = {
    STANDARDS_NOISE: "calibrate with a narrower IF bandwidth, more averages or more power",
    SWEEP_NOISE: "measure with a narrower IF bandwidth, more averages or more power",
    REPEATABILITY: "clean the connectors, use a torque wrench, and keep the cables still",
    DRIFT: "let the instrument warm up, and calibrate again just before measuring",
    UNEQUAL_REFLECT: "use the same reflect on both ports, and connect it in the same way",
    LINE_LENGTHS: "measure the thru and line lengths more accurately, or add a longer line",
    LOAD_INDUCTANCE: "use an open with little loss and some capacitance, or use lrm",
}


@dataclass(frozen=True, eq=False, kw_only=True)
class Budget:
    """The uncertainty of one parameter by source, with the largest source first.

    A source is the name of a standard in the kit, `"noise in the calibration"`,
    `"noise in the sweep"`, `"connector repeatability"` or `"drift"`. TRL, LRM and LRRM add
    `"unequal reflect"`, `"line lengths"` and `"load inductance"`. `str(budget)` gives a table.

    Attributes:
        parameter: The S-parameter, such as `"S11"`.
        f: The frequencies, in hertz.
        contributions: The standard uncertainty from each source at the frequencies `f`. It is the
            root mean square of those of the real and the imaginary part. The contributions add in
            quadrature.
        shares: Each source's fraction of the variance, from 0 to 1, averaged over `f`.
        estimated: The sources whose values are estimates, not measurements.
        omitted: Descriptions of the sources that are not included. They may be larger than those
            that are.
    """

    parameter: str
    f: RealArray
    contributions: Mapping[str, RealArray]
    shares: Mapping[str, float]
    estimated: tuple[str, ...]
    omitted: tuple[str, ...]

    @property
    def largest(self) -> str | None:
        """The source with the largest share, or `None` if no uncertainty is stated."""
        return next(iter(self.shares), None)

    @property
    def advice(self) -> str:
        """A sentence that names the largest source and says how to reduce it."""
        if (source := self.largest) is None:
            return "No uncertainty is stated: give the kit's uncertainty, and repeat the sweeps."
        what = source if source in _REMEDIES else f"the definition of the {self._label(source)}"
        among = " of those stated" if self.omitted else ""
        return f"The largest source{among} is {what}: {_remedy(source)}."

    def __str__(self) -> str:
        low, high = map(format_frequency, (self.f.min(), self.f.max()))
        lines = [f"{self.parameter} " + (f"at {low}" if low == high else f"from {low} to {high}")]
        for source, share in self.shares.items():
            size = self.contributions[source].max()
            relation = "u =" if len(self.f) == 1 else "u ≤"
            lines.append(f"  {self._label(source):<26}{100 * share:4.0f} %   {relation} {size:.2g}")
        return "\n".join([*lines, self.advice, *(f"Left out: {what}" for what in self.omitted)])

    def _label(self, source: str) -> str:
        return f"{source} (estimate)" if source in self.estimated else source


def by_source(
    effects: Iterable[Effect], index: int, points: slice
) -> tuple[Mapping[str, RealArray], Mapping[str, float]]:
    """A budget's contributions and shares, for the parameter of this index."""
    variances: dict[str, RealArray] = {}
    for source, circular, change in effects:
        variance = np.abs(change[index, points]) ** 2 * (1 if circular else 0.5)
        variances[source] = variances.get(source, 0) + variance
    variances = {source: variance for source, variance in variances.items() if variance.any()}
    total = np.sum(list(variances.values()), axis=0)
    shares = {s: float(np.mean(v[total > 0] / total[total > 0])) for s, v in variances.items()}
    order = sorted(shares, key=shares.__getitem__, reverse=True)
    return (
        MappingProxyType({source: frozen(np.sqrt(variances[source])) for source in order}),
        MappingProxyType({source: shares[source] for source in order}),
    )


def _remedy(source: str) -> str:
    if source in _REMEDIES:
        return _REMEDIES[source]
    if source.startswith("sliding_load"):
        return "its line sets the limit; use one with closer tolerances"
    if source in ("load", "load2"):
        return (
            "enter its DC resistance and the resulting smaller uncertainty, or use a load that "
            "comes with measured data"
        )
    return "give its delay and parasitics more accurately, or use one that comes with measured data"
