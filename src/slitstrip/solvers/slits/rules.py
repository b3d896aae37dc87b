"""Quadrature rules for the kinds of element. Nodes are fractions of the way from A to B."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from ..._base.checks import Array
from ...sums.near.elements import OVAL, PANEL, VOID

GREEN = -1 / (2 * np.pi)  # the factor of the logarithm in the potential of a unit charge


class Rule(NamedTuple):
    nodes: Array
    spacing: Array
    to_modes: Array  # (modes, nodes): from the nodes' charges to the modes' coefficients
    checks: Array  # as many points again, between the nodes and at the ends
    tips: Array  # (2, nodes): from charges to g√|B - A| at A and at B, for density g/√distance


@lru_cache(256)
def rule(kind: int, count: int) -> Rule:
    k, tips = np.arange(count), np.zeros((2, count))
    if kind == VOID:
        # Integer arithmetic keeps the angles exact for high modes.
        angles = 2 * np.pi / count * (((k[:, None] + 1) // 2 * k) % count)
        to_modes = np.where(((k > 0) & (k % 2 == 0))[:, None], np.sin(angles), np.cos(angles))
        nodes, checks = ((1 + np.exp(2j * np.pi * (k + h) / count)) / 2 for h in (0, 0.5))
        return Rule(nodes, np.full(count, np.pi / count), to_modes, checks, tips)
    if kind == OVAL:
        angles = np.pi * (k + 0.5) / count
        nodes, spacing = np.sin(angles / 2) ** 2, np.pi / count * np.sin(angles) / 2
        to_modes = 2 * np.cos(np.pi / (2 * count) * ((k[:, None] * (2 * k + 1)) % (4 * count)))
        to_modes[0] = 1
        tips = np.array([to_modes.sum(axis=0), (-1.0) ** k @ to_modes]) / np.pi
        to_modes[1::2] *= -1
    elif kind == PANEL:
        x, weights = legendre.leggauss(count)
        nodes, spacing = (1 + x) / 2, weights / 2
        to_modes = (2 * k + 1)[:, None] * legendre.legvander(x, count - 1).T
    else:
        s, weights = (half[count:] for half in legendre.leggauss(2 * count))
        nodes, spacing = s * s, 2 * s * weights
        to_modes = (4 * k + 1)[:, None] * legendre.legvander(s, 2 * count - 1).T[::2]
        tips[0] = legendre.legvander(0.0, 2 * count - 1)[0, ::2] @ to_modes / 2
    checks = np.delete(np.concatenate(([0], (nodes[1:] + nodes[:-1]) / 2, [1])), count // 3)
    return Rule(nodes + 0j, spacing, np.ascontiguousarray(to_modes), checks + 0j, tips)


@lru_cache(256)
def dipole_rule(kind: int, count: int) -> tuple[Array, Array, Array]:
    """Nodes, weights and a matrix that turn log(z - ζ) - log(z - B) into ∫ dζ / (z - ζ).

    The matrix (2·count, count) holds the integral of each new node's Lagrange polynomial from
    an old node to B, so the new rule is as exact as the old one.
    """
    x, weights = legendre.leggauss(2 * count)
    old = 2 * rule(kind, count).nodes.real - 1
    values = legendre.legvander(old, 2 * count)
    below = np.concatenate((np.ones((count, 1)), values[:, :-2]), axis=1)
    integrals = (below - values[:, 1:]) / 2  # (k + ½) ∫ P_k from the old node to 1
    lagrange = weights[:, None] * legendre.legvander(x, 2 * count - 1)
    return (1 + x) / 2, weights / 2, lagrange @ integrals.T / 2
