"""Calibrations and kits. What is read must correct a sweep, or give finite standards."""

import json
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ..target import STORED, Target, as_file, file_seed, labelled, reference_files

_F = [1e8, 2e8, 3e8]
_REFLECTS = {"Short": -0.8 + 0.1j, "Open": 0.9 - 0.1j, "Load": 0.05j}
_THRU = np.array([[0.05, 0.8j], [0.8j, 0.04]])
_TYPED_KIT = """\
version = 2
units = "rs"
max_frequency_ghz = 12.0
[open]
length_mm = 5.0
loss_db_per_sqrt_ghz = 0.004
c = [62.5, -1.2, 0.1, -0.002]
delay_uncertainty_ps = 0.5
[short]
length_mm = 5.0
l = [1.0, 0.1]
uncertainty_per_ghz = 0.001
[load]
resistance_ohm = 50.2
inductance_ph = 10.0
capacitance_ff = 20.0
[thru]
delay_ps = 40.0
loss_gohm_per_s = 2.2
z0_ohm = 49.0
[extra.offset]
kind = "short"
delay_ps = 100.0
"""


def _read_calibration(data: bytes, folder: Path) -> None:
    from vnabench.calibration import Calibration, Procedure
    from vnabench.network import FileError, Network

    path = as_file(data, folder)
    if b'"name": "Port' in data:
        path.with_suffix(".calkit").write_text(json.dumps(_old_librevna_kit()))
    try:
        calibration = Calibration.load(path)
    except FileError as error:
        if "unfinished" not in error.cause:
            raise
        Procedure.load(path).save(folder / "copy.vcal")
        return
    assert np.isfinite(calibration.f).all()
    ports = len(calibration.ports)
    raw = Network(calibration.f, np.full((len(calibration.f), ports, ports), 0.3 + 0.1j))
    reverse = raw if calibration.method == "one-path" else None
    _ = repr(calibration), calibration.findings, calibration.terms, calibration.confirmed
    assert np.isfinite(calibration.correct(raw, reverse).s).all()
    calibration.save(folder / "copy.vcal")
    if calibration.has_uncertainty:
        calibration.uncertainty(raw, reverse)
    _ = calibration.sweep


def _vcal_seeds(folder: Path) -> Iterator[bytes]:
    from vnabench.calibration import Calibration, solve
    from vnabench.network import Network

    yield from map(file_seed, sorted(STORED.rglob("*.vcal")))
    for path in sorted(STORED.glob("methods-v1/*.vcal")):
        Calibration.load(path).save(folder / "seed.vcal")
        yield file_seed(folder / "seed.vcal")
    sweeps = {
        name.lower(): Network(_F, [value * np.eye(3)] * 3) for name, value in _REFLECTS.items()
    }
    sweeps |= dict.fromkeys(("thru12", "thru13"), Network(_F, [_THRU] * 3))
    solve("solt", sweeps, ports=(1, 2, 3)).save(folder / "seed.vcal")
    yield file_seed(folder / "seed.vcal")


def _saver_seeds(folder: Path) -> Iterator[bytes]:
    from vnabench.calibration import Calibration

    for method in ("sol", "one-path"):
        Calibration.load(STORED / f"methods-v1/{method}.vcal").save(folder / "seed.cal")
        yield file_seed(folder / "seed.cal")
    rows = "".join(f"{f:.0f} -0.8 0.1 0.9 -0.1 0.02 0.01 0.7 0.2 0 0\n" for f in _F)
    yield labelled(".cal", f"# Calibration data for NanoVNA-App\n{rows}")
    yield from map(file_seed, reference_files("foreign/*.cal", "faults/files/nanovna-*.cal"))


def _parts(value: complex, prefix: str = "") -> dict[str, float]:
    return {f"{prefix}real": value.real, f"{prefix}imag": value.imag}


def _entries(s: Any, letter: str) -> dict[str, float]:
    named = (_parts(s[i, j], f"{letter}{i + 1}{j + 1}_") for i in (0, 1) for j in (0, 1))
    return {key: value for each in named for key, value in each.items()}


def _points(values: dict[str, Any]) -> list[dict[str, Any]]:
    return [{"frequency": f, **values} for f in _F]


def _librevna_kit() -> dict[str, Any]:
    rows = _points({"Sparams": [_parts(value) for value in _THRU.ravel()]})
    offset = {"Z0": 50.0, "delay": 20.0, "loss": 2.0}
    standards = {
        "Short": offset | dict.fromkeys(("L0", "L1", "L2", "L3"), 1.0),
        "Open": offset | dict.fromkeys(("C0", "C1", "C2", "C3"), 1.0),
        "Load": offset | {"resistance": 50.0, "Cparallel": 1e-14, "Lseries": 0.0, "Cfirst": True},
        "Through": {"touchstone": {"ports": 2, "filename": "thru.s2p", "datapoints": rows}},
        "Reflect": {"isShort": True},
        "Line": {"delay": 800.0},
    }
    entries = [{"type": kind, "params": {"id": kind, **each}} for kind, each in standards.items()]
    return {"Description": "A kit", "Manufacturer": "", "standards": entries}


def _old_librevna_kit() -> dict[str, Any]:
    values = {"Short": "L0 L1 L2 L3", "Open": "C0 C1 C2 C3", "Load": "Resistance", "Through": ""}
    solt: dict[str, Any] = {
        kind: {"Param": dict.fromkeys(("Z0", "Delay", *keys.split()), 50.0)}
        for kind, keys in values.items()
    }
    solt["Load"]["Measurements"] = {"Use": False, "File": "kit-v1-load2.s1p", "Port": 0}
    return {"SOLT": solt | {"SeparateMaleFemale": False}, "TRL": {"Reflect": {"isShort": True}}}


def _librevna_seeds(folder: Path) -> Iterator[bytes]:
    measured = [
        (kind, {"port": port, "points": _points(_parts(value))})
        for kind, value in (_REFLECTS | {"Reflect": -0.8 + 0j}).items()
        for port in (1, 2)
    ]
    for kind, s in (("Through", _THRU), ("Line", _THRU * [[1, -1j], [-1j, 1]])):
        points = _points({"Sparam": _entries(s, "m")})
        measured.append((kind, {"port1": 1, "port2": 2, "points": points}))
    measured.append(("Isolation", {"points": _points({"S": [[_parts(1e-4j)] * 2] * 2})}))
    measurements = [
        {"type": kind, "data": {"standard": kind, "timestamp": 1_700_000_000, **data}}
        for kind, data in measured
    ]
    for kind in ("SOLT", "OSL", "TRL", "ThroughNormalization"):
        content = {"calkit": _librevna_kit(), "format": 3, "measurements": measurements}
        content |= {"type": kind, "ports": [2] if kind == "OSL" else [1, 2]}
        yield labelled(".cal", json.dumps(content))
    sweeps = {f"Port {n} {name}": s * np.eye(2) for name, s in _REFLECTS.items() for n in (1, 2)}
    measurements = [
        {"name": name, "points": _points(_entries(s, "S"))}
        for name, s in (sweeps | {"Through": _THRU, "Isolation": _THRU / 1e4}).items()
    ]
    yield labelled(".cal", json.dumps({"measurements": measurements, "type": "SOLT"}))
    yield from map(file_seed, reference_files("faults/files/librevna.cal"))


def _read_kit(data: bytes, folder: Path) -> None:
    from vnabench.calibration import Kit
    from vnabench.network import CalibrationError, FileError

    if not (folder / "kit-v1-load2.s1p").exists():
        shutil.copy(STORED / "kit-v1-load2.s1p", folder)
    kit = Kit.load(as_file(data, folder))
    for standard in kit.standards.values():
        assert str(standard)
        for f in ([1e3, 1e6], _F, [1e10, 1e11]):
            try:
                assert np.isfinite(standard.network(f, kit.z0).s).all()
            except CalibrationError:
                continue  # Data and waveguides have their own span.
    copy = folder / "copy"
    copy.mkdir(exist_ok=True)
    try:
        kit.save(copy / "kit.toml")
        assert Kit.load(copy / "kit.toml").standards.keys() == kit.standards.keys()
    except FileError as error:
        raise AssertionError("it cannot save and read what it has accepted") from error
    finally:
        shutil.rmtree(copy)


def _kit_seeds(folder: Path) -> Iterator[bytes]:
    from vnabench.calibration import PRESETS

    yield from map(file_seed, STORED.glob("kit-*.toml"))
    yield labelled(".toml", _TYPED_KIT)
    for kit in PRESETS.values():
        kit.save(folder / "seed.toml")
        yield file_seed(folder / "seed.toml")


def _librevna_kit_seeds(folder: Path) -> Iterator[bytes]:
    for content in (_librevna_kit(), _old_librevna_kit()):
        yield labelled(".calkit", json.dumps(content))
    yield from map(file_seed, reference_files("foreign/*.CALKIT", "faults/files/*.calkit"))


_KITS = ("calibration/_kits/*.py", "network/_support/text_files.py")
_RECORDS = ("calibration/_io/*.py", "calibration/_inputs/*.py", "network/_sweep.py", *_KITS)
TARGETS = {
    "vcal": Target(_read_calibration, _vcal_seeds, _RECORDS),
    "nanovna-cal": Target(_read_calibration, _saver_seeds, _RECORDS),
    "librevna-cal": Target(_read_calibration, _librevna_seeds, _RECORDS),
    "kit": Target(_read_kit, _kit_seeds, _KITS),
    "librevna-kit": Target(_read_kit, _librevna_kit_seeds, _KITS),
}
