import numpy as np
import pytest
from cases import (
    FOUR,
    HALF,
    REFERENCE,
    TOLS,
    as_complex,
    assert_honest,
    narrow,
    probes,
    random_slits,
    reference,
)
from hypothesis import given
from hypothesis import strategies as st

import slitstrip as ss

SEEDS = st.integers(0, 999)
RING = np.exp(2j * np.pi * np.arange(256) / 256)


@pytest.mark.parametrize("name", REFERENCE["fields"])
@pytest.mark.parametrize("tol", TOLS[::2])
def test_reference_and_honest_error(name, tol):
    slits, case = reference("fields", name)
    found = ss.flow(slits, tol=tol)
    misses = [
        found.blockage - case["blockage"],
        *(found.stream_values - case.get("stream_values", found.stream_values)),
    ]
    if "points" in case:
        misses += [*found.stream_function(as_complex(case["points"])) - case["stream_function"]]
    assert_honest(np.abs(misses).max() / HALF, found, tol)


@pytest.mark.parametrize("s", [0.3, 1.2, 1.55])
def test_the_exact_flow_past_an_upright_plate(s):
    found, z = ss.flow([(-s * 1j, s * 1j)]), probes([(-s * 1j, s * 1j)])
    z = abs(z.real) + 1j * z.imag
    z = z[(abs(z.imag) < 1.57) & (z.real > 1e-3)]
    exact = np.arcsinh(np.sqrt(np.sinh(z + 1j * s) * np.sinh(z - 1j * s)) / np.cos(s))
    assert abs(found.potential(z) - exact).max() < 1e-13
    assert found.blockage == pytest.approx(-2 * np.log(np.cos(s)), rel=1e-13)
    assert found.image.slits[0] == pytest.approx(
        np.arcsinh(np.tan(s)) * np.array([-1, 1]), abs=1e-13
    )
    assert found.potential(0, side=-1) == pytest.approx(np.arcsinh(np.tan(s)), abs=1e-13)


@pytest.mark.parametrize("slits", [FOUR, narrow("tee", 1e-3, 0.4)])
def test_w_has_no_jump_and_its_slope_is_the_velocity(slits):
    found = ss.flow(slits, speed=2)
    z = (np.linspace(-5, 5, 41)[:, None] + 1j * np.linspace(-1.3, 1.3, 9)).ravel()
    for center in z[abs(z[:, None] - np.linspace(*slits.T, 200).ravel()).min(axis=1) > 0.25][::7]:
        w = found.potential(center + 0.2 * RING)
        assert np.mean(w) == pytest.approx(found.potential(center), abs=1e-12)
        assert np.mean(w / RING).conjugate() / 0.2 == pytest.approx(
            found.velocity(center), abs=1e-11
        )
    assert found.potential(1j * HALF) == pytest.approx(2j * HALF, abs=1e-13)
    assert np.diff(found.potential([-50, 50]))[0] - 200 == pytest.approx(found.blockage, abs=1e-12)


@given(SEEDS, st.sampled_from([1, -0.5]))
def test_the_image_is_conformally_the_same(seed, speed):
    slits, levels = random_slits(seed), [1, 2, -1, 0]
    found = ss.flow(slits, speed=speed)
    assert np.array_equal(found.image.slits.imag, np.outer(found.stream_values, [1, 1]))
    assert ss.capacity(found.image, levels) == pytest.approx(ss.capacity(slits, levels), rel=1e-11)


@pytest.mark.parametrize("shape", ["tee", "corner", "staggered", "wall"])
def test_gaps_of_a_millionth(shape):
    slits = narrow(shape, 1e-6, 0.4)
    found = ss.flow(slits)
    on_slits = slits[:, :1] + np.linspace(0, 1, 101) * (slits[:, 1:] - slits[:, :1])
    assert abs(found.stream_function(on_slits) - found.stream_values[:, None]).max() < 1e-10
    assert found.blockage == pytest.approx(ss.flow(-slits[::-1, ::-1]).blockage, rel=1e-11)


@pytest.mark.parametrize("name", ["plate", "cascade"])
@pytest.mark.parametrize("tol", TOLS)
def test_kutta_reference(name, tol):
    slits, case = reference("fields", name)
    found = ss.flow(slits, circulations="kutta", tol=tol)
    miss = abs(found.circulations - case["kutta_circulations"]).max() - case["agreement"]
    assert_honest(miss / HALF, found, tol)


def test_kutta_keeps_the_downstream_end_smooth_either_way():
    plate = np.array([(-1 + 0.3j, 1 - 0.3j)])
    for speed, end in ((1, 1), (-1, 0)):
        found = ss.flow(plate, speed=speed, circulations="kutta")
        assert np.isinf(found.velocity(plate[0, 1 - end]))
        assert found.velocity(plate[0, end]) == pytest.approx(
            found.velocity(plate[0, end] * (1 + 1e-9)), abs=1e-4
        )
    with pytest.raises(ss.GeometryError, match="slit 3 is square to the stream"):
        ss.flow(FOUR, circulations="kutta")


def test_the_lift_of_a_short_plate():
    chord, alpha = 0.05, 0.3
    half = chord / 2 * np.exp(-1j * alpha)
    lift = ss.flow([(-half, half)], circulations="kutta").forces[0].imag
    expected = np.pi * chord * np.sin(alpha) * (1 + chord**2 / 24 * (1 + np.sin(alpha) ** 2))
    assert lift == pytest.approx(expected, rel=(chord / np.pi) ** 4)


@given(SEEDS)
def test_there_is_no_drag(seed):
    found = ss.flow(
        random_slits(seed, 5, gap=0.01), circulations=np.random.default_rng(seed).normal(size=5)
    )
    assert abs(found.forces.real.sum()) < 1e-10 * abs(found.forces).max()


@pytest.mark.parametrize(
    "others", [[(3, 4 + 1j)], [(-1.5 + 0.9j, 1.5 + 0.9j), (1 + 0.901j, 1 + 1.3j)]]
)
@pytest.mark.parametrize("unit", [1, 0.01])
def test_blasius_integrals(others, unit):
    strip = ss.Strip(
        unit * np.array([(-0.5 + 0.2j, 0.5 - 0.2j), *others]), walls=(-unit * HALF, unit * HALF)
    )
    found, z = ss.flow(strip, speed=1.5, circulations=0.7 * unit), 0.7 * unit * RING
    slope, dz = found.velocity(z).conj(), 2j * np.pi * z / len(z)
    assert np.sum(slope * dz) == pytest.approx(0.7 * unit, rel=1e-11)
    assert found.forces[0] == pytest.approx(np.conj(0.5j * np.sum(slope**2 * dz)), rel=1e-10)
    assert found.moments[0] == pytest.approx(-0.5 * np.sum(z * slope**2 * dz).real, rel=1e-10)


@pytest.mark.parametrize("slits", [FOUR, narrow("tee", 1e-3, 0.4)])
def test_the_cuts_run_down_from_the_lower_ends(slits):
    strengths = np.arange(1.0, len(slits) + 1)
    found = ss.flow(slits, circulations=strengths)
    lower = np.array([max(ends, key=lambda z: (-z.imag, z.real)) for ends in slits])
    jump = found.potential(lower - 0.01j - 1e-12) - found.potential(lower - 0.01j + 1e-12)
    assert jump == pytest.approx(strengths, abs=1e-8)
    top = found.potential(np.linspace(-50, 50, 5001) + 1j * HALF)
    assert abs(np.diff(top)).max() < 0.2
    assert (top[-1] - top[0]).real - 100 == pytest.approx(found.blockage, abs=1e-11)
    center, ring = 1.45j, 0.1 * RING
    assert np.mean(found.potential(center + ring) / ring).conjugate() == pytest.approx(
        found.velocity(center), abs=1e-10
    )


def test_moving_slits_are_the_stream_seen_from_the_fluid():
    stream, towed, z = (
        ss.flow(FOUR, speed=2),
        ss.flow(FOUR, speed=0, velocities=-2),
        probes(FOUR)[-44:],
    )
    assert abs(stream.velocity(z) - 2 - towed.velocity(z)).max() < 1e-11
    assert abs(stream.potential(z) - 2 * z - towed.potential(z)).max() < 1e-11
    assert abs(stream.pressure(z) - towed.pressure(z)).max() < 1e-9


MOTION = {
    "velocities": np.array([0.3 + 0.2j, -0.1j, 0, 0.2]),
    "rotations": np.array([0.5, 0, -0.3, 0.1]),
    "circulations": [0.4, 0, -1, 0],
}


def test_stirrers_are_impermeable():
    found, span = ss.flow(FOUR, **MOTION), FOUR[:, 1:] - FOUR[:, :1]
    arm = span * np.linspace(-0.45, 0.45, 7)
    own = MOTION["velocities"][:, None] + 1j * MOTION["rotations"][:, None] * arm
    for side in (1, -1):
        assert (
            abs(((found.velocity(FOUR.mean(axis=1)[:, None] + arm, side) - own) / span).imag).max()
            < 1e-10
        )
    for name in ("forces", "image"):
        with pytest.raises(ValueError, match="only"):
            getattr(found, name)


def test_the_unsteady_pressure_by_differences_in_time():
    def at(t):
        center = FOUR.mean(axis=1, keepdims=True)
        turned = (FOUR - center) * np.exp(1j * t * MOTION["rotations"][:, None])
        return ss.flow(center + t * MOTION["velocities"][:, None] + turned, **MOTION)

    z = np.array([0.5, -2 + 1.3j, 5 - 1j, -60])
    rate = (at(1e-4).potential(z) - at(-1e-4).potential(z)).real / 2e-4
    expected = (1 - abs(at(0).velocity(z)) ** 2) / 2 - (rate - rate[-1])
    assert abs(at(0).pressure(z) - expected).max() < 1e-8


def test_an_empty_channel():
    found = ss.flow(ss.Strip([], walls=(1, 2)), speed=3)
    assert found.potential(1 + 1.5j) == pytest.approx(3 + 4.5j) and found.velocity(1.5j) == 3
    assert found.blockage == 0 and found.forces.shape == (0,) and found.image.walls == (3, 6)


@pytest.mark.parametrize(
    "bad",
    [
        {"speed": np.nan},
        {"circulations": "some"},
        {"rotations": [1, 2]},
        {"velocities": np.inf},
        {"nodes": 64},
        {"method": "neumann", "circulations": 1},
    ],
)
def test_bad_settings_are_named(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        ss.flow(FOUR, **bad)
