"""Detects fillers: constant values that another program wrote for unmeasured S-parameters.

A computed network may really contain constants. So a constant is a filler only if no device could
give it, or if an instrument wrote the file.
"""

import numpy as np

from .._network import parameter_names
from .._support.arrays import BoolArray, ComplexArray, RealArray
from .._support.wording import in_prose

# From −200 dB, which Keysight writes, to −90 dB. Anything smaller is a way to write zero.
_LEAST_FLOOR, _GREATEST_FLOOR = 0.99e-10, 3.2e-5
_PNA_FILLER = 1e-10 * np.exp(0.25j * np.pi)
# A passive device that gives one wave of this size cannot also give another wave of exactly 1.
_NOT_NEGLIGIBLE = 0.1


def measured_entries(s: ComplexArray, given: BoolArray, *, by_instrument: bool) -> BoolArray:
    """The `given` entries that hold data, not fillers."""
    constant = given & (s[0] == s[-1])
    if not constant.any():
        return given
    constant &= (s == s[0]).all(axis=0)
    value, size = s[0], np.abs(s[0])
    zero = constant & (size < _LEAST_FLOOR)
    floor = constant & ~zero & (size < _GREATEST_FLOOR)
    varying = given & ~constant
    filler = floor & np.isclose(value, _PNA_FILLER, rtol=1e-3, atol=0)
    if len(s) == 1:
        floor &= size < 2 * _LEAST_FLOOR
    if by_instrument:
        filler |= zero | floor
    elif (zero | floor).any() and not _is_flat(s, rest := given & ~zero & ~floor):
        # −200 dB is a known filler, even in a reciprocal network.
        filler |= floor & (size < 2 * _LEAST_FLOOR) if _is_reciprocal(s, rest) else floor
        # Some programs save a single trace, with zeros in the other columns.
        filler |= zero & (rest.sum() == 1 and len(s) > 1)
    if varying.any():
        ones = constant & (np.abs(value - 1) < 1e-12)
        if ones.any() and (by_instrument or _ones_are_impossible(s, ones, zero, varying)):
            filler |= ones
    # A NanoVNA drives only port 1, and writes zeros for the rest.
    empty = zero | ~given
    if len(value) == 2 and empty[:, 1].all() and not empty[0, 0]:
        filler |= zero
    measured = given & ~filler
    return measured if measured.any() else given


def filler_doubts(s: ComplexArray) -> list[str]:
    """A caveat for a file with only fillers, because a network needs one measured entry."""
    if abs(s[0, 0, 0] - _PNA_FILLER) < 1e-13 and (s == s[0, 0, 0]).all():
        return ["every value is −200 dB at 45°, which an analyzer writes where it measured nothing"]
    return []


def lacks_phase(sizes: RealArray, angles: RealArray) -> BoolArray:
    """Which columns lack a phase: the magnitude changes with frequency, but the phase is 0."""
    if angles[-1].all():
        return np.zeros(angles.shape[1:], bool)
    return ~angles.any(axis=0) & (sizes != sizes[0]).any(axis=0)


def phase_doubts(without_phase: BoolArray) -> list[str]:
    """The caveat for the entries that a (ports, ports) mask marks."""
    if not without_phase.any():
        return []
    names = in_prose(parameter_names(without_phase)[:4])
    return [
        f"the phase of {names} is 0 in every row, so it is probably missing; use only the "
        "magnitude, and no impedance, delay or correction"
    ]


def _is_reciprocal(s: ComplexArray, rest: BoolArray) -> bool:
    """Whether the data is exactly reciprocal, which measured data never is."""
    both_ways = np.triu(rest & rest.T, 1)
    if not both_ways.any() or (rest != rest.T).any():
        return False
    forward, reverse = s[:, both_ways], s.transpose(0, 2, 1)[:, both_ways]
    return np.allclose(forward, reverse, rtol=1e-7, atol=0)


def _is_flat(s: ComplexArray, rest: BoolArray) -> bool:
    """Whether the magnitudes are exactly constant. One point counts if it is reciprocal."""
    if len(s) == 1:
        return _is_reciprocal(s, rest)
    sizes = np.abs(s[:, rest])
    return np.allclose(sizes, sizes[0], rtol=1e-7, atol=0)


def _ones_are_impossible(
    s: ComplexArray, ones: BoolArray, zero: BoolArray, varying: BoolArray
) -> bool:
    """Whether the constant ones must be fillers. An ideal open or thru has zeros next to them."""
    reflections = np.eye(len(ones), dtype=bool)
    in_both_roles = (ones & reflections).any(axis=0) & (ones & ~reflections).any(axis=0)
    if in_both_roles.any():
        return True
    return not zero.any() and bool(np.abs(s[:, varying]).max() > _NOT_NEGLIGIBLE)
