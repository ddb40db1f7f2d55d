"""Options about the instrument, the sweep and files, which several commands share."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

from typer import Argument, Option

from .groups import Deferred, OptionGroup

if TYPE_CHECKING:
    from ....drivers import Sweep
    from ....network import Network
    from ..._bench import Bench

_Value = TypeVar("_Value")

Address = Annotated[
    str, Argument(help="A serial port, a VISA resource, auto, or sim:MODEL.", metavar="ADDRESS")
]
Json = Annotated[bool, Option("--json", help="Print the result as JSON.")]
Force = Annotated[bool, Option("--force", "--overwrite", help="Replace existing files.")]


def text(help: str, metavar: str, *names: str) -> Any:
    return Option(*names, help=help, metavar=metavar, show_default=False)


def flag(name: str, help: str) -> Any:
    return Option(name, help=help)


def parsed(option: str, parse: Callable[[str], _Value], value: str) -> _Value:
    """`parse(value)`, with the option's name added to any error."""
    from ....network import FileError, InputError

    try:
        return parse(value)
    except FileError:
        raise
    except InputError as error:
        raise InputError(f"{option}: {error}") from error


def quantity(option: str, value: str | None, unit: str = "") -> float | None:
    """A number as people type it, such as `120ps` or `50,12`."""
    from ....network._support.units import parse_frequency, parse_quantity

    if value is None:
        return None
    return parsed(
        option, parse_frequency if unit == "Hz" else lambda t: parse_quantity(t, unit), value
    )


def quantities(option: str, values: Iterable[str] | None, unit: str = "") -> list[float]:
    return [quantity(option, value, unit) or 0.0 for value in values or ()]


def port_list(typed: str | None) -> tuple[int, ...]:
    from ....network import InputError

    ports = (typed or "").replace(",", " ").split()
    if not all(port.isdecimal() and len(port) < 5 for port in ports):
        raise InputError(f"write --ports like 1,2, not {typed!r}")
    return tuple(map(int, ports))


def by_port(option: str, values: Iterable[str] | None) -> dict[int | None, str]:
    """`["2=x", "y"]` as `{2: "x", None: "y"}`."""
    from ....network import InputError

    found: dict[int | None, str] = {}
    for value in values or ():
        head, equals, rest = value.partition("=")
        port = int(head) if equals and head.strip().isdecimal() and len(head) < 5 else None
        if port in found:
            raise InputError(f"{option} is given twice for one port; write PORT=VALUE for each")
        found[port] = value if port is None else rest
    return found


def named(option: str, values: Iterable[str] | None, form: str) -> dict[str, str]:
    """`["a=x"]` as `{"a": "x"}`."""
    from ....network import InputError

    pairs = [value.partition("=") for value in values or ()]
    found = {name.strip(): rest for name, _, rest in pairs}
    if len(found) < len(pairs) or not all(name and rest for name, rest in found.items()):
        raise InputError(f"write {option} as {form}, once for each name")
    return found


def _averages_option() -> Any:
    from ....network._support.size_limits import MAX_AVERAGES

    return text(f"Sweeps to average, from 1 to {MAX_AVERAGES:,}.", "N")


def _repeats_option() -> Any:
    from ....network._support.size_limits import MAX_REPEATS

    return text(f"Sweeps of each standard, from 1 to {MAX_REPEATS:,}. Default: 3.", "N")


Repeats = Annotated[int, Deferred(_repeats_option)]


class LinkOptions(OptionGroup):
    visa: Annotated[
        str | None,
        text("The VISA library: @py (built in), @ivi (a vendor's VISA) or a path.", "LIBRARY"),
    ] = None
    timeout: Annotated[
        str | None,
        text("How long to wait for an answer, in seconds, in addition to the sweep time.", "TIME"),
    ] = None

    @property
    def keywords(self) -> dict[str, Any]:
        timeout = quantity("--timeout", self.timeout, "s")
        return _given(visa_library=self.visa, timeout=timeout)

    def open(self, address: str) -> "Bench":
        from ..._bench import Bench

        return Bench.open(address, **self.keywords)


class SweepOptions(OptionGroup):
    start: Annotated[str | None, text("The first frequency, such as 1MHz.", "FREQ")] = None
    stop: Annotated[str | None, text("The last frequency, such as 900M.", "FREQ")] = None
    points: Annotated[int | None, text("The number of frequency points.", "N")] = None
    frequency: Annotated[
        str | None,
        text("Measure at one frequency. With --points, this is a zero span against time.", "FREQ"),
    ] = None
    log: Annotated[bool, flag("--log", "Space the frequencies logarithmically.")] = False
    segment: Annotated[
        list[str] | None,
        text("One segment of a segmented sweep. Repeat it for each segment.", "START:STOP:N"),
    ] = None
    bandwidth: Annotated[str | None, text("The IF bandwidth.", "FREQ")] = None
    power: Annotated[
        str | None, text("The source power in dBm, or a NanoVNA's drive level.", "POWER")
    ] = None
    averages: Annotated[int | None, Deferred(_averages_option)] = None

    @property
    def sets_more_than_the_span(self) -> bool:
        return any(value for name, value in vars(self).items() if name not in ("start", "stop"))

    def sweep(self, usual: "Sweep | None" = None) -> "Sweep":
        """The sweep that the options describe. Settings that are not given come from `usual`."""
        import dataclasses

        from ....drivers import Sweep
        from ....network import InputError

        settings = _given(
            bandwidth=quantity("--bandwidth", self.bandwidth, "Hz"),
            power=quantity("--power", self.power, "dBm"),
            averages=self.averages,
        )
        grid = _given(
            start=quantity("--start", self.start, "Hz"),
            stop=quantity("--stop", self.stop, "Hz"),
            points=self.points,
            spacing="log" if self.log else None,
        )
        if (hertz := quantity("--frequency", self.frequency, "Hz")) is not None:
            if self.segment or grid.keys() - {"points"}:
                raise InputError(
                    "--frequency cannot be combined with --start, --stop, --log or --segment"
                )
            grid = {"start": hertz, "stop": hertz, "points": 1, "spacing": "linear"} | grid
        if self.segment:
            if grid:
                raise InputError(
                    "--segment cannot be combined with --start, --stop, --points or --log"
                )
            pieces = Sweep.segmented(parsed("--segment", _segment, each) for each in self.segment)
            grid = {
                key: getattr(pieces, key)
                for key in ("start", "stop", "points", "spacing", "segments")
            }
        elif grid and usual and usual.segments:
            grid = {"spacing": "linear", "segments": ()} | grid
        if usual:
            return dataclasses.replace(usual, **grid, **settings)
        if not {"start", "stop"} <= grid.keys():
            raise InputError(
                "give the sweep, such as --start 1MHz --stop 900MHz; --points is 101 by default"
            )
        return Sweep(**grid, **settings)


class CsvOptions(OptionGroup):
    csv_unit: Annotated[
        str | None,
        text("The frequency unit of a CSV file, if the file does not give it.", "Hz|MHz|…"),
    ] = None
    csv_form: Annotated[
        str | None, text("The format of the CSV file's column pairs.", "RI|MA|DB")
    ] = None
    csv_parameters: Annotated[
        str | None, text("The parameters in the CSV file's columns.", "S11,S21")
    ] = None
    csv_z0: Annotated[
        str | None, text("The CSV file's reference impedance, if not 50 Ω.", "OHMS")
    ] = None
    block: Annotated[
        str | None,
        text("The sweep to read from a file with several, such as 2 or Vg=0.", "N|NAME=VALUE"),
    ] = None

    @property
    def keywords(self) -> dict[str, Any]:
        return _given(
            block=self.block,
            unit=self.csv_unit,
            form=self.csv_form,
            parameters=self.csv_parameters and self.csv_parameters.replace(",", " ").split(),
            z0=quantity("--csv-z0", self.csv_z0, "Ω"),
        )

    def load(self, path: Path | str) -> "Network":
        from ....network import FileError
        from ..._storage.file_type import load_sweep

        try:
            return load_sweep(path, **self.keywords)
        except FileError as error:
            if "Network.load" in error.cause:
                error.add_note(
                    "On the command line, use --csv-unit, --csv-form and --csv-parameters."
                )
            raise


def _segment(text: str) -> tuple[float, float, int]:
    from ....network import InputError, parse_frequency

    parts = [part.strip() for part in text.split(":")]
    if len(parts) != 3 or not parts[2].isdecimal() or len(parts[2]) > 12:
        raise InputError(f"write {text!r} like 1M:30M:101")
    return parse_frequency(parts[0]), parse_frequency(parts[1]), int(parts[2])


def _given(**values: Any) -> dict[str, Any]:
    from ....network._support.mappings import without_none

    return without_none(values)
