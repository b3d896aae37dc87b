import re
import tracemalloc

import numpy as np
import pytest
from cases import (
    FOUR,
    HALF,
    REFERENCE,
    TOLS,
    TWENTY_ONE,
    as_complex,
    assert_honest,
    lattice,
    narrow,
    probes,
    random_slits,
    reference,
)
from hypothesis import given
from hypothesis import strategies as st

import slitstrip as ss


def round_trip(phi, z):
    return abs(phi.from_ellipses(phi.to_ellipses(z)) - z).max()


@pytest.mark.parametrize("name", REFERENCE["preimages"])
@pytest.mark.parametrize("tol", TOLS)
def test_reference_and_honest_error(name, tol):
    slits, case = reference("preimages", name)
    phi = ss.preimage(slits, ratio=case["ratio"], tol=tol)
    misses = [*abs(phi.centers - as_complex(case["centers"])), *abs(phi.axes - case["axes"])]
    assert_honest(max(*misses, round_trip(phi, probes(slits))) / HALF, phi, tol)


@given(st.integers(0, 999), st.integers(1, 9))
def test_round_trips(seed, count):
    slits = random_slits(seed, count, gap=0.04)
    phi, z = ss.preimage(slits), np.append(probes(slits, seed), slits)
    assert abs(phi(phi.inverse(z)) - z).max() < 1e-11
    w = phi.inverse(z[-40 - 2 * count : -2 * count])
    assert abs(phi.inverse(phi(w)) - w).max() < 1e-11


def test_the_boundary_goes_onto_the_slits_and_comes_back_on_its_bank():
    phi = ss.preimage(FOUR)
    w = phi.boundary(200)
    local = (phi(w) - FOUR[:, :1]) / (FOUR[:, 1:] - FOUR[:, :1])
    assert abs(local.imag).max() < 1e-12
    assert local.real.min() > -1e-12 and local.real.max() < 1 + 1e-12
    for side, bank in ((1, w[:, 15:85]), (-1, w[:, 115:185])):
        assert abs(phi.inverse(phi(bank), side=side) - bank).max() < 1e-11
    assert abs(phi.derivative(phi.inverse(FOUR))).max() < 1e-9


def test_normalisation_in_the_user_s_units():
    strip = ss.Strip(0.002 * FOUR + 0.001 + 0.5j, walls=(0.5 - 0.002 * HALF, 0.5 + 0.002 * HALF))
    phi = ss.preimage(strip)
    assert phi(1j) == pytest.approx(1j * strip.walls[1], abs=1e-15)
    assert phi([1, -1]).real.tolist() == [np.inf, -np.inf]
    assert phi.inverse([np.inf + 0.5j, -np.inf + 0.5j]).tolist() == [1, -1]
    assert phi.axes == pytest.approx(0.002 * ss.preimage(FOUR).axes, rel=1e-11)


@pytest.mark.parametrize("make", [ss.preimage, ss.circular_preimage])
def test_the_derivative_by_cauchy_s_formula(make):
    phi, ring = make(FOUR), 0.02 * np.exp(2j * np.pi * np.arange(32) / 32)
    for w in phi.inverse([0.5, 0.7j, -1 + 0.4j, 1 - 1.3j]):
        assert phi.derivative(w) == pytest.approx(np.mean(phi(w + ring) / ring), rel=1e-11)
    edge = phi.boundary(512)
    tangent, image = (
        np.fft.ifft(1j * np.fft.fftfreq(512) * np.fft.fft(f)) for f in (edge, phi(edge))
    )
    assert abs(phi.derivative(edge) * tangent - image).max() < 1e-12


def test_shapes_and_points_outside():
    phi = ss.preimage(FOUR)
    assert phi(np.zeros((2, 0, 3))).shape == (2, 0, 3)
    assert isinstance(phi(0), complex) and phi.inverse([[0], [1]]).shape == (2, 1)
    assert np.isnan(phi([1.01, np.nan, np.inf, *np.tanh(phi.centers / 2)])).all()
    assert np.isnan(phi.inverse([2j, np.nan])).all() and np.isnan(phi.derivative(2))
    with pytest.raises(ValueError, match="side"):
        phi.inverse(0, side=0)
    with pytest.raises(ValueError, match="limit"):
        phi(np.broadcast_to(0.0, 10**9))
    with pytest.raises(AttributeError):
        phi.error = 0


@pytest.mark.parametrize("make", [ss.preimage, ss.circular_preimage])
def test_no_slits_gives_psi(make):
    phi, w = make([]), np.array([0.3, 0.2 - 0.6j])
    assert phi(w) == pytest.approx(np.log((1 + w) / (1 - w)), abs=1e-15)
    assert phi.inverse(phi(w)) == pytest.approx(w, abs=1e-15)
    assert phi.derivative(0) == 2 and phi.boundary(5).shape == (0, 5)


def test_a_million_points_in_bounded_memory():
    phi, z = (
        ss.preimage(FOUR),
        np.linspace(-5, 5, 1000) + 1j * np.linspace(-1.5, 1.5, 1000)[:, None],
    )
    phi.inverse(0)
    tracemalloc.start()
    w = phi.inverse(z)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100e6
    assert abs(phi(w) - z).max() < 1e-11


@pytest.mark.parametrize(
    "slits", [[(11, 13)], [(-41, -39), (39, 41 + 1j)], [(-40 + 0.5j, 40 - 0.5j)]]
)
def test_long_channels(slits):
    phi = ss.preimage(slits)
    assert round_trip(phi, probes(slits)) < 1e-11
    with pytest.warns(ss.PrecisionWarning, match="to_ellipses"):
        phi.inverse(30 + 1j)


def test_a_drawing_far_from_the_origin():
    near, far = ss.preimage(FOUR), ss.preimage(FOUR + 1e5)
    assert abs(far.axes - near.axes).max() < 1e-12
    assert abs(np.diff(far.centers - near.centers)).max() < 3e-11  # doubles near 1e5
    assert far(1j) == pytest.approx(1j * HALF, abs=3e-11)


@pytest.mark.parametrize(
    "slits",
    [
        [(-1.55j, 1.55j)],
        [(-1 + 1.55j, 1 + 1.55j)],
        narrow("parallel", 0.02),
        narrow("collinear", 0.02),
        [(-1, 1), (0.5j, 1e-7 + 0.5j)],
    ],
)
def test_hard_shapes_need_no_settings(slits):
    assert round_trip(ss.preimage(slits), probes(slits)) < 1e-11


@pytest.mark.parametrize("ratio", [1e-9, 0.01, 1])
def test_a_given_ratio_is_honoured(ratio):
    phi = ss.preimage(TWENTY_ONE, ratio=ratio)
    assert phi.ratio == ratio and round_trip(phi, probes(TWENTY_ONE)) < 1e-11


def test_the_ratio_is_chosen_from_the_gaps():
    assert ss.preimage(FOUR).ratio == ss.preimage(TWENTY_ONE).ratio == 0.2
    assert ss.preimage(narrow("parallel", 0.02)).ratio < 0.01


def test_a_refused_ratio_names_one_that_works():
    slits = narrow("parallel", 1e-6)
    with pytest.raises(ss.AccuracyError, match="does not suit") as caught:
        ss.preimage(slits, ratio=1, tol=1e-10)
    ratio = float(re.search(r"ratio=(\S+) works", str(caught.value))[1])
    assert ss.preimage(slits, ratio=ratio, tol=1e-8).error <= 1e-8


@pytest.mark.parametrize(
    "bad",
    [
        {"ratio": 0},
        {"ratio": 1.5},
        {"tol": 0},
        {"tol": np.nan},
        {"method": "fast"},
        {"nodes": 7},
        {"nodes": 10**9},
    ],
)
def test_bad_settings_are_named(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        ss.preimage(FOUR, **bad)


def test_an_unreachable_tol_keeps_the_best_result():
    with pytest.raises(ss.AccuracyError, match="ask for tol") as caught:
        ss.preimage(FOUR, tol=1e-17)
    assert abs(caught.value.result.axes - REFERENCE["preimages"]["four"]["axes"]).max() < 1e-13


def test_many_slits():
    slits = lattice(1000)
    phi = ss.preimage(slits)
    assert len(phi.history) < 16 and round_trip(phi, probes(slits)) < 1e-11
