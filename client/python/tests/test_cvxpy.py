import cvxpy as cp
import numpy as np
import pytest

import coppice


def test_every_sort_of_variable_agrees_with_scipy(place):
    count, flags, level = cp.Variable(2, integer=True), cp.Variable((2, 2), boolean=True), cp.Variable(bounds=[-3, 2])
    cap = cp.Parameter(value=24)
    gain = 5 * count[0] + 4 * count[1] + cp.sum(cp.multiply(np.array([[1, -2], [3, 4]]), flags)) - cp.abs(level - 2.5)
    rows = [count >= 0, 6 * count[0] + 4 * count[1] <= cap, count[0] + 2 * count[1] <= 6, cp.sum(flags) == 2]
    problem = cp.Problem(cp.Maximize(gain + 100), rows)
    solver = coppice.cvxpy.COPPICE(**place)
    assert problem.solve(solver=solver, gap=0, slots=1) == pytest.approx(126.5)
    assert (problem.status, flags.value.tolist(), level.value) == (cp.OPTIMAL, [[0, 0], [1, 1]], pytest.approx(2))
    cap.value = 30
    ours = problem.solve(solver=solver, warm_start=True, slots=1)
    assert problem.solver_stats.extra_stats.history[0].source == "start"
    assert ours == pytest.approx(problem.solve(solver=cp.SCIPY))


def test_other_endings(program):
    x, solver = cp.Variable(integer=True), coppice.cvxpy.COPPICE()
    for rows, status in (([2 * x == 1], cp.INFEASIBLE), ([x <= 1], cp.UNBOUNDED)):
        problem = cp.Problem(cp.Minimize(x), rows)
        problem.solve(solver=solver, slots=1)
        assert (problem.status, x.value) == (status, None)
    with pytest.raises(cp.SolverError):
        cp.Problem(cp.Minimize(cp.square(x))).solve(solver=solver)
