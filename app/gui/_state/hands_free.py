"""Whether the wizard watches the live sweep for its standards."""

from collections.abc import Callable
from typing import Literal

from ....calibration import Procedure, Watcher
from .core.workspace import Settings
from .instrument_worker import InstrumentWorker
from .jobs import Job


class HandsFree:
    """`procedure` is called, and `watcher` is fed, only in the bench's thread."""

    def __init__(
        self,
        link: InstrumentWorker,
        settings: Settings,
        procedure: Callable[[], Procedure],
        changed: Callable[[], None],
    ) -> None:
        self.state: Literal["off", "starting", "awaits bare ports", "watching"] = "off"
        self.watcher: Watcher | None = None
        self.message, self.asking = "", False
        self._link, self._settings = link, settings
        self._procedure, self._changed = procedure, changed
        self._turn = 0

    @property
    def on(self) -> bool:
        return self.state != "off"

    def start(self, *, bare: bool = False) -> None:
        """`bare` means the user has confirmed that the ports are bare. Otherwise it asks if
        needed.
        """
        self.stop()
        self.state, turn = "starting", self._turn
        repeats = max(self._settings.repeats, 2)

        def work(_: Job) -> Watcher | None:
            watcher = Watcher(self._procedure(), repeats=repeats)
            if not watcher.needs_bare_start:
                return watcher
            return Watcher(self._procedure(), repeats=repeats, starts_bare=True) if bare else None

        def done(watcher: Watcher | None) -> None:
            if turn == self._turn:
                self.watcher, self.state = watcher, "watching" if watcher else "awaits bare ports"
                self._changed()

        def failed(_: Exception) -> None:
            self.stop()
            self._changed()

        self._link.perform(work, done, failed)
        self._link.run()

    def decline(self) -> None:
        """Answer the watcher's question with no."""
        if watcher := self.watcher:
            self._link.perform(lambda _: watcher.decline())
        self.message, self.asking = "", False
        self._changed()

    def stop(self) -> None:
        self._turn += 1
        self.state, self.watcher, self.message = "off", None, ""
        self.asking = False
