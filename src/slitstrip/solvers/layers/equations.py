"""The potential is given on the conductors, and no free charge lies on an interface.

There (ε₊ + ε₋) σ/2 = (ε₊ - ε₋) ∂u/∂y, with the mean of the derivative on its two sides.
"""

from functools import cached_property

import numpy as np
from numpy.polynomial import legendre
from scipy.spatial import cKDTree

from ..._base import limits, progress
from ..._base.checks import Array
from ..._base.errors import AccuracyError
from ...sums.near.elements import PANEL
from ...sums.near.series import starts
from .. import krylov
from ..dense import Factors, by_blocks
from ..slits.density import Density
from ..slits.rules import rule
from ..slits.system import System, laid_out
from .section import Media, Section

_DENSE = 3000  # unknowns up to which the whole matrix is held
_BY_CORNERS = 400  # from which GMRES beats its LU, for one or two right-hand sides
_BLOCK = 1000  # unknowns of a block of the preconditioner, unless one conductor has more


def _conserve(flux: System, section: Section) -> None:
    """Make exact the flux through an interface's last panel from the conductors' panels beside it.

    Collocation loses some of it, and that would show in a capacitance at first order.
    """
    mesh, (first_row, first_entry, rows, entries) = flux.mesh, flux.close
    z, own = mesh.segments.z, mesh.edge < section.conductors
    fractions, shares = rule(PANEL, 48).nodes.real, rule(PANEL, 48).spacing
    slanted = np.flatnonzero(own & (mesh.span.imag != 0) & (mesh.kind == PANEL))
    for panel, side in np.argwhere(np.isin(z, z[slanted]) & ~own[:, None]):
        (nodes, spacing), width = rule(PANEL, mesh.count[panel])[:2], mesh.span[panel].real
        anchor, offset = mesh.segments.take((panel, side))
        for element in slanted[abs(z[slanted] - anchor).min(axis=1) < width]:
            count, start = mesh.count[element], mesh.segments.take((element, 0))
            sources = (
                (start.anchor - anchor) + (start.offset - offset) + mesh.span[element] * fractions
            )
            modes = legendre.legvander(2 * fractions - 1, count - 1)
            spread = shares * (modes @ rule(PANEL, count).to_modes).T
            summed = width * spacing @ (-1 / (width * (nodes[:, None] - side) - sources)).imag
            exact = -np.angle((width * (1 - side) - sources) / (-width * side - sources))
            near = rows[first_row[element] : first_row[element + 1]]
            for row in np.flatnonzero(near == mesh.first_node[panel + side] - side)[:1]:
                place = first_entry[element] + row * count
                entries[place : place + count] += spread @ (exact - summed) / (width * spacing[0])


class Equations:
    def __init__(self, section: Section, media: Media, mirrored: bool, tol: float) -> None:
        self.section, self._mirrored, self._tol, mesh = section, mirrored, tol, section.mesh
        first = int(np.searchsorted(mesh.edge, section.conductors))
        self._split, self.size = int(mesh.first_node[first]), len(mesh.edge_of)
        self._body, self._band = section.edges.body[mesh.edge_of], section.band[mesh.edge_of]
        self.lengths = mesh.per_node(lambda rule: rule.spacing) * abs(mesh.span)[mesh.element_of]
        self._below, self._above = (media.permittivities[(self._band + k) // 2] for k in (0, 1))
        self._media, self._potential = len(media.permittivities), System(mesh, tol, mirrored)
        contrast = 2 * (self._above - self._below) / (self._above + self._below)
        self._factor, self._flux = contrast * self.lengths, None
        if self._split < self.size:
            self._flux = System(mesh, tol, mirrored, self._split)
            _conserve(self._flux, section)
        self.dense = self.size <= _DENSE
        self._iterates = self.size > _BY_CORNERS

    def _product(self, charges: Array, ease: float) -> Array:
        values, split = self._potential(charges, ease), self._split
        if self._flux:
            values[split:] = charges[split:] - self._factor[split:] * self._flux(charges, ease)
        return values

    def _groups(self) -> Array:
        """Each element's block: neighbouring bodies, with the nearest stretches of interface."""
        if self.dense:
            return np.zeros(len(self.section.mesh.edge), np.int64)
        mesh, body = self.section.mesh, self.section.edges.body[self.section.mesh.edge]
        z, own = mesh.segments.center.z, mesh.edge < self.section.conductors
        xy = np.column_stack((z.real, z.imag))
        body = body[cKDTree(xy[own]).query(xy)[1]] + 1
        size = np.bincount(body, mesh.count).astype(int)
        order = np.argsort(np.bincount(body, z.real) / np.maximum(np.bincount(body), 1))
        group = (starts(size[order])[:-1] // _BLOCK)[np.argsort(order)][body]
        order = np.lexsort((z.real, group))
        before = (
            starts(mesh.count[order])[:-1]
            - starts(np.bincount(group, mesh.count).astype(int))[group[order]]
        )
        group[order] = group[order] * len(z) + before // _DENSE
        return np.unique(group, return_inverse=True)[1]

    @cached_property
    def _matrices(self) -> list[tuple[Array, Array]]:
        """The nodes and the matrix of each diagonal block."""
        layout = laid_out(self.section.mesh, self._groups())
        if layout.first_place[-1] > limits.STORED_ENTRIES:
            raise AccuracyError(
                f"this cross-section needs more than the limit of {limits.STORED_ENTRIES:,} stored "
                "entries: use fewer conductors or layers, or a larger tol"
            )
        flat, found = np.empty(layout.first_place[-1]), []
        self._potential.fill(layout, flat, self._split)
        if self._flux:
            self._flux.fill(layout, flat)
        members = np.split(np.argsort(layout.block_of, kind="stable"), starts(layout.width)[1:-1])
        for nodes, entries in zip(members, np.split(flat, layout.first_place[1:-1]), strict=True):
            matrix, first = entries.reshape(len(nodes), -1), np.searchsorted(nodes, self._split)
            matrix[first:] *= -self._factor[nodes[first:], None]
            entries[first * (len(nodes) + 1) :: len(nodes) + 1] += 1
            found.append((nodes, matrix))
        return found

    @cached_property
    def _blocks(self) -> list[tuple[Array, Factors]]:
        return [(nodes, Factors(matrix)) for nodes, matrix in self._matrices]

    def _corners(self) -> Array:
        """For each node, the nearest end of a conductor's edge."""
        mesh, ends = self.section.mesh, self.section.edges.ends.z[: self.section.conductors]
        return abs(mesh.segments.center.z[:, None] - np.unique(ends)).argmin(axis=1)[
            mesh.element_of
        ]

    def _local(self, right: Array) -> Array:
        charges = np.empty_like(right)
        for nodes, factors in self._blocks:
            charges[nodes] = factors.solve(right[nodes])
        return charges

    def solve(self, levels: Array) -> tuple[Array, float]:
        """For the bodies' levels (bodies, cases): charges (nodes, cases), and the residual left."""
        right = np.vstack((levels, 0 * levels[:1]))[self._body]
        if self.dense:
            if self._iterates and right.shape[1] < 3:
                found = by_blocks(self._matrices[0][1], self._corners(), right, self._tol)
                if found is not None:
                    return found, 0.0
            self._iterates = False  # the matrix becomes its factors
            return self._local(right), 0.0
        columns, left = [], 0.0
        for index, column in enumerate(right.T.copy()):
            progress.report("solving for each conductor", index / right.shape[1])
            charges, rest, _ = krylov.restarted(self._product, self._local, column, self._tol)
            columns.append(charges)
            left = max(left, krylov.norm(rest))
        return np.transpose(columns), left

    def free(self, charges: Array, bodies: Array) -> Array:
        """The free charges on these bodies."""
        return (self._body == bodies[:, None]) * (self._above + self._below) / 2 @ charges

    def energies(self, charges: Array, bodies: Array) -> Array:
        """∬ ∇u_i · ∇u_j over each medium, for the cases with one of `bodies` at 1."""
        levels, flux = 1.0 * (self._body[:, None] == bodies), np.zeros_like(charges)
        for case, column in enumerate(charges.T.copy() if self._flux else ()):
            assert self._flux is not None
            levels[self._split :, case] = self._potential(column)[self._split :]
            flux[self._split :, case] = self.lengths[self._split :] * self._flux(column)
        found = np.zeros((self._media, len(bodies), len(bodies)))
        for band in np.unique(self._band):
            u, half, through = (each[self._band == band] for each in (levels, charges / 2, flux))
            found[band // 2] += u.T @ (half + through)
            found[(band + 1) // 2] += u.T @ (half - through)
        return found

    def density(self, charges: Array) -> Density:
        if self._mirrored:
            return Density(self.section.mesh.with_image(), np.append(charges, -charges), self._tol)
        return Density(self.section.mesh, charges.copy(), self._tol)
