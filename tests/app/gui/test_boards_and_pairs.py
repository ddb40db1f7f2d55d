import numpy as np
from PyQt6.QtCore import Qt
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QMenu

from support.boards import F, save_board, save_wafer, skewed_pair
from vnabench.app.gui._plots.tile.parameter_grid import ParameterGrid


def opened(new_user, *files):
    user = new_user(*files)
    user.idle()
    user.click("Plots")
    return user


def pick(tile, *names):
    """A click on the first name, or with several, Ctrl and a click on each. Whether it closed."""
    menu = QMenu(tile)
    tile.offer_grid(menu)
    menu.show()
    grid = menu.findChild(ParameterGrid)
    keys = Qt.KeyboardModifier.ControlModifier if names[1:] else Qt.KeyboardModifier.NoModifier
    for name in names:
        (cell,) = grid.findItems(name, Qt.MatchFlag.MatchExactly)
        at = grid.visualItemRect(cell).center()
        QTest.mouseClick(grid.viewport(), Qt.MouseButton.LeftButton, keys, at)
    closed = not menu.isVisible()
    menu.close()
    return closed


def test_a_four_port_opens_with_few_curves_and_follows_into_mixed_mode(new_user, tmp_path):
    skewed_pair().save(tmp_path / "pair.s4p")
    user = opened(new_user, tmp_path / "pair.s4p")
    reflections, through = user.area.tiles[1:]
    assert (len(reflections.shown), through.shown) == (4, ("S21", "S31", "S41"))
    assert through.grid_button.isVisible()
    assert not pick(through, "S31", "S43")
    assert through.shown == ("S21", "S41", "S43")
    assert pick(through, "S21")
    assert [curve.parameter for curve in through.plotted()] == ["S21"]
    user.click("Fixture")
    user.type("Differential pairs", "1,3 3,4")
    user.sees("ort 3 occurs twice")
    user.type("Differential pairs", "1,3 2,4")
    assert (reflections.shown, through.shown) == (("Sdd11", "Sdd22"), ("Sdd21",))
    assert user.removable() == ["pairs 1,3 2,4"]
    pick(through, "Scd21")
    expected = 20 * np.log10(np.sin(np.pi * F * 2e-11))
    np.testing.assert_allclose(user.area.plotted("db", "Scd21").y, expected, atol=1e-3)
    assert user.saved(tmp_path / "mixed.s4p").pairs == ((1, 3), (2, 4))
    user.leave()
    again = opened(new_user)
    assert again.area.tiles[2].shown == ("Scd21",)
    again.click("Remove pairs 1,3 2,4")
    assert again.area.traces[0].parameters[0] == "S11"
    again.area.reveal("db", "S43")
    assert again.area.plotted("db", "S43").parameter == "S43"


def test_a_memory_keeps_its_2x_thru_and_its_pads_when_their_files_are_gone(new_user, tmp_path):
    on_board, on_wafer = save_board(tmp_path), save_wafer(tmp_path)
    user = opened(new_user, tmp_path / "board.s2p")
    user.click("Fixture")
    user.click("Choose the 2x-thru", answer=tmp_path / "thru.s2p")
    user.sees("54.0 Ω; self-check passed")
    assert user.removable() == ["2x-thru thru.s2p"]
    user.press("Ctrl+M")
    user.open(tmp_path / "wafer.s2p")
    user.click("Choose the open dummy", answer=tmp_path / "open.s2p")
    assert user.removable() == ["open only open.s2p"]
    user.click("Choose the short dummy", answer=tmp_path / "short.s2p")
    user.press("Ctrl+M")
    user.leave()
    for name in ("thru", "open"):
        (tmp_path / f"{name}.s2p").unlink()
    user = opened(new_user)
    user.sees("could not be restored")
    shown = {trace.label: trace.network.s for trace in user.area.traces}
    assert np.abs(shown["Memory 1"] - on_board.s)[F < 3e9].max() < 0.02
    np.testing.assert_allclose(shown["Memory 2"], on_wafer.s, atol=1e-12)
    assert user.removable() == []
