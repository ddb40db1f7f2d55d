"""vnabench characterise"""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument

from .._options.common import Force, Json, LinkOptions, Repeats, flag, named, quantity, text
from .._output import finish, say, say_json

_SOURCES = "An instrument's address, or raw sweeps by standard, such as short=s.s1p open=o.s1p."


def characterise(
    *,
    sources: Annotated[list[str], Argument(help=_SOURCES, metavar="SOURCE...")],
    cal: Annotated[Path, text("A calibration that was made with a better kit.", "CAL")],
    output: Annotated[Path, text("The kit file to write.", "TOML", "-o", "--output")],
    fit: Annotated[
        bool,
        flag("--fit", "Fit data-sheet coefficients and save those instead of the measured data."),
    ] = False,
    name: Annotated[str, text("A name for the kit. Default: the file's name.", "TEXT")] = "",
    standards: Annotated[
        str | None, text("The standards to measure. Default: short,open,load.", "NAME,NAME")
    ] = None,
    port: Annotated[
        int | None, text("The port to connect them to. Default: the first.", "N")
    ] = None,
    repeats: Repeats = 3,
    repeatability: Annotated[
        str | None, text("The standard uncertainty in Γ that each connection adds.", "U")
    ] = None,
    drift: Annotated[
        str | None,
        text("The standard uncertainty of the error terms' drift since the calibration.", "U"),
    ] = None,
    link: LinkOptions,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Define a cheap kit by measuring it with a good calibration."""
    from ....calibration import Calibration, characterise_kit
    from ....calibration._internal import REFLECTS
    from ....drivers._internal import address_kind
    from ....network import FileError, InputError, Network
    from ..._reports.summaries import describe_kit
    from ..._storage.output_paths import claim

    if output.suffix.lower() != ".toml":
        raise FileError(output, "is not a name for a kit file; end it with .toml")
    calibration = Calibration.load(cal)
    options: dict[str, Any] = {
        "name": name or output.stem,
        "fit": fit,
        "port": port,
        "repeatability": quantity("--repeatability", repeatability),
        "drift": quantity("--drift", drift),
    }
    claim(output, overwrite=force, inputs=[cal])
    if len(sources) == 1 and address_kind(sources[0]) is not None:
        names = standards.replace(",", " ").split() if standards else REFLECTS
        with link.open(sources[0]) as bench:
            result = bench.characterise_kit(calibration, names, repeats=repeats, **options)
    elif standards:
        raise InputError("--standards is only for an instrument; for files, write STANDARD=FILE")
    else:
        files = named("a sweep", sources, "STANDARD=FILE")
        sweeps = {standard: Network.load(path) for standard, path in files.items()}
        result = characterise_kit(calibration, sweeps, **options)
    result.kit.save(output)
    if as_json:
        residuals = {standard: each.max() for standard, each in result.residuals.items()}
        facts = {"residuals": residuals, "caveats": result.caveats}
        say_json({"file": output, **describe_kit(result.kit), **facts})
    else:
        say(f"Saved {output}\n{result}")
    finish(not any(caveat.kind in ("wrong-device", "poor-fit") for caveat in result.caveats))
