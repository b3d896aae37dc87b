"""Dense blocks of the logarithmic kernel, or of its upward derivative."""

from typing import NamedTuple

import numpy as np

from ..._base.checks import Array
from ..machine.compiled import helper, kernel
from ..machine.lanes import WIDTH, Lanes, larger, load, store
from ..machine.logarithm import artanh, reduced
from ..machine.scalars import expm1, to_image
from .close import Corrections, Elements


class Blocks(NamedTuple):
    """Square blocks on groups of elements, stored by rows, flat and one after the other."""

    block_of: Array  # for each node
    position: Array  # of each node in its block
    members: Array  # the elements, block by block
    first_member: Array
    width: Array  # which may leave room past the nodes
    first_place: Array


class Kernel(NamedTuple):
    """Which entries to fill blocks with."""

    frames: Array  # (3, nodes + WIDTH): Re s and Im s in the element's frame, and the guard
    factor: float
    upward: bool  # ∂/∂y, for the potential
    images: int  # 2 if the second half of the elements are the first's opposite mirror images


@helper
def _gather(
    parts: Elements, frames: Array, elements: Array, origin: complex, sources: Array
) -> int:
    """Their nodes in the frame of `origin`, and their wall images: rows x, y, x, y and guard²."""
    count, row, size = 0, frames.shape[1], sources.shape[1]
    for element in elements:
        anchor = parts.ends[element, 0]
        along = min(anchor.real - origin.real, 100.0)
        d = expm1(complex(along, anchor.imag - origin.imag))
        e = expm1(complex(along, -to_image(origin, anchor).imag))
        begin, end = parts.first_node[element], parts.first_node[element + 1]
        for node in range(begin, end, WIDTH):
            a, b, place = load(frames, node), load(frames, row + node), count + node - begin
            x, y = a * (1 + d.real) - b * d.imag + d.real, a * d.imag + b * (1 + d.real) + d.imag
            guard = load(frames, 2 * row + node)
            store(sources, place, x)
            store(sources, size + place, y)
            store(sources, 2 * size + place, a * (1 + e.real) + b * e.imag + e.real)
            store(sources, 3 * size + place, a * e.imag - b * (1 + e.real) + e.imag)
            store(sources, 4 * size + place, guard * guard * ((x + 1.0) * (x + 1.0) + y * y))
        count += end - begin
    return count


@helper
def _seen(x: float, y: float, sources: Array, k: int, image: int) -> tuple[Lanes, Lanes]:
    """|s - y|² and |s - y|² Im((1 + y) / (s - y)), for the sources y or their wall images."""
    size = sources.shape[1]
    a, b = load(sources, 2 * image * size + k), load(sources, (2 * image + 1) * size + k)
    dx, dy = x - a, y - b
    return larger(dx * dx + dy * dy, load(sources, 4 * size + k)), b * dx - (a + 1.0) * dy


@helper
def _row(x: float, y: float, sources: Array, count: int, how: Kernel, work: Array) -> None:
    """Leaves the entries for the target x + iy at the start of `work`."""
    zero, half = count - count, len(work) // 2  # a literal 0 would compile the helpers twice
    for mirror in range(how.images):
        own, sign = sources[mirror], how.factor * (1 - 2 * mirror)
        for k in range(0, count, WIDTH):
            (plain, up), (image, down) = _seen(x, y, own, k, zero), _seen(x, y, own, k, zero + 1)
            if how.upward:
                value = (down * plain - up * image) / (plain * image) * sign
                store(work, k, value + load(work, k) if mirror else value)
            else:
                store(work, k, load(work, k) * image / plain if mirror else plain / image)
    for k in range(0, 0 if how.upward else count, WIDTH):
        whole, s = reduced(load(work, k))
        store(work, k, whole)
        store(work, half + k, s)
    for k in range(0, 0 if how.upward else count, WIDTH):
        store(work, k, (load(work, k) + artanh(load(work, half + k))) * how.factor)


@kernel
def fill(start: int, stop: int, parts: Elements, how: Kernel, blocks: Blocks, out: Array) -> None:
    """The rows of elements start:stop in their blocks, with the terms that a sum would take."""
    block_of, position, members, first_member, width, first_place = blocks
    size, count = WIDTH, 0
    for element in range(start, stop):
        size = max(size, width[block_of[parts.first_node[element]]] + WIDTH)
    sources, work = np.zeros((how.images, 5, size)), np.empty(2 * size)
    mirrored = np.empty(size, np.int64)
    for element in range(start, stop):
        block, origin = block_of[parts.first_node[element]], parts.ends[element, 0]
        own = members[first_member[block] : first_member[block + 1]]
        for mirror in range(how.images):
            for k in range(len(own)):
                mirrored[k] = own[k] + mirror * len(members)
            count = _gather(parts, how.frames, mirrored[: len(own)], origin, sources[mirror])
        for node in range(parts.first_node[element], parts.first_node[element + 1]):
            _row(how.frames[0, node], how.frames[1, node], sources, count, how, work)
            row = out[first_place[block] + position[node] * width[block] :]
            for k in range(count):
                row[k] = work[k]


@kernel
def add_close(
    first_node: Array, how: Kernel, blocks: Blocks, close: Corrections, below: int, out: Array
) -> None:
    """Add the corrections that fall in the blocks, in the rows of the nodes `below` this one."""
    first_row, first_entry, rows, entries = close
    for element in range(len(first_node) - 1):
        mirror, own = divmod(element, len(blocks.members))
        begin, count = first_node[own], first_node[own + 1] - first_node[own]
        block, factor = blocks.block_of[begin], how.factor * (1 - 2 * mirror)
        corner = blocks.first_place[block] + blocks.position[begin]
        for row in range(first_row[element], first_row[element + 1]):
            if rows[row] < below and blocks.block_of[rows[row]] == block:
                place = corner + blocks.position[rows[row]] * blocks.width[block]
                entry = first_entry[element] + (row - first_row[element]) * count
                for n in range(count):
                    out[np.uint64(place + n)] += factor * entries[np.uint64(entry + n)]
