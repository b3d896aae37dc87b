import json
import os
import signal
import subprocess
import sys

import numpy as np
import pytest
import skrf
from cases import FOUR, REFERENCE, ROOT, as_complex, command, lattice, output, run

import slitstrip as ss

FILE = ROOT / "examples" / "four.csv"


def test_the_main_job_as_a_process(tmp_path):
    done = command("map", FILE, "--json", "--plot", tmp_path / "four.png")
    found, case = json.loads(done.stdout), REFERENCE["preimages"]["four"]
    assert abs(np.array(found["centers"]) - case["centers"]).max() < 1e-11
    assert found.keys() == {"centers", "axes", "ratio", "error", "history", "slits", "walls"}
    assert (tmp_path / "four.png").read_bytes().startswith(b"\x89PNG")


def test_version_and_help_load_no_compiler():
    assert run("--version").stdout == f"slitstrip {ss.__version__}\n"
    for name in ("map", "capacity", "flow", "conduction", "stripline", "batch"):
        assert f"slitstrip {name} " in run(name, "--help").stdout.split("Example")[1]
    code = "import sys, slitstrip.cli; print({'numba', 'matplotlib'} & sys.modules.keys())"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_capacity_and_total_charge_have_their_own_names():
    table = run("capacity", FILE).stdout
    assert "capacity      126.2971450472" in table and "total charge  41.84349290355" in table


@pytest.mark.parametrize("levels", [["-1,0,0,2"], ["-1", "0", "0", "2"], ["-1, 0, 0, 2"]])
def test_levels_matrix_and_points(levels):
    found = output(
        "capacity", FILE, "--levels", *levels, "--matrix", "--at", FILE.with_name("points.csv")
    )
    expected = ss.condenser(FOUR, [-1, 0, 0, 2])
    assert np.array(found["capacitance_matrix"]) @ [-1, 0, 0, 2] == pytest.approx(found["charges"])
    assert as_complex(found["field"]) == pytest.approx(expected.field(as_complex(found["points"])))


def test_a_point_outside_is_null(tmp_path):
    (tmp_path / "p.csv").write_text("x,y\n0,9\n0,0")
    found = output("flow", FILE, "--at", tmp_path / "p.csv")
    assert found["stream_function"][0] is None and found["velocity"][0] == [None, None]
    assert found["blockage"] == pytest.approx(REFERENCE["fields"]["four"]["blockage"], rel=1e-12)


def test_solver_keywords_are_flags(tmp_path):
    found = output(
        "flow",
        FILE,
        "--speed",
        "-2",
        "--velocities",
        "1-i",
        "--rotations",
        "1,2,3,4",
        "--circulations",
        "0.5",
    )
    assert (
        found["blockage"]
        == ss.flow(
            FOUR, speed=-2, velocities=1 - 1j, rotations=[1, 2, 3, 4], circulations=0.5
        ).blockage
    )
    found = output(
        "conduction",
        FILE,
        "--voids",
        "1,0,0.4",
        "6,0,1",
        "--temperatures",
        "-1",
        "3",
        "--out",
        tmp_path / "r.npz",
    )
    assert ss.load(tmp_path / "r.npz").voids == ((1, 0.4), (6, 1)) and found["temperatures"] == [
        -1,
        3,
    ]
    assert output("map", FILE, "--circular")["radii"][0] == pytest.approx(0.083687937608)
    assert (
        output("map", FILE, "--method", "neumann", "--nodes", "64", "--ratio", "0.3")["error"]
        > 1e-9
    )
    assert output("stripline", FILE, "--grounded", "0", "2")["signals"] == [1, 3]


def test_standard_input_and_plain_names():
    done = run(
        "capacity", "-", "--walls", "0", "9", input="name,x1,y1,x2,y2\n[bold]a[/x],0,4,1,4\n"
    )
    assert done.exit_code == 0 and "[bold]a[/x]" in done.stdout


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["map", "missing.csv"], 2, "missing.csv"),
        (["map", FILE, "--walls", "0", "1"], 2, "line 2"),
        (["map", FILE, "--circular", "--ratio", "0.2"], 2, "circular"),
        (["map", FILE, "--plot", "nowhere/a.png"], 2, "no such folder"),
        (["map", FILE, "--out", "a.txt"], 2, ".npz"),
        (["map", FILE, "--out", FILE], 2, "overwrite the input"),
        (["map", FILE, "--tol", "1e-17"], 3, "ask for tol"),
        (["capacity", FILE, "--levels", "1,2"], 2, "2 levels for 4 slits"),
        (["capacity", FILE, "--levels", "1,x"], 2, "'x'"),
        (["flow", FILE, "--circulations", "kutta"], 2, "square to the stream"),
        (["conduction", FILE, "--voids", "0,1,0.2"], 2, "meets slit 1"),
        (["stripline"], 2, "--spacing"),
        (["stripline", "--width", "5", "--spacing", "14mil"], 2, "--width has no unit"),
        (["stripline", "--width", "5ell", "--spacing", "14mil"], 2, "units"),
        (["stripline", "--width", "1", "--spacing", "1", "--offset", "0.5"], 2, "ground plane"),
        (["stripline", "--width", "1", "--spacing", "1", "--permittivity", "0"], 2, "permittivity"),
        (["stripline", "--target", "9000", "--spacing", "1"], 2, "no width reaches"),
    ],
)
def test_failures(arguments, status, words):
    done = run(*arguments)
    assert (done.exit_code, done.stdout) == (status, "") and words in done.stderr


def test_stripline_units_and_target():
    mixed = output("stripline", "--width", "5mil", "--spacing", "0.3556mm")
    assert mixed["impedance"][0] == pytest.approx(
        output("stripline", "--width", "5", "--spacing", "14")["impedance"][0], rel=1e-13
    )
    pair = "stripline", "--gap", "0.15mm", "--spacing", "0.5mm", "--permittivity", "3.7"
    width = output(*pair, "--target", "100")["width"]
    assert output(*pair, "--width", f"{width}m")["differential"] == pytest.approx(100, rel=1e-11)
    assert "not modelled" in run(*pair, "--width", "0.1mm").stdout


@pytest.mark.parametrize("count", [1, 2, 3])
def test_touchstone_opens_in_scikit_rf_and_matches_the_line(tmp_path, count):
    np.save(tmp_path / "slits.npy", FOUR[:count])
    path = tmp_path / f"line.s{2 * count}p"
    found = output(
        "stripline",
        tmp_path / "slits.npy",
        "--permittivity",
        "4",
        "--touchstone",
        path,
        "--length",
        "1in",
        "--frequencies",
        "10MHz",
        "9GHz",
        "7",
    )
    network = skrf.Network(str(path))
    assert network.f == pytest.approx(np.linspace(1e7, 9e9, 7))
    phase = 2 * np.pi * network.f * 0.0254 * found["delay"]
    for z, angle in zip(network.z, phase, strict=True):
        ends = np.array([[np.cos(angle), 1], [1, np.cos(angle)]]) / (1j * np.sin(angle))
        assert z == pytest.approx(np.kron(ends, found["impedance"]), rel=1e-9)
    if count == 1:
        medium = skrf.media.DefinedGammaZ0(
            network.frequency, z0_port=50, z0=found["impedance"][0][0], gamma=1j * phase
        )
        assert abs(medium.line(1, "m").s - network.s).max() < 1e-8


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_terminal_shows_progress_and_ctrl_c_stops_it(tmp_path):
    np.save(tmp_path / "slits.npy", lattice(20_000))
    ours, theirs = os.openpty()
    line = [sys.executable, "-m", "slitstrip", "map", tmp_path / "slits.npy"]
    with subprocess.Popen(
        line,
        stderr=theirs,
        stdout=subprocess.DEVNULL,
        env=os.environ | {"TERM": "xterm"},
        # A suite that runs as a background job has inherited SIGINT as ignored.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(theirs)
        shown = b""
        while b"mapping" not in shown:
            shown += os.read(ours, 4096)
        process.send_signal(signal.SIGINT)
        while b"interrupted" not in shown:
            shown += os.read(ours, 4096)
        assert process.wait(60) == 130 and b"Traceback" not in shown
    os.close(ours)
