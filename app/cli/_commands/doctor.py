"""vnabench doctor"""

from pathlib import Path
from typing import Annotated

from .._options.common import Address, Force, Json, LinkOptions, text
from .._output import finish, note, say, say_json, say_rows


def doctor(
    *,
    address: Address,
    output: Annotated[
        Path | None, text("The transcript to write. Default: a new file.", "FILE", "-o", "--output")
    ] = None,
    link: LinkOptions,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Check the driver on an instrument, and save a transcript.

    No setting is changed permanently, and serial numbers are left out of the transcript. If you
    give a transcript instead of an address, it is replayed against the driver.
    """
    import contextlib

    from ....drivers import Transcript, check_instrument
    from ....drivers._internal import is_simulated, means_instrument
    from ..._storage.output_paths import claim, unused
    from ..._workflow.simulation import start_simulator

    if not means_instrument(address):
        report, output = Transcript.load(address).replay(), None
    else:
        output = output or unused(Path("vnabench-doctor.json"))
        claim(output, overwrite=force)
        with contextlib.ExitStack() as started:
            options = link.keywords
            if is_simulated(address):
                options.setdefault("visa_library", "@py")
                address = started.enter_context(start_simulator(address)).address
            note("Checking the instrument; do not change what is connected to it.")
            report = check_instrument(address, **options)
        report.transcript.save(output)
    checks = [(check.verdict.upper(), check.name, check.detail) for check in report.checks]
    if as_json:
        say_json({"passed": report.passed, "checks": report.checks, "transcript": output})
    else:
        say_rows(checks)
        verdict = "PASS" if report.passed else "FAIL"
        say(f"{verdict}; the transcript is {output}" if output else verdict)
    finish(report.passed)
