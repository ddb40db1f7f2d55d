"""Analyses of a corrected trace: antenna, match, part, crystal, resonator, filter and cable.

Each kind of analysis is a function that takes a `Network` and returns an `AnalysisResult`.
`analyze` runs an analysis by its name. `KINDS` maps each name to its `AnalysisKind`, and `CABLES`
maps the name of each common cable to its `CablePreset`.
"""

from ._annotations import (
    Annotations,
    DerivedCurve,
    FrequencyMark,
    FrequencySpan,
    ModelCurve,
    SmithPath,
)
from ._batch import batch_table
from ._cable_presets import CABLES, CablePreset
from ._figure import Figure, FigureTable
from ._kind import AnalysisKind, AnalysisOption, FigureDefinition
from ._kinds.antenna import antenna
from ._kinds.cable import cable
from ._kinds.crystal import crystal
from ._kinds.filter import filter
from ._kinds.match import match
from ._kinds.part import part
from ._kinds.resonator import resonator
from ._matching.match_network import MatchNetwork, MatchPart
from ._registry import KINDS, analyze
from ._result import AnalysisResult
from ._uncertainty import TraceUncertainty
from ._zoom import Zoom, zoom_in

__all__ = [
    "CABLES",
    "KINDS",
    "AnalysisKind",
    "AnalysisOption",
    "AnalysisResult",
    "Annotations",
    "CablePreset",
    "DerivedCurve",
    "Figure",
    "FigureDefinition",
    "FigureTable",
    "FrequencyMark",
    "FrequencySpan",
    "MatchNetwork",
    "MatchPart",
    "ModelCurve",
    "SmithPath",
    "TraceUncertainty",
    "Zoom",
    "analyze",
    "antenna",
    "batch_table",
    "cable",
    "crystal",
    "filter",
    "match",
    "part",
    "resonator",
    "zoom_in",
]
