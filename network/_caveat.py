"""Caveats: reasons to trust data less, each with a sentence for users and a kind for programs."""

from collections.abc import Iterable, Sequence
from typing import Literal, Self

# Pairs of a first and a last frequency, in hertz.
Ranges = tuple[tuple[float, float], ...]

CaveatKind = Literal[
    "calibration-mistake",
    "calibration-limitation",
    "simulated-calibration",
    "changed-setup",
    "raw",
    "partly-corrected",
    "interpolated",
    "assumed",
    "not-applied",
    "fixture",
    "gated",
    "smoothed",
    "uncertainty",
    "instrument",
    "file",
    "wrong-device",
    "unsettled",
    "unresolved",
    "poor-fit",
    "advice",
    "other",
]


class Caveat(str):
    """A sentence that says why data is less reliable, with a `kind` for programs.

    A program should test `kind`, because the words may change. In every other way a caveat is a
    `str`, so two caveats with the same words are equal.

    Args:
        text: the sentence.
        kind: the keyword for programs.
        ranges: the first and last frequency of each affected band, in hertz.
    """

    __slots__ = ("_kind", "_ranges")
    _kind: CaveatKind
    _ranges: Ranges

    def __new__(
        cls, text: str, kind: CaveatKind = "other", ranges: Iterable[Sequence[float]] = ()
    ) -> Self:
        caveat = super().__new__(cls, text)
        caveat._kind = kind
        caveat._ranges = tuple(sorted({(float(min(r)), float(max(r))) for r in ranges}))
        return caveat

    @property
    def kind(self) -> CaveatKind:
        """A fixed keyword for programs, such as `"calibration-mistake"`.

        A file from a newer vnabench may contain a kind that this version does not know.
        """
        return self._kind

    @property
    def ranges(self) -> Ranges:
        """The first and last frequency of each affected band, in hertz.

        Plots shade these bands, and limits are not tested in them. The tuple is empty if the caveat
        does not apply to particular frequencies.
        """
        return self._ranges

    def __reduce__(self) -> tuple[type, tuple[str, str, Ranges]]:
        return type(self), (str(self), self._kind, self._ranges)


def as_caveats(texts: Iterable[str], kind: CaveatKind = "other") -> tuple[Caveat, ...]:
    """Convert plain text to caveats of this `kind`. An existing caveat keeps its own kind."""
    texts = (texts,) if isinstance(texts, str) else texts
    return tuple(text if isinstance(text, Caveat) else Caveat(text, kind) for text in texts)


def prefixed(prefix: str, caveats: Iterable[Caveat]) -> tuple[Caveat, ...]:
    """The caveats of a part, such as a fixture, with the part's name in front of each."""
    return tuple(Caveat(f"{prefix}: {each}", each.kind, each.ranges) for each in caveats)


def merged(caveats: Iterable[str]) -> tuple[Caveat, ...]:
    """Each sentence once, in the order given, with its most serious kind and all its ranges."""
    kept: dict[str, Caveat] = {}
    for caveat in as_caveats(caveats):
        known = kept.setdefault(caveat, caveat)
        if _seriousness(caveat) > _seriousness(known):
            kept[caveat] = caveat
        elif caveat.kind == known.kind and caveat.ranges != known.ranges:
            everywhere = caveat.kind == "calibration-mistake" and not (
                caveat.ranges and known.ranges
            )
            ranges = () if everywhere else caveat.ranges + known.ranges
            kept[caveat] = Caveat(caveat, caveat.kind, ranges)
    return tuple(kept.values())


def not_among(caveats: Iterable[Caveat], known: Iterable[str]) -> tuple[Caveat, ...]:
    """The caveats that are not in `known`. A mistake is new unless it is known as a mistake."""
    kinds = {caveat: caveat.kind for caveat in merged(known)}
    return tuple(
        caveat
        for caveat in caveats
        if caveat not in kinds or caveat.kind == "calibration-mistake" != kinds[caveat]
    )


def _seriousness(caveat: Caveat) -> int:
    return {"other": 0, "calibration-mistake": 2}.get(caveat.kind, 1)
