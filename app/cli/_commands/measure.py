"""vnabench measure"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from .._options.common import Address, Force, Json, LinkOptions, SweepOptions, flag, text
from .._options.processing import (
    DrawingOptions,
    ExtraResults,
    ProcessingOptions,
    say_outcome,
    warn_of,
)
from .._output import finish, progress_bar
from .measure_series import SeriesOptions, log_series

if TYPE_CHECKING:
    from ....network import Network


def measure(
    *,
    address: Address,
    cal: Annotated[
        Path | None, text("The calibration. Without it, the data is raw.", "CAL")
    ] = None,
    output: Annotated[
        Path | None,
        text("The file to write: .s1p, .s2p, …, .ts or .csv.", "FILE", "-o", "--output"),
    ] = None,
    raw: Annotated[Path | None, text("Also save the raw sweep.", "FILE")] = None,
    reverse: Annotated[
        bool,
        flag("--reverse", "For a one-path calibration: also measure with the device turned round."),
    ] = False,
    extras: ExtraResults,
    sweeping: SweepOptions,
    steps: ProcessingOptions,
    drawing: DrawingOptions,
    series: SeriesOptions,
    link: LinkOptions,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Take corrected sweeps, and test them against limits.

    The sweep settings are those of the calibration, unless you change them with options.
    """
    from ....calibration import Calibration
    from ....network import InputError
    from ....network._internal import check_ending
    from ..._storage.output_paths import claim_all
    from ..._workflow.compatibility import require_covered

    calibration = cal and Calibration.load(cal)
    sweep = sweeping.sweep(calibration and calibration.sweep)
    if calibration:
        require_covered(calibration, sweep)
    elif reverse:
        raise InputError("--reverse needs a one-path calibration; give it with --cal")
    ports = _ports(calibration, steps.chosen_ports, None if reverse else output)
    if calibration and len(ports) == 1:
        steps.port, steps.ports = ports[0], None
    processing, keywords = steps.processing(calibration, len(ports)), drawing.keywords
    if not (output or extras.paths or raw or processing.limits or keywords["markers"]):
        raise InputError("choose what to do with the sweep: -o FILE, --plot, --limits or --marker")
    raws = [raw, raw.with_stem(f"{raw.stem}-reversed")][: 1 + reverse] if raw else []
    for path in filter(None, (output, *raws)):
        check_ending(path, len(ports), zero_span=sweep.zero_span)
    if not calibration:
        warn_of(("no calibration was given (--cal), so the data is raw",))
    if series.wanted:
        if reverse or raw or extras.paths:
            raise InputError(
                "a series cannot use --reverse, --raw, --plot, --report or --uncertainty"
            )
        return log_series(
            link,
            address,
            sweep,
            ports,
            processing,
            series,
            keywords["markers"],
            output,
            force,
            as_json,
            steps.inputs,
        )
    if series.hold:
        raise InputError("--hold needs several sweeps; give --count too")
    extras.check(processing)
    files = [*([output] if output else []), *raws, *extras.paths]
    claim_all(files, overwrite=force, inputs=[cal, *steps.inputs])
    with link.open(address) as bench, progress_bar() as bar:
        shown = bar.of_sweep("Sweep")
        if calibration and reverse:
            sweeps = bench.measure_raw(calibration, sweep, reverse=True, progress=shown)
        else:
            sweeps = bench.sweep(sweep, ports=ports, progress=shown), None
    for path, network in zip(raws, sweeps, strict=False):
        _save(network, path)
    outcome = processing.run(*sweeps)
    _save(outcome.network, output)
    extras.save(outcome, keywords)
    say_outcome(outcome, files, keywords["markers"], as_json)
    return finish(outcome.passed)


def _ports(calibration: Any, chosen: tuple[int, ...], output: Path | None) -> tuple[int, ...]:
    """The ports to sweep. An output name that ends in `.s1p` selects only the first port."""
    if chosen:
        return chosen
    ports = calibration.ports if calibration else (1, 2)
    return ports[:1] if output and output.suffix.lower() == ".s1p" else ports


def _save(network: "Network | None", path: Path | None) -> None:
    if network and path:
        network.save(path)
