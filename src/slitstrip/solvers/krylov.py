"""GMRES for real vectors. SciPy's spends more on one step than a small problem's whole sum."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._base import progress
from .._base.checks import Array
from ..sums import arnoldi

_BASIS_ENTRIES = 50_000_000


class Cycle(NamedTuple):
    solution: Array
    weights: Array  # the solution is this combination of the vectors that were multiplied
    residual: float


def norm(vector: Array) -> float:
    return float(np.einsum("i,i", vector, vector)) ** 0.5


def gmres(
    multiply: Callable[[Array], Array], right: Array, goal: float, most: int, stage: str = ""
) -> Cycle:
    """One cycle from zero, until the residual's norm is `goal` or `most` steps are spent."""
    solution, start = np.zeros(len(right)), norm(right)
    if not start > goal:
        return Cycle(solution, np.zeros(0), start)
    most = min(most, len(right), max(12, _BASIS_ENTRIES // len(right)))
    basis, upper = np.empty((most + 1, len(right))), np.empty((most, most))
    turns, weights = np.empty((most, 2)), np.empty(most + 1)
    np.divide(right, start, out=basis[0])
    weights[0], residual, steps = start, start, 0
    while residual > goal and steps < most:
        basis[steps + 1] = multiply(basis[steps])
        residual = arnoldi.extend(basis, steps, upper, turns, weights)
        steps += 1
        if stage:
            progress.report_digits(stage, residual / start, goal / start)
    arnoldi.combine(basis, steps, upper, weights, solution)
    return Cycle(solution, weights[:steps], residual)


def restarted(
    multiply: Callable[[Array], Array],
    precondition: Callable[[Array], Array],
    right: Array,
    goal: float,
    stage: str = "",
) -> tuple[Array, float, int]:
    """Cycles for as long as they halve the true residual. Returns solution, residual and steps."""
    solution, rest, size, steps = np.zeros(len(right)), right, norm(right), 0
    while size > goal and steps < 600:
        cycle = gmres(
            lambda x: multiply(precondition(x)), rest, max(goal / 2, 3e-16 * size), 150, stage
        )
        steps += len(cycle.weights)
        trial = solution + precondition(cycle.solution)
        rest = right - multiply(trial)
        previous, reached = size, norm(rest)
        if reached < size:
            solution, size = trial, reached
        if (
            not reached < previous / 2
            or reached > 4 * cycle.residual
            and reached < 1e-14 * norm(right)
        ):
            break
    return solution, size, steps
