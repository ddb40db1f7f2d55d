"""Reading the CSV file of a Siglent SVA, in which the traces follow one another.

Each trace has `key,value` lines that name its parameter and its display format, and then its rows.
"""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ..._errors import FileError
from ..._frequency.grid import same_grid
from ..._network import Network, parameter_name
from ..._support.arrays import ComplexArray, RealArray
from ..._support.atomic_write import PathLike
from ..._support.size_limits import LARGEST_NUMBER
from ..._support.text_files import line_number, quoted
from ..._support.wording import in_prose
from ..data_formats import decode_points, refuse_rows
from ..named_arrays import network_of_arrays
from .columns import Entry, Stated, entries_named
from .table import Body, Table

_TRACE = re.compile(r'^"?Trace Name\b', re.MULTILINE | re.IGNORECASE)
_DATA = re.compile(r'^"?Trace Data\b.*+\n[\s,;"]*+([^\W\d].*+\n)?', re.MULTILINE | re.IGNORECASE)
_SETTING = re.compile(r'^[ "]*+([A-Za-z][\w ]*+)"?[,;\t|](.*)', re.MULTILINE)
_MOST_TRACES = 32
_LONGEST_SETTINGS = 2**16
# Two traces in these display formats make one complex trace.
_HALVES = (("real", "imag", "RI"), ("logmag", "phase", "DB"), ("linmag", "phase", "MA"))


@dataclass(frozen=True)
class _Trace:
    """`display` is the display format in bare letters, such as `smithrealimag`."""

    name: str
    entry: Entry
    display: str
    body: Body

    @property
    def f(self) -> RealArray:
        return self.body.values[:, 0]


def read_siglent(path: PathLike, text: str, stated: Stated, z0: ArrayLike | None) -> Network:
    starts = [match.start() for match in _TRACE.finditer(text)] or [0]
    if len(starts) > _MOST_TRACES:
        raise FileError(path, f"is too large: the limit is {_MOST_TRACES} traces")
    doubts: list[str] = []
    ends = [*starts[1:], len(text)]
    traces = [_trace(path, text, *span, doubts) for span in zip(starts, ends, strict=True)]
    ohms = float(np.ravel(50 if z0 is None else z0)[0])
    found: dict[Entry, tuple[RealArray, ComplexArray]] = {}
    for entry in dict.fromkeys(trace.entry for trace in traces):
        versions = _complex_traces(path, [t for t in traces if t.entry == entry], ohms)
        if not versions:
            doubts.append(
                f"{parameter_name(*entry)} was not read: no trace gives its complex value"
            )
            continue
        (name, f, values), *others = versions
        found[entry] = f, values
        if not all(same_grid(f, g) and np.allclose(v, values, atol=1e-3) for _, g, v in others):
            doubts.append(f"the traces of {parameter_name(*entry)} differ; {name} was read")
    if not found:
        cause = "a trace without its phase is not enough"
        if any(trace.display.startswith(("smith", "polar")) for trace in traces):
            cause = "in this display format it is not certain what the two values are"
        raise FileError(
            path,
            f"is a Siglent CSV file, but {cause}; on the analyzer, "
            "choose the format Smith with Real/Imag and save again, or save Touchstone",
        )
    if stated.unit not in (None, "Hz") or set(stated.entries or found) != set(found):
        names = in_prose(parameter_name(*entry) for entry in found)
        raise FileError(path, f"holds {names} against hertz, which contradicts the options")
    f = next(iter(found.values()))[0]
    if not all(same_grid(f, other) for other, _ in found.values()):
        raise _other_frequencies(path)
    arrays = {("S", *entry): values for entry, (_, values) in found.items()}
    comments = [line.strip(' ,;"') for line in text[: starts[0]].splitlines()[:20] if line.strip()]
    name = Path(path).name
    return network_of_arrays(path, f, arrays, z0=z0, name=name, comments=comments, doubts=doubts)


def _trace(path: PathLike, text: str, start: int, end: int, doubts: list[str]) -> _Trace:
    line = line_number(text, start)
    data = _DATA.search(text, start, min(end, start + _LONGEST_SETTINGS))
    if data is None:
        raise FileError(path, "this trace has no 'Trace Data'; the file was cut short", line)
    found = _SETTING.findall(text, start, data.start())
    settings = {key.strip().lower(): value.strip(' \t,;|"') for key, value in found}
    entries = entries_named(settings.get("meas type", ""))
    if len(entries) != 1 or not (data[1] or "freq").lower().startswith("freq"):
        raise FileError(
            path,
            "is a Siglent CSV file, but this trace is not an S-parameter against frequency; save "
            "it in the analyzer's VNA mode",
            line,
        )
    # The empty lines keep the line numbers right.
    table = Table(path, "\n" * text.count("\n", 0, data.end()) + text[data.end() : end])
    if len(table.headings) not in (2, 3) or table.title:
        raise FileError(
            path, "the first row of this trace is damaged", line_number(text, data.end())
        )
    body = table.read(list(range(len(table.headings))))
    too_large = ~(np.abs(body.values[:, 0]) < LARGEST_NUMBER)
    refuse_rows(path, body.lines, too_large, "the frequency is infinite or too large")
    name = quoted(settings.get("trace name", ""))
    doubts += body.doubts
    if _stops_early(body.values[:, 0], settings.get("stop frequency", "")):
        doubts.append(f"the file may be cut short: {name} ends below its stop frequency")
    display = re.sub("[^a-z]", "", settings.get("format", "").lower())
    return _Trace(name, entries.pop(), display.replace("linear", "lin"), body)


def _stops_early(f: RealArray, stop: str) -> bool:
    try:
        return f[-1] < float(stop.replace(",", ".")) * (1 - 1e-5)
    except ValueError:
        return False


def _complex_traces(
    path: PathLike, traces: list[_Trace], z0: float
) -> list[tuple[str, RealArray, ComplexArray]]:
    """Every way in which one parameter's traces give complex values, the best first."""
    found = []
    for trace in traces:
        if form := _form_of_pair(trace):
            body = trace.body
            f, values = decode_points(path, body.values, body.lines, "Hz", form.replace("Z", "RI"))
            with np.errstate(all="ignore"):
                values = (values - z0) / (values + z0) if form == "Z" else values
            found.append((trace.name, f, values[:, 0]))
    for first, second, form in _HALVES:
        for size in (trace for trace in traces if trace.display.startswith(first)):
            angle = next((trace for trace in traces if trace.display.startswith(second)), None)
            if angle is None:
                continue
            if not same_grid(size.f, angle.f):
                raise _other_frequencies(path)
            table = np.column_stack([size.body.values[:, :2], angle.body.values[:, 1]])
            f, values = decode_points(path, table, size.body.lines, "Hz", form)
            found.append((f"{size.name} with {angle.name}", f, values[:, 0]))
    return found


def _form_of_pair(trace: _Trace) -> str | None:
    """What the two values of a Smith or polar trace are; `Z` is ohms.

    Only Real/Imag is known from real files. In the other formats the rows might still hold real and
    imaginary parts, so they are accepted only if the numbers are too large for that.
    """
    values = trace.body.values[:, 1:]
    if values.shape[1] != 2 or not trace.display.startswith(("smith", "polar")):
        return None
    if "realimag" in trace.display:
        return "RI"
    if trace.display.endswith("rjx"):
        is_reflection = trace.entry[0] == trace.entry[1]
        return "Z" if is_reflection and np.abs(values).max() > 2 else None
    if trace.display.endswith("phase") and np.abs(values[:, 1]).max() > 2 * np.pi:
        return "DB" if "log" in trace.display else "MA"
    return None


def _other_frequencies(path: PathLike) -> FileError:
    return FileError(
        path, "its traces have different frequencies; it was cut short, or holds an older trace"
    )
