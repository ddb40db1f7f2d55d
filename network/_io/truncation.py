"""Detects whether a file without a final line end was cut inside its last number."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from .._support.text_files import quoted

COMPARED_ROWS = 50

_NUMBER = re.compile(r"[-+−]?([0-9]*)(?:[.,]([0-9]*))?(?:[ed][-+−]?([0-9]+))?", re.IGNORECASE)


class _Digits(NamedTuple):
    whole: str
    decimals: str
    exponent: str

    @property
    def significant(self) -> int:
        return len((self.whole + self.decimals).lstrip("0"))


def ends_in_number(text: str) -> bool:
    """Whether the text ends in a number, with no space or comment to show that it is complete."""
    return text.endswith(tuple("0123456789.,")) and "!" not in text[text.rfind("\n") + 1 :]


def cut_number_doubts(column: Sequence[str]) -> list[str]:
    """A caveat if the last number of `column`, which ends the file, differs in form from the
    rest.
    """
    if not column or not _looks_cut(column[-1], column[-COMPARED_ROWS - 1 : -1]):
        return []
    return [
        f"the file may be cut short: it stops at {quoted(column[-1])}, which is unlike the "
        "numbers above it; copy it again, or add a line end if that number is complete"
    ]


def _looks_cut(word: str, above: Sequence[str]) -> bool:
    if word in above or (last := _digits(word)) is None:
        return False
    if word.endswith((".", ",")):
        return not any(other.endswith(word[-1]) for other in above)
    # Many programs write zero in a short form, whatever format they use for other numbers.
    others = [digits for digits in map(_digits, above) if digits and digits.significant]
    if not others:
        return False
    exponents = [len(other.exponent) for other in others if other.exponent]
    if last.exponent:
        return len(last.exponent) < min(exponents, default=2)
    if len(exponents) == len(others):
        return True
    return _lost_exponent(last, others) or _lost_decimals(last, others)


def _lost_exponent(last: _Digits, others: list[_Digits]) -> bool:
    """Detect a lost exponent: a cut 5.2e-05 appears as 5.2 among small numbers."""
    plain = [other for other in others if not other.exponent]
    if len(last.whole) != 1 or last.whole == "0" or any(other.whole.strip("0") for other in plain):
        return False
    return len(plain) < len(others) or plain[-1].decimals.startswith("00")


def _lost_decimals(last: _Digits, others: list[_Digits]) -> bool:
    widths = {len(other.decimals) for other in others}
    missing = min(widths) - len(last.decimals)
    # A 0.3 after a single 0.25 is normal in a typed file.
    if missing < 1 or missing + len(others) < 3:
        return False
    return len(widths) == 1 or last.significant < min(other.significant for other in others)


def _digits(word: str) -> _Digits | None:
    match = _NUMBER.fullmatch(word)
    return _Digits(*match.groups("")) if match and word else None
