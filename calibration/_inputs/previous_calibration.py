"""The parts of an earlier calibration that the checks compare a new calibration with."""

from dataclasses import dataclass

from ...network import Acquisition, InputError
from ...network._internal import band_edges_of
from ...network._support.arrays import BoolArray, RealArray
from .._correction.error_model import ErrorModel


@dataclass(frozen=True, eq=False)
class Earlier:
    """Error terms on the rising grid ``f``, and the instrument's ports that they belong to.

    ``confirmed`` lists the ports whose short and open are known not to have been swapped.
    """

    title: str
    ports: tuple[int, ...]
    f: RealArray
    model: ErrorModel
    acquisition: Acquisition | None
    confirmed: tuple[int, ...] = ()

    def fits(self, acquisition: Acquisition | None) -> bool:
        """False if the sweeps are known to come from another instrument."""
        then, now = self.acquisition, acquisition
        return not (then and now) or (then.instrument, then.serial) == (now.instrument, now.serial)

    def on(self, f: RealArray) -> tuple[BoolArray, ErrorModel] | None:
        """A mask of the frequencies that the calibration covers, and its terms at them."""
        inside = (f >= self.f[0]) & (f <= self.f[-1])
        if not inside.any():
            return None
        try:
            return inside, self.model.interpolated(
                self.f, f[inside], band_edges_of(self.acquisition)
            )
        except InputError:
            return None
