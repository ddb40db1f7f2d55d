"""Seeded damage to what the window keeps between starts."""

import contextlib
import json
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from support import plots
from support.damage import damaged
from vnabench.app.gui._plots.settings import AreaState
from vnabench.app.gui._state.core.workspace import Settings, StoredFile, Workspace
from vnabench.network import InputError

STORED = Path(__file__).parents[2] / "stored"

area = plots.area
seeded = settings(max_examples=100, suppress_health_check=[HealthCheck.function_scoped_fixture])


@pytest.mark.parametrize(
    ("name", "version", "kind"),
    [("settings", 1, Settings), ("workspace", 1, Workspace), ("workspace", 2, Workspace)],
)
@seeded
@given(data=st.data())
def test_a_file_opens_or_is_set_aside_whole(own_home, name, version, kind, data):
    content = data.draw(damaged((STORED / f"{name}-v{version}.json").read_bytes()))
    (own_home / f"{name}.json").write_bytes(content)
    stored = StoredFile(name, kind)
    (kept,) = own_home.iterdir()
    found = kept.read_bytes()
    kept.unlink()
    assert found == content
    assert (kept == stored.path) == (not stored.problem)


@seeded
@given(content=damaged(json.dumps(json.loads((STORED / "plots-v1.json").read_text())).encode()))
def test_plots_are_restored_or_left_as_they_are(area, content):
    before, state = area.state(), None
    with contextlib.suppress(ValueError):
        state = json.loads(content)
    try:
        area.restore(state)
    except InputError:
        assert area.state() == before
    else:
        assert area.state()["version"] == 2


def test_a_folder_whose_name_is_not_unicode_is_kept():
    folder = b"/data/Me\xdfplatz/\xce\xa9".decode(errors="surrogateescape")
    StoredFile("settings", Settings).save(Settings(folder=folder))
    assert StoredFile("settings", Settings).content.folder == folder


def test_plots_with_text_that_is_not_unicode_are_refused():
    with pytest.raises(InputError, match="saved plots are damaged"):
        AreaState.from_dict({"version": 2, "layout": "\ud800"})
