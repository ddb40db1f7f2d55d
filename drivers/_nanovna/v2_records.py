"""The 32-byte records in which a NanoVNA V2 or a LiteVNA sends its measurements."""

import numpy as np
from numpy.typing import NDArray

from ...network._support.arrays import ComplexArray
from .._errors import BadReplyError

RECORD_SIZE = 32

_RECORD = np.dtype([("waves", "<i4", (6,)), ("index", "<u2"), ("spare", "u1", 5), ("check", "u1")])
_FIXED_FORWARD_WAVE = 2**30
_LIMITS = (-(2**31), 2**31 - 1)


class RecordReader:
    """Checks and decodes records, and learns which checks apply to this unit's firmware.

    The checksum has 8 bits, so 1 damaged record in 256 passes it. The other checks catch these.
    """

    def __init__(self, *, published_firmware: bool) -> None:
        self._published = published_firmware
        # Closed firmware may not fill in the checksum. Once we have seen one, we always require it.
        self._has_checksums = published_firmware
        self._fixes_forward_wave = False

    def decode(self, data: bytes, points: int) -> tuple[NDArray[np.intp], ComplexArray]:
        """Each record's index, and its S11 and S21. A ratio that overflowed is infinite."""
        records = np.frombuffer(data, _RECORD)
        self._has_checksums |= bool(records["check"].any())
        if self._has_checksums and (_checksums(data) != records["check"]).any():
            raise BadReplyError("a record's checksum is wrong")
        waves = records["waves"].astype(float).view(complex)
        if records["index"].max() >= points or not waves[:, 0].all():
            raise BadReplyError("a record does not belong to this sweep")
        # Newer firmware divides by the forward wave itself, and then sends a constant for it.
        fixed = waves[:, 0] == _FIXED_FORWARD_WAVE
        self._fixes_forward_wave |= bool(fixed.any())
        if (
            (self._fixes_forward_wave and not fixed.all())
            or (self._published and records["spare"].any())
            or _has_stuck_bits(records["waves"])
        ):
            raise BadReplyError("a record is damaged")
        ratios = np.divide(waves[:, 1:], waves[:, :1], dtype=complex)
        ratios[np.isin(records["waves"][:, 2:], _LIMITS).reshape(-1, 2, 2).any(axis=2)] = np.inf
        return records["index"].astype(np.intp), ratios


def _checksums(data: bytes) -> NDArray[np.uint8]:
    columns = np.frombuffer(data, np.uint8).reshape(-1, RECORD_SIZE).T
    checksum = np.full(columns.shape[1], 0x46, np.uint8)
    for column in columns[:-1]:
        checksum ^= (checksum << 1 | 1) ^ column
    return checksum


def _has_stuck_bits(parts: NDArray[np.int32]) -> bool:
    """Whether the forward wave, or any three numbers in a row, have every bit set.

    A weak S21 may do that by chance, so two other numbers are not enough.
    """
    stuck = parts == -1
    three = stuck[:, :-2] & stuck[:, 1:-1] & stuck[:, 2:]
    return bool(stuck[:, :2].all(axis=1).any() or three.any())
