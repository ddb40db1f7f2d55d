"""What an instrument says about itself, and what passes between an instrument and its driver."""

from dataclasses import KW_ONLY, dataclass
from typing import Literal

import numpy as np

from ..network import Network
from ..network._internal import as_caveats
from ..network._support.arrays import RealArray


@dataclass(frozen=True)
class Identity:
    """The identity of an instrument. A field is empty if the instrument does not report it.

    Attributes:
        vendor: the maker.
        model: the model name.
        serial: the serial number.
        firmware: the firmware version.
    """

    vendor: str
    model: str
    serial: str = ""
    firmware: str = ""

    def __str__(self) -> str:
        return f"{self.vendor} {self.model}".strip()


@dataclass(frozen=True, kw_only=True)
class Capabilities:
    """What an instrument can do.

    Attributes:
        min_frequency: the lowest frequency in hertz.
        max_frequency: the highest frequency in hertz.
        max_points: the most points in one scan. A longer sweep is measured in several scans.
        ports: the number of ports.
        one_path: true if only port 1 has a source, so there is no S12 or S22.
        switch_terms: true if it can measure switch terms.
        rf_off: true if it can switch its source off.
        bandwidths: the IF bandwidths to offer, in hertz; empty if the bandwidth cannot be set.
        power_range: the lowest and highest power in `power_unit`; `None` if the power cannot be
            set.
        power_unit: `"dBm"`, or `"level"` for the drive level of a NanoVNA.
        band_edges: the frequencies in hertz at which the raw response jumps. Each is the lowest
            frequency of the band above it.
        uncorrected: true if the raw sweeps are known to contain no factory correction. Only then
            can the switch terms be found from reciprocal devices instead of being measured.
    """

    min_frequency: float
    max_frequency: float
    max_points: int
    ports: int = 2
    one_path: bool = False
    switch_terms: bool = False
    rf_off: bool = False
    bandwidths: tuple[float, ...] = ()
    power_range: tuple[float, float] | None = None
    power_unit: Literal["dBm", "level"] = "dBm"
    band_edges: tuple[float, ...] = ()
    uncorrected: bool = False


@dataclass(frozen=True)
class Progress:
    """The progress of a running sweep.

    Attributes:
        fraction: the finished part of the sweep, from 0 to 1.
        partial: all the points that are finished so far, or `None` if this report has no new
            points.
    """

    fraction: float
    partial: Network | None = None


@dataclass(frozen=True, kw_only=True)
class Setup:
    """The measurement that a driver must prepare.

    Attributes:
        paths: each ratio to measure, as `(receiving port, source port)`. A path is the S-parameter
            b/a.
        switch_terms: true if each path is instead the ratio a/b at the receiving port.
        bandwidth: the IF bandwidth in hertz; `None` for the instrument's original setting.
        power: the power in the instrument's unit; `None` for its original setting.
    """

    paths: tuple[tuple[int, int], ...]
    switch_terms: bool = False
    bandwidth: float | None = None
    power: float | None = None


@dataclass(frozen=True, kw_only=True)
class Readback:
    """The settings that are really in effect after `Driver.prepare`.

    Attributes:
        bandwidth: the IF bandwidth in hertz, or `None` if it is unknown.
        power: the power in the instrument's unit, or `None` if it is unknown.
        caveats: the reasons why the data may be less reliable. Plain text becomes a `Caveat` of the
            kind `"instrument"`.
    """

    bandwidth: float | None = None
    power: float | None = None
    caveats: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        vars(self).update(caveats=as_caveats(self.caveats, "instrument"))


@dataclass(frozen=True)
class Scan:
    """A part of a sweep that the instrument can measure in one pass.

    Attributes:
        start: the first frequency in hertz.
        stop: the last frequency in hertz.
        points: the number of points.
        log: true for logarithmic spacing, and false for linear spacing.
    """

    start: float
    stop: float
    points: int
    _: KW_ONLY
    log: bool = False

    @property
    def frequencies(self) -> RealArray:
        """The requested frequencies in hertz."""
        return (np.geomspace if self.log else np.linspace)(self.start, self.stop, self.points)
