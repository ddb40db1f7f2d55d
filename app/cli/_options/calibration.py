"""What `calibrate` and `solve` share: the kit, the method's options, and the result."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument

from .._output import finish, note, say, say_json
from .common import by_port, flag, port_list, quantities, quantity, text
from .groups import Deferred, OptionGroup

if TYPE_CHECKING:
    from ....calibration import Calibration, Finding, Kit, Procedure


def _method_names() -> str:
    from ....calibration import METHODS

    *others, last = METHODS
    return f"{', '.join(others)} or {last}"


def _method_option() -> Any:
    from ....calibration._internal import DEFAULT_METHOD

    return text(f"{_method_names()}. Default: {DEFAULT_METHOD}.", "METHOD")


def _method_argument() -> Any:
    return Argument(help=f"{_method_names()}; or a calibration to solve again.", metavar="METHOD")


MethodName = Annotated[str | None, Deferred(_method_option)]
MethodNameOrFile = Annotated[str, Deferred(_method_argument)]


class KitOptions(OptionGroup):
    kit: Annotated[
        str | None, text("A preset (see vnabench kit) or a kit file. Default: ideal.", "KIT")
    ] = None
    kit2: Annotated[str | None, text("The kit of port 2, if it is different.", "KIT")] = None
    port_kit: Annotated[
        list[str] | None, text("The kit of the second, third, … port, if it is different.", "N=KIT")
    ] = None
    load_ohms: Annotated[
        list[str] | None, text("The load's measured DC resistance.", "[PORT=]OHMS")
    ] = None

    def chosen(self, usual: "Kit | None" = None) -> "Kit | None":
        """The kit that the options describe, based on `usual`; `None` if none of them is given."""
        from ....calibration._internal import as_kit
        from ....network import InputError

        if not (self.kit or self.kit2 or self.port_kit or self.load_ohms):
            return None
        kit = as_kit(self.kit or usual or "ideal", self.kit2)
        for port, own in by_port("--port-kit", self.port_kit).items():
            if port is None:
                raise InputError(f"write --port-kit with its port, as in 3={own}")
            kit = kit.with_port(port, own)
        for port, ohms in by_port("--load-ohms", self.load_ohms).items():
            kit = kit.with_load_resistance(quantity("--load-ohms", ohms, "Ω") or 0.0, port=port)
        return kit


class MethodOptions(OptionGroup):
    name: Annotated[str, text("A name for the calibration. Default: the file's name.", "TEXT")] = ""
    port: Annotated[int | None, text("The port of a one-port method.", "N")] = None
    ports: Annotated[
        str | None, text("The ports of a method with two or more ports.", "1,2,3,4")
    ] = None
    thrus: Annotated[
        str | None,
        text(
            "The thrus for three or more ports: star, chain, full, or a list of pairs.", "1-2,2-3"
        ),
    ] = None
    thru_delay: Annotated[
        str | None, text("The approximate delay of the unknown thru.", "TIME")
    ] = None
    reflect_open: Annotated[
        bool, flag("--reflect-open", "The reflect is close to an open, not to a short.")
    ] = False
    reflect_delay: Annotated[
        str | None, text("The approximate one-way offset delay of the reflect.", "TIME")
    ] = None
    line_length: Annotated[
        list[str] | None,
        text("The length of a line minus the length of the thru, such as 7mm.", "LENGTH"),
    ] = None
    permittivity: Annotated[str | None, text("The approximate effective εr of the lines.", "X")] = (
        None
    )
    line_impedance: Annotated[
        str | None, text("The lines' impedance, to refer TRL to 50 Ω.", "OHMS")
    ] = None
    line_capacitance: Annotated[
        str | None,
        text("The lines' capacitance per metre, such as 110pF, instead of their impedance.", "C"),
    ] = None
    length_uncertainty: Annotated[
        str | None, text("The standard uncertainty of each line's length, such as 20um.", "LENGTH")
    ] = None
    reflect_uncertainty: Annotated[
        str | None,
        text(
            "The standard uncertainty of the difference in the reflect's Γ between the ports.", "X"
        ),
    ] = None
    earlier: Annotated[
        Path | None, text("An earlier calibration, to detect a swapped short and open.", "CAL")
    ] = None

    @property
    def keywords(self) -> dict[str, Any]:
        from ....calibration import Calibration
        from ....network._support.mappings import without_none

        capacitance = self.line_capacitance and self.line_capacitance.removesuffix("/m")
        values = {
            "name": self.name or None,
            "port": self.port,
            "ports": port_list(self.ports) or None,
            "thrus": self.thrus and _thrus(self.thrus),
            "thru_delay": quantity("--thru-delay", self.thru_delay, "s"),
            "reflect": "open" if self.reflect_open else None,
            "reflect_delay": quantity("--reflect-delay", self.reflect_delay, "s"),
            "line_lengths": quantities("--line-length", self.line_length, "m") or None,
            "permittivity": quantity("--permittivity", self.permittivity),
            "line_impedance": quantity("--line-impedance", self.line_impedance, "Ω"),
            "line_capacitance": quantity("--line-capacitance", capacitance, "F"),
            "length_uncertainty": quantity("--length-uncertainty", self.length_uncertainty, "m"),
            "reflect_uncertainty": quantity("--reflect-uncertainty", self.reflect_uncertainty),
            "earlier": self.earlier and Calibration.load(self.earlier),
        }
        return without_none(values)


def _thrus(typed: str) -> str | list[tuple[int, ...]]:
    """Pairs such as `1-2,2-3`; anything else is the name of a plan."""
    if not re.fullmatch(r"[\s,]*(\d{1,3}-\d{1,3}(?:[\s,]+|$))+", typed):
        return typed.strip().lower()
    return [tuple(map(int, pair.split("-"))) for pair in typed.replace(",", " ").split()]


def claim_calibration(path: Path, force: bool, inputs: Iterable[Path] = ()) -> None:
    from ....calibration._internal import require_vcal_name
    from ..._storage.output_paths import claim

    require_vcal_name(path)
    claim(path, overwrite=force, inputs=inputs)


def revise(procedure: "Procedure", keywords: dict[str, Any]) -> None:
    """Apply the method's options, as given now, to a calibration that was begun before."""
    if "earlier" in keywords:
        procedure.earlier = keywords["earlier"]
    procedure.use_options(**{key: value for key, value in keywords.items() if key != "earlier"})


def say_bare_port_outcome(calibration: "Calibration") -> None:
    """Report the result of the bare-port check. A swap is reported elsewhere, as a finding."""
    from ....calibration import Procedure
    from ....calibration._internal import earlier_was_swapped, record_of
    from ..._workflow.bare_port import CONFIRMED, EARLIER_SWAPPED, UNCLEAR

    record = record_of(Procedure.reopen(calibration))
    if not record.bare_ports or any(finding.is_mistake for finding in calibration.findings):
        return
    if not calibration.confirmed:
        note(f"! Bare port: {UNCLEAR}")
    elif earlier_was_swapped(record):
        note(f"✓ {CONFIRMED.capitalize()}; {EARLIER_SWAPPED}")
    else:
        note(f"✓ {CONFIRMED.capitalize()}")


def _relabel_advice(calibration: "Calibration", finding: "Finding") -> str:
    """Relabelling may be wrong if the only evidence is an unconfirmed earlier calibration."""
    from ....calibration import Procedure
    from ....calibration._internal import is_disputed, record_of

    if is_disputed(record_of(Procedure.reopen(calibration)), finding):
        return "if this calibration is the swapped one, fix it with"
    return "to fix it without measuring"


def conclude(
    calibration: "Calibration", output: Path, as_json: bool, *, kit_assumed: bool = False
) -> None:
    """Report a saved calibration. A finding makes the exit status 1, but keeps the file."""
    import warnings

    from ....calibration import METHODS
    from ....calibration._internal import finding_caveats
    from ....network import VnaBenchWarning
    from ....network._internal import describe_grid
    from ..._reports.summaries import describe_calibration, has_spare_standards
    from ..._terminal.quoting import quoted
    from ..._workflow.assumed_kit import assumed_kit_doubt

    file = quoted(output)
    if as_json:
        say_json({"file": output, **describe_calibration(calibration)})
    else:
        say(f"Saved {output}: {calibration}; {describe_grid(calibration.f)}")
        if has_spare_standards(calibration):
            for step, residual in calibration.residuals.items():
                say(f"  residual of {step}: at most {abs(residual).max():.2g}")
    for finding in calibration.findings:
        for caveat in finding_caveats([finding], calibration.caveats):
            warnings.warn(caveat, VnaBenchWarning, stacklevel=1)
        if finding.relabel:
            moves = " ".join(f"--relabel {old}={new}" for old, new in finding.relabel)
            command = f"vnabench solve {file} {moves} -o {file} --force"
            note(f"  {_relabel_advice(calibration, finding)}: {command}")
    method, top = METHODS[calibration.method], calibration.f.max()
    if kit_assumed and (doubt := assumed_kit_doubt(method, calibration.kit, top)):
        warnings.warn(doubt, VnaBenchWarning, stacklevel=1)
        note(
            f"  to set your kit without measuring: vnabench solve {file} --kit KIT -o {file} "
            "--force"
        )
    finish(not calibration.findings)
