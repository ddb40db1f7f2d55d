"""The bare port, the assumed kit, and the wizard's other questions."""

from PyQt6.QtWidgets import QComboBox

from vnabench.calibration import Calibration

OFFER = "take everything off port 1"


def by_hand(user, *standards):
    user.click("Calibrate")
    for step, standard in zip(("Short", "Open", "Load"), standards, strict=True):
        user.select(step)
        user.attach(standard)
        user.measure()


def saved(home):
    return [Calibration.load(path) for path in (home / "calibrations").iterdir()]


def test_the_look_takes_no_press(user, own_home):
    simulator = user.connect("sim:pna,attach=load")
    user.actions = 0
    user.click("Calibrate")
    user.idle()
    user.session.simulated.set_automatic(False)
    for standard in ("short", "open", "load"):
        simulator.attach(standard)
        user.measure()
    user.sees(OFFER)
    user.assert_all_reachable()
    simulator.attach("nothing")
    user.sees("the bare port confirms")
    assert user.actions == 4
    assert [each.confirmed for each in saved(own_home)] == [True]


def test_a_first_swap_is_asked_about_and_mended(user, own_home):
    simulator = user.connect("sim:pna,attach=load")
    by_hand(user, "Open", "Short", "Load")
    user.sees(OFFER)
    user.attach("Nothing")
    user.click("Nothing connected: relabel")
    user.sees("is now fixed")
    user.attach("Antenna")
    user.assert_shows(simulator, tolerance=1e-9)
    assert [each.confirmed for each in saved(own_home)] == [True]


def test_the_bare_port_clears_a_sound_calibration_after_a_swapped_one(user):
    simulator = user.connect("sim:pna")
    by_hand(user, "Open", "Short", "Load")
    user.sees(OFFER)
    user.click("Calibrate")
    for standard in ("Short", "Open", "Load"):
        user.attach(standard)
        user.measure()
    user.sees("either in this calibration or in the earlier one")
    user.assert_all_reachable()
    user.click("Nothing connected")
    user.sees("does not look like a bare port")
    user.attach("Nothing")
    user.click("Nothing connected")
    user.sees("they were swapped in the earlier calibration")
    user.assert_shows(simulator, tolerance=1e-9)


def test_a_look_with_the_short_on_can_be_taken_again(user):
    user.connect("sim:pna")
    by_hand(user, "Open", "Short", "Load")
    user.sees(OFFER)
    by_hand(user, "Short", "Open", "Load")
    user.attach("Short")
    user.click("Nothing connected")
    user.sees("repeat the check")
    user.attach("Nothing")
    user.click("Nothing connected")
    user.sees("the bare port confirms")


def test_only_a_chosen_kit_is_remembered(new_user):
    first = new_user()
    first.connect("sim:pna", stop="4G", points=11)
    first.calibrate()
    first.click("Calibrate")
    first.sees("No kit was chosen")
    first.click("This is my kit")
    first.idle()
    assert "No kit was chosen" not in first.text()
    first.choose("Kit", "85033E plug")
    first.leave()

    user = new_user()
    user.connect("sim:pna", stop="4G", points=11)
    user.click("Calibrate")
    user.idle()
    assert user.find(QComboBox, "Kit").currentText() == "85033E plug"
    assert "No kit was chosen" not in user.text()
    user.menu("Instrument", "Disconnect")
    user.connect("sim:ena", stop="4G", points=11)
    user.click("Calibrate")
    user.sees("No kit was chosen")


def test_hands_free_is_answered_with_yes_or_no(user):
    user.connect("sim:pna,noise=1e-5,repeatability=0")
    user.click("Calibrate")
    user.idle()
    user.click("Hands-free")
    user.sees("when it is connected and steady")
    user.attach("Short")
    user.until(lambda: user.steps()["Short"][0] == "✓")
    user.attach("Nothing")
    user.click("No")
    user.idle()
    user.until(lambda: "Is the open on port 1?" not in user.text())
    user.attach("Short")
    user.sees("reads the same as for short")
    user.attach("Open")
    user.click("Yes")
    user.until(lambda: user.steps()["Open"][0] == "✓")


def test_start_again_does_not_offer_to_resume(user, own_home):
    user.connect("sim:pna")
    user.click("Calibrate")
    user.measure()
    user.click("Start again")
    user.idle()
    assert [mark for mark, _ in user.steps().values()] == ["▶", "○", "○"]
    assert "unfinished" not in user.text()
    assert not list((own_home / "drafts").iterdir())
