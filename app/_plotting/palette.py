"""The colours of both themes, and the colour of each curve."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from .traces import Trace

LINE_WIDTH = 1.7


@dataclass(frozen=True, kw_only=True)
class Palette:
    """Colours as `#rrggbb`. `curves` follow Okabe and Ito's set for colour-blind readers."""

    name: str
    window: str
    panel: str
    plot: str
    control: str
    border: str
    grid: str
    axis: str
    text: str
    muted: str
    accent: str
    on_accent: str
    good: str
    warning: str
    bad: str
    curves: tuple[str, ...]
    line_width: float = LINE_WIDTH
    text_scale: float = 1.0

    def curve(self, slot: int) -> str:
        return self.curves[slot % len(self.curves)]

    def repeats(self, slot: int) -> bool:
        """Whether this slot reuses a colour, so that its curve must be dotted."""
        return slot >= len(self.curves)


LIGHT = Palette(
    name="light",
    window="#e9ecf1",
    panel="#f7f8fa",
    plot="#ffffff",
    control="#ffffff",
    border="#d0d6df",
    grid="#e4e8ee",
    axis="#aab3c0",
    text="#1b2330",
    muted="#5a6575",
    accent="#0b66c3",
    on_accent="#ffffff",
    good="#0a7350",
    warning="#8f5600",
    bad="#c22a2a",
    curves=("#0a64c8", "#d97500", "#00956e", "#a3246c", "#30343c", "#a582dc", "#7a5200"),
)
DARK = Palette(
    name="dark",
    window="#0c0f14",
    panel="#181d26",
    plot="#11151c",
    control="#232a36",
    border="#2b3340",
    grid="#232a35",
    axis="#4a5566",
    text="#e3e8ef",
    muted="#96a1b2",
    accent="#4da3ff",
    on_accent="#07111d",
    good="#3fd19b",
    warning="#f2b84b",
    bad="#ff7373",
    curves=("#56b4ff", "#ffb02e", "#3ddbb0", "#d9548c", "#f2f4f8", "#8468f0", "#c8651b"),
)
PALETTES = {palette.name: palette for palette in (LIGHT, DARK)}

_USUAL_SLOTS = {"S11": 0, "S21": 1, "S12": 2, "S22": 3}
_USUAL_SLOTS |= {"Sdd11": 0, "Sdd21": 1, "Sdd12": 2, "Sdd22": 3}
# Overlays first use the colours that the first trace will not need if it gains a port.
_OVERLAY_SLOTS = (4, 5, 6, 2, 3, 1, 0)


def with_colours(
    own: Mapping[str, int], parameters: Sequence[str], taken: Collection[int], *, usual: bool
) -> dict[str, int]:
    """A trace's slots of the palette, with a free one for each parameter that had none.

    With `usual`, S11 to S22 get their usual colours where those are free.
    """
    slots = dict(own)
    for name in parameters:
        if name not in slots:
            used = {*taken, *slots.values()}
            wishes = [_USUAL_SLOTS[name]] if usual and name in _USUAL_SLOTS else []
            choices = (*wishes, *_OVERLAY_SLOTS, *range(len(used) + 1))
            slots[name] = next(slot for slot in choices if slot not in used)
    return slots


def of_the_same_kind(slots: Mapping[str, int], parameter: str) -> dict[str, int]:
    """The slots of single-ended names, or of mixed-mode ones, whichever `parameter` is."""
    return {name: n for name, n in slots.items() if name[1:2].isalpha() == parameter[1].isalpha()}


class ColourBook:
    """The slot of each parameter of each trace: its own, or else a free one."""

    def __init__(self, traces: Sequence[Trace] = ()) -> None:
        self._slots: dict[Trace, Mapping[str, int]] = {trace: trace.colours for trace in traces}
        for index, trace in enumerate(traces):
            taken = [slot for slots in self._slots.values() for slot in slots.values()]
            self._slots[trace] = with_colours(
                trace.colours, trace.parameters, taken, usual=not index
            )

    def slot(self, trace: Trace, parameter: str) -> int:
        return self._slots[trace][parameter]
