"""The peer in scikit-fem: adaptive cubic elements on a mesh that has the slits among its edges."""

import time
from collections.abc import Iterator

import numpy as np
import skfem
from scipy import sparse
from scipy.spatial import Delaunay
from skfem.helpers import dot, grad
from skfem.models.poisson import laplace

from slitstrip.geometry.segments import nearest_point

Voids = list[tuple[complex, float]]
_END = 18.0  # the fields have decayed by e^-14 here, and their energy by the square of that


def _distance(z: np.ndarray, slits: np.ndarray) -> np.ndarray:
    return abs(z[:, None] - nearest_point(z[:, None], slits[:, 0], slits[:, 1]))


def _mesh(slits: np.ndarray, voids: Voids, sides: int) -> skfem.MeshTri:
    """Fine in the middle and coarse towards the ends. A void is a polygon of the same area."""
    x = np.concatenate((np.linspace(-4.5, 4.5, 31), *([-s, s] for s in np.geomspace(5, _END, 9))))
    z = (x[:, None] + 1j * np.linspace(-np.pi / 2, np.pi / 2, 11)).ravel()
    z = z[_distance(z, slits).min(axis=1) > 0.15]
    extra = [np.linspace(a, b, 2 + int(abs(b - a) / 0.15)) for a, b in slits]
    for center, radius in voids:
        z = z[(abs(z - center) > radius + 0.15) | (abs(z.imag) == np.pi / 2)]
        count, reach = sides, radius * np.sqrt(2 * np.pi / sides / np.sin(2 * np.pi / sides))
        while reach < radius + 0.1:
            extra.append(center + reach * np.exp(2j * np.pi * np.arange(count) / count))
            count, reach = count // 2, reach * (1 + 3 * np.pi / count)
    z = np.concatenate((z, *extra))
    triangles = Delaunay(np.column_stack((z.real, z.imag))).simplices
    for center, radius in voids:
        triangles = triangles[abs(z[triangles].mean(axis=1) - center) > radius]
    return skfem.MeshTri(np.array([z.real, z.imag]), triangles.T.copy())


def _refined(basis: skfem.Basis, u: np.ndarray) -> skfem.MeshTri:
    """Split the triangles where the gradient differs most from its continuous projection."""
    linear = basis.with_element(skfem.ElementVector(skfem.ElementTriP2()))
    gradient = basis.interpolate(u).grad
    mass = skfem.BilinearForm(lambda p, q, _: dot(p, q)).assemble(linear)
    load = skfem.LinearForm(lambda q, w: dot(w.g, q)).assemble(linear, g=gradient)
    smooth = linear.interpolate(
        sparse.linalg.cg(mass, load, M=sparse.diags(1 / mass.diagonal()), rtol=1e-9)[0]
    )
    error = skfem.Functional(lambda w: dot(grad(w.u) - w.s, grad(w.u) - w.s))
    return basis.mesh.refined(skfem.adaptive_theta(error.elemental(basis, u=u, s=smooth), 0.05))


def capacities(
    slits: np.ndarray, levels: list[float], seconds: float
) -> Iterator[tuple[float, float]]:
    """(time so far, capacity) after each round of refinement."""
    start, mesh = time.perf_counter(), _mesh(slits, [], 0)
    while time.perf_counter() - start < seconds:
        basis = skfem.Basis(skfem.MeshTri(mesh.p, mesh.t), skfem.ElementTriP3())
        on_slit = _distance(basis.doflocs.T @ [1, 1j], slits) < 1e-13
        fixed = np.union1d(basis.get_dofs().all(), np.flatnonzero(on_slit.any(axis=1)))
        stiffness = laplace.assemble(basis)
        u = skfem.solve(*skfem.condense(stiffness, x=on_slit @ np.array(levels, float), D=fixed))
        yield time.perf_counter() - start, float(u @ stiffness @ u)
        mesh = _refined(basis, u)


def extra_conductance(slits: np.ndarray, voids: Voids, sides: int, rounds: int) -> float:
    mesh = _mesh(slits, voids, sides)
    for _ in range(rounds):
        basis = skfem.Basis(skfem.MeshTri(mesh.p, mesh.t), skfem.ElementTriP3())
        z = basis.doflocs.T @ [1, 1j]
        on_slit, on_wall = _distance(z, slits) < 1e-13, abs(abs(z.imag) - np.pi / 2) < 1e-13
        free = sparse.eye(len(z), format="csc")[:, ~on_wall & ~on_slit.any(axis=1)]
        shapes = sparse.hstack((free, sparse.csc_matrix(1.0 * on_slit)))  # one value on each slit
        stiffness, u = laplace.assemble(basis), 1.0 * (on_wall & (z.imag > 0))
        u += shapes @ skfem.solve(
            (shapes.T @ stiffness @ shapes).tocsr(), -shapes.T @ (stiffness @ u)
        )
        mesh = _refined(basis, u)
    return float(u @ stiffness @ u - 2 * _END / np.pi)
