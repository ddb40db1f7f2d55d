"""What all the plots of an area show."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from ....network import Caveat
from ..._limits import LimitReport, Limits
from ..._limits.verdict import BLOCKING
from ..._plotting.bands import BandPreset
from ..._plotting.markers import Marker
from ..._plotting.palette import ColourBook
from ..._plotting.readouts import USUAL_COLUMNS
from ..._plotting.traces import Trace, printable
from ..._processing.gate import Gate

if TYPE_CHECKING:
    from ....analysis import AnalysisResult


@dataclass
class Scene:
    """The first trace is the active one. `report`, `analysis` and `gate` are its own.

    With `plain`, the legend gives the traces' labels and nothing about their state. With
    `named`, it gives the label of a single trace too.
    """

    traces: tuple[Trace, ...] = ()
    colours: ColourBook = field(default_factory=ColourBook)
    markers: tuple[Marker, ...] = ()
    active_marker: int | None = None
    limits: Limits | None = None
    report: LimitReport | None = None
    analysis: "AnalysisResult | None" = None
    gate: Gate | None = None
    uncertainty: bool = True
    empty_text: str = "No data yet"
    plain: bool = False
    named: bool = False
    bands: tuple[BandPreset, ...] = ()
    columns: tuple[str, ...] = USUAL_COLUMNS
    dashed: tuple[Trace, ...] = ()
    active_has_sweep: bool = True

    @property
    def active(self) -> Trace | None:
        """The active trace; `None` if it is the live trace and has no sweep yet."""
        return self.traces[0] if self.traces and self.active_has_sweep else None

    def show(self, traces: Sequence[Trace]) -> None:
        self.traces, self.colours = tuple(traces), ColourBook(traces)

    @property
    def caveats(self) -> list[str]:
        """The caveats of all traces, the most serious first. A shared caveat is listed once."""
        owners: dict[Caveat, list[str]] = {}
        for trace in self.traces:
            for caveat in trace.network.caveats:
                owners.setdefault(caveat, []).append(trace.label)
        order = sorted(owners, key=lambda caveat: caveat.kind not in (*BLOCKING, "not-applied"))
        return [
            printable(f"{', '.join(owners[each])}: {each}" if len(self.traces) > 1 else each)
            for each in order
        ]
