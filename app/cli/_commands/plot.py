"""vnabench plot and vnabench report"""

import functools
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument

from ..._storage.wildcards import matching_file, matching_files
from .._options.common import CsvOptions, Force, quantity, text
from .._options.processing import DrawingOptions, ProcessingOptions, warn_of
from .._output import finish, say

if TYPE_CHECKING:
    from ..._processing.chain import Outcome

Cal = Annotated[Path | None, text("Correct raw sweeps with this calibration.", "CAL")]
Reverse = Annotated[
    Path | None,
    text("For a one-path calibration: the raw sweep with the device turned round.", "RAW"),
]


def plot(
    *,
    files: Annotated[
        list[Path],
        Argument(
            help="One or more sweeps, which are drawn together.",
            metavar="FILE...",
            callback=matching_files,
        ),
    ],
    output: Annotated[Path, text("The image file: .png, .svg or .pdf.", "FILE", "-o", "--output")],
    cal: Cal = None,
    reverse: Reverse = None,
    drawing: DrawingOptions,
    velocity_factor: Annotated[
        str | None,
        text("The velocity factor for TDR distances, or a cable type such as RG-58.", "X"),
    ] = None,
    steps: ProcessingOptions,
    csv: CsvOptions,
    force: Force = False,
) -> None:
    """Plot sweeps to an image file. No display is needed."""
    from ....analysis import CABLES
    from ..._plotting.figure import figure_format, save_figure
    from ..._plotting.tdr import TimeSettings
    from ..._processing.chain import trace_of

    figure_format(output)
    outcomes = _outcomes(files, cal, reverse, steps, csv, output, force)
    presets = {name.lower(): cable.velocity_factor for name, cable in CABLES.items()}
    factor = presets.get(str(velocity_factor).lower()) or quantity(
        "--velocity-factor", velocity_factor
    )
    save_figure(
        output,
        [trace_of(outcome) for outcome in outcomes],
        time=None if factor is None else TimeSettings(velocity_factor=factor),
        **drawing.keywords,
    )
    _conclude(outcomes, output)


def report(
    *,
    file: Annotated[
        Path,
        Argument(
            help="A sweep. With --cal, it must be raw.", metavar="FILE", callback=matching_file
        ),
    ],
    output: Annotated[Path, text("The page to write.", "HTML", "-o", "--output")],
    cal: Cal = None,
    reverse: Reverse = None,
    drawing: DrawingOptions,
    steps: ProcessingOptions,
    csv: CsvOptions,
    force: Force = False,
) -> None:
    """Write an HTML page of plots, limits and uncertainty.

    The uncertainty budget needs the raw sweep and its calibration.
    """
    outcomes = _outcomes([file], cal, reverse, steps, csv, output, force)
    outcomes[0].save_report(output, **drawing.keywords)
    _conclude(outcomes, output)


def _outcomes(
    files: list[Path],
    cal: Path | None,
    reverse: Path | None,
    steps: ProcessingOptions,
    csv: CsvOptions,
    output: Path,
    force: bool,
) -> list["Outcome"]:
    from ....calibration import Calibration
    from ....network import InputError
    from ..._storage.output_paths import claim

    claim(output, overwrite=force, inputs=[*files, cal, reverse, *steps.inputs])
    if reverse and len(files) > 1:
        raise InputError("--reverse needs a single sweep")
    calibration = cal and Calibration.load(cal)
    processing = functools.cache(functools.partial(steps.processing, calibration))
    return [
        processing(network.ports).run(network, reverse and csv.load(reverse))
        for network in map(csv.load, files)
    ]


def _conclude(outcomes: list["Outcome"], output: Path) -> None:
    from ..._limits.evaluate import in_one_line

    say(f"Saved {output}")
    for outcome in outcomes:
        warn_of(outcome.network.caveats)
        if outcome.limit_report is not None:
            say(f"{outcome.raw.name}: {in_one_line(outcome.limit_report)}")
    finish(all(outcome.passed for outcome in outcomes))
