"""What the command says it read, the flags as people type them, and output as input."""

import json
import os

import numpy as np
import pytest
from cases import ROOT, command, output, run

import slitstrip as ss
from slitstrip.tasks.tables import fitted

FILE = ROOT / "examples" / "four.csv"
PROBLEM = {"slits": [[0, 0.5, 1, 0.5], [2, 1, 3, 0.3]], "walls": [0, 2], "names": ["=a", "Total"]}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "p.json").write_text(json.dumps(PROBLEM | {"unit": "mm"}))
    (tmp_path / "trace.csv").write_text("x1 (mm),y1 (mm),x2 (mm),y2 (mm)\n-0.1,0,0.1,0")


@pytest.mark.parametrize("suffix", ["csv", "json", "mat", "npz"])
@pytest.mark.parametrize(
    "line",
    [
        "map",
        "capacity --levels 3,-1",
        "flow --speed 2 --circulations 1,0 --velocities 1i,2 --rotations 0.5",
        "conduction --voids 5,1,0.2 6,1,0.3 7,1,0.1 --temperatures 3 -1",
        "stripline --permittivity 4 --grounded 1",
    ],
)
def test_output_reads_back_as_the_same_problem(line, suffix):
    task, *flags = line.split()
    first = output(task, "p.json", *flags, "--out", f"a.{suffix}")
    again = run(task, f"a.{suffix}", "--json")
    assert json.loads(again.stdout) == first and "warning" not in again.stderr
    assert first["walls"] == [0, 2] and first["unit"] == 1e-3 and first["names"] == ["=a", "Total"]


def test_settings_that_are_dropped_are_named():
    run("conduction", "p.json", "--voids", "5,1,0.2", "--out", "a.npz")
    assert "not used in a.npz: voids" in run("capacity", "a.npz").stderr
    with pytest.warns(UserWarning, match="voids"):
        ss.read("a.npz")


def test_one_line_says_what_was_read():
    said = run("capacity", "p.json").stderr.splitlines()[0]
    assert "read 2 slits from p.json (variable slits" in said and "walls at 0 and 2 mm" in said


def test_a_line_without_walls_is_warned_of():
    done = run("stripline", "trace.csv")
    assert "warning: the file has no walls" in done.stderr
    assert "-1.5708, 1.5708 mm" in done.stdout and "221." in done.stdout


@pytest.mark.parametrize(
    ("typed", "walls"),
    [
        ("--walls -pi/2 pi/2", [-np.pi / 2, np.pi / 2]),
        ("--walls -2,2", [-2, 2]),
        ("--walls=-2,3π/2", [-2, 1.5 * np.pi]),
        ("--walls -2, 2", [-2, 2]),
        ("--walls -1,5 2,5", [-1.5, 2.5]),
        ("--walls -10mil 0.2cm", [-0.254, 2]),
    ],
)
def test_walls_as_people_type_them(typed, walls):
    assert output("capacity", *typed.split(), "trace.csv")["walls"] == pytest.approx(walls)


def test_points_on_the_line():
    done = run("capacity", "p.json", "--at", "0.5,0")
    assert "means two points" in done.stderr and "0.5+0i" in done.stderr
    found = output("conduction", "p.json", "--at", "(0.1cm,1)", "2+1.5i", "--voids", "1cm,1,200um")
    assert found["points"] == [[1, 1], [2, 1.5]] and found["voids"][0] == pytest.approx(
        [10, 1, 0.2]
    )


def test_a_picture_from_a_notebook():
    notebook = os.environ | {"MPLBACKEND": "module://matplotlib_inline.backend_inline"}
    assert command("capacity", FILE, "--plot", "a.png", env=notebook).returncode == 0


def test_a_terminal_loses_the_middle_of_a_table(monkeypatch):
    monkeypatch.setenv("COLUMNS", "60")
    shown = fitted([[f"{row}.{column:09}" for column in range(30)] for row in range(500)])
    assert shown[0][0] == "0.000000000" and shown[-1][-1] == "499.000000029"
    assert len(shown) < 100 and len("  ".join(shown[-1])) <= 60 and "..." in shown[0]
