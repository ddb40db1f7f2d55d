"""The processing options that `measure`, `correct`, `plot` and `report` share."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from .._output import say, say_json
from .board import BoardOptions
from .common import by_port, flag, parsed, port_list, quantities, quantity, text
from .groups import Deferred, OptionGroup

if TYPE_CHECKING:
    from ....calibration import Calibration
    from ....network import Fixture
    from ..._limits import FigureLimit
    from ..._processing.analysis_request import Analysis
    from ..._processing.chain import Outcome, Processing
    from ..._processing.gate import Gate


class ProcessingOptions(BoardOptions):
    port: Annotated[int | None, text("Correct only the reflection at this port.", "N")] = None
    ports: Annotated[str | None, text("Use only these ports of the analyzer.", "1,3")] = None
    second_tier: Annotated[
        bool, flag("--second-tier", "Apply the calibration to data that is already corrected.")
    ] = False
    extend: Annotated[
        list[str] | None,
        text("The one-way delay of a port extension, such as 2=120ps.", "[PORT=]TIME"),
    ] = None
    extend_loss: Annotated[
        list[str] | None, text("The one-way loss of the port extension at 1 GHz.", "[PORT=]DB")
    ] = None
    extend_from: Annotated[
        list[str] | None,
        text(
            "Fit the port extension to a sweep with an open or a short at its end.", "[PORT=]FILE"
        ),
    ] = None
    deembed: Annotated[
        list[str] | None,
        text("A two-port to de-embed. Its port 1 faces the analyzer.", "[PORT=]FILE"),
    ] = None
    z0: Annotated[list[str] | None, text("A new reference impedance.", "[PORT=]OHMS")] = None
    assume_symmetric: Annotated[
        bool,
        flag(
            "--assume-symmetric",
            "If only S11 and S21 were measured, assume S22 = S11 and S12 = S21 where the fixture "
            "needs them.",
        ),
    ] = False
    gate: Annotated[
        str | None,
        text("Keep only the echoes between two times, such as 2ns:5ns.", "[S11=]START:STOP"),
    ] = None
    gate_rejects: Annotated[
        bool, flag("--gate-rejects", "Remove the echoes in the gate, and keep the others.")
    ] = False
    subtract: Annotated[Path | None, text("Subtract this sweep from the result.", "FILE")] = None
    divide_by: Annotated[
        Path | None, text("Divide the result by this sweep, after any subtraction.", "FILE")
    ] = None
    offset: Annotated[
        str | None,
        text("Add this gain to the transmissions, to compensate for an attenuator.", "DB"),
    ] = None
    smooth: Annotated[int | None, text("Average over an odd number of points.", "N")] = None
    limits: Annotated[Path | None, text("Test the result against this limits file.", "TOML")] = None
    guard_band: Annotated[
        bool, flag("--guard-band", "Pass only if the whole 95 % interval meets the limits.")
    ] = False
    accept_findings: Annotated[
        bool, flag("--accept-findings", "Let limits pass even if the calibration has a finding.")
    ] = False
    repeatability: Annotated[
        str | None, text("The standard uncertainty in Γ that each connection adds.", "U")
    ] = None
    drift: Annotated[
        str | None,
        text("The standard uncertainty of the error terms' drift since the calibration.", "U"),
    ] = None
    monte_carlo: Annotated[
        int | None, text("Calculate the uncertainty with this many Monte Carlo trials.", "N")
    ] = None

    def processing(
        self,
        calibration: "Calibration | None",
        ports: int = 2,
        analysis: "Analysis | None" = None,
        more_limits: "Sequence[FigureLimit]" = (),
    ) -> "Processing":
        """`ports` is the data's number of ports. It is used only without a calibration."""
        from ....network import Network
        from ....network._support.mappings import without_none
        from ..._limits import Limits
        from ..._processing.chain import Processing

        assumptions = {
            "repeatability": quantity("--repeatability", self.repeatability),
            "drift": quantity("--drift", self.drift),
            "trials": self.monte_carlo,
        }
        limits = self.limits and Limits.load(self.limits)
        if more_limits:
            limits = Limits([*(limits or ()), *more_limits])
        return Processing(
            calibration=calibration,
            fixture=self._fixture(calibration, ports),
            gate=self._gate(),
            subtract=self.subtract and Network.load(self.subtract),
            divide_by=self.divide_by and Network.load(self.divide_by),
            offset_db=quantity("--offset", self.offset, "dB"),
            smoothing=self.smooth,
            analysis=analysis,
            limits=limits,
            guard_band=self.guard_band,
            accept_findings=self.accept_findings,
            port=self.port if self.port is not None else self.chosen_ports or None,
            second_tier=self.second_tier,
            assumptions=without_none(assumptions),
        )

    @property
    def chosen_ports(self) -> tuple[int, ...]:
        """The ports from --port or --ports; empty if neither is given."""
        from ....network import InputError

        if self.port is not None and self.ports:
            raise InputError("give --port or --ports, not both")
        return port_list(self.ports) if self.port is None else (self.port,)

    @property
    def inputs(self) -> list[Path | str | None]:
        files = [by_port("", values).values() for values in (self.deembed, self.extend_from)]
        others = [self.limits, self.subtract, self.divide_by, *self.board_files.values()]
        return [*others, *files[0], *files[1]]

    def _gate(self) -> "Gate | None":
        from ....network import InputError

        if self.gate is None:
            if self.gate_rejects:
                raise InputError("--gate-rejects needs a --gate")
            return None
        return parsed("--gate", lambda typed: _typed_gate(typed, self.gate_rejects), self.gate)

    def _fixture(self, calibration: "Calibration | None", count: int) -> "Fixture":
        from ....calibration._internal import locate_ports
        from ....network import Fixture, InputError, Network, PortExtension, fit_port_extension
        from ....network._internal import corrected_by_vnabench

        ports = calibration.ports if calibration else tuple(range(1, count + 1))
        ports = self.chosen_ports or ports

        def placed(option: str, values: list[str] | None) -> dict[int, str]:
            """Map the instrument's port numbers to the result's. The default is the first port."""
            found = {}
            for port, value in by_port(option, values).items():
                if port is not None and port not in ports:
                    raise InputError(f"{option}: the result has no port {port}")
                if (number := 1 if port is None else ports.index(port) + 1) in found:
                    raise InputError(f"{option} is given twice for port {ports[number - 1]}")
                found[number] = value
            return found

        delays, losses = placed("--extend", self.extend), placed("--extend-loss", self.extend_loss)
        extensions = {
            number: PortExtension(
                quantity("--extend", delays.get(number), "s") or 0.0,
                quantity("--extend-loss", losses.get(number), "dB") or 0.0,
            )
            for number in delays | losses
        }
        for number, path in placed("--extend-from", self.extend_from).items():
            if number in extensions:
                raise InputError("give a port's extension, or a file to fit it to, not both")
            end = Network.load(path)
            port = ports[number - 1]
            if calibration and not corrected_by_vnabench(end):
                end = calibration.correct(end, port=port)
            (index,) = locate_ports(end, (port,), calibration.ports if calibration else ports, path)
            extensions[number] = fit_port_extension(end, index + 1)
        return Fixture(
            extensions=extensions,
            deembed={
                n: Network.load(path) for n, path in placed("--deembed", self.deembed).items()
            },
            z0=self._impedances(calibration, ports),
            assume_symmetric=self.assume_symmetric,
            **self.board_parts(),
        )

    def _impedances(self, calibration: "Calibration | None", ports: tuple[int, ...]) -> Any:
        from ....network import InputError

        given = {p: quantity("--z0", value, "Ω") for p, value in by_port("--z0", self.z0).items()}
        if given.keys() <= {None}:
            return given.get(None)
        if stray := [port for port in given if port is not None and port not in ports]:
            raise InputError(f"--z0: the result has no port {stray[0]}")
        usual = given.get(None, calibration and calibration.kit.z0)
        if usual is None and len(given) < len(ports):
            raise InputError("without a calibration, give --z0 for every port or for none")
        return tuple(given.get(port, usual) for port in ports)


def _typed_gate(typed: str, reject: bool) -> "Gate":
    from ....network import InputError
    from ....network._support.units import parse_quantity
    from ..._processing.gate import Gate

    parameter, _, span = typed.rpartition("=")
    if span.count(":") != 1:
        raise InputError(f"write two times such as 2ns:5ns, or S11=2ns:5ns, not {typed!r}")
    start, stop = (parse_quantity(time, "s") for time in span.split(":"))
    return Gate(start, stop, parameter or None, reject)


def _view_option() -> Any:
    from ..._plotting.views import VIEWS

    *others, last = VIEWS
    return text(f"{', '.join(others)} or {last}. To pick parameters: db:S21,S31.", "VIEW")


class DrawingOptions(OptionGroup):
    view: Annotated[list[str] | None, Deferred(_view_option)] = None
    marker: Annotated[list[str] | None, text("A marker frequency. Can be repeated.", "FREQ")] = None
    title: Annotated[str, text("A heading for plots and reports.", "TEXT")] = ""

    @property
    def keywords(self) -> dict[str, Any]:
        from ..._plotting.views import view_choice

        for view in self.view or ():
            view_choice(view)
        return {
            "views": self.view or None,
            "markers": quantities("--marker", self.marker, "Hz"),
            "title": self.title,
        }


class ExtraResults(OptionGroup):
    plot: Annotated[Path | None, text("Also save a plot: .png, .svg or .pdf.", "FILE")] = None
    report: Annotated[Path | None, text("Also write an HTML report.", "FILE")] = None
    uncertainty: Annotated[Path | None, text("Also write the uncertainty as CSV.", "FILE")] = None

    @property
    def paths(self) -> list[Path]:
        return [path for path in (self.plot, self.report, self.uncertainty) if path]

    def check(self, processing: "Processing") -> None:
        """Check the options now, so that they do not fail after the sweep."""
        if self.plot:
            from ..._plotting.figure import figure_format

            figure_format(self.plot)
        if self.uncertainty:
            processing.require_uncertainty()

    def save(self, outcome: "Outcome", drawing: dict[str, Any]) -> None:
        if self.uncertainty:
            from ..._processing.chain import trace_of

            warn_of(trace_of(outcome).network.caveats)
            outcome.uncertainty.save(self.uncertainty)
        if self.plot:
            outcome.save_plot(self.plot, **drawing)
        if self.report:
            outcome.save_report(self.report, **drawing)


def summary(outcome: "Outcome", files: list[Path], markers: list[float]) -> dict[str, Any]:
    """One result, for `--json`."""
    from ..._reports.summaries import describe_network

    report = outcome.limit_report
    return {
        "passed": None if report is None else report.passed,
        "files": files,
        **describe_network(outcome.network),
        "markers": readouts(outcome, markers),
        "limits": None if report is None else report.to_dict(),
    }


def say_outcome(outcome: "Outcome", files: list[Path], markers: list[float], as_json: bool) -> None:
    """One result with its caveats, for people or as JSON."""
    from ....network._internal import describe_grid
    from ..._plotting.traces import Trace

    network = outcome.network
    warn_of(network.caveats)
    if as_json:
        say_json(summary(outcome, files, markers))
        return
    what = (
        f"{', '.join(network.parameters)}; {describe_grid(network.f)}; {Trace('', network).state}"
    )
    say(f"Saved {', '.join(map(str, files))}: {what}" if files else what)
    for line in readouts(outcome, markers):
        say(line)
    if outcome.limit_report is not None:
        say(str(outcome.limit_report))


def warn_of(caveats: Sequence[str]) -> None:
    """Show every caveat on standard error, where each appears once."""
    import warnings

    from ....network import VnaBenchWarning

    for caveat in caveats:
        warnings.warn(caveat, VnaBenchWarning, stacklevel=1)


def readouts(outcome: "Outcome", markers: list[float]) -> list[str]:
    if not markers:
        return []
    from ..._plotting.readouts import read_frequencies
    from ..._processing.chain import trace_of

    trace = trace_of(outcome)
    warn_of(trace.network.caveats)
    return [str(readout) for readout in read_frequencies(trace, markers)]
