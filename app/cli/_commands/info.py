"""vnabench info"""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument

from ..._storage.wildcards import matching_file
from .._options.common import CsvOptions, Json, LinkOptions
from .._output import say_facts


def info(
    *,
    target: Annotated[
        str,
        Argument(
            help="An instrument, a calibration, a kit or a sweep.",
            metavar="ADDRESS|FILE",
            callback=matching_file,
        ),
    ],
    link: LinkOptions,
    csv: CsvOptions,
    as_json: Json = False,
) -> None:
    """Describe an instrument or a file."""
    from ....drivers._internal import means_instrument
    from ..._reports.summaries import describe_instrument

    if means_instrument(target):
        with link.open(target) as bench:
            say_facts(describe_instrument(bench.instrument), as_json)
    else:
        say_facts(_describe_file(Path(target), csv), as_json)


def _describe_file(path: Path, csv: CsvOptions) -> dict[str, Any]:
    from ....calibration import Calibration, Kit, Procedure
    from ....network._internal import BlockNeeded
    from ..._reports.summaries import (
        describe_calibration,
        describe_kit,
        describe_network,
        describe_quality,
    )
    from ..._storage.file_type import kind_of

    kind = kind_of(path)
    if kind == "limits":
        from ..._limits import Limits

        limits = Limits.load(path)
        return {"name": limits.name, "limits": [str(limit) for limit in limits]}
    if kind == "kit":
        return describe_kit(Kit.load(path))
    if kind == "calibration":
        procedure = Procedure.load(path)
        if not procedure.lacks:
            return describe_calibration(Calibration.load(path))
        steps = list(procedure.measured)
        return {
            "method": procedure.method.name,
            "steps": steps,
            "unfinished": f"needs {procedure.lacks}",
        }
    try:
        network = csv.load(path)
    except BlockNeeded as error:
        if csv.block or not path.exists():
            raise
        blocks = [f"{number}: {label}" for number, label in enumerate(error.labels, 1)]
        return {"name": path.name, "blocks": blocks}
    return describe_network(network) | describe_quality(network)
