"""What follows when an instrument refuses a command: a caveat, or an error that names it."""

import contextlib
import re
from collections.abc import Iterator

from .._errors import BadReplyError, CommandRefusedError, NoAnswerError, RefusedError


class Shortfalls:
    """The refusals since the instrument was last set up.

    Attributes:
        lacking: settings that the instrument does not have. They may cause a later error.
        obstacles: during the doctor's survey, the refusals that would each have ended the sweep.
    """

    def __init__(self) -> None:
        self.lacking: list[str] = []
        self.obstacles: list[CommandRefusedError] | None = None
        self._caveats: dict[tuple[str, str], str] = {}

    @property
    def caveats(self) -> tuple[str, ...]:
        return tuple(self._caveats.values())

    def clear(self) -> None:
        self.lacking.clear()
        self._caveats.clear()

    def add(self, refusal: CommandRefusedError, consequence: str) -> None:
        """One caveat for a command, however many traces or ports it is refused for."""
        header = re.sub(r"\d", "", refusal.command.split()[0])
        self._caveats.setdefault((header, consequence), f"{refusal.cause}, so {consequence}")

    @contextlib.contextmanager
    def tolerated(self, consequence: str) -> Iterator[None]:
        """For commands that fresh, raw data does not depend on. A refusal becomes a caveat."""
        try:
            yield
        except CommandRefusedError as refusal:
            self.add(refusal, consequence)

    @contextlib.contextmanager
    def required(self) -> Iterator[None]:
        """For commands that the data depends on. Only a survey continues after a refusal."""
        try:
            yield
        except CommandRefusedError as refusal:
            if self.obstacles is None:
                raise
            self.obstacles.append(refusal)

    @contextlib.contextmanager
    def explained(self) -> Iterator[None]:
        """Name the missing settings in any error, since one of them may be its real cause."""
        try:
            yield
        except (BadReplyError, NoAnswerError, RefusedError) as error:
            if self.lacking:
                error.args = (f"{error} (it also does not know {', '.join(self.lacking)})",)
            raise
