"""An N-port from two-port measurements of each pair of its ports.

Port k is terminated by the load Γk whenever it is idle. With the waves a′ = a − Γ·b, an idle port
has a′ = 0, so each pair's measurement M is simply a 2×2 part of one matrix R:

    R(pair) = (I − M·Γ)⁻¹·M        and for the whole device        S = (I + R·Γ)⁻¹·R

This is exact for any loads. Each reflection is measured N − 1 times, and R takes their mean.
"""

import itertools
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from .._caveat import Caveat, merged, prefixed
from .._errors import InputError
from .._frequency.grid import describe_difference, same_grid
from .._frequency.ranges import describe_ranges, ranges_of
from .._network import Network, is_raw, parameter_name, require_complete
from .._provenance import Applied
from .._support.arrays import ComplexArray, RealArray, frozen
from .._support.wording import in_prose, name_ports
from .matrices import refuse_where

Pair = tuple[int, int]

# Loads with a return loss of 26 dB cannot make two readings differ by more than this.
_MOST_SPREAD = 0.1
_STRAY_SHARE = 0.01
# 16 ports need 120 pairs.
_MOST_PORTS = 16


@dataclass(frozen=True, eq=False)
class Assembly:
    """The result of `assemble_pairs`: an N-port, and how well its measurements agree.

    Attributes:
        network: the N-port.
        spread: the largest difference between two readings of each port's reflection, after the
            correction for the loads. It is shaped `(points, ports)`.
        suspects: the pairs that should be measured again. It is empty unless the spread is larger
            than ordinary loads can explain.
    """

    network: Network
    spread: RealArray
    suspects: tuple[Pair, ...] = ()

    def __str__(self) -> str:
        return "\n".join(
            f"{parameter_name(index, index)} repeats within {spread.max():.2g} "
            f"(median {np.median(spread):.2g})"
            for index, spread in enumerate(self.spread.T)
        )


def assemble_pairs(
    pairs: Mapping[Pair, Network],
    loads: Mapping[int, Network] | Network | None = None,
    *,
    ports: int | None = None,
) -> Assembly:
    """Combine corrected two-port measurements of every pair of ports into one N-port.

    Args:
        pairs: a two-port for each pair of the device's ports. The key `(3, 1)` means that port 1 of
            the two-port was port 3 of the device, and its port 2 was port 1 of the device.
        loads: the one-port measurement of the load that terminated each idle port, by port number,
            or one network for all ports. A load that is not given is assumed to be perfect.
        ports: the number of ports of the device, from 3 to 16; by default the highest number in
            `pairs`.

    Raises:
        InputError: a pair is missing, repeated, raw or incomplete, or the frequencies or reference
            impedances differ.
    """
    count = _checked_count(pairs, ports)
    if isinstance(loads, Network):
        loads = dict.fromkeys(range(1, count + 1), loads)
    loads = dict(loads or {})
    parts = {f"the pair {pair_name(pair)}": each for pair, each in pairs.items()}
    _require_ports(parts, 2)
    if strays := [port for port in loads if port not in range(1, count + 1)]:
        raise InputError(
            f"a load is given for port {strays[0]!r}, but the device has {count} ports"
        )
    named_loads = {f"the load of port {port}": each for port, each in loads.items()}
    _require_ports(named_loads, 1)
    first = _first_if_compatible(parts | named_loads)
    gamma = load_matrix({port: load.s for port, load in loads.items()}, first.points, count)
    s, readings = joined(first.f, {pair: each.s for pair, each in pairs.items()}, gamma)
    spread, scores = _agreement(s, gamma, readings)
    doubts, suspects = _disagreement(first.f, spread, scores)
    if unmeasured := tuple(port for port in range(1, count + 1) if port not in loads):
        text = (
            f"the idle loads of {name_ports(unmeasured)} were not measured, and are taken as "
            f"perfect; the repeated reflections differ by up to {spread.max():.2g}"
        )
        doubts.append(Caveat(text, "assumed"))
    inherited = [note for each in pairs.values() for note in each.caveats]
    of_loads = (note for each in loads.values() for note in each.caveats if note not in inherited)
    detail = f"from {len(pairs)} pairs of ports; reflections repeat within {spread.max():.2g}"
    network = Network(
        first.f,
        s,
        first.z0[0],
        name=f"{count}-port",
        history=(*first.history, Applied("assembled", detail)),
        caveats=merged([*doubts, *inherited, *prefixed("an idle load", of_loads)]),
        acquisition=first.acquisition,
        times=first.times,
    )
    return Assembly(network, frozen(spread), suspects)


def load_matrix(loads: Mapping[int, ComplexArray], points: int, ports: int) -> ComplexArray:
    """Γ shaped (points, ports), from the S of each load that is known."""
    gamma = np.zeros((points, ports), complex)
    for port, s in loads.items():
        gamma[:, port - 1] = s[:, 0, 0]
    return gamma


def joined(
    f: RealArray, pairs: Mapping[Pair, ComplexArray], gamma: ComplexArray
) -> tuple[ComplexArray, dict[int, dict[Pair, ComplexArray]]]:
    """S, and the readings of each port's entry of R, by the pair that gave them."""
    points, count = gamma.shape
    r = np.zeros((points, count, count), complex)
    readings: dict[int, dict[Pair, ComplexArray]] = {port: {} for port in range(1, count + 1)}
    for pair, measured in pairs.items():
        i, j = pair[0] - 1, pair[1] - 1
        part = _in_other_waves(f, measured, gamma[:, [i, j]])
        r[:, i, j], r[:, j, i] = part[:, 0, 1], part[:, 1, 0]
        for index, port in enumerate(pair):
            readings[port][pair] = part[:, index, index]
            r[:, port - 1, port - 1] += part[:, index, index] / (count - 1)
    return _in_other_waves(f, r, -gamma), readings


def pair_name(pair: tuple[int, ...]) -> str:
    return f"{pair[0]}-{pair[1]}"


def checked_port_count(ports: object) -> int:
    if not isinstance(ports, int | np.integer) or not 3 <= ports <= _MOST_PORTS:
        raise InputError(
            f"pairs can be assembled into a device of 3 to {_MOST_PORTS} ports, not {ports!r}"
        )
    return int(ports)


def _in_other_waves(f: RealArray, s: ComplexArray, gamma: ComplexArray) -> ComplexArray:
    if not gamma.any():
        return s
    loop = np.eye(s.shape[-1]) - s * gamma[:, None, :]
    refuse_where(
        f,
        np.abs(np.linalg.det(loop)) < 1e-12,
        "the pairs cannot be joined",
        "the device resonates with its idle loads there; use matched loads",
    )
    return np.asarray(np.linalg.solve(loop, s), complex)


def _checked_count(pairs: Mapping[Pair, Network], ports: int | None) -> int:
    if not isinstance(pairs, Mapping) or not pairs:
        raise InputError("give the two-ports by their pairs, as in {(1, 2): network, ...}")
    for pair in pairs:
        numbers = isinstance(pair, tuple) and all(isinstance(p, int | np.integer) for p in pair)
        if not (numbers and len(set(pair)) == len(pair) == 2 and min(pair) > 0):
            raise InputError(
                f"a pair must be two different port numbers, such as (1, 3), not {pair!r}"
            )
        if pair[::-1] in pairs:
            raise InputError(
                f"{pair_name(pair)} and {pair_name(pair[::-1])} are the same pair; give it once"
            )
    highest = max(map(max, pairs))
    count = checked_port_count(highest if ports is None else ports)
    if highest > count:
        raise InputError(f"a pair has port {highest}, but the device has only {count} ports")
    every = itertools.combinations(range(1, count + 1), 2)
    if missing := [pair for pair in every if pair not in pairs and pair[::-1] not in pairs]:
        raise InputError(f"the {count}-port still needs {_name_pairs(missing)}")
    return count


def _require_ports(parts: Mapping[str, Network], ports: int) -> None:
    for what, network in parts.items():
        if not isinstance(network, Network) or network.ports != ports:
            raise InputError(f"{what} must be a {ports}-port, not {network!r}")
        if is_raw(network):
            raise InputError(f"{what} is a raw sweep; give the calibration that corrects it")
        require_complete(network, what)


def _first_if_compatible(parts: Mapping[str, Network]) -> Network:
    first_name, first = next(iter(parts.items()))
    for what, network in parts.items():
        if not same_grid(first.f, network.f):
            raise InputError(
                f"{first_name} and {what} are on different frequency grids: "
                f"{describe_difference(first.f, network.f)}; measure all with one sweep"
            )
        if (network.z0 != first.z0[0]).any():
            raise InputError(
                f"{what} is not referred to {first.z0[0]:g} Ω, unlike port 1 of {first_name}; "
                "renormalise them to one impedance"
            )
    return first


def _agreement(
    s: ComplexArray, gamma: ComplexArray, readings: Mapping[int, Mapping[Pair, ComplexArray]]
) -> tuple[RealArray, dict[Pair, RealArray]]:
    """The spread, and how far each pair's two reflections are from the nearest other readings."""
    spread = np.zeros(gamma.shape)
    scores: dict[Pair, RealArray] = {}
    for port, by_pair in readings.items():
        # A change of R is this much larger in S.
        scale = np.abs(1 - s[:, port - 1, port - 1] * gamma[:, port - 1]) ** 2
        for pair, own in by_pair.items():
            gaps = scale * np.abs([own - other for key, other in by_pair.items() if key != pair])
            spread[:, port - 1] = np.maximum(spread[:, port - 1], gaps.max(axis=0))
            scores[pair] = scores.get(pair, 0) + gaps.min(axis=0)
    return spread, scores


def _disagreement(
    f: RealArray, spread: RealArray, scores: Mapping[Pair, RealArray]
) -> tuple[list[Caveat], tuple[Pair, ...]]:
    too_far = spread > _MOST_SPREAD
    marked = spread.max(axis=1) > _MOST_SPREAD
    if marked.mean() <= _STRAY_SHARE:
        return [], ()
    sizes = {pair: score[marked].mean() for pair, score in scores.items()}
    suspects = tuple(pair for pair, size in sizes.items() if size > 0.8 * max(sizes.values()))
    ports = tuple((np.flatnonzero(too_far.any(axis=0)) + 1).tolist())
    ranges = ranges_of(f, marked)
    text = (
        f"the pairs disagree on the reflection of {name_ports(ports)} by up to {spread.max():.2g} "
        f"{describe_ranges(ranges)}; measure {_name_pairs(suspects)} again, with its ports in the "
        "right order and a good load on every idle port"
    )
    return [Caveat(text, "changed-setup", ranges)], suspects


def _name_pairs(pairs: Iterable[Pair]) -> str:
    names = [pair_name(pair) for pair in pairs]
    return f"the pair {names[0]}" if len(names) == 1 else f"the pairs {in_prose(names)}"
