import itertools
import random

import pulp
import pytest
from conftest import TOKEN

from coppice.pulp import Coppice


@pytest.fixture
def solver(server, client):
    return lambda **settings: Coppice(server=server.url, **{"token": TOKEN, "msg": False, **settings})


def workshop():
    """Its optimum is 120 at (4, 0), and that of its relaxation 121 at (3, 1.5)."""
    problem = pulp.LpProblem("workshop", pulp.LpMaximize)
    x, y = (problem.add_variable(name, 0, cat=pulp.LpInteger) for name in "xy")
    problem += 5 * x + 4 * y + 100
    problem += 6 * x + 4 * y <= 24
    problem += x + 2 * y <= 6, "labour"
    return problem, x, y


def market_split(split, exact):
    problem = pulp.LpProblem("split")
    picks = [problem.add_variable(f"pick{j}", cat=pulp.LpBinary) for j in range(len(split[0][0]))]
    misses = [problem.add_variable(f"miss{i}", 0, 0 if exact else None) for i in range(len(split))]
    problem += pulp.lpSum(misses)
    for miss, (weights, target) in zip(misses, split, strict=True):
        problem += pulp.lpDot(weights, picks) + miss == target
    return problem


def statuses(problem):
    return problem.status, problem.sol_status


def test_a_maximisation_with_a_constant(solver, capsys):
    problem, x, y = workshop()
    coppice = solver(msg=True).copy()
    assert coppice.available()
    assert problem.solve(coppice) == pulp.LpStatusOptimal
    assert statuses(problem) == (pulp.LpStatusOptimal, pulp.LpSolutionOptimal)
    assert (x.value(), y.value(), pulp.value(problem.objective)) == (4, 0, 120)
    assert (coppice.job.objective, coppice.job.warnings) == (120, ())
    assert problem.get_constraint_by_name("labour").slack == 2
    assert "optimal  objective 120" in capsys.readouterr().err


def test_the_relaxation(solver):
    problem, x, y = workshop()
    assert problem.solve(solver(mip=False)) == pulp.LpStatusOptimal
    assert (x.value(), y.value(), pulp.value(problem.objective)) == pytest.approx((3, 1.5, 121))


def test_infeasible_leaves_no_old_values(solver):
    problem, x, y = workshop()
    problem.solve(solver())
    problem += 2 * x + 2 * y == 3
    problem.solve(solver())
    assert statuses(problem) == (pulp.LpStatusInfeasible, pulp.LpSolutionInfeasible)
    assert x.value() is None


def test_unbounded(solver):
    problem, x, _ = workshop()
    problem.setObjective(x - problem.add_variable("free"))
    problem.solve(solver())
    assert statuses(problem) == (pulp.LpStatusUnbounded, pulp.LpSolutionUnbounded)


def test_a_time_limit_with_a_solution_is_not_optimal(solver, split):
    problem = market_split(split, exact=False)
    for variable in problem.variables():
        variable.setInitialValue(split[int(variable.name[4:])][1] if variable.name.startswith("miss") else 0)
    coppice = solver(timeLimit=0.5, warmStart=True)
    problem.solve(coppice)
    assert statuses(problem) == (pulp.LpStatusNotSolved, pulp.LpSolutionIntegerFeasible)
    assert problem.valid(1e-6)
    assert (coppice.job.status, coppice.job.objective) == ("time_limit", pytest.approx(pulp.value(problem.objective)))
    first = coppice.job.history[0]
    assert (first.source, first.objective) == ("start", sum(target for _, target in split))


def test_a_time_limit_without_a_solution(solver, split):
    problem = market_split(split, exact=True)
    problem.solve(solver(timeLimit=0.5))
    assert statuses(problem) == (pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound)
    assert {variable.value() for variable in problem.variables()} == {None}


def test_a_wide_gap_ends_a_hard_problem(solver, split):
    problem = market_split(split, exact=False)
    problem.setObjective(problem.objective + 100_000)
    coppice = solver(gapRel=0.1, threads=1)
    assert problem.solve(coppice) == pulp.LpStatusOptimal
    assert 0 < coppice.job.gap <= 0.1
    assert coppice.job.raw["settings"]["max_slots"] == 1


def test_a_start_that_is_no_solution_is_only_a_hint(solver):
    problem, x, _ = workshop()
    x.setInitialValue(9)
    problem.solve(solver(warmStart=True))
    assert pulp.value(problem.objective) == 120


@pytest.mark.filterwarnings("ignore:Spaces are not permitted")
def test_odd_names_and_all_digits(solver):
    names = ["a b", "a-b", "end", "inf", "1e5", "x1", "x0", "größe\n#", "(1, 'é')", "=obj=", "n" * 400, "same", "same"]
    problem = pulp.LpProblem("<odd> name/")
    variables = [problem.add_variable(name, -(i + 1) / 7, i) for i, name in enumerate(names)]
    problem += pulp.lpSum(variables)
    problem.solve(solver())
    assert [variable.value() for variable in variables] == [-(i + 1) / 7 for i in range(len(names))]


@pytest.mark.parametrize(("floor", "status"), [(-1, pulp.LpStatusOptimal), (1, pulp.LpStatusInfeasible)])
def test_no_objective_and_an_empty_constraint(solver, floor, status):
    problem = pulp.LpProblem("bare")
    problem += problem.add_variable("x", cat=pulp.LpInteger) == -3
    problem += pulp.lpSum([]) >= floor
    assert problem.solve(solver()) == status


def test_refusals_are_solver_errors(solver):
    problem, x, y = workshop()
    assert not solver(token="wrong").available()
    with pytest.raises(pulp.PulpSolverError, match="token"):
        problem.solve(solver(token="wrong"))
    with pytest.raises(pulp.PulpSolverError, match="no_such_option"):
        problem.solve(solver(options={"no_such_option": 1}))
    problem.sos1["set"] = {x: 1, y: 2}
    with pytest.raises(pulp.PulpSolverError, match="special ordered sets"):
        problem.solve(solver())


def test_an_interrupt_cancels_the_job(solver, split, client, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    monkeypatch.setattr("sys.stderr.write", interrupt)
    with pytest.raises(KeyboardInterrupt):
        market_split(split, exact=False).solve(solver(msg=True))
    monkeypatch.undo()
    assert [job.status for job in client.jobs()] == ["cancelled"]


@pytest.mark.parametrize("seed", range(10))
def test_random_problems_agree_with_enumeration(solver, seed):
    generator = random.Random(seed)
    problem = pulp.LpProblem("random", generator.choice([pulp.LpMinimize, pulp.LpMaximize]))
    variables = [problem.add_variable(f"v{j}", -2, 2, pulp.LpInteger) for j in range(4)]

    def expression():
        return pulp.lpSum(generator.choice([-3, -2, -1, 1, 2, 3]) * v for v in variables) + generator.randint(-6, 6)

    problem += expression() / 3
    for sense in generator.choices([pulp.LpConstraintLE, pulp.LpConstraintGE, pulp.LpConstraintEQ], k=3):
        problem += pulp.LpConstraint(expression(), sense, rhs=generator.randint(-3, 3))
    objectives = []
    for point in itertools.product(range(-2, 3), repeat=len(variables)):
        for variable, value in zip(variables, point, strict=True):
            variable.varValue = value
        if problem.valid():
            objectives.append(pulp.value(problem.objective))

    assert problem.solve(solver(gapRel=0)) == (pulp.LpStatusOptimal if objectives else pulp.LpStatusInfeasible)
    if objectives:
        best = max(objectives) if problem.sense == pulp.LpMaximize else min(objectives)
        assert problem.valid(1e-6)
        assert pulp.value(problem.objective) == pytest.approx(best)
