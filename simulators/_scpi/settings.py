"""Settings that are declared once and can then be set and queried."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from .syntax import Call, ScpiError, short_form, unquoted

_NUMBER = re.compile(r"([+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:E[+-]?[0-9]+)?)\s*([A-Z]*)")
_PREFIXES = {"": 1.0, "K": 1e3, "M": 1e6, "MA": 1e6, "G": 1e9}
_UNITS = {
    "": {"": 1.0},
    "HZ": {"": 1.0} | {f"{prefix}HZ": factor for prefix, factor in _PREFIXES.items()},
    "S": {"": 1.0, "S": 1.0, "MS": 1e-3, "US": 1e-6, "NS": 1e-9, "PS": 1e-12},
    "DBM": {"": 1.0, "DBM": 1.0, "DB": 1.0},
}


def number(argument: str, unit: str = "") -> float:
    match = _NUMBER.fullmatch(argument.upper())
    if match is None:
        raise ScpiError(-104)
    if match[2] not in _UNITS[unit]:
        raise ScpiError(-131)
    value = float(match[1]) * _UNITS[unit][match[2]]
    if abs(value) > 1e38:
        raise ScpiError(-222)
    return value


class Switch:
    def parse(self, argument: str, instrument: Any = None) -> bool:
        if argument.upper() in ("ON", "OFF"):
            return argument.upper() == "ON"
        if not _NUMBER.fullmatch(argument.upper()):
            raise ScpiError(-224)
        return round(number(argument)) != 0


class Text:
    def parse(self, argument: str, instrument: Any = None) -> str:
        return unquoted(argument)


class Keyword:
    """A choice of mnemonics. It is stored and returned in its short form."""

    def __init__(self, mnemonics: str) -> None:
        self._forms = {
            form: short_form(mnemonic)
            for mnemonic in mnemonics.split()
            for form in (mnemonic.upper(), short_form(mnemonic))
        }

    def parse(self, argument: str, instrument: Any = None) -> str:
        if argument.upper() not in self._forms:
            raise ScpiError(-224)
        return self._forms[argument.upper()]


@dataclass(frozen=True)
class Number:
    """A value within limits, which are fixed or come from the instrument's unit."""

    limits: tuple[float, float] | Callable[[Any], tuple[float, float]]
    unit: str = ""
    whole: bool = False

    def parse(self, argument: str, instrument: Any) -> float:
        low, high = self.limits(instrument.unit) if callable(self.limits) else self.limits
        named = {"MIN": low, "MINIMUM": low, "MAX": high, "MAXIMUM": high}.get(argument.upper())
        value = number(argument, self.unit) if named is None else named
        if not (low <= value <= high or instrument.unit.clamps):
            raise ScpiError(-222)
        value = min(max(value, low), high)
        return round(value) if self.whole else float(value)


def count(low: int, high: int) -> Number:
    return Number((low, high), whole=True)


SWITCH, TEXT = Switch(), Text()
FREQUENCY = Number(lambda unit: (unit.min_frequency, unit.max_frequency), "HZ")
POINTS = Number(lambda unit: (unit.min_points, unit.max_points), whole=True)
BANDWIDTH = Number(lambda unit: (unit.bandwidths[0], unit.bandwidths[-1]), "HZ")
POWER = Number(lambda unit: unit.power_range, "DBM")
DELAY = Number((-10, 10), "S")
LIMIT = Keyword("MINimum MAXimum")

Scope = Literal["instrument", "channel", "port", "trace", "segment"]


@dataclass(frozen=True)
class SettingSpec:
    """A header that sets a value and, with a question mark, reads it back."""

    pattern: str
    scope: Scope
    name: str
    kind: Switch | Text | Keyword | Number
    default: Any

    def write(self, instrument: Any, call: Call) -> None:
        call.at_most(1)
        values = instrument.values(self.scope, call)
        instrument.store(values, self.name, self.kind.parse(call.argument(), instrument), call)

    def read(self, instrument: Any, call: Call) -> Any:
        value = instrument.values(self.scope, call)[self.name]
        if isinstance(self.kind, Number) and call.arguments:
            return self.kind.parse(LIMIT.parse(call.argument()), instrument)
        call.at_most(0)
        return instrument.quoted(value) if isinstance(self.kind, Text) else value
