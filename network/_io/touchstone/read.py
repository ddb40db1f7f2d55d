"""Reading Touchstone 1.x, 2.0 and 2.1."""

import math
import re
from pathlib import Path

import numpy as np

from ..._algebra.mixed_mode import modal_impedances
from ..._errors import FileError, InputError
from ..._network import Network
from ..._noise_parameters import NoiseParameters, referred_to
from ..._parameter_names import Pairs
from ..._support.arrays import RealArray
from ..._support.atomic_write import PathLike
from ..._support.size_limits import MAX_PORTS
from ..._support.text_files import line_number, quoted
from ..checked_network import check_whole, noted_network
from ..data_formats import decode_points, refuse_rows
from ..fillers import lacks_phase, phase_doubts
from ..metadata_comments import notes_among_data, read_notes
from ..mode_order import pairs_and_rows
from ..named_arrays import scattering
from ..number_rows import IntArray, Rows, last_column, read_rows
from ..truncation import cut_number_doubts, ends_in_number
from .header import Header, OptionLine, entry_order, parse_options, read_header, split_keyword

_ENDING = re.compile(r"\.[syzhg]([0-9]{1,9})p", re.IGNORECASE)
_STRUCTURE = re.compile(r"\n[ \t]*([#\[][^!\n]*)")
_CONTENT = re.compile(r"\n[ \t]*[^!\s]")
_HFSS_IMPEDANCES = re.compile(r"! ?Port Impedance *([-+0-9.].*(?:\n![ \t]+[-+0-9.].*)*)", re.I)
_SPACED_THOUSANDS = re.compile(r"\s*[0-9]{1,3} [0-9]{3}\b")
_NOISE_COLUMNS = 5
# A file with so few points was probably typed, with the phase left at 0 on purpose.
_MOST_TYPED_POINTS = 10


def ports_in_name(path: PathLike) -> int | None:
    """The 2 of `filter.s2p`."""
    match = _ENDING.fullmatch(Path(path).suffix)
    return int(match[1]) if match else None


def read_touchstone(path: PathLike, text: str) -> Network:
    header = read_header(path, text)
    if (options := header.options) is None:
        raise FileError(path, "has no option line such as '# Hz S RI R 50'; it is not Touchstone")
    ports, rows, noise_rows = _data(path, text, header)
    notes = read_notes(path, [*header.comments, *notes_among_data(text, header.end)])
    z0 = _references(path, header.reference, options, ports)
    if ports == 2 and header.version_2 and header.by_column is None and header.matrix == "full":
        raise FileError(
            path,
            "has no [Two-Port Data Order], so the order of S21 and S12 is unknown; add that line",
        )

    doubts = _hfss_doubts(text, header.end, z0)
    row, column = entry_order(ports, header.matrix, header.by_column is not False)
    width = 1 + 2 * len(row)
    numbers = rows.values.size
    if ports == 1 and not _SPACED_THOUSANDS.match(text, header.end):
        rows = _without_surplus(rows, doubts)
    table, lines = _points(path, rows, width, pairs_stay_whole=not header.version_2)
    _check_count(path, "Frequencies", header.points, len(table))
    f, values = decode_points(path, table, lines, options.unit, options.form)
    matrices = np.empty((len(f), ports, ports), complex)
    if header.matrix != "full":
        matrices[:, column, row] = values
    matrices[:, row, column] = values
    pairs: Pairs = ()
    if header.modes is not None:
        pairs, order, z0 = _modes(path, header, options, z0)
        matrices = matrices[:, order][:, :, order]
    if notes.pairs and not pairs:
        doubts.append(
            "the file's notes say that it holds mixed-mode data, but has no [Mixed-Mode Order], "
            "so each port here may be a differential or a common mode"
        )
    # Version 1 holds Z, Y, H and G already divided by the reference.
    whole = np.ones((ports, ports), bool)
    s = scattering(path, options.kind, matrices, whole, z0 if header.version_2 else 1, f)
    if notes.line is None and not pairs and options.form != "RI" and len(f) > _MOST_TYPED_POINTS:
        without_phase = ~whole
        without_phase[row, column] = lacks_phase(table[:, 1::2], table[:, 2::2])
        doubts += phase_doubts(without_phase)
    _check_count(path, "Noise Frequencies", header.noise_points, len(noise_rows.counts))
    noise = _noise(path, noise_rows, options, header.version_2, z0, doubts)
    open_ended = ends_in_number(text)
    check_whole(path, notes, len(f), len(noise_rows.counts), open_ended=open_ended)
    if open_ended and notes.end_check is None:
        shape = (_NOISE_COLUMNS, len(noise.f)) if noise else (numbers // len(f), len(f))
        doubts += cut_number_doubts(last_column(path, text, *shape))
    name = Path(path).name
    return noted_network(path, f, s, notes, doubts, z0=z0, noise=noise, name=name, pairs=pairs)


def _modes(
    path: PathLike, header: Header, options: OptionLine, z0: RealArray
) -> tuple[Pairs, list[int], RealArray]:
    """The pairs, the file's rows in our order, and their impedances; `z0` is by port."""
    try:
        pairs, order = pairs_and_rows(header.modes or (), len(z0))
        if pairs and (options.kind in "HG" or header.noise_points):
            raise InputError("mixed-mode data can be S, Y or Z, and has no noise data")
        return pairs, order, modal_impedances(z0, pairs)
    except InputError as error:
        raise FileError(path, str(error)) from error


def _data(path: PathLike, text: str, header: Header) -> tuple[int, Rows, Rows]:
    """The number of ports, the network's rows and the noise rows."""
    ports = header.ports or ports_in_name(path) or 0
    if ports > MAX_PORTS:
        raise FileError(path, f"has {ports:,} ports, and the limit is {MAX_PORTS}")
    end, noise_span = _sections(path, text, header)
    rows = read_rows(path, text, header.end, end, 1 + 2 * (ports or MAX_PORTS) ** 2)
    if not rows.counts.size:
        raise FileError(path, "holds no data")
    ports = ports or _ports_by_layout(path, rows)
    if ports == 2 and not header.version_2:
        return ports, *rows.split(_first_noise_row(rows))
    noise_rows = read_rows(path, text, *noise_span, _NOISE_COLUMNS)
    if noise_rows.counts.size and ports != 2:
        raise FileError(path, "only a two-port can have noise data", int(noise_rows.lines[0]))
    return ports, rows, noise_rows


def _sections(path: PathLike, text: str, header: Header) -> tuple[int, tuple[int, int]]:
    """Where the network data ends, and where `[Noise Data]` begins and ends."""
    end, noise = len(text), None
    agreeing: set[str] = set()
    # Finding one character is far faster than the pattern, and most files have none or one.
    signs = [offset for sign in "#[" if (offset := text.find(sign, header.end)) >= 0]
    start = max(header.end, text.rfind("\n", 0, min(signs))) if signs else end
    for match in _STRUCTURE.finditer(text, start):
        keyword, value = split_keyword(match[1])
        try:
            if match[1].startswith("#"):
                if match[1] not in agreeing:
                    parse_options(match[1], header.options)
                    agreeing.add(match[1])
            elif keyword == "noisedata" and header.version_2 and not noise and not value:
                noise = match
            elif keyword == "end" and not value:
                end = match.start()
                if _CONTENT.search(text, match.end()):
                    raise InputError("more data follows [End]; remove it, or split the file")
                break
            else:
                raise InputError(f"{quoted(match[1])} is not allowed among the data")
        except InputError as error:
            raise FileError(path, str(error), line_number(text, match.start(1))) from error
    return (noise.start(), (noise.end(), end)) if noise else (end, (0, 0))


def _ports_by_layout(path: PathLike, rows: Rows) -> int:
    """Count the ports.

    Only a point's first line has a frequency, and so an odd number of values.
    """
    later_points = np.flatnonzero(rows.counts[1:] % 2) + 1
    width = int(rows.counts[: later_points[0] if later_points.size else None].sum())
    ports = math.isqrt(width // 2)
    if width != 1 + 2 * ports**2 or not 1 <= ports <= MAX_PORTS:
        cause = "the number of ports is unclear; end the name in .s1p, .s2p and so on"
        raise FileError(path, cause, int(rows.lines[0]))
    return ports


def _first_noise_row(rows: Rows) -> int:
    """Noise rows are the last rows with five values. They start at or below the sweep's top."""
    others = np.flatnonzero(rows.counts != _NOISE_COLUMNS)
    first = int(others[-1]) + 1 if others.size else len(rows.counts)
    network, noise = rows.split(first)
    if noise.counts.size and network.values.size % 9 == 0:
        f, figure, magnitude, _, resistance = noise.values[:_NOISE_COLUMNS]
        # A file that was cut off in a row can look the same.
        plausible = noise.counts.size > 1 or (min(figure, resistance) >= 0 and 0 <= magnitude <= 1)
        if plausible and f <= network.values[::9].max():
            return first
    return len(rows.counts)


def _without_surplus(rows: Rows, doubts: list[str]) -> Rows:
    """Some instruments put further pairs beside a one-port's reflection."""
    width = int(rows.counts[0])
    if width <= 3 or width % 2 == 0 or (rows.counts != width).any():
        return rows
    doubts.append(
        f"a one-port has 3 columns, but the file has {width}; the last {width - 3} were not read"
    )
    kept = rows.values.reshape(-1, width)[:, :3]
    return Rows(kept.ravel(), np.full_like(rows.counts, 3), rows.lines)


def _points(
    path: PathLike, rows: Rows, width: int, *, pairs_stay_whole: bool
) -> tuple[RealArray, IntArray]:
    """One row per point, and its first line. A point may wrap, but it must end with a line."""
    before = rows.counts.cumsum() - rows.counts
    place = before % width
    starts = np.flatnonzero(place == 0)
    broken = place + rows.counts > width
    if pairs_stay_whole:
        broken |= (rows.counts % 2 == 1) != (place == 0)
    broken[-1] |= rows.values.size % width != 0
    if broken.any():
        row = int(broken.argmax())
        first = int(starts[starts <= row][-1])
        # An odd count starts the next point, so the numbers before it are all that this one has.
        stop = row if row > first and rows.counts[row] % 2 else row + 1
        last = int(rows.lines[stop - 1])
        extent = f" (to line {last})" if stop - 1 > first else ""
        raise FileError(
            path,
            f"a point needs {width} numbers, but this one has "
            f"{rows.counts[first:stop].sum()}{extent}; the row is damaged, or the file does not "
            "have the stated number of ports",
            int(rows.lines[first]),
        )
    return rows.values.reshape(-1, width), rows.lines[starts]


def _check_count(path: PathLike, what: str, declared: int | None, found: int) -> None:
    if declared not in (None, found):
        raise FileError(
            path,
            f"[Number of {what}] is {declared}, but there are {found}; "
            "the file was cut short or edited",
        )


def _references(
    path: PathLike, reference: list[float] | None, options: OptionLine, ports: int
) -> RealArray:
    given = options.resistance if reference is None else reference
    if len(given) != ports and (reference is not None or len(given) != 1):
        raise FileError(path, f"is a {ports}-port, but gives {len(given)} reference resistances")
    return np.full(ports, given, float)


def _noise(
    path: PathLike,
    rows: Rows,
    options: OptionLine,
    version_2: bool,
    z0: RealArray,
    doubts: list[str],
) -> NoiseParameters | None:
    if not rows.counts.size:
        return None
    refuse_rows(path, rows.lines, rows.counts != _NOISE_COLUMNS, "a noise row needs 5 numbers")
    table = rows.values.reshape(-1, _NOISE_COLUMNS)
    f, optimum = decode_points(path, table[:, [0, 2, 3]], rows.lines, options.unit, "MA")
    ohms = options.resistance[0]
    with np.errstate(all="ignore"):
        resistance = table[:, 4] * (1 if version_2 else ohms)
        if ohms != z0[0]:
            optimum = referred_to(z0[0], optimum, ohms)
            doubts.append(
                "the noise data's source reflection was assumed to be referred to the option "
                f"line's {ohms:g} Ω, and was converted to port 1's {z0[0]:g} Ω"
            )
    finite = np.isfinite([table[:, 1], optimum[:, 0], resistance]).all(axis=0)
    refuse_rows(path, rows.lines, ~finite, "a value is infinite or too large")
    return NoiseParameters(f, table[:, 1], optimum[:, 0], resistance)


def _hfss_doubts(text: str, start: int, z0: RealArray) -> list[str]:
    """HFSS lists each point's port impedances in comments, which may differ from `z0`."""
    for listed in {match[1] for match in _HFSS_IMPEDANCES.finditer(text, start)}:
        try:
            pairs = np.array(listed.replace("!", " ").split(), float).view(complex)
        except ValueError:
            pairs = np.zeros(0)
        if pairs.size == z0.size**2:
            pairs = pairs[:: z0.size + 1]
        if pairs.size != z0.size or not np.allclose(pairs, z0, rtol=1e-6):
            return [
                f"the data is referred to port impedances that only the file's comments give, not "
                f"to {z0[0]:g} Ω; export it renormalised"
            ]
    return []
