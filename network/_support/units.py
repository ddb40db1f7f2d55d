"""Numbers as people type and read them."""

import math
import re
from decimal import Decimal

from .._errors import InputError
from .size_limits import LARGEST_NUMBER, SMALLEST_NUMBER

_PREFIXES = {-15: "f", -12: "p", -9: "n", -6: "µ", -3: "m", 0: "", 3: "k", 6: "M", 9: "G", 12: "T"}
_EXPONENTS = {prefix: power for power, prefix in _PREFIXES.items()} | {"u": -6, "μ": -6, "K": 3}
# Nobody sweeps millihertz, so for frequencies the letter case carries no meaning.
_FREQUENCY_EXPONENTS = {"": 0, "k": 3, "m": 6, "g": 9, "t": 12}
_QUANTITY = re.compile(
    r"([+-]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][+-]?[0-9]{1,3})?)\s*([^\s0-9.,]*)"
)
_COMMA_MAY_GROUP_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")


def parse_frequency(text: str) -> float:
    """Convert text such as `433.92M`, `2,4 GHz` or `1e6` to a frequency in hertz.

    The unit may be in upper or lower case, so `m` means mega. A decimal comma is accepted.

    Raises:
        InputError: the text is not a frequency, is negative, or is ambiguous like `1,500`.
    """
    number, suffix = _split(text, "a frequency", "433.92M or 2.4 GHz")
    exponent = _FREQUENCY_EXPONENTS.get(suffix.lower().removesuffix("hz"))
    if exponent is None:
        raise InputError(f"{text!r} has an unknown unit; use Hz, kHz, MHz or GHz")
    if number < 0:
        raise InputError(f"{text!r} is negative; a frequency cannot be negative")
    return _scaled(text, number, exponent)


def parse_frequency_beside(text: str, shown: float) -> float:
    """Like `parse_frequency`, but a small number without a unit gets the unit of `shown`.

    So `470` beside 400 MHz is 470 MHz, while `470000000` and `4.7e8` stay hertz.
    """
    hertz = parse_frequency(text)
    if hertz >= 1e5 or not re.fullmatch(r"[+0-9.,\s]+", text):
        return hertz
    return parse_frequency(f"{text} {format_frequency(shown).partition(' ')[2]}")


def parse_quantity(text: str, unit: str = "") -> float:
    """A value in `unit` from text with an optional SI prefix, such as `120 ps` or `19,5`."""
    number, suffix = _split(text, "a number", f"1.5 {unit}".strip())
    if unit == "Ω":
        suffix = re.sub("(?i)ohms?$", "Ω", suffix)
    elif unit in ("dB", "dBm") and suffix.lower() == unit.lower():
        suffix = unit
    exponent = _EXPONENTS.get(suffix.removesuffix(unit))
    if exponent is None:
        wanted = f"{unit}, with or without an SI prefix" if unit else "a plain number"
        raise InputError(f"{text!r} has an unknown unit; use {wanted}")
    return _scaled(text, number, exponent)


def format_quantity(value: float, unit: str, digits: int = 4) -> str:
    """`value` with an SI prefix and at most `digits` significant digits: `1.1 nH`."""
    if math.isnan(value):
        return "–"
    if math.isinf(value):
        return f"{'-' if value < 0 else ''}∞ {unit}".strip()
    rounded = float(f"{value:.{digits}g}")
    power = 3 * math.floor(math.log10(abs(rounded)) / 3) if rounded else 0
    # "mHz" would be read back as MHz.
    power = min(max(power, 0 if unit == "Hz" else min(_PREFIXES)), max(_PREFIXES))
    return f"{rounded / 10.0**power:.{max(digits, 3)}g} {_PREFIXES[power]}{unit}".strip()


def format_frequency(hertz: float, digits: int = 7) -> str:
    """Format a frequency in hertz as text, such as `433.92 MHz`.

    The text has at most `digits` significant digits.
    """
    return format_quantity(hertz, "Hz", digits)


def _split(text: str, kind: str, example: str) -> tuple[Decimal, str]:
    match = _QUANTITY.fullmatch(text.strip().replace("−", "-"))
    if match is None:
        raise InputError(f"{text!r} is not {kind}; write it like {example}")
    digits, suffix = match.groups()
    if _COMMA_MAY_GROUP_THOUSANDS.fullmatch(digits):
        raise InputError(
            f"{text!r} could mean {digits.replace(',', '.')} or {digits.replace(',', '')}; "
            "write one of those"
        )
    return Decimal(digits.replace(",", ".")), suffix


def _scaled(text: str, number: Decimal, exponent: int) -> float:
    # Scaling the decimal keeps 433.92M exactly 433920000.
    value = float(number.scaleb(exponent))
    if abs(value) >= LARGEST_NUMBER:
        raise InputError(f"{text!r} is too large")
    if number and abs(value) < SMALLEST_NUMBER:
        raise InputError(f"{text!r} is too close to 0")
    return value
