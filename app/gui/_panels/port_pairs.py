"""Guiding the user through the pairs of an N-port."""

from PyQt6.QtWidgets import QListWidget

from .._plots import PlotArea
from .._state import Session
from .._state.notices import sentence
from .._widgets.basic import StateWidget, press_with_space, prose, tell, tick
from .._widgets.layouts import column, row

_PORT_COUNTS = {count: f"{count} ports" for count in range(3, 9)}
_LOADS_TIP = "Use a separate load for each port. The result is then corrected for its reflection."
_FOLDER_TIP = "Sweeps named after their steps, such as 1-2.s2p and load3.s1p"


class PairsPanel(StateWidget):
    def __init__(self, session: Session, _: PlotArea) -> None:
        walk = session.pairs
        super().__init__(session, walk.changed, session.link.changed)
        self.ports = self.choice("Device", _PORT_COUNTS, lambda n: walk.start_again(ports=n))
        self.loads = tick("Measure the loads", lambda on: walk.start_again(loads=on), _LOADS_TIP)
        self.instruction, self.agreement = prose(tone="heading"), prose()
        self.measure = self.button("", walk.measure, tone="primary")
        self.steps = QListWidget()
        self.steps.setAccessibleName("Pairs")
        self.steps.setMinimumHeight(60)
        self.steps.clicked.connect(lambda index: self._choose(index.row()))
        self.steps.activated.connect(lambda index: self._choose(index.row()))
        self.again = self.button("Start again", walk.start_again)
        folder = self.button("Open folder…", self._open_folder, _FOLDER_TIP)
        parts = (self.instruction, self.measure, self.agreement, self.steps)
        layout = column(
            row(self.ports, self.loads), *parts, row(self.again, folder), on=self, margin=10
        )
        layout.setStretchFactor(self.steps, 1)
        press_with_space(self.measure, self)

    def reflect(self) -> None:
        walk = self.session.pairs
        procedure, step, assembly = walk.procedure, walk.step, walk.assembly
        self.ports.show_value(walk.ports)
        self.loads.setChecked(walk.loads)
        for setting in (self.ports, self.loads):
            setting.setEnabled(not walk.begun)
        self.again.setEnabled(walk.begun)
        self.measure.setVisible(step is not None)
        if walk.busy:
            self.setFocus()
        self.measure.setEnabled(not walk.busy and self.session.link.connection is not None)
        if procedure is None:
            self.instruction.setText(sentence(f"to measure a device pair by pair, {walk.obstacle}"))
        elif step is not None:
            self.instruction.setText(step.instruction)
            self.measure.setText(f"Measure {step.name} (Space)")
        else:
            self.instruction.setText("All pairs are measured. Click one to measure it again.")
        tone = "warning" if assembly and assembly.suspects else "good"
        tell(self.agreement, str(assembly or ""), tone)
        self._list_steps()

    def _list_steps(self) -> None:
        walk = self.session.pairs
        steps, pending = (
            (walk.procedure.steps, walk.procedure.pending) if walk.procedure else ((), ())
        )
        suspects = [set(pair) for pair in (walk.assembly.suspects if walk.assembly else ())]
        self.steps.clear()
        for step in steps:
            title = f"Pair {step.name}" if len(step.ports) == 2 else f"Load {step.ports[0]}"
            if step in pending:
                self.steps.addItem(f"○ {title}")
            elif set(step.ports) in suspects:
                self.steps.addItem(f"! {title}: disagrees with the others")
            else:
                self.steps.addItem(f"✓ {title}")
        if walk.step in steps:
            self.steps.setCurrentRow(steps.index(walk.step))

    def _choose(self, index: int) -> None:
        if procedure := self.session.pairs.procedure:
            self.session.pairs.choose(procedure.steps[index])

    def _open_folder(self) -> None:
        if folder := self.session.dialogs.folder("The folder with the pairs"):
            self.session.pairs.open_folder(folder)
