"""Setting the frequencies of a scan.

A plain linear sweep accepts only certain numbers of points. It is also an analog ramp, which
measures a long cable or a narrow filter wrongly. A list sweep accepts any number of points, and
stops at each one. So a scan is a list with one segment if the user's list can be restored.
Otherwise it is made of plain sweeps.
"""

from collections.abc import Iterator

import numpy as np

from ...network import InputError, format_frequency
from ...network._support.arrays import RealArray
from .._errors import BadReplyError, RefusedError, twice
from .._types import Scan
from .messages import HpMessenger
from .products import POINT_COUNTS, Product
from .saved_panel import SavedPanel

_SWEEP_TYPES = ("LINFREQ", "LOGFREQ", "LISFREQ", "CWTIME", "POWS")


class Stimulus:
    """Tunes the analyzer, and knows what it is tuned to.

    Attributes:
        watched: queries whose answers must stay as they are for as long as this tuning is used.
        seconds: how long the analyzer says that one sweep takes; 0 if it does not report this.
    """

    def __init__(self, messenger: HpMessenger, saved: SavedPanel, product: Product) -> None:
        self._hp, self._saved, self._product = messenger, saved, product
        self._lists_work = product.has_reliable_lists
        self._editing = False
        self._tuned: tuple[Scan, RealArray] | None = None
        self.watched: dict[str, float] = {}
        self.seconds = 0.0

    @property
    def steps(self) -> bool:
        """Whether the source stops at each point."""
        return self._lists_work and self._saved.has_learn_string

    def forget(self) -> None:
        """After a fault the tuning is unknown, and the list editor may still be open."""
        self._tuned = None
        if self._editing:
            self._saved.start_again()
            self._editing = False

    def parts(self, scan: Scan) -> Iterator[tuple[slice, Scan]]:
        """Sweeps that cover a scan, and the place of each in it. The last may overlap.

        A zero span has to be one sweep, so that sweep may have more points than are needed.
        """
        if self._as_list(scan):
            yield slice(None), scan
            return
        if scan.stop == scan.start:
            count = next(count for count in POINT_COUNTS if count >= scan.points)
            yield slice(None), Scan(scan.start, scan.stop, count)
            return
        counts, f = [count for count in POINT_COUNTS if count <= scan.points], scan.frequencies
        done = 0
        while (left := scan.points - done) > 0:
            count = next((count for count in counts if count >= left), counts[-1])
            done = min(done + count, scan.points)
            yield slice(done - count, done), Scan(float(f[done - count]), float(f[done - 1]), count)

    def tune(self, scan: Scan) -> RealArray:
        """Set one of those sweeps, and return its frequencies."""
        if self._tuned is None or self._tuned[0] != scan:
            self._tuned = None
            ends = self._set_list(scan) if self._as_list(scan) else self._set_plain_sweep(scan)
            self.seconds = self._hp.probe_number("SWET?") or 0.0
            # Cautions from the intermediate settings do not apply to the sweep.
            self._hp.errors()
            self._tuned = scan, np.linspace(*ends, scan.points)
        return self._tuned[1]

    def _as_list(self, scan: Scan) -> bool:
        return self.steps and scan.stop > scan.start

    def _set_list(self, scan: Scan) -> tuple[float, float]:
        self._editing = True
        try:
            stepped = ("LISTTYPELSTP",) if self._product.may_sweep_lists else ()
            # With a list sweep running, an empty list would be an error.
            for command in ("LINFREQ", "EDITLIST", *stepped, "CLEL", "SADD"):
                self._hp.tell(command)
            ends = self._set_span(scan)
            for command in ("SDON", "EDITDONE", "LISFREQ"):
                self._hp.tell(command)
        except RefusedError:
            # The next attempt does not use lists.
            self._lists_work = False
            raise
        self._editing = False
        self.watched = {"LISFREQ?": 1}
        return ends

    def _set_plain_sweep(self, scan: Scan) -> tuple[float, float]:
        self._saved.note_choice(_SWEEP_TYPES)
        if not self._hp.probe_number("LINFREQ?"):
            self._hp.tell("LINFREQ")
        for name in ("STAR", "STOP", "POIN"):
            self._saved.note_number(name)
        start, stop = self._set_span(scan)
        self.watched = {"LINFREQ?": 1, "STAR?": start, "STOP?": stop}
        return start, stop

    def _set_span(self, scan: Scan) -> tuple[float, float]:
        """Set the span. The number of points is not read back, because the data shows it."""
        for command in (f"STAR {scan.start:.3f}", f"STOP {scan.stop:.3f}", f"POIN {scan.points}"):
            self._hp.tell(command)
        return self._read_back("STAR?", scan.start), self._read_back("STOP?", scan.stop)

    def _read_back(self, query: str, hertz: float) -> float:
        """Check a frequency. The analyzer silently limits one that is out of range."""
        taken = self._hp.probe_number(query)
        if taken is None or abs(taken - hertz) <= self._product.resolution:
            return hertz if taken is None else taken
        if twice(query, lambda: self._hp.probe_number(query)) != taken:
            raise BadReplyError(f"{query} gave two different answers")
        raise InputError(
            f"the {self._product.number}{self._product.letters} cannot sweep to "
            f"{format_frequency(hertz)}; it went to {format_frequency(taken)} instead"
        )
