import numpy as np
import pytest
from cases import FOUR, HALF, TOLS, assert_honest, probes

import slitstrip as ss

VOIDS = [(1 - 0.3j, 0.5), (-1.9 + 1j, 0.3), (-2 - 0.9j, 0.35)]
RING = np.exp(2j * np.pi * (np.arange(128) + 0.3) / 128)


def test_without_voids_it_is_the_flow():
    heat, flow, z = ss.conduction(FOUR, temperatures=(-HALF, HALF)), ss.flow(FOUR), probes(FOUR)
    assert abs(heat.temperature(z) - flow.stream_function(z)).max() < 1e-13
    assert abs(heat.flux(z[-40:]) + 1j * flow.velocity(z[-40:])).max() < 1e-12
    assert heat.slit_temperatures == pytest.approx(flow.stream_values, abs=1e-13)
    assert heat.extra_conductance == pytest.approx(flow.blockage / np.pi, rel=1e-13)


def test_one_small_void():
    found = ss.conduction(ss.Strip([], walls=(0, 2)), voids=[(5 + 1j, 1e-3)])
    assert found.extra_conductance == pytest.approx(-2 * np.pi * 1e-6 / 4, rel=2e-6)


def test_against_finite_elements():
    """From benchmarks/fem.py with 128 sides and 18 rounds, 1e-5 from its 64 sides and 14."""
    assert ss.conduction(FOUR, voids=VOIDS).extra_conductance == pytest.approx(0.514828, abs=1e-5)


def test_voids_insulate_and_the_walls_carry_the_extra_heat():
    found = ss.conduction(FOUR, voids=VOIDS, temperatures=(5, 3))
    for center, radius in found.voids:
        assert abs((found.flux(center + radius * RING) / RING).real).max() < 1e-10
        assert np.isnan(found.temperature(center + 0.999 * radius * RING)).all()
        assert np.isnan(found.flux(center))
    x = np.linspace(-40, 40, 2001)
    for y in (-HALF, HALF):
        extra = np.trapezoid(found.flux(x + 1j * y).imag - 2 / np.pi, x) / 2
        assert extra == pytest.approx(found.extra_conductance, abs=1e-11)


@pytest.mark.parametrize("tol", TOLS)
def test_honest_error(tol):
    strip, voids = ss.random_composite(60, 8, length=0.4, radius=0.2, width=6, seed=1)
    found, best = (ss.conduction(strip, voids=voids, tol=t) for t in (tol, 1e-13))
    z = np.append(probes(strip.slits), [center + radius * RING for center, radius in voids])
    miss = np.nanmax(abs(found.temperature(z) - best.temperature(z)))
    assert_honest(max(miss, abs(found.extra_conductance - best.extra_conductance)), found, tol)


@pytest.mark.parametrize(
    ("voids", "words"),
    [
        ([(0.8j, 0.3)], "void 0 meets slit 1"),
        ([(3 - 0.25j, 1.2)], "void 0 meets slit 0"),
        ([(6, 0.5), (6.1, 0.1)], "void 0 meets void 1"),
        ([(6 + 1j, 0.6)], "wall"),
        ([(6, 0)], "positive radius"),
        ([(np.nan, 1)], "NaN"),
        ([1, 2], "pairs"),
    ],
)
def test_bad_voids_are_named(voids, words):
    with pytest.raises(ss.GeometryError, match=words):
        ss.conduction(FOUR, voids=voids)
