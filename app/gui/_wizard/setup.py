"""The method, the kit, and those options that apply to them."""

import functools
import itertools
import re
from collections.abc import Callable
from typing import Any

from PyQt6.QtWidgets import QLabel

from ....calibration import METHODS, Kit, Method
from ....drivers import Capabilities
from ....network._support.mappings import without_none
from ....network._support.units import format_quantity, parse_quantity
from ....network._support.wording import in_prose
from ..._workflow.compatibility import obstacle
from .._state import Session
from .._state.core.kit_editor import known_kits
from .._state.dialogs import KITS
from .._widgets.basic import Entry, StateWidget, number, parse_delay, prose
from .._widgets.layouts import column, form

_FROM_FILE = object()
_MOST_PORTS = 8
_REPEATS = (1, 2, 3, 5, 10)


def _lengths(text: str) -> tuple[float, ...]:
    """Split at semicolons, or at a comma with a space, so that decimal commas still work."""
    return tuple(_length(part) for part in re.split(r";|,\s", text) if part.strip())


def _length(text: str) -> float:
    bare = text.strip()[-1].isdigit()
    return parse_quantity(f"{text} mm" if bare else text, "m")


# Each option's title, what leaving it blank means, and how it is read and shown.
_TYPED: dict[str, tuple[str, str, Callable[[str], Any], Callable[[Any], str]]] = {
    "thru_delay": (
        "Thru delay",
        "approximate, if long",
        parse_delay,
        lambda s: format_quantity(s, "s", 7),
    ),
    "line_lengths": (
        "Line lengths",
        "minus the thru: 5 mm; 20 mm",
        _lengths,
        lambda lengths: "; ".join(format_quantity(metres, "m", 7) for metres in lengths),
    ),
    "permittivity": ("Permittivity", "effective, approximate", parse_quantity, number),
    "reflect_delay": (
        "Reflect delay",
        "0 ps, one way",
        parse_delay,
        lambda s: format_quantity(s, "s", 7),
    ),
    "line_impedance": (
        "Line Z0",
        "to refer to 50 Ω",
        lambda text: parse_quantity(text, "Ω"),
        lambda ohms: f"{number(ohms)} Ω",
    ),
    "line_capacitance": (
        "or line C",
        "such as 110 pF/m",
        lambda text: parse_quantity(text.removesuffix("/m"), "F"),
        lambda farads: format_quantity(farads, "F", 7) + "/m",
    ),
    "length_uncertainty": (
        "Lengths ±",
        "unstated; such as 20 µm",
        _length,
        lambda metres: format_quantity(metres, "m", 7),
    ),
    "reflect_uncertainty": ("Reflect ±", "unstated; such as 0.005", parse_quantity, number),
}


class SetupForm(StateWidget):
    def __init__(self, session: Session) -> None:
        wizard = self._wizard = session.wizard
        super().__init__(session, wizard.changed)
        self._kits: dict[Any, str] = dict(known_kits())
        self.method = self.choice(
            "Method",
            {},
            lambda name: wizard.choose(method=name, options={}, kit2=None, further_kits={}),
        )
        self.ports = self.choice("Ports", {}, self._choose_ports)
        self.kit = self.choice("Kit", {}, self._choose_kit)
        self.kit2 = self.choice("Kit on port 2", {}, lambda kit: wizard.choose(kit2=kit))
        self.further_kits = {
            place: self.choice(f"Kit on port {place}", {}, functools.partial(self._take_kit, place))
            for place in range(3, _MOST_PORTS + 1)
        }
        self.thrus = self.choice("Thrus", {}, lambda thrus: self._set_option("thrus", thrus))
        self.load = self.entry("Load resistance", self._take_load, "as the kit says")
        self.load.setToolTip("The DC resistance of the load, measured with an ohmmeter")
        self.reflect_kind = self.choice(
            "Reflect",
            {"short": "near a short", "open": "near an open"},
            lambda kind: self._set_option("reflect", kind),
        )
        self.repeats = self.choice(
            "Sweeps a step",
            {n: f"{n} per step" if n > 1 else "1 per step, noise unknown" for n in _REPEATS},
            lambda n: setattr(session.settings, "repeats", n),
        )
        self.typed = {name: self._typed_entry(name) for name in _TYPED}
        self.typed["length_uncertainty"].setToolTip("The standard uncertainty of each length")
        self.typed["reflect_uncertainty"].setToolTip(
            "How much the reflect's Γ may differ between the ports"
        )
        self.description = prose()
        self._form = form(
            [
                *(("Method", self.method), ("Ports", self.ports), ("Kit", self.kit)),
                ("On port 2", self.kit2),
                *((f"On port {place}", choice) for place, choice in self.further_kits.items()),
                *(("Thrus", self.thrus), ("Load", self.load), ("Reflect", self.reflect_kind)),
                *((_TYPED[name][0], entry) for name, entry in self.typed.items()),
                ("Sweeps", self.repeats),
            ]
        )
        column(self._form, self.description, on=self)
        session.kits_changed.connect(self._kit_added)

    def reflect(self) -> None:
        connection, wizard = self.session.link.connection, self._wizard
        if connection is None:
            return
        plan, able = wizard.plan, connection.capabilities
        method, options = METHODS[plan.method], plan.options
        suitable = [m for m in METHODS.values() if not obstacle(m, connection.identity, able)]
        self.method.offer({each.name: each.title for each in suitable})
        self.method.show_value(plan.method)
        self.description.setText(method.description)
        self.description.setVisible(not wizard.begun)
        ports = _port_choices(method, able)
        self.ports.offer(ports)
        self.ports.show_value(options.get("ports", next(iter(ports))))
        self._show_kits(method)
        self._show_thrus(method)
        self.reflect_kind.show_value(options.get("reflect", "short"))
        self.repeats.show_value(self.session.settings.repeats)
        for name, entry in self.typed.items():
            entry.show_value(_TYPED[name][3](options[name]) if name in options else "")
        self._form.setRowVisible(self.ports, len(ports) > 1)
        for name, widget in {"reflect": self.reflect_kind, **self.typed}.items():
            self._form.setRowVisible(widget, name in method.options)
        for widget in (self.method, self.ports):
            widget.setEnabled(not wizard.begun)

    def _show_kits(self, method: Method) -> None:
        plan = self._wizard.plan
        own = {"": plan.kit.name} if isinstance(plan.kit, Kit) else {}
        self.kit.offer({**own, **self._kits, _FROM_FILE: "From a file…"})
        self.kit.show_value("" if own else plan.kit)
        self.kit2.offer({None: "the same kit", **self._kits})
        self.kit2.show_value(plan.kit2)
        ohms = plan.load_resistance
        self.load.show_value("" if ohms is None else f"{number(ohms)} Ω")
        for widget in (self.kit, self.load):
            self._form.setRowVisible(widget, method.uses_kit)
        ports = () if method.needs_device_reversal else self.ports.value
        for place, choice in {2: self.kit2, **self.further_kits}.items():
            self._form.setRowVisible(choice, method.uses_kit and place <= len(ports))
            label = self._form.labelForField(choice)
            if place <= len(ports) and isinstance(label, QLabel):
                label.setText(f"On port {ports[place - 1]}")
        for place, choice in self.further_kits.items():
            choice.offer({None: "the same kit", **self._kits} if place <= len(ports) else {})
            choice.show_value(plan.further_kits.get(place))

    def _show_thrus(self, method: Method) -> None:
        ports, standing = self.ports.value, self._wizard.standing
        usual = standing.options.get("thrus", "star") if standing else "star"
        chosen = self._wizard.plan.options.get("thrus", usual)
        plans = {
            "star": f"from port {ports[0]} to every other port",
            "chain": "from each port to the next",
            "full": "between all pairs",
        }
        if chosen not in plans:
            plans[chosen] = ", ".join(f"{first}–{second}" for first, second in chosen)
        self.thrus.offer(plans)
        self.thrus.show_value(chosen)
        self._form.setRowVisible(self.thrus, "thrus" in method.options and len(ports) > 2)

    def _take_kit(self, place: int, kit: str | None) -> None:
        kits = {**self._wizard.plan.further_kits, place: kit}
        self._wizard.choose(further_kits={at: own for at, own in kits.items() if own})

    def _typed_entry(self, name: str) -> Entry:
        title, blank, read, _ = _TYPED[name]
        return self.entry(
            title, lambda text: self._set_option(name, read(text) if text else None), blank
        )

    def _set_option(self, name: str, value: object) -> None:
        options = {**self._wizard.plan.options, name: value}
        self._wizard.choose(options=without_none(options))

    def _choose_ports(self, ports: tuple[int, ...]) -> None:
        plan = self._wizard.plan
        kit2 = plan.kit2 if len(ports) > 1 else None
        further = {place: kit for place, kit in plan.further_kits.items() if place <= len(ports)}
        options = {name: value for name, value in plan.options.items() if name != "thrus"}
        self._wizard.choose(options={**options, "ports": ports}, kit2=kit2, further_kits=further)

    def _take_load(self, text: str) -> None:
        self._wizard.choose(load_resistance=parse_quantity(text, "Ω") if text else None)

    def _choose_kit(self, kit: object) -> None:
        if kit is _FROM_FILE:
            self.session.opening.open(filter(None, [self.session.dialogs.open("Open a kit", KITS)]))
        elif kit:
            self._wizard.choose(kit=kit)

    def _kit_added(self, key: str) -> None:
        self._kits = dict(known_kits())
        if key and self.isVisible():
            self._wizard.choose(kit=key)


def _port_choices(method: Method, able: Capabilities) -> dict[tuple[int, ...], str]:
    numbers = range(1, min(able.ports, _MOST_PORTS) + 1)
    sets = [ports for n in method.port_counts for ports in itertools.combinations(numbers, n)]
    usable = [ports for ports in sets if ports[0] == 1 or not able.one_path]
    if able.ports > 4:
        # With so many ports, all combinations would make a list of hundreds.
        usable = [ports for ports in usable if len(ports) < 3 or ports[-1] - ports[0] < len(ports)]
    return {ports: in_prose(map(str, ports)) for ports in usable}
