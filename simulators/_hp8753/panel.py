"""The front panel's settings, and the learn string that holds them all."""

import json
import zlib
from dataclasses import asdict, dataclass, field
from typing import Self

import numpy as np

from ...network._support.arrays import RealArray

_LEARN_STRING_BYTES = 3000


class HpError(Exception):
    """An entry for the error queue, and the bit that it sets in the event status register."""

    def __init__(self, number: int, text: str, bit: int = 16) -> None:
        super().__init__(f'{number},"{text}"')
        self.bit = bit


@dataclass
class FrontPanel:
    """Both channels share one stimulus, as they do after a preset.

    Attributes:
        stimulus: ``STAR``, ``STOP`` and ``POIN``. Each segment of the list has the same three.
        choices: for each group of keys, the one that is underlined.
    """

    stimulus: dict[str, float]
    numbers: dict[str, float]
    switches: dict[str, bool]
    choices: dict[str, str]
    segments: list[dict[str, float]] = field(default_factory=list)
    shows_centre_and_span: bool = False

    def frequencies(self) -> RealArray:
        kind = self.choices["type"]
        if kind in ("CWTIME", "POWS"):
            return np.full(int(self.stimulus["POIN"]), self.numbers["CWFREQ"])
        spaced = np.geomspace if kind == "LOGFREQ" else np.linspace
        rows = self.segments if kind == "LISFREQ" and self.segments else [self.stimulus]
        return np.concatenate([spaced(row["STAR"], row["STOP"], int(row["POIN"])) for row in rows])

    def learn_string(self) -> bytes:
        """The real layout is not published. Like it, this has a fixed length and any byte value."""
        packed = zlib.compress(json.dumps(asdict(self), sort_keys=True).encode())
        body = (packed + bytes(range(256)) * 12)[: _LEARN_STRING_BYTES - 4]
        return body + zlib.crc32(body).to_bytes(4)

    @classmethod
    def from_learn_string(cls, data: bytes) -> Self:
        if len(data) != _LEARN_STRING_BYTES:
            raise HpError(35, "BLOCK INPUT LENGTH ERROR")
        if zlib.crc32(data[:-4]).to_bytes(4) != data[-4:]:
            raise HpError(34, "BLOCK INPUT ERROR")
        return cls(**json.loads(zlib.decompressobj().decompress(data)))
