"""S-parameter data and its mathematics: conversions, de-embedding, time domain and files.

`Network` holds the S-parameters of a device, and reads and writes files. The functions never change
a network; they return a new one. Ports are numbered from 1, and values are in SI units unless a
name or a description says otherwise.

`WINDOWS` lists the names of the window functions that `time_domain` accepts. Every error that
vnabench raises on purpose is a `VnaBenchError`.
"""

from ._algebra.conversions import from_matrices, to_matrices
from ._algebra.deembedding import deembed
from ._algebra.elements import (
    impedance_step,
    junction,
    line,
    series_element,
    shunt_element,
    termination,
)
from ._algebra.flow_graph import FlowGraph
from ._algebra.gain_stability import (
    Source,
    Stability,
    input_reflection,
    output_reflection,
    stability,
    transducer_gain,
    wave_gain,
)
from ._algebra.interconnect import cascade, interconnect
from ._algebra.mixed_mode import one_mode, to_mixed_mode, to_single_ended
from ._algebra.port_pairs import Assembly, assemble_pairs
from ._algebra.properties import (
    losslessness_error,
    passivity_error,
    reciprocity_error,
    symmetry_error,
)
from ._algebra.quality import DataQuality, QualityMeasure, data_quality
from ._algebra.trace_formats import (
    EquivalentLC,
    decibels,
    equivalent_lc,
    group_delay,
    impedance,
    phase,
    quality_factor,
    reflection,
    unwrapped_phase,
    vswr,
)
from ._caveat import Caveat
from ._errors import (
    CalibrationError,
    Cancelled,
    FileError,
    InputError,
    InstrumentError,
    VnaBenchError,
    VnaBenchWarning,
)
from ._fixture.fixture import Fixture, renormalise, shift_planes
from ._fixture.pads import open_short
from ._fixture.port_extension import PortExtension, fit_port_extension
from ._fixture.two_x_thru import TwoXThruCheck, check_2x_thru, split_2x_thru
from ._frequency.interpolation import resample
from ._network import Network
from ._noise_parameters import NoiseParameters
from ._provenance import Acquisition, Applied
from ._support.units import format_frequency, parse_frequency
from ._time_domain.transform import TimeResponse, gate, time_domain
from ._time_domain.window_functions import WINDOWS

__all__ = [
    "WINDOWS",
    "Acquisition",
    "Applied",
    "Assembly",
    "CalibrationError",
    "Cancelled",
    "Caveat",
    "DataQuality",
    "EquivalentLC",
    "FileError",
    "Fixture",
    "FlowGraph",
    "InputError",
    "InstrumentError",
    "Network",
    "NoiseParameters",
    "PortExtension",
    "QualityMeasure",
    "Source",
    "Stability",
    "TimeResponse",
    "TwoXThruCheck",
    "VnaBenchError",
    "VnaBenchWarning",
    "assemble_pairs",
    "cascade",
    "check_2x_thru",
    "data_quality",
    "decibels",
    "deembed",
    "equivalent_lc",
    "fit_port_extension",
    "format_frequency",
    "from_matrices",
    "gate",
    "group_delay",
    "impedance",
    "impedance_step",
    "input_reflection",
    "interconnect",
    "junction",
    "line",
    "losslessness_error",
    "one_mode",
    "open_short",
    "output_reflection",
    "parse_frequency",
    "passivity_error",
    "phase",
    "quality_factor",
    "reciprocity_error",
    "reflection",
    "renormalise",
    "resample",
    "series_element",
    "shift_planes",
    "shunt_element",
    "split_2x_thru",
    "stability",
    "symmetry_error",
    "termination",
    "time_domain",
    "to_matrices",
    "to_mixed_mode",
    "to_single_ended",
    "transducer_gain",
    "unwrapped_phase",
    "vswr",
    "wave_gain",
]
