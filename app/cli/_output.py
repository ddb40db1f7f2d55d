"""Results go to standard output; progress, questions and warnings to standard error."""

import contextlib
import sys
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from .._terminal.encoding import writes_unicode
from .._terminal.pipes import write

CHECK_FAILED = 1
BAD_INPUT = 2
INSTRUMENT_TROUBLE = 3
OUR_FAULT = 70
INTERRUPTED = 130


def say(text: str = "") -> None:
    write(sys.stdout, f"{_harmless(text)}\n")


def note(text: str) -> None:
    write(sys.stderr, f"{_harmless(text)}\n")


def say_json(content: Any) -> None:
    import json

    import msgspec

    # msgspec writes null for an infinite value, because JSON has no infinity.
    encoded = msgspec.json.encode(content, enc_hook=_for_json)
    text = msgspec.json.format(encoded).decode()
    if not writes_unicode(sys.stdout):
        # JSON's own escapes keep the text exact, where "ohm" in place of Ω would not.
        text = "".join(c if c.isascii() else json.dumps(c)[1:-1] for c in text)
    say(text)


def say_rows(rows: Iterable[tuple[str, ...]]) -> None:
    """Print aligned columns. Lines are not wrapped, so that they can be searched."""
    rows = [tuple(cell.replace("\n", " ") for cell in row) for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        say("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())


def say_facts(facts: dict[str, Any], as_json: bool) -> None:
    from .._reports.summaries import in_words

    say_json(facts) if as_json else say_rows(in_words(facts))


def finish(passed: bool) -> None:
    if not passed:
        import typer

        raise typer.Exit(CHECK_FAILED)


class ProgressBar:
    """A progress bar on a terminal. It is erased when it is complete."""

    def __init__(self) -> None:
        self._live: Any = None

    def show(self, title: str, fraction: float) -> None:
        if fraction >= 1 or not sys.stderr.isatty():
            self.clear()
            return
        if self._live is None:
            from rich import console, progress

            self._live = progress.Progress(
                progress.TextColumn("{task.description}", markup=False),
                progress.BarColumn(),
                progress.TaskProgressColumn(),
                progress.TimeRemainingColumn(),
                console=console.Console(stderr=True),
                transient=True,
                redirect_stdout=sys.stdout.isatty(),
            )
            self._live.add_task("", total=1)
            self._live.start()
        self._live.update(self._live.task_ids[0], description=_harmless(title), completed=fraction)

    def of_sweep(self, title: str) -> Callable[[Any], None]:
        return lambda progress: self.show(title, progress.fraction)

    def of_step(self, step: Any, fraction: float) -> None:
        self.show(step.title, fraction)

    def clear(self) -> None:
        if self._live is not None:
            self._live.stop()
            self._live = None


@contextlib.contextmanager
def progress_bar() -> Iterator[ProgressBar]:
    bar = ProgressBar()
    try:
        yield bar
    finally:
        bar.clear()


def _harmless(text: str) -> str:
    """Names from files and instruments must not reach a terminal as control codes."""
    return "".join(c if c.isprintable() or c == "\n" else " " for c in text)


def _for_json(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else _harmless(str(value))
