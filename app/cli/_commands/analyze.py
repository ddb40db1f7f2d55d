"""vnabench analyze"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument

from ..._storage.wildcards import matching_files
from .._options.analysis import AnalysisOptions, KindName, figure_limits
from .._options.common import CsvOptions, Force, Json, LinkOptions, SweepOptions, flag, text
from .._options.processing import DrawingOptions, ExtraResults, ProcessingOptions, warn_of
from .._output import finish, note, progress_bar, say, say_json

if TYPE_CHECKING:
    from ....calibration import Calibration
    from ..._processing.analysis_request import Analysis
    from ..._processing.chain import Outcome, Processing


def analyze(
    *,
    kind: KindName,
    sources: Annotated[
        list[str],
        Argument(
            help="A sweep file, several files for a table, or an instrument's address.",
            metavar="FILE...|ADDRESS",
            callback=matching_files,
        ),
    ],
    cal: Annotated[Path | None, text("Correct raw sweeps with this calibration.", "CAL")] = None,
    options: AnalysisOptions,
    zoom: Annotated[
        bool, flag("--zoom", "Sweep again around the resonance until it is resolved.")
    ] = False,
    limit: Annotated[
        list[str] | None, text("A limit on a figure, such as vswr=:1.5.", "FIGURE=MIN:MAX")
    ] = None,
    output: Annotated[Path | None, text("Also save the trace.", "FILE", "-o", "--output")] = None,
    extras: ExtraResults,
    sweeping: SweepOptions,
    steps: ProcessingOptions,
    drawing: DrawingOptions,
    link: LinkOptions,
    csv: CsvOptions,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Find the figures of an antenna, a part, a filter or a cable.

    For a file, --start and --stop select the part of the sweep to analyse.
    """
    from ....calibration import Calibration
    from ....drivers._internal import means_instrument
    from ....network import InputError
    from ..._storage.output_paths import claim_all

    live = len(sources) == 1 and means_instrument(sources[0])
    if not live and (zoom or sweeping.sets_more_than_the_span):
        raise InputError(
            "a file cannot be swept again; --zoom and the sweep settings need an instrument"
        )
    files = [*filter(None, [output]), *extras.paths]
    if len(sources) > 1 and files:
        raise InputError("-o, --plot, --report and --uncertainty need a single sweep")
    span = {} if live else {"start": sweeping.start, "stop": sweeping.stop}
    analysis, calibration = options.analysis(kind, **span), cal and Calibration.load(cal)
    keywords = drawing.keywords
    claim_all(files, overwrite=force, inputs=[cal, *([] if live else sources), *steps.inputs])

    def processing(ports: int) -> "Processing":
        made = steps.processing(calibration, ports, analysis, figure_limits(analysis, limit))
        extras.check(made)
        return made

    if live:
        outcomes = [_measured(sources[0], link, sweeping, calibration, processing(2), zoom)]
    else:
        outcomes = [processing(each.ports).run(each) for each in map(csv.load, sources)]
    if len(outcomes) > 1:
        _say_batch(dict(zip(sources, outcomes, strict=True)), analysis, as_json)
    else:
        if output:
            outcomes[0].network.save(output)
        extras.save(outcomes[0], keywords)
        _say_one(outcomes[0], files, as_json)
    finish(all(outcome.passed for outcome in outcomes))


def _measured(
    address: str,
    link: LinkOptions,
    sweeping: SweepOptions,
    calibration: "Calibration | None",
    processing: "Processing",
    zoom: bool,
) -> "Outcome":
    from ..._workflow.compatibility import require_covered

    sweep = sweeping.sweep(calibration and calibration.sweep)
    if calibration:
        require_covered(calibration, sweep)
    with link.open(address) as bench, progress_bar() as bar:
        if not zoom:
            ports = calibration and calibration.ports
            return processing.run(bench.sweep(sweep, ports=ports, progress=bar.of_sweep("Sweep")))
        outcome, end = bench.zoom_in(processing, sweep, progress=bar.of_sweep("Sweep"))
    note(end.reason)
    return outcome


def _described(outcome: "Outcome") -> dict[str, Any]:
    result, report = outcome.analysis, outcome.limit_report
    judged = {} if report is None else {"passed": report.passed, "limits": report.to_dict()}
    return {**(result.to_dict() if result else {}), **judged}


def _say_one(outcome: "Outcome", files: list[Path], as_json: bool) -> None:
    result = outcome.analysis
    warn_of(result.caveats if result else ())
    if as_json:
        say_json(_described(outcome))
        return
    say(result.text(caveats=False) if result else "")
    if outcome.limit_report is not None:
        say(f"\n{outcome.limit_report}")
    if files:
        say(f"Saved {', '.join(map(str, files))}")


def _say_batch(outcomes: "dict[str, Outcome]", analysis: "Analysis", as_json: bool) -> None:
    from ....analysis import batch_table
    from ..._limits.evaluate import in_one_line

    table = batch_table({name: each.analysis for name, each in outcomes.items() if each.analysis})
    for name, outcome in outcomes.items():
        warn_of([f"{name}: {caveat}" for caveat in outcome.network.caveats])
    if as_json:
        results = [{"source": name, **_described(each)} for name, each in outcomes.items()]
        say_json({"kind": analysis.kind, "batch": table.to_list(), "results": results})
        return
    say(str(table))
    for name, outcome in outcomes.items():
        if outcome.limit_report is not None:
            say(f"{name}: {in_one_line(outcome.limit_report)}")
