"""What the manual and the examples show is run, and must work as written."""

import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from support.commands import run

ROOT = Path(__file__).parents[1]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.DOTALL | re.MULTILINE)
RUNNABLE = [page for page in PAGES if re.search("```(python|console)", page.read_text("utf-8"))]

pytestmark = [
    pytest.mark.filterwarnings("ignore::vnabench.network.VnaBenchWarning"),
    pytest.mark.usefixtures("in_an_empty_folder"),
]


@pytest.mark.parametrize("page", RUNNABLE, ids=lambda page: page.stem)
def test_a_pages_examples_run_in_order(page):
    """A TOML block whose first line is a comment with a file's name is saved as that file."""
    names = {"__name__": "page"}
    for kind, text in BLOCK.findall(page.read_text("utf-8")):
        if kind == "python":
            exec(compile(text, page.name, "exec"), names)
        elif kind == "toml" and (name := re.match(r"# (\S+\.toml)\n", text)):
            Path(name[1]).write_text(text, encoding="utf-8")
        elif kind == "console":
            for line in re.findall(r"^\$ vnabench (.*)", text, re.MULTILINE):
                status = re.search(r"# exit status (\d)", line)
                ran = run(*shlex.split(line, comments=True))
                assert ran.status == (int(status[1]) if status else 0), (line, ran)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]+))?\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


@pytest.mark.parametrize(
    ("example", "said", "written"),
    [
        ("antenna", "Resonance at 433.9", "antenna.png"),
        ("filter_with_limits", "PASS: 3 of 3 limits met", "filter.html"),
        ("switch_calibration", "Gain at 100 MHz: 1.78", "amplifier.s2p"),
        ("to_scikit_rf", "The model is within 0.00", "model.s1p"),
    ],
)
def test_an_example(example, said, written, capsys, monkeypatch):
    monkeypatch.setattr(sys, "argv", [example])
    try:
        runpy.run_path(str(ROOT / "examples" / f"{example}.py"), run_name="__main__")
    except SystemExit as end:
        assert end.code == 0
    assert said in capsys.readouterr().out
    assert Path(written).exists()


def test_the_example_station():
    for name in ("test_station.py", "filter_limits.toml"):
        shutil.copy(ROOT / "examples" / name, name)
    # A user's station has none of our plug-ins or fixtures.
    alone = os.environ | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    assert b"2 passed" in subprocess.check_output([sys.executable, "-m", "pytest"], env=alone)
