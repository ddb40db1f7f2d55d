"""Port extension, de-embedding, the reference impedance and pairs. Each change shows at once."""

from dataclasses import replace
from pathlib import Path

from ....network import (
    InputError,
    PortExtension,
    fit_port_extension,
    format_frequency,
)
from ....network._internal import ports_of
from ....network._support.units import format_quantity, parse_frequency_beside, parse_quantity
from .._plots import PlotArea
from .._state import Session
from .._state.dialogs import SWEEPS
from .._widgets.basic import (
    OneLine,
    StateWidget,
    heading,
    number,
    parse_delay,
    prose,
    tick,
    with_icon,
)
from .._widgets.layouts import column, form, holder, row
from .board import BoardFields, PairFields, change_fixture


class FixturePanel(StateWidget):
    def __init__(self, session: Session, _: PlotArea) -> None:
        display = session.display
        super().__init__(session, display.changed, session.link.changed)
        self.enabled = tick("Apply", display.switch_fixture)
        self.z0 = self.entry("Reference impedance", self._take_z0, "as calibrated")
        self.symmetric = tick(
            "Assume a symmetric device",
            lambda on: change_fixture(session, assume_symmetric=on),
            "Allows de-embedding and renormalising a sweep that has no S12 and S22",
        )
        self._ports: dict[int, _PortFields] = {}
        self._port_column = column(gap=10)
        self._pairs, self._above, self._below = PairFields(session), column(), column()
        self._below.addWidget(self._pairs)
        self.title = OneLine("heading")
        column(
            row(self.title, None, self.enabled),
            self._above,
            prose("Applied after the correction, from top to bottom."),
            self._port_column,
            BoardFields(session),
            heading("Reference impedance"),
            form([("All ports", self.z0)]),
            self.symmetric,
            self._below,
            None,
            on=self,
            margin=10,
        )

    def reflect(self) -> None:
        active = self.session.display.active
        fixture, calibration = active.fixture, active.processing.calibration
        if active.role != "live" and active.shown:
            measured = ports_of(active.shown.outcome.network)
        else:
            measured = calibration.ports if calibration else (1, 2)
        ports = {*measured, *fixture.extensions, *fixture.deembed}
        self.title.say(f"Fixture of {active.name}", "heading")
        for port in sorted(ports - self._ports.keys()):
            self._ports[port] = _PortFields(self.session, port)
            self._port_column.insertWidget(sorted(self._ports).index(port), self._ports[port])
        for port, fields in self._ports.items():
            fields.setVisible(port in ports)
        # With many ports, the pairs matter most, and at the bottom they would be off the screen.
        place = self._above if len(measured) > 2 else self._below
        if place.indexOf(self._pairs) < 0:
            place.addWidget(self._pairs)
        self.enabled.setChecked(active.fixture_on)
        self.symmetric.setChecked(fixture.assume_symmetric)
        self.z0.show_value(f"{number(fixture.z0)} Ω" if isinstance(fixture.z0, float) else "")

    def _take_z0(self, text: str) -> None:
        change_fixture(self.session, z0=parse_quantity(text, "Ω") if text else None)


class _PortFields(StateWidget):
    def __init__(self, session: Session, port: int) -> None:
        super().__init__(session, session.display.changed)
        self._port = port
        self.delay = self.entry(f"Delay of port {port}", self._take_delay, "0 ps, one way")
        self.loss = self.entry(f"Loss of port {port}", self._take_loss, "0 dB at 1 GHz")
        self.file = OneLine()
        fit = self.button(
            "Fit", self._fit, "Fit the delay and loss. The far end must be open or shorted."
        )
        fit.setAccessibleName(f"Fit port {port}")
        choose = self.button(
            f"De-embed on port {port}",
            self._choose,
            "A two-port file. Its port 1 faces the analyzer.",
        )
        self.clear = self.button(f"Remove the file of port {port}", lambda: self._set_file(None))
        files = row(self.file, with_icon(choose, "open"), with_icon(self.clear, "close"), gap=4)
        files.setStretch(0, 1)
        rows = [
            ("Delay", holder(row(self.delay, fit, gap=4))),
            ("Loss", self.loss),
            ("De-embed", holder(files)),
        ]
        column(heading(f"Port {port}"), form(rows), on=self, gap=4)

    def reflect(self) -> None:
        extension, part = (
            self._extension(),
            self.session.display.active.fixture.deembed.get(self._port),
        )
        self.delay.show_value(format_quantity(extension.delay, "s", 6) if extension.delay else "")
        at = format_frequency(extension.loss_frequency)
        self.loss.show_value(f"{extension.loss_db:.4g} dB at {at}" if extension.loss_db else "")
        self.file.say(part.name if part else "no file", "" if part else "muted")
        self.clear.setEnabled(part is not None)

    def _extension(self) -> PortExtension:
        return self.session.display.active.fixture.extensions.get(self._port, PortExtension(0))

    def _set_extension(self, extension: PortExtension) -> None:
        extensions = {**self.session.display.active.fixture.extensions, self._port: extension}
        if not (extension.delay or extension.loss_db):
            del extensions[self._port]
        change_fixture(self.session, extensions=extensions)

    def _take_delay(self, text: str) -> None:
        self._set_extension(replace(self._extension(), delay=parse_delay(text or "0")))

    def _take_loss(self, text: str) -> None:
        loss, _, at = (text or "0").partition(" at ")
        changes = {"loss_db": parse_quantity(loss, "dB"), "dc_loss_db": 0.0}
        changes["loss_frequency"] = parse_frequency_beside(at or "1 GHz", 1e9)
        self._set_extension(replace(self._extension(), **changes))

    def _fit(self) -> None:
        display = self.session.display
        network = display.before_fixture()
        if display.stale and display.active is display.live:
            raise InputError("the trace is stale; sweep again before fitting")
        if self._port not in ports_of(network):
            raise InputError(f"the trace does not have port {self._port}")
        self._set_extension(fit_port_extension(network, ports_of(network).index(self._port) + 1))

    def _choose(self) -> None:
        if path := self.session.dialogs.open(f"De-embed on port {self._port}", SWEEPS):
            self._set_file(path)

    def _set_file(self, path: Path | None) -> None:
        display = self.session.display
        parts = {p: part for p, part in display.active.fixture.deembed.items() if p != self._port}
        if path:
            parts[self._port] = display.files.load(path)
        change_fixture(self.session, deembed=parts)
