"""The path from the source to the receivers: the front end of every port, and the device."""

from dataclasses import dataclass

import numpy as np

from ...network import Network, cascade, interconnect
from ...network._support.arrays import ComplexArray, RealArray
from .front_end import Echo, FrontEnd, contact, rising

_CACHED_POINTS = 250_000
_CACHED_GRIDS = 64


@dataclass
class SampledPath:
    """The cached results for one list of frequencies."""

    f: RealArray
    front_ends: list[Network]
    terminations: ComplexArray
    noise_shape: RealArray
    response: ComplexArray | None = None


class SignalPath:
    """The part of a bench that is generated once from its seed. `PhysicalBench` has the rest."""

    def __init__(
        self,
        rng: np.random.Generator,
        *,
        ports: int,
        quality: float,
        top: float,
        cable_length: float,
        leakage: float,
        band_edges: tuple[float, ...],
        error_boxes: bool,
    ) -> None:
        self._top, self._band_edges, self._error_boxes = top, band_edges, error_boxes
        self._front_ends = [FrontEnd(rng, quality, top, cable_length) for _ in range(ports)]
        self._leaks = [Echo.drawn(rng, leakage, top) for _ in range(ports)]
        self._grids: list[SampledPath] = []

    def forget_responses(self) -> None:
        """Call this when the device or a connection has changed."""
        for grid in self._grids:
            grid.response = None

    def grid(self, f: RealArray) -> SampledPath:
        for grid in self._grids:
            if grid.f is f or np.array_equal(grid.f, f):
                return grid
        band = np.searchsorted(self._band_edges, f, side="right").astype(float)
        ends = self._front_ends if self._error_boxes else []
        terminations = np.array(
            [end.termination(f) * self._error_boxes for end in self._front_ends]
        )
        noise_shape = (1 + rising(f, self._top)) * 1.5**band
        grid = SampledPath(f, [end.network(f, band) for end in ends], terminations, noise_shape)
        sizes = np.cumsum([len(old.f) for old in self._grids[: _CACHED_GRIDS - 1]])
        self._grids = [grid, *self._grids[: np.searchsorted(sizes, _CACHED_POINTS - len(f))]]
        return grid

    def joined(self, grid: SampledPath, device: ComplexArray, flaws: RealArray) -> ComplexArray:
        """The raw ratios: all parts joined, and the idle ports ended by their switch terms."""
        f, n = grid.f, len(self._front_ends)
        if not self._error_boxes:
            return device
        joined = Network(f, device)
        for front_end, flaw in zip(grid.front_ends, flaws, strict=True):
            port = cascade(front_end, contact(f, self._top, flaw)) if flaw.any() else front_end
            # Each joint takes the device's next port and adds a receiver's at the end.
            joined = interconnect([joined, port], [((0, 1), (1, 2))])
        raw = np.empty_like(joined.s)
        for source in range(n):
            s, idle = joined.s, np.arange(n) != source
            for port in np.flatnonzero(idle).tolist():
                s = _terminated(s, port, grid.terminations[port])
            raw[:, :, source] = s[:, :, source]
            if self._leaks[source].size:
                raw[:, :, source] += self._leaks[source](f)[:, None] * idle
        return raw

    def drifted(self, f: RealArray, raw: ComplexArray, change: float) -> ComplexArray:
        """The raw ratios after the tracking has changed by this fraction."""
        if not change:
            return raw
        moved = change * (0.5 + 0.5 * rising(f, self._top))[:, None, None]
        tracking, directivity = np.array([end.drift for end in self._front_ends]).T
        return raw * np.exp(moved * tracking[:, None]) + 0.1 * moved * np.diag(directivity)


def _terminated(s: ComplexArray, index: int, reflection: ComplexArray) -> ComplexArray:
    """With a = Γ·b at one port, whose row still gives its b: S + S·k Γ Sk· / (1 − Γ Skk)."""
    returned = reflection / (1 - reflection * s[:, index, index])
    return s + s[:, :, index, None] * (returned[:, None] * s[:, index, :])[:, None, :]
