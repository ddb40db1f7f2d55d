"""The calibration kit: a set of standards."""

import dataclasses
import re
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from types import MappingProxyType
from typing import Any

from ...network import CalibrationError, FileError, InputError, Network
from ...network._internal import LIBREVNA_KIT, format_in_name, format_of, require_readable
from ...network._support.arrays import ComplexArray, RealArray
from ...network._support.atomic_write import PathLike
from .circuit_models import Load, Thru
from .sliding_load import SLIDING_LOADS, SlidingLoad
from .standards import DataStandard, Standard, values_of

REFLECTS = ("short", "open", "load")
SECOND_PORT = tuple(f"{name}2" for name in REFLECTS)
MOST_PORTS = 8
USUAL_STANDARDS = (*REFLECTS, *SECOND_PORT, "thru")

_FURTHER_PORT = re.compile(r"(short|open|load)[3-8]")
_PAIR_THRU = re.compile(r"thru[1-7][2-8]")
_RESERVED = re.compile(r"isolation|reflect2?|line[0-9]*|switch_(forward|reverse)")
_MISSPELT = re.compile(r"(?i)(short|open|load|thru|through)[_-]?(p|port)?[12]?")
_POSITION = re.compile(r"slide[0-9]+(_[0-9]+)?")
_PLAIN_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_-]{0,39}")
_FLUSH_THRU = Thru()


@dataclass(frozen=True)
class Kit:
    """A calibration kit: the definitions of the standards, by step name. Immutable.

    The names in `standards` have these meanings:

    - `short`, `open` and `load` are used on every port.
    - `short2`, `open2` and `load2` replace them on the second port, `short3` and so on replace them
      on the third.
    - `thru` is flush if it is not given. `thru13` replaces it between the first and the third port,
      and so on.
    - `sliding_load` is a `SlidingLoad`.
    - Any other name is an extra one-port standard, which the `sol` method can also use. If the kit
      has no open or no load, the extra standards are used instead.

    Attributes:
        name: The name of the kit.
        standards: The definitions, by name.
        z0: The system impedance in ohms. Corrected data is referred to it.
        source: Where the numbers come from.
        max_frequency: The highest frequency at which the definitions are valid, in hertz.
        uncertainty_estimated: True if the uncertainties are estimates, not measurements.
        electronic: True if the standards are the states of an electronic calibration module, and
            cannot be connected by hand.

    Raises:
        InputError: A name or a value is not valid.
    """

    name: str
    standards: Mapping[str, Standard]
    _: KW_ONLY
    z0: float = 50.0
    source: str = ""
    max_frequency: float | None = None
    uncertainty_estimated: bool = False
    electronic: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "standards", MappingProxyType(dict(self.standards)))
        if not 1 <= self.z0 <= 1000:
            raise InputError(f"a kit's impedance must be from 1 to 1000 Ω, not {self.z0:g}")
        if self.max_frequency is not None and not 1e3 <= self.max_frequency <= 1e13:
            raise InputError(
                f"a kit's highest frequency cannot be {self.max_frequency:g} Hz; check the unit"
            )
        for name, standard in self.standards.items():
            _check_entry(name, standard)
        if self.sliding_loads and (taken := [*filter(_POSITION.fullmatch, self.extras)]):
            raise InputError(f"{taken[0]!r} is a step of the sliding load; use another name")

    @classmethod
    def preset(cls, name: str) -> "Kit":
        """Return the built-in kit with this key in `PRESETS`.

        Raises:
            InputError: There is no such preset.
        """
        from .presets import PRESETS

        if name.lower() not in PRESETS:
            raise InputError(f"there is no preset {name!r}; the presets are {', '.join(PRESETS)}")
        return PRESETS[name.lower()]

    @classmethod
    def load(cls, path: PathLike) -> "Kit":
        """Read a vnabench `.toml` kit file or a LibreVNA `.calkit` file.

        Raises:
            FileError: The file cannot be read, or is not a valid kit.
        """
        found = format_of(path) or format_in_name(path)
        if found is LIBREVNA_KIT:
            from .librevna_import import read_librevna_kit

            return read_librevna_kit(path)
        from .toml_file import read_kit

        try:
            return read_kit(path)
        except FileError:
            require_readable(path, format_of(path), "kit")
            raise

    def save(self, path: PathLike) -> None:
        """Write the kit as a TOML file, in data-sheet units.

        Standards that are defined by data are written as Touchstone files in the same folder.

        Raises:
            FileError: A file cannot be written.
        """
        from .toml_file import write_kit

        write_kit(self, path)

    @property
    def extras(self) -> tuple[str, ...]:
        """The names of the extra one-port standards, such as offset shorts."""
        further = (name for name in self.standards if name not in USUAL_STANDARDS)
        one_ports = (name for name in further if self.standards[name].ports == 1)
        return tuple(name for name in one_ports if name not in self.sliding_loads)

    @property
    def sliding_loads(self) -> tuple[str, ...]:
        """The names of the standards that are a ``SlidingLoad``."""
        return tuple(name for name, each in self.standards.items() if isinstance(each, SlidingLoad))

    def defines(self, name: str) -> bool:
        """Return whether the kit has a definition for the step with this name."""
        return entry_for(self, name) in ("thru", *self.standards)

    def standard(self, name: str) -> Standard:
        """Return the definition that the step with this name uses.

        For example, `short2` gives the `short` if the kit has no separate `short2`.

        Raises:
            CalibrationError: The kit has no definition for the step.
        """
        if not self.defines(name):
            raise CalibrationError(
                f"the kit {self.name!r} does not define {name!r}; "
                f"it has {', '.join(self.standards) or 'no standards'}"
            )
        return self.standards.get(entry_for(self, name)) or _FLUSH_THRU

    def with_standard(self, name: str, standard: Standard | Network) -> "Kit":
        """Return a copy with one standard added or replaced. A `Network` defines it by data."""
        return dataclasses.replace(self, standards={**self.standards, name: as_standard(standard)})

    def with_load_resistance(self, ohms: float, *, port: int | None = None) -> "Kit":
        """Return a copy whose load has the DC resistance `ohms`, as measured with an ohmmeter.

        With `port`, only the load of that port changes.

        Raises:
            InputError: The load is defined by data, or a value is out of range.
        """
        if port not in (None, *range(1, MOST_PORTS + 1)):
            raise InputError(f"a kit has loads for ports 1 to {MOST_PORTS}, not for {port!r}")
        names = [reflect_names(index)[-1] for index in range(MOST_PORTS)]
        chosen = [names[port - 1]] if port else []
        # Without short3 and open3, load3 may be an extra one-port standard, such as a mismatch.
        sets = (reflect_names(index) for index in range(2, MOST_PORTS))
        own = (each[-1] for each in sets if each[-1] in chosen or set(each) <= set(self.standards))
        loads = {name: self.standard(name) for name in (*names[:2], *own)}
        for name in chosen or loads:
            load = loads[name]
            if not isinstance(load, Load):
                raise InputError(f"the load of {self.name!r} is defined by data, not a resistance")
            loads[name] = dataclasses.replace(load, resistance=ohms)
        standards = {**self.standards, **loads}
        if loads["load"] == loads["load2"]:
            del standards["load2"]
        return dataclasses.replace(self, name=f"{self.name}, load {ohms:g} Ω", standards=standards)

    def with_port2(self, kit2: "KitLike") -> "Kit":
        """Return a copy that takes the short, open and load of port 2 from another kit.

        Use it, for example, when the two ports have connectors of different sex.
        """
        return self.with_port(2, kit2)

    def with_port(self, port: int, kit: "KitLike") -> "Kit":
        """Return a copy that takes the short, open and load of one port from another kit.

        `port` is the position among the calibrated ports, from 2 to 8.

        Raises:
            InputError: The port is out of range, or the kits have different impedances.
            CalibrationError: The other kit has no short, no open or no fixed load.
        """
        from .lookup import as_kit

        if not isinstance(port, int) or not 2 <= port <= MOST_PORTS:
            raise InputError(f"a further kit is for a port from 2 to {MOST_PORTS}, not {port!r}")
        second = as_kit(kit)
        if second.z0 != self.z0:
            raise InputError(
                f"{self.name!r} is a {self.z0:g} Ω kit and {second.name!r} a {second.z0:g} Ω kit; "
                "both ports need the same impedance"
            )
        usual = zip(REFLECTS, reflect_names(port - 1), strict=True)
        lacking = [kind for kind, name in usual if not second.defines(name)]
        if lacking and (second.extras or second.sliding_loads):
            raise CalibrationError(
                f"the kit {second.name!r} has no {lacking[0]}, but a separate kit for port {port} "
                "needs a short, an open and a fixed load; use one kit for all ports, or add "
                f"[{lacking[0]}] to this one"
            )
        reflects = {name: second.standard(name) for name in reflect_names(port - 1)}
        wanted = (f"sliding_load{port}", "sliding_load", *second.sliding_loads)
        own = next((name for name in wanted if name in second.sliding_loads), None)
        sliding = {f"sliding_load{port}": second.standards[own]} if own else {}
        tops = [top for top in (self.max_frequency, second.max_frequency) if top]
        return Kit(
            f"{self.name} + {second.name}" + (f" on port {port}" if port > 2 else ""),
            {**self.standards, **reflects, **sliding},
            z0=self.z0,
            source=" ".join(dict.fromkeys(filter(None, (self.source, second.source)))),
            max_frequency=min(tops, default=None),
            uncertainty_estimated=self.uncertainty_estimated or second.uncertainty_estimated,
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuilt, (vars(self) | {"standards": dict(self.standards)},)


_OneKit = Kit | PathLike | Mapping[str, Network | Standard]
# A sequence has one kit for each port.
KitLike = _OneKit | Sequence[_OneKit]


def reflect_names(index: int) -> tuple[str, ...]:
    """The step names of the short, open and load of a port. Index 2 gives `short3` and so on."""
    return tuple(f"{name}{index + 1}" for name in REFLECTS) if index else REFLECTS


def evaluate(kit: Kit, name: str, f: RealArray) -> ComplexArray:
    """A standard's Γ, or a thru's S, at the frequencies ``f``."""
    standard = kit.standard(name)
    try:
        return values_of(standard, f, kit.z0)
    except CalibrationError as error:
        raise CalibrationError(f"the {name} of the kit {kit.name!r}: {error}") from error


def entry_for(kit: Kit, name: str) -> str:
    """The key in `kit.standards` that a step uses, such as `short` if there is no `short2`."""
    if name in kit.standards:
        return name
    if name in SECOND_PORT or _FURTHER_PORT.fullmatch(name):
        return name[:-1]
    return "thru" if _PAIR_THRU.fullmatch(name) else name


def as_standard(entry: Standard | Network) -> Standard:
    return DataStandard(entry) if isinstance(entry, Network) else entry


def _rebuilt(fields: dict[str, Any]) -> Kit:
    return Kit(**fields)


def _check_entry(name: str, standard: Standard) -> None:
    if not isinstance(name, str) or not _PLAIN_NAME.fullmatch(name):
        raise InputError(
            f"{name!r} is not a valid name for a standard; use letters, digits, - and _"
        )
    if name not in USUAL_STANDARDS and _MISSPELT.fullmatch(name):
        raise InputError(
            f"{name!r} is not a usual name for a standard; did you mean one of "
            f"{', '.join((*REFLECTS, *SECOND_PORT))} or thru?"
        )
    if _RESERVED.fullmatch(name):
        raise InputError(f"the step {name!r} takes no definition from a kit; leave it out")
    if not isinstance(standard, Standard):
        raise InputError(f"the {name} must be a standard or a Network, not {standard!r}")
    if isinstance(standard, SlidingLoad) and name not in SLIDING_LOADS:
        raise InputError(f"a sliding load goes under sliding_load or sliding_load2, not {name!r}")
    ports = 2 if name == "thru" or (_PAIR_THRU.fullmatch(name) and standard.ports == 2) else 1
    if standard.ports != ports:
        raise InputError(
            f"the {name} needs a {ports}-port definition, but has a {standard.ports}-port one"
        )
