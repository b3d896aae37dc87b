"""The paper's method against the default one, and against the paper."""

import numpy as np
import pytest
from cases import (
    FOUR,
    HALF,
    TWENTY_ONE,
    as_complex,
    probes,
    random_slits,
    reference,
    upright_capacity,
)

import slitstrip as ss

CASES = [
    FOUR,
    *(reference("fields", f"table2_row{k}")[0] for k in (1, 2, 3, 4)),
    random_slits(0, 3) + 50,
    random_slits(1, 3),
]


@pytest.mark.parametrize("slits", CASES)
def test_the_maps_agree(slits):
    ours, theirs = (ss.preimage(slits, ratio=0.2, method=m) for m in ("spectral", "neumann"))
    z = np.append(probes(slits), slits.mean(axis=1))
    assert type(ours) is type(theirs)
    assert abs(ours.centers - theirs.centers).max() < 1e-10
    for side in (1, -1):
        xi = ours.to_ellipses(z, side)
        assert abs(theirs.to_ellipses(z, side) - xi).max() < 1e-10
        assert abs(theirs.from_ellipses(xi) - z).max() < 1e-10
    assert theirs.derivative(0.9j) == pytest.approx(ours.derivative(0.9j), rel=1e-10)
    assert np.isnan(theirs.from_ellipses(theirs.centers)).all()


@pytest.mark.parametrize("slits", CASES)
def test_the_fields_agree(slits):
    z, levels = probes(slits), np.arange(1, len(slits) + 1)
    ours, theirs = (
        ss.condenser(slits, levels, method=m, tol=1e-11) for m in ("spectral", "neumann")
    )
    assert abs(ours.charges - theirs.charges).max() < 1e-10
    assert abs(ours.potential(z) - theirs.potential(z)).max() < 1e-10
    assert abs(ours.field(z[-40:]) - theirs.field(z[-40:])).max() < 1e-9
    ours, theirs = (ss.flow(slits, speed=2, method=m, tol=1e-11) for m in ("spectral", "neumann"))
    assert abs(ours.potential(z) - theirs.potential(z)).max() < 1e-10
    assert ours.blockage == pytest.approx(theirs.blockage, abs=1e-10)
    assert abs(ours.image.slits - theirs.image.slits).max() < 1e-10
    assert abs(ours.forces - theirs.forces).max() < 1e-7


def test_the_matrix():
    slits, case = reference("fields", "table2_row1")
    assert (
        abs(ss.capacitance_matrix(slits, method="neumann") - case["capacitance_matrix"]).max()
        < 1e-12
    )


@pytest.mark.parametrize(
    ("s", "steps"), [(0.1, 13), (0.25, 13), (0.5, 12), (1, 10), (1.5, 32), (1.55, 56)]
)
def test_table_1(s, steps):
    slit, paper = [(-s * 1j, s * 1j)], {"method": "neumann", "nodes": 1024, "ratio": 0.2}
    assert ss.capacity(slit, **paper) == pytest.approx(upright_capacity(s), rel=1e-13)
    assert abs(len(ss.preimage(slit, **paper).history) - steps) <= 3


def test_the_21_slits_take_the_paper_s_steps():
    history = ss.preimage(TWENTY_ONE, method="neumann", nodes=256, ratio=0.2).history
    assert abs(len(history) - 24) <= 2
    assert history.miss[-1] < 1e-14 and history.gmres_steps.min() > 10


def test_the_error_falls_at_the_paper_s_rate():
    counts = np.arange(32, 113, 16)
    results = [ss.condenser([(-0.5j, 0.5j)], method="neumann", nodes=n, ratio=0.2) for n in counts]
    errors = np.array([abs(r.capacity / upright_capacity(0.5) - 1) for r in results])
    assert np.polyfit(counts, np.log(errors), 1)[0] == pytest.approx(-0.217, abs=0.01)
    assert (errors <= [r.error for r in results]).all()


@pytest.mark.parametrize(
    ("method", "nodes"),
    [("neumann", 64), ("neumann", 128), ("neumann", 256), ("spectral", 16), ("spectral", 30)],
)
def test_with_fixed_nodes_the_error_still_tells_the_truth(method, nodes):
    slits, case = reference("preimages", "four")
    phi = ss.preimage(slits, ratio=0.2, method=method, nodes=nodes)
    true = max(
        abs(phi.centers - as_complex(case["centers"])).max(), abs(phi.axes - case["axes"]).max()
    )
    assert phi.history.miss[-1] < 1e-12
    assert true / HALF <= phi.error < max(1e4 * true, 1e-12)


@pytest.mark.parametrize("call", [ss.preimage, ss.capacity, ss.flow])
@pytest.mark.parametrize("x", [7.9, 40])
def test_too_long_for_the_disk(call, x):
    with pytest.raises(ss.AccuracyError, match="default method"):
        call([(-x, 1 - x), (x - 1, x)], method="neumann")
