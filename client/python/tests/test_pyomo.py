import pyomo.environ as pyo
import pytest

import coppice.pyomo  # noqa: F401


def workshop():
    model = pyo.ConcreteModel()
    model.make = pyo.Var(["oak table", "oak_table"], domain=pyo.NonNegativeIntegers)
    model.debt = pyo.Var(bounds=(None, -1.5))
    model.bonus = pyo.Var(initialize=7)
    model.bonus.fix()
    x, y = model.make.values()
    model.profit = pyo.Objective(expr=5 * x + 4 * y + model.debt + model.bonus + 100, sense=pyo.maximize)
    model.wood = pyo.Constraint(expr=6 * x + 4 * y + model.bonus <= 31)
    model.shop = pyo.Block()
    model.shop.labour = pyo.Constraint(expr=(1, x + 2 * y, 6))
    return model, x, y


def test_values_statuses_and_names(place):
    model, x, y = workshop()
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    model.dual[model.wood] = 3
    x.value, y.value, model.debt.value = 0, 4, -2
    solver = pyo.SolverFactory("coppice", **place)
    solver.options["slots"] = 1
    assert solver.available()
    results = solver.solve(model, warmstart=True, options={"gap": 0, "presolve": "off"})
    pyo.assert_optimal_termination(results)
    assert (x.value, y.value, model.debt.value, results.problem.lower_bound) == (4, 0, -1.5, 125.5)
    assert (x.stale, len(model.dual)) == (False, 0)
    assert '"shop.labour"' in solver.job.warnings[0]

    model.too_much = pyo.Constraint(expr=x >= 5)
    assert solver.solve(model).solver.termination_condition == pyo.TerminationCondition.infeasible
    assert x.stale


def test_loading_later(program):
    model, x, _ = workshop()
    results = pyo.SolverFactory("coppice").solve(model, load_solutions=False)
    assert x.value is None
    model.solutions.load_from(results)
    assert pyo.value(model.profit) == 125.5


def test_what_is_not_linear_is_refused_by_name():
    model, x, y = workshop()
    model.area = pyo.Constraint(expr=x * y <= 3)
    with pytest.raises(ValueError, match="area is not linear"):
        pyo.SolverFactory("coppice").solve(model)
    model.area.deactivate()
    model.either = pyo.SOSConstraint(var=model.make, sos=1)
    with pytest.raises(ValueError, match="SOSConstraint"):
        pyo.SolverFactory("coppice").solve(model)
