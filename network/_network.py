"""`Network`, the S-parameter data that every layer uses."""

import dataclasses
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._algebra.matrices import checked_matrices
from ._caveat import Caveat, as_caveats
from ._errors import InputError
from ._frequency.grid import describe_difference, describe_grid, same_grid
from ._noise_parameters import NoiseParameters
from ._parameter_names import Pairs, ParameterName, checked_pairs, modal_ports, parsed_name
from ._provenance import Acquisition, Applied
from ._support.arrays import BoolArray, ComplexArray, RealArray, frozen
from ._support.atomic_write import PathLike
from ._support.validation import checked_frequencies, checked_impedances, checked_times

# What an instrument that drives only port 1 measures.
FORWARD_ONLY = frozen(np.array([[True, False], [True, False]]))


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Network:
    """Immutable S-parameters against frequency.

    Ports are numbered from 1, but arrays are indexed from 0: S21 is `s[:, 1, 0]`. The constructor
    copies its arrays, and raises `InputError` if they are not valid.

    Attributes:
        f: the frequencies in hertz, shaped `(points,)`, in the order given.
        s: the complex S-parameters, shaped `(points, ports, ports)`. A one-port may be given with
            the shape `(points,)`.
        z0: the real reference impedance of each port, in ohms. One value may be given for all.
        name: the name that messages use for this network.
        comments: lines of free text.
        measured: shaped `(ports, ports)`. It is false for an S-parameter that was not measured; `s`
            holds 0 there.
        history: the operations that were applied to the data, oldest first. It is empty for raw
            data.
        caveats: the reasons why the data may be less reliable.
        acquisition: the instrument and its settings if vnabench measured the data, otherwise
            `None`.
        noise: the noise parameters of a two-port, or `None`.
        times: for a zero-span sweep, the time of each point in seconds after the first point;
            otherwise `None`.
        pairs: for mixed-mode data, the positive and the negative port of each pair; otherwise
            empty. In mixed mode, `s` and `z0` are ordered d1, d2, …, c1, c2, …, followed by the
            single-ended ports.
    """

    f: RealArray
    s: ComplexArray
    z0: RealArray
    name: str
    comments: tuple[str, ...]
    measured: BoolArray
    history: tuple[Applied, ...]
    caveats: tuple[Caveat, ...]
    acquisition: Acquisition | None
    noise: NoiseParameters | None
    times: RealArray | None = None
    pairs: Pairs = ()

    def __init__(
        self,
        f: ArrayLike,
        s: ArrayLike,
        z0: ArrayLike = 50,
        *,
        name: str = "",
        comments: Iterable[str] = (),
        measured: ArrayLike | None = None,
        history: Iterable[Applied] = (),
        caveats: Iterable[str] = (),
        acquisition: Acquisition | None = None,
        noise: NoiseParameters | None = None,
        times: ArrayLike | None = None,
        pairs: Iterable[Iterable[int]] = (),
    ) -> None:
        frequencies = checked_frequencies(f)
        matrices, mask = checked_matrices(frequencies, s, measured)
        vars(self).update(
            f=frequencies,
            s=matrices,
            z0=checked_impedances(z0, matrices.shape[1]),
            name=name,
            comments=_lines(comments),
            measured=mask,
            history=tuple(history),
            caveats=as_caveats(caveats),
            acquisition=acquisition,
            noise=noise,
            times=None if times is None else checked_times(times, frequencies),
            pairs=checked_pairs(pairs, matrices.shape[1]),
        )
        count = len(self.pairs)
        if count and not np.allclose(self.z0[:count], 4 * self.z0[count : 2 * count], rtol=1e-9):
            raise InputError(
                "a pair's differential z0 must be four times its common z0, such as 100 Ω and 25 Ω"
            )

    @classmethod
    def load(
        cls,
        path: PathLike,
        *,
        unit: str | None = None,
        form: str | None = None,
        parameters: Iterable[str] | None = None,
        z0: ArrayLike | None = None,
        block: int | str | Mapping[str, object] | None = None,
    ) -> "Network":
        """Read a Touchstone, CITIfile, MDIF or CSV file.

        The options supply information that the file itself does not give.

        Args:
            path: the file to read.
            unit: the unit of the frequencies: `"Hz"`, `"kHz"`, `"MHz"` or `"GHz"`.
            form: the format of each pair of columns: `"RI"`, `"MA"` or `"DB"`. Angles are in
                degrees.
            parameters: the S-parameter of each pair of columns, in order, such as `["S11", "S21"]`.
            z0: the reference impedance in ohms, if it is not 50 Ω.
            block: which sweep to read if the file has several. Give its number, counted from 1, or
                its variables, as `"Vg=0"` or `{"Vg": 0}`.

        Raises:
            FileError: the file is missing, damaged or ambiguous.
            InputError: an option is not valid.
        """
        from ._io.dispatch import read_network

        return read_network(path, unit=unit, form=form, parameters=parameters, z0=z0, block=block)

    def save(
        self,
        path: PathLike,
        *,
        form: str = "RI",
        unit: str = "Hz",
        kind: str | None = None,
        version: float | None = None,
        matrix: str = "full",
    ) -> None:
        """Write the network to a Touchstone or CSV file.

        The ending of the name selects the format: `.s1p`, `.s2p`, …, `.ts` or `.csv`. An existing
        file is replaced only when the new one is complete.

        Args:
            path: the file to write.
            form: `"RI"` (real, imaginary), `"MA"` (magnitude, angle) or `"DB"` (dB, angle).
            unit: the unit of the frequencies: `"Hz"`, `"kHz"`, `"MHz"` or `"GHz"`.
            kind: the parameters in a Touchstone file: `"S"`, `"Y"`, `"Z"`, `"H"` or `"G"`.
            version: the Touchstone version: 1, 2 or 2.1. By default it is 1 if version 1 can hold
                the data safely.
            matrix: `"full"`, or `"lower"` or `"upper"` for one triangle of a symmetric matrix.

        Raises:
            FileError: the file cannot be written.
            InputError: an option is not valid, or the format cannot hold this network.
        """
        from ._io.dispatch import write_network

        write_network(self, path, form=form, unit=unit, kind=kind, version=version, matrix=matrix)

    @classmethod
    def from_skrf(cls, network: Any) -> "Network":
        """Make a network from a scikit-rf `Network`.

        Raises:
            InputError: its reference impedances are complex, or change with frequency.
        """
        from ._io.skrf import from_skrf

        return from_skrf(network)

    def to_skrf(self) -> Any:
        """Return the same data as a scikit-rf `Network`. scikit-rf must be installed."""
        from ._io.skrf import to_skrf

        return to_skrf(self)

    @property
    def ports(self) -> int:
        """The number of ports."""
        return self.s.shape[1]

    @property
    def points(self) -> int:
        """The number of frequencies."""
        return len(self.f)

    @property
    def corrected(self) -> bool:
        """Whether vnabench or the instrument has applied a calibration, fully or in part."""
        return corrected_by_vnabench(self) or corrected_by_instrument(self)

    @property
    def parameters(self) -> tuple[str, ...]:
        """The names of the measured S-parameters in row order, such as `("S11", "S21")`."""
        return names_in(self, self.measured)

    def parameter(self, name: str) -> ComplexArray:
        """Return one S-parameter as a complex array shaped `(points,)`.

        Args:
            name: a name such as `"S21"`, `"S10,2"` or `"Sdd21"`.

        Raises:
            InputError: the network has no measured S-parameter with this name.
        """
        return self.s[:, *entry_of(self, name)]

    def subnetwork(self, *ports: int) -> "Network":
        """Return a network with only these ports, in this order.

        The other ports are assumed to be matched. `subnetwork(2, 1)` reverses a two-port.

        Raises:
            InputError: a port is repeated or does not exist, or the data is mixed-mode.
        """
        if not ports or len(set(ports)) < len(ports):
            raise InputError(f"name each port to keep once, not {ports}")
        kept = np.array([port_index(self, port) for port in ports])
        acquisition = self.acquisition
        if acquisition and len(acquisition.ports) == self.ports:
            on_instrument = tuple(acquisition.ports[index] for index in kept)
            acquisition = dataclasses.replace(acquisition, ports=on_instrument)
        return self.replace(
            s=self.s[:, kept[:, None], kept],
            z0=self.z0[kept],
            measured=self.measured[kept[:, None], kept],
            acquisition=acquisition,
            noise=self.noise if ports == (1, 2) else None,
        )

    def cropped(self, start: float = 0.0, stop: float = np.inf) -> "Network":
        """Return a network with only the points from `start` to `stop` hertz, both included.

        Raises:
            InputError: there is no point in this span.
        """
        kept = (self.f >= start * (1 - 1e-12)) & (self.f <= stop * (1 + 1e-12))
        if not kept.any():
            raise InputError(f"{label(self)} ({describe_grid(self.f)}) has no point in that span")
        return self.replace(f=self.f[kept], s=self.s[kept])

    def sorted(self) -> "Network":
        """Return a network with the same points, in order of increasing frequency."""
        order = np.argsort(self.f, kind="stable")
        return self.replace(f=self.f[order], s=self.s[order])

    def replace(self, **changes: Any) -> "Network":
        """Return a copy with some of the constructor's arguments changed, such as `name`."""
        return Network(**vars(self) | _times_lost(self, changes) | changes)

    def __repr__(self) -> str:
        state = ", ".join(step.operation for step in self.history) or "nothing applied"
        name = f" {self.name!r}" if self.name else ""
        return f"<Network{name}: {self.ports}-port, {describe_grid(self.f)}, {state}>"

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Arrays become writable when they are copied or sent to another process.
        for name in ("f", "s", "z0", "measured"):
            frozen(state[name])
        if state.get("times") is not None:
            frozen(state["times"])
        vars(self).update(state)


def derived(source: Network, s: ComplexArray, **changes: Any) -> Network:
    """`source.replace` without its copies and checks, for results that our own code has made."""
    network = object.__new__(Network)
    vars(network).update(vars(source), s=frozen(s), noise=None, **_times_lost(source, changes))
    if "caveats" in changes:
        changes["caveats"] = as_caveats(changes["caveats"])
    vars(network).update(changes)
    return network


def label(network: Network, fallback: str = "the network") -> str:
    """The name of a network for use in a message."""
    return repr(network.name) if network.name else fallback


def corrected_by_vnabench(network: Network) -> bool:
    return any(step.operation in ("corrected", "partly corrected") for step in network.history)


def corrected_by_instrument(network: Network) -> bool:
    """Whether the file's header says so. Users may deliberately correct such data again."""
    return any(step.operation == "corrected by the instrument" for step in network.history)


def is_raw(network: Network) -> bool:
    """Whether the data is known to be uncorrected. This is unknown for other programs' files."""
    return network.acquisition is not None and not network.corrected


def instrument_ports(network: Network) -> tuple[int, ...] | None:
    """The instrument's port for each of the network's ports, if this was recorded."""
    acquisition = network.acquisition
    return acquisition.ports if acquisition and len(acquisition.ports) == network.ports else None


def ports_of(network: Network) -> tuple[int, ...]:
    """The instrument's ports, or else the network's own numbers."""
    return instrument_ports(network) or tuple(range(1, network.ports + 1))


def parameter_name(row: int, column: int) -> str:
    """`S21` for the indices (1, 0)."""
    return f"S{row + 1}{',' if max(row, column) >= 9 else ''}{column + 1}"


def parameter_names(marked: BoolArray) -> tuple[str, ...]:
    """The names of the entries that a (ports, ports) mask marks, in row order."""
    return tuple(parameter_name(row, column) for row, column in np.argwhere(marked))


def parameter_index(name: str) -> tuple[int, int]:
    """The indices (1, 0) for `S21`. For a name such as Sdd21, use `entry_of`."""
    parsed = parsed_name(name)
    if parsed.modes:
        raise InputError(
            f"{parsed} is a mixed-mode parameter; only a single-ended one can be used here"
        )
    return parsed.receiver - 1, parsed.source - 1


def name_in(network: Network, row: int, column: int) -> str:
    """`S21` or `Sdd21` for the indices (1, 0)."""
    if not network.pairs:
        return parameter_name(row, column)
    rows = modal_ports(network.pairs, network.ports)
    to, source = rows[row], rows[column]
    return str(ParameterName(to.mode + source.mode, to.number, source.number))


def names_in(network: Network, marked: BoolArray) -> tuple[str, ...]:
    """`parameter_names`, but with the modes of a mixed-mode network."""
    rows, columns = (indices.tolist() for indices in marked.nonzero())
    return tuple(name_in(network, *entry) for entry in zip(rows, columns, strict=True))


def entry_of(network: Network, name: str) -> tuple[int, int]:
    """The indices of a measured parameter, single-ended or mixed-mode."""
    parsed = parsed_name(name)
    entry = find_entry(network, parsed)
    if entry is not None and network.measured[entry]:
        return entry
    if parsed.modes and not network.pairs:
        raise InputError(
            f"{label(network)} is single-ended and has no {parsed}; say which ports are pairs"
        )
    raise InputError(
        f"{label(network)} has no measured {parsed}; it holds {', '.join(network.parameters)}"
    )


def find_entry(network: Network, name: ParameterName) -> tuple[int, int] | None:
    """The indices of this parameter, measured or not; `None` if the network has no such entry."""
    if bool(name.modes) != bool(network.pairs):
        return None
    rows = [(row.mode, row.number) for row in modal_ports(network.pairs, network.ports)]
    to, source = zip(name.modes or "ss", (name.receiver, name.source), strict=True)
    return (rows.index(to), rows.index(source)) if to in rows and source in rows else None


def port_index(network: Network, port: int) -> int:
    """The array index of a port number."""
    require_single_ended(network, "working on single ports")
    if not isinstance(port, int | np.integer) or not 1 <= port <= network.ports:
        raise InputError(f"{label(network)} is a {network.ports}-port and has no port {port!r}")
    return int(port) - 1


def require_single_ended(network: Network, purpose: str) -> None:
    """Refuse mixed-mode data, whose modes must not be treated as ports."""
    if network.pairs:
        raise InputError(
            f"{purpose} needs single-ended data, but {label(network)} is in mixed mode; "
            "convert it to single-ended first, or keep just one mode"
        )


def require_complete(network: Network, purpose: str, *, mixed_mode: bool = False) -> None:
    """Refuse unmeasured entries. Also refuse mixed-mode data unless `mixed_mode` is true."""
    if not mixed_mode:
        require_single_ended(network, purpose)
    if not network.measured.all():
        missing = ", ".join(names_in(network, ~network.measured))
        raise InputError(
            f"{purpose} needs every S-parameter, but {label(network)} has no measured {missing}"
        )


def require_same_grid(first: Network, second: Network) -> None:
    """Refuse to combine networks point by point unless their frequencies agree."""
    if not same_grid(first.f, second.f):
        raise InputError(
            f"{label(first, 'one network')} and {label(second, 'the other')} are on different "
            f"frequency grids: {describe_difference(first.f, second.f)}"
        )


def _times_lost(source: Network, changes: dict[str, Any]) -> dict[str, Any]:
    """Drop the times of a zero-span sweep if the frequencies change."""
    if source.times is None or np.array_equal(changes.get("f", source.f), source.f):
        return {}
    return {"times": None}


def _lines(text: Iterable[str]) -> tuple[str, ...]:
    return (text,) if isinstance(text, str) else tuple(text)
