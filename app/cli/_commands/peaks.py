"""vnabench peaks"""

from pathlib import Path
from typing import Annotated

from typer import Argument

from ..._storage.wildcards import matching_file
from .._options.common import CsvOptions, Json, flag, text
from .._output import say, say_json, say_rows


def peaks(
    *,
    file: Annotated[Path, Argument(help="A sweep.", metavar="FILE", callback=matching_file)],
    parameter: Annotated[
        str | None, text("The S-parameter. Default: S21, or else the first in the file.", "S21")
    ] = None,
    dips: Annotated[bool, flag("--dips", "List the dips instead.")] = False,
    csv: CsvOptions,
    as_json: Json = False,
) -> None:
    """List the peaks of a sweep, the highest first."""
    from ....network import format_frequency
    from ..._plotting.markers import find_peaks
    from .._options.processing import warn_of

    network = csv.load(file)
    warn_of(network.caveats)
    name = parameter or ("S21" if "S21" in network.parameters else network.parameters[0])
    found = find_peaks(network, name, dips=dips)
    if as_json:
        say_json({"parameter": name.upper(), "dips" if dips else "peaks": found})
    elif found:
        say_rows((format_frequency(peak.frequency), f"{peak.db:.2f} dB") for peak in found)
    else:
        say(f"{name.upper()} has no {'dip' if dips else 'peak'} of at least 1 dB")
