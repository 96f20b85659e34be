import gzip
import os
import random
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import scipy.optimize
import scipy.sparse

import coppice

pytestmark = pytest.mark.usefixtures("program")

MODEL = "Maximize\n 5 tables + 4 chairs\nSubject To\n 6 tables + 4 chairs <= 24\n tables + 2 chairs <= 6\n"
MODEL += "Generals\n tables chairs\nEnd\n"


def test_a_path_that_looks_like_a_flag_and_a_strict_lookup(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("-model.lp").write_text(MODEL)
    job = coppice.solve("-model.lp", slots=1, gap=0, start={"tables": 1}, options={"presolve": "off"})
    assert (job.status, job.solution, job.history[0].objective) == ("optimal", {"tables": 4}, 5)
    assert (job.solution["chair"], job.solution.strict("chairs"), job.solution.strict("tables")) == (0, 0, 4)
    with pytest.raises(KeyError, match="did you mean 'chairs'"):
        job.solution.strict("chair")


def test_a_client_takes_text_and_bytes(client):
    for model in (MODEL, gzip.compress(MODEL.encode())):
        job = client.wait(client.submit(model))
        assert client.solution(job, model=model).strict("chairs") == 0
    with pytest.raises(coppice.CoppiceError, match="model="):
        client.solution(job).strict("chairs")


def test_other_endings():
    infeasible = coppice.solve(b"min\n x\nst\n x <= -1\nend\n", slots=1)
    assert (infeasible.status, infeasible.solution) == ("infeasible", None)
    unbounded = coppice.solve("max\n x + y\nst\n x - y <= 3\n x >= 1\nend\n", slots=1)
    assert unbounded.status == "unbounded"
    assert unbounded.solution["x"] >= 1


def test_refusals(tmp_path, monkeypatch):
    with pytest.raises(coppice.InputError) as refused:
        coppice.solve("min\n x\nst\n x y <= 1\nend\n")
    assert refused.value.line == 4
    with pytest.raises(FileNotFoundError):
        coppice.solve(tmp_path / "absent.lp")
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(coppice.CoppiceError, match="PATH"):
        coppice.solve(MODEL)


def test_a_bundled_program_needs_no_path(program, tmp_path):
    package = shutil.copytree(Path(coppice.__file__).parent, tmp_path / "coppice")
    (package / "bin").mkdir()
    (package / "bin" / "coppice").symlink_to(program)
    script = f"import coppice; assert coppice.solve({MODEL!r}, slots=1).objective == 20"
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env={**os.environ, "PATH": ""}, check=True)


def descendants(pid):
    tasks = Path(f"/proc/{pid}/task").glob("*/children")
    children = [child for task in tasks for child in task.read_text().split()]
    return [*children, *(below for child in children for below in descendants(child))]


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_an_interrupt_leaves_no_process(endless):
    before, started = set(descendants(os.getpid())), set()

    def interrupt(line):
        if "solution" in line:
            started.update(set(descendants(os.getpid())) - before)
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        coppice.solve(endless, slots=1, log=interrupt)
    assert len(started) >= 2
    assert not [pid for pid in started if Path("/proc", pid).exists()]


@pytest.mark.parametrize("seed", range(6))
def test_milp_agrees_with_scipy(seed):
    generator = random.Random(seed)
    costs, *matrix = np.array([[generator.randint(-5, 5) for _ in range(5)] for _ in range(4)])
    constraints = [
        scipy.optimize.LinearConstraint(scipy.sparse.csc_array(matrix[:2]), -9, [7, 11]),
        (matrix[2], -np.inf, 4),
    ]
    arguments = {"integrality": [0, 1, 2, 3, 1], "bounds": ([-1, -2, 2, 2, 0], 4), "constraints": constraints}
    ours, theirs = (
        milp(costs, options={"mip_rel_gap": 0}, **arguments) for milp in (coppice.milp, scipy.optimize.milp)
    )
    assert (ours.status, ours.success) == (theirs.status, theirs.success)
    assert ours.fun == pytest.approx(theirs.fun, abs=1e-5)
    assert costs @ ours.x == pytest.approx(ours.fun)


def test_milp_without_an_optimum():
    unbounded, infeasible = coppice.milp([-1]), coppice.milp([1], integrality=1, constraints=([[2]], 1, 1))
    assert (unbounded.status, unbounded.x, infeasible.status, infeasible.x) == (3, None, 2, None)
    with pytest.raises(ValueError, match="columns"):
        coppice.milp([1], constraints=([[1, 2]], 0, 1))
