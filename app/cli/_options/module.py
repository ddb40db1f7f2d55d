"""Electronic calibration, for `calibrate`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from .._output import note, progress_bar
from .common import quantity, text
from .groups import OptionGroup

if TYPE_CHECKING:
    from ....calibration import Calibration
    from ....drivers import Sweep
    from ..._bench import Bench


class ModuleOptions(OptionGroup):
    module: Annotated[
        str | None,
        text(
            "An electronic calibration module: the serial port of a LibreCAL, instrument (an ECal "
            "on the analyzer), auto or sim:librecal.",
            "MODULE",
        ),
    ] = None
    warm_up: Annotated[
        str | None, text("The longest wait for a cold module. Default: 600s.", "TIME")
    ] = None

    def refuse_others(self, given: dict[str, object]) -> None:
        """`given` contains the options that apply only to standards connected by hand."""
        from ....network import InputError

        if self.module is None and self.warm_up is not None:
            raise InputError("--warm-up needs --module")
        if self.module is not None and (clash := [name for name in given if given[name]]):
            raise InputError(
                "a module has its own kit and switches its standards itself, so leave out "
                f"{clash[0]}"
            )

    def calibrate(
        self, bench: "Bench", sweep: "Sweep", output: Path, **options: Any
    ) -> "Calibration":
        said = set()

        def report(words: str, fraction: float) -> None:
            if words not in said and fraction < 1:
                said.add(words)
                bar.clear()
                note(words)
            bar.show(words, fraction)

        if self.warm_up is not None:
            options["warm_up"] = quantity("--warm-up", self.warm_up, "s")
        with progress_bar() as bar:
            calibration = bench.calibrate_with_module(
                self.module or "", sweep, save=output, progress=report, **options
            )
        note(calibration.kit.source)
        return calibration
