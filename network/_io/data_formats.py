"""The units and number pairs that Touchstone and CSV files have in common."""

import warnings
from collections.abc import Iterable

import numpy as np

from .._errors import FileError, InputError, VnaBenchWarning
from .._support.arrays import BoolArray, ComplexArray, RealArray
from .._support.atomic_write import PathLike
from .number_rows import IntArray

FORMS = ("RI", "MA", "DB")
UNITS = {"Hz": 1.0, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9}
KINDS = ("S", "Y", "Z", "H", "G")
MATRICES = ("full", "lower", "upper")

# Zero has no finite dB value, and many programs cannot read -inf.
ZERO_MAGNITUDE = 1e-20


def spelled(word: str, choices: Iterable[str]) -> str | None:
    """The choice that equals `word`, ignoring letter case."""
    return next((choice for choice in choices if choice.lower() == word.lower()), None)


def chosen(option: str, value: object, choices: Iterable[str]) -> str:
    """The choice that a keyword option names."""
    if (choice := spelled(str(value), choices)) is None:
        raise InputError(f"{option} must be one of {', '.join(choices)}, not {value!r}")
    return choice


def decode_points(
    path: PathLike,
    table: RealArray,
    lines: IntArray,
    unit: str,
    form: str,
    *,
    radians: bool = False,
) -> tuple[RealArray, ComplexArray]:
    """Hertz and complex values from rows of a frequency and pairs, which came from `lines`."""
    first, second = table[:, 1::2], table[:, 2::2]
    with np.errstate(all="ignore"):
        f = _hertz(table[:, 0], UNITS[unit])
        if form == "RI":
            values = np.ascontiguousarray(table[:, 1:]).view(complex)
        else:
            magnitude = first if form == "MA" else 10 ** (first / 20)
            values = magnitude * np.exp(1j * (second if radians else np.deg2rad(second)))
    refuse_rows(path, lines, f < 0, "the frequency is negative")
    finite = np.isfinite(f) & np.isfinite(values).all(axis=1)
    refuse_rows(path, lines, ~finite, "a value is infinite or too large")
    if form == "MA":
        cause = "a magnitude is negative; the data may be in dB, or real and imaginary parts"
        refuse_rows(path, lines, (first < 0).any(axis=1), cause)
    return f, np.asarray(values, complex)


def encode_points(f: RealArray, values: ComplexArray, unit: str, form: str) -> RealArray:
    """Rows of a frequency and pairs, for `values` shaped (points, entries)."""
    table = np.empty((len(f), 1 + 2 * values.shape[1]))
    table[:, 0] = f / UNITS[unit]
    if form == "RI":
        table[:, 1::2], table[:, 2::2] = values.real, values.imag
    else:
        size = np.abs(values)
        table[:, 1::2] = size if form == "MA" else 20 * np.log10(np.maximum(size, ZERO_MAGNITUDE))
        table[:, 2::2] = np.angle(values, deg=True)
    if not np.isfinite(table).all():
        raise InputError(f"the values are too large to be written as {form}")
    return table


def refuse_rows(path: PathLike, lines: IntArray, bad: BoolArray | np.bool_, cause: str) -> None:
    """Raise an error for the first line that `bad` marks, if there is one."""
    if bad.any():
        raise FileError(path, cause, int(lines[bad.argmax()]))


def warn_of(path: PathLike, doubts: Iterable[str]) -> None:
    for doubt in doubts:
        warnings.warn(f"{path}: {doubt}", VnaBenchWarning, stacklevel=5)


def _hertz(values: RealArray, scale: float) -> RealArray:
    """Scaled so that 433.92 MHz is exactly 433,920,000 Hz, which the plain product can miss."""
    product = values * scale
    rounded = np.round(product)
    return np.where(rounded / scale == values, rounded, product)
