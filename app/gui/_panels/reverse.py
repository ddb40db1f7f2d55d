"""Guiding the reversal of a device on a one-path instrument."""

from .._plots import PlotArea
from .._state import Session
from .._widgets.basic import StateWidget, heading, press_with_space, prose, tell
from .._widgets.layouts import column, row
from .._wizard.connection_diagram import Drawing, Hookup

_WHY = (
    "This instrument drives only port 1, so its live trace is only partly corrected. One sweep in "
    "each direction gives all four S-parameters, fully corrected."
)


class ReversePanel(StateWidget):
    def __init__(self, session: Session, _: PlotArea) -> None:
        reversal = session.reversal
        super().__init__(session, reversal.changed, session.link.changed, session.display.drawn)
        self.drawing = Drawing()
        self.drawing.setFixedHeight(150)
        self.instruction, self.held = prose(tone="heading"), prose(tone="good")
        self.measure = self.button("", reversal.measure, tone="primary")
        self.cancel = self.button("Cancel", reversal.cancel)
        buttons = row(self.measure, self.cancel)
        buttons.setStretch(0, 1)
        parts = (prose(_WHY), self.drawing, self.instruction, buttons, self.held)
        column(heading("Measure both directions"), *parts, None, on=self, margin=10)
        press_with_space(self.measure, self)

    def reflect(self) -> None:
        reversal = self.session.reversal
        turned = reversal.forward is not None
        self.drawing.show_hookup(Hookup("reversed" if turned else "device", (1, 2)))
        if not reversal.possible:
            self.instruction.setText("This needs an instrument and a one-path calibration.")
        elif turned:
            self.instruction.setText(
                "2 of 2: turn the device round, and leave the cables in place."
            )
        else:
            self.instruction.setText("1 of 2: connect the device, with its input on port 1.")
        self.measure.setText(f"Measure {'reversed' if turned else 'forward'} (Space)")
        if reversal.busy:
            self.setFocus()
        self.measure.setEnabled(reversal.possible and not reversal.busy)
        self.cancel.setVisible(turned or reversal.busy)
        held = (
            "The plots show the full two-port. Save it, or keep it as a memory. Run returns to "
            "the live trace."
        )
        tell(self.held, held if self.session.display.held else "")
