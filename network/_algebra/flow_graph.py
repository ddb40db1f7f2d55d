"""Signal-flow graphs, solved by Mason's rule."""

import functools
import itertools
import math
from collections.abc import Callable, Iterable, Iterator

import numpy as np
from numpy.typing import ArrayLike

from .._errors import InputError
from .._network import Network, require_complete
from .._support.arrays import ComplexArray, RealArray, frozen
from .._support.validation import checked_frequencies
from .matrices import WORST_CONDITION, refuse_where

Branch = tuple[str, str, ArrayLike]
Route = tuple[str, ...]

# The number of routes grows factorially with the size of a dense graph.
_MOST_STEPS = 100_000


class FlowGraph:
    """An immutable signal-flow graph, solved by Mason's rule.

    The signal at each named node is the sum of the branches that enter it.

    Args:
        branches: each branch is `(from, to, gain)`. A gain is one number, or one number for each
            frequency. The gains of parallel branches are added.
        f: the frequencies in hertz. They are used only to name frequencies in error messages.

    Raises:
        InputError: a gain is not finite, or the gains have different lengths.
    """

    def __init__(self, branches: Iterable[Branch], *, f: ArrayLike | None = None) -> None:
        self._f: RealArray | None = None if f is None else checked_frequencies(f)
        self._shape: tuple[int, ...] = () if self._f is None else self._f.shape
        self._gains: dict[str, dict[str, ComplexArray]] = {}
        for branch in branches:
            try:
                start, end, given = branch
                gain = np.array(given, dtype=complex)
                self._shape = np.broadcast_shapes(self._shape, gain.shape)
            except (TypeError, ValueError) as error:
                raise InputError(
                    "a branch must be (from, to, gain), and all gains must have the same length: "
                    f"{error}"
                ) from error
            if not np.isfinite(gain).all():
                raise InputError(f"the gain from {start!r} to {end!r} is not finite")
            leaving = self._gains.setdefault(start, {})
            self._gains.setdefault(end, {})
            leaving[end] = frozen(np.asarray(leaving.get(end, 0) + gain))

    @classmethod
    def from_network(cls, network: Network) -> "FlowGraph":
        """Make the graph of a single-ended network in which every S-parameter was measured.

        The nodes are `a1`, `b1`, `a2`, `b2` and so on. The branch from `aj` to `bi` has the gain
        Sij.
        """
        require_complete(network, "a signal-flow graph")
        pairs = itertools.product(range(network.ports), repeat=2)
        return cls(((f"a{j + 1}", f"b{i + 1}", network.s[:, i, j]) for j, i in pairs), f=network.f)

    @property
    def nodes(self) -> tuple[str, ...]:
        """The names of the nodes, in the order in which they first appear in the branches."""
        return tuple(self._gains)

    @property
    def branches(self) -> tuple[tuple[str, str, ComplexArray], ...]:
        """Each branch as `(from, to, gain)`. Parallel branches are combined into one."""
        return tuple(
            (start, end, gain)
            for start, leaving in self._gains.items()
            for end, gain in leaving.items()
        )

    def with_branches(self, branches: Iterable[Branch]) -> "FlowGraph":
        """Return a new graph with these `(from, to, gain)` branches added."""
        return FlowGraph([*self.branches, *branches], f=self._f)

    def paths(self, source: str, sink: str) -> tuple[Route, ...]:
        """Return the forward paths from `source` to `sink`, each as a tuple of node names."""
        self._require_nodes(source, sink)
        routes = self._routes(source, set(self._gains))
        return tuple(route for route in routes if route[-1] == sink)

    def loops(self) -> tuple[Route, ...]:
        """Return each loop once, as a tuple of node names. The first node is not repeated."""
        nodes = self.nodes
        return tuple(
            route
            for index, node in enumerate(nodes)
            for route in self._routes(node, set(nodes[index:]))
            if node in self._gains[route[-1]]
        )

    def determinant(self) -> ComplexArray:
        """Return the determinant Δ of the graph, for each frequency.

        Δ = 1 − Σ loop gains + Σ products of two loops that do not touch − …
        """
        return self._determinants()(frozenset(self._gains))

    def transfer(self, source: str, sink: str) -> ComplexArray:
        """Return the signal at `sink` for a unit signal at `source`, for each frequency.

        Mason's rule gives it as Σ Pk·Δk/Δ. Pk is the gain of a forward path, and Δk is Δ without
        the loops that touch this path.

        Raises:
            InputError: a node is unknown, Δ is 0, or the graph has too many paths.
        """
        paths, everything = self.paths(source, sink), frozenset(self._gains)
        determinant_of = self._determinants()
        determinant = determinant_of(everything)
        self._refuse_zero(determinant)
        terms = (self._gain(path) * determinant_of(everything.difference(path)) for path in paths)
        return sum(terms) / determinant

    def without(self, node: str) -> "FlowGraph":
        """Return the graph with one node eliminated. The other nodes keep their transfers.

        The node is split for each path through it, and its self-loop L becomes a factor 1/(1 − L).
        Branches in series are multiplied, and branches in parallel are added.

        Raises:
            InputError: the node is unknown, or its self-loop has a gain of 1.
        """
        self._require_nodes(node)
        remainder = 1 - self._gains[node].get(node, np.zeros((), complex))
        self._refuse_zero(remainder)
        kept = [branch for branch in self.branches if node not in branch[:2]]
        bypasses = [
            (start, end, leaving[node] * onward / remainder)
            for start, leaving in self._gains.items()
            for end, onward in self._gains[node].items()
            if node in leaving and node not in (start, end)
        ]
        reduced = FlowGraph(kept + bypasses, f=self._f)
        reduced._gains = {name: reduced._gains.get(name, {}) for name in self.nodes if name != node}
        return reduced

    def __repr__(self) -> str:
        return f"<FlowGraph: {len(self.nodes)} nodes, {len(self.branches)} branches>"

    def _routes(self, start: str, allowed: set[str]) -> Iterator[Route]:
        """Every route from `start` that visits no node twice."""
        pending: list[Route] = [(start,)]
        for _ in range(_MOST_STEPS):
            if not pending:
                return
            route = pending.pop()
            yield route
            onward = reversed(self._gains[route[-1]])
            pending += [(*route, node) for node in onward if node in allowed and node not in route]
        raise InputError(
            "the graph has too many paths for Mason's rule; reduce it with without() first"
        )

    def _gain(self, route: Route) -> ComplexArray:
        gains = (self._gains[start][end] for start, end in itertools.pairwise(route))
        return math.prod(gains, start=np.ones(self._shape, complex))

    def _determinants(self) -> Callable[[frozenset[str]], ComplexArray]:
        """Δ of the loops that lie within any set of nodes."""
        # Loops through the same nodes touch the same other loops, so their gains can be added.
        by_first_node: dict[str, dict[frozenset[str], ComplexArray]] = {}
        for loop in self.loops():
            gains, visited = by_first_node.setdefault(loop[0], {}), frozenset(loop)
            gains[visited] = gains.get(visited, 0) + self._gain((*loop, loop[0]))

        @functools.cache
        def within(nodes: frozenset[str]) -> ComplexArray:
            first = next((node for node in by_first_node if node in nodes), None)
            if first is None:
                return np.ones(self._shape, complex)
            # A product of loops that do not touch has at most one loop through any node.
            loops = by_first_node[first].items()
            through = sum(gain * within(nodes - loop) for loop, gain in loops if loop <= nodes)
            return within(nodes - {first}) - through

        return within

    def _require_nodes(self, *names: str) -> None:
        for name in names:
            if name not in self._gains:
                raise InputError(f"the graph has no node {name!r}; it has {self.nodes}")

    def _refuse_zero(self, determinant: ComplexArray) -> None:
        zero = np.broadcast_to(np.abs(determinant) * WORST_CONDITION < 1, self._shape)
        why = "its loops have a gain of exactly 1, so it oscillates; add some loss"
        if self._f is not None:
            refuse_where(self._f, zero, "the graph has no solution", why)
        elif zero.any():
            raise InputError(f"the graph has no solution: {why}")
