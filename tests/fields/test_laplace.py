"""Given values, sources and sensitivities, against references, exact solutions and symmetries."""

import numpy as np
import pytest
from cases import (
    FOUR,
    HALF,
    REFERENCE,
    as_complex,
    joined,
    probes,
    random_slits,
    rectangle,
    scatter,
)

import slitstrip as ss

CASE = REFERENCE["problems"]["four"]
SOURCES = list(zip(as_complex(CASE["poles"]), CASE["strengths"], strict=True))
SHAPES = {
    "disjoint": ss.Strip(scatter(8, 1)),
    "joined": joined(rectangle(1, 0.5), (2 - 1j * HALF, 2.3), (-2, -1 + 1j), (-2 + 1j, -1)),
    "open": joined(rectangle(1, 0.5), (2 - 2j, 2.3), (-2, -1 + 1j), walls=(-2, np.inf)),
}


def green(z, pole):
    return -np.log(abs(np.sinh((z - pole) / 2) / np.cosh((z - np.conj(pole)) / 2))) / (2 * np.pi)


def test_the_reference():
    u = ss.laplace(FOUR, lambda z: np.sin(z.real) + z.imag**2, wall_values=(2, -1), sources=SOURCES)
    assert u.potential(as_complex(CASE["points"])) == pytest.approx(
        CASE["laplace_potential"], abs=1e-11
    )
    assert u.charges == pytest.approx(CASE["laplace_charges"], abs=1e-11)
    assert u.values is None


@pytest.mark.parametrize("gap", [0.3, 1e-6])
def test_slits_at_the_values_of_a_solution_leave_it_alone(gap):
    pole = 0.25 + 1j * (1 - gap)
    u = ss.laplace(
        FOUR,
        lambda z: 2 * green(z, pole) + z.imag,
        wall_values=(-HALF, HALF),
        sources=[(pole, 2)],
        tol=1e-9,
    )
    z = probes(FOUR)
    assert abs(u.potential(z) - 2 * green(z, pole) - z.imag).max() < 1e-9
    assert abs(u.charges).max() < 1e-9


@pytest.mark.parametrize("shape", SHAPES)
def test_greens_function_is_symmetric(shape):
    strip = SHAPES[shape]
    start, stop = strip.slits[0]
    a, b = start + (stop - start) * (0.3 - 1e-6j), -0.7 - 0.9j
    there, back = (ss.laplace(strip, sources=[(p, 1)]).potential(q) for p, q in ((a, b), (b, a)))
    assert there > 0
    assert there == pytest.approx(back, abs=2e-13)


@pytest.mark.parametrize("shape", SHAPES)
def test_a_bodys_share_of_a_source_is_its_harmonic_measure(shape):
    strip, point = SHAPES[shape], -0.7 - 0.9j
    charges = ss.laplace(strip, sources=[(point, 1)]).charges
    levels = np.arange(len(charges)) + 1.0
    assert -levels @ charges == pytest.approx(
        ss.condenser(strip, levels).potential(point), abs=1e-11
    )
    shifted = ss.laplace(strip, levels + 5, wall_values=(5, 5)).potential(point)
    assert -levels @ charges == pytest.approx(shifted - 5, abs=1e-11)


@pytest.mark.parametrize("top", [7.0, np.inf])
def test_the_field_is_the_gradient_in_any_unit(top):
    strip = ss.Strip(FOUR * 2 + 100 + 3.5j, walls=(0, top))
    walls, z, h = (1, 1 if top == np.inf else 3), 101 + 4j, 1e-5
    u = ss.laplace(strip, lambda z: np.cos(z.real), wall_values=walls, sources=[(102 + 3j, 2)])
    slope = sum((u.potential(z + h * d) - u.potential(z - h * d)) / (2 * h) * d for d in (1, 1j))
    assert u.field(z) == pytest.approx(-slope, abs=1e-8)
    assert u.potential([100 + 5.5j, 90]) == pytest.approx([np.cos(100), 1], abs=1e-11)
    assert u.potential(102 + 3j) == np.inf


@pytest.mark.parametrize(
    "values", [lambda z: np.sin(60 * z.real), lambda z: np.exp(-(((z.real - 0.313) / 1e-3) ** 2))]
)
def test_fine_detail_is_found(values):
    x = np.append(np.linspace(-1, 1, 501), 0.313) + 0j
    assert abs(ss.laplace([(-1, 1)], values, tol=1e-10).potential(x) - values(x)).max() < 1e-10


@pytest.mark.parametrize("where", [0, 0.3])
def test_a_jump_is_refused(where):
    with pytest.raises(ss.AccuracyError, match="slit 0"):
        ss.laplace([(-1, 1)], lambda z: z.real > where)


@pytest.mark.parametrize(
    ("strip", "options", "message"),
    [
        (FOUR, {"sources": [(1j, 1)]}, "source 0 lies on slit 1"),
        (FOUR, {"sources": [(0, 1), (2j, 1)]}, "source 1 lies on a wall or outside"),
        (FOUR, {"sources": [1, 2]}, "pairs"),
        (FOUR, {"values": lambda z: z}, "one real number"),
        (FOUR, {"values": lambda z: z.real * np.nan}, "not finite"),
        (FOUR, {"values": "x + y"}, "real numbers"),
        (SHAPES["open"], {"wall_values": (1, 0)}, "one wall"),
        (joined((-1j * HALF, 1j * HALF)), {"wall_values": (1, 0)}, "percolates"),
    ],
)
def test_bad_input_is_named(strip, options, message):
    with pytest.raises(ValueError, match=message):
        ss.laplace(strip, **options)


def test_the_reference_sensitivity():
    expected = as_complex(CASE["sensitivity"])
    assert abs(ss.condenser(FOUR, [1, 2, 3, 4]).sensitivity - expected).max() < 1e-9


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("problem", ["capacity", "open", "conduction"])
def test_sensitivities_agree_with_central_differences(problem, seed):
    slits = (scatter(6, seed) if seed else random_slits(seed, 6)) * 2 + 7
    random = np.random.default_rng(seed)
    levels, step = random.normal(size=6), 1e-6 * random.normal(size=(6, 4)).view(complex)

    def solve(slits):
        strip = ss.Strip(slits, walls=(-np.pi, np.inf if problem == "open" else np.pi))
        if problem == "conduction":
            heat = ss.conduction(strip, voids=[(19, 1)], temperatures=(3, -2))
            return heat.extra_conductance, heat
        return (result := ss.condenser(strip, levels)).capacity, result

    change = (solve(slits + step)[0] - solve(slits - step)[0]) / 2
    assert (solve(slits)[1].sensitivity.conj() * step).real.sum() == pytest.approx(change, rel=2e-6)


def test_joined_slits_have_no_sensitivity():
    with pytest.raises(ss.GeometryError, match="joined slits"):
        _ = ss.condenser(SHAPES["joined"]).sensitivity
