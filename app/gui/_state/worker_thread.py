"""A thread that does jobs in turn, and reports to the window's thread."""

import functools
import queue
import threading
from collections.abc import Callable
from typing import Any, TypeVar

from PyQt6.QtCore import QObject, Qt, pyqtSignal

_Result = TypeVar("_Result")
Failed = Callable[[Exception], object]


class Runner(QObject):
    """`failed` receives the errors of jobs that have no error handler of their own."""

    _posted = pyqtSignal(object, arguments=["report"])

    def __init__(self, name: str, failed: Failed) -> None:
        super().__init__()
        self.pending = 0
        self._failed = failed
        self._jobs: queue.SimpleQueue[Callable[[], None] | None] = queue.SimpleQueue()
        self._thread = threading.Thread(target=self._work, name=f"vnabench {name}", daemon=True)
        self._newest: dict[str, Callable[[], object]] = {}
        self._lock = threading.Lock()
        self._closed = False
        self._posted.connect(self._deliver, Qt.ConnectionType.QueuedConnection)  # pyright: ignore

    def submit(
        self,
        job: Callable[[], _Result],
        done: Callable[[_Result], object] | None = None,
        failed: Failed | None = None,
    ) -> None:
        def finish(report: Callable[[Any], object] | None, outcome: object) -> None:
            self.pending -= 1
            if report:
                report(outcome)

        def run() -> None:
            try:
                result = job()
            except Exception as error:
                self._posted.emit(functools.partial(finish, failed or self._failed, error))
            else:
                self._posted.emit(functools.partial(finish, done, result))

        if not self._closed:
            self.pending += 1
            self._jobs.put(run)
            if self._thread.ident is None:
                self._thread.start()

    def post_newest(self, topic: str, report: Callable[[], object]) -> None:
        """Call `report` in the window's thread. It replaces a waiting report of the same topic."""
        with self._lock:
            waiting, self._newest[topic] = topic in self._newest, report
        if not waiting:
            self._posted.emit(lambda: self._take(topic)())

    def close(self, seconds: float) -> bool:
        """Finish the jobs without reporting them. False if that takes too long."""
        self._closed = True
        self._jobs.put(None)
        if self._thread.is_alive():
            self._thread.join(seconds)
        return not self._thread.is_alive()

    def _take(self, topic: str) -> Callable[[], object]:
        with self._lock:
            return self._newest.pop(topic)

    def _deliver(self, report: Callable[[], object]) -> None:
        if not self._closed:
            report()

    def _work(self) -> None:
        while job := self._jobs.get():
            job()
