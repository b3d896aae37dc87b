import pickle

import numpy as np
import pytest
from cases import FOUR, HALF
from hypothesis import given
from hypothesis import strategies as st

import slitstrip as ss
from slitstrip.geometry import neighbours
from slitstrip.geometry.segments import crossing, end_distance


@pytest.mark.parametrize(
    ("slits", "words", "named"),
    [
        ([(5, 6), (-1, 1), (-1j, 1j)], "slit 1 and slit 2 cross", (1, 2)),
        ([(-1, 1), (0, 1j)], "touch", (0, 1)),
        ([(-1, 0), (0, 1)], "touch", (0, 1)),
        ([(0, 0.3 + 0.9j), (0.1 + 0.3j, 0.4 + 1.2j)], "overlap", (0, 1)),
        ([(0, 1j), (1j, 0)], "repeat", (0, 1)),
        ([(0, 1), (1j, 1j)], "slit 1 has no length", (1,)),
        ([(0, 1j * HALF)], "touches a wall", (0,)),
        ([(0, 2j)], "--walls", (0,)),
        ([(0, 1), (np.nan, 1j)], "NaN", (1,)),
        ([(0, 1e300)], "strip heights", (0,)),
        ([(0, 1, 2)], "shape", ()),
        ([("0", "1")], "end points", ()),
    ],
)
def test_bad_slits_are_named(slits, words, named):
    with pytest.raises(ss.GeometryError, match=words) as caught:
        ss.Strip(slits)
    assert pickle.loads(pickle.dumps(caught.value)).slits == named


@pytest.mark.parametrize("walls", [(1, 0), (-np.inf, 0), (0,), 3, "ab"])
def test_bad_walls(walls):
    with pytest.raises(ss.GeometryError, match="wall"):
        ss.Strip([], walls=walls)


def test_too_many_slits():
    with pytest.raises(ss.GeometryError, match="limit"):
        ss.Strip(np.broadcast_to(np.array([0, 1j]), (10**9, 2)))


def test_a_strip_is_an_immutable_value():
    mine = FOUR.copy()
    strip = ss.Strip(mine)
    mine[0] = 0
    assert strip == ss.Strip(FOUR.view(float)) == pickle.loads(pickle.dumps(strip))
    assert hash(strip) == hash(ss.Strip(FOUR.tolist()))
    with pytest.raises(AttributeError):
        strip.walls = 0, 1
    with pytest.raises(ValueError, match="read-only"):
        strip.slits[0] = 0


def test_slits_on_one_slanted_line_do_not_cross():
    ends = np.linspace(-1, 1, 400).reshape(-1, 2) * np.exp(0.7j) + 0.1
    assert len(ss.Strip(ends).slits) == 200


@given(st.integers(0, 999), st.integers(49, 200))
def test_the_search_finds_every_close_pair(seed, count):
    random = np.random.default_rng(seed)
    start = random.normal(size=count) + 1j * random.normal(size=count)
    span = 10 ** random.uniform(-2, 0.5, count) * np.exp(7j * random.random(count))
    slits, reach = np.column_stack((start, start + span)), random.uniform(0, 0.1, count)
    found = {p for i, j in neighbours.candidates(slits, reach) for p in zip(i, j, strict=True)}
    i, j = np.triu_indices(count, 1)
    close = end_distance(slits[i], slits[j]) <= np.maximum(reach[i], reach[j])
    close |= crossing(slits[i], slits[j])
    assert found >= set(zip(i[close], j[close], strict=True))


def test_a_stack_of_long_slanted_slits_is_not_quadratic(monkeypatch):
    tried, real = [], neighbours._within_reach
    monkeypatch.setattr(
        neighbours, "_within_reach", lambda s, a, b: tried.append(len(a)) or real(s, a, b)
    )
    ss.Strip(np.linspace(0, 1, 20_000)[:, None] + [-1 - 1j, 1 + 1j])
    assert 0 < sum(tried) < 10 * 20_000


def test_random_composites_are_seeded_and_keep_their_gap():
    strip, voids = ss.random_composite(150, 10, length=0.3, width=6, gap=0.05, seed=3)
    assert (strip, voids) == ss.random_composite(150, 10, length=0.3, width=6, gap=0.05, seed=3)
    assert strip != ss.random_composite(150, 10, length=0.3, width=6, gap=0.05, seed=4)[0]
    assert (len(strip.slits), len(voids)) == (150, 10)
    i, j = np.triu_indices(150, 1)
    assert end_distance(strip.slits[i], strip.slits[j]).min() > 0.05
    with pytest.raises(ss.GeometryError, match="fit"):
        ss.random_composite(500, length=1, width=3)
