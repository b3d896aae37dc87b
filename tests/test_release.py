"""A program written against release 0.1.0: every public name, flag and JSON key that it had."""

import csv
import json
import shutil

import numpy as np
import pytest
from cases import ROOT, output, run

import slitstrip as ss

FILE, SLIT = ROOT / "examples" / "four.csv", [(-0.5, 0.5 + 0.2j)]
CIRCLE = [0.3 * np.exp(2j * np.pi * np.arange(32) / 32)]
METHOD = {"tol": 1e-8, "method": "neumann", "nodes": 64, "ratio": 0.5}


def use(result, attributes, **calls):
    values = [getattr(result, name) for name in attributes.split()]
    values += [getattr(result, name)(**arguments) for name, arguments in calls.items()]
    assert all(isinstance(value, ss.Strip) or np.isfinite(value).all() for value in values)


def test_the_library(tmp_path):
    strip, at, bank = ss.Strip(slits=SLIT, walls=(-1, 2)), {"z": 0.9j}, {"z": 0.9j, "side": -1}
    use(ss.read(path=FILE, walls=(-2, 2), encoding="utf-8"), "slits walls levels")
    sample = {"length": 1, "width": 6, "radius": 0.2, "gap": 0.1, "walls": (0, 3), "seed": 1}
    assert (
        len(ss.random_composite(slits=2, voids=1, **sample)[1]) == 1 and ss.read(FILE).names is None
    )
    both = {"inverse": bank, "to_ellipses": bank, "derivative": {"w": 0.9j}, "boundary": {"n": 4}}
    both |= {"from_ellipses": {"xi": 3}, "__call__": {"w": 0.9j}}
    use(phi := ss.preimage(strip=strip, **METHOD), "strip error centers axes ratio", **both)
    use(phi.history, "miss gmres_steps")
    use(ss.circular_preimage(strip=strip, tol=1e-8), "strip error centers radii", **both)
    plates = ss.condenser(strip=strip, levels=2, **METHOD)
    use(plates, "strip error capacity charges total_charge levels", potential=at, field=bank)
    assert ss.capacity(strip=strip, levels=2, **METHOD) == pytest.approx(plates.capacity)
    assert 4 * ss.capacitance_matrix(strip=strip, **METHOD)[0, 0] == pytest.approx(plates.capacity)
    use(ss.flow(strip=strip, speed=2, **METHOD), "forces moments image speed strip error")
    flow = ss.flow(strip, circulations="kutta", velocities=0.1j, rotations=0.1)
    use(flow, "circulations velocities rotations stream_values blockage", stream_function=at)
    use(flow, "", potential=bank, velocity=bank, pressure=bank)
    heat = ss.conduction(strip=strip, voids=[(3, 0.2)], temperatures=(1, 2), tol=1e-8)
    use(heat, "voids temperatures slit_temperatures extra_conductance", temperature=at, flux=bank)
    line = ss.stripline(strip=ss.read(FILE), permittivity=2, grounded=[0, 1], tol=1e-8)
    use(line, "permittivity grounded signals capacitance inductance impedance delay odd even")
    use(
        line, "differential common", scattering={"length": 1, "frequencies": [1e9], "reference": 75}
    )
    disk = {"curves": CIRCLE, "alpha": 0.6}
    use(ss.slit_map(angles=1, tol=1e-8, **disk), "strip error", __call__={"w": 0.5})
    plates = ss.disk_condenser(levels=1, tol=1e-8, **disk)
    use(plates, "capacity charges levels capacitance_matrix error", potential={"w": 0.5})
    kernel = ss.NeumannKernel(angles=1, **disk)
    x = {"x": kernel.points.real}
    use(kernel, "points alpha", N=x, M=x, cauchy={"values": kernel.points, "w": 0.5})
    use(kernel.solve(gamma=x["x"]), "rho h f gmres_steps")
    ss.save(result=heat, path=tmp_path / "a.npz")
    assert ss.draw(result=ss.load(path=tmp_path / "a.npz"), axes=None).get_title()
    assert ss.GeometryError("", [1]).slits == (1,) and ss.AccuracyError("", 2).result == 2
    assert issubclass(ss.PrecisionWarning, UserWarning) and ss.__version__


PAPER = "--method neumann --nodes 64 --ratio 0.3"
ON_FILE = "four.csv --tol 1e-8 --walls -2 2 --encoding utf-8"
AT = f"{ON_FILE} --at points.csv"
LINE = "permittivity delay error capacitance inductance impedance signals grounded note"
FLOW = "speed blockage error stream_values circulations points potential stream_function velocity"
SWEEP = "--touchstone a.s4p --length 1in --frequencies 1GHz 2GHz 3 --reference 75"


@pytest.mark.parametrize(
    ("line", "keys"),
    [
        (f"map {AT} {PAPER}", "ratio error centers axes points inverse to_ellipses history"),
        (f"map {ON_FILE} --circular --out a.mat", "error centers radii history"),
        (f"capacity {AT} --levels 1 2 3 4 --matrix", "capacitance_matrix points potential field"),
        (f"capacity {ON_FILE} {PAPER} --plot a.svg", "capacity total_charge error levels charges"),
        (f"flow {AT} {PAPER} --speed 2", f"{FLOW} pressure forces moments image"),
        (f"flow {AT} --circulations 1 --velocities 1i --rotations 2", "velocities rotations"),
        (
            f"conduction {AT} --voids voids.csv --temperatures 1 2",
            "temperatures extra_conductance error slit_temperatures points temperature flux",
        ),
        (f"stripline {ON_FILE} --grounded 0,1 --permittivity 2 {SWEEP}", f"{LINE} odd even"),
        ("stripline --width 1 --gap 1 --spacing 4 --offset 0.1 --broadside", "differential common"),
        ("stripline --target 50 --spacing 1mm --out a.csv", "width width_unit"),
    ],
)
def test_the_command(line, keys, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(ROOT / "examples", tmp_path / "examples"))
    assert output(*line.split()).keys() >= set(keys.split())


def test_the_columns_of_a_csv_keep_their_places(tmp_path):
    run("capacity", FILE, "--out", tmp_path / "a.csv")
    header = next(csv.reader((tmp_path / "a.csv").read_text().splitlines()))
    assert ",".join(header).startswith("x1,y1,x2,y2,levels,charges,capacity,total_charge,error")
    assert np.loadtxt(tmp_path / "a.csv", delimiter=",", skiprows=1)[0, 6] == pytest.approx(
        126.297145
    )


def test_a_batch_of_that_release_is_resumed(tmp_path):
    stored, out = ROOT / "tests/saving/stored/1", tmp_path / "out.jsonl"
    lines = (stored / "results.jsonl").read_text().splitlines(keepends=True)
    out.write_text("".join(lines[:2]))
    assert run("batch", stored / "jobs.jsonl", "--out", out, "--workers", "1").exit_code == 0
    new = {result["id"]: result for result in map(json.loads, out.read_text().splitlines())}
    assert all(new[old["id"]].keys() >= old.keys() for old in map(json.loads, lines))
    counts = ss.run_batch(jobs=stored / "jobs.jsonl", out=out, executor=None, workers=1)
    assert counts.total == counts.resumed == len(lines) > counts.failed
