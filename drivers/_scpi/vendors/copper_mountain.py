"""Copper Mountain's S2VNA, S4VNA and TRVNA programs, which speak much like an ENA."""

import functools

import numpy as np

from ....network._support.arrays import ComplexArray
from ..._transport.link import Link
from ..._types import Identity
from ..borrowed_channel import SERVICE_LIMITS, BorrowedChannel
from ..saved_settings import Setting
from .keysight_ena import (
    BUS_TRIGGER,
    READ_RAW,
    SELECT_AND_READ,
    SELECTED_TRACE,
    UNEXTENDED,
    UNSHIFTED,
)

_MAKER = r"(CMT|PLANAR|COPPER).*,"


class CopperMountain(BorrowedChannel):
    """The two- and four-port models."""

    vendor = "Copper Mountain"
    products = _MAKER
    limits = SERVICE_LIMITS
    power_range = (-60.0, 15.0)
    has_switch_terms = True

    active, scope = "SERV:CHAN:ACT?", "TRIG:SCOP"
    needed = BUS_TRIGGER
    raw = UNSHIFTED
    sweep_time = ""
    trigger = ("INIT{c}", "TRIG:SING")
    data = READ_RAW
    local = "SYST:LOC"

    def __init__(self, link: Link, identity: Identity) -> None:
        super().__init__(link, identity)
        # The socket server sends no binary data.
        self.binary = "hislip" in link.address.lower()

    def take_channel(self) -> None:
        super().take_channel()
        self.apply(Setting("FORM:DATA", "REAL" if self.binary else "ASC"))
        if self.binary:
            self.apply(Setting("FORM:BORD", "SWAP"))

    def read_traces(self, points: int) -> ComplexArray:
        """Read ratios of receivers.

        The raw S-parameters include the factory correction, so switch terms would not fit them.
        """
        if not self.has_switch_terms:
            return super().read_traces(points)

        @functools.cache
        def wave(receiver: str) -> ComplexArray:
            query = self.fill(READ_RAW[0], name=receiver)
            return self.read_numbers(query, 2 * points).view(complex)

        ratios = [
            (f"R{port}{source}", f"T{port}{source}")
            if self.setup.switch_terms
            else (f"T{port}{source}", f"R{source}{source}")
            for port, source in self.setup.paths
        ]
        with np.errstate(all="ignore"):
            return np.column_stack([wave(above) / wave(below) for above, below in ratios])


class CopperMountainOnePath(CopperMountain):
    """The TR models, which measure S11 and S21."""

    products = _MAKER + r"(PLANAR )?TR"
    has_switch_terms = False
    selected = SELECTED_TRACE
    raw = (*UNSHIFTED, *UNEXTENDED)
    data = SELECT_AND_READ

    def is_one_path(self) -> bool:
        return True
