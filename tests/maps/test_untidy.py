"""Random layouts and narrow gaps, judged by evidence that does not come from the solver."""

import pickle

import numpy as np
import pytest
from cases import HALF, assert_honest, k_ratio, narrow, probes, scatter

import slitstrip as ss

LAYOUTS = {"few": scatter(5, 16, 0.5, 3), "some": scatter(20, 12), "many": scatter(60, 1, 0.1, 1.5)}


def mapped(slits, holes, tol):
    if holes == "circles":
        return ss.circular_preimage(slits, tol=tol)
    return ss.preimage(slits, ratio=holes, tol=tol)


def true_error(phi, slits):
    """The holes' distance from the slits once mapped, and round trips near and in the gaps."""
    span = slits[:, 1:] - slits[:, :1]
    local = (phi(phi.boundary(101)) - slits[:, :1]) / span
    beside = slits[:, :1] + span * (np.linspace(0.03, 0.98, 9) + 3e-5j / abs(span))
    beyond = slits + 3e-7 * (slits - slits[:, ::-1]) / abs(span)
    z = np.concatenate((probes(slits), beside.ravel(), beyond.ravel(), slits.ravel()))
    z = z[abs(z.imag) <= HALF]
    trips = abs(phi.from_ellipses(phi.to_ellipses(z)) - z)
    return np.max([abs((local - np.clip(local.real, 0, 1)) * span).max(), trips.max()]) / HALF


@pytest.mark.parametrize("holes", [None, 0.2, 1, "circles"])
@pytest.mark.parametrize("name", LAYOUTS)
def test_scattered_slits(name, holes):
    phi = mapped(LAYOUTS[name], holes, 1e-12)
    assert_honest(true_error(phi, LAYOUTS[name]) / 2, phi, 1e-12)
    if holes in (1, "circles"):
        radii = phi.axes / 2 if holes == 1 else phi.radii
        apart = abs(phi.centers - phi.centers[:, None]) > radii + radii[:, None]
        assert (apart | np.eye(len(radii), dtype=bool)).all()


@pytest.mark.parametrize("holes", [None, "circles"])
@pytest.mark.parametrize("shape", ["tee", "corner", "collinear", "wall", "parallel", "staggered"])
def test_narrow_gaps(shape, holes):
    slits = narrow(shape, 1e-4 if shape in ("parallel", "staggered") else 1e-6, 0.4)
    phi = mapped(slits, holes, 1e-10)
    assert_honest(true_error(phi, slits), phi, 1e-10)


@pytest.mark.parametrize("slits", [narrow("corner", 1e-6), narrow("tee", 1e-4, 1), LAYOUTS["few"]])
def test_the_circles_have_the_capacitances_of_close_slits(slits):
    circles = ss.circular_preimage(slits).boundary(1024)
    matrix = ss.disk_condenser(circles, tol=1e-10).capacitance_matrix
    assert abs(matrix - ss.capacitance_matrix(slits)).max() < 1e-10


@pytest.mark.parametrize("gap", [1e-6, 1e-13])
def test_a_slit_that_all_but_spans_the_channel(gap):
    end = HALF - gap
    phi, angle = ss.circular_preimage([(-1j * end, 1j * end)]), HALF - end
    radius = np.exp(-np.pi / 2 / k_ratio(np.cos(angle), np.sin(angle)))
    assert_honest(abs(phi.centers[0]) + abs(phi.radii[0] - radius), phi, 1e-12)


@pytest.mark.parametrize("tol", [1e-4, 1e-7])
def test_the_error_covers_a_squeezed_gap(tol):
    slits, z = narrow("parallel", 1e-3), np.linspace(-0.9, 0.9, 19) + 5e-4j
    loose, tight = (ss.preimage(slits, ratio=1, tol=each) for each in (tol, 1e-11))
    assert_honest(abs(loose.from_ellipses(tight.to_ellipses(z)) - z).max() / HALF, loose, tol)


def test_a_map_without_a_short_series():
    slits = narrow("parallel", 0.002, 0.3)
    phi, ring = ss.preimage(slits), 0.02 * np.exp(2j * np.pi * np.arange(32) / 32)
    assert phi.ratio < 1e-3
    for w in phi.inverse([0.7j, -1.4 - 0.4j]):
        assert phi.derivative(w) == pytest.approx(np.mean(phi(w + ring) / ring), rel=1e-11)
    assert np.isnan(phi.from_ellipses(phi.centers)).all()
    far = np.array([-1e6, -70, 70 + 1j * HALF, 1e300])
    assert phi.to_ellipses(phi.from_ellipses(far)) == pytest.approx(far, rel=1e-14)
    assert pickle.loads(pickle.dumps(phi))(0.5j) == phi(0.5j)


@pytest.mark.parametrize(
    ("slits", "holes", "names"),
    [
        (narrow("parallel", 1e-13), None, "slit . .* slit ."),
        (narrow("staggered", 1e-6, 0.4), "circles", "slit . .* slit . .* tol="),
        ([(-1 + 1.570796326j, 1 + 1.570796326j)], 0.2, "slit 0 .* a wall"),
    ],
)
def test_a_gap_past_doubles_is_refused_by_name(slits, holes, names):
    with pytest.raises(ss.AccuracyError, match=names):
        mapped(slits, holes, 1e-12)
