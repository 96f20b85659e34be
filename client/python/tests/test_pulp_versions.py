"""These tests run under both PuLP 3 and PuLP 4."""

import math

import pulp
import pytest

from coppice.pulp import Coppice

PULP_4 = hasattr(pulp, "LpSolveStatus")


def workshop():
    problem = pulp.LpProblem("workshop", pulp.LpMaximize)
    x, y = (problem.add_variable(name, 0, cat=pulp.LpInteger) for name in ("tables", "chairs"))
    problem += 5 * x + 4 * y + 100
    problem += 6 * x + 4 * y <= 24, "wood"
    problem += x + 2 * y <= 6, "labour"
    return problem, x, y


def status(result):
    return result.status.name if PULP_4 else pulp.LpStatus[result]


def test_costs_values_and_statuses(place):
    problem, x, y = workshop()
    solver = Coppice(msg=False, threads=1, **place)
    assert solver.available()
    result = problem.solve(solver)
    assert (status(result), x.value(), y.value(), solver.job.objective) == ("Optimal", 4, 0, 120)
    assert problem.get_constraint_by_name("labour").slack == 2
    if PULP_4:
        assert (result.has_solution, result.objective, result.best_bound) == (True, 120, pytest.approx(120, 1e-4))
    problem += x >= 5
    assert (status(problem.solve(solver)), x.value()) == ("Infeasible", None)


def test_old_duals_go_and_the_log_has_the_users_names(place, tmp_path):
    problem, x, y = workshop()
    labour = problem.get_constraint_by_name("labour")
    labour.pi, x.dj = 0.5, 2.0
    x.setInitialValue(0)
    y.setInitialValue(4)
    with pytest.warns(UserWarning, match="absolute gap"):
        solver = Coppice(msg=False, threads=1, gapAbs=1, logPath=tmp_path / "log", warmStart=True, **place)
    assert status(problem.solve(solver)) == "Optimal"
    assert all(old is None or math.isnan(old) for old in (labour.pi, x.dj))
    assert '"labour"' in (tmp_path / "log").read_text()
    assert '"labour"' in solver.job.warnings[0]


def test_no_objective_and_a_limit(program, split):
    problem = pulp.LpProblem("split")
    picks = [problem.add_variable(f"pick{j}", cat=pulp.LpBinary) for j in range(len(split[0][0]))]
    for weights, target in split:
        problem += pulp.lpDot(weights, picks) == target
    result = problem.solve(Coppice(local=True, msg=False, threads=1, timeLimit=0.3))
    assert (status(result), picks[0].value()) == ("TimeLimit" if PULP_4 else "Not Solved", None)
