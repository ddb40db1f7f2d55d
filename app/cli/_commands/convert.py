"""vnabench convert"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument

from ..._storage.wildcards import matching_file
from .._options.board import BoardOptions
from .._options.common import CsvOptions, Force, flag, quantity, text
from .._options.processing import warn_of
from .._output import say

if TYPE_CHECKING:
    from ....calibration import Calibration


def convert(
    *,
    source: Annotated[
        Path,
        Argument(help="A sweep, a calibration or a kit.", metavar="IN", callback=matching_file),
    ],
    target: Annotated[
        Path, Argument(help="The file to write. Its extension selects the format.", metavar="OUT")
    ],
    form: Annotated[
        str | None, text("The number format: RI, MA or DB. Default: RI.", "FORM")
    ] = None,
    unit: Annotated[
        str | None, text("The frequency unit: Hz, kHz, MHz or GHz. Default: Hz.", "UNIT")
    ] = None,
    kind: Annotated[
        str | None, text("The parameter type: S, Y, Z, H or G. Default: S.", "KIND")
    ] = None,
    touchstone: Annotated[
        float | None, text("The Touchstone version: 1, 2 or 2.1.", "VERSION")
    ] = None,
    matrix: Annotated[
        str | None, text("The part of the matrix to write: full, lower or upper.", "PART")
    ] = None,
    port: Annotated[
        list[int] | None,
        text("A port to keep. Repeat it for each port, in the order you want.", "N"),
    ] = None,
    z0: Annotated[str | None, text("A new reference impedance.", "OHMS")] = None,
    board: BoardOptions,
    single_ended: Annotated[
        bool, flag("--single-ended", "First convert mixed-mode data to single-ended.")
    ] = False,
    mode: Annotated[str | None, text("Keep only one mode: differential or common.", "MODE")] = None,
    csv: CsvOptions,
    force: Force = False,
) -> None:
    """Convert between file formats.

    A sweep in any supported format can be converted to Touchstone or CSV. A calibration can be
    converted to .vcal, to NanoVNA-Saver's .cal, or to a folder with Touchstone files of the error
    terms and error boxes. A kit can be converted to .toml.
    """
    from ....calibration import Calibration, Kit
    from ....network import Fixture, InputError, one_mode, to_single_ended
    from ....network._support.mappings import without_none
    from ..._storage.file_type import kind_of
    from ..._storage.output_paths import claim

    options = {"form": form, "unit": unit, "kind": kind, "version": touchstone, "matrix": matrix}
    options = without_none(options)
    held, ending = kind_of(source), target.suffix.lower()
    parts = board.board_parts()
    if held != "sweep" and (options or port or z0 or parts or single_ended or mode):
        raise InputError(f"those options are for sweeps, and {source} contains a {held}")
    if held == "calibration" and (target.is_dir() or not ending):
        return _export_terms(Calibration.load(source), target, force)
    claim(target, overwrite=force, inputs=[source, *board.board_files.values()])
    if held == "sweep":
        network = csv.load(source)
        network = to_single_ended(network) if single_ended else network
        network = network.subnetwork(*port) if port else network
        network = Fixture(z0=quantity("--z0", z0, "Ω"), **parts).apply(network)
        network = one_mode(network, mode) if mode else network
        warn_of(network.caveats)
        network.save(target, **options)
    elif held == "calibration" and ending in (".vcal", ".cal"):
        Calibration.load(source).save(target)
    elif held != "limits" and ending == ".toml":
        (Kit.load(source) if held == "kit" else Calibration.load(source).kit).save(target)
    else:
        ways = {"calibration": "a .vcal, a .cal, a kit's .toml or a folder", "kit": "a .toml"}
        raise InputError(
            f"{source} can be converted to {ways.get(held, 'no other format')}, not {target}"
        )
    return say(f"Saved {target}")


def _export_terms(calibration: "Calibration", folder: Path, force: bool) -> None:
    from ..._reports.error_term_export import calibration_files
    from ..._storage.output_paths import claim_all, make_folder

    files = calibration_files(calibration)
    claim_all([make_folder(folder) / name for name in files], overwrite=force)
    for name, save in files.items():
        save(folder / name)
        say(f"Saved {folder / name}")
