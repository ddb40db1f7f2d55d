"""Plots as PNG, SVG or PDF, made without a display. Each shows the caveats of its data."""

import io
import math
import textwrap
import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...network import FileError, InputError, Network
from ...network._support.atomic_write import PathLike, write_atomically
from .._limits import Limits
from .._limits.evaluate import tone_of
from .figure_panels import Panels
from .markers import Marker
from .palette import LIGHT, ColourBook
from .readouts import read_marker
from .selection import in_sight
from .tdr import TimeSettings
from .traces import Trace, UncertaintySource, is_reflection, measured_parameters, printable
from .views import VIEWS, Selection, checked_view, default_plots, limit_view, selected, view_choice

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

FIGURE_FORMATS = ("png", "svg", "pdf")

# A view's name, or its name and the parameters to show on it.
ViewChoice = str | tuple[str, Selection]
Note = tuple[str, str]

_WIDTH = 11.0
_LINE_HEIGHT = 0.19
_CHARACTERS_PER_LINE = 160


def save_figure(path: PathLike, traces: Sequence[Trace], **options: Any) -> None:
    """Write `build_figure`'s picture atomically, in the format that the name ends in."""
    kind = figure_format(path)
    write_atomically(path, _rendered(build_figure(traces, **options), kind))


def figure_svg(traces: Sequence[Trace], **options: Any) -> str:
    """What `save_figure` draws, as an `<svg>` element for a web page."""
    text = _rendered(build_figure(traces, **options), "svg").decode()
    return text[text.index("<svg") :]


def save_comparison(
    path: PathLike,
    raw: Network,
    corrected: Network,
    *,
    markers: Sequence[float | Marker] = (),
    title: str = "",
    uncertainty: UncertaintySource | None = None,
) -> None:
    """Write the Smith charts of a sweep before and after correction, with both in dB below."""
    kind = figure_format(path)
    traces = [Trace("raw", raw), Trace("corrected", corrected, uncertainty)]
    placed, names = _numbered(markers, traces), measured_parameters(traces)
    panels = Panels(ColourBook(traces[::-1]), placed)
    figure = _blank()
    axes = figure.subplot_mosaic("ab;cc", height_ratios=(1.8, 1))
    notes = panels.draw(axes["c"], "db", names, traces)
    for key, trace in zip("ab", traces, strict=True):
        reflections = selected("smith", "all", [trace])
        notes += panels.draw(axes[key], "smith", reflections, [trace], trace.label.capitalize())
    lines = _readouts(traces[1:], markers, placed, names) + _statements(traces, notes)
    _finish(figure, 7.4, title, lines)
    write_atomically(path, _rendered(figure, kind))


def figure_format(path: PathLike) -> str:
    """The format that a file's name asks for; call it early to refuse a wrong name."""
    kind = Path(path).suffix.lower().removeprefix(".")
    if kind not in FIGURE_FORMATS:
        raise FileError(path, "is not the name of an image file; end it in .png, .svg or .pdf")
    return kind


def build_figure(
    traces: Sequence[Trace],
    *,
    views: Sequence[ViewChoice] | None = None,
    markers: Sequence[float | Marker] = (),
    title: str = "",
    time: TimeSettings | None = None,
) -> "Figure":
    """The traces as a matplotlib figure, with the limits and the verdict of the first.

    Args:
        views: keys of `VIEWS`; by default Smith and dB, and whatever the limits are drawn on.
        markers: a plain frequency in hertz is read on every parameter shown.
    """
    if not traces:
        raise InputError("a figure needs at least one trace")
    first, report = traces[0], traces[0].report
    limits = None if report is None else Limits(result.limit for result in report.results)
    marked = [marker.parameter for marker in markers if isinstance(marker, Marker)]
    plots = _plots(traces, views, limits, marked)
    placed = _numbered(markers, traces)
    panels = Panels(ColourBook(traces), placed, limits, report, time)
    figure = _blank()
    all_axes, height = _arranged(figure, [view for view, _ in plots])
    notes: list[str] = []
    for axes, (view, parameters) in zip(all_axes, plots, strict=True):
        notes += panels.draw(axes, view, parameters, traces)
    shown = [name for name in measured_parameters(traces) if any(name in p for _, p in plots)]
    if not views and (hidden := [n for n in measured_parameters(traces) if n not in shown]):
        notes.append(
            f"{len(hidden)} more parameters are not drawn; ask for a view such as db:{hidden[0]}"
        )
    lines = _readouts(traces, markers, placed, shown)
    lines += _findings(first)
    badge = None
    if report is not None:
        lines += [(str(r), LIGHT.good if r.passed else LIGHT.bad) for r in report.results]
        whose = f"{printable(first.label, 24)}: " if len(traces) > 1 else ""
        badge = whose + report.headline, getattr(LIGHT, tone_of(report))
    _finish(figure, height, title, lines + _statements(traces, notes), badge)
    return figure


def _plots(
    traces: Sequence[Trace],
    views: Sequence[ViewChoice] | None,
    limits: Limits | None,
    marked: Sequence[str],
) -> list[tuple[str, tuple[str, ...]]]:
    if not views:
        choices = default_plots(traces)
        extra = {limit_view(limit) for limit in limits or ()} - {"db"}
        units = (
            {c.unit for c in result.annotations.derived} if (result := traces[0].analysis) else ()
        )
        extra |= {name for name, view in VIEWS.items() if view.shows_derived and view.unit in units}
        choices.extend((view, "all") for view in VIEWS if view in extra)
        kept = [*marked, *(limit.parameter for limit in limits or ())]
        plots = [(view, _worth_showing(view, choice, traces, kept)) for view, choice in choices]
        return [plot for plot in plots if plot[1]]
    plots = []
    for given in views:
        choice = view_choice(given) if isinstance(given, str) else given
        view = checked_view(choice if isinstance(choice, str) else choice[0])
        selection: Selection = choice[1] if isinstance(choice, tuple) else "all"
        parameters = selected(view, selection, traces)
        if VIEWS[view].against == "time" and isinstance(choice, str):
            parameters = tuple(filter(is_reflection, parameters)) or parameters
        if not parameters:
            held = ", ".join(measured_parameters(traces))
            raise InputError(f"the {view} view has nothing to show; the data contains only {held}")
        if isinstance(selection, tuple) and (absent := sorted({*selection} - {*parameters})):
            able = ", ".join(selected(view, "all", traces))
            raise InputError(f"the {view} view cannot show {absent[0]}; it can show {able}")
        plots.append((view, parameters))
    return plots


def _worth_showing(
    view: str, selection: Selection, traces: Sequence[Trace], kept: Sequence[str]
) -> tuple[str, ...]:
    """The leading parameters and those in `kept`. With an analysis, all parameters."""
    names = selected(view, selection, traces)
    if traces[0].analysis:
        return names
    wanted = {*in_sight(view, selection, traces), *kept}
    return tuple(name for name in names if name in wanted)


def _numbered(markers: Sequence[float | Marker], traces: Sequence[Trace]) -> list[Marker]:
    first = measured_parameters(traces)[0]
    return [
        marker if isinstance(marker, Marker) else Marker(number, float(marker), first)
        for number, marker in enumerate(markers, 1)
    ]


def _readouts(
    traces: Sequence[Trace],
    given: Sequence[float | Marker],
    placed: Sequence[Marker],
    shown: Sequence[str],
) -> list[Note]:
    lines = []
    for original, marker in zip(given, placed, strict=True):
        names = [marker.parameter] if isinstance(original, Marker) else shown
        for trace in traces:
            for name in (name for name in names if name in trace.parameters):
                text = str(read_marker(trace, replace(marker, parameter=name), placed))
                lines.append((text + (f"   ({trace.label})" if traces[1:] else ""), LIGHT.text))
    return lines


def _findings(trace: Trace) -> list[Note]:
    if (result := trace.analysis) is None:
        return []
    figures = ";   ".join(f"{each.title}: {each}" for each in result.figures.values())
    texts = [f"{result.title}, from {result.parameter}. {result.summary}", figures]
    own = [caveat for caveat in result.caveats if caveat not in trace.network.caveats]
    return [(text, LIGHT.text) for text in texts] + [(f"⚠ {each}", LIGHT.warning) for each in own]


def _statements(traces: Sequence[Trace], notes: Sequence[str]) -> list[Note]:
    lines = []
    for trace in traces:
        words = [trace.state]
        if trace.stale:
            words.append("STALE")
        if trace.planned is not None:
            words.append("unfinished sweep")
        if trace.uncertainty is not None:
            words.append("bands, ellipses and ± show 95 % uncertainty")
        trusted = trace.network.corrected and not trace.stale
        name = f"{trace.label}: " if trace.label not in ("", trace.state) else ""
        if words != [trace.label] or len(traces) == 1:
            lines.append((name + "; ".join(words), LIGHT.muted if trusted else LIGHT.warning))
        lines += [(f"⚠ {name}{caveat}", LIGHT.warning) for caveat in trace.network.caveats]
    return lines + [(f"⚠ {note}", LIGHT.warning) for note in dict.fromkeys(notes)]


def _blank() -> "Figure":
    from matplotlib.figure import Figure

    return Figure(figsize=(_WIDTH, 6), dpi=130, facecolor=LIGHT.plot)


def _arranged(figure: "Figure", views: Sequence[str]) -> tuple[list["Axes"], float]:
    """Axes for each view, and the height in inches that they need."""
    is_round = [VIEWS[view].against == "plane" for view in views]
    if len(views) == 3 and is_round == [True, False, False]:
        return list(figure.subplot_mosaic("ab;ac").values()), 5.6
    columns = 2 if any(is_round) or len(views) > 3 else 1
    rows = math.ceil(len(views) / columns)
    grid = figure.add_gridspec(rows, columns)
    places = [grid[divmod(index, columns)] for index in range(len(views))]
    if len(views) % columns:
        places[-1] = grid[-1, :]
    height = 4.8 if rows == 1 else rows * (3.9 if any(is_round) else 3.0)
    return [figure.add_subplot(place) for place in places], height


def _finish(
    figure: "Figure", height: float, title: str, notes: Sequence[Note], badge: Note | None = None
) -> None:
    """Put the title above the plots and the notes below them, making room for both."""
    lines = [
        (line, colour)
        for text, colour in notes
        for line in textwrap.wrap(printable(text), _CHARACTERS_PER_LINE, subsequent_indent="    ")
    ]
    head, foot = 0.5 if title or badge else 0.05, _LINE_HEIGHT * len(lines) + 0.2
    total = head + height + foot
    figure.set_size_inches(_WIDTH, total)
    figure.set_layout_engine("constrained", rect=(0.01, foot / total, 0.975, height / total))

    def write(x: float, inches: float, text: str, **style: Any) -> None:
        figure.text(x, inches / total, text, parse_math=False, va="center", **style)

    heading = printable(title, 60 if badge else 85)
    write(0.015, total - 0.27, heading, fontsize=13, fontweight="bold", color=LIGHT.text)
    if badge:
        box = {"boxstyle": "round,pad=0.35", "fc": badge[1], "lw": 0}
        write(0.975, total - 0.27, badge[0], ha="right", weight="bold", color="white", bbox=box)
    for index, (text, colour) in enumerate(lines):
        write(0.015, foot - 0.18 - _LINE_HEIGHT * index, text, fontsize=8.5, color=colour)


def _rendered(figure: "Figure", kind: str) -> bytes:
    stream = io.BytesIO()
    with warnings.catch_warnings():
        # A missing character is drawn as a box, so the warning adds nothing.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure.savefig(stream, format=kind, dpi=figure.dpi)
    return stream.getvalue()
