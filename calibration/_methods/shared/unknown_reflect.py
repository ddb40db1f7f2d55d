"""The unknown reflect of TRL, LRM and LRRM: its steps, and the choice of its root."""

import dataclasses

import numpy as np

from ....network._support.arrays import BoolArray, ComplexArray, RealArray
from ..._checks.finding import Finding, confined_to
from ..base import Inputs, Step
from .plausibility import without_gaps
from .reflect_sign import reflection_root
from .root_choice import Root
from .steps import reflection_step


def unknown_reflection_step(standard: str, ports: tuple[int, ...], index: int) -> Step:
    step = reflection_step(standard, ports, index)
    instruction = f"Connect the {'same ' if index else ''}{standard} to port {ports[index]}."
    return dataclasses.replace(step, definition=None, instruction=instruction)


def chosen_root(inputs: Inputs, name: str, square: ComplexArray, trusted: BoolArray) -> Root:
    """Choose the sign of the standard `name`, as the sweeps determine only its square."""
    if inputs.guide:
        root = np.sqrt(square)
        opposite = (root * inputs.guide[name].conj()).real < 0
        return Root(np.where(opposite, -root, root), "", np.zeros(len(root), bool))
    options = inputs.options
    estimate, stated = options.reflect_estimate(inputs.f), options.reflect_delay is not None
    return reflection_root(inputs.f, square, estimate, trusted, stated)


def chosen_solution(
    inputs: Inputs, name: str, first: ComplexArray, second: ComplexArray, trusted: BoolArray
) -> tuple[BoolArray, Root]:
    """Choose between two roughly opposite solutions. The mask is true where `first` is chosen.

    Half their difference is symmetric like a square root, and gives a first choice. A mismatched
    thru or load adds ripple to that phase, so the choice is then checked with its own phase.
    """

    def nearer(guess: ComplexArray) -> BoolArray:
        return np.abs(first - guess) <= np.abs(second - guess)

    if inputs.guide:
        is_first = nearer(inputs.guide[name])
        return is_first, Root(np.where(is_first, first, second), "", np.zeros(len(first), bool))
    half_gap = (first - second) / 2
    rough = chosen_root(inputs, name, half_gap**2, trusted).values
    guess = np.where((rough * half_gap.conj()).real >= 0, first, second)
    root = chosen_root(inputs, name, guess**2, trusted)
    is_first = nearer(root.values)
    values = np.where(is_first, first, second)
    unclear = trusted & ((first * second.conj()).real > 0)
    if unclear.any() and not root.doubtful.all():
        doubt = root.doubt or "is within 90° of that of the other solution"
        return is_first, Root(values, doubt, without_gaps(root.doubtful | unclear))
    return is_first, root._replace(values=values)


def sign_findings(f: RealArray, root: Root, name: str = "reflect") -> tuple[Finding, ...]:
    remedy = f"solve again with the {name}'s delay"
    if name == "reflect":
        remedy += ", which may be 0, and say whether it is a short or an open"
    else:
        remedy += " as the reflect delay, which may be 0"
    finding = Finding(
        kind="reflect-phase",
        steps=(name, f"{name}2"),
        evidence="the sign of S11 and S22 is uncertain",
        remedy=remedy,
        detail=f"the {name}'s phase {root.doubt}",
    )
    return (confined_to(finding, f, root.doubtful),) if root.doubt else ()
