"""What an instrument's comment lines say about the numbers below them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from .._support.wording import in_prose

_NAME = r"S[dcs]{0,2}[0-9]{1,3}[_,]?[0-9]{1,3}"
# A PNA or a FieldFox: "Correction: S11(Full 2 Port(1,2))", and then "S21(Off)" and so on.
_KEYSIGHT_LIST = re.compile(rf"Correction: *((?:{_NAME}\(.*\s*)+)")
_KEYSIGHT_STATE = re.compile(rf"({_NAME})\(([^()\n]*)")
# An ENA's "S11:SOLT1(ON)", or Copper Mountain's "S11:dB/Ang(F2)".
_COLUMN_STATE = re.compile(rf"\b({_NAME}):[\w/]+\((ON|OFF|C[?!]|--|F[1-9]|OP|R[OST]|)\)")
# A FieldFox writes Rdy when it has no user calibration.
_OFF = re.compile(r"\s*(?:off\b|none\b|no\b|(?:cal)?rdy\b|--|$)", re.IGNORECASE)
_WHOLE_FILE_ON = re.compile(
    r"^CORRECTED\.DATA$|\(CALIBRATED_DATA\)|^Live measurements .* calibrated\)$"
    r"|^(?i:correction|calibration)[ :,]+ON(?: *[(U?*]|$)",
    re.MULTILINE,
)
_WHOLE_FILE_OFF = re.compile(
    r"^RAW\.DATA$|\(RAW_DATA\)|^(?i:correction|calibration)[ :,]+OFF$", re.MULTILINE
)
# A quick search for these lets most files skip the slower patterns.
_ANY_STATE = ("orrection", "ORRECT", "alibrat", "ALIBRAT", "RAW", "1:", "2:", "3:", "4:")

_ANY_MODE = ("sd", "sc", "balanced", "port[")
_MIXED_NAME = re.compile(r"(?<![a-z])s(?:[dc]{2}|[dc]s|s[dc])\(?[1-9],?[1-9]")
_SINGLE_ENDED_NAME = re.compile(r"(?<![a-z])s[1-9]{2}")
_COLUMN_LIST = re.compile(r"^\W*(?:freq|correction:|s[0-9]+p file:).*", re.MULTILINE)
_BALANCED_PORTS = re.compile(
    r"balanced topology: *(?!none|se\b)\w|port\[[0-9]+\] *= *(?:diff|comm)[0-9]+$", re.MULTILINE
)
_OTHER_SWEEP = re.compile(
    r"(?:File: *Measurements?:.*?\b|^(?=CW Time Sweep *$))(CW Time|Power|Phase) Sweep", re.MULTILINE
)


@dataclass(frozen=True)
class CorrectionState:
    """The parameters that the instrument did and did not correct, where it names them."""

    corrected: bool
    on: tuple[str, ...] = ()
    off: tuple[str, ...] = ()

    def left_raw(self, measured: Sequence[str]) -> str:
        """The measured parameters that were not corrected, in words."""
        names = [name for name in self.off if name in measured]
        return in_prose(names[:6]) if names else ""

    def covers(self, measured: Sequence[str]) -> bool:
        """Whether any measured parameter was corrected. The file's port numbers may differ."""
        only_off = set(self.off) - set(self.on)
        return self.corrected and not (only_off and only_off.issuperset(measured))


def correction_state(comments: str) -> CorrectionState | None:
    """The state of the instrument's correction, or `None` if the comments do not give it."""
    if not any(sign in comments for sign in _ANY_STATE):
        return None
    listed = _KEYSIGHT_LIST.search(comments)
    states = _KEYSIGHT_STATE.findall(listed[1]) if listed else _COLUMN_STATE.findall(comments)
    if states:
        on = tuple(name for name, state in states if not _OFF.match(state))
        off = tuple(name for name, state in states if _OFF.match(state))
        return CorrectionState(bool(on), on, off)
    if _WHOLE_FILE_ON.search(comments):
        return CorrectionState(True)
    return CorrectionState(False) if _WHOLE_FILE_OFF.search(comments) else None


def mixed_mode_doubts(comments: str) -> list[str]:
    """Only comments or headings show that a table holds the modes of balanced ports."""
    text = comments.lower()
    if not any(sign in text for sign in _ANY_MODE):
        return []
    names = set(_MIXED_NAME.findall(text))
    # A remark may well mention Sdd21, or say how to compute it from the single-ended data.
    are_columns = bool(names) and (
        any(map(_MIXED_NAME.search, _COLUMN_LIST.findall(text)))
        or (len(names) >= 4 and not _SINGLE_ENDED_NAME.search(text))
    )
    if not (are_columns or _BALANCED_PORTS.search(text)):
        return []
    return [
        "the file holds mixed-mode data of balanced ports, so each port here is a differential "
        "or a common mode, and S21 may not be Sdd21; export single-ended S-parameters"
    ]


def other_sweep_type(comments: str) -> str | None:
    """`time`, `power` or `phase`, if a PNA swept that quantity instead of frequency."""
    match = _OTHER_SWEEP.search(comments)
    return match[1].lower().removeprefix("cw ") if match else None


def not_a_frequency_sweep(quantity: str) -> str:
    return (
        f"the first column is {quantity}, not frequency; vnabench cannot read such a sweep, so "
        "measure and save one against frequency"
    )
