"""Joining networks: in a row, or port to port in any pattern."""

import itertools
from collections.abc import Iterable, Sequence

import numpy as np

from .._caveat import Caveat, merged
from .._errors import InputError
from .._network import Network, derived, label, port_index, require_complete, require_same_grid
from .._provenance import Applied
from .._support.arrays import ComplexArray, RealArray, frozen
from .._support.validation import whole_number
from .matrices import WORST_CONDITION, loop_sum, product, refuse_where

Terminal = tuple[int, int]

_NEGLIGIBLE_COUPLING = 1e-9


def cascade(first: Network, *rest: Network, joined: int | None = None) -> Network:
    """Connect networks from left to right: the last ports of each to the first ports of the next.

    Each network has 2n ports: first n on the left, then n on the right. The last network may have
    only n ports, as a termination.

    The result is the Redheffer star product, which is also valid where S21 = 0. For two networks A
    and B, with each Sij as a block of the matrix:

        D = (I − A22·B11)⁻¹
        S11 = A11 + A12·B11·D·A21        S12 = A12·(I + B11·D·A22)·B12
        S21 = B21·D·A21                  S22 = B22 + B21·D·A22·B12

    Args:
        first: the network on the left.
        *rest: the other networks, in order.
        joined: the number of ports that are connected between neighbours. It is needed only if the
            networks have other numbers of ports than described above.

    Raises:
        InputError: the ports, frequencies or reference impedances do not agree, an S-parameter was
            not measured, or the result would oscillate.
    """
    parts = (first, *rest)
    _require_joinable(parts, "a cascade")
    if not rest:
        return first
    count = _ports_per_joint(parts, joined)
    for before, after in itertools.pairwise(parts):
        for offset in range(count):
            require_same_impedance(before, before.ports - count + offset, after, offset)
    s, z0 = first.s, first.z0
    for part in rest:
        s = star_product(s, part.s, count, first.f)
        z0 = np.concatenate([z0[:-count], part.z0[count:]])
    return _assembled(parts, s, z0)


def interconnect(parts: Sequence[Network], joints: Iterable[tuple[Terminal, Terminal]]) -> Network:
    """Connect any ports of any networks. The free ports become the result's ports, in order.

    All parts form one block-diagonal matrix S, which is split into free (d) and connected (i)
    ports. The matrix C has a 1 where two ports are connected. The result is

        S = Sdd + Sdi·(C − Sii)⁻¹·Sid

    Args:
        parts: the networks, all with the same frequencies.
        joints: the connections, each as `((part, port), (part, port))`. `part` is an index into
            `parts`, counted from 0. Ports are counted from 1.

    Raises:
        InputError: a joint is not valid, no port is free, the frequencies or reference impedances
            do not agree, an S-parameter was not measured, or the result would oscillate.
    """
    parts = tuple(parts)
    _require_joinable(parts, "an interconnection")
    starts = np.cumsum([0, *(part.ports for part in parts)])
    pairs = _checked_joints(parts, joints)
    inner = np.array([starts[part] + index for pair in pairs for part, index in pair], dtype=int)
    outer = np.setdiff1d(np.arange(starts[-1]), inner)
    if not outer.size:
        raise InputError("every port is joined, so no network is left; leave one port free")
    whole = np.zeros((parts[0].points, starts[-1], starts[-1]), complex)
    for part, (start, end) in zip(parts, itertools.pairwise(starts), strict=True):
        whole[:, start:end, start:end] = part.s
    s = whole[:, outer[:, None], outer]
    if inner.size:
        facing = inner.reshape(-1, 2)[:, ::-1].ravel()
        s = s + _through_loop(
            whole[:, outer[:, None], inner],
            whole[:, facing[:, None], inner],
            whole[:, facing[:, None], outer],
            parts[0].f,
        )
    return _assembled(parts, s, np.concatenate([part.z0 for part in parts])[outer])


def star_product(a: ComplexArray, b: ComplexArray, joined: int, f: RealArray) -> ComplexArray:
    """The cascade on arrays: the last `joined` ports of `a` meet the first of `b`."""
    free = a.shape[-1] - joined
    a11, a12, a21, a22 = blocks(a, free)
    b11, b12, b21, b22 = blocks(b, joined)
    into_b = np.concatenate([a21, product(a22, b12)], axis=-1)
    out_of_b = np.concatenate([product(a12, b11), b21], axis=-2)
    s = _through_loop(out_of_b, product(a22, b11), into_b, f)
    s[:, :free, :free] += a11
    s[:, :free, free:] += product(a12, b12)
    s[:, free:, free:] += b22
    return s


def blocks(s: ComplexArray, first: int) -> tuple[ComplexArray, ...]:
    """The blocks S11, S12, S21 and S22, where "port 1" means the `first` ports."""
    return s[:, :first, :first], s[:, :first, first:], s[:, first:, :first], s[:, first:, first:]


def require_same_impedance(one: Network, index: int, other: Network, other_index: int) -> None:
    """Refuse to connect two ports, given by index, whose reference impedances differ."""
    if not np.isclose(one.z0[index], other.z0[other_index], rtol=1e-9, atol=0):
        raise InputError(
            f"port {index + 1} of {label(one, 'one network')} is referred to "
            f"{one.z0[index]:.10g} Ω, but port {other_index + 1} of {label(other, 'the other')} "
            f"to {other.z0[other_index]:.10g} Ω; renormalise one of them"
        )


def merged_caveats(parts: Iterable[Network]) -> tuple[Caveat, ...]:
    """The caveats of all the parts, each once."""
    return merged(caveat for part in parts for caveat in part.caveats)


def _through_loop(
    out: ComplexArray, loop: ComplexArray, into: ComplexArray, f: RealArray
) -> ComplexArray:
    """out·(I − loop)⁻¹·into."""
    trips, singular = loop_sum(loop)
    if singular.any():
        # The result is still defined if no port excites or observes the lossless resonance. An
        # example is the node between two series capacitors at 0 Hz.
        identity = np.eye(loop.shape[-1])
        opened = identity - loop[singular]
        u, values, vh = np.linalg.svd(opened)
        kept = values * WORST_CONDITION > 10 * np.maximum(values[:, :1], 1)
        gains = np.divide(1, values, out=np.zeros_like(values), where=kept)
        trips[singular] = solved = (u @ (gains[:, :, None] * vh)).conj().mT
        excited = np.abs((identity - opened @ solved) @ into[singular]).max(axis=(1, 2))
        seen = np.abs(out[singular] @ (identity - solved @ opened)).max(axis=(1, 2))
        singular[singular] = np.maximum(excited, seen) > _NEGLIGIBLE_COUPLING
        why = "a loop between them has a gain of exactly 1, so it oscillates; add some loss"
        refuse_where(f, singular, "the networks cannot be joined", why)
    return product(out, product(trips, into))


def _require_joinable(parts: Sequence[Network], purpose: str) -> None:
    if not parts or not all(isinstance(part, Network) for part in parts):
        kinds = ", ".join(type(part).__name__ for part in parts) or "nothing"
        raise InputError(f"{purpose} is made of Networks, but was given {kinds}")
    for part in parts:
        require_complete(part, purpose)
        require_same_grid(parts[0], part)


def _ports_per_joint(parts: Sequence[Network], joined: int | None) -> int:
    first, *middle, last = ports = [part.ports for part in parts]
    shapes = " then ".join(f"a {count}-port" for count in ports)
    if joined is None:
        if first % 2 or set(middle) - {first} or last not in (first, first // 2):
            raise InputError(
                f"it is unclear which ports meet in {shapes}; "
                "say how many with joined=, or use interconnect()"
            )
        return first // 2
    joined = whole_number("joined", joined)
    too_few = min(first, last) < joined or any(count < 2 * joined for count in middle)
    if too_few or sum(ports) == 2 * joined * (len(ports) - 1):
        raise InputError(f"{shapes} have too few ports to join {joined} and leave one free")
    return joined


def _checked_joints(
    parts: Sequence[Network], joints: Iterable[tuple[Terminal, Terminal]]
) -> list[tuple[Terminal, Terminal]]:
    """The joints, with array indices in place of port numbers."""
    used: set[Terminal] = set()

    def claim(part: int, port: int) -> Terminal:
        if not isinstance(part, int | np.integer) or not 0 <= part < len(parts):
            raise InputError(f"there is no part {part!r}; they count from 0 to {len(parts) - 1}")
        terminal = part, port_index(parts[part], port)
        if terminal in used:
            raise InputError(f"port {port} of part {part} is joined twice; use a junction")
        used.add(terminal)
        return terminal

    pairs = []
    for joint in joints:
        try:
            (part, port), (other_part, other_port) = joint
        except (TypeError, ValueError):
            raise InputError(
                f"a joint must be ((part, port), (part, port)), not {joint!r}"
            ) from None
        one, other = claim(part, port), claim(other_part, other_port)
        require_same_impedance(parts[part], one[1], parts[other_part], other[1])
        pairs.append((one, other))
    return pairs


def _assembled(parts: Sequence[Network], s: ComplexArray, z0: RealArray) -> Network:
    history = tuple(dict.fromkeys(step for part in parts for step in part.history))
    if any(part.history or part.acquisition for part in parts):
        # Ideal parts need no history, but a measurement must record that it was changed.
        names = ", ".join(label(part, f"a {part.ports}-port") for part in parts)
        history += (Applied("embedded", f"joined from {names}"),)
    return derived(
        parts[0],
        np.ascontiguousarray(s),
        z0=frozen(z0),
        name="",
        comments=(),
        measured=frozen(np.ones((len(z0), len(z0)), bool)),
        history=history,
        caveats=merged_caveats(parts),
        acquisition=None,
    )
