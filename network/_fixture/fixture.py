"""The steps after correction: port extension, de-embedding, renormalisation and mixed mode."""

import functools
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from types import MappingProxyType
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from .._algebra.deembedding import Layer, entries_lacking, inner_waves, peeled, refuse_infinite
from .._algebra.elements import step_matrices
from .._algebra.interconnect import star_product
from .._algebra.matrices import WORST_CONDITION, two_by_two
from .._algebra.mixed_mode import in_modes, modal_impedances, pairing_step, pairs_for
from .._caveat import Caveat, merged
from .._errors import InputError, VnaBenchWarning
from .._network import (
    FORWARD_ONLY,
    Network,
    derived,
    label,
    port_index,
    ports_of,
    require_complete,
    require_single_ended,
)
from .._noise_parameters import NoiseParameters, referred_to
from .._parameter_names import Pairs, checked_pairs
from .._provenance import Applied
from .._support.arrays import BoolArray, ComplexArray, RealArray
from .._support.validation import checked_impedances
from .parts import FittedParts
from .port_extension import PortExtension

_Value = TypeVar("_Value")

_MEASURED_PARTS = ("two_x_thru", "open_dummy", "short_dummy")

_CHAINS_KEPT = 4
_ASSUMED_SYMMETRIC = Caveat(
    "S12 and S22 were not measured; the device was assumed to be symmetric", "assumed"
)
_UNCORRECTED = Caveat("the reference planes or impedances of uncorrected data were changed", "raw")


@dataclass(frozen=True, kw_only=True)
class Fixture:
    """What lies between the calibrated planes and the device, and how to present the device.

    `apply` performs the steps in this order: port extensions, de-embedding, 2x-thru, pads,
    renormalisation, mixed mode. A fixture with no steps is false.

    Attributes:
        extensions: the `PortExtension` to remove from each port, by port number.
        deembed: the two-port to remove from each port, by port number. Its port 1 faces the
            analyzer. It is interpolated to the frequencies of the sweep, but not extrapolated.
        two_x_thru: a measurement of both halves of a fixture, connected together. From a one-port,
            the left half is removed, or the right half if it was measured at port 2.
        open_dummy: a measurement of the pads on a wafer without the device, to remove the pads.
        short_dummy: the same layout shorted, to remove the leads too. It needs `open_dummy`.
        z0: the new reference impedance in ohms: one value, or one for each port.
        pairs: the ports to convert to mixed mode, as for `to_mixed_mode`.
        assume_symmetric: for a sweep with only S11 and S21, assume S22 = S11 and S12 = S21 if the
            result depends on them. Without this option, such a sweep is refused.
    """

    extensions: Mapping[int, PortExtension] = field(default_factory=dict)
    deembed: Mapping[int, Network] = field(default_factory=dict)
    z0: float | tuple[float, ...] | None = None
    assume_symmetric: bool = False
    two_x_thru: Network | None = None
    open_dummy: Network | None = None
    short_dummy: Network | None = None
    pairs: Pairs = ()

    def __post_init__(self) -> None:
        extensions = _by_port("extensions", self.extensions, PortExtension)
        deembed = _by_port("deembed", self.deembed, Network)
        for port, part in deembed.items():
            if part.ports != 2:
                raise InputError(
                    f"the fixture on port {port} must be a two-port, "
                    f"but {label(part)} is a {part.ports}-port"
                )
            require_complete(part, "de-embedding")
        for name in _MEASURED_PARTS:
            if not isinstance(given := getattr(self, name), Network | None):
                raise InputError(f"{name} must be a Network, not {given!r}")
        if self.short_dummy and not self.open_dummy:
            raise InputError("a short dummy needs an open dummy too")
        pairs = checked_pairs(self.pairs)
        vars(self).update(extensions=extensions, deembed=deembed, pairs=pairs, _chains=())
        if self.z0 is not None:
            z0 = checked_impedances(self.z0, max(np.size(self.z0), 1)).tolist()
            vars(self).update(z0=z0[0] if len(z0) == 1 else tuple(z0))

    def apply(self, network: Network) -> Network:
        """Return the network of the device alone.

        Each step is recorded in `history` of the result, and each possible problem in `caveats`. A
        new problem also gives a `VnaBenchWarning`.

        Raises:
            InputError: the ports, frequencies or reference impedances do not fit the fixture, or a
                needed S-parameter was not measured.
        """
        chain = chain_for(self, network)
        if not chain.history:
            return network
        doubts = chain.doubts
        if network.acquisition and not network.corrected:
            doubts += (_UNCORRECTED,)
        for doubt in doubts:
            warnings.warn(doubt, VnaBenchWarning, stacklevel=2)
        only_renormalised = not (removes_something(self) or self.pairs)
        return derived(
            network,
            chain(network.s),
            z0=chain.z0,
            pairs=self.pairs,
            history=network.history + chain.history,
            caveats=merged(network.caveats + chain.caveats + doubts),
            noise=_renormalised_noise(network, chain.z0[0]) if only_renormalised else None,
        )

    def __bool__(self) -> bool:
        return bool(removes_something(self) or self.z0 or self.pairs)

    def __hash__(self) -> int:
        parts = (getattr(self, name) for name in _MEASURED_PARTS)
        return hash((*self.extensions.items(), *self.deembed.items(), *parts, self.z0, self.pairs))

    def __getstate__(self) -> dict[str, Any]:
        plain = {"extensions": dict(self.extensions), "deembed": dict(self.deembed)}
        return vars(self) | plain | {"_chains": ()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.__post_init__()


@dataclass(frozen=True, eq=False)
class Chain:
    """A fixture prepared for one frequency grid, as a function from S arrays to S arrays."""

    f: RealArray
    ports: tuple[int, ...]
    outer_z0: RealArray
    measured: BoolArray
    z0: RealArray
    factors: ComplexArray
    layers: tuple[Layer, ...]
    symmetric: bool
    later: tuple[Callable[[ComplexArray], ComplexArray], ...]
    history: tuple[Applied, ...]
    caveats: tuple[Caveat, ...]
    doubts: tuple[Caveat, ...]

    def __call__(self, s: ComplexArray) -> ComplexArray:
        """`s` is shaped (..., points, ports, ports). Unmeasured entries come back as 0."""
        s = s * self.factors
        if self.layers:
            solve = _peeled_symmetric if self.symmetric else peeled
            s = solve(s, self.layers, self.f) * self.measured
        for step in self.later:
            s = step(s)
        return s

    def fits(self, network: Network) -> bool:
        """Whether this chain can also be used for `network`."""
        return (
            (self.f is network.f or np.array_equal(self.f, network.f))
            and self.ports == ports_of(network)
            and np.array_equal(self.outer_z0, network.z0)
            and np.array_equal(self.measured, network.measured)
        )


def removes_something(fixture: Fixture) -> bool:
    """Whether the fixture moves a reference plane. Renormalising and mixed mode do not."""
    return bool(fixture.extensions or fixture.deembed or fixture.two_x_thru or fixture.open_dummy)


def chain_for(fixture: Fixture, network: Network) -> Chain:
    """The fixture as an array function for sweeps like this one, computed once per grid."""
    if fixture.pairs:
        pairs_for(network, fixture.pairs)
    if fixture:
        require_single_ended(network, "moving the reference planes or changing the impedance")
    kept: tuple[Chain, ...] = vars(fixture)["_chains"]
    for chain in kept:
        if chain.fits(network):
            return chain
    chain = _new_chain(fixture, network)
    vars(fixture)["_chains"] = (chain, *kept)[:_CHAINS_KEPT]
    return chain


def renormalise(network: Network, z0: ArrayLike) -> Network:
    """Return the same device, referred to other reference impedances.

    An impedance step of zero length is added at each port. No Z matrix is used, so this also works
    for a thru.

    Args:
        network: a single-ended network.
        z0: the new real impedance in ohms: one value, or one for each port.

    Raises:
        InputError: `z0` is not valid, the data is mixed-mode, or a needed S-parameter was not
            measured.
    """
    return Fixture(z0=tuple(checked_impedances(z0, network.ports))).apply(network)


def shift_planes(network: Network, delays: Mapping[int, float]) -> Network:
    """Move reference planes away from the device, as if a matched line were added to each port.

        S′ij = Sij·exp(−jω·(τi + τj))

    Args:
        network: a single-ended network.
        delays: the one-way delay τ in seconds, by port number. A negative delay moves the plane
            towards the device, as a port extension does.

    Raises:
        InputError: a port does not exist, a delay is not valid, or the data is mixed-mode.
    """
    if not isinstance(delays, Mapping):
        raise InputError(f"give the delays by port, such as {{1: 120e-12}}, not {delays!r}")
    inwards = {port: PortExtension(-PortExtension(delay).delay) for port, delay in delays.items()}
    return Fixture(extensions=inwards).apply(network)


def _new_chain(fixture: Fixture, network: Network) -> Chain:
    f = network.f
    factors, history = _extension_factors(fixture, network)
    parts = FittedParts(network, history)
    for port, given in fixture.deembed.items():
        parts.add_front(port, given)
    if fixture.two_x_thru:
        parts.add_2x_thru(fixture.two_x_thru)
    pads = fixture.open_dummy and parts.pads(fixture.open_dummy, fixture.short_dummy)
    inner_z0, fronts = parts.z0, parts.fronts
    z0 = checked_impedances(inner_z0 if fixture.z0 is None else fixture.z0, network.ports)
    if changed := np.flatnonzero(z0 != inner_z0).tolist():
        history.append(Applied("renormalised", f"{_ohms(inner_z0)} to {_ohms(z0)}"))
    steps = {index: step_matrices(f, inner_z0[index], z0[index]) for index in changed}
    later: list[Callable[[ComplexArray], ComplexArray]] = []
    if pads:
        later += [pads, functools.partial(peeled, layers=_layers(steps, f), f=f)]
    else:
        for index, step in steps.items():
            fronts[index] = star_product(fronts[index], step, 1, f) if index in fronts else step
    layers = _layers(fronts, f)
    symmetric = _must_assume_symmetry(fixture, network, list(fronts), z0)
    if fixture.pairs:
        z0 = modal_impedances(z0, fixture.pairs)
        later.append(functools.partial(in_modes, pairs=fixture.pairs))
        history.append(pairing_step(fixture.pairs))
    return Chain(
        f=f,
        ports=ports_of(network),
        outer_z0=network.z0,
        measured=network.measured,
        z0=z0,
        factors=factors,
        layers=layers,
        symmetric=symmetric,
        later=tuple(later),
        history=tuple(history),
        caveats=(*parts.caveats, *([_ASSUMED_SYMMETRIC] if symmetric else [])),
        doubts=tuple(parts.doubts),
    )


def _layers(fronts: Mapping[int, ComplexArray], f: RealArray) -> tuple[Layer, ...]:
    return tuple(Layer.of(s, i, f, f"the fixture on port {i + 1}") for i, s in fronts.items())


def _extension_factors(fixture: Fixture, network: Network) -> tuple[ComplexArray, list[Applied]]:
    passed = np.ones((network.points, network.ports), complex)
    with np.errstate(all="ignore"):
        for port, extension in fixture.extensions.items():
            passed[:, port_index(network, port)] = extension.transmission(network.f)
        factors = np.reciprocal(passed[:, :, None] * passed[:, None, :]) * network.measured
    if not np.isfinite(factors).all():
        raise InputError("a port extension's loss is too large to remove; check loss_frequency")
    steps = [f"port {port}: {extension}" for port, extension in fixture.extensions.items()]
    return factors, [Applied("port extension", step) for step in steps]


def _must_assume_symmetry(
    fixture: Fixture, network: Network, ports: list[int], z0: RealArray
) -> bool:
    missing = entries_lacking(network.measured, ports)
    if not missing:
        return False
    forward_only = np.array_equal(network.measured, FORWARD_ONLY)
    if forward_only and fixture.assume_symmetric and z0[0] == z0[1]:
        return True
    other_way = ", or, for a symmetric device between equal impedances, set assume_symmetric"
    raise InputError(
        f"de-embedding or renormalising needs {missing}, which {label(network)} has not measured; "
        f"measure in both directions{other_way if forward_only else ''}"
    )


def _peeled_symmetric(s: ComplexArray, layers: tuple[Layer, ...], f: RealArray) -> ComplexArray:
    """From the forward waves alone: S11 ± S21 = (b1 ± b2)/(a1 ± a2)."""
    incident, outgoing = inner_waves(s, layers)
    a1, a2 = incident[..., 0, 0], incident[..., 1, 0]
    b1, b2 = outgoing[..., 0, 0], outgoing[..., 1, 0]
    determinant = a1**2 - a2**2
    refuse_infinite(f, np.abs(determinant) * WORST_CONDITION <= np.abs(a1) ** 2)
    return two_by_two((a1 * b1 - a2 * b2) / determinant, 0, (a1 * b2 - a2 * b1) / determinant, 0)


def _renormalised_noise(network: Network, z0: float) -> NoiseParameters | None:
    if network.noise is None:
        return None
    gamma = referred_to(z0, network.noise.optimum_reflection, network.z0[0])
    return replace(network.noise, optimum_reflection=gamma)


def _ohms(z0: RealArray) -> str:
    return "/".join(f"{value:.10g}" for value in (z0 if np.ptp(z0) else z0[:1])) + " Ω"


def _by_port(what: str, values: Mapping[int, _Value], kind: type) -> Mapping[int, _Value]:
    if not isinstance(values, Mapping) or not all(
        isinstance(port, int | np.integer) and port >= 1 and isinstance(value, kind)
        for port, value in values.items()
    ):
        raise InputError(f"{what} must map port numbers, from 1, to a {kind.__name__} each")
    return MappingProxyType({int(port): values[port] for port in sorted(values)})
