"""What a fuzzing target is, and what counts as a pass."""

import os
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
STORED = ROOT / "tests" / "stored"

_LONGEST_SEED = 6000


@dataclass(frozen=True)
class Target:
    """Both functions are given an empty folder to write in.

    Attributes:
        run: parses one input, and uses what was accepted.
        seeds: makes the inputs to start from.
        covers: patterns for the source files whose coverage guides the search.
    """

    run: Callable[[bytes, Path], object]
    seeds: Callable[[Path], Iterable[bytes]]
    covers: tuple[str, ...]

    def accepts(self, data: bytes, folder: Path) -> bool:
        """False for a refusal with one of our errors. Whatever this raises is a fault."""
        from vnabench.network import VnaBenchError, VnaBenchWarning

        with warnings.catch_warnings():
            warnings.simplefilter("error", RuntimeWarning)
            warnings.simplefilter("ignore", VnaBenchWarning)
            try:
                self.run(data, folder)
            except VnaBenchError as error:
                assert not isinstance(error.__context__, MemoryError), "it ran out of memory"
                assert str(error), "the error has no message"
                return False
        return True

    def source_files(self) -> list[Path]:
        found = [list(ROOT.glob(pattern)) for pattern in self.covers]
        assert all(found), f"a file of {self.covers} has moved"
        return sorted(set().union(*found))


def labelled(label: str, content: bytes | str) -> bytes:
    """An input whose first line says how to read the rest, such as a file name's ending."""
    return f"{label}\n".encode() + (content.encode() if isinstance(content, str) else content)


def split_label(data: bytes) -> tuple[str, bytes]:
    label, _, content = data.partition(b"\n")
    return label.decode(errors="replace"), content


def file_seed(path: Path) -> bytes:
    """Long files are cut after a whole line, since short inputs run faster."""
    content = path.read_bytes()
    if len(content) > _LONGEST_SEED and not content.lstrip().startswith((b"PK", b"{")):
        content = content[: content.rfind(b"\n", 0, _LONGEST_SEED) + 1]
    return labelled(path.suffix, content)


def as_file(data: bytes, folder: Path) -> Path:
    ending, content = split_label(data)
    is_ending = ending[:1] == "." and ending[1:].isalnum() and ending.isascii() and len(ending) < 9
    path = folder / f"input{ending if is_ending else ''}"
    path.write_bytes(content)
    return path


def reference_files(*patterns: str) -> Iterator[Path]:
    """Other programs' files from the folder ``VNABENCH_DATA``, if it is set."""
    if folder := os.environ.get("VNABENCH_DATA"):
        for pattern in patterns:
            yield from sorted(Path(folder).glob(pattern))
