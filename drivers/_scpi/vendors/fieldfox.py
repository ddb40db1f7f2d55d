"""Keysight FieldFox, in its network analyzer mode. Based on scikit-rf's driver for it."""

from dataclasses import replace
from typing import ClassVar

from ....network._support.arrays import RealArray
from ..borrowed_channel import BorrowedChannel
from ..saved_settings import Setting
from .keysight_ena import NO_EXTENSION


class FieldFox(BorrowedChannel):
    """One channel and linear sweeps. Reads text, since its byte order is unconfirmed."""

    vendor = "Keysight"
    products = r"(KEYSIGHT|AGILENT).*,N99\d\d"
    limits: ClassVar = {
        "min_frequency": ("SENS:FREQ:STAR? MIN", 3e3),
        "max_frequency": ("SENS:FREQ:STOP? MAX", 54e9),
        "max_points": ("", 10001),
        "ports": ("", 2),
    }
    bandwidths = (10.0, 30.0, 100.0, 300.0, 1e3, 10e3, 30e3, 100e3)
    power_range = (-60.0, 10.0)
    binary = log_scans = False
    min_points = 3

    start, stop, points = "SENS:FREQ:STAR", "SENS:FREQ:STOP", "SENS:SWE:POIN"
    bandwidth, power, sweep_time = "SENS:BWID", "SOUR:POW", "SENS:SWE:TIME?"
    spacing = abort = ""
    output = None
    trace_count, definition = "CALC:PAR:COUN", "CALC:PAR{t}:DEF"
    mode = Setting("INST", '"NA"')
    needed = (Setting("INIT:CONT", "0"), Setting("FORM", "ASC,0"))
    # The factory's CalReady stays on: it is the same for the standards and the device.
    raw = (
        Setting("SENS:CORR:USER", "0"),
        replace(NO_EXTENSION, header="SENS:CORR:EXT"),
        Setting("AVER:COUN", "1"),
    )
    trigger = ("INIT:IMM",)
    stimulus = "SENS:FREQ:DATA?"
    data = ("CALC:PAR{t}:SEL", "CALC:DATA:SDATA?")

    def is_one_path(self) -> bool:
        # Option 210 measures transmission and reflection; 211 adds the reverse direction.
        options = self.scpi.probe("*OPT?") or ""
        if self.identity.model == "N9912A" or ("210" in options and "211" not in options):
            return True
        # The basic versions of these two models drive port 1 only. In another mode this cannot be
        # tested, so the options decide. On the N9923A, option 122 adds the reverse direction.
        is_basic = "122" not in options and "211" not in options
        return self.identity.model in ("N9923A", "N9925A") and self.refuses_s22(assumed=is_basic)

    def doubts(self, f: RealArray) -> tuple[str, ...]:
        if self.identity.model == "N9912A" and (2, 1) in self.setup.paths:
            return (
                *super().doubts(f),
                "the N9912A measures only the magnitude of S21, not its phase",
            )
        return super().doubts(f)

    def take_channel(self) -> None:
        # Setting a power switches this to manual.
        self.saved_settings.note(Setting("SOUR:POW:ALC:MODE", optional=True))
        super().take_channel()

    def release_channel(self) -> None:
        # Which trace was active cannot be asked; it is the first unless the owner chose another.
        if len(self.setup.paths) > 1:
            self.scpi.offer("CALC:PAR1:SEL")
