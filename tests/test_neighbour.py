"""The library in someone else's program, and on someone else's machine."""

import os
import re
import shutil
import subprocess
import sys

import numba
import numpy as np
import pytest
from cases import FOUR, ROOT, command, narrow

import slitstrip as ss


def test_other_numba_code_still_compiles():
    ss.capacity(FOUR)
    assert numba.njit(eval("lambda x: x + 1", {}))(1) == 2

    @numba.experimental.jitclass([("x", numba.float64)])
    class Box:
        def __init__(self, x):
            self.x = x

    assert Box(2.0).x == 2


def test_the_cache_follows_helpers_and_survives_damage(tmp_path):
    shutil.copytree(ROOT / "src", tmp_path / "src", ignore=shutil.ignore_patterns("__pycache__"))
    code = """if True:
        import numpy as np
        from slitstrip._base import progress
        from slitstrip.sums.near.blocks import BlockDiagonal, multiply
        first, out = np.arange(2), np.zeros(1)
        with progress.listening(lambda stage, _: print(stage)):
            multiply(0, 1, BlockDiagonal(first, 8 * first, first, np.ones(8)), np.ones(8) / 8, out)
        print(out[0])
    """

    def printed():
        env = os.environ | {"PYTHONPATH": str(tmp_path / "src"), "NUMBA_CACHE_DIR": str(tmp_path)}
        return subprocess.check_output([sys.executable, "-c", code], env=env, text=True).split()

    assert (printed(), printed()) == (["compiling", "1.0"], ["1.0"])
    for index in tmp_path.rglob("*.nbi"):
        index.write_bytes(b"")
    assert (printed(), printed()) == (["compiling", "1.0"], ["1.0"])
    with open(tmp_path / "src/slitstrip/sums/machine/lanes.py", "a") as helpers:
        helpers.write("\n_total = total\ntotal = __import__('numba').njit(lambda v: _total(v) + 1)")
    assert printed() == ["compiling", "2.0"]


def test_a_disabled_compiler_is_named():
    done = command(
        "capacity", ROOT / "examples/four.csv", env=os.environ | {"NUMBA_DISABLE_JIT": "1"}
    )
    assert done.returncode == 1 and "NUMBA_DISABLE_JIT is set" in done.stderr


def test_no_digit_depends_on_long_doubles(monkeypatch):
    """They are plain doubles on Windows and Apple Silicon."""
    for path in (ROOT / "src").rglob("*.py"):
        assert not re.search("longdouble|float128|complex256", path.read_text("utf-8"))
    monkeypatch.setattr(np, "longdouble", np.float64)
    monkeypatch.setattr(np, "clongdouble", np.complex128)
    gap = 2.0**-20
    for scale, shift in ((1, 0), (3, 1024)):
        walls = (-scale * 1.5, scale * 1.5)
        strip = ss.Strip(scale * narrow("parallel", gap) + shift, walls=walls)
        result = ss.condenser(strip, [1, -1])
        assert result.potential(shift + 0.25j * gap * scale) == pytest.approx(0.5, abs=1e-12)
        assert result.capacity == pytest.approx(8 / gap, rel=1e-5)
