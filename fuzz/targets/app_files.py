"""Limits, transcripts, and the files that the window keeps."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ..target import STORED, Target, as_file, file_seed, labelled, reference_files, split_label

_TYPED_LIMITS = """\
[[limit]]
parameter = "S21"
quantity = "dB"
start = "420M"
stop = 450e6
min = [-3.0, "-1.5 dB"]
[[limit]]
parameter = "S21"
quantity = "group delay"
max = "20 ns"
[[limit]]
analysis = "part"
figure = "inductance"
at = "435 MHz"
connection = "series"
min = "1 nH"
"""


def resonator() -> Any:
    """A series circuit between two ports, which every analysis can say something about."""
    from vnabench.network import Network

    f = np.linspace(400e6, 470e6, 36)
    z = 5 + 1500j * (f / 435e6 - 435e6 / f)
    s11, s21 = z / (z + 100), 100 / (z + 100)
    return Network(f, np.array([[s11, s21], [s21, s11]]).transpose(2, 0, 1))


def _read_limits(data: bytes, folder: Path) -> None:
    from vnabench.app import Limits
    from vnabench.network import FileError

    limits = Limits.load(as_file(data, folder))
    limits.save(folder / "copy.toml")
    try:
        Limits.load(folder / "copy.toml").save(folder / "again.toml")
    except FileError as error:
        raise AssertionError("it cannot read what it saved") from error
    assert (folder / "again.toml").read_bytes() == (folder / "copy.toml").read_bytes()
    assert str(limits.check(resonator()))


def _limits_seeds(folder: Path) -> Iterator[bytes]:
    yield from map(file_seed, STORED.glob("limits-*.toml"))
    yield labelled(".toml", _TYPED_LIMITS)
    yield from map(file_seed, reference_files("faults/files/*limits.toml"))


def _read_window_file(data: bytes, folder: Path) -> None:
    from vnabench.app.gui._state.core import workspace

    kind = workspace.Settings if split_label(data)[0] == "settings" else workspace.Workspace
    content: Any = workspace.read_stored(as_file(data, folder), kind)
    workspace.write_stored(folder / "copy.json", content)
    if kind is workspace.Settings:
        assert all(band.span(0, 1e13) for band in content.bands_in_use)
    else:
        _restore(content)


def _restore(stored: Any) -> None:
    from vnabench.app.gui._plots.settings import AreaState
    from vnabench.app.gui._state.autosave import _limits_of
    from vnabench.app.gui._state.core.trace_files import TraceFiles

    if stored.plots is not None:
        AreaState.from_dict(stored.plots).to_dict()
    if stored.sweep:
        assert np.isfinite(stored.sweep.frequencies).all()
    _limits_of(stored)
    for steps in (stored.live, *(trace.steps for trace in stored.traces)):
        TraceFiles().restored_steps(steps, []).run(resonator())


def _window_seeds(folder: Path) -> Iterator[bytes]:
    for kind in ("settings", "workspace"):
        for path in STORED.glob(f"{kind}-*.json"):
            yield labelled(kind, path.read_bytes())
    for path in STORED.glob("plots-*.json"):
        yield labelled("workspace", f'{{"version": 2, "plots": {path.read_text("utf-8")}}}')
    extension = {"delay": 1e-10, "loss_db": 0.1, "loss_frequency": 1e9, "dc_loss_db": 0.01}
    live = {
        "fixture": {"extensions": {"1": extension}, "z0": 75.0, "pairs": []},
        "gate": {"start": 0.0, "stop": 2e-7, "parameter": "S11", "reject": False},
        "offset_db": 3.0,
        "smoothing": 3,
        "hold": "maximum",
        "match": {"parts": [{"place": "series", "kind": "L", "value": 1e-8, "q": 50.0}]},
    }
    limits = [
        {"parameter": "S11", "quantity": "dB", "start": 4e8, "stop": 5e8, "max": [-3.0, -6.0]},
        {"analysis": "antenna", "figure": "vswr", "max": 2.0},
    ]
    sweep = {"start": 1e6, "stop": 9e6, "points": 8, "spacing": "segmented"}
    sweep["segments"] = [[1e6, 2e6, 3], [5e6, 9e6, 5]]
    yield labelled("workspace", json.dumps({"version": 2, "live": live}))
    yield labelled("workspace", json.dumps({"version": 2, "limits": limits, "sweep": sweep}))


def _read_transcript(data: bytes, folder: Path) -> None:
    from vnabench.drivers import Transcript

    transcript = Transcript.load(as_file(data, folder))
    transcript.save(folder / "copy.json")
    # A replay opens nothing: the recording stands in for the instrument.
    transcript.replay()


def _transcript_seeds(folder: Path) -> Iterator[bytes]:
    from vnabench.drivers import check_instrument
    from vnabench.simulators import Simulator

    for path in sorted(STORED.glob("transcript-*.json")):
        content = json.loads(path.read_bytes())
        yield labelled(".json", json.dumps(content | {"events": content["events"][:40]}))
    yield file_seed(STORED / "transcript-v1-nanovna.json")
    for model in ("nanovna", "ena"):
        with Simulator(model) as simulator:
            check_instrument(simulator.address).transcript.save(folder / "seed.json")
        yield file_seed(folder / "seed.json")


_WINDOW = ("app/gui/_state/core/workspace.py", "app/gui/_plots/settings.py", "network/_sweep.py")
_STEPS = ("app/_plotting/markers.py", "app/_plotting/tdr.py", "network/_fixture/fixture.py")
TARGETS = {
    "limits": Target(_read_limits, _limits_seeds, ("app/_limits/*.py", "network/_support/*.py")),
    "window-files": Target(
        _read_window_file, _window_seeds, (*_WINDOW, *_STEPS, "app/_processing/*.py")
    ),
    "transcript": Target(
        _read_transcript,
        _transcript_seeds,
        ("drivers/_doctor/*.py", "drivers/_transport/transcript.py", "drivers/_address.py"),
    ),
}
