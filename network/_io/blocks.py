"""Choosing one of the several sweeps that a file may hold, such as one for each bias."""

import math
import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from .._errors import FileError
from .._support.atomic_write import PathLike
from .._support.text_files import quoted
from .._support.wording import on_one_line

Block = int | str | Mapping[str, object]
Variables = Mapping[str, str]

_MOST_LISTED = 8
_IN_NAME = re.compile(r"(.+)#([^#/\\]+)", re.DOTALL)


class BlockNeeded(FileError):
    """The file holds several sweeps. `labels` describes each one, in the file's order."""

    labels: tuple[str, ...] = ()


def split_block(path: PathLike) -> tuple[PathLike, str | None]:
    """`amplifier.mdf#2` means the second block, unless a file has exactly that name."""
    match = _IN_NAME.fullmatch(os.fspath(path))
    if match and not os.path.lexists(path) and os.path.lexists(match[1]):
        return match[1], match[2]
    return path, None


def chosen_block(path: PathLike, blocks: Sequence[Variables], block: Block | None) -> int:
    """The index of the block that has this number, counted from 1, or these variables."""
    if block is None:
        if len(blocks) == 1:
            return 0
        raise _needed(path, blocks, f"holds {len(blocks)} sweeps")
    if isinstance(block, Mapping):
        wanted = {str(name): str(value) for name, value in block.items()}
    elif re.fullmatch(r"\s*[0-9]{1,9}\s*", str(block)):
        if not 1 <= int(block) <= len(blocks):
            raise _needed(path, blocks, f"has no block {block}")
        return int(block) - 1
    else:
        parts = (part.partition("=") for part in re.split("[,;]", str(block)))
        wanted = {name: value for name, _, value in parts}
    found = [index for index, variables in enumerate(blocks) if _fits(variables, wanted)]
    if len(found) != 1:
        count = f"{len(found)} blocks" if found else "no block"
        raise _needed(path, blocks, f"has {count} with {quoted(_label(wanted))}")
    return found[0]


def block_name(path: PathLike, blocks: Sequence[Variables], index: int) -> str:
    """The name for a network that is read from this block."""
    name = Path(path).name
    return name if len(blocks) == 1 else f"{name} ({_labels(blocks)[index]})"


def block_comments(variables: Variables) -> list[str]:
    return [f"{name} = {value}" for name, value in variables.items()]


def _labels(blocks: Sequence[Variables]) -> tuple[str, ...]:
    """A label for each block, made of the variables that differ between the blocks."""
    shared = set(blocks[0].items())
    if len(blocks) > 1:
        shared = shared.intersection(*(variables.items() for variables in blocks[1:]))
    else:
        shared.clear()
    return tuple(
        _label(dict(each for each in variables.items() if each not in shared)) or f"block {number}"
        for number, variables in enumerate(blocks, 1)
    )


def _label(variables: Variables) -> str:
    pairs = (f"{name.strip()} = {value.strip()}" for name, value in variables.items())
    return on_one_line(", ".join(pair.removesuffix(" = ") for pair in pairs))[:120]


def _fits(variables: Variables, wanted: Variables) -> bool:
    known = {name.lower(): value for name, value in variables.items()}
    return all(_same(known.get(name.strip().lower()), value) for name, value in wanted.items())


def _same(value: str | None, wanted: str) -> bool:
    if value is None:
        return False
    try:
        return math.isclose(float(value), float(wanted), rel_tol=1e-9)
    except ValueError:
        return value.split() == wanted.strip(" \"'").split()


def _needed(path: PathLike, blocks: Sequence[Variables], problem: str) -> BlockNeeded:
    labels = _labels(blocks)
    listed = "; ".join(f"{n}: {label}" for n, label in enumerate(labels[:_MOST_LISTED], 1))
    more = "; …" if len(labels) > _MOST_LISTED else ""
    error = BlockNeeded(
        path,
        f"{problem} ({listed}{more}); choose one by its number or its variables, with block= in "
        f"a script, --block in a command, or as {quoted(Path(path).name + '#1')}",
    )
    error.labels = labels
    return error
