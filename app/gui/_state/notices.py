"""What the window has to tell its user. Nothing here is modal."""

import contextlib
import threading
import traceback
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Literal

from PyQt6.QtCore import QObject, QTimer, pyqtSignal

from ....network import Cancelled, VnaBenchError, VnaBenchWarning

Tone = Literal["good", "warning", "bad"]

_MOST_SHOWN = 12
_GOOD_NEWS_MS = 12_000
_thread = threading.local()


@dataclass(frozen=True, eq=False)
class Notice:
    text: str
    tone: Tone
    actions: Mapping[str, Callable[[], object]] = field(default_factory=dict)


class Notices(QObject):
    """The notices by topic, with the newest last, and a log of all notices."""

    changed = pyqtSignal(arguments=[])
    _warned = pyqtSignal(str, arguments=["text"])

    def __init__(self) -> None:
        super().__init__()
        self.shown: dict[str, Notice] = {}
        self.log: deque[str] = deque(maxlen=500)
        self.warnings: deque[str] = deque(maxlen=20)
        self._warned.connect(self.warn)
        self._expiry = QTimer(self)
        self._expiry.setSingleShot(True)
        self._expiry.timeout.connect(self._drop_good_news)

    def say(
        self,
        text: str,
        tone: Tone = "good",
        *,
        topic: str = "outcome",
        actions: Mapping[str, Callable[[], object]] | None = None,
    ) -> None:
        """Show a banner in place of the last on this topic."""
        notice, old = Notice(sentence(text), tone, actions or {}), self.shown.get(topic)
        if old and old.text == notice.text and not actions and tone != "good":
            return
        if tone == "bad":
            self.shown = {key: each for key, each in self.shown.items() if each.tone != "good"}
        self.shown.pop(topic, None)
        newest = next(reversed(self.shown), topic)
        self.shown[topic] = notice
        if tone == "warning" and self.shown[newest].tone == "bad" and self.shown[newest].actions:
            # A later warning must not hide an error's remedy, such as saving in another place.
            self.shown[newest] = self.shown.pop(newest)
        if tone == "good":
            self._expiry.start(_GOOD_NEWS_MS)
        for extra in [each for each in self.shown if each != "link"][:-_MOST_SHOWN]:
            del self.shown[extra]
        self.log.append(f"{datetime.now():%H:%M:%S}  {notice.text}")
        self.changed.emit()

    def warn(self, text: str) -> None:
        """Show a warning, which stays until it is dismissed."""
        self.say(text, "warning", topic=text)

    def dismiss(self, topic: str = "outcome") -> None:
        if self.shown.pop(topic, None):
            self.changed.emit()

    def fail(self, error: BaseException) -> None:
        if isinstance(error, Cancelled):
            return
        if isinstance(error, VnaBenchError):
            self.say(str(error), "bad")
            return
        text = (
            f"vnabench had an internal error ({type(error).__name__}: {error}); your measurements "
            "are kept, and the Log has the details for a bug report"
        )
        if (old := self.shown.get("fault")) is None or old.text != sentence(text):
            self.log.append("".join(traceback.format_exception(error)))
            self.say(text, "bad", topic="fault")

    def attempt(self, action: Callable[[], object]) -> bool:
        """Do what the user asked for, or say why not."""
        try:
            action()
        except VnaBenchError as error:
            self.fail(error)
            return False
        return True

    def _drop_good_news(self) -> None:
        for topic, notice in list(self.shown.items()):
            if notice.tone == "good" and not notice.actions:
                self.dismiss(topic)

    @contextlib.contextmanager
    def catching_warnings(self) -> Iterator[None]:
        """Show our warnings, from any thread, as banners and not on the terminal."""
        with warnings.catch_warnings():
            others = warnings.showwarning

            def show(message: Warning | str, category: type[Warning], *rest: Any) -> None:
                if not issubclass(category, VnaBenchWarning):
                    others(message, category, *rest)
                elif not getattr(_thread, "quiet", False):
                    self.warnings.append(str(message))
                    self._warned.emit(str(message))

            warnings.simplefilter("always", VnaBenchWarning)
            warnings.showwarning = show
            yield


@contextlib.contextmanager
def caveats_only() -> Iterator[None]:
    """Suppress this thread's warnings. Use it where the traces show the same text as caveats."""
    before, _thread.quiet = getattr(_thread, "quiet", False), True
    try:
        yield
    finally:
        _thread.quiet = before


def sentence(text: str) -> str:
    """A message as the window shows it. A name at its start keeps its case."""
    word = text.partition(" ")[0].rstrip(",;")
    if word.isalpha() and word.islower() and word != "vnabench":
        text = text[0].upper() + text[1:]
    return text if text.endswith((".", "?", "…")) or not text else f"{text}."
