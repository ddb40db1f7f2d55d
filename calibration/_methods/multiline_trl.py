"""TRL with several lines, each weighted by how well it is conditioned, after Marks."""

import dataclasses

import numpy as np

from ...network import InputError
from ...network._internal import describe_frequencies
from ...network._support.arrays import ComplexArray
from .._checks.finding import Finding, confined_to
from .._inputs.method_options import Options
from .._kits.kit import Kit
from .base import Inputs, Method, MethodDefinition, Solution, Step
from .shared import trl_math
from .shared.eight_term import lacks
from .shared.plausibility import without_gaps
from .shared.propagation_constant import GAMMA, fit_propagation_constant

# A line whose transmission is further than this from exp(−γ·length) may have a wrong length.
_LARGEST_MISFIT = 0.35
# Probes on a board at 140 GHz stay below this with the right lengths.
_GROSS_MISFIT = 0.5


def _steps(kit: Kit, options: Options) -> tuple[Step, ...]:
    if not options.line_lengths:
        raise InputError(
            "multiline-trl needs the line lengths: how much longer than the thru each line is"
        )
    return trl_math.line_steps(options, len(options.line_lengths))


def _solve(inputs: Inputs) -> Solution:
    """At each frequency, pair one common line with every other, and average the eigenvectors.

    The common line is the one whose worst pair is best conditioned. All pairs share its errors, so
    the average uses Gauss–Markov weights, for small independent reflections at the line ends.
    """
    names = trl_math.line_names(len(inputs.options.line_lengths))
    trl_math.require_different_lines(inputs, names)
    matrices = np.array([trl_math.transfer_matrix(inputs, name) for name in ("thru", *names)])
    # A repeat of the thru has no eigenvectors, but its transmission is still 1.
    measured = [trl_math.solve_pair(matrices[0], line)[1] for line in matrices[1:]]
    transmissions = dict(zip(names, measured, strict=True))
    gamma = fit_propagation_constant(inputs, transmissions)
    fitted = np.exp(-np.outer(inputs.guide.get(GAMMA, gamma), [0, *inputs.options.line_lengths]))
    vectors = _best_eigenvectors(matrices, fitted)
    solution = trl_math.finish(inputs, vectors, transmissions, gamma)
    if inputs.is_trial:
        return solution
    findings = (*_length_findings(inputs, names, measured, fitted), *solution.findings)
    return dataclasses.replace(solution, findings=findings)


def _best_eigenvectors(matrices: ComplexArray, fitted: ComplexArray) -> trl_math.Eigenvectors:
    """``matrices`` is shaped (lines, points, 2, 2), and ``fitted`` (points, lines)."""
    points, count = fitted.shape
    rows = np.arange(points)
    ratios = fitted[:, :, None] / fitted[:, None, :]
    spreads = np.abs(ratios - 1 / ratios)
    spreads[:, np.arange(count), np.arange(count)] = np.inf
    # Two lines tie if their own pair is the worst for both. Rounding errors must not break the tie.
    common = spreads.min(axis=2).round(9).argmax(axis=1)
    others = np.arange(count - 1) + (np.arange(count - 1) >= common[:, None])
    pairs = [trl_math.solve_pair(matrices[common, rows], matrices[i, rows])[0] for i in others.T]
    r1, q1, r2, q2 = np.nan_to_num(np.array(pairs), posinf=0, neginf=0).transpose(1, 2, 0)
    own, theirs = fitted[rows, common][:, None], np.take_along_axis(fitted, others, axis=1)
    for_r, for_q = _weights(own, theirs), _weights(1 / own, 1 / theirs)
    return trl_math.Eigenvectors(
        *((w * x).sum(axis=1) for w, x in ((for_r, r1), (for_q, q1), (for_r, r2), (for_q, q2)))
    )


def _weights(common: ComplexArray, others: ComplexArray) -> ComplexArray:
    """w ∝ 1ᵀ·V⁻¹, for V = N / (s·sᴴ) the covariance of the pairs, and s = λ − 1/λ of each.

    N stays regular where a pair is at 0° or 180°, and that pair's weight goes to 0 with s.
    """
    ratio = others / common
    spread = ratio - 1 / ratio
    both = common * others
    shared = ratio[:, :, None] * ratio[:, None].conj() + both[:, :, None] * both[:, None].conj()
    own = np.abs(1 / ratio) ** 2 + np.abs(both) ** 2
    covariance = shared + own[:, :, None] * np.eye(own.shape[1])
    weights = np.linalg.solve(covariance, spread[..., None])[..., 0].conj() * spread
    return weights / weights.sum(axis=1, keepdims=True)


def _length_findings(
    inputs: Inputs, names: list[str], measured: list[ComplexArray], fitted: ComplexArray
) -> tuple[Finding, ...]:
    misfit = np.abs(np.array(measured).T / fitted[:, 1:] - 1).max(axis=1)
    if (misfit > _LARGEST_MISFIT).mean() < 0.05:
        return ()
    where = without_gaps(misfit > _LARGEST_MISFIT)
    # The effect of a wrong length grows with frequency, but a bad band begins suddenly.
    sharp = not where.all() and np.quantile(misfit[~where], 0.9) < _LARGEST_MISFIT / 3
    confined = sharp or misfit.max() < _GROSS_MISFIT
    finding = Finding(
        kind="line-length",
        steps=tuple(names),
        evidence="the lines do not fit their lengths",
        remedy="check their order, and that each length is the line's length minus the thru's",
        detail=f"they give different propagation constants {describe_frequencies(inputs.f, where)}",
        minor=bool(confined),
    )
    return (confined_to(finding, inputs.f, where) if confined else finding,)


MULTILINE_TRL = MethodDefinition(
    Method(
        name="multiline-trl",
        other_names=("mtrl",),
        title="Multiline TRL",
        description="TRL over a wide band, from lines of several known lengths.",
        port_counts=(2,),
        needs_reverse=True,
        needs_switch_terms=True,
        options=trl_math.OPTIONS,
        has_uncertainty=True,
        uses_kit=False,
    ),
    steps=_steps,
    solve=_solve,
    lacks=lacks,
    solves_reflects=True,
)
