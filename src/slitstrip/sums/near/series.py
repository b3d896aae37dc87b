"""The field in the strip of series on many elements, accurate at any distance from them."""

from math import log
from typing import NamedTuple

import numpy as np

from ..._base.checks import Array
from ...geometry.frame import Points
from ..far.plan import CAUCHY, LOG, Sum
from ..machine import costs, threads
from . import close
from .close import Elements
from .elements import POTENTIAL

_FAR = 100.0  # this far past the last element, the field has reached its limit


def zone_digits(tol: float) -> float:
    """-log of the quadrature error at which the closed forms take over."""
    return max(20.0, min(36.0, 4 - log(tol)))


def guards(spacing: Array) -> Array:
    """Guards for nodes so far apart: well inside an element's zone, and short enough for series."""
    return np.minimum(2 * spacing, 0.1)


def starts(counts: Array) -> Array:
    """Where each of consecutive runs of these lengths starts, then their end."""
    result = np.zeros(len(counts) + 1, np.int64)
    np.cumsum(counts, out=result[1:])
    return result


def nodes_of(parts: Elements) -> Points:
    counts = parts.first_node[1:] - parts.first_node[:-1]
    return Points(parts.ends[:, 0].repeat(counts), parts.offsets)


class Series(NamedTuple):
    """Σ coefficients · modes, plus carried · log(a/b), over the elements and their wall images.

    `charges` on the nodes give the same field away from each element: through the LOG sum for
    POTENTIAL, otherwise through the CAUCHY sum.
    """

    parts: Elements
    what: int
    first_mode: Array
    coefficients: Array
    carried: Array
    charges: Array
    tol: float

    def __call__(
        self,
        points: Points,
        slack: Array | None = None,
        side: Array | float = 1.0,
        owner: Array | None = None,
        kin: Array | None = None,
    ) -> tuple[Array, Array]:
        """The values, and each point's place: CLEAR, INSIDE, or AT_START/AT_STOP + 2·element.

        A point within `slack` of a slit is on its bank `side`. `owner` names the element that a
        point lies on, to get what the equations ask of it there. Elements with the same `kin` as
        a point's owner then act on it as their nodes' point charges.
        """
        count, real = len(points.anchor), self.what == POTENTIAL
        places = np.zeros(count, np.int64)
        if not len(self.charges) or not count:
            return np.zeros(count, float if real else complex), places
        sources = nodes_of(self.parts)
        x = self.parts.ends[:, ::2].real
        left, right = x.min() - _FAR, x.max() + _FAR
        if (beyond := (points.anchor.real < left) | (points.anchor.real > right)).any():
            limit = np.clip(points.anchor.real, left, right)
            points = Points(
                np.where(beyond, limit, points.anchor), np.where(beyond, 0, points.offset)
            )
        plan = Sum(
            LOG if real else CAUCHY, sources, points, tol=self.tol / 100, guards=self.parts.guards
        )
        values = plan(self.charges).astype(complex, copy=False)
        carried = (part.astype(complex) for part in (self.coefficients, self.carried, self.charges))
        density = close.Density(self.what, self.first_mode, *carried)
        slack = np.zeros(count) if slack is None else slack
        owner = np.full(count, -1) if owner is None else owner
        kin = np.zeros(0, np.int64) if kin is None else kin
        probes = close.Probes(slack, np.full(count, side, float), owner, kin, values, places)
        each = costs.CLOSED_FORM + costs.CLOSED_FORM_MODE * len(self.charges) / len(self.carried)
        threads.share(close.correct, count, each * count, self.parts, plan.targets, density, probes)
        return values.real if real else values, places
