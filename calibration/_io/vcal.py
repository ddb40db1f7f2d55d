"""The ``.vcal`` file: the raw standards, the kit and the settings. It is solved on loading."""

import dataclasses
from datetime import datetime
from typing import Annotated, Any

import msgspec
import numpy as np

from ...network import Acquisition, Applied, Caveat, FileError, InputError, Network
from ...network._internal import StoredCaveat, Sweep, version_1_acquisition, version_1_caveat
from ...network._support.atomic_write import PathLike
from ...network._support.format_version import Heading, too_new
from ...network._support.size_limits import LARGEST_NUMBER, MAX_POINTS, MAX_PORTS
from .._correction.error_model import ErrorModel
from .._inputs.calibration_inputs import Record, checked_options, method_named
from .._inputs.method_options import Options
from .._inputs.previous_calibration import Earlier
from .._inputs.standard_sweeps import Capture
from .._kits.circuit_models import CIRCUITS
from .._kits.kit import Kit
from .._kits.sliding_load import SlidingLoad
from .._kits.standards import DataStandard, Standard
from .vcal_zip import Archive, open_archive, write_archive

FORMAT = "vnabench calibration"
VERSION = 2

_MOST_REPEATS = 10_000
_MOST_STEPS = msgspec.Meta(max_length=200)


class _Sweeps(msgspec.Struct, forbid_unknown_fields=True):
    """``f`` and ``s`` name arrays, shaped (points,) and (repeats, points, ports, ports).

    A caveat is plain text in version 1.
    """

    f: str
    s: str
    z0: list[float]
    measured: list[list[bool]]
    name: str
    comments: list[str]
    history: list[Applied]
    caveats: list[StoredCaveat | str]
    acquisition: Acquisition | None


class _Standard(msgspec.Struct, forbid_unknown_fields=True):
    kind: str
    values: dict[str, Any]
    data: _Sweeps | None = None


class _Kit(msgspec.Struct, forbid_unknown_fields=True):
    name: str
    z0: float
    source: str
    max_frequency: float | None
    uncertainty_estimated: bool
    standards: Annotated[dict[str, _Standard], _MOST_STEPS]
    electronic: bool = False


class _Earlier(msgspec.Struct, forbid_unknown_fields=True):
    """``f`` and ``values`` name arrays, shaped (points,) and (terms, points)."""

    title: str
    ports: Annotated[tuple[int, ...], msgspec.Meta(min_length=1, max_length=MAX_PORTS)]
    f: str
    terms: Annotated[list[str], msgspec.Meta(max_length=200)]
    values: str
    acquisition: Acquisition | None
    confirmed: Annotated[tuple[int, ...], msgspec.Meta(max_length=MAX_PORTS)] = ()


class _Manifest(Heading, forbid_unknown_fields=True):
    name: str
    created: Annotated[datetime, msgspec.Meta(tz=True)]
    method: str
    options: Options
    sweep: Sweep | None
    kit: _Kit
    steps: Annotated[dict[str, str], _MOST_STEPS]
    sweeps: Annotated[dict[str, _Sweeps], _MOST_STEPS]
    earlier: _Earlier | None = None
    bare_ports: Annotated[dict[int, _Sweeps], _MOST_STEPS] = msgspec.field(default_factory=dict)
    kit_assumed: bool = False
    age_known: bool = True


def write_vcal(record: Record, path: PathLike) -> None:
    arrays: dict[str, np.ndarray | tuple[np.ndarray, ...]] = {}

    def stored(key: str, capture: Capture) -> _Sweeps:
        network = capture.mean
        arrays[f"{key}.f.npy"] = network.f.astype("<f8", copy=False)
        arrays[f"{key}.s.npy"] = tuple(s.astype("<c16", copy=False) for s in capture.as_taken)
        return _Sweeps(
            f"{key}.f.npy",
            f"{key}.s.npy",
            network.z0.tolist(),
            network.measured.tolist(),
            _encodable(network.name),
            [_encodable(comment) for comment in network.comments],
            list(network.history),
            [_stored_caveat(caveat) for caveat in network.caveats],
            network.acquisition,
        )

    def stored_standard(name: str, standard: Standard) -> _Standard:
        values = {key: value for key, value in vars(standard).items() if key != "data"}
        if isinstance(standard, DataStandard):
            return _Standard("data", values, stored(f"kit/{name}", Capture.of(name, standard.data)))
        return _Standard(type(standard).__name__.lower(), values)

    def stored_earlier(earlier: Earlier) -> _Earlier:
        terms, f, values = earlier.model.terms, "earlier.f.npy", "earlier.terms.npy"
        arrays[f], arrays[values] = earlier.f.astype("<f8"), np.array([*terms.values()], "<c16")
        title = _encodable(earlier.title)
        how, confirmed = earlier.acquisition, earlier.confirmed
        return _Earlier(title, earlier.ports, f, list(terms), values, how, confirmed)

    # One two-port sweep may serve the steps of both ports, and is then stored once.
    owners = {id(capture): name for name, capture in reversed(list(record.captures.items()))}
    standards = {name: stored_standard(name, one) for name, one in record.kit.standards.items()}
    words = {"name": _encodable(record.kit.name), "source": _encodable(record.kit.source)}
    manifest = _Manifest(
        FORMAT,
        VERSION,
        name=_encodable(record.name),
        created=record.created,
        age_known=record.age_known,
        method=record.method.name,
        options=record.options,
        sweep=record.sweep,
        kit=_Kit(**dict[str, Any](vars(record.kit), standards=standards, **words)),
        steps={name: owners[id(capture)] for name, capture in record.captures.items()},
        sweeps={name: stored(f"raw/{name}", record.captures[name]) for name in owners.values()},
        earlier=stored_earlier(record.earlier) if record.earlier else None,
        bare_ports={
            port: stored(f"bare/{port}", Capture.of("the bare port", sweep))
            for port, sweep in record.bare_ports.items()
        },
        kit_assumed=record.kit_assumed,
    )
    encoded = msgspec.json.encode(manifest, enc_hook=lambda number: number.item())
    write_archive(path, msgspec.json.format(encoded), arrays)


def read_vcal(path: PathLike) -> Record:
    with open_archive(path) as archive:
        content = archive.manifest()
        header = _decoded(content, Heading)
        if header.format != FORMAT or header.version < 1:
            raise InputError("its manifest describes another kind of file")
        if header.version > VERSION:
            raise FileError(path, too_new("calibration", header.version, VERSION))
        manifest = _decoded(content, _Manifest)
        if header.version == 1:
            _upgrade_version_1(manifest)
        if not manifest.options.reflect_delay and (
            header.version == 1 or "reflect_delay" not in method_named(manifest.method).options
        ):
            # Here 0 stands for a delay that was not given.
            manifest.options = dataclasses.replace(manifest.options, reflect_delay=None)
        return _record(manifest, archive).check()


def _upgrade_version_1(manifest: _Manifest) -> None:
    for sweeps in _all_sweeps(manifest):
        sweeps.acquisition = version_1_acquisition(sweeps.acquisition)
        sweeps.caveats = [
            StoredCaveat.of(version_1_caveat(caveat)) if isinstance(caveat, str) else caveat
            for caveat in sweeps.caveats
        ]
    if manifest.earlier:
        manifest.earlier.acquisition = version_1_acquisition(manifest.earlier.acquisition)


def _all_sweeps(manifest: _Manifest) -> list[_Sweeps]:
    """The sweeps of the steps and the bare ports, and the data of the kit's standards."""
    of_kit = (standard.data for standard in manifest.kit.standards.values() if standard.data)
    return [*manifest.sweeps.values(), *manifest.bare_ports.values(), *of_kit]


def _record(manifest: _Manifest, archive: Archive) -> Record:
    names = [sweeps.s for sweeps in _all_sweeps(manifest)]
    if len(set(names)) < len(names) or set(manifest.steps.values()) != manifest.sweeps.keys():
        raise InputError("its steps and its sweeps do not match")
    standards = {name: _standard(one, archive) for name, one in manifest.kit.standards.items()}
    captures = {name: _capture(sweeps, archive) for name, sweeps in manifest.sweeps.items()}
    method = method_named(manifest.method)
    return Record(
        method,
        Kit(**dict[str, Any](msgspec.structs.asdict(manifest.kit), standards=standards)),
        checked_options(method, manifest.options.given, manifest.options.ports),
        {step: captures[owner] for step, owner in manifest.steps.items()},
        manifest.sweep,
        manifest.name,
        manifest.created,
        _earlier(manifest.earlier, archive) if manifest.earlier else None,
        bare_ports={p: _capture(bare, archive).mean for p, bare in manifest.bare_ports.items()},
        kit_assumed=manifest.kit_assumed,
        age_known=manifest.age_known,
    )


def _earlier(stored: _Earlier, archive: Archive) -> Earlier:
    f = archive.array(stored.f, "<f8", (MAX_POINTS,))
    values = archive.array(stored.values, "<c16", (len(stored.terms), len(f)))
    model = ErrorModel.from_terms(dict(zip(stored.terms, values, strict=False)))
    whole = values.shape == (len(stored.terms), len(f)) and set(stored.terms) == model.terms.keys()
    if max(model.ports, len(stored.ports)) > 2:
        whole = whole and model.ports == len(stored.ports) and model.is_complete
    finite = np.isfinite(f).all() and (np.abs(values.view("<f8")) < LARGEST_NUMBER).all()
    if not (whole and finite and (np.diff(f) > 0).all()):
        raise InputError("its stored earlier calibration is faulty")
    return Earlier(stored.title, stored.ports, f, model, stored.acquisition, stored.confirmed)


def _standard(stored: _Standard, archive: Archive) -> Standard:
    if stored.data is not None:
        return DataStandard(_capture(stored.data, archive).mean, **stored.values)
    if stored.kind == SlidingLoad.__name__.lower():
        return SlidingLoad(**stored.values)
    if stored.kind not in CIRCUITS:
        raise InputError(f"its kit has a standard of the unknown kind {stored.kind!r}")
    return CIRCUITS[stored.kind](**stored.values)


def _capture(stored: _Sweeps, archive: Archive) -> Capture:
    f = archive.array(stored.f, "<f8", (MAX_POINTS,))
    s = archive.array(stored.s, "<c16", (_MOST_REPEATS, len(f), MAX_PORTS, MAX_PORTS))
    if not (np.abs(s.view("<f8")).max() < LARGEST_NUMBER):
        raise InputError(f"{stored.s} holds values that cannot be measurements")
    caveats = [caveat.caveat() for caveat in stored.caveats if not isinstance(caveat, str)]
    if len(caveats) < len(stored.caveats):
        raise InputError("its manifest is faulty (a caveat has no kind)")
    first = Network(**dict[str, Any](msgspec.structs.asdict(stored), f=f, s=s[0], caveats=caveats))
    return Capture.of(stored.s, first) if len(s) == 1 else Capture.of_stack(first, s)


def _decoded(content: bytes, kind: type) -> Any:
    try:
        return msgspec.json.decode(content, type=kind)
    except msgspec.MsgspecError as error:
        raise InputError(f"its manifest is faulty ({error})") from error


def _stored_caveat(caveat: Caveat) -> StoredCaveat:
    return msgspec.structs.replace(StoredCaveat.of(caveat), text=_encodable(caveat))


def _encodable(text: str) -> str:
    """File names need not be valid Unicode, but JSON must."""
    return text.encode(errors="replace").decode()
