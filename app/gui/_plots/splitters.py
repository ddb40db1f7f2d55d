"""The tree of splitters that holds the tiles."""

from collections.abc import Callable, Sequence

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QSplitter, QWidget

from .settings import Direction, Layout, TileSettings
from .tile.tile import Tile

GAP = 4
_ORIENTATIONS = {"right": Qt.Orientation.Horizontal, "down": Qt.Orientation.Vertical}
_WHOLE = 10_000


def usual_layout(tiles: Sequence[TileSettings]) -> Layout:
    """The first on the left, and the others stacked beside it."""
    first, *rest = (Layout(tile) for tile in tiles)
    return _joined("right", [first, _joined("down", rest)], (4500, 5500)) if rest else first


def build(
    layout: Layout, make: Callable[[TileSettings], Tile], moved: Callable[[], None]
) -> QWidget:
    if layout.tile:
        return make(layout.tile)
    splitter = QSplitter(_ORIENTATIONS[layout.direction])
    splitter.setHandleWidth(GAP)
    splitter.setChildrenCollapsible(False)
    for part in layout.parts:
        splitter.addWidget(build(part, make, moved))
    splitter.setSizes(layout.shares)
    splitter.setProperty("shares", list(layout.shares))

    def remember() -> None:
        # Sizes in pixels are not valid while a part is hidden or the window is not yet laid out.
        sizes = splitter.sizes()
        splitter.setProperty("shares", [_WHOLE * size // max(sum(sizes), 1) for size in sizes])
        moved()

    splitter.splitterMoved.connect(remember)
    return splitter


def describe(root: QWidget, instead: dict[Tile, Layout | None] | None = None) -> Layout | None:
    """The layout of a tree, with some of its tiles replaced or left out."""
    if isinstance(root, Tile):
        return (instead or {}).get(root, Layout(root.settings))
    if not isinstance(root, QSplitter):
        return None
    parts = zip(
        (describe(child, instead) for child in _children(root)),
        root.property("shares"),
        strict=True,
    )
    kept = [(part, share) for part, share in parts if part]
    direction = "right" if root.orientation() == Qt.Orientation.Horizontal else "down"
    return _joined(direction, [part for part, _ in kept], [share for _, share in kept])


def halved(tile: TileSettings, new: TileSettings, direction: Direction) -> Layout:
    return _joined(direction, [Layout(tile), Layout(new)])


def show_only(root: QWidget, tile: Tile | None) -> None:
    """Give one tile all the room, or with `None` share it out again."""
    if isinstance(root, QSplitter):
        for child in _children(root):
            child.setVisible(tile is None or child is tile or child.isAncestorOf(tile))
            show_only(child, tile)
        if tile is None:
            root.setSizes(root.property("shares"))


def _children(splitter: QSplitter) -> list[QWidget]:
    return [child for index in range(splitter.count()) if (child := splitter.widget(index))]


def _joined(direction: Direction, parts: Sequence[Layout], shares: Sequence[int] = ()) -> Layout:
    if len(parts) == 1:
        return parts[0]
    return Layout(
        None, direction, tuple(parts), tuple(shares) or (_WHOLE // len(parts),) * len(parts)
    )
