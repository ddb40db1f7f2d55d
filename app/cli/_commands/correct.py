"""vnabench correct"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..._storage.wildcards import matching_file, matching_files
from .._options.common import CsvOptions, Force, Json, text
from .._options.processing import (
    DrawingOptions,
    ExtraResults,
    ProcessingOptions,
    say_outcome,
    warn_of,
)
from .._output import BAD_INPUT, finish, note, progress_bar, say, say_json

if TYPE_CHECKING:
    from ..._processing.chain import Processing
    from ..._workflow.batch import FileResult


def correct(
    *,
    cal: Annotated[
        Path, typer.Argument(help="The calibration.", metavar="CAL", callback=matching_file)
    ],
    raw: Annotated[
        list[Path],
        typer.Argument(help="Raw sweeps, or folders.", metavar="RAW...", callback=matching_files),
    ],
    output: Annotated[
        str,
        text("The file to write, or a folder for several sweeps.", "FILE|DIR", "-o", "--output"),
    ],
    reverse: Annotated[
        Path | None,
        text("For a one-path calibration: the raw sweep with the device turned round.", "RAW"),
    ] = None,
    jobs: Annotated[
        int | None, text("The number of processes for many files. Default: all cores.", "N")
    ] = None,
    extras: ExtraResults,
    steps: ProcessingOptions,
    drawing: DrawingOptions,
    csv: CsvOptions,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Correct files of raw sweeps, and test them against limits.

    If one of several files is bad, it is reported and the others are still corrected.
    """
    from ....calibration import Calibration
    from ....network import InputError
    from ..._storage.file_type import is_sweep_name
    from ..._storage.output_paths import claim_all, make_folder
    from ..._workflow.batch import result_name

    processing, target = steps.processing(Calibration.load(cal)), Path(output)
    to_folder = target.is_dir() or output.endswith(("/", "\\")) or not target.suffix
    if len(raw) > 1 or raw[0].is_dir():
        if reverse or extras.paths or drawing.marker:
            raise InputError(
                "--reverse, --plot, --report, --uncertainty and --marker need a single sweep"
            )
        if not to_folder and is_sweep_name(target):
            raise InputError(f"several sweeps need a folder as output, but {output} is a file name")
        sources = _expanded(raw)
        _protect(steps.inputs, sources, target)
        return _correct_many(processing, sources, target, jobs, csv, force, as_json)
    keywords = drawing.keywords
    extras.check(processing)
    outcome = processing.run(csv.load(raw[0]), reverse and csv.load(reverse))
    if to_folder:
        target = make_folder(target) / result_name(raw[0], outcome.network)
    files = [target, *extras.paths]
    claim_all(files, overwrite=force, inputs=[cal, raw[0], reverse, *steps.inputs])
    passed = outcome.passed
    outcome.network.save(target)
    extras.save(outcome, keywords)
    say_outcome(outcome, files, keywords["markers"], as_json)
    return finish(passed)


def _protect(inputs: list[Path | str | None], sources: list[Path], folder: Path) -> None:
    """Refuse a batch in which a result could replace a file that the steps use."""
    from ..._storage.file_type import is_sweep_name
    from ..._storage.output_paths import claim

    stems = {source.stem for source in sources}
    for used in map(Path, filter(None, inputs)):
        if used.stem in stems and is_sweep_name(used) and folder.is_dir():
            claim(folder / used.name, overwrite=True, inputs=[used])


def _correct_many(
    processing: "Processing",
    sources: list[Path],
    folder: Path,
    jobs: int | None,
    csv: CsvOptions,
    force: bool,
    as_json: bool,
) -> None:
    from ..._limits.evaluate import in_one_line
    from ..._workflow.batch import process_files

    results: list[FileResult] = []
    with progress_bar() as bar:
        for result in process_files(
            processing, sources, folder, overwrite=force, jobs=jobs, **csv.keywords
        ):
            results.append(result)
            bar.show("Correcting", len(results) / len(sources))
            warn_of(result.caveats)
            if result.error:
                note(f"error: {result.error}")
            elif result.limit_report is not None and not as_json:
                say(f"{result.source}: {in_one_line(result.limit_report)}")
    errors = sum(bool(result.error) for result in results)
    failed = sum(r.limit_report is not None and not r.limit_report.passed for r in results)
    if as_json:
        passed = not (failed or errors) if processing.limits else None
        counts = {"corrected": len(results) - errors, "failed": failed, "errors": errors}
        say_json({"passed": passed, **counts, "results": [*map(_described, results)]})
    else:
        verdict = f"; {failed} failed the limits" if processing.limits else ""
        say(f"Corrected {len(results) - errors} of {len(results)} files into {folder}{verdict}")
    if errors:
        raise typer.Exit(BAD_INPUT)
    finish(not failed)


def _described(result: "FileResult") -> dict[str, Any]:
    report = result.limit_report
    return {
        "source": result.source,
        "file": result.target,
        "error": result.error or None,
        "caveats": result.caveats,
        "passed": None if report is None else report.passed,
        "limits": None if report is None else report.to_dict(),
    }


def _expanded(paths: list[Path]) -> list[Path]:
    from ....network import FileError
    from ..._storage.file_type import sweeps_in

    sources = []
    for path in paths:
        found, left_out = sweeps_in(path) if path.is_dir() else ([path], [])
        for each in left_out:
            note(f"warning: {each} is skipped, because another file's result has the same name")
        if not found:
            raise FileError(path, "contains no Touchstone, CSV or other sweep file")
        sources += found
    return sources
