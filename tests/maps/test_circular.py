import numpy as np
import pytest
from cases import (
    FOUR,
    TOLS,
    TWENTY_ONE,
    assert_honest,
    level_capacity,
    probes,
    random_slits,
    upright_capacity,
)

import slitstrip as ss

CIRCLES = np.array(
    [
        (0.824467741330, -0.042705604531, 0.083687937608),
        (-0.000950456774, 0.564625347707, 0.234387124549),
        (-0.504292091141, -0.127428833712, 0.237684246517),
        (-0.889407358955, -0.011498724003, 0.055605039208),
    ]
)


def test_the_four_slits():
    phi = ss.circular_preimage(FOUR)
    found = np.column_stack((phi.centers.real, phi.centers.imag, phi.radii))
    assert abs(found - CIRCLES).max() < 1e-12


@pytest.mark.parametrize("tol", TOLS)
@pytest.mark.parametrize(
    ("end", "capacity"), [(1.2j, upright_capacity(1.2)), (2, level_capacity(2))]
)
def test_one_centred_slit_gives_a_concentric_circle(end, capacity, tol):
    phi = ss.circular_preimage([(-end, end)], tol=tol)
    assert_honest(abs(phi.centers[0]) + abs(phi.radii[0] - np.exp(-2 * np.pi / capacity)), phi, tol)


@pytest.mark.parametrize("slits", [FOUR, TWENTY_ONE, random_slits(1, 8, gap=0.05)])
def test_the_circles_have_the_slits_capacitances(slits):
    phi, z = ss.circular_preimage(slits), probes(slits)
    circles = phi.boundary(64)
    assert abs(abs(circles - phi.centers[:, None]) - phi.radii[:, None]).max() < 1e-14
    assert abs(phi(phi.inverse(z)) - z).max() < 1e-11
    matrix = ss.disk_condenser(circles, tol=1e-10).capacitance_matrix
    assert abs(matrix - ss.capacitance_matrix(slits)).max() < 1e-10
