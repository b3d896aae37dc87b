"""The spectral method's outer loop: nodes per hole, inexact solves, and a check on finer nodes."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._base import limits
from ..._base.checks import EPS, Array
from ..._base.errors import AccuracyError
from ..._base.frozen import Frozen
from ...geometry.frame import HALF_HEIGHT, Points
from ...geometry.neighbours import Neighbours, neighbours
from ...geometry.strip import Strip
from . import equation, expansion
from .equation import Image
from .expansion import Expansion
from .families import CircleFamily, Family
from .iteration import HISTORY, Iteration, Room, Stuck
from .layout import Layout, quick_size
from .shapes import Holes

_DEPTH = 8
_MOST_STEPS = 200
_SMALL = 120  # nodes below which bookkeeping costs more than spare nodes do
_WORK = 3.5e7, 1e5  # nodes summed before giving up: so many, and so many more for each hole


@dataclass(frozen=True, eq=False)
class SeriesMap(Frozen):
    """F - ξ and F⁻¹ - z on the standard strip. The inverse's series is built on first use."""

    strip: Strip
    forward: Expansion
    trace: Array

    @property
    def holes(self) -> Holes:
        return self.forward.holes

    def value(self, points: Points, slack: Array) -> Array:
        return self.forward.value(points, slack)

    def slope(self, points: Points, slack: Array) -> Array:
        return self.forward.slope(points, slack)

    @cached_property
    def _backward(self) -> Expansion:
        forward, slits = self.forward, self.strip._standard
        layout, trace = Layout(forward.counts), self.trace.copy()  # read-only would recompile
        return expansion.inverse(self.holes, layout, trace, slits, forward.fixed, forward.tol)

    def backward(self, points: Points, slack: Array, side: float) -> Array:
        return self._backward.value(points, slack, side)


class Outcome(NamedTuple):
    image: Image
    error: float
    history: list[tuple[float, int]]
    cause: str


class _Solver:
    """Solves for F at each step, no more accurately than the step deserves."""

    def __init__(self, count: int, fixed: complex, tol: float, nodes: int | None) -> None:
        self._fixed, self._tol, self._nodes = fixed, tol, nodes
        self._work = _WORK[0] + _WORK[1] * count
        self.least = np.zeros(count, np.int64)
        self.last: Image | None = None

    def _counts(self, holes: Holes, room: Room, accuracy: float) -> Array:
        if self._nodes is not None:
            return np.full(len(self.least), self._nodes)
        # A neighbour also shows the hole its own reflection.
        reflection = np.arccosh(np.exp(np.clip(room.clear, 0, 50)))
        rate = np.minimum(room.clear, np.minimum(room.singular, reflection) / 2)
        if room.clear.min() * limits.NODES_PER_CURVE < 10:
            raise Stuck(
                f"slit {room.clear.argmin()} is too close to a neighbour or a wall: "
                f"its hole would need more than the limit of {limits.NODES_PER_CURVE:,} nodes"
            )
        amplitude, rate = holes.amplitude(), np.maximum(rate, 1e-9)
        counts = np.maximum(np.log(amplitude / self._tol), 10) / rate
        if counts.max() * len(counts) <= _SMALL:
            counts = np.full(len(counts), counts.max())
        elif counts.sum() > 2 * _SMALL:
            counts = np.maximum(np.log(amplitude / accuracy), 10) / rate
        counts = quick_size(np.maximum(counts, self.least))
        if self.last is not None:
            before = self.last.layout.counts
            counts = np.where(2 * counts < before, counts, np.maximum(counts, before))
        if counts.sum() > limits.UNKNOWNS:
            raise Stuck(f"the holes would need more than the limit of {limits.UNKNOWNS:,} nodes")
        return counts

    def solve(self, holes: Holes, counts: Array, goal: float, tol: float) -> Image:
        last, guess = self.last, None
        if last is not None and np.array_equal(counts, last.layout.counts):
            layout, guess = last.layout, last.coefficients
        else:
            layout = Layout(counts)
            if last is not None:
                guess = layout.adopt(last.layout, last.coefficients)
        goal = max(goal * max(1.0, len(counts) ** 0.5 / 3), EPS / 4)
        image = equation.solve(holes, layout, self._fixed, guess, goal, tol)
        self._work -= (image.steps + 2) * len(layout.hole)
        return image

    def __call__(self, holes: Holes, room: Room, miss: float) -> Image:
        if self._work < 0:
            raise Stuck(f"slit {room.clear.argmin()} is too close to a neighbour or a wall")
        size = min(miss, 0.1 * float(holes.amplitude().max()))
        tight = min(1.0, 4 * float(room.clear.min()))
        goal = max(1e-3 * size, self._tol / 30) * tight
        counts = self._counts(holes, room, max(self._tol, goal / 10))
        self.last = self.solve(holes, counts, goal, max(goal, 1e-16))
        return self.last


def _check(solver: _Solver, iteration: Iteration, tol: float, factor: float) -> tuple[Image, Array]:
    """Solve again on finer nodes. Returns that image, and how far each hole's field moved."""
    coarse = solver.last
    assert coarse is not None
    counts = np.maximum(
        quick_size(factor * coarse.layout.counts), coarse.layout.counts * 5 // 8 * 2
    )
    goal = tol / 30 * min(1.0, 4 * float(iteration.room.clear.min()))
    fine = solver.solve(coarse.holes, counts, goal, max(goal, 1e-16))
    change = abs(fine.coefficients - fine.layout.adopt(coarse.layout, coarse.coefficients))
    return fine, np.bincount(fine.layout.mode_hole, change)


def find(
    family: Family, near: Neighbours, fixed: complex, tol: float, nodes: int | None
) -> Outcome:
    """Raises Stuck only if not even a first map could be computed."""
    aim = max(tol, 4e-15)
    iteration = Iteration(family, near, fixed, _DEPTH)
    solver = _Solver(len(family.length), fixed, aim, nodes)
    rounding, best = EPS * max(4.0, float(family.length.max())), None
    for _ in range(5):
        cause = ""
        try:
            settled = iteration.run(solver, aim / 3, _MOST_STEPS, floor=2 * rounding)
        except Stuck as stuck:
            if solver.last is None:
                raise
            settled, cause = False, str(stuck)
        coarse = solver.last
        assert coarse is not None
        if iteration.miss > 1e-3 and not settled:
            cause = cause or f"the hole of slit {iteration.misses(coarse).argmax()} did not settle"
            return best or Outcome(coarse, max(1.0, iteration.miss), iteration.history, cause)
        fine, change = _check(solver, iteration, aim, 1.25 if nodes is None else 3)
        misses = iteration.misses(fine)
        error = (iteration.distance(misses.max(), rounding) + change.max()) / HALF_HEIGHT
        if not cause and error > 1e3 * rounding:
            cause = f"the hole of slit {(misses + change).argmax()} could not be resolved"
        outcome = Outcome(fine if nodes is None else coarse, float(error), iteration.history, cause)
        stalled = best is not None and error > best.error / 2
        if best is None or error < best.error:
            best = outcome
        if error <= aim or nodes is not None or not settled or stalled:
            break
        poor = change + abs(iteration.misses(coarse) - misses) * iteration.gain > aim / 20
        solver.least = np.where(poor, 1.2 * fine.layout.counts, coarse.layout.counts)
        solver.last, iteration.miss = fine, float(misses.max())
    assert best is not None
    return best


def mapped(
    strip: Strip, family: Family, tol: float, nodes: int | None
) -> tuple[SeriesMap, Array, float, str]:
    fixed = complex(strip._frame.zero, HALF_HEIGHT)
    if not len(strip.slits):
        none = np.zeros(0, complex)
        forward = Expansion(family.holes(family.start()), np.zeros(0, np.int64), none, fixed, tol)
        return SeriesMap(strip, forward, none), np.zeros(0, HISTORY), 0.0, ""
    near = neighbours(strip._standard.z, 2.0 if isinstance(family, CircleFamily) else 1.2)
    try:
        image, error, history, cause = find(family, near, fixed, tol, nodes)
    except Stuck as stuck:
        raise AccuracyError(f"the map could not be found: {stuck}") from None
    coefficients = image.coefficients * image.holes.direction[image.layout.mode_hole]
    tol = max(min(error, 1e-4), 1e-15)
    forward = Expansion(image.holes, image.layout.counts, coefficients, fixed, tol)
    return SeriesMap(strip, forward, image.trace), np.array(history, HISTORY), error, cause
