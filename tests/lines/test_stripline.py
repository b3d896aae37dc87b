import numpy as np
import pytest
from cases import level_capacity

import slitstrip as ss
from slitstrip.lines.synthesis import width_for
from slitstrip.lines.traces import Traces


@pytest.mark.parametrize(("width", "ohm"), [(3.3260319, 25), (1.4423896, 50), (0.50396767, 100)])
def test_rautio_s_benchmark(width, ohm):
    line = ss.stripline(Traces(1, None, 0, False).strip(width))
    assert line.impedance[0, 0] == pytest.approx(ohm, rel=3e-8)
    assert line.impedance[0, 0] == pytest.approx(
        376.7303136 / level_capacity(width * np.pi / 2), rel=1e-13
    )


@pytest.mark.parametrize(
    ("spacing", "gap", "odd", "even"),
    [
        (1, 1, 64.723, 65.969),
        (3, 1, 105.409, 139.670),
        (5, 1, 114.237, 189.135),
        (1, 0.099, 50.614, 74.377),
    ],
)
def test_cohn_s_values_as_tabulated_by_atlc(spacing, gap, odd, even):
    line = ss.stripline(Traces(spacing, gap, 0, False).strip(1))
    assert (line.odd, line.even) == pytest.approx((odd, even), rel=1e-3)


def test_an_offset_lowers_the_impedance():
    centred, up, down = (
        ss.stripline(Traces(1, None, y, False).strip(0.5)).impedance[0, 0] for y in (0, 0.3, -0.3)
    )
    assert up == pytest.approx(down, rel=1e-13) and up < 0.85 * centred


def test_the_odd_mode_of_a_broadside_pair_is_a_line_in_half_the_space():
    pair = ss.stripline(Traces(1, 0.2, 0, True).strip(0.6))
    half = ss.stripline(ss.Strip([(0.1j, 0.6 + 0.1j)], walls=(0, 0.5)))
    assert pair.odd == pytest.approx(half.impedance[0, 0], rel=1e-12)


def test_an_unequal_pair_beside_a_grounded_trace():
    strip = ss.Strip(
        [(0.5j, 0.3 + 0.5j), (0.4 + 0.5j, 0.6 + 0.5j), (0.7 + 0.3j, 1.5 + 0.3j)], walls=(0, 1)
    )
    line = ss.stripline(strip, permittivity=4, grounded=[1])
    z = line.impedance
    assert line.signals.tolist() == [0, 2]
    assert line.capacitance == pytest.approx(
        4 * 8.8541878128e-12 * ss.capacitance_matrix(strip)[::2, ::2], rel=1e-9, abs=0
    )
    assert line.inductance @ line.capacitance / line.delay**2 == pytest.approx(np.eye(2), abs=1e-13)
    assert line.delay * 299_792_458 == pytest.approx(2, rel=1e-15)
    assert line.differential == pytest.approx(z[0, 0] + z[1, 1] - 2 * z[0, 1], rel=1e-13)
    assert line.common == pytest.approx(1 / np.linalg.inv(z).sum(), rel=1e-13)
    with pytest.raises(AttributeError, match="two signal conductors"):
        _ = ss.stripline(strip).odd


def test_the_width_for_a_target():
    traces = Traces(1, None, 0, False)
    assert width_for(traces, 50) == pytest.approx(1.4423896, rel=1e-7)
    for target in (0.1, 5000):
        with pytest.raises(ValueError, match="no width reaches"):
            width_for(traces, target)


@pytest.mark.parametrize(
    "bad",
    [
        {"permittivity": 0},
        {"permittivity": -2},
        {"grounded": [2]},
        {"grounded": [0.5]},
        {"grounded": [0, 1]},
    ],
)
def test_bad_settings_are_named(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        ss.stripline([(0, 1), (2, 3)], **bad)
