import numpy as np
import pytest
from cases import FOUR, HALF, TWENTY_ONE, joined, rectangle
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure

import slitstrip as ss
from slitstrip import LabelledStrip
from slitstrip.geometry.segments import crossing


@pytest.mark.parametrize("slits", [FOUR, TWENTY_ONE, FOUR + 1e5])
def test_each_slit_has_its_hole_s_colour(slits):
    left, right = axes = Figure().subplots(1, 2)
    assert ss.draw(ss.preimage(slits), axes) is axes
    drawn = next(
        c for c in left.collections if np.array_equal(c.get_segments()[0] @ [1, 1j], slits[0])
    )
    (holes,) = (c for c in right.collections if isinstance(c, PolyCollection))
    assert np.array_equal(drawn.get_colors(), holes.get_facecolors())
    assert len(np.unique(drawn.get_colors(), axis=0)) == len(slits)


def test_no_streamline_leaks_through_a_slit():
    axes = ss.draw(ss.flow(TWENTY_ONE), Figure().subplots())
    (lines,) = (
        c for c in axes.collections if isinstance(c, LineCollection) and c.get_array() is not None
    )
    segments = np.array(lines.get_segments()) @ [1, 1j]
    segments = segments[segments[:, 0] != segments[:, 1]]
    assert len(segments) > 5000
    assert not any(
        crossing(segments, np.broadcast_to(slit, segments.shape)).any() for slit in TWENTY_ONE
    )


@pytest.mark.parametrize(
    ("make", "title"),
    [
        (lambda: ss.condenser(FOUR, [1, -2, 3, 0]), "Equipotentials"),
        (lambda: ss.condenser([]), "Equipotentials"),
        (lambda: ss.flow(joined([(0, 1j)], walls=(0, np.inf))), "Streamlines"),
        (lambda: ss.conduction([], voids=[(0, 1)]), "Isotherms"),
        (lambda: ss.stripline(joined(rectangle(1, 0.2)), tol=1e-4), "no loss"),
        (lambda: ss.flow([]), "Streamlines"),
        (lambda: ss.flow(FOUR, speed=0), "Streamlines"),
        (lambda: ss.flow(FOUR, speed=0, rotations=1), "Streamlines"),
        (lambda: ss.conduction(FOUR, voids=[(1, 0.4)], temperatures=(1, 1)), "Isotherms"),
        (lambda: ss.stripline(FOUR, grounded=[0]), "no thickness or loss"),
    ],
)
def test_every_result_draws(make, title):
    assert title in ss.draw(make(), Figure().subplots()).get_title()


def test_names_are_not_typeset():
    axes = ss.draw(LabelledStrip([(0, 1)], (-1, 1), None, [r"$\oops{$"]), Figure().subplots())
    axes.figure.draw_without_rendering()
    assert axes.texts[0].get_text() == r"$\oops{$"


def test_long_strips_tiny_slits_and_units_are_shown_for_what_they_are():
    slits = 81107 + 455434j + np.array([[0, 1e-4], [40, 41 + 0.2j]])
    axes = ss.draw(ss.LabelledStrip(slits, (455433, 455435), names=["a", "b"], unit=1e-3))
    axes.figure.canvas.draw()
    assert axes.get_xlabel() == "x (mm)" and "stretched 5 times" in axes.get_ylabel()
    assert axes.collections[-1].get_offsets()[0].tolist() == pytest.approx([81107, 455434])
    for labels in (axes.get_xticklabels(), axes.get_yticklabels()):
        boxes = [label.get_window_extent() for label in labels]
        assert not any(a.overlaps(b) for a, b in zip(boxes, boxes[1:], strict=False))


def test_a_flow_has_arrows_and_promises_only_what_it_draws():
    axes = ss.draw(ss.flow([(-1, 1)], speed=-1))
    (arrows,) = (shape for shape in axes.collections if hasattr(shape, "U"))
    assert (arrows.U < 0).all() and "red" in axes.get_title()
    assert "red" not in ss.draw(ss.flow([(-1, 1)], speed=0, circulations=1)).get_title()


def test_closed_bodies_are_filled_but_shields_stay_open():
    bump = ss.polyline(np.array([3, 4 + 1j, 5]) - 1j * HALF)
    strip = joined(rectangle(2, 2), rectangle(1, 1), bump, ss.polyline([-3, -2, -2 + 1j]))
    axes = ss.draw(strip, Figure().subplots())
    (filled,) = (c for c in axes.collections if isinstance(c, PolyCollection))
    assert [np.ptp(path.vertices[:, 0]) for path in filled.get_paths()] == [1, 2]
    assert [path.vertices[:, 0].min() for path in filled.get_paths()] == [-0.5, 3]
    lines = next(c for c in axes.collections if len(c.get_paths()) == len(strip.slits))
    assert len(np.unique(lines.get_edgecolors(), axis=0)) == 4
