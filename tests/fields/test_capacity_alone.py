"""`capacity` and `capacitance_matrix` take a shortcut. The full solver is their judge."""

import numpy as np
import pytest
from cases import TWENTY_ONE, lattice, narrow, scatter

import slitstrip as ss
from slitstrip.solvers import default

LAYOUTS = [scatter(8, seed, 0.001, 3) for seed in range(6)]
LAYOUTS += [TWENTY_ONE, lattice(300), narrow("collinear", 0.03), narrow("staggered", 0.01, 0.4)]


@pytest.mark.parametrize("slits", LAYOUTS)
@pytest.mark.parametrize("top", [np.pi / 2, np.inf])
def test_the_shortcut_keeps_tol(slits, top):
    strip = ss.Strip(slits, walls=(-np.pi / 2, top))
    levels = np.random.default_rng(len(slits)).normal(size=len(slits))
    exact = ss.condenser(strip, levels).capacity
    assert default.energies(strip, levels[:, None], 1e-9) is not None
    for tol in 1e-5, 1e-9, 1e-12:
        assert ss.capacity(strip, levels, tol=tol) == pytest.approx(exact, rel=tol, abs=0)


@pytest.mark.parametrize("slits", LAYOUTS)
def test_the_matrix_gives_the_charges(slits):
    matrix, levels = ss.capacitance_matrix(slits), 1.0 * (np.arange(len(slits)) == 1)
    assert abs(matrix[1] - ss.condenser(slits, levels).charges).max() < 1e-12 * matrix.max()


def test_what_the_shortcut_cannot_promise_is_still_refused():
    with pytest.raises(ss.AccuracyError):
        ss.capacity(narrow("parallel", 1e-13), [1, -1])


def test_large_opposite_charges_go_to_the_full_solver():
    strip = ss.Strip(narrow("staggered", 1e-5, 0.4))
    assert default.energies(strip, np.array([[1.0], [-1.0]]), 1e-6) is None
