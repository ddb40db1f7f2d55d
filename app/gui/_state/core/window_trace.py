"""One of the window's traces: the live one, a memory or a file. Each has its own processing."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from .....network import Fixture
from ...._processing.chain import Processing, changed
from .presenting import Shown, SweepSource

Role = Literal["live", "memory", "file"]

_NO_FIXTURE = Fixture()


@dataclass(eq=False)
class WindowTrace:
    """A memory stores the raw sweep and its steps, so that its uncertainty is not lost.

    Attributes:
        processing: The steps, without the limits, which all traces share. The fixture uses the
            instrument's port numbers.
        fixture_on: False while the fixture is set up but not applied.
        show_raw: All steps are bypassed, to show the unprocessed data.
        colours: The palette slot of each parameter.
    """

    label: str
    role: Role
    source: SweepSource | None = None
    processing: Processing = field(default_factory=Processing)
    fixture_on: bool = True
    show_raw: bool = False
    visible: bool = True
    path: Path | None = None
    colours: dict[str, int] = field(default_factory=dict)
    shown: Shown | None = None

    @property
    def name(self) -> str:
        held = self.role == "live" and self.source and self.source.reverse
        return "Both directions, held" if held else self.label

    @property
    def fixture(self) -> Fixture:
        fixture = self.processing.fixture
        return _NO_FIXTURE if fixture is None else fixture

    @property
    def in_force(self) -> Processing:
        """The steps that are applied now."""
        if self.show_raw:
            return Processing()
        return self.processing if self.fixture_on else changed(self.processing, fixture=None)
