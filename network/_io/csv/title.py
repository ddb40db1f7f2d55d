"""What the lines above a CSV sweep's headings say about its numbers."""

import re
from collections.abc import Collection

import numpy as np
from numpy.typing import ArrayLike

from ..._errors import InputError
from ..._network import parameter_name
from ..._support.arrays import ComplexArray
from ..._support.text_files import quoted
from ..._support.wording import in_prose
from .columns import Entry, Pair, entries_named

_USUAL_OHMS = 50.0
_WELL_ABOVE_1 = 1.5

_OHM = r"(?:ohms?\b|[ΩΩ])"
_VALUE = r"[0-9]{1,9}(?:\.[0-9]{0,20}|,0{1,20}\b|,[0-9]\b)?(?:e[-+]?[0-9]{1,2})?"
_GAP = rf"""(?:[ \t:=,;|"()\[\]]|{_OHM}|\b(?:in|is|of)\b){{0,12}}"""
_SYMBOL = r"z_?(?:0|o|ref)\b"
_REFERENCE = re.compile(
    rf"(?:\b(?:ref\.?|reference|system|port(?: ?[0-9]+)?)[ _]?(?:impedances?|resistance|z0?\b)"
    rf"|^{_SYMBOL}|(?P<loose>\b{_SYMBOL}|^impedance)"
    rf"|\b(?:ref|reference|(?:referred|referenced|(?:re)?normali[sz]ed) to)"
    rf"(?={_GAP}{_VALUE} ?{_OHM}))"
    rf"{_GAP}(?P<ohms>{_VALUE})(?: ?{_OHM})?(?P<more>[ \t,;|/]{{0,4}}(?:[-+] ?j?[0-9]|[0-9]|k))?"
    rf"|(?<![0-9.,])(?P<before>{_VALUE})[ -]?{_OHM} (?:system|reference impedance)",
    re.IGNORECASE | re.MULTILINE,
)
_RESISTANCE = re.compile(rf"(?<![0-9.,])({_VALUE})[ -]?{_OHM}", re.IGNORECASE)
_NOT_S11 = re.compile(
    rf"impedan[cz]|admittan[cz]|(?:[(\[]|\bin ){_OHM}|\b[zy](?:[1-9]{{2}}\b|in\b|[ -]param)|^[zy]$"
    r"|\bs[cd]{2}[1-9]{2}|transmission(?![ -]line)|insertion|attenuation|isolation|^gain\b",
    re.IGNORECASE | re.MULTILINE,
)
_RETURN_LOSS = re.compile(r"return[ _-]?loss|\bRL\b", re.IGNORECASE)
_INSERTION_LOSS = re.compile(r"(?:insertion|transmission|cable)[ _-]?loss|attenuation", re.I)
_SWR = re.compile(r"\bv?swr\b", re.IGNORECASE)


def titled_reference(title: str, z0: ArrayLike | None, doubts: list[str]) -> ArrayLike:
    """The reference impedance, from the title and the option `z0`."""
    found = list(_REFERENCE.finditer(title))
    ohms = {_ohms(match["ohms"] or match["before"]) for match in found}
    # In "RG-59, Z0 = 75", the value may be the cable's impedance and not the reference.
    unclear = len(ohms) > 1 or any(
        match["more"] or (match["loose"] and ohms != {_USUAL_OHMS}) for match in found
    )
    if found and not unclear:
        if z0 is not None and set(np.ravel(z0)) != ohms:
            raise InputError(f"the title says {quoted(found[0][0])}; the option z0 contradicts it")
        return ohms.pop()
    if z0 is not None:
        return z0
    if unclear:
        raise InputError(
            f"the title's {quoted(', '.join(match[0] for match in found))} leaves the reference "
            "impedance unclear; write 'Reference impedance: 75 ohm', or give the option z0"
        )
    if other := next((m for m in _RESISTANCE.finditer(title) if _ohms(m[1]) != _USUAL_OHMS), None):
        doubts.append(
            f"the title mentions {quoted(other[0])}, but the reference impedance was taken as 50 "
            "Ω; give the option z0 to change it"
        )
    return _USUAL_OHMS


def check_title_names(title: str) -> None:
    """Refuse unnamed columns if the title makes it unclear which S-parameter they hold."""
    remedy = "name it in the headings, as in 'S21 (dB)', or give the option parameters"
    named = sorted(entries_named(title))
    if len(named) > 1:
        names = in_prose(parameter_name(*entry) for entry in named[:4])
        raise InputError(f"the title names {names}, so the columns' parameter is unclear; {remedy}")
    if not named and (word := _NOT_S11.search(_REFERENCE.sub("", title))):
        line = word.string[word.string.rfind("\n", 0, word.start()) + 1 :].partition("\n")[0]
        raise InputError(
            f"the title {quoted(line)} suggests that the columns are not S11; a CSV sweep must "
            f"hold S-parameters, so if the columns are an S-parameter, {remedy}"
        )


def magnitude_doubts(
    title: str, pair: Pair, values: ComplexArray, unnamed: Collection[Entry]
) -> list[str]:
    """A loss, an SWR or an impedance shows as a magnitude above 1."""
    name, reflection = parameter_name(*pair.entry), pair.entry[0] == pair.entry[1]
    sign = {"DB": _RETURN_LOSS if reflection else _INSERTION_LOSS, "MA": reflection and _SWR}
    word = (pattern := sign.get(pair.form)) and pattern.search(title)
    assumed = reflection and pair.entry in unnamed
    if not (word or assumed):
        return []
    with np.errstate(over="ignore"):
        median = np.median(np.abs(values))
    if word and median > 1:
        remedy = "change the sign of the dB values" if pair.form == "DB" else f"export {name}"
        raise InputError(
            f"the title says {quoted(word[0])}, and as {name} the numbers would be a gain; "
            f"{remedy}, or remove those words if it really is a gain"
        )
    if assumed and median > _WELL_ABOVE_1:
        return [
            f"the columns were assumed to be {name}, but their median magnitude is {median:.3g}, "
            "and a passive reflection is at most 1; they may be an impedance, a loss or a "
            "transmission"
        ]
    return []


def _ohms(digits: str) -> float:
    return float(digits.replace(",", "."))
