"""How points that move couple to a fixed mesh, however close they come to a whole slit.

On a slit with n modes, log(p - ζ) is cut off after n Chebyshev terms. The higher modes are felt by
nothing but that slit, whose response to them is a geometric series in t, the inverse of the point's
Joukowski coordinate.
"""

from math import log, sqrt
from typing import NamedTuple

import numpy as np

from ..._base.checks import Array
from ...geometry.frame import Points
from ..machine.compiled import helper, kernel
from ..machine.scalars import expm1, norm, reciprocal, root

_REACH = 80.0  # no field reaches further along the strip


class Nodes(NamedTuple):
    ends: Array  # of the elements, as in `close.Elements`
    first_node: Array
    least: Array  # the |t| past which an element's series is cut off; above 1 for a panel
    offsets: Array
    along: Array  # from -1 to 1
    back: Array  # e^-offset - 1
    turn: Array  # e^2iy


class Coupling(NamedTuple):
    """For each point: of -2πG and its derivative at the nodes, and its place by the elements."""

    values: Array
    slopes: Array
    t: Array
    rate: Array  # -d log t / dp


@helper
def _cut_off(
    x: Array, t: complex, rate: complex, half: float, values: Array, slopes: Array, work: Array
) -> None:
    """Add the first terms of log(p - ζ) at the nodes x."""
    before, now, power, first = work[0], work[1], 1 + 0j, log(0.5 * half / sqrt(norm(t)))
    for i in range(len(x)):
        before[i], now[i] = x[i], 1.0
        values[i] += first
        slopes[i] += rate
    for k in range(1, len(x)):
        power *= t
        value, slope = -2 * power.real / k, 2 * rate * power
        for i in range(len(x)):
            before[i], now[i] = now[i], 2 * x[i] * now[i] - before[i]
            values[i] += value * now[i]
            slopes[i] += complex(slope.real * now[i], slope.imag * now[i])


@kernel
def couple(nodes: Nodes, points: Points, into: Coupling) -> None:
    ends, work = nodes.ends, np.empty((2, len(nodes.offsets)))
    for p in range(len(points.anchor)):
        values, slopes = into.values[p], into.slopes[p]
        for element in range(len(ends)):
            first, stop = nodes.first_node[element], nodes.first_node[element + 1]
            a = (points.anchor[p] - ends[element, 0]) + points.offset[p]
            span = (ends[element, 2] - ends[element, 0]) + (ends[element, 3] - ends[element, 1])
            x = 2 * (a - ends[element, 1]) * reciprocal(span) - 1.0
            radical = root(x - 1.0) * root(x + 1.0)
            t, rate = reciprocal(x + radical), 2 * reciprocal(span * radical)
            into.t[p, element], into.rate[p, element] = t, rate
            close = norm(t) > nodes.least[element] ** 2
            grown = expm1(complex(min(a.real, _REACH), a.imag))
            for i in range(first, stop):
                d = a - nodes.offsets[i]
                w = expm1(d) if close else grown + nodes.back[i] + grown * nodes.back[i]
                image = -(1.0 + w) * nodes.turn[i] - 1.0
                values[i] = 0.5 * log(norm(w) / (norm(image) * (norm(d) if close else 1.0)))
                slopes[i] = reciprocal(w) - reciprocal(image) - (reciprocal(d) if close else 0j)
            if close:
                own, half = slice(first, stop), 0.5 * sqrt(norm(span))
                _cut_off(nodes.along[own], t, rate, half, values[own], slopes[own], work)


@kernel
def add_high_modes(
    nodes: Nodes, seen: Coupling, strengths: Array, values: Array, slopes: Array
) -> None:
    """At each point, the slits' response to the modes that were cut off."""
    for element in range(len(nodes.ends)):
        count = nodes.first_node[element + 1] - nodes.first_node[element]
        least = nodes.least[element]
        for p in range(len(strengths)):
            t = seen.t[p, element]
            for q in range(len(strengths) if norm(t) > least**2 else 0):
                other = seen.t[q, element]
                for side in range(2 if norm(other) > least**2 else 0):
                    s = t * (other.conjugate() if side else other)
                    power, tail = s, -0.5 * log(norm(1.0 - s))
                    for k in range(1, count):
                        power, tail = power * s, tail - power.real / k
                    values[p] += strengths[q] * tail
                    slopes[p] -= strengths[q] * seen.rate[p, element] * power * reciprocal(1.0 - s)
