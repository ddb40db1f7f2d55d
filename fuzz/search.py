"""One target's run, in a process of its own. It goes on after a fault, and keeps each kind once."""

import ast
import os
import re
import resource
import signal
import sys
import time
import traceback
from pathlib import Path
from types import FrameType

from .mutation import Mutator
from .target import ROOT, Target

_HANG_SECONDS = 5
_MOST_GROWTH_BYTES = 400 * 2**20
_MOST_MEMORY_BYTES = 4 * 2**30
_LONGEST_INPUT = 2**16


class _Hang(BaseException):
    pass


class Search:
    """``folder`` keeps the inputs that reached new code, and the shortest one for each fault."""

    def __init__(self, target: Target, folder: Path, scratch: Path) -> None:
        self._target = target
        self._scratch = scratch
        self._corpus, self._faults = folder / "corpus", folder / "faults"
        self._corpus.mkdir(parents=True, exist_ok=True)
        self._faults.mkdir(exist_ok=True)
        self._shortest: dict[str, int] = {}
        self._runs = self._accepted = 0
        signal.signal(signal.SIGPROF, _raise_hang)
        if sys.platform == "linux":
            resource.setrlimit(resource.RLIMIT_AS, (_MOST_MEMORY_BYTES, _MOST_MEMORY_BYTES))

    def replay(self, *, whole_corpus: bool) -> None:
        """Run the stored inputs again, and forget the faults that are mended."""
        inputs = [path.read_bytes() for path in sorted(self._faults.glob("*.input"))]
        if whole_corpus:
            inputs += [path.read_bytes() for path in self._corpus.iterdir()]
        for data in inputs:
            self._try(data)
        for path in self._faults.iterdir():
            if path.stem not in self._shortest:
                # It stays in the corpus, so that later runs try it too.
                if path.suffix == ".input":
                    path.replace(self._corpus / path.name)
                else:
                    path.unlink()
        self._finish(0)

    def explore(self, seconds: float) -> None:
        """Search for so many seconds of CPU time, and then end the process."""
        import atheris

        sources = self._target.source_files()
        seeds: list[bytes] = []
        start = None

        def one_input(data: bytes) -> None:
            nonlocal start
            start = start or time.process_time()
            self._try(data)
            if time.process_time() - start > seconds:
                self._finish(start)

        def blindly(data: bytes) -> bytes:
            return atheris.Mutate(data, len(data) + 64)

        def mutated(data: bytes, most: int, seed: int) -> bytes:
            # The corpus soon holds little else than refusals, which never reach the later code.
            if seed % 3 == 0:
                data = seeds[seed // 3 % len(seeds)]
            return mutator.mutated(data, seed)[:most]

        mutator = Mutator(_words_in(sources), blindly)
        # Many readers are imported only when they are needed, so the hook stays in place.
        with atheris.instrument_imports(include=[*map(_module_name, sources)]):
            for number, seed in enumerate(self._target.seeds(self._scratch)):
                (self._corpus / f"seed-{number}").write_bytes(seed)
                self._try(seed, hang_seconds=120)
                seeds.append(seed)
            options = [f"-max_len={_LONGEST_INPUT}", "-mutate_depth=2"]
            options += ["-rss_limit_mb=0", "-timeout=600"]
            atheris.Setup(
                [sys.argv[0], *options, f"-artifact_prefix={self._faults}/", str(self._corpus)],
                one_input,
                custom_mutator=mutated,
            )
            atheris.Fuzz()

    def _try(self, data: bytes, hang_seconds: float = _HANG_SECONDS) -> None:
        self._runs += 1
        memory = _peak_memory()
        try:
            signal.setitimer(signal.ITIMER_PROF, hang_seconds)
            try:
                self._accepted += self._target.accepts(data, self._scratch)
            finally:
                signal.setitimer(signal.ITIMER_PROF, 0)
            assert _peak_memory() - memory < _MOST_GROWTH_BYTES, "it took far too much memory"
        except (Exception, _Hang) as error:
            self._keep(data, error)

    def _keep(self, data: bytes, error: BaseException) -> None:
        frames = traceback.extract_tb(error.__traceback__)
        place = next(filter(_is_ours, reversed(frames)))
        name = f"{type(error).__name__}-{Path(place.filename).stem}-{place.lineno}"
        if len(data) < self._shortest.get(name, len(data) + 1):
            self._shortest[name] = len(data)
            (self._faults / f"{name}.input").write_bytes(data)
            report = "".join(traceback.format_exception(error))
            (self._faults / f"{name}.txt").write_text(report, "utf-8", "backslashreplace")

    def _finish(self, start: float) -> None:
        print(
            f"{time.process_time() - start:.0f} s of CPU time, {self._runs} inputs, "
            f"{self._accepted} accepted, {len(self._shortest)} faults"
        )
        for name in sorted(self._shortest):
            print(f"  {self._faults / name}.txt")
        sys.stdout.flush()
        # libFuzzer's loop cannot be left in any other way.
        os._exit(bool(self._shortest))


def _is_ours(frame: traceback.FrameSummary) -> bool:
    path = Path(frame.filename).resolve()
    in_project = path.is_relative_to(ROOT) and path.is_file() and "site-packages" not in path.parts
    return in_project and frame.name != "_raise_hang"


def _raise_hang(_: int, frame: FrameType | None) -> None:
    # Importing a module and instrumenting it is slow too.
    if any("importlib" in each.f_code.co_filename for each, _ in traceback.walk_stack(frame)):
        signal.setitimer(signal.ITIMER_PROF, _HANG_SECONDS)
        return
    raise _Hang(f"no result after {_HANG_SECONDS} s of CPU time")


def _peak_memory() -> int:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak if sys.platform == "darwin" else peak * 1024


def _module_name(source: Path) -> str:
    parts = source.relative_to(ROOT).with_suffix("").parts
    return ".".join(("vnabench", *parts)).removesuffix(".__init__")


def _words_in(sources: list[Path]) -> list[str]:
    """The short strings in the source, and the words in its patterns."""
    words = set()
    for source in sources:
        for node in ast.walk(ast.parse(source.read_bytes())):
            if isinstance(node, ast.AnnAssign) and isinstance(node.target, ast.Name):
                words.add(node.target.id)
            elif isinstance(node, ast.Constant) and isinstance(text := node.value, str):
                if len(text) < 28 and text.isprintable():
                    words.add(text)
                elif "|" in text or "\\" in text:
                    words.update(re.findall("[A-Za-z_]{2,}", text))
    return sorted(words)
