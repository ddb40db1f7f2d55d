"""Importing LibreVNA's JSON kit files, whose numbers are in Keysight's units."""

import contextlib
import dataclasses
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ...network import FileError, InputError, Network
from ...network._internal import out_of_memory, warn_of
from ...network._support.atomic_write import PathLike
from ...network._support.size_limits import LARGEST_NUMBER
from ...network._support.text_files import read_text
from .kit import SECOND_PORT, Kit
from .standards import DataStandard, Standard
from .toml_file import standard_from_table

_MOST_BYTES = 32 * 2**20
_KINDS = {"Short": "short", "Open": "open", "Load": "load", "Through": "thru"}
_OFFSET_KEYS = {"Z0": "z0_ohm", "delay": "delay_ps", "loss": "loss_gohm_per_s"}
# These belong to TRL, whose standards take no definition from a kit.
_UNDEFINED_KINDS = ("Reflect", "Line")
_OLD_KEYS = {"Delay": "delay", "Loss": "loss", "Resistance": "resistance"}
_OLD_KEYS |= {"C": "Cparallel", "L": "Lseries"}
_OLD_KEYS |= {key: key for key in ("Z0", "C0", "C1", "C2", "C3", "L0", "L1", "L2", "L3")}
_WRONG_SHAPE = (
    AttributeError,
    IndexError,
    OSError,
    OverflowError,
    RecursionError,
    TypeError,
    ValueError,
)


def read_librevna_kit(path: PathLike) -> Kit:
    with librevna_json(path, "kit") as content:
        if "SOLT" in content and "standards" not in content:
            return _old_kit(content, Path(path))
        return kit_of(content, _one_of_each(content["standards"]), Path(path).stem)


@contextlib.contextmanager
def librevna_json(path: PathLike, what: str) -> Iterator[dict[str, Any]]:
    """Yield a file's JSON content. Any error while it is interpreted becomes a `FileError`."""
    try:
        yield json.loads(read_text(path, max_bytes=_MOST_BYTES))
    except json.JSONDecodeError as error:
        cause = f"is not a LibreVNA {what}, or is damaged: {error.msg}"
        raise FileError(path, cause, error.lineno) from error
    except FileError:
        raise
    except InputError as error:
        raise FileError(path, str(error)) from error
    except KeyError as error:
        raise FileError(path, f"is not a complete LibreVNA {what}: {error} is missing") from error
    except MemoryError:
        raise out_of_memory(path) from None
    except _WRONG_SHAPE as error:
        raise FileError(path, f"is not a LibreVNA {what}, or is damaged ({error})") from error


def kit_of(content: dict[str, Any], standards: dict[str, Standard], default_name: str) -> Kit:
    origin = " ".join(filter(None, (content.get("Manufacturer"), content.get("Serialnumber"))))
    return Kit(
        str(content.get("Description") or default_name),
        standards,
        source=f"Imported from a LibreVNA kit file{f' ({origin})' if origin else ''}.",
    )


def standard_of(entry: dict[str, Any]) -> Standard:
    """One entry of ``standards``."""
    return _standard(_KINDS[entry["type"]], entry["params"])


def old_standards(content: dict[str, Any], folder: Path) -> dict[str, dict[str, Any]]:
    """Convert the standards of the older layout to the present one, by id (`Open_Female`)."""
    solt, entries = content["SOLT"], {}
    for kind in _KINDS:
        has_sexes = solt.get("SeparateMaleFemale") and kind != "Through"
        for sex in ("", "_Female") if has_sexes else ("",):
            values, data = solt[kind]["Param"], solt[kind].get("Measurements", {})
            params = {
                new: values[old + sex] for old, new in _OLD_KEYS.items() if old + sex in values
            }
            params |= {"id": kind + sex, "Cfirst": solt.get("loadModelCFirst", True)}
            if data.get(f"Use{sex}"):
                indices = [data.get(f"Port{sex}", 0)]
                if kind == "Through":
                    indices = [data.get("Port1", 0), data.get("Port2", 1)]
                network = _data_file(folder, data[f"File{sex}"])
                params["network"] = network.subnetwork(*(index + 1 for index in indices))
            entries[kind + sex] = {"type": kind, "params": params}
    return entries


def _data_file(folder: Path, name: str) -> Network:
    """Load a data file. Its path may be from another computer, so also look beside the kit."""
    named = folder / name.replace("\\", "/")
    return Network.load(named if named.exists() else folder / named.name)


def _old_kit(content: dict[str, Any], path: Path) -> Kit:
    standards: dict[str, Standard] = {}
    for key, entry in old_standards(content, path.parent).items():
        name, standard = _KINDS[entry["type"]], standard_of(entry)
        if key == entry["type"]:
            standards[name] = standard
        elif standard != standards[name]:
            standards[f"{name}2"] = standard
    kit = kit_of(content, standards, path.stem)
    if standards.keys().isdisjoint(SECOND_PORT):
        return kit
    warn_of(
        path,
        [
            "the male standards were put on port 1 and the female ones on port 2; if you connect "
            "them differently, convert the kit to .toml and change it there"
        ],
    )
    return dataclasses.replace(kit, name=f"{kit.name} (male on port 1, female on port 2)")


def _one_of_each(entries: list[dict[str, Any]]) -> dict[str, Standard]:
    by_kind: dict[str, list[tuple[str, Standard]]] = {}
    for entry in entries:
        if entry["type"] not in _UNDEFINED_KINDS:
            named = (entry["params"].get("name", ""), standard_of(entry))
            by_kind.setdefault(_KINDS[entry["type"]], []).append(named)
    for kind, found in by_kind.items():
        if any(standard != found[0][1] for _, standard in found):
            names = " and ".join(repr(name) for name, _ in found)
            raise InputError(
                f"has more than one {kind} ({names}) and does not say which to use; "
                "save a copy from LibreVNA with one of each"
            )
    if not by_kind:
        raise InputError("defines no short, open, load or through")
    return {kind: found[0][1] for kind, found in by_kind.items()}


def _standard(kind: str, params: dict[str, Any]) -> Standard:
    if "network" in params:
        return DataStandard(params["network"])
    if params.get("touchstone"):
        return DataStandard(_embedded_network(params["touchstone"]))
    table = {key: params[theirs] for theirs, key in _OFFSET_KEYS.items() if theirs in params}
    if kind in ("open", "short"):
        letter = "C" if kind == "open" else "L"
        table[letter.lower()] = [params[f"{letter}{order}"] for order in range(4)]
    if kind == "load":
        capacitance, inductance = params.get("Cparallel", 0), params.get("Lseries", 0)
        if capacitance and inductance and not params.get("Cfirst", True):
            raise InputError(
                "its load has the capacitance behind the inductance, and vnabench models it in "
                "front; export the load from LibreVNA as Touchstone and define it by that file"
            )
        table["resistance_ohm"] = params["resistance"]
        table |= {"capacitance_ff": capacitance * 1e15, "inductance_ph": inductance * 1e12}
    return standard_from_table(table, kind, units="keysight", z0=50.0, folder=Path())


def _embedded_network(touchstone: dict[str, Any]) -> Network:
    ports, rows = touchstone["ports"], touchstone["datapoints"]
    s = np.array([[complex(x["real"], x["imag"]) for x in row["Sparams"]] for row in rows])
    if not (np.abs(s.view(float)) < LARGEST_NUMBER).all():
        raise InputError("a standard's data holds values that cannot be measurements")
    return Network(
        [row["frequency"] for row in rows],
        s.reshape(len(rows), ports, ports),
        name=str(touchstone.get("filename", "")).replace("\\", "/").rpartition("/")[2],
    )
