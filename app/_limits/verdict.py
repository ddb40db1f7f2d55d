"""The overall verdict of a limit test, and the text that is shown for it everywhere."""

from typing import Literal

LimitVerdict = Literal["pass", "pass-despite-finding", "fail", "uncertain", "unchecked", "finding"]

HEADLINES: dict[LimitVerdict, str] = {
    "pass": "PASS",
    "pass-despite-finding": "PASS despite a finding",
    "fail": "FAIL",
    "uncertain": "FAIL: uncertain",
    "unchecked": "FAIL: not checked",
    "finding": "FAIL: calibration finding",
}

# The kinds of caveat that keep limits from passing, unless the user accepts them.
BLOCKING = {
    "calibration-mistake": "its calibration has a finding",
    "simulated-calibration": "its calibration was made on a simulator",
}
