"""Runs the code of docs/python.md as it stands there."""

import re

import pyomo.environ as pyo
import pytest
from conftest import ROOT, TOKEN


@pytest.fixture
def run(server, client, monkeypatch):
    monkeypatch.setenv("COPPICE_SERVER", server.url)
    monkeypatch.setenv("COPPICE_TOKEN", TOKEN)
    monkeypatch.chdir(ROOT)

    def section(title):
        manual = (ROOT / "docs" / "python.md").read_text()
        names = {}
        exec(re.search(rf"^## {title}\n.*?^```python\n(.*?)^```", manual, re.DOTALL | re.MULTILINE)[1], names)  # noqa: S102
        return names

    return section


def test_the_client(run):
    names = run("Files")
    assert names["job"].status == "optimal"
    assert names["solution"].objective == names["job"].objective
    assert names["solution"]["tables"] > 0


def test_pulp(run, capsys):
    run("PuLP")
    assert capsys.readouterr().out == "Optimal 4.0 0.0 120.0\n"


def test_pyomo(run, client):
    solve = run("Pyomo")["solve"]
    model = pyo.ConcreteModel()
    model.make = pyo.Var(["oak table", "oak_table"], domain=pyo.NonNegativeIntegers)
    model.debt = pyo.Var(bounds=(None, -1.5))
    model.bonus = pyo.Var(initialize=7)
    model.bonus.fix()
    x, y = model.make.values()
    model.profit = pyo.Objective(expr=5 * x + 4 * y + model.debt + model.bonus + 100, sense=pyo.maximize)
    model.wood = pyo.Constraint(expr=6 * x + 4 * y <= 24)
    model.labour = pyo.Constraint(expr=(1, x + 2 * y, 6))

    job = solve(model, client, time_limit=600)
    assert (job.status, job.objective, pyo.value(model.profit)) == ("optimal", 125.5, 125.5)
    assert (x.value, y.value, model.debt.value, model.bonus.value) == (4, 0, -1.5, 7)

    model.too_much = pyo.Constraint(expr=x >= 5)
    assert solve(model, client).status == "infeasible"
    assert x.value is None
