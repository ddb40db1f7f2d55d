"""Printing Ω, Γ and the minus sign where the output's encoding lacks them."""

import codecs
import io
import os
import re
import stat
import sys
import unicodedata
from typing import Any, TextIO

_SPELLINGS = {
    **dict.fromkeys("−–—─", "-"),
    **dict.fromkeys("′’‘", "'"),
    **dict.fromkeys("″“”„«»", '"'),
    **dict.fromkeys("·•●", "*"),
    **dict.fromkeys("▶▸", ">"),
    **dict.fromkeys("│┬┴", "|"),
    **dict.fromkeys("\N{MICRO SIGN}\N{GREEK SMALL LETTER MU}", "u"),
    **dict.fromkeys("\N{OHM SIGN}\N{GREEK CAPITAL LETTER OMEGA}", "ohm"),
    "°": "deg",
    "±": "+/-",
    "∓": "-/+",
    "×": "x",
    "÷": "/",
    "≤": "<=",
    "≥": ">=",
    "≈": "~",
    "≠": "!=",
    "√": "sqrt",
    "∞": "inf",
    "∠": "<",
    "→": "->",
    "←": "<-",
    "⚠": "!",
    "✓": "+",
    "✗": "x",
    "○": "o",
    "λ": "lambda",
}
_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺ᵀᴴ"
_UTF_8_CODE_PAGE = 65001
_OR_ESCAPE, _OR_UTF_8 = "vnabench-spell-or-escape", "vnabench-spell-or-utf-8"


def make_printing_safe() -> None:
    """Let `print` write vnabench's texts, with their Ω and Γ, wherever the output goes.

    Without this, Python on Windows raises an error at such a character when a script's output is
    redirected. Files get UTF-8. Where an encoding lacks a symbol, it is spelled out: `-0.47 dB`,
    `50 ohm`. The commands do the same.
    """
    for stream in (sys.stdout, sys.stderr):
        if not isinstance(stream, io.TextIOWrapper):
            continue
        if stream.isatty() or "PYTHONIOENCODING" in os.environ:
            stream.reconfigure(errors=_OR_ESCAPE)
        elif _is_pipe_in_a_legacy_console(stream):
            # `more` and PowerShell read the console's code page, and scripts may expect UTF-8.
            # ASCII suits both.
            stream.reconfigure(encoding="ascii", errors=_OR_UTF_8)
        else:
            stream.reconfigure(encoding="utf-8", errors=_OR_ESCAPE)


def writes_unicode(stream: TextIO | None) -> bool:
    """Whether each character arrives as it is."""
    return codecs.lookup(getattr(stream, "encoding", None) or "utf-8").name.startswith("utf")


def _is_pipe_in_a_legacy_console(stream: TextIO) -> bool:
    if sys.platform != "win32" or sys.flags.utf8_mode:
        return False
    import ctypes

    try:
        is_pipe = stat.S_ISFIFO(os.fstat(stream.fileno()).st_mode)
    except OSError:
        return False
    windows: Any = ctypes
    # The code page is 0 where there is no console.
    return is_pipe and windows.windll.kernel32.GetConsoleOutputCP() not in (0, _UTF_8_CODE_PAGE)


def _spelling(text: str, index: int) -> str | None:
    """A symbol in ASCII. None for a letter of a name, since a changed name would mislead."""
    symbol = text[index]
    if symbol in _SPELLINGS:
        return _SPELLINGS[symbol]
    plain = unicodedata.normalize("NFKC", symbol).replace("−", "-")
    if symbol in _SUPERSCRIPTS:
        # Without the caret, 10⁻³ would read as 10-3.
        return plain if index and text[index - 1] in _SUPERSCRIPTS else f"^{plain}"
    if plain.isascii():
        return plain
    match unicodedata.name(symbol, "").split():
        case ["GREEK", case, "LETTER", name] if not _is_in_a_greek_word(text, index):
            return name.lower() if case == "SMALL" else name.title()
    return None


def _is_in_a_greek_word(text: str, index: int) -> bool:
    """Formulas have one or two Greek letters in a row, and words have more."""
    return bool(re.search(r"[\u0370-\u03ff]{3}", text[max(index - 2, 0) : index + 3]))


def _spell_or_escape(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    text, index = error.object, error.start
    return _spelling(text, index) or ascii(text[index])[1:-1], index + 1


def _spell_or_utf_8(error: UnicodeError) -> tuple[str | bytes, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    text, index = error.object, error.start
    return _spelling(text, index) or text[index].encode(errors="backslashreplace"), index + 1


codecs.register_error(_OR_ESCAPE, _spell_or_escape)
codecs.register_error(_OR_UTF_8, _spell_or_utf_8)
