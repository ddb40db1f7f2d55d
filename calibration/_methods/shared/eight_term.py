"""Code shared by the methods with one error box per port (the eight-term model).

They need the switch terms, because a port's termination changes when the source is switched to the
other port, and two fixed error boxes cannot describe this.
"""

from collections.abc import Collection

from ....network import CalibrationError, Caveat
from ....network._internal import describe_frequencies, two_by_two
from ....network._support.arrays import ComplexArray
from ..._correction.error_model import Drive, ErrorModel, ErrorNetwork
from ..base import Inputs, Step, required_but_absent

_SWITCH_TERMS = ("switch_forward", "switch_reverse")


def lacks(steps: tuple[Step, ...], present: Collection[str]) -> str:
    absent = [name for name in _SWITCH_TERMS if name not in present]
    return required_but_absent(steps, present) or (absent[0] if len(absent) == 1 else "")


def switch_caveats(inputs: Inputs) -> tuple[Caveat, ...]:
    if "switch_forward" in inputs.raw:
        return ()
    text = (
        "solved without switch terms, which is right only if they are already removed from every "
        "sweep"
    )
    return (Caveat(text, "calibration-limitation"),)


def unterminated(inputs: Inputs, name: str) -> ComplexArray:
    """A step's raw S without leakage, as if the idle port had been matched.

    With Γf = a2/b2 and Γr = a1/b1 that is  M · [[1, M12·Γr], [M21·Γf, 1]]⁻¹.
    """
    raw = inputs.raw[name]
    m11, m12, m21, m22 = raw[:, 0, 0], raw[:, 0, 1], raw[:, 1, 0], raw[:, 1, 1]
    if (leakage := inputs.raw.get("isolation")) is not None:
        m12, m21 = m12 - leakage[:, 0, 1], m21 - leakage[:, 1, 0]
    if (blocked := (m12 == 0) | (m21 == 0)).any():
        raise CalibrationError(
            f"the transmission in the sweep of {name} is zero "
            f"{describe_frequencies(inputs.f, blocked)}; check that this is the right sweep, or "
            "measure it with the ports joined"
        )
    a21, a12 = m21 * inputs.raw.get("switch_forward", 0), m12 * inputs.raw.get("switch_reverse", 0)
    entries = (m11 - m12 * a21, m12 - m11 * a12, m21 - m22 * a21, m22 - m21 * a12)
    return two_by_two(*entries) / (1 - a12 * a21)[:, None, None]


def unterminated_reflection(inputs: Inputs, name: str, near: int) -> ComplexArray:
    """Like `unterminated`, for a reflection, which sees the idle port through crosstalk."""
    own, other = (inputs.raw.get(_SWITCH_TERMS[index], 0) for index in (near, 1 - near))
    returned = inputs.crosstalk.get(name, 0) * own
    return (inputs.raw[name] - returned) / (1 - returned * other)


def as_twelve_terms(
    inputs: Inputs, first: ErrorNetwork, second: ErrorNetwork, transmission: ComplexArray
) -> ErrorModel:
    """Combine the two boxes and the switch terms into twelve terms, which correct raw sweeps.

    ``transmission`` is t of the first box times t′ of the second. Behind the idle port's box sits
    the switch term Γ, so the load match is r′ + tt′·Γ/(1 − r·Γ), and the tracking is divided by
    (1 − r·Γ).
    """
    leakage = inputs.raw.get("isolation")
    back = first.tracking * second.tracking / transmission

    def drive(near: int, own: ErrorNetwork, idle: ErrorNetwork, passed: ComplexArray) -> Drive:
        switch = inputs.raw.get(_SWITCH_TERMS[near], 0)
        echoes = 1 / (1 - idle.directivity * switch)
        return Drive.of(
            own,
            load_match=idle.source_match + idle.tracking * switch * echoes,
            transmission_tracking=passed * echoes,
            isolation=None if leakage is None else leakage[:, 1 - near, near].copy(),
        )

    return ErrorModel(drive(0, first, second, transmission), drive(1, second, first, back))
