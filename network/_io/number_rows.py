"""Rows of numbers as text, read and written in bulk.

Converting between text and floats takes nearly all the time for a network file. The JSON codec of
msgspec is several times faster than `float` and `repr`, and gives identical values.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import msgspec
import numpy as np
from numpy.typing import NDArray

from .._errors import FileError
from .._support.arrays import RealArray
from .._support.atomic_write import PathLike
from .._support.size_limits import MAX_LINE_LENGTH, MAX_NUMBERS, MAX_POINTS
from .._support.text_files import line_number, line_too_long, quoted

IntArray = NDArray[np.intp]

_THOUSANDS_OR_DECIMALS = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")

_CHUNK = 2**18
_COMMENT = re.compile(r"!.*")
_REPEATED_OPTION_LINE = re.compile(r"^[ \t]*#.*", re.MULTILINE)
_NUMBER = re.compile(rb"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e[+-]?[0-9]+)?|-inf(?:inity)?")
_WORD_WITH_COMMA = re.compile(r"(?<![^\s;])[^\s;,]*,[^\s;]*")
_PLAIN = bytes.maketrans(b"EDd;\t\v\fINFTY", b"eee    infty")
_FLOATS = msgspec.json.Decoder(list[float])


@dataclass(frozen=True)
class Rows:
    """All numbers in order, with how many each row holds and which line of the file it is."""

    values: RealArray
    counts: IntArray
    lines: IntArray

    def split(self, row: int) -> tuple["Rows", "Rows"]:
        """The rows before `row`, and the rest."""
        cut = self.counts[:row].sum()
        return (
            Rows(self.values[:cut], self.counts[:row], self.lines[:row]),
            Rows(self.values[cut:], self.counts[row:], self.lines[row:]),
        )


def read_rows(path: PathLike, text: str, start: int, end: int, per_point: int) -> Rows:
    """The numbers in `text[start:end]`, skipping comments and empty lines. `-inf` is a number."""
    first_line = line_number(text, start)
    comma = _meaning_of_comma(path, text, start, end)
    # Counting comes first, to refuse too many numbers before they are stored.
    room = min(MAX_NUMBERS, MAX_POINTS * per_point)
    values = np.empty(_total_words(path, _uncommented(path, text, start, end), comma, room))
    per_line = [np.zeros(0, np.intp)]
    done = 0
    for chunk in _chunks(path, text, start, end, comma):
        words = chunk.split()
        per_line.append(_words_per_line(chunk))
        try:
            values[done : done + len(words)] = _floats(chunk, words)
        except ValueError:
            bad = next(index for index, word in enumerate(words) if not _NUMBER.fullmatch(word))
            row = int(np.searchsorted(np.concatenate(per_line).cumsum(), done + bad, side="right"))
            raise _not_a_number(path, text, first_line + row, words[bad]) from None
        done += len(words)
    counts = np.concatenate(per_line)
    filled = np.flatnonzero(counts)
    return Rows(values, counts[filled], filled + first_line)


def last_column(path: PathLike, text: str, width: int, points: int) -> list[str]:
    """The last number, as it is written, of each of the points near the end of `text`."""
    start = text.rfind("\n", 0, max(0, len(text) - _CHUNK)) + 1
    tail = "".join(_uncommented(path, text, start, len(text)))
    comma_separates = "." in tail[tail.rfind("\n") :]
    words = re.findall(r"[^\s;,]+" if comma_separates else r"[^\s;]+", tail)
    return words[::-width][:points][::-1]


def format_rows(table: RealArray, separator: bytes, breaks: list[int]) -> Iterator[bytes]:
    """Finite numbers, in the fewest digits that read back equal; new lines start at `breaks`."""
    step = max(1, _CHUNK // 20 // table.shape[1])
    spans = list(zip([0, *breaks], [*breaks, None], strict=True))
    for first in range(0, len(table), step):
        rows = table[first : first + step].tolist()
        if breaks:
            rows = [[row[start:end] for start, end in spans] for row in rows]
        text = msgspec.json.encode(rows).strip(b"[]").replace(b"]],[[", b"\n")
        yield text.replace(b"],[", b"\n  " if breaks else b"\n").replace(b",", separator) + b"\n"


def too_many_points(path: PathLike) -> FileError:
    return FileError(
        path, f"is too large: the limits are {MAX_POINTS:,} points and {MAX_NUMBERS:,} numbers"
    )


def _uncommented(path: PathLike, text: str, start: int, end: int) -> Iterator[str]:
    """Whole lines, a few at a time, so that no copy of a large file is ever made."""
    while start < end:
        stop = text.find("\n", start + _CHUNK, end) + 1 or end
        if stop - start > _CHUNK + MAX_LINE_LENGTH:
            raise line_too_long(path, line_number(text, start + _CHUNK))
        chunk = text[start:stop]
        if "!" in chunk:
            chunk = _COMMENT.sub("", chunk)
        yield _REPEATED_OPTION_LINE.sub("", chunk) if "#" in chunk else chunk
        start = stop


def _chunks(path: PathLike, text: str, start: int, end: int, comma: str) -> Iterator[bytes]:
    for chunk in _uncommented(path, text, start, end):
        plain = chunk.replace(",", comma).replace("−", "-").encode(errors="replace")
        yield plain.translate(_PLAIN).removesuffix(b"\n") + b"\n"


def _meaning_of_comma(path: PathLike, text: str, start: int, end: int) -> str:
    """The replacement for a comma: a decimal point, a space, or a comma that is refused later."""
    if text.find(",", start, end) < 0:
        return ","
    doubtful, decimal = None, False
    for chunk in _uncommented(path, text, start, end):
        if "." in chunk:
            by_spaces = re.search(r"[^,\s][ \t]+[^,\s]|,[ \t]*,+[ \t]*[^,\s]", chunk)
            return "," if by_spaces else " "
        if not decimal and "," in chunk:
            for word in _WORD_WITH_COMMA.findall(chunk):
                doubtful = doubtful or word
                decimal = decimal or not _THOUSANDS_OR_DECIMALS.fullmatch(word)
    if doubtful and not decimal:
        raise FileError(
            path,
            f"the comma in {quoted(doubtful)} could mark decimals or thousands; use a point",
            line_number(text, text.find(doubtful, start)),
        )
    return "."


def _total_words(path: PathLike, chunks: Iterator[str], comma: str, most: int) -> int:
    total = 0
    for chunk in chunks:
        codes = np.frombuffer(chunk.encode(errors="replace"), np.uint8)
        filled = codes > ord(" ")
        for separator in ";," if comma == " " else ";":
            if separator in chunk:
                filled &= codes != ord(separator)
        total += int(np.count_nonzero(filled[1:] > filled[:-1]) + filled[:1].sum())
        if total > most:
            raise too_many_points(path)
    return total


def _words_per_line(chunk: bytes) -> IntArray:
    codes = np.frombuffer(chunk, np.uint8)
    line_ends = codes == ord("\n")
    gaps = line_ends | (codes == ord(" "))
    word_ends = np.flatnonzero(gaps[1:] > gaps[:-1])
    counts = np.searchsorted(word_ends, np.flatnonzero(line_ends))
    counts[1:] = counts[1:] - counts[:-1]
    return counts


def _floats(chunk: bytes, words: list[bytes]) -> list[float]:
    # Both converters accept more than numbers: nan, 1_000, or two numbers around a comma.
    if chunk.translate(None, b"0123456789+-.e \n") and not all(map(_NUMBER.fullmatch, words)):
        raise ValueError("not a number")
    try:
        return _FLOATS.decode(b"[%b]" % b",".join(words))
    except msgspec.DecodeError:
        # JSON has no +1, 1., .5 or 007.
        return list(map(float, words))


def _not_a_number(path: PathLike, text: str, line: int, word: bytes) -> FileError:
    typed = text.split("\n", line)[line - 1].partition("!")[0].replace(";", " ").split()
    same = (t for t in typed if t.encode(errors="replace").translate(_PLAIN) == word)
    shown = next(same, word.decode(errors="replace"))
    remedy = (
        "use one decimal mark throughout, and no thousands separator"
        if b"," in word or word.count(b".") > 1
        else "correct it, or start a remark with !"
    )
    return FileError(path, f"{quoted(shown)} is not a number; {remedy}", line)
