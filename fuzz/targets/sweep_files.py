"""Files that hold a sweep. What is read must survive being saved and read again."""

import runpy
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ..target import ROOT, STORED, Target, as_file, file_seed, labelled, reference_files

_SHARED = ("network/_io/*.py", "network/_support/text_files.py")
# Tried in turn, for a file that leaves something open.
_OPTIONS: list[dict[str, Any]] = [{}, {"block": 2}, {"unit": "MHz", "form": "RI", "z0": 75}]


def read_sweep(data: bytes, folder: Path) -> None:
    from vnabench.network import FileError, Network

    path = as_file(data, folder)
    for options in _OPTIONS[: 1 if path.suffix[-1:] in ("p", "s") else None]:
        try:
            network = Network.load(path, **options)
        except FileError as error:
            refusal = error
        else:
            return use_sweep(network, folder)
    raise refusal


def use_sweep(network: Any, folder: Path) -> None:
    from vnabench.network import FileError, Network

    assert np.isfinite(network.f).all() and network.f.min() >= 0
    assert np.isfinite(network.s).all()
    is_table = network.times is not None or network.points % 2 == 0
    copy = folder / ("copy.csv" if is_table else "copy.ts")
    network.save(copy)
    try:
        again = Network.load(copy)
    except FileError as error:
        raise AssertionError("it cannot read what it saved") from error
    assert again.s.shape == network.s.shape
    assert np.allclose(np.sort(again.f), np.sort(network.f), rtol=1e-9, atol=0)
    assert np.array_equal(again.measured, network.measured)


def _own_networks() -> list[Any]:
    from vnabench.network import Network, to_mixed_mode

    random = np.random.default_rng(0)
    f = [1e6, 2e6, 3e6]
    plain = [Network(f, random.random((3, ports, ports)) / 4 + 0.1j) for ports in (1, 2, 3, 4)]
    return [*plain, plain[1].replace(z0=[50, 75]), to_mixed_mode(plain[3])]


def _foreign_layouts(*endings: str) -> Iterator[bytes]:
    for name, text in runpy.run_path(str(ROOT / "tests/support/foreign_files.py"))[
        "SWEEPS"
    ].items():
        if name.endswith(endings):
            yield labelled(Path(name).suffix, text)


def _touchstone_seeds(folder: Path) -> Iterator[bytes]:
    yield from map(file_seed, STORED.glob("*.s?p"))
    for network in _own_networks():
        for ending, options in (
            (f"s{network.ports}p", {"form": "DB", "unit": "MHz"}),
            ("ts", {"form": "MA", "version": 2.1}),
            ("ts", {"kind": "S" if network.pairs else "Y"}),
        ):
            network.save(folder / f"seed.{ending}", **options)
            yield file_seed(folder / f"seed.{ending}")
    patterns = ("touchstone/*.[sS]?[pP]", "touchstone/*.ts", "faults/files/*.[st]*[ps]")
    yield from map(file_seed, reference_files(*patterns))


def _table_seeds(folder: Path) -> Iterator[bytes]:
    yield from map(file_seed, STORED.glob("*.csv"))
    yield from _foreign_layouts(".csv", ".txt")
    networks = _own_networks()
    networks.append(networks[0].replace(f=[1e6] * 3, times=[0, 1, 2]))
    for network, form in zip(networks, ("RI", "MA", "DB") * 3, strict=False):
        network.save(folder / "seed.csv", form=form)
        yield file_seed(folder / "seed.csv")
    yield labelled(".csv", "1;0,5;0,25\n2;0,4;-0,25\n")
    patterns = ("faults/files/*.csv", "faults/files/*.txt", "methods/qfactor-npl/Figure6b.txt")
    yield from map(file_seed, reference_files(*patterns))


def _keyword_seeds(folder: Path) -> Iterator[bytes]:
    yield from _foreign_layouts(".cti", ".mdf")
    yield from map(file_seed, reference_files("faults/files/*.c*ti", "faults/files/*.mdf"))


def _read_reference(data: bytes, folder: Path) -> None:
    from vnabench.calibration._verification.reference import aligned, as_reference

    reference = as_reference(as_file(data, folder))
    assert reference.covariance is None or np.isfinite(reference.covariance).all()
    aligned(reference, np.linspace(1e6, 3e6, 5))


def _reference_seeds(folder: Path) -> Iterator[bytes]:
    headings = "Freq, S[1,1]re, S[1,1]im, CV[1,1], CV[2,1], CV[1,2], CV[2,2]\n"
    rows = "".join(f"{n}000000, 0.{n}, -0.2, 4e-6, 1e-6, 1e-6, 3e-6\n" for n in (1, 2, 3))
    yield labelled(".csv", headings + rows)
    yield labelled(".csv", (headings + rows).replace(", ", ";").replace("Freq", "Freq (Hz)"))
    yield from map(file_seed, reference_files("calsets/*/reference/mismatch_female.csv"))


_TABLES = (*_SHARED, "network/_io/csv/*.py")
TARGETS = {
    "touchstone": Target(read_sweep, _touchstone_seeds, (*_SHARED, "network/_io/touchstone/*.py")),
    "csv": Target(read_sweep, _table_seeds, _TABLES),
    "citi-mdif": Target(read_sweep, _keyword_seeds, (*_SHARED, "network/_io/keyword_files/*.py")),
    "reference": Target(
        _read_reference, _reference_seeds, (*_TABLES, "calibration/_verification/reference*.py")
    ),
}
