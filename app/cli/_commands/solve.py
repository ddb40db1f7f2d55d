"""vnabench solve"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from .._options.calibration import (
    KitOptions,
    MethodNameOrFile,
    MethodOptions,
    claim_calibration,
    conclude,
    revise,
    say_bare_port_outcome,
)
from .._options.common import CsvOptions, Force, Json, named, text
from .._options.groups import OptionGroup

if TYPE_CHECKING:
    from ....calibration import Calibration, Kit
    from ....network import Network


class StepFiles(OptionGroup):
    short: Annotated[
        list[Path] | None,
        text("The raw sweep of the short. Repeat it to estimate the noise.", "FILE"),
    ] = None
    open: Annotated[list[Path] | None, text("The raw sweep of the open.", "FILE")] = None
    load: Annotated[list[Path] | None, text("The raw sweep of the load.", "FILE")] = None
    short2: Annotated[
        list[Path] | None, text("The short on port 2. Default: S22 of --short.", "FILE")
    ] = None
    open2: Annotated[
        list[Path] | None, text("The open on port 2. Default: S22 of --open.", "FILE")
    ] = None
    load2: Annotated[
        list[Path] | None, text("The load on port 2. Default: S22 of --load.", "FILE")
    ] = None
    thru: Annotated[list[Path] | None, text("The raw sweep of the thru.", "FILE")] = None
    isolation: Annotated[
        list[Path] | None, text("The raw sweep with loads on all ports.", "FILE")
    ] = None
    reflect: Annotated[
        list[Path] | None, text("The reflect of TRL or LRM, on both ports.", "FILE")
    ] = None
    reflect2: Annotated[list[Path] | None, text("The reflect on port 2.", "FILE")] = None
    line: Annotated[list[Path] | None, text("A TRL line. Repeat it for multiline TRL.", "FILE")] = (
        None
    )
    switch_forward: Annotated[
        list[Path] | None, text("The forward switch term a2/b2, as a one-port or as S21.", "FILE")
    ] = None
    switch_reverse: Annotated[
        list[Path] | None, text("The reverse switch term a1/b1, as a one-port or as S12.", "FILE")
    ] = None
    switch_terms: Annotated[
        list[Path] | None, text("Both switch terms in one two-port file.", "FILE")
    ] = None
    reciprocal: Annotated[
        list[Path] | None,
        text(
            "A reciprocal device, to calculate the switch terms. Repeat it for each device.", "FILE"
        ),
    ] = None
    standard: Annotated[
        list[str] | None,
        text("Any other step, such as thru13, short3 or an extra standard.", "NAME=FILE"),
    ] = None

    @property
    def by_step(self) -> dict[str, list[Path]]:
        from ....calibration._internal import line_names, reciprocal_names

        files = {name: list(paths) for name, paths in vars(self).items() if paths}
        files.pop("standard", None)
        if both := files.pop("switch_terms", None):
            files = {"switch_forward": both, "switch_reverse": both} | files
        for option, names in (("line", line_names), ("reciprocal", reciprocal_names)):
            if paths := files.pop(option, None):
                files |= {name: [path] for name, path in zip(names(len(paths)), paths, strict=True)}
        further: dict[str, list[Path]] = {}
        for each in self.standard or ():
            for name, path in named("--standard", [each], "NAME=FILE").items():
                further.setdefault(name, []).append(Path(path))
        return files | further


def solve(
    *,
    method: MethodNameOrFile,
    output: Annotated[Path, text("The calibration file to write.", "CAL", "-o", "--output")],
    files: StepFiles,
    kits: KitOptions,
    define: Annotated[
        list[str] | None, text("Define a standard by a data file.", "NAME=FILE")
    ] = None,
    relabel: Annotated[
        list[str] | None,
        text("Move a sweep that was recorded as the wrong step to the correct step.", "OLD=NEW"),
    ] = None,
    bare_port: Annotated[
        Path | None,
        text("A sweep with nothing connected, to detect a swapped short and open.", "FILE"),
    ] = None,
    options: MethodOptions,
    csv: CsvOptions,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Solve a calibration from files, or solve it again with another kit."""
    steps = files.by_step
    inputs = [path for paths in steps.values() for path in paths]
    claim_calibration(output, force, [*inputs, bare_port] if bare_port else inputs)
    bare = csv.load(bare_port) if bare_port else None
    definitions = named("--define", define, "NAME=FILE")
    moves = named("--relabel", relabel, "OLD=NEW")
    if Path(method).suffix:
        calibration = _solve_again(
            Path(method), steps, kits, definitions, moves, options, csv, bare
        )
        assumed = False
    else:
        from ....calibration import solve as solve_calibration
        from ....calibration._internal import relabelled

        steps = relabelled(steps, moves)
        measured = {step: [*map(csv.load, paths)] for step, paths in steps.items()}
        kit = _defined(kits.chosen(), definitions, csv) or "ideal"
        calibration = solve_calibration(method, measured, kit, bare_port=bare, **options.keywords)
        assumed = not (kits.kit or definitions.keys() & {"short", "open"})
    calibration.save(output)
    if bare:
        say_bare_port_outcome(calibration)
    conclude(calibration, output, as_json, kit_assumed=assumed)


def _solve_again(
    path: Path,
    steps: dict[str, list[Path]],
    kits: KitOptions,
    definitions: dict[str, str],
    moves: dict[str, str],
    options: MethodOptions,
    csv: CsvOptions,
    bare: "Network | None",
) -> "Calibration":
    from ....calibration import Procedure
    from ....calibration._internal import RECIPROCAL

    procedure = Procedure.load(path)
    revise(procedure, options.keywords)
    known = [step.name for step in procedure.steps]
    if devices := {name for name in (*known, *steps) if name.startswith(RECIPROCAL)}:
        procedure.use_options(reciprocal_devices=len(devices))
    procedure.use_kit(
        _defined(kits.chosen(procedure.kit) or procedure.kit, definitions, csv) or "ideal"
    )
    if moves:
        procedure.relabel(moves)
    for step, paths in steps.items():
        procedure.record(step, [*map(csv.load, paths)])
    if bare:
        procedure.record_bare_port(bare)
    if kits.kit or definitions:
        procedure.kit_assumed = False
    return procedure.solve()


def _defined(kit: "Kit | None", definitions: dict[str, str], csv: CsvOptions) -> "Kit | None":
    """The kit with the standards that are given by data; the rest of a missing kit is ideal."""
    import dataclasses

    from ....calibration import Kit

    if not definitions:
        return kit
    data = {name: csv.load(path) for name, path in definitions.items()}
    if kit is None:
        z0 = float(next(iter(data.values())).z0[0])
        kit = dataclasses.replace(Kit.preset("ideal"), z0=z0, source="")
    for name, network in data.items():
        kit = kit.with_standard(name, network)
    return dataclasses.replace(kit, name=f"{kit.name}, with data for {', '.join(data)}")
