"""The options for boards, wafers and differential pairs, which `convert` has too."""

from pathlib import Path
from typing import Annotated, Any

from .common import parsed, text
from .groups import OptionGroup


class BoardOptions(OptionGroup):
    two_x_thru: Annotated[
        Path | None, text("Remove both halves of this 2x-thru.", "FILE", "--2x-thru")
    ] = None
    open_dummy: Annotated[Path | None, text("Remove the pads of this open dummy.", "FILE")] = None
    short_dummy: Annotated[
        Path | None, text("Also remove the leads of this short dummy.", "FILE")
    ] = None
    pairs: Annotated[
        list[str] | None,
        text("Convert to mixed mode with these pairs of ports, such as 1,3:2,4.", "P,N[:P,N]"),
    ] = None

    @property
    def board_files(self) -> dict[str, Path | None]:
        return {name: getattr(self, name) for name in ("two_x_thru", "open_dummy", "short_dummy")}

    def board_parts(self) -> dict[str, Any]:
        """Keywords of `Fixture`."""
        from ....network import Network
        from ....network._internal import parse_pairs

        parts = {name: Network.load(path) for name, path in self.board_files.items() if path}
        if not self.pairs:
            return parts
        return parts | {"pairs": parsed("--pairs", parse_pairs, " ".join(self.pairs))}
