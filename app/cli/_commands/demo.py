"""vnabench demo"""

from pathlib import Path
from typing import Annotated

from .._options.common import Force, Json, text
from .._output import progress_bar, say, say_json, say_rows


def demo(
    *,
    instrument: Annotated[
        str, text("The simulator. Default: sim:nanovna-h4.", "sim:MODEL")
    ] = "sim:nanovna-h4",
    output: Annotated[
        Path | None,
        text("The folder for the files. Default: a new folder.", "DIR", "-o", "--output"),
    ] = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Calibrate a simulator, measure an antenna, and plot it."""
    from ....network import format_frequency
    from ..._demo import run_demo
    from ..._plotting.readouts import format_impedance
    from ..._storage.output_paths import unused

    usual = Path("vnabench-demo")
    folder = output or (usual if force else unused(usual))
    with progress_bar() as bar:
        done = run_demo(instrument, folder, overwrite=force, progress=bar.of_step)
    found = done.resonance
    if as_json:
        facts = {key: getattr(done, key) for key in ("instrument", "raw_error", "corrected_error")}
        return say_json(facts | {"resonance_hz": found and found.frequency, "files": done.files})
    say(f"Calibrated a simulated {done.instrument} at {done.address}, and measured an antenna.")
    rows = [("Sweep", str(done.sweep)), ("Resonance", "none within the sweep")]
    if found:
        match = f"{format_impedance(found.impedance)}, {found.db:.1f} dB, VSWR {found.vswr:.2f}"
        rows[1] = ("Resonance", f"{format_frequency(found.frequency, 5)}: {match}")
    errors = f"{done.raw_error:.2g} raw, {done.corrected_error:.2g} corrected"
    rows.append(("Largest error in Γ", f"{errors}, against the simulator's true device"))
    return say_rows([*rows, *(("Saved", str(path)) for path in done.files)])
