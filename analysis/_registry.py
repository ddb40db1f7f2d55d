"""The list of all kinds of analysis, and `analyze`, which runs one by its name."""

from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import Any

import numpy as np

from ..network import InputError, Network
from ..network._support.mappings import without_none
from ..network._support.validation import real_number
from ..network._support.wording import in_prose
from ._kind import AnalysisKind
from ._kinds.antenna import ANTENNA, antenna
from ._kinds.cable import CABLE, cable
from ._kinds.crystal import CRYSTAL, crystal
from ._kinds.filter import FILTER, filter
from ._kinds.match import MATCH, match
from ._kinds.part import PART, part
from ._kinds.resonator import RESONATOR, resonator
from ._result import AnalysisResult
from ._uncertainty import TraceUncertainty

_FUNCTIONS: dict[AnalysisKind, Callable[..., AnalysisResult]] = {
    ANTENNA: antenna,
    MATCH: match,
    PART: part,
    CRYSTAL: crystal,
    RESONATOR: resonator,
    FILTER: filter,
    CABLE: cable,
}
KINDS: Mapping[str, AnalysisKind] = MappingProxyType({kind.name: kind for kind in _FUNCTIONS})


def analyze(
    kind: str,
    network: Network,
    *,
    start: float | None = None,
    stop: float | None = None,
    uncertainty: TraceUncertainty | None = None,
    **options: Any,
) -> AnalysisResult:
    """Run an analysis by its name.

    A device of the wrong type is not an error. It gives a result with a caveat.

    Args:
        kind: a name in `KINDS`, such as `"antenna"`.
        network: the corrected trace.
        start: the lowest frequency to analyse, in hertz; by default the start of the trace.
        stop: the highest frequency to analyse, in hertz; by default the end of the trace.
        uncertainty: the uncertainty of the trace. See `AnalysisResult.with_uncertainty`.
        **options: the keyword arguments of that analysis. `None` selects an option's default.

    Raises:
        InputError: the kind or an option is unknown, a value is not valid, or the network does not
            have the S-parameter that is needed.
    """
    if (found := KINDS.get(str(kind).lower())) is None:
        raise InputError(f"there is no analysis {kind!r}; the kinds are {in_prose(KINDS)}")
    given, known = without_none(options), [option.name for option in found.options]
    if unknown := [name for name in given if name not in known]:
        raise InputError(
            f"the {found.name} analysis has no option {in_prose(unknown)}; it has {in_prose(known)}"
        )
    if start is not None or stop is not None:
        low = 0.0 if start is None else real_number("the start", start)
        network = network.cropped(low, np.inf if stop is None else real_number("the stop", stop))
    result = _FUNCTIONS[found](network, **given)
    return result if uncertainty is None else result.with_uncertainty(uncertainty)
