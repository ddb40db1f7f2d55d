"""The one place where users' text files are read and decoded."""

import codecs
import re
import stat
import tomllib
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from .._errors import FileError, VnaBenchWarning, no_such_file, not_a_file
from .atomic_write import PathLike
from .file_names import require_possible_name
from .size_limits import MAX_FILE_BYTES, MAX_LINE_LENGTH, MAX_LINES, MAX_TOML_BYTES

# The UTF-32 marks come first, because one of them begins like a UTF-16 mark.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SNIFFED_BYTES = 4096
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_LONE_RETURN = re.compile(rb"\r[^\r\n]")
_NOT_ASCII = re.compile(r"[\x80-\xff]+")
_NOT_BLANK = re.compile(r"\S")
_ODD_SPACES = "\u00a0\u2007\u2009\u202f\u3000"
_INVISIBLE = "\ufeff\u200b"

_TOML_TEXT = re.compile(
    r'''"""(?:\\.|[^\\])*?"""|\'\'\'.*?\'\'\'|"(?:\\.|[^"\\\n])*"|'[^'\n]*'|#[^\n]*''', re.DOTALL
)
_TOML_LIST = re.compile(r"\[[^\[\]]*\]")
_COMMA_IN_NUMBER = re.compile(r"(?<![\w.])[+-]?[0-9]+,([0-9]+)(?![0-9.])")
_TOML_PLACE = re.compile(r"\s*\(at (?:line (\d+), column \d+|end of document)\)")
_TOML_REMEDIES = (
    (r"[“”„‘’«»]", 'replace the typographic quotes with plain ones (")'),
    (r"[−–—]", "replace the typographic dash with a plain minus (-)"),
    (r"=[^\"']*[0-9],[0-9]", "write decimals with a point, and no thousands separator"),
    (r'"[^"]*\\', "write a path with / or in 'single quotes'"),
    (r"=[^\"']*;", "separate values with commas, and start a comment with #"),
    (r"=[^\"']*(?:(?<![0-9])\.[0-9]|[0-9]\.(?![0-9]))", "put a digit on both sides of the point"),
    (r"=\s*(?:True|False|TRUE|FALSE)\b", "write true and false in lower case"),
    (r"=\s*[+-]?[0-9.]+\s*[^\W\deE]", 'write a bare number, or put text in "quotes"'),
    (r"=\s*[^\W\d]", 'put text in "quotes"'),
    (r"^[^=\[]*$", "write key = value, and start a comment or a title with #"),
)


def read_text(path: PathLike, *, max_bytes: int = MAX_FILE_BYTES) -> str:
    """A file's text with `\\n` line ends, whatever its encoding and line ends were.

    Bytes that are not Unicode are taken as Windows-1252. Numbers and keywords are the same in every
    legacy code page, so a wrong guess can only change letters in names and comments.
    """
    text = _decoded(path, _read_bytes(path, max_bytes))
    if (text.count("\n") or text.count("\r")) > MAX_LINES:
        raise FileError(path, f"is too large: the limit is {MAX_LINES:,} lines")
    if "\x00" in text or _CONTROL.search(text, 0, _SNIFFED_BYTES):
        raise _binary(path)
    if "\r" in text:
        # CR CR LF is what a CR LF becomes when it is written again in Windows' text mode.
        for line_end in ("\r\r\n", "\r\n", "\r"):
            text = text.replace(line_end, "\n")
    if not text.isascii():
        for character in _ODD_SPACES:
            text = text.replace(character, " ")
        for character in _INVISIBLE:
            text = text.replace(character, "")
    return text.removesuffix("\x1a")


def read_start(path: PathLike, count: int) -> bytes:
    """A file's first bytes, whatever its size."""
    return _read_bytes(path, None, count)


def start_as_text(start: bytes) -> str:
    """Decode the start of a file, to detect its format. The bytes may end inside a character."""
    text = start.decode(_wide_encoding(start[:_SNIFFED_BYTES]) or "utf-8", errors="replace")
    return re.sub("\r+\n?", "\n", text).replace("\ufeff", "").replace("\u00a0", " ")


def read_toml(path: PathLike) -> dict[str, Any]:
    """The content of a TOML file that a person may have typed in any editor."""
    text = read_text(path, max_bytes=MAX_TOML_BYTES)
    if not text.isascii():
        _warn_of_other_scripts(path)
    try:
        content = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise _toml_error(path, text, str(error)) from error
    except (RecursionError, ValueError) as error:
        raise FileError(path, "holds a value that is too long or nested too deeply") from error
    _refuse_decimal_commas_in_lists(path, text)
    return content


def filled_lines(path: PathLike, text: str) -> Iterator[tuple[int, int, str]]:
    """The number, offset and text of each line that is not blank, without a copy of them all."""
    number, offset = 1, 0
    while match := _NOT_BLANK.search(text, offset):
        start = text.rfind("\n", 0, match.start()) + 1
        number += text.count("\n", offset, start)
        offset = text.find("\n", start)
        offset = len(text) if offset < 0 else offset
        if offset - start > MAX_LINE_LENGTH:
            raise line_too_long(path, number)
        yield number, start, text[start:offset]


def line_too_long(path: PathLike, line: int) -> FileError:
    return FileError(path, f"the line has more than {MAX_LINE_LENGTH:,} characters", line)


def line_number(text: str, offset: int) -> int:
    """The line, counted from 1, that holds `text[offset]`."""
    return text.count("\n", 0, offset) + 1


def quoted(text: str) -> str:
    """A piece of a file, short enough for a message."""
    text = text.strip()
    return repr(text if len(text) <= 60 else text[:59] + "…")


def _read_bytes(path: PathLike, max_bytes: int | None, count: int | None = None) -> bytes:
    require_possible_name(path)
    try:
        status = Path(path).stat()
        if not stat.S_ISREG(status.st_mode):
            raise not_a_file(path, is_folder=stat.S_ISDIR(status.st_mode))
        if max_bytes is not None and status.st_size > max_bytes:
            raise FileError(
                path,
                f"is too large: {status.st_size:,} bytes, where the limit is "
                f"{max_bytes / 2**20:g} MiB",
            )
        with Path(path).open("rb") as stream:
            return stream.read(count or status.st_size)
    except FileError:
        raise
    except FileNotFoundError as error:
        raise no_such_file(path) from error
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise FileError(path, f"cannot be read: {cause}") from error


def _decoded(path: PathLike, content: bytes) -> str:
    if encoding := _wide_encoding(content[:_SNIFFED_BYTES]):
        try:
            return content.decode(encoding)
        except UnicodeDecodeError as error:
            raise FileError(path, f"is damaged: it is not valid {encoding.upper()}") from error
    if b"\0" in content:
        raise _binary(path)
    content = content.removeprefix(codecs.BOM_UTF8)
    if b"\r" in content and not (content.endswith(b"\r") or _LONE_RETURN.search(content)):
        # Removing Windows line ends from bytes is several times faster than from text.
        content = content.replace(b"\r", b"")
    try:
        return content.decode()
    except UnicodeDecodeError:
        # Piece by piece, since a file edited in two programs can mix UTF-8 with a code page.
        return _NOT_ASCII.sub(_letters, content.decode("latin-1"))


def _letters(match: re.Match[str]) -> str:
    piece = match[0].encode("latin-1")
    try:
        return piece.decode()
    except UnicodeDecodeError:
        return piece.decode("cp1252", errors="replace")


def _binary(path: PathLike) -> FileError:
    return FileError(path, "holds binary data; it is damaged, or not a text file")


def _warn_of_other_scripts(path: PathLike) -> None:
    """Warn of a non-Western code page. Western text has only one or two accents in a row."""
    content = _read_bytes(path, MAX_TOML_BYTES)
    if not _wide_encoding(content[:_SNIFFED_BYTES]) and re.search(
        "[\udc80-\udcff].{0,2}[\udc80-\udcff]{2}", content.decode(errors="surrogateescape")
    ):
        warnings.warn(
            f"{path}: is in an unknown code page, so its names may be garbled; save it as UTF-8",
            VnaBenchWarning,
            stacklevel=4,
        )


def _wide_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    # Without a byte order mark, mostly Latin UTF-16 text has a zero in every second byte.
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 40:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _toml_error(path: PathLike, text: str, message: str) -> FileError:
    place = _TOML_PLACE.search(message)
    number = int(place[1]) if place and place[1] else text.rstrip().count("\n") + 1
    line = text.split("\n")[number - 1][:500]
    cause = _TOML_PLACE.sub("", message)
    if cause.startswith(("Cannot overwrite", "Cannot declare", "Duplicate")):
        remedy = "give each key and each table only once"
    else:
        remedies = (remedy for sign, remedy in _TOML_REMEDIES if re.search(sign, line))
        remedy = next(remedies, cause[:1].lower() + cause[1:])
    return FileError(path, f"{quoted(line)} is not valid TOML; {remedy}", number)


def _refuse_decimal_commas_in_lists(path: PathLike, text: str) -> None:
    """`[49,433]` is valid TOML, but its writer probably meant one number and not two."""
    bare = _TOML_TEXT.sub(lambda match: "\n" * match[0].count("\n"), text)
    for values in _TOML_LIST.finditer(bare):
        # If no comma is followed by a space, a decimal point shows that the commas are separators.
        all_tight = not re.search(r",\s+[^\s\]]", values[0])
        if all_tight and "." in values[0]:
            continue
        for pair in _COMMA_IN_NUMBER.finditer(values[0]):
            if pair[1].strip("0") or not all_tight:
                raise FileError(
                    path,
                    f"{quoted(pair[0])} could be one number or two; write "
                    f"{quoted(pair[0].replace(',', '.'))} or {quoted(pair[0].replace(',', ', '))}",
                    line_number(bare, values.start() + pair.start()),
                )
