"""Processing many files on all cores. One bad file does not stop the rest."""

import multiprocessing
import os
import signal
import sys
import threading
import warnings
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...network import FileError, InputError, Network, VnaBenchError, VnaBenchWarning
from ...network._support.atomic_write import PathLike
from .._limits import LimitReport
from .._processing.chain import Processing
from .._storage.file_type import load_sweep
from .._storage.output_paths import claim, make_folder

# Starting a process takes about as long as reading this much Touchstone.
_BYTES_WORTH_A_PROCESS = 4_000_000
_BYTES_PER_OPENING = 20_000
_MOST_PROCESSES_ON_WINDOWS = 61


@dataclass(frozen=True)
class FileResult:
    """The result of `process_files` for one file.

    Attributes:
        source: The input file.
        target: The file that was written, or `None` after an error.
        error: The error message, or an empty string on success.
        caveats: The caveats of the result.
        limit_report: The result of the limit test, or `None` if there was no test.
    """

    source: Path
    target: Path | None = None
    error: str = ""
    caveats: tuple[str, ...] = ()
    limit_report: LimitReport | None = None


@dataclass(frozen=True)
class _Task:
    processing: Processing
    folder: Path
    overwrite: bool
    load_options: Mapping[str, Any]

    def __call__(self, source: Path) -> FileResult:
        try:
            with warnings.catch_warnings(action="ignore", category=VnaBenchWarning):
                outcome = self.processing.run(load_sweep(source, **self.load_options))
                target = self.folder / result_name(source, outcome.network)
                claim(target, overwrite=self.overwrite, inputs=[source])
                report = outcome.limit_report
                outcome.network.save(target)
        except VnaBenchError as error:
            named = isinstance(error, FileError) and Path(error.path) == source
            return FileResult(source, error=str(error) if named else f"{source}: {error}")
        caveats = report.caveats if report is not None else outcome.network.caveats
        return FileResult(source, target, caveats=caveats, limit_report=report)


def result_name(source: Path, result: Network) -> str:
    """The source's name, with the ending that the result's ports need."""
    keeps = source.suffix.lower() in (".csv", ".ts")
    return source.name if keeps else f"{source.stem}.s{result.ports}p"


def process_files(
    processing: Processing,
    sources: Iterable[PathLike],
    folder: PathLike,
    *,
    overwrite: bool = False,
    jobs: int | None = None,
    **load_options: Any,
) -> Iterator[FileResult]:
    """Process many files, and save each result in `folder` under the name of its source.

    An error in one file does not stop the others. It is reported in `FileResult.error`.

    Worker processes import the calling script, so put the script's code under
    `if __name__ == "__main__":`.

    Args:
        processing: The steps to apply to each file.
        sources: The input files.
        folder: The folder for the results. It is created if necessary.
        overwrite: Replace existing results. An input file is never replaced by its result.
        jobs: The number of processes. By default all cores are used if there is enough work.
        **load_options: Passed to `Network.load`.

    Returns:
        An iterator of one `FileResult` for each source, in order. The work is done while you
            iterate.

    Raises:
        InputError: Two results could have the same name, or a worker process ended unexpectedly.
        FileError: The folder cannot be created.
    """
    paths = [Path(source) for source in sources]
    _require_distinct_names(paths)
    if jobs is not None and jobs < 1:
        raise InputError(f"jobs must be at least 1, not {jobs}")
    task = _Task(processing, make_folder(folder), overwrite, load_options)
    jobs = min(jobs or _useful_processes(paths), len(paths))
    if sys.platform == "win32":
        jobs = min(jobs, _MOST_PROCESSES_ON_WINDOWS)
    return _in_parallel(task, paths, jobs) if jobs > 1 else map(task, paths)


def _in_parallel(task: _Task, paths: list[Path], jobs: int) -> Iterator[FileResult]:
    # Forking a process that has threads, as one with a window does, can hang the child.
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), _start_worker, (task,))
    try:
        yield from pool.map(_work, paths, chunksize=max(1, min(16, len(paths) // (8 * jobs))))
    except BrokenProcessPool as error:
        raise InputError(
            "a worker process died, perhaps for lack of memory; the files written so far are "
            "complete, so process the rest with one job"
        ) from error
    finally:
        pool.shutdown(cancel_futures=True)


_worker_task: _Task


def _start_worker(task: _Task) -> None:
    global _worker_task
    _worker_task = task
    # The parent handles Ctrl-C; a worker finishes its current files.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_the_parent, daemon=True).start()


def _end_with_the_parent() -> None:
    """Exit if the parent is killed. Otherwise the worker would wait for ever."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _work(source: Path) -> FileResult:
    return _worker_task(source)


def _useful_processes(paths: list[Path]) -> int:
    work = sum(_BYTES_PER_OPENING + path.stat().st_size for path in paths if path.is_file())
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(1, min(cores or 1, work // _BYTES_WORTH_A_PROCESS))


def _require_distinct_names(paths: list[Path]) -> None:
    seen: dict[tuple[str, str], Path] = {}
    for path in paths:
        ending = path.suffix.lower()
        key = path.stem.casefold(), ending if ending in (".csv", ".ts") else ""
        if key in seen:
            raise InputError(
                f"the results of {seen[key]} and {path} could have the same name; "
                "correct them into different folders"
            )
        seen[key] = path
