"""Importing LibreVNA's ``.cal`` files, which hold the raw standards as JSON.

The present layout has the kit inside. The older one names its measurements like ``Port 1 Open``,
and keeps the kit beside it in a ``.calkit`` file of the same name.
"""

import dataclasses
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np

from ...network import Caveat, InputError, Network
from ...network._support.arrays import ComplexArray
from ...network._support.atomic_write import PathLike
from ...network._support.size_limits import LARGEST_NUMBER
from ...network._support.text_files import quoted
from .._inputs.calibration_inputs import Record, checked_options, method_named
from .._inputs.standard_sweeps import Capture
from .._kits.kit import REFLECTS, Kit
from .._kits.librevna_import import kit_of, librevna_json, old_standards, standard_of
from .._kits.standards import DataStandard, Standard

_NEWEST_FORMAT = 3
_MOST_MEASUREMENTS = 1000
_LEAST_SLIDES = 3
_OLD_TYPES = {
    "Port 1": ("SOLT", [1]),
    "Port 2": ("SOLT", [2]),
    "Normalize": ("ThroughNormalization", [1, 2]),
    "None": ("None", []),
}
_USE_SOLT = "in LibreVNA, activate SOLT on one or two ports and save it again"
_PORT_2_MATCHED = Caveat(
    "LibreVNA assumed that the receiving port is matched, but vnabench solves its match from the "
    "thru",
    "file",
)

Json = dict[str, Any]
# A measurement's type and its ports, rising. The isolation has none.
Measurements = dict[tuple[str, tuple[int, ...]], Json]


def read_librevna_calibration(path: PathLike) -> Record:
    with librevna_json(path, "calibration") as content:
        if content.get("format", _NEWEST_FORMAT) > _NEWEST_FORMAT:
            raise InputError("is from a newer LibreVNA than vnabench knows; update vnabench")
        if len(content["measurements"]) > _MOST_MEASUREMENTS:
            raise InputError(f"is too large: the limit is {_MOST_MEASUREMENTS:,} measurements")
        is_old = any("name" in each for each in content["measurements"])
        return _record(_from_old_layout(content, Path(path)) if is_old else content, path).check()


def _record(content: Json, path: PathLike) -> Record:
    measurements = _measurements(content)
    method_name, ports, steps = _plan(content, measurements)
    definitions = {each["params"].get("id"): each for each in content["calkit"]["standards"]}
    caveats = [_PORT_2_MATCHED] if content["type"] == "SOLTwithoutRxMatch" else []
    method, captures, standards = method_named(method_name), {}, {}
    options: Json = {"ports": ports}
    for step, data in steps.items():
        captures[step] = Capture.of(step, _sweep(data, ports).replace(caveats=caveats))
        if step == "isolation":
            continue
        if data.get("standard") is None or data["standard"] not in definitions:
            raise InputError(f"its {step} has no standard of the kit; assign one in LibreVNA")
        definition = definitions[data["standard"]]
        if step == "reflect":
            options["reflect"] = "short" if definition["params"].get("isShort", True) else "open"
        if method.uses_kit:
            standards[step] = _as_connected(standard_of(definition), data)
    for name in REFLECTS:
        if name in standards and standards.get(f"{name}2") == standards[name]:
            del standards[f"{name}2"]
    kit = (
        kit_of(content["calkit"], standards, Path(path).stem) if standards else Kit.preset("ideal")
    )
    oldest = min(data.get("timestamp", 0) for data in steps.values())
    return Record(
        method,
        kit,
        checked_options(method, options),
        captures,
        created=datetime.fromtimestamp(oldest if oldest > 0 else Path(path).stat().st_mtime, UTC),
        age_known=oldest > 0,
    )


def _measurements(content: Json) -> Measurements:
    """LibreVNA uses the first of each type on each port."""
    found: Measurements = {}
    slides: list[int] = []
    for each in content["measurements"]:
        data = each["data"]
        if data.get("points"):
            ports = sorted(data[key] for key in ("port", "port1", "port2") if key in data)
            found.setdefault((each["type"], tuple(ports)), data)
            slides += ports if each["type"] == "SlidingLoad" else []
    if any(slides.count(port) >= _LEAST_SLIDES for port in content.get("ports") or slides):
        raise InputError("uses a sliding load, which vnabench cannot import; use a fixed load")
    return found


def _plan(content: Json, found: Measurements) -> tuple[str, tuple[int, ...], dict[str, Json]]:
    """Our method, its ports, and the measurement for each of its steps."""
    kind, ports = content["type"], tuple(sorted(content.get("ports") or ()))
    if kind == "None":
        # The file was saved while the calibration was switched off.
        kind, ports = "SOLT", tuple(sorted(at[0] for name, at in found if name == "Load"))
    solt = kind in ("SOLT", "SOLTwithoutRxMatch")
    if (solt or kind == "OSL") and len(ports) == 1:
        method, on_each_port, between = "sol", REFLECTS, {}
    elif solt and len(ports) == 2:
        method, on_each_port, between = "solt", REFLECTS, {"thru": "Through"}
    elif kind == "ThroughNormalization" and len(ports) == 2:
        method, on_each_port, between = "response", (), {"thru": "Through"}
    elif kind == "TRL" and len(ports) == 2:
        method, on_each_port, between = "trl", ("reflect",), {"thru": "Through", "line": "Line"}
    else:
        raise InputError(
            f"is a LibreVNA calibration of the type {quoted(kind)} on {len(ports)} ports, which "
            f"vnabench cannot import; {_USE_SOLT}"
        )
    wanted: dict[str, tuple[str, tuple[int, ...]]] = {
        name + suffix: (name.capitalize(), (port,))
        for suffix, port in zip(("", "2"), ports, strict=False)
        for name in on_each_port
    }
    wanted |= {step: (name, ports) for step, name in between.items()}
    if missing := [step for step, key in wanted.items() if key not in found]:
        raise InputError(f"has no sweep of {', '.join(missing)}; finish it in LibreVNA")
    if method in ("solt", "response") and ("Isolation", ()) in found:
        wanted["isolation"] = ("Isolation", ())
    return method, ports, {step: found[key] for step, key in wanted.items()}


def _sweep(data: Json, ports: tuple[int, ...]) -> Network:
    points = data["points"]
    if "port" in data:
        s = _complex([(point["real"], point["imag"]) for point in points])
    elif "port1" in data:
        keys = [f"m{i}{j}_{part}" for i in "12" for j in "12" for part in ("real", "imag")]
        s = _complex([[point["Sparam"][key] for key in keys] for point in points]).reshape(-1, 2, 2)
        s = s[:, ::-1, ::-1] if data["port1"] > data["port2"] else s
    else:
        cells = [point["S"][i - 1][j - 1] for point in points for i in ports for j in ports]
        s = _complex([(cell["real"], cell["imag"]) for cell in cells]).reshape(-1, 2, 2)
    return Network([point["frequency"] for point in points], s)


def _complex(rows: list[Any]) -> ComplexArray:
    values = np.array(rows, float)
    if not (np.abs(values) < LARGEST_NUMBER).all():
        raise InputError("holds values that cannot be measurements")
    return values.view(complex).ravel()


def _as_connected(standard: Standard, data: Json) -> Standard:
    """A thru that is defined by data, with its port 1 on the lower of the two ports."""
    turned = "port1" in data and (data["port1"] > data["port2"]) != bool(
        data.get("reverseStandard")
    )
    if turned and isinstance(standard, DataStandard):
        return dataclasses.replace(standard, data=standard.data.subnetwork(2, 1))
    return standard


def _from_old_layout(content: Json, path: Path) -> Json:
    beside = path.with_suffix(".calkit")
    if not beside.exists():
        raise InputError(
            f"is in LibreVNA's older layout, which keeps its kit in {beside.name}; put that file "
            "beside it"
        )
    with librevna_json(beside, "kit") as kit:
        standards = old_standards(kit, beside.parent)
    flush = {"type": "Through", "params": {"id": "flush"}}
    is_short = kit.get("TRL", {}).get("Reflect", {}).get("isShort", False)
    for_trl = {"type": "Reflect", "params": {"id": "trl", "isShort": is_short}}
    kind, ports = _OLD_TYPES.get(content.get("type", "None"), (content.get("type"), [1, 2]))
    measurements = []
    for each in content["measurements"]:
        name, points = each["name"].split()[-1], each.get("points") or ()
        if each["name"].startswith("Port "):
            port = int(each["name"].split()[1])
            male = content.get(f"port{port}StandardMale", True) or f"{name}_Female" not in standards
            data = {"port": port, "standard": name if male else f"{name}_Female"}
            data["points"] = [_old_point(p, f"S{port}{port}") | p for p in points]
            if kind == "TRL" and name == ("Short" if is_short else "Open"):
                name, data["standard"] = "Reflect", "trl"
        elif name == "Isolation":
            rows = [[[_old_point(p, f"S{i}{j}") for j in "12"] for i in "12"] for p in points]
            data = {"points": [{"S": s} | p for s, p in zip(rows, points, strict=True)]}
        else:
            zero_length = name == "Line" or content.get("throughZeroLength", True)
            data = {"port1": 1, "port2": 2, "standard": "flush" if zero_length else name}
            data["points"] = [
                {"Sparam": {f"m{key[1:]}": value for key, value in p.items()}} | p for p in points
            ]
        measurements.append({"type": name, "data": data | {"timestamp": each.get("timestamp", 0)}})
    kit["standards"] = [*standards.values(), flush, for_trl]
    return {"calkit": kit, "measurements": measurements, "type": kind, "ports": ports}


def _old_point(point: Json, name: str) -> Json:
    return {"real": point[f"{name}_real"], "imag": point[f"{name}_imag"]}
