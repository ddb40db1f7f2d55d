"""With a simulator: choosing what is on its ports."""

import functools
from collections.abc import Callable

from PyQt6.QtWidgets import QMenu

from ....calibration import Kit
from ....calibration._internal import REFLECTS
from ....network import Network
from ....simulators import DEVICES, Device
from ....simulators._internal import resistive_splitter
from ..._workflow.simulation import response_of
from .._state import Session
from .._state.dialogs import SWEEPS
from .._theme import plain_label
from .._widgets.basic import OneLine, StateWidget, literal, tick
from .._widgets.controls import bar, button, command, menu_button


class SimulatorBar(StateWidget):
    def __init__(self, session: Session) -> None:
        simulated = session.simulated
        super().__init__(session, simulated.changed, session.link.changed, session.moved)
        self.attached = OneLine()
        self.cable = button(
            "Simulate an unplugged cable to the computer", self._switch_cable, text="Pull the cable"
        )
        self.cable.setCheckable(True)
        self.automatic = tick(
            "Connect for me",
            simulated.set_automatic,
            "The simulator makes the connections of guided steps. Turn this off to try out "
            "mistakes.",
        )
        line = bar(self)
        line.setContentsMargins(10, 3, 10, 3)
        line.setSpacing(6)
        line.addWidget(plain_label("Simulated bench", "heading"))
        self._ports = {}
        for port in (1, 2, 3, 4):
            fill = functools.partial(self._fill, port)
            tip = f"Attach something to port {port}"
            self._ports[port] = menu_button(tip, fill, text=f"Port {port}")
            line.addWidget(self._ports[port])
        line.addWidget(self.attached, 1)
        turn = functools.partial(session.notices.attempt, simulated.turn_round)
        line.addWidget(button("Swap the connections of the ports", turn, text="Turn round"))
        line.addWidget(self.cable)
        line.addWidget(self.automatic)

    def reflect(self) -> None:
        simulated = self.session.simulated
        self.attached.say(simulated.simulator.attached if simulated.simulator else "")
        for port, menu in self._ports.items():
            menu.setVisible(port <= self._port_count())
        self.cable.setChecked(simulated.unplugged)
        self.cable.setText("Plug the cable in" if simulated.unplugged else "Pull the cable")
        self.cable.setAccessibleName(self.cable.text())
        self.automatic.setChecked(simulated.automatic)

    def _port_count(self) -> int:
        simulator = self.session.simulated.simulator
        return simulator.bench.ports if simulator else 2

    def _switch_cable(self) -> None:
        self.session.simulated.set_unplugged(not self.session.simulated.unplugged)

    def _fill(self, port: int, menu: QMenu) -> None:
        session = self.session

        def add(title: str, act: Callable[[], object], tip: str = "") -> None:
            text = literal(title) + (f"\t{literal(tip)}" if tip else "")
            command(menu, text, lambda: session.notices.attempt(act))

        kit = self._kit()
        standards = [name for name in (*REFLECTS, *kit.extras, "thru") if kit.defines(name)]
        count = self._port_count()
        for name in standards:
            standard = kit.standard(f"{name}{port}" if port > 1 and name in REFLECTS else name)
            device = Device(name, standard.ports, response_of(standard, kit.z0))
            if standard.ports == 2 and count > 2:
                for other in (other for other in range(1, count + 1) if other != port):
                    attach = functools.partial(session.simulated.attach, device, (port, other))
                    add(f"Thru to port {other}", attach, f"of the kit {kit.name}")
                continue
            attach = functools.partial(session.simulated.attach, device, port)
            add(name.capitalize(), attach, f"of the kit {kit.name}")
        menu.addSeparator()
        for name, device in DEVICES.items():
            if name not in standards:
                attach = functools.partial(session.simulated.attach, name, port)
                add(name.capitalize(), attach, device.description)
        if count > 2:
            splitter = resistive_splitter(count)
            add("Splitter", lambda: session.simulated.attach(splitter, 1), splitter.description)
        menu.addSeparator()
        add("From a file…", lambda: self._attach_file(port))

    def _kit(self) -> Kit:
        """The kit of the wizard, or else the kit of the active calibration."""
        session = self.session
        standing = session.wizard.standing if session.page == "wizard" else None
        holder = standing or session.display.calibration
        return holder.kit if holder else Kit.preset("ideal")

    def _attach_file(self, port: int) -> None:
        if path := self.session.dialogs.open("Attach a device", SWEEPS):
            self.session.simulated.attach(Network.load(path), port)
