import numpy as np
import pytest
from cases import assert_honest, joined

import slitstrip as ss

OPEN = 0, np.inf
FLAP = ss.polyline([-1 + 0.8j, 0.4 + 0.6j, 0.9 + 0.3j])


@pytest.mark.parametrize("tol", [1e-5, 1e-12])
@pytest.mark.parametrize(
    ("slit", "capacity"), [((1j, 1 + 1j), 2.97989865090806), ((1j, 2j), 2.558523142342)]
)
def test_exact_capacities_in_any_units(slit, capacity, tol):
    for scale, shift in (1, 0j), (2.0**-20, 0j), (1e9, 0j), (1, 4096 - 7j):
        strip = ss.Strip(np.array([slit]) * scale + shift, walls=(shift.imag, np.inf))
        plates = ss.condenser(strip, tol=tol)
        assert_honest(abs(plates.capacity / capacity - 1), plates, tol)
    assert ss.stripline(strip).impedance[0, 0] == pytest.approx(376.7303136 / capacity, rel=1e-12)


def test_the_flow_over_a_fin_near_and_far():
    flow = ss.flow(joined([(1, 1 + 1j)], walls=OPEN), speed=2)
    z = np.array([-1, 0, 2, 1.5 + 0.5j, -1 + 2j, 1e3j, -1e6 + 1e5j, 1e12j, 1e100 + 1e100j])
    root = (z - 1) * np.sqrt(1 + (z - 1) ** -2)
    assert flow.potential(z) == pytest.approx(2 * (root + 2**0.5), abs=1e-12, rel=1e-14)
    assert abs(flow.velocity(z).conj() - 2 * (z - 1) / root).max() < 1e-12
    assert flow.blockage == 0 and np.isnan(flow.velocity(-1e-9j))


def test_the_far_potential_is_a_dipole_s():
    plates, y = ss.condenser(ss.Strip([(1j, 1 + 1j)], walls=OPEN)), np.logspace(5, 18, 14)
    assert abs(plates.potential(0.5 + 1j * y) - plates.capacity / (np.pi * y)).max() < 1e-13


@pytest.mark.parametrize(
    "options",
    [
        {"circulations": "kutta"},
        {"circulations": [1, -2], "velocities": [0.2j, 1], "rotations": 0.5},
    ],
)
def test_it_is_the_limit_of_a_high_wall(options):
    parts = FLAP, [(2 + 1j, 3 + 1.2j), (-2, -2.2 + 0.5j)]
    flow, high = (
        ss.flow(joined(*parts, walls=(0, top)), tol=1e-9, **options) for top in (np.inf, 1e3)
    )
    z = np.array([0.1j, 1 + 1j, -3 + 0.2j])
    for name in "velocity", "stream_function":
        assert abs(getattr(flow, name)(z) - getattr(high, name)(z)).max() < 2e-5
    for name in "potential", "pressure":  # whose constants depend on the wall
        assert abs(np.diff(getattr(flow, name)(z) - getattr(high, name)(z))).max() < 2e-5
    assert abs(flow.potential(0).real) < 1e-12
    for name in ["circulations", "stream_values"] + ["forces", "moments"] * (len(options) == 1):
        assert getattr(flow, name) == pytest.approx(getattr(high, name), abs=2e-5)


def test_the_matrix_and_the_image():
    strip, high = (joined(FLAP, [(2 + 1j, 2 + 2j)], walls=(0, top)) for top in (np.inf, 1e4))
    assert abs(ss.capacitance_matrix(strip) - ss.capacitance_matrix(high, tol=1e-8)).max() < 1e-6
    assert ss.flow(ss.Strip([(1j, 1 + 1j)], walls=OPEN)).image.slits[0] == pytest.approx(
        [1j, 1 + 1j]
    )
    assert ss.flow(ss.Strip([], walls=OPEN)).potential(2 + 3j) == 2 + 3j


def test_conduction_is_refused():
    with pytest.raises(ss.GeometryError, match="open channel"):
        ss.conduction(ss.Strip([(1j, 2j)], walls=OPEN))
