"""The warning that no kit was chosen, for frequencies where the kit matters."""

from ...calibration import Kit, Method

# Real standards have offset delays of up to 45 ps. At this frequency that is about 90°.
_MATTERS_ABOVE = 3e9


def assumed_kit_doubt(method: Method, kit: Kit, top_frequency: float) -> str:
    """The warning for a user who has chosen no kit; empty if the default is good enough."""
    if not method.uses_kit or top_frequency <= _MATTERS_ABOVE:
        return ""
    return (
        f"no kit was chosen, so the kit {kit.name!r} is assumed; above 3 GHz a wrong kit gives "
        "large errors that no check can detect"
    )
