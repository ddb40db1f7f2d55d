"""Calibrate, measure, process and test against limits.

Scripts, the commands and the window all use this package. Importing it does not load Qt.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ._bench import Bench
    from ._limits import FigureLimit, Limit, LimitReport, LimitResult, Limits
    from ._plotting.markers import Peak, Resonance, find_peaks, find_resonance
    from ._processing.analysis_request import Analysis
    from ._processing.chain import Outcome, Processing
    from ._processing.conditioning import Hold
    from ._processing.gate import Gate
    from ._terminal.encoding import make_printing_safe
    from ._workflow.batch import FileResult, process_files
    from ._workflow.port_pairs.procedure import PairProcedure
    from ._workflow.port_pairs.steps import PairStep

__all__ = [
    "Analysis",
    "Bench",
    "FigureLimit",
    "FileResult",
    "Gate",
    "Hold",
    "Limit",
    "LimitReport",
    "LimitResult",
    "Limits",
    "Outcome",
    "PairProcedure",
    "PairStep",
    "Peak",
    "Processing",
    "Resonance",
    "find_peaks",
    "find_resonance",
    "make_printing_safe",
    "process_files",
]

# Each name is imported when it is first used, so that `vnabench --help` need not wait for numpy.
_MODULES = {
    "_workflow.batch": ("FileResult", "process_files"),
    "_workflow.port_pairs.procedure": ("PairProcedure",),
    "_workflow.port_pairs.steps": ("PairStep",),
    "_bench": ("Bench",),
    "_limits": ("FigureLimit", "Limit", "LimitReport", "LimitResult", "Limits"),
    "_plotting.markers": ("Peak", "Resonance", "find_peaks", "find_resonance"),
    "_processing.analysis_request": ("Analysis",),
    "_processing.chain": ("Outcome", "Processing"),
    "_processing.conditioning": ("Hold",),
    "_processing.gate": ("Gate",),
    "_terminal.encoding": ("make_printing_safe",),
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(importlib.import_module(f".{module}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
