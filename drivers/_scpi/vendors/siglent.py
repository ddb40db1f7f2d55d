"""Siglent SNA5000A. Based on LibreVNA's driver for it."""

import contextlib
from typing import ClassVar

import numpy as np

from ....network._support.arrays import ComplexArray
from ..._errors import BadReplyError, CommandRefusedError
from ..borrowed_channel import BorrowedChannel
from ..saved_settings import Setting
from .keysight_ena import READ_RAW, UNCORRECTED

_NOT_YET_SWEPT = 1e-10


class Siglent(BorrowedChannel):
    """Reads text, since the byte order of its blocks is not known."""

    vendor = "Siglent"
    products = r"SIGLENT.*,(SNA|SHN)\d"
    # The long form of FREQ is misspelt in the firmware; the short one fits either way.
    limits: ClassVar = {
        "min_frequency": ("SERVICE:SWEEP:FREQ:MINIMUM?", 9e3),
        "max_frequency": ("SERVICE:SWEEP:FREQ:MAXIMUM?", 26.5e9),
        "max_points": ("SERVICE:SWEEP:POINTS?", 20001),
        "ports": ("SERVICE:PORT:COUNT?", 2),
    }
    power_range = (-55.0, 10.0)
    binary = False

    scope = "TRIG:SCOP"
    needed = (
        Setting("TRIG:SOUR", "BUS"),
        Setting("INIT{c}:CONT", "1"),
        Setting("FORM:DATA", "ASC"),
    )
    raw = UNCORRECTED
    trigger = ("TRIG:SING",)
    data = READ_RAW

    def show_traces(self, count: int) -> None:
        """Other programs switch the traces on one by one, so the count command may not exist."""
        if self.scpi.probe(self.fill(f"{self.trace_count}?")) is not None:
            with contextlib.suppress(CommandRefusedError):
                super().show_traces(count)
                return
        for trace in range(1, count + 1):
            self.enforce(Setting(f"DISP:WIND:TRAC{trace}", "1"))
        # The owner's other traces may make their ports drive too.
        self.other_sources = 1

    def read_trace(self, trace: int, path: tuple[int, int], points: int) -> ComplexArray:
        values = super().read_trace(trace, path, points)
        if path[0] == path[1] and (np.abs(values) < _NOT_YET_SWEPT).any():
            raise BadReplyError("some points have not been swept")
        return values
