"""Other programs' files in the window."""

from numpy.testing import assert_allclose
from PyQt6.QtCore import QTimer
from PyQt6.QtWidgets import QApplication

from support.foreign_files import SWEEPS
from vnabench.app._storage.calibration_store import add_to_library, library
from vnabench.app.gui._frame.status_bar import calibration_state
from vnabench.app.gui._pages.library import _item
from vnabench.app.gui._state.core.step_list import steps_of
from vnabench.app.gui._state.core.workspace import Settings
from vnabench.app.gui._state.dialogs import Dialogs


def test_a_block_is_chosen_and_comes_back_at_the_next_start(new_user, tmp_path):
    (tmp_path / "amplifier.txt").write_text(SWEEPS["biases.mdf"])
    user = new_user(tmp_path / "amplifier.txt")
    user.sees("contains 2 sweeps; choose one (1: Vg = -1; 2: Vg = 0)")
    user.click("Open 2")
    user.until(lambda: user.session.display.others)
    user.leave()
    user = new_user()
    user.until(lambda: user.session.display.others)
    (trace,) = user.session.display.others
    assert trace.label == "amplifier.txt (Vg = 0)"
    assert_allclose(trace.source.raw.s.ravel(), [0.5, 0.5j])


def test_an_imported_calibration_is_known_by_content_and_has_no_age(new_user, tmp_path):
    rows = "".join(f"{f} -0.9 0 0.9 0 0.05 0\n" for f in (100_000_000, 900_000_000))
    (tmp_path / "saved.txt").write_text(f"# Calibration data for NanoVNA-Saver\n{rows}")
    user = new_user(tmp_path / "saved.txt")
    user.sees("age unknown")
    assert "age unknown" in calibration_state(user.session)[0]
    assert add_to_library(user.session.display.calibration).name == "imported-saved.vcal"
    assert _item(next(library()), in_force=False).text(1) == "unknown"
    assert steps_of(user.session.display.live)[0].text == "SOL, age unknown"


def test_many_blocks_are_offered_in_a_list():
    def choose():
        dialog = QApplication.activeModalWidget()
        dialog.setTextValue("4: Vg = 3")
        dialog.accept()

    QTimer.singleShot(0, choose)
    assert Dialogs(Settings()).block([f"Vg = {volts}" for volts in range(9)]) == 4
