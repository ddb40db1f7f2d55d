"""The demo: calibrate a simulator, measure an antenna and save the results."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..calibration import Step
from ..calibration._internal import DEFAULT_METHOD
from ..drivers import Sweep
from ..drivers._internal import is_simulated
from ..network import InputError
from ._bench import Bench
from ._plotting.figure import save_comparison
from ._plotting.markers import Resonance, find_resonance
from ._processing.chain import Processing
from ._storage.output_paths import claim_all, make_folder

_SWEEP = Sweep(50e6, 850e6, 401)
_KIT = "generic-sma"
_FILES = ("port1.vcal", "antenna.s1p", "antenna.png")


@dataclass(frozen=True)
class Demo:
    """The demo's results. The errors are the largest |Γ − true Γ| before and after correction."""

    instrument: str
    address: str
    sweep: Sweep
    resonance: Resonance | None
    raw_error: float
    corrected_error: float
    files: tuple[Path, ...]


def run_demo(
    address: str, folder: Path, *, overwrite: bool, progress: Callable[[Step, float], None]
) -> Demo:
    if not is_simulated(address):
        raise InputError(
            f"the demo runs on a simulator, such as sim:nanovna-h4, not on {address!r}; "
            "for an instrument, use vnabench calibrate and vnabench measure"
        )
    with Bench.open(address) as bench:
        files = tuple(make_folder(folder) / name for name in _FILES)
        claim_all(files, overwrite=overwrite)
        procedure = bench.begin(DEFAULT_METHOD, _SWEEP, _KIT, draft=False)
        calibration = bench.complete(procedure, progress=progress)
        raw, _ = bench.measure_raw(calibration)
        truth = bench.simulator.truth(raw.f).parameter("S11") if bench.simulator else np.nan
        instrument, method = bench.instrument, procedure.method.title
    corrected = Processing(calibration=calibration).run(raw).network
    resonance = find_resonance(corrected)
    calibration.save(files[0])
    corrected.save(files[1])
    save_comparison(
        files[2],
        raw,
        corrected,
        markers=[resonance.frequency] if resonance else [],
        title=f"A simulated {instrument.identity}, before and after {method} calibration",
    )
    before, after = (
        float(np.abs(each.parameter("S11") - truth).max()) for each in (raw, corrected)
    )
    return Demo(
        str(instrument.identity), instrument.address, _SWEEP, resonance, before, after, files
    )
