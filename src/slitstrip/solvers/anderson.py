"""Anderson acceleration of a fixed-point iteration."""

from collections import deque

import numpy as np

from .._base.checks import Array


class Anderson:
    """Turns the plain step at each iterate into a better next iterate. Depth 0 leaves it plain."""

    def __init__(self, depth: int) -> None:
        self._past: deque[tuple[Array, Array]] = deque(maxlen=depth + 1)

    def forget(self) -> None:
        self._past.clear()

    def __call__(self, x: Array, step: Array) -> Array:
        self._past.append((x.ravel(), step.ravel()))
        if len(self._past) == 1:
            return x + step
        past: Array = np.array(self._past)
        moves, changes = (past[1:] - past[:-1]).transpose(1, 0, 2)
        size = np.sqrt(np.einsum("ij,ij->i", changes, changes))[:, None] + 1e-300
        moves, changes = moves / size, changes / size
        # The normal equations, damped at the level of the inexact solves' noise.
        gram = np.einsum("ik,jk->ij", changes, changes) + 1e-10 * np.eye(len(changes))
        weights = np.linalg.solve(gram, np.einsum("ik,k->i", changes, step.ravel()))
        return x + step - np.einsum("i,ik->k", weights, moves + changes).reshape(x.shape)
