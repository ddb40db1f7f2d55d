"""What users type. An address is only taken apart, and never opened."""

import contextlib
import io
import math
import shutil
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from ..target import STORED, Target, labelled, split_label
from .app_files import resonator


def _frequency(text: str) -> None:
    from vnabench.network._support import units

    hertz = units.parse_frequency_beside(text, 4e8)
    assert 0 <= hertz < math.inf and units.format_frequency(hertz)


def _quantity(text: str) -> None:
    from vnabench.network._support import units

    unit, _, typed = text.partition("|")
    value = units.parse_quantity(typed, unit)
    assert math.isfinite(value) and units.format_quantity(value, unit)


def _parameter(text: str) -> None:
    from vnabench.network._internal import parsed_name

    assert parsed_name(str(parsed_name(text))) == parsed_name(text)
    resonator().parameter(text)


def _pairs(text: str) -> None:
    from vnabench.network._parameter_names import pairs_text, parse_pairs

    assert parse_pairs(pairs_text(parse_pairs(text))) == parse_pairs(text)


def _address(text: str) -> None:
    from vnabench.drivers import _address

    _address.means_instrument(text)
    _address.anonymous(text)
    if _address.address_kind(text) == "prologix":
        _address.adapter_and_gpib_address(text)


def _simulator(text: str) -> None:
    from vnabench.app._workflow.module_simulation import simulated_module
    from vnabench.app._workflow.simulation import start_simulator

    address, _, module = text.partition("|")
    with start_simulator(address) as simulator, simulated_module(simulator, module):
        simulator.bench.measure([1e6, 1e9])


def _analysis_option(text: str) -> None:
    from vnabench.analysis import KINDS
    from vnabench.network import InputError

    for option in (option for kind in KINDS.values() for option in kind.options):
        with contextlib.suppress(InputError):
            option.parse(text)


def _wizard_entry(text: str) -> None:
    from vnabench.app.gui._wizard.setup import _TYPED
    from vnabench.network import InputError

    # The window trims an entry, and does not parse an empty one.
    for _, _, parse, show in _TYPED.values() if text.strip() else ():
        with contextlib.suppress(InputError):
            show(parse(text.strip()))


def _sweep_options(text: str) -> None:
    from vnabench.app.cli._options.common import SweepOptions

    start, stop, power, *segments = [*text.split("|"), "", ""]
    options = {"start": start, "stop": stop, "power": power, "segment": [*filter(None, segments)]}
    sweep = SweepOptions(**{name: value for name, value in options.items() if value}).sweep()
    assert str(sweep) and all(map(math.isfinite, sweep.frequencies[[0, -1]]))


_TEXTS: dict[str, tuple[Callable[[str], None], list[str]]] = {
    "frequency": (_frequency, ["433.92M", "2,4 GHz", "1e6", "470"]),
    "quantity": (_quantity, ["s|120 ps", "Ω|50,1 ohm", "dBm|-10dBm", "|1.5k"]),
    "parameter": (_parameter, ["S21", "Sdd21", "S10,2"]),
    "pairs": (_pairs, ["1,3:2,4", "(1, 3), (2, 4)"]),
    "address": (_address, ["COM3", "prologix:COM4,16", "TCPIP::localhost::5025::SOCKET", "a.s2p"]),
    "simulator": (
        _simulator,
        [
            "sim:pna,noise=1e-3,drift=0.01,leakage=1e-4,attach=filter|sim:n4433a,cables=2-1",
            "sim:nanovna-h,seed=3,cable_length=0.5,repeatability=1m|sim:librecal,warm_up=5s",
        ],
    ),
    "analysis": (_analysis_option, ["144M:146M", "3", "series", "S21"]),
    "wizard": (_wizard_entry, ["5 mm; 20 mm", "110 pF/m", "50"]),
    "sweep": (_sweep_options, ["1M|900M|-10", "|||1M:30M:101|40M:50M:11"]),
}


def _read_text(data: bytes, folder: Path) -> None:
    label, content = split_label(data)
    if label in _TEXTS:
        _TEXTS[label][0](content.decode(errors="surrogateescape"))


def _text_seeds(folder: Path) -> Iterator[bytes]:
    for label, (_, examples) in _TEXTS.items():
        yield from (labelled(label, example) for example in examples)


# Each command's fixed words, and the options whose values are changed. None of these options
# takes an address or names a file to write.
_SOL = "--short=short.s2p --open=open.s2p --load=load.s2p -o out.vcal --force"
_TRL = "--thru=thru.s2p --reflect=reflect.s2p --line=line.s2p -o out.vcal --force"
_COMMANDS = {
    "correct": (
        "correct solt.vcal raw.s2p -o out.s2p --force",
        "extend=2=50ps extend-loss=2=0.1 z0=1=75 offset=30 smooth=3 marker=2G ports=1,2",
    ),
    "uncertainty": (
        "correct solt.vcal raw.s2p -o out.s2p --uncertainty out.csv --force",
        "repeatability=0.001 drift=1m",
    ),
    "antenna": (
        "analyze antenna ./device.s2p --json",
        "band=430M:440M target=435M max-vswr=2 limit=vswr=1:3 start=410M stop=460M",
    ),
    "gate": ("analyze filter ./device.s2p", "gate=S21=0ns:200ns parameter=S21"),
    "match": ("analyze match ./device.s2p", "at=430M solution=1 inductor-q=50 capacitor-q=200"),
    "part": ("analyze part ./device.s2p", "at=430M connection=series"),
    "resonator": ("analyze resonator ./device.s2p", "thru=0.9 delay=1ns"),
    "cable": ("analyze cable ./device.s2p", "velocity-factor=0.66 at=430M"),
    "cable length": ("analyze cable ./device.s2p", "length=2m"),
    "sol": (f"solve sol {_SOL}", "load-ohms=1=50.1 kit=generic-sma name=Bench port=1"),
    "trl": (
        f"solve trl {_TRL}",
        "line-length=20mm permittivity=1.1 reflect-delay=1ps line-impedance=49 "
        "length-uncertainty=20um reflect-uncertainty=0.005",
    ),
    "solve again": ("solve solt.vcal -o out.vcal --force", "relabel=load=load thrus=1-2"),
    "convert": (
        "convert device.s2p out.ts --force",
        "form=db unit=MHz kind=Y touchstone=2 matrix=lower z0=75",
    ),
    "mixed mode": ("convert device.s2p out.ts --force", "pairs=1,2 mode=differential"),
    "table": (
        "peaks table.csv",
        "csv-unit=MHz csv-form=RI csv-parameters=S21 csv-z0=75 block=1 parameter=S21",
    ),
    "verify": (
        "verify solt.vcal ./raw.s2p --reference raw.s2p",
        "reference-uncertainty=0.001 repeatability=0.001",
    ),
    "tolerance": ("verify solt.vcal ./raw.s2p --reference raw.s2p", "tolerance=0.01"),
    "kit": ("kit generic-sma", "load-ohms=50.2 at=1G"),
}


def _run_command(data: bytes, folder: Path) -> None:
    from vnabench.app.cli import main
    from vnabench.network import InputError

    label, content = split_label(data)
    if label not in _COMMANDS or b"\0" in content:
        return
    fixed, usual = _COMMANDS[label]
    allowed = tuple(f"{option.partition('=')[0]}=" for option in usual.split())
    lines = content.decode(errors="surrogateescape").split("\n")
    words = [*fixed.split(), *(f"--{line}" for line in lines if line.startswith(allowed))]
    if not (folder / "table.csv").exists():
        _write_inputs(folder)
    said = io.StringIO()
    with (
        contextlib.chdir(folder),
        contextlib.redirect_stdout(said),
        contextlib.redirect_stderr(said),
    ):
        try:
            main(words)
        except SystemExit as end:
            if end.code not in (None, 0, 1, 2):
                raise (end.__context__ or AssertionError(said.getvalue())) from None
            if end.code == 2:
                raise InputError(said.getvalue()) from None


def _write_inputs(folder: Path) -> None:
    from vnabench.calibration import Calibration

    for name in ("solt.vcal", "raw.s2p"):
        shutil.copy(STORED / "methods-v1" / name, folder)
    for method in ("solt", "trl"):
        sweeps: Any = Calibration.load(STORED / f"methods-v1/{method}.vcal").measured
        for step, sweep in sweeps.items():
            sweep.save(folder / f"{step}.s{sweep.ports}p")
    resonator().save(folder / "device.s2p")
    (folder / "table.csv").write_text("1,0.1,0\n2,0.9,0\n3,0.1,0\n")


def _command_seeds(folder: Path) -> Iterator[bytes]:
    for label, (_, usual) in _COMMANDS.items():
        yield labelled(label, "\n".join(usual.split()))


_TEXT_PARSERS = (
    *("network/_support/units.py", "network/_parameter_names.py", "network/_sweep.py"),
    *("drivers/_address.py", "app/_workflow/*simulation.py", "analysis/_kind.py"),
    "app/cli/_options/common.py",
)
TARGETS = {
    "typed-text": Target(_read_text, _text_seeds, _TEXT_PARSERS),
    "options": Target(
        _run_command,
        _command_seeds,
        ("app/cli/_options/*.py", "network/_support/units.py", "network/_support/validation.py"),
    ),
}
