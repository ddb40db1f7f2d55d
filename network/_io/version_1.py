"""Recovers what version 1 files stored only as text: a caveat's kind, and a simulated instrument.

These are the sentences that vnabench wrote into those files. They stay as they are when a message
is reworded, and no other code may decide anything from a caveat's words.
"""

import re
from dataclasses import replace

from .._caveat import Caveat, CaveatKind
from .._provenance import Acquisition

_QUOTED_NAME = r"""(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
# A caveat that came from the standards' sweeps, a fixture or a reference names that part first.
_PREFIXES = re.compile(
    rf"(?:(?:in the calibration's sweeps|in the reference|(?:in )?{_QUOTED_NAME}): )*"
)

# How each sentence starts.
_SENTENCES: dict[CaveatKind, tuple[str, ...]] = {
    "calibration-mistake": ("the calibration has a finding: ",),
    "calibration-limitation": (
        "there is too little signal in ",
        "the kit puts two of ",
        "the (thru|reflect)'s phase ",
        r"(the line|every pair of lines) is within \d+° of 0° or 180° ",
        "solved without switch terms",
        f"the kit {_QUOTED_NAME} is defined only up to ",
    ),
    "changed-setup": (
        "not measured as it was calibrated: ",
        "the calibration is a second tier, ",
        "the sweep or the standards, but not both, ",
    ),
    "raw": (
        "this is raw data: ",
        "the limits are judged on raw data",
        "the reference planes or impedances of uncorrected data ",
    ),
    "partly-corrected": ("partly corrected: ",),
    "interpolated": (
        "the calibration is too coarse to be interpolated ",
        f"the .{{1,100}} of the kit {_QUOTED_NAME} has too few points to be interpolated ",
        f"(the network|{_QUOTED_NAME}) changes too fast between its points ",
    ),
    "assumed": (
        "S12 and S22 were not measured; the device was assumed ",
        "the reversed sweep reads like the forward one",
        "the imported file has no S11 of the thru",
    ),
    "not-applied": ("the (gate|fixture) is not applied: ",),
    "gated": (r"gated S[\d,]+ is less accurate ",),
    "uncertainty": (
        "the uncertainty leaves out ",
        "no uncertainty is shown: ",
        "the limits are judged without a guard band",
    ),
    "instrument": (
        "it could not be confirmed that ",
        "the instrument's correction was switched off, but ",
        "this instrument's (IF bandwidth|power) cannot be set",
        "the instrument used (an IF bandwidth|a power) of ",
        "the instrument is made for ",
        "above 140 MHz this instrument tunes ",
        "the data equals the previous sweep's ",
    ),
    "file": (
        "the file may be cut short: ",
        r"the file notes S[\d,]+ as not measured",
        "a one-port has 3 columns, ",
        "the noise data's source reflection was taken ",
        "the data is referred to port impedances that only the file's comments give",
        "these columns of the file are unread: ",
        "the title mentions ",
        r"the columns were taken for S[\d,]+, but ",
    ),
}


def version_1_caveat(text: str) -> Caveat:
    """The caveat with the kind that its sentence shows, or `"other"`."""
    sentence = _PREFIXES.sub("", text, count=1)
    for kind, starts in _SENTENCES.items():
        if re.match("|".join(starts), sentence):
            return Caveat(text, kind)
    return Caveat(text)


def version_1_acquisition(acquisition: Acquisition | None) -> Acquisition | None:
    """The acquisition, marked as simulated if its instrument's name says so."""
    if acquisition and acquisition.instrument.startswith("Simulated "):
        return replace(acquisition, simulated=True)
    return acquisition
