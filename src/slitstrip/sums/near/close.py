"""Near an element, take its quadrature out of a sum and put its closed form in."""

from math import log, pi, sqrt
from typing import NamedTuple

import numpy as np

from ..._base.checks import Array
from ..far.tree import CHILD, COLUMN, START, STOP, Tree
from ..machine.compiled import helper, kernel
from ..machine.scalars import expm1, norm, reciprocal
from .elements import CLEAR, DISK, INSIDE, POTENTIAL, SLOPE, VOID, Seen, modes


class Elements(NamedTuple):
    """Pieces of boundary with their quadrature nodes. See `elements` for the kinds."""

    kind: Array
    shape: Array
    ends: Array  # (elements, 4): anchor and offset of A, then of B
    foci: Array  # (elements, 2): the quadrature fails within an ellipse with these foci ...
    girth: Array  # ... and this major axis
    first_node: Array  # (elements + 1,)
    offsets: Array  # of the nodes from A's anchor
    guards: Array


class Density(NamedTuple):
    """What the elements carry, as modes and as the charges that stand for them in a sum."""

    what: int
    first_mode: Array
    coefficients: Array
    carried: Array
    charges: Array


class Probes(NamedTuple):
    """For each target, what `Series` is told of it and what it returns."""

    slack: Array
    side: Array
    owner: Array
    kin: Array  # for each element, or empty
    values: Array
    places: Array


class Corrections(NamedTuple):
    """For each element a dense block, from its nodes' charges to the targets near it."""

    first_row: Array
    first_entry: Array
    rows: Array  # the targets
    entries: Array


@helper
def find(
    parts: Elements,
    element: int,
    wall: int,
    tree: Tree,
    start: int,
    stop: int,
    stack: Array,
    found: Array,
) -> int:
    """The targets among order[start:stop] near the element, or near its image in a wall (±1)."""
    f, g, girth = parts.foci[element, 0], parts.foci[element, 1], parts.girth[element]
    (anchor, offset), order, links, columns = tree.points, tree.order, tree.links, tree.columns
    girth += 1e-15 * (abs(f.real) + abs(f.imag))
    if wall:
        if pi - wall * (f.imag + g.imag) > girth:
            return 0
        f, g = complex(f.real, wall * pi - f.imag), complex(g.real, wall * pi - g.imag)
    left, right = 0.5 * (f.real + g.real - girth) / COLUMN, 0.5 * (f.real + g.real + girth) / COLUMN
    lowest, high, count = 0, len(columns), 0
    while lowest < high:
        middle = (lowest + high) // 2
        lowest, high = (middle + 1, high) if columns[middle] + 1 < left else (lowest, middle)
    periodic = wall != 0 and parts.kind[element] == DISK  # its two images are one
    for root in range(lowest, len(columns)):
        if columns[root] > right:
            break
        stack[0], top = root, 1
        while top:
            top -= 1
            node = stack[top]
            begin, end = max(start, links[node, START]), min(stop, links[node, STOP])
            c, extent, child = tree.center[node], tree.extent[node], links[node, CHILD]
            if begin >= end or sqrt(norm(c - f)) + sqrt(norm(c - g)) > girth + 2 * extent:
                continue
            if child:
                stack[top], stack[top + 1], top = child, child + 1, top + 2
                continue
            for k in range(begin, end):
                z = anchor[order[k]] + offset[order[k]]
                if periodic and (z.imag + parts.ends[element, 0].imag > 0) != (wall > 0):
                    continue
                if sqrt(norm(z - f)) + sqrt(norm(z - g)) <= girth:
                    found[count], count = order[k], count + 1
    return count


@helper
def seen_from(
    ends: Array,
    element: int,
    wall: int,
    anchor: complex,
    offset: complex,
    slack: float,
    side: float,
) -> tuple[Seen, complex]:
    """A target mirrored in `wall`, as the element sees it, and its offset from A's anchor."""
    height = 0.5 * pi * wall
    a, b = anchor - ends[element, 0], anchor - ends[element, 2]
    if wall:
        a = complex(a.real, (height - anchor.imag) + (height - ends[element, 0].imag))
        b = complex(b.real, (height - anchor.imag) + (height - ends[element, 2].imag))
        offset = offset.conjugate()
    span = (ends[element, 2] - ends[element, 0]) + (ends[element, 3] - ends[element, 1])
    from_a, from_b = (a + offset) - ends[element, 1], (b + offset) - ends[element, 3]
    level = (ends[element, 0] + ends[element, 1]).imag
    return Seen(from_a, from_b, span, level, slack, side), a + offset


@helper
def _plane_log(d: complex, guard: float) -> float:
    """What the LOG sum holds of log|d|, once its smooth part is set aside."""
    if norm(d) > 2 * guard * guard:
        return 0.5 * log(norm(d))
    s = d * d
    smooth = (0.5 * d + s * (1 / 24 - s * (1 / 2880 - s * (1 / 181440 - s * (1 / 9676800))))).real
    return max(0.5 * log(norm(d) + 1e-300), log(guard) - smooth)


@helper
def plane_cauchy(d: complex, guard: float, periodic: bool) -> complex:
    """The same for 1/d in the CAUCHY sum; for a periodic element, the whole term."""
    if norm(d) > 2 * guard * guard and not periodic:
        return reciprocal(d)
    w = expm1(complex(min(d.real, 100.0), d.imag))
    term = w.conjugate() * (1.0 / max(norm(w), guard * guard))
    if periodic:
        return term
    s = d * d
    return term + 0.5 - d * (1 / 12 - s * (1 / 720 - s * (1 / 30240 - s * (1 / 1209600))))


@helper
def _unguarded(parts: Elements, element: int, z: complex, charges: Array) -> complex:
    """What the guards take from the element's terms in the CAUCHY sum."""
    value = 0j
    for node in range(parts.first_node[element], parts.first_node[element + 1]):
        d = z - parts.offsets[node]
        whole = reciprocal(d) if d != 0 else 0j
        value += charges[node] * (whole - plane_cauchy(d, parts.guards[node], element < 0))
    return value


@kernel
def correct(
    start: int, stop: int, parts: Elements, tree: Tree, density: Density, probes: Probes
) -> None:
    """Mend the values at the targets order[start:stop], and note where special ones lie."""
    what, first_mode, coefficients, carried, charges = density
    (anchor, offset), (slack, side, owner, kin, values, places), most = tree.points, probes, 0
    for element in range(len(parts.kind)):
        most = max(most, first_mode[element + 1] - first_mode[element])
    out = np.empty(2 * most + 2, np.complex128)
    stack, found = np.empty(1024, np.int64), np.empty(stop - start, np.int64)
    for element in range(len(parts.kind)):
        first, count = first_mode[element], first_mode[element + 1] - first_mode[element]
        kind = parts.kind[element]
        for wall in range(-1, 2):
            for hit in range(find(parts, element, wall, tree, start, stop, stack, found)):
                target = found[hit]
                seen, z = seen_from(
                    parts.ends,
                    element,
                    wall,
                    anchor[target],
                    offset[target],
                    slack[target],
                    side[target],
                )
                if len(kin) and wall == 0 and kin[element] == kin[owner[target]]:
                    values[target] += _unguarded(parts, element, z, charges)
                    continue
                place = modes(kind, parts.shape[element], seen, what, count, out)
                if place != CLEAR and wall == 0 and places[target] != INSIDE:
                    places[target] = INSIDE if place == INSIDE else place + 2 * element
                if place == INSIDE:
                    continue
                value = 0j
                for k in range(1, count):
                    value += coefficients[first + k] * out[k]
                if owner[target] == element and wall == 0 and kind == VOID:
                    value = -value
                value += coefficients[first] * out[0] + carried[element] * out[count]
                for node in range(parts.first_node[element], parts.first_node[element + 1]):
                    d = z - parts.offsets[node]
                    if what == POTENTIAL:
                        value -= charges[node].real * _plane_log(d, parts.guards[node])
                    else:
                        value -= charges[node] * plane_cauchy(d, parts.guards[node], kind == DISK)
                if wall:
                    value = -value if what == POTENTIAL else value.conjugate()
                values[target] += value


@helper
def _upward(z: Seen, wall: int, count: int, out: Array) -> None:
    """From slopes to ∂/∂y. A level element adds none on its own line: the mean of its banks."""
    level = wall == 0 and abs(z.span.imag) + abs(z.a.imag) <= 1e-14 * abs(z.span.real)
    for k in range(count):
        out[k] = 0.0 if level else out[k].imag if wall else -out[k].imag


@kernel
def tabulate(
    start: int,
    stop: int,
    parts: Elements,
    tree: Tree,
    tables: Array,
    table_of: Array,
    what: int,
    counting: bool,
    into: Corrections,
) -> None:
    """The same correction as rows on nodal charges: of the potential, or for SLOPE of ∂/∂y.

    When `counting`, only first_row[element + 1] is set, to the element's number of rows. On its
    own nodes a void's field changes sign: by the circle theorem, that makes it insulating.
    """
    (anchor, offset), (first_row, first_entry, rows, entries) = tree.points, into
    most, zero = 0, start - start  # a literal 0 would compile the helpers twice
    for element in range(start, stop):
        most = max(most, parts.first_node[element + 1] - parts.first_node[element])
    out = np.empty(2 * most + 2, np.complex128)
    stack, found = np.empty(1024, np.int64), np.empty(len(anchor), np.int64)
    for element in range(start, stop):
        first, row = parts.first_node[element], 0
        count = parts.first_node[element + 1] - first
        for wall in range(-1, 2):
            hits = find(parts, element, wall, tree, zero, len(anchor), stack, found)
            for hit in range(0 if counting else hits):
                target = found[hit]
                seen, z = seen_from(
                    parts.ends, element, wall, anchor[target], offset[target], 0.0, 1.0
                )
                modes(parts.kind[element], parts.shape[element], seen, what, count, out)
                if what == SLOPE:
                    _upward(seen, wall, count, out)
                rows[first_row[element] + row + hit] = target
                place, sign = first_entry[element] + (row + hit) * count, -1.0 if wall else 1.0
                entry = entries[place : place + count]
                for n in range(count):
                    d, guard = z - parts.offsets[first + n], parts.guards[first + n]
                    if what == SLOPE:
                        entry[n] = plane_cauchy(d, guard, element < 0).imag
                    else:
                        entry[n] = -sign * _plane_log(d, guard)
                own = parts.kind[element] == VOID and wall == 0 and 0 <= target - first < count
                for k in range(count):
                    weight = sign * (-out[k].real if own and k else out[k].real)
                    table = tables[table_of[element] + k * count :]
                    for n in range(count):
                        entry[n] += weight * table[n]
            row += hits
        if counting:
            first_row[element + 1] = row
