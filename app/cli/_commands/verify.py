"""vnabench verify"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument

from ..._storage.wildcards import matching_file
from .._options.common import CsvOptions, Json, LinkOptions, flag, quantity, text
from .._output import finish, progress_bar, say, say_json

if TYPE_CHECKING:
    from ....calibration import Calibration
    from ....network import Network


def verify(
    *,
    cal: Annotated[Path, Argument(help="The calibration.", metavar="CAL", callback=matching_file)],
    source: Annotated[
        str,
        Argument(
            help="A raw sweep, or the instrument with the device connected.",
            metavar="RAW|ADDRESS",
            callback=matching_file,
        ),
    ],
    reference: Annotated[
        Path | None, text("The device's known data: Touchstone, or CSV with covariance.", "FILE")
    ] = None,
    t_check: Annotated[
        bool, flag("--t-check", "The device is a tee with a load on its third arm.")
    ] = False,
    standard: Annotated[
        str | None, text("Check the drift: the device is this standard of the calibration.", "STEP")
    ] = None,
    reverse: Annotated[
        Path | None,
        text("For a one-path calibration: the raw sweep with the device turned round.", "RAW"),
    ] = None,
    port: Annotated[
        int | None, text("The port that a one-port device is connected to.", "N")
    ] = None,
    reference_uncertainty: Annotated[
        str | None,
        text(
            "The standard uncertainty of the reference's real and imaginary parts, if its file "
            "gives none.",
            "U",
        ),
    ] = None,
    tolerance: Annotated[str | None, text("The largest difference that still passes.", "X")] = None,
    repeatability: Annotated[
        str | None, text("The standard uncertainty in Γ that each connection adds.", "U")
    ] = None,
    link: LinkOptions,
    csv: CsvOptions,
    as_json: Json = False,
) -> None:
    """Verify a calibration: PASS, FAIL or INCONCLUSIVE.

    Give one of --reference, --t-check and --standard. Note that --standard tests repeatability, not
    accuracy.
    """
    from ....calibration import Calibration, verify_device, verify_drift, verify_tcheck
    from ....calibration._internal import as_reference
    from ....drivers._internal import means_instrument
    from ....network import InputError

    if [reference is not None, t_check, standard is not None].count(True) != 1:
        raise InputError("choose one check: --reference FILE, --t-check or --standard STEP")
    if not reference and (reference_uncertainty or repeatability):
        raise InputError("--reference-uncertainty and --repeatability need --reference")
    if port is not None and not reference:
        raise InputError(
            "--port needs --reference; for a standard on port 2, use a name such as load2"
        )
    calibration = Calibration.load(cal)
    limit = quantity("--tolerance", tolerance)
    judging: dict[str, Any] = {} if limit is None else {"tolerance": limit}
    if means_instrument(source):
        both_ways = t_check or bool(reference and as_reference(reference).network.ports > 1)
        raw, turned = _measured(calibration, source, link, both_ways)
    else:
        raw, turned = csv.load(source), reverse and csv.load(reverse)
    if reference:
        result = verify_device(
            calibration,
            raw,
            reference,
            reverse=turned,
            port=port,
            uncertainty=quantity("--reference-uncertainty", reference_uncertainty),
            tolerance=limit,
            repeatability=quantity("--repeatability", repeatability),
        )
    elif standard:
        result = verify_drift(calibration, raw, standard, **judging)
    else:
        result = verify_tcheck(calibration, raw, turned, **judging)
    say_json(result.to_dict()) if as_json else say(str(result))
    finish(result.passed)


def _measured(
    calibration: "Calibration", address: str, link: LinkOptions, both_ways: bool
) -> "tuple[Network, Network | None]":
    from ....calibration import METHODS

    with link.open(address) as bench, progress_bar() as bar:
        turn = both_ways and METHODS[calibration.method].needs_device_reversal
        return bench.measure_raw(calibration, reverse=turn, progress=bar.of_sweep("Sweep"))
