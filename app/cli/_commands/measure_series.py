"""vnabench measure --count N --every T"""

import dataclasses
import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from .._options.common import LinkOptions, quantity, text
from .._options.groups import OptionGroup
from .._options.processing import readouts, warn_of
from .._output import finish, progress_bar, say, say_json

if TYPE_CHECKING:
    from ....drivers import Sweep
    from ..._processing.chain import Outcome, Processing

_SECONDS = {"min": 60, "m": 60, "h": 3600}
_COLUMNS = ("number", "time", "file", "verdict", "margin", "unit", "frequency_hz", "caveats")


class SeriesOptions(OptionGroup):
    count: Annotated[
        int | None, text("Take this many sweeps, and save them in numbered files.", "N")
    ] = None
    every: Annotated[
        str | None, text("The interval between sweeps, such as 10s, 5min or 1h.", "TIME")
    ] = None
    patience: Annotated[
        str | None,
        text(
            "How long to wait for a lost instrument. Default: ten intervals, but at least 1min.",
            "TIME",
        ),
    ] = None
    hold: Annotated[
        str | None,
        text(
            "In a series, hold the largest or smallest magnitude at each point.", "maximum|minimum"
        ),
    ] = None

    @property
    def wanted(self) -> bool:
        return self.count is not None or self.every is not None


def log_series(
    link: LinkOptions,
    address: str,
    sweep: "Sweep",
    ports: tuple[int, ...],
    processing: "Processing",
    series: SeriesOptions,
    markers: list[float],
    output: Path | None,
    force: bool,
    as_json: bool,
    inputs: list[Path | str | None],
) -> None:
    """Save each sweep as NAME-0001 and so on, with a line for each in NAME-log.csv."""
    from ..._limits.evaluate import in_one_line
    from ..._processing.conditioning import Hold

    if series.hold:
        extreme: Any = series.hold.lower()
        processing = dataclasses.replace(processing, hold=Hold(extreme))
    every, patience = _seconds("--every", series.every), _seconds("--patience", series.patience)
    log = output and _Log(_claimed_log(output, force, inputs))
    rows: list[dict[str, Any]] = []
    passed, complete = True, False
    with link.open(address) as bench, progress_bar() as bar:
        raws = bench.series(
            sweep, count=series.count, every=every or 0, ports=ports, patience=patience
        )
        try:
            for number, raw in enumerate(raws, 1):
                outcome = processing.run(raw)
                path = output and output.with_stem(f"{output.stem}-{number:04d}")
                report = outcome.limit_report
                row = _row(number, path, outcome) | {
                    "markers": " | ".join(readouts(outcome, markers)),
                    "headline": None if report is None else report.headline,
                }
                if path and log:
                    outcome.network.save(path)
                    log.add(row)
                warn_of(outcome.network.caveats)
                passed &= outcome.passed
                if as_json:
                    rows.append(row)
                else:
                    verdict = report is not None and in_one_line(report)
                    parts = (number, row["time"], path, verdict, row["markers"])
                    say("  ".join(str(part) for part in parts if part))
                if series.count:
                    bar.show("Series", number / series.count)
            complete = True
        finally:
            if as_json:
                # An interrupted series cannot pass: it has failed, or it has no verdict.
                judged = passed if processing.limits and (complete or not passed) else None
                ending = {"passed": judged, "complete": complete, "log": log and log.path}
                say_json(ending | {"sweeps": rows})
    finish(passed)


class _Log:
    """The log of a series. Whole lines are appended, so it is readable after any crash."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._begun = False
        self._unwritten = ""

    def add(self, row: dict[str, Any]) -> None:
        from ....network._support.csv_escape import csv_line

        if not (self._begun or self._unwritten):
            self._unwritten = csv_line(row)
        self._unwritten += csv_line("" if cell is None else cell for cell in row.values())
        try:
            with self.path.open("a" if self._begun else "w", encoding="utf-8") as stream:
                stream.write(self._unwritten)
        except OSError as error:
            # On Windows, a spreadsheet program locks an open file. That must not end the series.
            warn_of(
                (
                    f"{self.path} cannot be written now ({error.strerror}); its lines will be "
                    "written later",
                )
            )
        else:
            self._begun, self._unwritten = True, ""


def _row(number: int, path: Path | None, outcome: "Outcome") -> dict[str, Any]:
    report, acquisition = outcome.limit_report, outcome.raw.acquisition
    worst = {} if report is None else report.worst.to_dict()
    values = (
        number,
        acquisition and acquisition.time.astimezone().isoformat(timespec="milliseconds"),
        path and path.name,
        *(worst.get(key) for key in ("verdict", "margin", "unit", "frequency")),
        " | ".join(outcome.network.caveats),
    )
    return dict(zip(_COLUMNS, values, strict=True))


def _claimed_log(output: Path, force: bool, inputs: list[Path | str | None]) -> Path:
    from ..._storage.output_paths import claim, claim_all

    log = output.with_name(f"{output.stem}-log.csv")
    claim(log, overwrite=force)
    numbered = re.compile(rf"{re.escape(output.stem)}-[0-9]{{4,}}{re.escape(output.suffix)}")
    earlier = (path for path in output.parent.iterdir() if numbered.fullmatch(path.name))
    claim_all(earlier, overwrite=force, inputs=inputs)
    return log


def _seconds(option: str, value: str | None) -> float | None:
    match = re.fullmatch(r"(.*?[0-9])\s*(min|m|h)", (value or "").strip())
    if match is None:
        return quantity(option, value, "s")
    return (quantity(option, match[1]) or 0.0) * _SECONDS[match[2]]
