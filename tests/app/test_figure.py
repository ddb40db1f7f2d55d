import xml.etree.ElementTree as ET
from dataclasses import replace

import numpy as np
import pytest

from support.displayed import ONE_PATH, F, corrected, device, raw, uncertain_antenna
from vnabench.app._limits import Limit, Limits
from vnabench.app._plotting.figure import build_figure, figure_svg, save_comparison, save_figure
from vnabench.app._plotting.traces import Trace
from vnabench.app._plotting.views import VIEWS
from vnabench.network import FileError, InputError


def drawn(axes):
    return [line.get_xydata() for line in axes.lines if line.get_gid() == "curve"]


def words(figure):
    return "\n".join(text.get_text() for text in figure.texts)


def test_a_figure_draws_what_was_measured_and_nothing_else():
    network = device("amplifier", measured=ONE_PATH)
    (smith,), (reflection,), (gain,) = map(drawn, build_figure([Trace("", network)]).axes)
    assert np.array_equal(smith @ [1, 1j], network.s[:, 0, 0])
    assert np.allclose(reflection[:, 1], 20 * np.log10(0.3))
    assert np.allclose(gain, np.column_stack([F, 20 * np.log10(np.abs(network.s[:, 1, 0]))]))


def test_a_figure_states_the_data_s_condition_and_the_verdict():
    trace = Trace("antenna", raw("antenna").replace(caveats=["the power was lowered"]), stale=True)
    report = Limits([Limit("S11", "VSWR", "400M", "470M", max=1.5)]).check(trace.network)
    figure = build_figure([replace(trace, report=report)])
    assert "antenna: raw; STALE" in words(figure)
    assert "the power was lowered" in words(figure)
    assert "FAIL (raw)" in words(figure).splitlines()
    assert figure.axes[-1].get_title("left") == "VSWR"


def test_uncertainty_is_drawn_as_an_ellipse_and_a_band():
    trace = uncertain_antenna()
    smith, db = build_figure([trace], markers=[F[150]]).axes
    reach = np.abs(smith.patches[0].get_xy() @ [1, 1j] - trace.network.s[150, 0, 0])
    major, minor, _ = trace.uncertainty.ellipse("S11")
    assert (reach.max(), reach.min()) == pytest.approx((major[150], minor[150]))
    assert len(db.collections) == 1


def test_names_are_never_mathematics_or_markup_and_the_rim_can_be_drawn():
    name = "$\\broken{$ <b>&\x00 天線"
    network = corrected(F[:12], [0, 1, -1, 1.001] * 3, caveats=[name])
    traces = [Trace(name, network), Trace("_" + name, network)]
    svg = figure_svg(
        traces, views=["smith", "vswr", "rx", "tdr"], markers=F[:2], title=name + "-->"
    )
    assert ET.fromstring(svg).tag.endswith("svg")


def test_every_view_can_be_built():
    views = [(name, ("S11" if view.suits("S11") else "S21",)) for name, view in VIEWS.items()]
    figure = build_figure([Trace("", device("filter"))], views=views)
    assert [len(drawn(axes)) for axes in figure.axes] == [
        len(view.parts) or 1 for view in VIEWS.values()
    ]


def test_files_are_written_in_the_format_of_their_name(tmp_path):
    save_comparison(tmp_path / "a.PNG", raw("antenna"), device("antenna"), markers=[434e6])
    save_figure(tmp_path / "a.pdf", [Trace("", device("load", F[:1]))], views=["db"])
    assert (tmp_path / "a.PNG").read_bytes().startswith(b"\x89PNG")
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")


def test_a_figure_that_cannot_be_made_leaves_no_file(tmp_path):
    traces = [Trace("", device("antenna"))]
    with pytest.raises(FileError, match=r"\.png, \.svg or \.pdf"):
        save_figure(tmp_path / "a.jpg", traces)
    with pytest.raises(InputError, match="no view 'smyth'"):
        save_figure(tmp_path / "a.png", traces, views=["smyth"])
    with pytest.raises(InputError, match="contains only S11"):
        save_figure(tmp_path / "a.png", traces, views=[("db", ("S21",))])
    assert not list(tmp_path.iterdir())
