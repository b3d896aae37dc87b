"""Sources, vortices, the prime function and sensitivities: from flags, files, jobs and archives."""

import json
import pickle

import numpy as np
import pytest
from cases import FOUR, ROOT, as_complex, output, run

import slitstrip as ss
from slitstrip import tasks

FILE, POLES = ROOT / "examples/four.csv", [(1 - 0.4j, 1.5), (-2 + 1.2j, -0.7)]
FLAG = "1,-0.4,1.5,-2,1.2,-0.7"
LINES = {
    "laplace": ("--sources", FLAG, "--values", "1,0,2,0", "--wall-values", "2,-1"),
    "flow": ("--vortices", FLAG, "--sources", "0.5+0.1i,2"),
    "vortex-paths": ("--vortices", FLAG, "--speed", 1),
}


@pytest.mark.parametrize("suffix", ["npz", "json", "csv", "mat"])
@pytest.mark.parametrize("task", LINES)
def test_the_output_is_the_same_problem_again(task, suffix, tmp_path):
    more, saved = ("--times", "0,0.1") * (task == "vortex-paths"), tmp_path / f"a.{suffix}"
    first = output(task, FILE, *LINES[task], *more, "--out", saved)
    if more and suffix == "csv":  # a table of the paths
        assert np.loadtxt(saved, delimiter=",", skiprows=1)[0, 2:].tolist() == [1, -0.4, -2, 1.2]
    else:
        again = output(task, saved, *more)
        assert again == {key: first[key] for key in again} and first.keys() - again.keys() <= {
            "names"
        }


def test_the_commands_give_the_librarys_numbers(tmp_path):
    (file := tmp_path / "v.csv").write_text("x,y,circulation\n1,-0.4,1.5\n-2,1.2,-0.7\n")
    found = output("flow", FILE, "--vortices", file)["vortex_velocities"]
    assert (as_complex(found) == ss.flow(FOUR, vortices=POLES).vortex_velocities).all()
    found = output("laplace", FILE, "--sources", file)["charges"]
    assert found == ss.laplace(FOUR, [1, 2, 3, 4], sources=POLES).charges.tolist()
    found = output("conduction", FILE, "--sensitivity")["sensitivity"]
    assert (as_complex(found) == ss.conduction(FOUR).sensitivity).all()
    found = output("prime", "--circles", "0.5,0,0.1", "--zeta", "0.2i", "--alpha", 1)["omega"]
    assert as_complex(found) == [ss.PrimeFunction([0.5], [0.1])(0.2j, 1)]


@pytest.mark.parametrize(
    ("job", "key"),
    [
        ({"task": "laplace", "sources": [[[0, 0], 1]], "at": [[1, 0]]}, "potential"),
        ({"task": "flow", "vortices": [[0, 1, 1]], "walls": [0, None]}, "vortex_velocities"),
        ({"task": "vortex_paths", "vortices": [[0, 1, 1]], "times": [0, 1]}, "positions"),
        ({"task": "prime", "slits": [[0, 0, 1, 0]], "zeta": [[0, 1]], "alpha": [[1, 0]]}, "omega"),
        ({"task": "capacity", "slits": [[0, 0, 1, 0]], "sensitivity": True}, "sensitivity"),
    ],
)
def test_jobs(job, key):
    found = json.loads(json.dumps(tasks.run_job(job)[1].to_json()))[key]
    assert np.isfinite(found).all() and np.any(found)


def test_results_are_kept_whole(tmp_path):
    for result, probe in [
        (ss.laplace(FOUR, lambda z: z.real, sources=POLES), lambda r: r.field(0.3j)),
        (ss.flow(FOUR, vortices=POLES, sources=POLES), lambda r: r.potential(0.3j)),
        (ss.vortex_paths(FOUR, POLES, [0, 0.1]), lambda r: r.positions.tolist()),
        (ss.PrimeFunction([0.5], [0.1]), lambda r: r(0.2j, 1)),
    ]:
        ss.save(result, tmp_path / "a.npz")
        for copy in ss.load(tmp_path / "a.npz"), pickle.loads(pickle.dumps(result)):
            assert (probe(copy), repr(copy)) == (probe(result), repr(result))


@pytest.mark.parametrize("suffix", ["npz", "json", "csv"])
def test_values_from_a_function_are_not_dropped_in_silence(suffix, tmp_path):
    ss.save(ss.laplace(FOUR, lambda z: z.real), saved := tmp_path / f"a.{suffix}")
    assert "values from a function" in run("laplace", saved).stderr


def test_a_flag_is_never_evaluated():
    done = run("laplace", FILE, "--values", "sin(x)")
    assert done.exit_code == 2 and "takes numbers" in done.stderr


def test_a_collision_delivers_the_paths_so_far(tmp_path):
    triple, out = f"-1,0,2,1,0,2,1,{2**0.5},-1", tmp_path / "a.npz"
    done = run(
        "vortex-paths",
        "--walls",
        "-1e6",
        "inf",
        "--vortices",
        triple,
        "--duration",
        20,
        "--out",
        out,
    )
    assert done.exit_code == 3 and "collides" in done.stderr
    assert ss.load(out).times[-1] == pytest.approx(13.3)
