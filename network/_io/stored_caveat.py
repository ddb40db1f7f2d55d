"""The form in which Touchstone, CSV and calibration files store a caveat."""

from typing import Self, cast

import msgspec

from .._caveat import Caveat, CaveatKind


class StoredCaveat(msgspec.Struct, omit_defaults=True):
    """A JSON object. A new kind, or a new field with a default, needs no new file version.

    An older reader keeps a kind that it does not know, and skips a field that it does not know.
    """

    kind: str
    text: str
    ranges: tuple[tuple[float, float], ...] = ()

    @classmethod
    def of(cls, caveat: Caveat) -> Self:
        return cls(caveat.kind, str(caveat), caveat.ranges)

    def caveat(self) -> Caveat:
        return Caveat(self.text, cast(CaveatKind, self.kind), self.ranges)
