from pathlib import Path

import pytest

from vnabench.calibration import Kit, SlidingLoad


def on_the_kits_page(user):
    user.click("Library")
    user.click("Kits")
    return user.window.views["kits"]


def test_a_kit_is_characterised_and_then_shown(user, own_home):
    user.connect("sim:nanovna-v2")
    user.calibrate()
    page = on_the_kits_page(user)
    user.click("Characterise…")
    user.type("Name of the new kit", "Bag of plugs")
    user.choose("Save as", "Fitted coefficients")
    for standard in ("short", "open", "load"):
        user.click(f"Measure the {standard} (Space)")
    user.click("Save the kit")
    user.sees("The largest errors of the fitted circuits are")
    assert page.kit == Kit.load(own_home / "kits/Bag of plugs.toml")
    assert page.kit.standard("load").resistance == pytest.approx(50.6, abs=0.01)


def test_a_waveguide_kit_with_a_sliding_load_is_typed_in(user):
    page = on_the_kits_page(user)
    user.type("Waveguide cut-off", "6.557")
    user.click("Offset short in place of the open")
    user.click("Sliding load")
    user.click_tab(page.tabs, "Offset short")
    user.type("Offset delay", "32.4")
    user.sees("in waveguide cut off at 6.557 GHz")
    user.click_tab(page.tabs, "Sliding load")
    user.type("Positions", "5")
    assert page.kit.standard("sliding_load") == SlidingLoad(positions=5)
    assert page.kit.standard("offset_short").delay == pytest.approx(32.4e-12)
    assert not page.kit.defines("open")


def test_the_wizard_walks_through_offset_short_and_positions(user):
    user.connect("sim:pna", start="8.2G", stop="12.4G")
    user.session.opening.open([Path(__file__).parents[2] / "stored/kit-v2.toml"])
    user.sees("in waveguide cut off")
    user.click("Calibrate")
    user.choose("Method", "SOL")
    user.choose("Kit", "WR-90")
    user.measure(8)
    user.sees("Calibrated, and saved")
    assert {"offset_short", "slide5", "load"} < user.session.display.calibration.measured.keys()
