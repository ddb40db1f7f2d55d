"""The commands that set and read the front panel, including the frequency list."""

import math
from dataclasses import dataclass

from .._base import Unit
from .formats import spelt
from .panel import FrontPanel, HpError

SWITCHES = ("CORR", "AVERO", "SOUP", "TIMDTRAN", "FREQOFFS", "COUC", "DUAC", "DEBU")
STIMULUS = ("STAR", "STOP", "CENT", "SPAN", "POIN")
NUMBERS = ("IFBW", "POWE", "CWFREQ", "SWET", "AVERFACT", "ELED", "SCAL", "REFV")
LIST_KEYS = ("EDITLIST", "CLEL", "SADD", "SDEL", "SDON", "EDITDONE", "ASEG")
_GROUPS = {
    "type": ("LINFREQ", "LOGFREQ", "LISFREQ", "CWTIME", "POWS"),
    "list type": ("LISTTYPELSWP", "LISTTYPELSTP"),
    "trigger": ("CONT", "HOLD"),
    "channel": ("CHAN1", "CHAN2"),
    "parameter": ("S11", "S21", "S12", "S22", "AR", "BR"),
    "display": ("LOGM", "PHAS", "DELA", "SMIC", "POLA", "LINM", "REAL", "IMAG", "SWR"),
}
GROUP_OF = {key: group for group, keys in _GROUPS.items() for key in keys}

_MOST_SEGMENTS = 30
_RETUNING_SECONDS = {"ramp": 0.0002, "step": 0.002}


@dataclass(frozen=True, kw_only=True)
class HpUnit(Unit):
    """One product.

    Attributes:
        identity: the reply to ``OUTPIDEN``, with places for the product, serial and firmware.
        resolution: the step of its source, in hertz.
        lacks: the commands that it does not know; a query is written with its ``?``.
    """

    identity: str = "HEWLETT PACKARD,{product},0,{firmware}"
    options: str = ""
    point_counts: tuple[int, ...]
    bandwidths: tuple[float, ...]
    power_range: tuple[float, float]
    resolution: float = 0.0
    lacks: tuple[str, ...] = ()


class PanelControls:
    """A panel and its rules. Values out of range are silently set to the nearest limit."""

    def __init__(self, unit: HpUnit) -> None:
        self.unit = unit
        self.panel = self._preset_panel()
        self._editing = False
        self._segment: dict[str, float] | None = None
        # Each of the owner's calibrations is valid for one stimulus, and is not in the learn
        # string.
        self._calibrated_for: list[list[float]] = []

    def preset(self) -> None:
        self.load(self._preset_panel())

    def load(self, panel: FrontPanel) -> None:
        self.panel, self._editing, self._segment = panel, False, None
        self._check_calibration()

    def calibrate(self) -> None:
        self._calibrated_for.append(self.panel.frequencies().tolist())
        self.panel.switches["CORR"] = True

    def chosen(self, group: str) -> str:
        return self.panel.choices[self._key(group)]

    def sweep_seconds(self) -> float:
        panel = self.panel
        steps = self.chosen("type") == "LISFREQ" and self.chosen("list type") == "LISTTYPELSTP"
        each = 1 / panel.numbers["IFBW"] + _RETUNING_SECONDS["step" if steps else "ramp"]
        return max(panel.numbers["SWET"], each * len(panel.frequencies()))

    def read(self, name: str) -> str:
        if name in GROUP_OF:
            return str(int(self.chosen(GROUP_OF[name]) == name))
        if name in SWITCHES:
            return str(int(self.panel.switches[name]))
        if name in NUMBERS:
            return spelt(self.sweep_seconds() if name == "SWET" else self.panel.numbers[name])
        row = self._row(name)
        if self.panel.switches["TIMDTRAN"] and name != "POIN":
            return spelt({"STAR": -20e-9, "STOP": 20e-9, "CENT": 0, "SPAN": 40e-9}[name])
        derived = {"CENT": (row["STAR"] + row["STOP"]) / 2, "SPAN": row["STOP"] - row["STAR"]}
        return spelt((row | derived)[name])

    def choose(self, key: str) -> None:
        if key == "LISFREQ" and not self.panel.segments:
            raise HpError(9, "LIST TABLE EMPTY")
        self.panel.choices[self._key(GROUP_OF[key])] = key
        if GROUP_OF[key] == "type":
            self._stimulus_changed()

    def switch(self, name: str, on: bool) -> None:
        if name == "CORR" and on and self.panel.frequencies().tolist() not in self._calibrated_for:
            raise HpError(63, "CALIBRATION REQUIRED")
        self.panel.switches[name] = on

    def set_number(self, name: str, value: float) -> None:
        if name == "CWFREQ" and self._segment is not None:
            self._segment.update(STAR=self._tuned(value), STOP=self._tuned(value), POIN=1)
            return
        if name == "IFBW":
            value = min(self.unit.bandwidths, key=lambda step: abs(step - value))
        elif name == "POWE":
            value = _clamped(value, *self.unit.power_range)
        elif name == "CWFREQ":
            value = self._tuned(value)
        elif name in ("AVERFACT", "SWET"):
            value = _clamped(value, 1 if name == "AVERFACT" else 0, 999)
        self.panel.numbers[name] = value

    def set_stimulus(self, name: str, value: float) -> None:
        row = self._row(name)
        if name == "POIN":
            counts = self.unit.point_counts
            listed = row is self._segment
            nearest = next((count for count in counts if count >= value), counts[-1])
            row["POIN"] = round(_clamped(value, 1, counts[-1])) if listed else nearest
        elif self.panel.switches["TIMDTRAN"]:
            return  # The value is interpreted as a time.
        elif name == "STAR":
            row.update(STAR=self._tuned(value), STOP=max(row["STOP"], self._tuned(value)))
        elif name == "STOP":
            row.update(STOP=self._tuned(value), STAR=min(row["STAR"], self._tuned(value)))
        else:
            centre = value if name == "CENT" else (row["STAR"] + row["STOP"]) / 2
            span = abs(value) if name == "SPAN" else row["STOP"] - row["STAR"]
            row.update(STAR=self._tuned(centre - span / 2), STOP=self._tuned(centre + span / 2))
        self._stimulus_changed()

    def edit_list(self, key: str) -> None:
        segments = self.panel.segments
        if key == "EDITLIST":
            self._editing = True
        elif key == "CLEL" and self._editing:
            segments.clear()
        elif key == "SDEL" and self._editing:
            del segments[-1:]
        elif key == "SADD" and self._editing:
            self._close_segment()
            self._segment = dict(segments[-1] if segments else self.panel.stimulus, POIN=1)
        elif key in ("SDON", "EDITDONE"):
            self._editing &= key == "SDON"
            self._close_segment()
        self._check_calibration()

    def _close_segment(self) -> None:
        segment, self._segment = self._segment, None
        if segment is None:
            return
        rows = [*self.panel.segments, segment]
        if len(rows) > _MOST_SEGMENTS or sum(row["POIN"] for row in rows) > self.unit.max_points:
            raise HpError(50, "TOO MANY SEGMENTS OR POINTS")
        self.panel.segments = sorted(rows, key=lambda row: row["STAR"])

    def _key(self, group: str) -> str:
        """Each channel has its own parameter and display."""
        own = group in ("parameter", "display")
        return f"{self.panel.choices['channel']} {group}" if own else group

    def _row(self, name: str) -> dict[str, float]:
        """The row to set or read. Even a query changes how the screen shows the span."""
        if self._segment is not None:
            return self._segment
        if name != "POIN":
            self.panel.shows_centre_and_span = name in ("CENT", "SPAN")
        return self.panel.stimulus

    def _stimulus_changed(self) -> None:
        row = self.panel.stimulus
        if self.chosen("type") == "LOGFREQ" and row["STOP"] < 4 * row["STAR"]:
            self.panel.choices["type"] = "LINFREQ"
        self._check_calibration()

    def _check_calibration(self) -> None:
        if self.panel.switches["CORR"]:
            fits = self.panel.frequencies().tolist() in self._calibrated_for
            self.panel.switches["CORR"] = fits

    def _tuned(self, hertz: float) -> float:
        unit = self.unit
        hertz = _clamped(hertz, unit.min_frequency, unit.max_frequency)
        if unit.resolution:
            return unit.resolution * math.floor(hertz / unit.resolution + 0.5)
        return hertz

    def _preset_panel(self) -> FrontPanel:
        unit = self.unit
        sweeps_lists = "LISTTYPELSWP" not in unit.lacks
        return FrontPanel(
            stimulus={"STAR": unit.min_frequency, "STOP": unit.max_frequency, "POIN": 201},
            numbers=dict.fromkeys(NUMBERS, 0.0)
            | {"IFBW": 3000, "CWFREQ": 1e9, "AVERFACT": 16, "SCAL": 10}
            | {"POWE": _clamped(0, *unit.power_range)},
            switches={name: name in ("SOUP", "COUC") for name in SWITCHES},
            choices={
                "type": "LINFREQ",
                "list type": "LISTTYPELSWP" if sweeps_lists else "LISTTYPELSTP",
                "trigger": "CONT",
                "channel": "CHAN1",
                "CHAN1 parameter": "S11",
                "CHAN2 parameter": "S21",
                "CHAN1 display": "LOGM",
                "CHAN2 display": "LOGM",
            },
        )


def _clamped(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)
