import itertools

import numpy as np
import pytest

from support.algebra import close, constant, peer, random_network
from vnabench.network import FlowGraph, InputError


@pytest.mark.parametrize("seed", range(8))
def test_masons_rule_agrees_with_a_linear_solve_and_with_reduction(seed):
    rng, names = np.random.default_rng(seed), "abcdefg"
    gains = random_network(seed, 7).s * ((rng.random((7, 7)) < 0.45) | np.eye(7, k=-1, dtype=bool))
    graph = FlowGraph((names[j], names[i], gains[:, i, j]) for i, j in np.argwhere(gains[0]))
    solved = np.linalg.inv(np.eye(7) - gains)
    close(graph.determinant(), np.linalg.det(np.eye(7) - gains))
    for i, j in [(6, 0), (0, 6), (3, 3)]:
        close(graph.transfer(names[j], names[i]), solved[:, i, j])
    for node in rng.permutation(list("bcdef")):
        graph = graph.without(node)
        close(graph.transfer("a", "g"), solved[:, 6, 0])


@pytest.mark.parametrize(
    ("branches", "reduced"),
    [
        ([("a", "x", 2), ("x", "b", 3)], [("a", "b", 6)]),
        ([("a", "x", 2), ("a", "x", 1), ("x", "b", 3), ("a", "b", 1)], [("a", "b", 10)]),
        ([("a", "x", 2), ("x", "x", 0.5), ("x", "b", 3)], [("a", "b", 12)]),
        ([("a", "x", 2), ("x", "b", 3), ("x", "c", 4)], [("a", "b", 6), ("a", "c", 8)]),
    ],
    ids=["series", "parallel", "self-loop", "splitting"],
)
def test_reductions(branches, reduced):
    assert list(FlowGraph(branches).without("x").branches) == reduced
    assert FlowGraph(branches).transfer("a", "b") == reduced[0][2]


def test_a_two_port_between_source_and_load():
    graph = FlowGraph.from_network(constant([[0.3 - 0.4j, 0.02 + 0.05j], [-2 + 3j, 0.4 - 0.2j]]))
    graph = graph.with_branches(
        [("bs", "a1", 1), ("b1", "a1", 0.2 + 0.1j), ("b2", "a2", 0.3j - 0.1)]
    )
    close(graph.transfer("bs", "b2"), -2.534082996864 + 3.218098269764j, 1e-12)
    assert graph.paths("bs", "b2") == (("bs", "a1", "b2"),)
    assert sorted(map(len, graph.loops())) == [2, 2, 4]


def test_derives_the_three_term_model():
    r, match, tracking, gamma = 0.05 + 0.02j, 0.1 - 0.05j, 0.8 - 0.3j, 0.2 + 0.4j
    box = [("in", "m", r), ("in", "a", 2), ("b", "m", tracking / 2), ("b", "a", match)]
    measured = FlowGraph([*box, ("a", "b", gamma)]).transfer("in", "m")
    close(measured, 0.3329268292682927 + 0.29967479674796754j, 1e-15)


def test_derives_the_twelve_term_model():
    from skrf.calibration import TwelveTerm

    device = random_network(0)
    names = (
        "directivity,source match,reflection tracking,load match,transmission tracking,isolation"
    )
    terms = {
        f"{way} {name}": random_network(seed, 1).s[:, 0, 0]
        for seed, (way, name) in enumerate(
            itertools.product(("forward", "reverse"), names.split(","))
        )
    }
    expected = TwelveTerm.from_coefs(peer(device).frequency, terms, n_thrus=1).embed(peer(device))
    for way, near, far in (("forward", 1, 2), ("reverse", 2, 1)):
        places = [("in", "r"), (f"b{near}", f"a{near}"), (f"b{near}", "r")]
        places += [(f"b{far}", f"a{far}"), (f"b{far}", "t"), ("in", "t")]
        gains = [terms[f"{way} {name}"] for name in names.split(",")]
        errors = [(*place, gain) for place, gain in zip(places, gains, strict=True)]
        graph = FlowGraph.from_network(device).with_branches([("in", f"a{near}", 1), *errors])
        close(graph.transfer("in", "r"), expected.s[:, near - 1, near - 1])
        close(graph.transfer("in", "t"), expected.s[:, far - 1, near - 1])


def test_derives_the_eight_term_model_with_a_switch_term():
    left, device, right = (random_network(seed) for seed in range(3))
    branches = [("b2 2", "a2 2", 0.3j)]
    for k, part in enumerate((left, device, right)):
        own = FlowGraph.from_network(part).branches
        branches += [(f"{start} {k}", f"{end} {k}", gain) for start, end, gain in own]
    for k in (0, 1):
        branches += [(f"b2 {k}", f"a1 {k + 1}", 1), (f"b1 {k + 1}", f"a2 {k}", 1)]
    s = (peer(left) ** peer(device) ** peer(right)).s
    close(FlowGraph(branches).transfer("a1 0", "b2 2"), s[:, 1, 0] / (1 - s[:, 1, 1] * 0.3j))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: FlowGraph([("a", "b", 1)]).transfer("a", "c"), "no node 'c'"),
        (lambda: FlowGraph([("a", "b")]), "a branch must be"),
        (lambda: FlowGraph([("a", "b", [1, 2]), ("b", "c", [1, 2, 3])]), "same length"),
        (lambda: FlowGraph([("a", "b", np.nan)]), "not finite"),
        (lambda: FlowGraph([("a", "a", 1)]).without("a"), "oscillates"),
        (lambda: FlowGraph([("a", "a", [0, 1])], f=[1e6, 2e6]).transfer("a", "a"), "at 2 MHz"),
        (
            lambda: FlowGraph((*p, 1) for p in itertools.permutations("abcdefghijk", 2)).loops(),
            "too many paths",
        ),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()
