"""A measurement as one HTML page that needs no other file, no script and no network."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from html import escape
from importlib.metadata import version
from urllib.parse import quote

from ...calibration import Calibration, Uncertainty
from ...network import format_frequency
from .._limits import LimitReport
from .._limits.evaluate import tone_of
from .._limits.limit import format_value
from .._plotting.figure import figure_svg
from .._plotting.readouts import read_frequencies
from .._plotting.traces import Trace, printable
from .summaries import describe_calibration, describe_network, describe_quality, in_words

_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1c2330; background: #fff;
       max-width: 62rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere; }
h1 { font-size: 1.6rem; margin-bottom: .2rem; }
h2 { font-size: 1.15rem; margin: 2rem 0 .4rem; border-bottom: 1px solid #d5dae2; }
h3 { font-size: 1rem; margin: 1rem 0 .2rem; }
img { width: 100%; }
table { border-collapse: collapse; }
th, td { text-align: left; vertical-align: top; padding: .15rem 1.2rem .15rem 0;
         overflow-wrap: break-word; }
th, .quiet { color: #5a6474; font-weight: 500; }
.verdict { float: right; color: #fff; padding: .2rem .9rem; border-radius: .3rem; }
.good { background: #00775a; } .warning { background: #8f5600; } .bad { background: #b83a00; }
.caveats { background: #fff4d9; border-left: .3rem solid #c98500; padding: .5rem .5rem .5rem 2rem; }
"""
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def report_page(
    trace: Trace,
    calibration: Calibration | None,
    uncertainty: Uncertainty | None,
    views: Sequence[str] | None,
    markers: Sequence[float],
    title: str,
) -> str:
    judged = trace.report
    picture = figure_svg([trace], views=views, markers=markers)
    heading = _text(title or trace.label or "Measurement")
    made = f"{datetime.now().astimezone():%Y-%m-%d %H:%M %Z} by vnabench {version('vnabench')}"
    body = [
        f"<h1>{_verdict(judged)}{heading}</h1>",
        f'<p class="quiet">{_text(trace.state.capitalize())}. Written {_text(made)}.</p>',
        _list(trace.network.caveats, "caveats"),
        # As an image, nothing in the picture can act on the page.
        f'<img alt="Plots of the measurement" src="data:image/svg+xml,{quote(picture, " =:/,")}">',
        *_analysis(trace),
        *_markers(trace, markers),
        *([] if judged is None else _limits(judged)),
        "<h2>Uncertainty</h2>",
        *(
            _budgets(uncertainty, _read_at(trace, markers))
            if uncertainty
            else _no_budget(calibration)
        ),
        "<h2>Measurement</h2>",
        _facts(describe_network(trace.network) | {"caveats": None}),
        *_quality(trace),
        "<h2>Calibration</h2>",
        _facts(describe_calibration(calibration))
        if calibration
        else "<p>No calibration was given. If the data records one, it is listed above under "
        "Applied.</p>",
    ]
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        f"<title>{heading}</title>\n<style>{_STYLE}</style>\n</head>\n<body>\n"
        + "\n".join(filter(None, body))
        + "\n</body>\n</html>\n"
    )


def _verdict(report: LimitReport | None) -> str:
    if report is None:
        return ""
    return f'<span class="verdict {tone_of(report)}">{_text(report.headline)}</span>'


def _analysis(trace: Trace) -> list[str]:
    if (result := trace.analysis) is None:
        return []
    rows = [(figure.title, str(figure)) for figure in result.figures.values()]
    rows += [] if result.residual is None else [("Residual of the fit", f"{result.residual:.2g}")]
    parts = [
        f"<h2>{_text(result.title)}, from {result.parameter}</h2>",
        f"<p>{_text(result.summary)}</p>",
        _list([each for each in result.caveats if each not in trace.network.caveats], "caveats"),
        _table(("Figure", "Value; ± is its 95 % interval"), rows) if rows else "",
    ]
    for table in (table for table in result.tables.values() if table.rows):
        parts += [
            f"<h3>{_text(table.title)}</h3>",
            _table(table.columns.values(), table.text_rows()),
        ]
    if result.chosen_network:
        parts.append(f"<pre>{escape(result.chosen_network.schematic())}</pre>")
    return parts


def _quality(trace: Trace) -> list[str]:
    if not (facts := describe_quality(trace.network))["quality"]:
        return []
    return [
        "<h2>Quality of the data</h2>",
        _facts(facts),
        '<p class="quiet">These measures are for passive interconnects. An amplifier is neither '
        "passive nor reciprocal, and noise on a small parameter lowers the causality.</p>",
    ]


def _markers(trace: Trace, frequencies: Sequence[float]) -> list[str]:
    readouts = read_frequencies(trace, frequencies)
    fields = ("marker", "parameter", "frequency", "db", "phase", "impedance", "element", "vswr")
    rows = [[*(getattr(each, field) for field in fields), *each.remarks] for each in readouts]
    headings = ("", "", "Frequency", "Magnitude", "Phase", "Impedance", "L or C", "VSWR")
    return ["<h2>Markers</h2>", _table(headings, rows)] if rows else []


def _read_at(trace: Trace, markers: Sequence[float]) -> list[float]:
    """The measured frequency at each marker. Markers outside the sweep are skipped."""
    indices = (trace.nearest(frequency) for frequency in markers)
    return [float(trace.f[index]) for index in indices if index is not None]


def _limits(report: LimitReport) -> list[str]:
    rows = [
        (
            result.verdict.upper(),
            str(result.limit),
            "" if result.margin is None else format_value(result.margin, result.limit.unit),
            "" if result.frequency is None else format_frequency(result.frequency),
            result.problem,
        )
        for result in report.results
    ]
    guard = "<p>The whole 95 % interval must meet each limit.</p>" if report.guard_band else ""
    return ["<h2>Limits</h2>", guard, _table(("Verdict", "Limit", "Worst margin", "At", ""), rows)]


def _budgets(uncertainty: Uncertainty, markers: Sequence[float]) -> list[str]:
    parts = ["<p>Standard uncertainties of the real and the imaginary part, by source.</p>"]
    for name in uncertainty.network.parameters:
        whole = uncertainty.budget(name)
        points = [uncertainty.budget(name, at=frequency) for frequency in markers]
        rows = [
            (
                f"{source} (estimate)" if source in whole.estimated else source,
                f"{100 * share:.0f} %",
                *(f"{max(each.contributions.get(source, [0])):.2g}" for each in (whole, *points)),
            )
            for source, share in whole.shares.items()
        ]
        places = [f"At {format_frequency(point.f[0])}" for point in points]
        parts += [
            f"<h3>{name}</h3>",
            _table(("Source", "Share", "Largest", *places), rows) if rows else "",
            f"<p>{_text(whole.advice)}</p>",
        ]
    if uncertainty.omitted:
        parts += ["<h3>Left out</h3>", _list(uncertainty.omitted)]
    return parts


def _no_budget(calibration: Calibration | None) -> list[str]:
    if calibration is None:
        why = "without the raw sweep and its calibration"
    else:
        why = (
            "after the steps named above"
            if calibration.has_uncertainty
            else f"for {calibration.method}"
        )
    return [f"<p>Not available {why}.</p>"]


def _facts(facts: dict) -> str:
    rows = (
        f"<tr><th>{_text(key)}</th><td>{_text(value)}</td></tr>" for key, value in in_words(facts)
    )
    return f"<table>{''.join(rows)}</table>"


def _table(headings: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    def row(cells: Iterable[str], tag: str) -> str:
        return f"<tr>{''.join(f'<{tag}>{_text(cell)}</{tag}>' for cell in cells)}</tr>"

    return f"<table>{row(headings, 'th')}{''.join(row(cells, 'td') for cells in rows)}</table>"


def _list(items: Sequence[str], kind: str = "") -> str:
    entries = "".join(f"<li>{_text(item)}</li>" for item in items)
    return f'<ul class="{kind}">{entries}</ul>' if items else ""


def _text(text: str) -> str:
    return escape(printable(text))
