"""vnabench assemble"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument

from .._options.common import Force, Json, LinkOptions, SweepOptions, flag, named, quantity, text
from .._options.processing import warn_of
from .._output import finish, progress_bar, say, say_json

if TYPE_CHECKING:
    from ....calibration import Uncertainty
    from ....network import Assembly

_SOURCES = (
    "An instrument's address; a folder with files such as 1-2.s2p and load3.s1p; a pattern such "
    'as "dut{from}{to}.s2p"; or files by step, such as 1-2=a.s2p load3=b.s1p.'
)


def assemble(
    *,
    sources: Annotated[list[str], Argument(help=_SOURCES, metavar="SOURCE...")],
    output: Annotated[Path, text("The file to write, such as .s4p.", "FILE", "-o", "--output")],
    cal: Annotated[
        Path | None,
        text("The two-port calibration. Without it, the files must already be corrected.", "CAL"),
    ] = None,
    ports: Annotated[
        int | None,
        text("The number of ports of the device. Default: from the output's extension.", "N"),
    ] = None,
    loads: Annotated[bool, flag("--loads", "Also measure the load of each port.")] = False,
    keep: Annotated[
        Path | None, text("The folder for the raw sweeps. Default: OUTPUT-pairs.", "DIR")
    ] = None,
    resume: Annotated[
        bool, flag("--resume", "Measure only the pairs that are missing from that folder.")
    ] = False,
    device: Annotated[
        Path | None, text("The N-port that a simulator connects. Default: a splitter.", "FILE")
    ] = None,
    uncertainty: Annotated[Path | None, text("Also write the uncertainty as CSV.", "FILE")] = None,
    repeatability: Annotated[
        str | None, text("The standard uncertainty in Γ that each connection adds.", "U")
    ] = None,
    drift: Annotated[
        str | None,
        text("The standard uncertainty of the error terms' drift since the calibration.", "U"),
    ] = None,
    sweeping: SweepOptions,
    link: LinkOptions,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Build an N-port from measurements of its port pairs.

    The pairs come from an instrument or from files. In the step 1-3, the analyzer's port 1 is
    connected to the device's port 1, and the analyzer's port 2 to the device's port 3.
    """
    from ....calibration import Calibration
    from ....network import FileError, InputError, Network
    from ....network._internal import check_ending
    from ..._processing.chain import Processing
    from ..._storage.output_paths import claim_all, make_folder
    from ..._workflow.port_pairs.procedure import PairProcedure, sweeps_kept_in

    calibration, count = cal and Calibration.load(cal), _port_count(ports, output)
    check_ending(output, count)
    assumptions = {
        "repeatability": quantity("--repeatability", repeatability),
        "drift": quantity("--drift", drift),
    }
    if uncertainty:
        Processing(calibration=calibration).require_uncertainty()
    if len(sources) == 1 and _is_address(sources[0]):
        folder = keep or output.with_name(f"{output.stem}-pairs")
        if not resume and sweeps_kept_in(folder):
            raise FileError(
                folder,
                "contains earlier pairs; continue with --resume, or choose another folder "
                "with --keep",
            )
        claim_all([output, uncertainty], overwrite=force, inputs=[cal, device])
        procedure = PairProcedure(count, calibration, loads=loads, folder=folder)
        sweep = procedure.checked_sweep(sweeping.sweep(procedure.checked_sweep()))
        simulated = device and Network.load(device)
        make_folder(folder)
        with link.open(sources[0]) as bench, progress_bar() as bar:
            try:
                shown = bar.of_sweep("Sweep")
                assembly = procedure.measure(bench, sweep, device=simulated, progress=shown)
            except Exception as error:
                if procedure.measured:
                    error.add_note(
                        f"The measured pairs are kept in {folder}; continue with --resume."
                    )
                raise
    else:
        if keep or resume or device:
            raise InputError("--keep, --resume and --device are for an instrument, not for files")
        files = _files(sources, count)
        claim_all([output, uncertainty], overwrite=force, inputs=[cal, *files.values()])
        procedure = PairProcedure(count, calibration, loads=loads)
        for step, path in files.items():
            procedure.record(step, Network.load(path))
        assembly = procedure.assemble()
    assembly.network.save(output)
    if uncertainty:
        _save_uncertainty(procedure.uncertainty(**assumptions), uncertainty)
    _say(assembly, [path for path in (output, uncertainty) if path], as_json)
    finish(not assembly.suspects)


def _is_address(source: str) -> bool:
    from ....drivers._internal import address_kind

    return "{to}" not in source and not Path(source).is_dir() and address_kind(source) is not None


def _port_count(given: int | None, output: Path) -> int:
    import re

    from ....network import InputError
    from ....network._internal import checked_port_count

    in_name = re.fullmatch(r"\.s([0-9]{1,3})p", output.suffix.lower())
    if given is None and in_name is None:
        raise InputError("give the number of ports of the device, as in --ports 4")
    return checked_port_count(int(in_name[1]) if given is None and in_name else given)


def _files(sources: list[str], count: int) -> dict[str, Path]:
    """The file of each step. STEP=FILE overrides the file from a folder or a pattern."""
    import itertools

    from ....network import FileError, InputError
    from ..._workflow.port_pairs.procedure import sweeps_kept_in

    files: dict[str, Path] = {}
    by_step = []
    for source in sources:
        if Path(source).is_dir():
            found = sweeps_kept_in(source)
        elif "{from}" in source and "{to}" in source:
            paths = {
                f"{i}-{j}": Path(source.replace("{from}", str(i)).replace("{to}", str(j)))
                for i, j in itertools.permutations(range(1, count + 1), 2)
            }
            found = {step: path for step, path in paths.items() if path.exists()}
        elif "=" in source:
            by_step.append(source)
            continue
        else:
            raise InputError(
                f"{source!r} is not an address, a folder or a pattern; for a file, write 1-2=FILE"
            )
        if not found:
            raise FileError(source, "contains no sweep of a pair, such as 1-2.s2p")
        if twice := found.keys() & files.keys():
            raise InputError(f"two sources give the step {min(twice)}; give it once")
        files |= found
    return files | {step: Path(p) for step, p in named("a file", by_step, "1-2=FILE").items()}


def _save_uncertainty(uncertainty: "Uncertainty", path: Path) -> None:
    from ..._processing.chain import omissions_note

    if uncertainty.incomplete:
        warn_of((omissions_note(uncertainty),))
    uncertainty.save(path)


def _say(assembly: "Assembly", files: list[Path], as_json: bool) -> None:
    from ....network._internal import describe_grid
    from ..._reports.summaries import describe_network

    network = assembly.network
    if as_json:
        agreement = {"spread": assembly.spread.max(axis=0), "suspects": assembly.suspects}
        say_json({"files": files, **describe_network(network), **agreement})
        return
    say(f"Saved {', '.join(map(str, files))}: {network.ports} ports; {describe_grid(network.f)}")
    say(str(assembly))
