"""Geometries, independent reference values and exact formulas for the tests."""

import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy.special import ellipkm1
from typer.testing import CliRunner

import slitstrip as ss
from slitstrip.cli import app
from slitstrip.cli.arguments import gather_lists

ROOT = Path(__file__).parent.parent
REFERENCE = json.loads((ROOT / "tests" / "reference.json").read_text())
NUMBER = r"([+-]?\d+\.?\d*(?:e[+-]\d+)?)"
HALF = np.pi / 2
TOLS = 1e-4, 1e-6, 1e-8, 1e-10, 1e-12


def as_complex(pairs):
    return np.array(pairs, float).view(complex).squeeze(axis=-1)


def lattice(count):
    """The family of the reference's lattice cases: slits at mixed angles in a box."""
    rows = round((3 * count / 8) ** 0.5)
    columns, j = -(-count // rows), np.arange(count)
    cell, (column, row) = min(8 / columns, 3 / rows), np.divmod(j, rows)
    center = 8 * (column + 0.5) / columns - 4 + 1j * (3 * (row + 0.5) / rows - 1.5)
    center += 0.1 * cell * np.exp(1j * j**2)
    return center[:, None] + 0.25 * cell * np.exp(2.4j * j)[:, None] * [-1, 1]


def reference(group, name):
    case = REFERENCE[group][name]
    slits = np.array(case["slits"]).view(complex) if "slits" in case else lattice(int(name[8:]))
    return slits, case


FOUR = reference("fields", "four")[0]
TWENTY_ONE = reference("fields", "twenty_one")[0]


def random_slits(seed, count=4, gap=0.15):
    """Slits of mixed lengths and angles."""
    slits = ss.random_composite(count, length=1.3, width=4 + count / 4, gap=gap, seed=seed)[0].slits
    share = np.random.default_rng(seed).uniform(0.2, 1, count)
    return np.column_stack((slits[:, 0], slits[:, 0] + share * (slits[:, 1] - slits[:, 0])))


def probes(slits, seed=0):
    """Points far from the boundary, and 1e-9 from both banks, the tips and the walls."""
    random, slits = np.random.default_rng(seed), np.asarray(slits, complex)
    along = random.uniform(0, 1, 3) + 1e-9j * np.array([[1], [-1]])
    banks = slits[:, :1] + (slits[:, 1:] - slits[:, :1]) * along.ravel()
    x = random.uniform(slits.real.min() - 2, slits.real.max() + 2, 44)
    y = np.append(random.uniform(-HALF, HALF, 40), [HALF, -HALF, HALF - 1e-9, 1e-9 - HALF])
    return np.concatenate((banks.ravel(), slits.ravel() + 1e-9 * np.exp(1j), x + 1j * y))


def narrow(shape, gap, angle=0.0):
    if shape == "wall":
        tip = 1j * (HALF - gap)
        return np.array([(tip, tip - 1.2 * np.exp(1j * (angle + 0.3)))])
    slits = {
        "tee": [(-1, 1), (gap * 1j, 1j)],
        "corner": [(0, 1), (gap * 1j, 1j)],
        "collinear": [(-1, 0), (gap, 1)],
        "parallel": [(-1, 1), (gap * 1j - 1, gap * 1j + 1)],
        "staggered": [(-1, 0.6), (gap * 1j - 0.3, gap * 1j + 1.2)],
    }
    return np.array(slits[shape]) * np.exp(1j * angle)


def k_ratio(k, complement):
    """K(k) / K(k'), given k and k'."""
    return ellipkm1(complement**2) / ellipkm1(k**2)


def upright_capacity(s):
    return 4 * k_ratio(np.sin(s), np.cos(s))


def level_capacity(s):
    return 4 * k_ratio(np.tanh(s), 1 / np.cosh(s))


def assert_shown(shown, printed):
    """The same words, and numbers that differ only by rounding. Dots stand for anything."""
    parts = re.split(NUMBER, shown)
    words = (r"\s*".join(map(re.escape, ["", *part.split(), ""])) for part in parts[::2])
    pattern = NUMBER.join(words).replace(re.escape("..."), ".*?")
    found = re.fullmatch(pattern, printed, re.DOTALL)
    assert found, f"expected\n{shown}\nbut got\n{printed}"
    for expected, actual in zip(map(float, parts[1::2]), map(float, found.groups()), strict=True):
        noise = max(abs(expected), abs(actual)) <= 1e-12
        assert noise or actual == pytest.approx(expected, rel=2e-9, abs=0), printed


def assert_honest(true_error, result, tol):
    """The references themselves are good to about 1e-14."""
    assert result.error <= tol
    assert true_error < tol
    assert true_error <= 10 * result.error + 1e-14


def command(*arguments, **options):
    line = [sys.executable, "-m", "slitstrip", *map(str, arguments)]
    done = subprocess.run(line, capture_output=True, text=True, timeout=200, **options)
    assert "Traceback" not in done.stderr, done.stderr
    return done


def run(*arguments, **options):
    return CliRunner().invoke(
        app, gather_lists([*map(str, arguments)]), catch_exceptions=False, **options
    )


def output(*arguments):
    done = run(*arguments, "--json")
    assert done.exit_code == 0, done.stderr
    return json.loads(done.stdout)


def scatter(count, seed, shortest=0.1, longest=2.5):
    """Slits thrown at random, of log-uniform lengths. Only those that would meet are left out."""
    random, slits = np.random.default_rng(seed), []
    while len(slits) < count:
        center = complex(random.uniform(-4, 4), random.uniform(-HALF, HALF))
        length = np.exp(random.uniform(np.log(shortest), np.log(longest)))
        half = length / 2 * np.exp(1j * random.uniform(0, np.pi))
        a, b = (np.reshape(slits, (-1, 2)).T - center) / half
        across = a.imag * b.imag <= 0
        crossing = a + (b - a) * a.imag / np.where(across, a.imag - b.imag, 1)
        if abs(center.imag) + abs(half.imag) < HALF and not (across & (abs(crossing) <= 1)).any():
            slits.append((center - half, center + half))
    return np.array(slits)


def joined(*parts, **options):
    slits = np.concatenate([np.reshape(part, (-1, 2)) for part in parts])
    return ss.Strip(slits, joined=options.pop("joined", True), **options)


def rectangle(width, height, center=0):
    return ss.polygon(
        center + np.array([-1, 1, 1, -1]) * width / 2 + np.array([-1, -1, 1, 1]) * height * 0.5j
    )
