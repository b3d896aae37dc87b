"""The field ∫ m dζ / (z - ζ) of dipoles on the slits, at points on their left banks."""

from math import pi
from typing import NamedTuple

import numpy as np

from ..._base.checks import Array
from ..far.tree import Tree
from ..machine.compiled import helper, kernel
from ..machine.scalars import expm1, norm, to_image
from .blocks import dot
from .close import Corrections, Elements, find, plane_cauchy, seen_from
from .elements import VALUE, modes


class Tables(NamedTuple):
    """Each element's rule, and where its unknowns and points lie."""

    entries: Array
    to_modes: Array  # where each element's matrix starts in `entries`
    to_points: Array
    modes: Array  # how many
    first_unknown: Array
    first_point: Array
    weights: Array  # dζ for each node


class Groups(NamedTuple):
    """Dense blocks on groups of slits: a row for a point's bank; Re m, Im m, then the rest."""

    first_element: Array
    elements: Array
    first_point: Array
    points: Array
    first_column: Array
    columns: Array  # each one's place among all unknowns
    unknowns: Array  # how many values of m each group has
    first_entry: Array
    group_of: Array  # for each point
    row: Array  # for each point, its first in the block
    column: Array  # for each element, its first in the block


@kernel
def tabulate(
    start: int,
    stop: int,
    parts: Elements,
    tree: Tree,
    slack: Array,
    tables: Tables,
    counting: bool,
    into: Corrections,
) -> None:
    """The closed form less the quadrature, as rows of real and then imaginary parts.

    A row's target is doubled, plus one if it sees the element's image and takes the conjugate.
    """
    (anchor, offset), (first_row, first_entry, rows, entries) = tree.points, into
    most, zero = 0, start - start  # a literal 0 would compile the helpers twice
    for element in range(start, stop):
        most = max(most, tables.modes[element])
    out = np.empty(2 * most + 2, np.complex128)
    stack, found = np.empty(1024, np.int64), np.empty(len(anchor), np.int64)
    for element in range(start, stop):
        first, row, count = parts.first_node[element], 0, tables.modes[element]
        size = parts.first_node[element + 1] - first
        for wall in range(-1, 2):
            hits = find(parts, element, wall, tree, zero, len(anchor), stack, found)
            for hit in range(0 if counting else hits):
                k = found[hit]
                seen, z = seen_from(parts.ends, element, wall, anchor[k], offset[k], slack[k], 1.0)
                modes(parts.kind[element], parts.shape[element], seen, zero + VALUE, count, out)
                rows[first_row[element] + row + hit] = 2 * k + (wall != 0)
                re = entries[first_entry[element] + (row + hit) * 2 * size :]
                im = re[size:]
                for n in range(size):
                    term = plane_cauchy(
                        z - parts.offsets[first + n], parts.guards[first + n], zero > 0
                    )
                    term *= -tables.weights[first + n]
                    re[n], im[n] = term.real, term.imag
                for mode in range(count + 1):
                    table, value = (
                        tables.entries[tables.to_modes[element] + mode * size :],
                        out[mode],
                    )
                    for n in range(size):
                        re[n] += value.real * table[n]
                        im[n] += value.imag * table[n]
            row += hits
        if counting:
            first_row[element + 1] = row


@kernel
def multiply(
    start: int,
    stop: int,
    first_node: Array,
    tables: Tables,
    close: Corrections,
    m: Array,
    products: Array,
    values: Array,
) -> None:
    """Each row of the corrections times m, and m itself at the points."""
    most = 0
    for element in range(start, stop):
        most = max(most, first_node[element + 1] - first_node[element])
    both = np.empty(4 * most)
    for element in range(start, stop):
        size, place = first_node[element + 1] - first_node[element], close.first_entry[element]
        for n in range(size):
            value = m[tables.first_unknown[element] + n]
            both[n], both[size + n] = value.real, -value.imag
            both[2 * size + n], both[3 * size + n] = value.imag, value.real
        for row in range(close.first_row[element], close.first_row[element + 1]):
            re = dot(close.entries, place, both, start - start, 2 * size)
            im = dot(close.entries, place, both, 2 * size, 2 * size)
            products[row], place = complex(re, -im if close.rows[row] & 1 else im), place + 2 * size
        place = tables.to_points[element]
        for point in range(tables.first_point[element], tables.first_point[element + 1]):
            re = dot(tables.entries, place, both, start - start, size)
            im = dot(tables.entries, place, both, 2 * size, size)
            values[point], place = complex(re, im), place + size


@kernel
def collect(rows: Array, products: Array, far: Array, values: Array, banks: Array) -> None:
    """The field on both banks, from the sum, the corrections and the jump."""
    for row in range(len(products)):
        far[rows[row] >> 1] += products[row]
    for point in range(len(far)):
        banks[point, 0], banks[point, 1] = far[point], far[point] + 2j * pi * values[point]


class Linearised(NamedTuple):
    """The rows Re(normals · field) + slopes · (changes of the hole's x, y and size)."""

    normals: Array  # (points, 2)
    slopes: Array  # (3, points, 2)
    slit: Array  # of each point


@kernel
def residuals(
    start: int, stop: int, rows: Linearised, field: Array, changes: Array, out: Array
) -> None:
    normals, slopes, slit = rows
    for point in range(start, stop):
        for bank in range(2):
            value = (normals[point, bank] * field[point, bank]).real
            for k in range(3):
                value += slopes[k, point, bank] * changes[3 * slit[point] + k]
            out[point, bank] = value


@helper
def _add(block: Array, place: int, imaginary: int, plain: complex, mirrored: complex) -> None:
    """Re(plain · m + mirrored · conj m), as entries for Re m and Im m."""
    block[np.uint64(place)] += plain.real + mirrored.real
    block[np.uint64(place + imaginary)] += mirrored.imag - plain.imag


@helper
def _cauchy(d: complex, guard: float) -> complex:
    scale = 1.0 / max(norm(d), guard)
    return complex(d.real * scale, -d.imag * scale)


@kernel
def fill(
    start: int,
    stop: int,
    parts: Elements,
    tree: Tree,
    tables: Tables,
    close: Corrections,
    groups: Groups,
    normals: Array,
    matrices: Array,
) -> None:
    """The groups' own parts of Re(normal · field) on both banks; `normals` is (points, 2)."""
    (anchor, offset), most = tree.points, 0
    for element in range(len(parts.kind)):
        most = max(most, tables.modes[element] + 1)
    frame, charge, guard = (
        np.empty(most, np.complex128),
        np.empty(most, np.complex128),
        np.empty(most),
    )
    for group in range(start, stop):
        width = groups.first_column[group + 1] - groups.first_column[group]
        block, unknowns = matrices[groups.first_entry[group] :], groups.unknowns[group]
        for element in groups.elements[
            groups.first_element[group] : groups.first_element[group + 1]
        ]:
            first, origin = parts.first_node[element], parts.ends[element, 0]
            size, column = parts.first_node[element + 1] - first, groups.column[element]
            for n in range(size):
                frame[n] = expm1(parts.offsets[first + n])
                charge[n] = tables.weights[first + n] * (1.0 + frame[n])
                guard[n] = parts.guards[first + n] * parts.guards[first + n] * norm(1.0 + frame[n])
            for point in groups.points[groups.first_point[group] : groups.first_point[group + 1]]:
                d, e = (anchor[point] - origin) + offset[point], to_image(anchor[point], origin)
                along, e = min(d.real, 100.0), e + offset[point]
                d, e = expm1(complex(along, d.imag)), expm1(complex(along, e.imag))
                place, left, right = (
                    groups.row[point] * width + column,
                    normals[point, 0],
                    normals[point, 1],
                )
                for n in range(size):
                    plain = charge[n] * _cauchy(d - frame[n], guard[n])
                    image = charge[n].conjugate() * _cauchy(e - frame[n].conjugate(), guard[n])
                    _add(block, place + n, unknowns, left * plain, left * image)
                    _add(block, place + width + n, unknowns, right * plain, right * image)
            _fill_close(element, size, tables, close, groups, group, normals, block)


@helper
def _fill_close(
    element: int,
    size: int,
    tables: Tables,
    close: Corrections,
    groups: Groups,
    group: int,
    normals: Array,
    block: Array,
) -> None:
    """The element's corrections, and its jump to the right bank."""
    width, unknowns = (
        groups.first_column[group + 1] - groups.first_column[group],
        groups.unknowns[group],
    )
    for row in range(close.first_row[element], close.first_row[element + 1]):
        point = close.rows[row] >> 1
        entry = close.first_entry[element] + (row - close.first_row[element]) * 2 * size
        for bank in range(2 if groups.group_of[point] == group else 0):
            place, normal = (
                (groups.row[point] + bank) * width + groups.column[element],
                normals[point, bank],
            )
            normal = normal.conjugate() if close.rows[row] & 1 else normal
            for n in range(size):
                value = complex(close.entries[entry + n], close.entries[entry + size + n])
                _add(block, place + n, unknowns, normal * value, 0j)
    for point in range(tables.first_point[element], tables.first_point[element + 1]):
        place = (groups.row[point] + 1) * width + groups.column[element]
        entry = tables.to_points[element] + (point - tables.first_point[element]) * size
        for n in range(size):
            _add(
                block,
                place + n,
                unknowns,
                2j * pi * normals[point, 1] * tables.entries[entry + n],
                0j,
            )


@kernel
def least_squares(
    start: int,
    stop: int,
    groups: Groups,
    matrices: Array,
    first_factor: Array,
    factors: Array,
    right: Array,
    out: Array,
) -> None:
    """Solve each block for `right` (points, 2), by the Cholesky factor of its normal equations."""
    most = 0
    for group in range(start, stop):
        most = max(most, groups.first_column[group + 1] - groups.first_column[group])
    x, zero = np.empty(most), start - start
    for group in range(start, stop):
        first, place = groups.first_column[group], groups.first_entry[group]
        width = groups.first_column[group + 1] - first
        for n in range(width):
            x[n] = 0.0
        for point in groups.points[groups.first_point[group] : groups.first_point[group + 1]]:
            left, other, a, b = (
                matrices[place:],
                matrices[place + width :],
                right[point, 0],
                right[point, 1],
            )
            for n in range(width):
                x[n] += a * left[n] + b * other[n]
            place += 2 * width
        lower = factors[first_factor[group] :]
        for k in range(width):
            x[k] = (x[k] - dot(lower, k * width, x, zero, k)) / lower[k * width + k]
        for k in range(width - 1, -1, -1):
            line, value = lower[k * width :], x[k] / lower[k * width + k]
            out[groups.columns[first + k]] = value
            for n in range(k):
                x[n] -= value * line[n]
