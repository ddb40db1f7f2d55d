"""The bare-port check that is offered after a new calibration is applied.

The user does not have to press anything: the live sweep shows when the last standard is removed. If
the user connects the device instead, the check is skipped.
"""

from collections.abc import Callable, Mapping
from pathlib import Path

from ....calibration import Calibration, Procedure
from ....calibration._internal import AfterLastStep
from ....network import FileError, Network
from ..._workflow import bare_port
from .display import Display
from .instrument_worker import InstrumentWorker
from .jobs import Job
from .notices import Notice, Notices, caveats_only

_TOPIC = "outcome"
_SAVED = "Calibrated, and saved"


class BarePortLook:
    """`revised` is called to replace the checked calibration with its updated version."""

    def __init__(
        self,
        link: InstrumentWorker,
        display: Display,
        notices: Notices,
        calibration: Calibration,
        place: Path,
        actions: Mapping[str, Callable[[], object]],
        revised: Callable[[Calibration], None],
    ) -> None:
        self._link, self._display, self._notices = link, display, notices
        self._calibration, self._place = calibration, place
        self._actions, self._revised = actions, revised
        self._connection = link.connection
        self._procedure = Procedure.reopen(calibration)
        self._watch: AfterLastStep | None = AfterLastStep(self._procedure)
        self._where = bare_port.off_ports(self._procedure.unconfirmed)
        self._notice: Notice | None = None
        self._say(
            f"{_SAVED}. {bare_port.WHY}, take everything off {self._where}",
            {"Nothing connected": self._look, **actions},
        )

    def feed(self, raw: Network) -> None:
        """Take a live sweep. Dismissing the offer ends the watch."""
        if not (self._watch and self._applies and self._notices.shown.get(_TOPIC) is self._notice):
            self._watch = None
            return
        seen = self._watch.feed(raw)
        if seen == "confirmed":
            self._watch = None
            self._link.perform(lambda job: self._keep(job, mended=False), self._done)
        elif seen == "like a short":
            self._watch = None
            answers = {
                "Nothing connected: relabel": self._look,
                "Something is connected": self._skip,
            }
            text = "this looks like a short. If the port is bare, the short and open were swapped"
            self._say(text, answers, warning=True)

    @property
    def _applies(self) -> bool:
        same_instrument = self._link.connection is self._connection
        return same_instrument and self._display.calibration is self._calibration

    def _skip(self) -> None:
        self._say(f"{_SAVED} in the library", self._actions)

    def _look(self) -> None:
        """The user confirms that the ports are bare, so a swap is certain and is corrected."""

        def work(job: Job) -> tuple[Calibration, str] | None:
            procedure = Procedure.reopen(self._calibration)
            with caveats_only():
                job.bench.capture_bare_ports(procedure, cancel=job.cancel)
                moves = [m for f in procedure.findings if f.kind == "swapped" for m in f.relabel]
                procedure.relabel(moves)
            if procedure.unconfirmed and not moves:
                return None
            self._procedure = procedure
            return self._keep(job, mended=bool(moves))

        self._watch = None
        if self._applies:
            self._link.perform(work, self._done)
        else:
            self._notices.say("that calibration is no longer active", "warning")

    def _keep(self, job: Job, *, mended: bool) -> tuple[Calibration, str]:
        with caveats_only():
            calibration = self._procedure.solve()
        job.bench.remember(calibration)
        news = bare_port.CONFIRMED
        if mended:
            news = "the short and the open were swapped, and this is now fixed"
        try:
            calibration.save(self._place)
        except FileError as error:
            return calibration, f"{news}, but the library's file is still the old one: {error}"
        return calibration, f"{_SAVED}; {news}"

    def _done(self, outcome: tuple[Calibration, str] | None) -> None:
        if outcome is None:
            self._say(bare_port.UNCLEAR, {"Look again": self._look}, warning=True)
        elif self._applies:
            self._revised(outcome[0])
            self._say(outcome[1], self._actions)

    def _say(
        self, text: str, actions: Mapping[str, Callable[[], object]], *, warning: bool = False
    ) -> None:
        self._notices.say(text, "warning" if warning else "good", topic=_TOPIC, actions=actions)
        self._notice = self._notices.shown[_TOPIC]
