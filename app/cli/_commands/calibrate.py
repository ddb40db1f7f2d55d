"""vnabench calibrate"""

import contextlib
import sys
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from .._options.calibration import (
    KitOptions,
    MethodName,
    MethodOptions,
    claim_calibration,
    conclude,
    revise,
    say_bare_port_outcome,
)
from .._options.common import Address, Force, Json, LinkOptions, Repeats, SweepOptions, flag, text
from .._options.module import ModuleOptions
from .._options.processing import warn_of
from .._output import note, progress_bar

if TYPE_CHECKING:
    from ....calibration import Procedure, Step
    from ..._bench import Bench

_FRESH = timedelta(hours=1)


def calibrate(
    *,
    address: Address,
    output: Annotated[Path, text("The calibration file to write.", "CAL", "-o", "--output")],
    method: MethodName = None,
    sweeping: SweepOptions,
    kits: KitOptions,
    electronic: ModuleOptions,
    isolation: Annotated[bool, flag("--isolation", "Measure the isolation too.")] = False,
    step: Annotated[
        list[str] | None, text("An optional step to measure as well. Can be repeated.", "NAME")
    ] = None,
    repeats: Repeats = 3,
    hands_free: Annotated[
        bool, flag("--hands-free", "Capture each standard as soon as it is connected and stable.")
    ] = False,
    bare_port: Annotated[
        bool,
        flag(
            "--bare-port",
            "Finish with a sweep of the bare port, to detect a swapped short and open. Use this "
            "if the answers come from a pipe.",
        ),
    ] = False,
    no_bare_port: Annotated[
        bool, flag("--no-bare-port", "Do not offer the bare-port check.")
    ] = False,
    resume: Annotated[
        bool, flag("--resume", "Continue this instrument's interrupted calibration.")
    ] = False,
    reopen: Annotated[
        Path | None,
        text("Continue the calibration in this file. Only missing steps are measured.", "CAL"),
    ] = None,
    redo: Annotated[list[str] | None, text("A finished step to measure again.", "NAME")] = None,
    options: MethodOptions,
    no_earlier: Annotated[
        bool, flag("--no-earlier", "Do not compare with this instrument's last calibration.")
    ] = False,
    link: LinkOptions,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Measure the standards and save a calibration.

    You are asked to connect each standard. Every finished step is saved immediately. A simulator
    connects its standards itself.
    """
    from ....calibration._internal import DEFAULT_METHOD
    from ....network import InputError
    from ..._workflow.calibration_run import check_repeats

    check_repeats(repeats, hands_free=hands_free)
    claim_calibration(output, force)
    kit, keywords = kits.chosen(), options.keywords
    electronic.refuse_others(
        {"--kit": kits.kit, "--kit2": kits.kit2, "--load-ohms": kits.load_ohms, "--step": step}
        | {"--port-kit": kits.port_kit}
        | {"--isolation": isolation, "--hands-free": hands_free, "--bare-port": bare_port}
        | {"--resume": resume, "--reopen": reopen, "--redo": redo}
    )
    if electronic.module is not None:
        sweep = sweeping.sweep()
        with link.open(address) as bench:
            made = electronic.calibrate(
                bench, sweep, output, method=method, repeats=repeats, **keywords
            )
        conclude(made, output, as_json)
        return
    earlier = keywords.pop("earlier", not no_earlier)
    if redo and not (resume or reopen):
        raise InputError("--redo needs --resume or --reopen")
    if bare_port and no_bare_port:
        raise InputError("give --bare-port or --no-bare-port, not both")
    sweep = None if resume or reopen else sweeping.sweep()
    optional = [*(step or ()), *(["isolation"] if isolation else [])]
    with link.open(address) as bench, progress_bar() as bar:
        if sweep:
            procedure = bench.begin(
                method or DEFAULT_METHOD, sweep, kit or "ideal", earlier=earlier, **keywords
            )
            procedure.kit_assumed = not kits.kit
        else:
            procedure = _resumed(bench, reopen, method, sweeping)
            revise(procedure, keywords | ({} if earlier is True else {"earlier": earlier or None}))
            # Keep the optional steps that were measured, so that the usual ones are not added.
            if optional or not procedure.lacks:
                optional.extend(procedure.measured)
            if changed := kits.chosen(procedure.kit):
                procedure.use_kit(changed)
            if kits.kit:
                procedure.kit_assumed = False
        for name in redo or ():
            procedure.discard(name)
            optional.append(name)
        offer = _has_user() and not (no_bare_port or bench.simulator)
        with _saying_what_is_kept(procedure):
            calibration = bench.complete(
                procedure,
                optional=optional or None,
                repeats=repeats,
                bare_port=bare_port or (offer and _offer_bare_port_check),
                save=output,
                hands_free=(lambda step, message: note(message)) if hands_free else None,
                review=_review,
                progress=bar.of_step,
            )
    say_bare_port_outcome(calibration)
    conclude(calibration, output, as_json, kit_assumed=procedure.kit_assumed)


def _resumed(
    bench: "Bench", path: Path | None, method: str | None, sweeping: SweepOptions
) -> "Procedure":
    from ....calibration._internal import method_named
    from ....network import InputError
    from ..._reports.summaries import age

    procedure = bench.reopen(path) if path else bench.unfinished()
    if procedure is None or procedure.sweep is None:
        raise InputError(f"the {bench.instrument.identity} has no interrupted calibration")
    # The interrupted command may be repeated with the same options, but not with others.
    if (method and method_named(method) != procedure.method) or (
        sweeping.sweep(procedure.sweep) != procedure.sweep
    ):
        raise InputError(
            f"that calibration is {procedure.method.name}, {procedure.sweep}; resume it with "
            "the same method and sweep, or start a new one"
        )
    done = ", ".join(procedure.measured)
    times = [sweep.acquisition.time for sweep in procedure.measured.values() if sweep.acquisition]
    if times and datetime.now(UTC) - min(times) > _FRESH:
        warn_of(
            (f"the saved steps are {age(min(times))}; continue only if the set-up has not changed",)
        )
    note(f"Resuming {procedure.method.title}, {procedure.sweep}; done: {done}")
    return procedure


def _has_user() -> bool:
    return bool(sys.stdin and sys.stdin.isatty())


def _offer_bare_port_check(step: "Step") -> bool:
    from ....network import InputError
    from ..._workflow.bare_port import WHY, off_ports
    from ..._workflow.prompts import ask

    question = (
        f"{WHY}, take everything off {off_ports(step.at)} and press Enter. Or type s to skip:"
    )
    try:
        return not ask(question).lower().startswith(("s", "n"))
    except InputError:
        # No answer must not lose a finished calibration.
        return False


def _review(step: "Step", procedure: "Procedure") -> None:
    """Show the step's verdict. In an interactive terminal, offer the remedies."""
    from ..._reports.summaries import describe_finding, finding_rows
    from ..._workflow.prompts import ask

    verdict = procedure.verdict(step.name)
    note(f"{'✓' if verdict.ok else '!'} {step.title}: {verdict.summary}")
    if not (verdict.findings and _has_user()):
        return None
    finding = verdict.findings[0]
    for label, words in finding_rows(describe_finding(finding)):
        note(f"  {label}: {words}")
    choices = [f"type a step to measure it again ({', '.join(finding.steps)})"]
    if finding.relabel:
        choices.append("type m to fix it by relabelling")
    while answer := ask(f"  Press Enter to continue anyway, or {', or '.join(choices)}:").lower():
        if answer == "m" and finding.relabel:
            return procedure.relabel(finding.relabel)
        if answer in procedure.measured:
            return procedure.discard(answer)
    return None


@contextlib.contextmanager
def _saying_what_is_kept(procedure: "Procedure") -> Iterator[None]:
    try:
        yield
    except BaseException as error:
        if procedure.draft and procedure.draft.exists():
            kept = (
                f"The finished steps ({', '.join(procedure.measured)}) are kept in "
                f"{procedure.draft}. Add --resume to continue, and --redo STEP to repeat one."
            )
            error.add_note(kept) if isinstance(error, Exception) else note(f"\n{kept}")
        raise
