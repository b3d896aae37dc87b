"""Dense blocks of the logarithmic kernel, and products with many small blocks."""

from typing import NamedTuple

import numpy as np

from ..._base.checks import Array
from ..machine.compiled import helper, kernel
from ..machine.lanes import WIDTH, larger, load, log, spread, store, total
from ..machine.scalars import expm1, norm, to_image
from .close import Corrections, Elements


class Blocks(NamedTuple):
    """Square blocks on groups of nodes, stored by rows, flat and one after the other."""

    block_of: Array  # for each node
    position: Array  # of each node in its block
    members: Array  # the nodes, block by block
    first_member: Array
    width: Array  # which may leave room past the nodes
    first_place: Array


class BlockDiagonal(NamedTuple):
    """A matrix whose blocks need not be square."""

    first_row: Array
    first_column: Array
    first_entry: Array
    entries: Array


@helper
def dot(one: Array, i: int, other: Array, j: int, count: int) -> float:
    """Σ one[i + k] · other[j + k] for k < count."""
    a = b = spread(0.0)
    whole = count - count % (2 * WIDTH)
    for k in range(0, whole, 2 * WIDTH):
        a = a + load(one, i + k) * load(other, j + k)
        b = b + load(one, i + k + WIDTH) * load(other, j + k + WIDTH)
    result = total(a + b)
    for k in range(whole, count):
        result += one[np.uint64(i + k)] * other[np.uint64(j + k)]
    return result


@helper
def _seen(anchor: complex, offset: complex, origin: complex) -> tuple[complex, complex]:
    """A target in the frame of `origin`, and in that of its image."""
    d, e = (anchor - origin) + offset, to_image(anchor, origin) + offset
    along = min(d.real, 100.0)
    return expm1(complex(along, d.imag)), expm1(complex(along, e.imag))


@helper
def _add_close(
    element: int, begin: int, count: int, blocks: Blocks, close: Corrections, matrices: Array
) -> None:
    (first_row, first_entry, rows, entries), block = close, blocks.block_of[begin]
    corner = blocks.first_place[block] + blocks.position[begin]
    for row in range(first_row[element], first_row[element + 1]):
        if blocks.block_of[rows[row]] == block:
            place = corner + blocks.position[rows[row]] * blocks.width[block]
            entry = first_entry[element] + (row - first_row[element]) * count
            for n in range(count):
                matrices[np.uint64(place + n)] += entries[np.uint64(entry + n)]


@kernel
def fill(
    start: int,
    stop: int,
    parts: Elements,
    anchor: Array,
    blocks: Blocks,
    close: Corrections,
    matrices: Array,
) -> None:
    """The columns of elements start:stop in their blocks: the LOG sum's terms and corrections."""
    block_of, position, members, first_member, width, first_place = blocks
    for element in range(start, stop):
        begin = parts.first_node[element]
        count, block = parts.first_node[element + 1] - begin, block_of[begin]
        size, origin = count + WIDTH, parts.ends[element, 0]
        frame = np.empty((4, size))
        for n in range(size):
            node = begin + min(n, count - 1)
            s = expm1(parts.offsets[node])
            frame[0, n], frame[1, n] = s.real, s.imag
            frame[2, n] = parts.guards[node] * parts.guards[node] * norm(1.0 + s)
        corner = first_place[block] + position[begin]
        for member in range(first_member[block], first_member[block + 1]):
            target = members[member]
            d, e = _seen(anchor[target], parts.offsets[target], origin)
            for n in range(0, count, WIDTH):
                x, y, guard = load(frame, n), load(frame, size + n), load(frame, 2 * size + n)
                dx, dy, ex, ey = d.real - x, d.imag - y, e.real - x, e.imag + y
                ratio = larger(dx * dx + dy * dy, guard) / larger(ex * ex + ey * ey, guard)
                store(frame, 3 * size + n, log(ratio) * 0.5)
            place = corner + position[target] * width[block]
            for n in range(count):
                matrices[np.uint64(place + n)] = frame[3, n]
        _add_close(element, begin, count, blocks, close, matrices)


@kernel
def fill_upward(
    start: int,
    stop: int,
    parts: Elements,
    anchor: Array,
    blocks: Blocks,
    close: Corrections,
    matrices: Array,
) -> None:
    """The same for ∂/∂y, in the rows of the blocks' members alone."""
    for element in range(start, stop):
        begin, origin = parts.first_node[element], parts.ends[element, 0]
        count, block = parts.first_node[element + 1] - begin, blocks.block_of[begin]
        frame, guard = np.empty(count, np.complex128), np.empty(count)
        for n in range(count):
            frame[n] = expm1(parts.offsets[begin + n])
            guard[n] = parts.guards[begin + n] * parts.guards[begin + n] * norm(1.0 + frame[n])
        corner = blocks.first_place[block] + blocks.position[begin]
        for target in blocks.members[blocks.first_member[block] : blocks.first_member[block + 1]]:
            d, e = _seen(anchor[target], parts.offsets[target], origin)
            row = matrices[corner + blocks.position[target] * blocks.width[block] :]
            for n in range(count):
                plain, image = d - frame[n], e.conjugate() - frame[n]
                both = plain.conjugate() * (1.0 / max(norm(plain), guard[n]))
                both += image.conjugate() * (1.0 / max(norm(image), guard[n]))
                row[n] = -((1.0 + frame[n]) * both).imag
        _add_close(element, begin, count, blocks, close, matrices)


@kernel
def multiply(start: int, stop: int, matrix: BlockDiagonal, vector: Array, out: Array) -> None:
    """out = matrix · vector, in the blocks start:stop."""
    first_row, first_column, first_entry, entries = matrix
    for block in range(start, stop):
        count, place = first_column[block + 1] - first_column[block], first_entry[block]
        for row in range(first_row[block], first_row[block + 1]):
            out[row], place = dot(entries, place, vector, first_column[block], count), place + count
