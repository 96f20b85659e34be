"""A solver for Pyomo. Importing this module registers it: SolverFactory("coppice").solve(model)."""

import math
import ssl
import sys
from collections.abc import Mapping
from typing import Any

import pyomo.environ as pyo
from pyomo.common.collections import Bunch, ComponentMap
from pyomo.common.errors import ApplicationError
from pyomo.core.base.suffix import active_import_suffix_generator
from pyomo.core.expr.symbol_map import SymbolMap
from pyomo.core.staleflag import StaleFlagManager
from pyomo.opt import SolutionStatus, SolverResults, SolverStatus, TerminationCondition
from pyomo.repn import generate_standard_repn

from ._errors import CoppiceError
from ._linear import Column, Linear, Row, Runner
from ._request import Path
from ._types import Job

__all__ = ["Coppice"]

_ENDINGS = {
    "optimal": (SolverStatus.ok, TerminationCondition.optimal),
    "feasible": (SolverStatus.ok, TerminationCondition.feasible),
    "infeasible": (SolverStatus.warning, TerminationCondition.infeasible),
    "unbounded": (SolverStatus.warning, TerminationCondition.unbounded),
    "time_limit": (SolverStatus.aborted, TerminationCondition.maxTimeLimit),
    "cancelled": (SolverStatus.aborted, TerminationCondition.userInterrupt),
}
# The options that are settings of a job. All others are those of --set.
_SETTINGS = ("time_limit", "gap", "confirm", "seed", "slots", "priority")
# Any other active component, such as a special ordered set or a disjunction, would be lost without a word.
_COMPONENTS = {
    *(pyo.Block, pyo.Constraint, pyo.Objective, pyo.Var, pyo.BooleanVar, pyo.Param, pyo.Expression, pyo.Suffix),
    *(pyo.Set, pyo.SetOf, pyo.RangeSet, pyo.BuildAction, pyo.BuildCheck, pyo.ExternalFunction),
}


class Coppice:
    """Solves a linear model on this machine, or on a cluster if it is given a server. Afterwards job is the result."""

    name = "coppice"

    def __init__(
        self,
        server: str | None = None,
        *,
        token: str | None = None,
        tls: Path | ssl.SSLContext | None = None,
        local: bool | None = None,
        options: Mapping[str, Any] | None = None,
    ) -> None:
        self._runner = Runner(server, token, tls, local)
        self.options = Bunch(**(options or {}))

    def __enter__(self) -> "Coppice":  # noqa: PYI034 (Python 3.10 has no Self)
        return self

    def __exit__(self, *_: object) -> None:
        """The solver holds nothing between solves."""

    @property
    def job(self) -> Job | None:
        return self._runner.job

    def available(self, exception_flag: bool = False) -> bool:
        if self._runner.available():
            return True
        if exception_flag:
            raise ApplicationError("Coppice's program is not on the PATH, or its cluster does not answer")
        return False

    def license_is_valid(self) -> bool:
        return True

    def warm_start_capable(self) -> bool:
        return True

    def solve(
        self,
        model: Any,
        *,
        tee: bool = False,
        load_solutions: bool = True,
        timelimit: float | None = None,
        warmstart: bool = False,
        options: Mapping[str, Any] | None = None,
        symbolic_solver_labels: bool = True,
    ) -> Any:
        """Returns Pyomo's SolverResults. Messages have the model's names, whatever symbolic_solver_labels says."""
        linear, variables = _translate(model, warmstart)
        rest = {"time_limit": timelimit, **self.options, **(options or {})}
        settings = {key: rest.pop(key) for key in _SETTINGS if key in rest}
        try:
            job = self._runner.solve(linear, sys.stdout.write if tee else None, options=rest, **settings)
        except CoppiceError as error:
            raise ApplicationError(f"Coppice: {error}") from error
        results = _results(job, linear)
        values = None if job.status == "unbounded" else linear.values(job)
        if load_solutions:
            _load(model, variables, values)
        elif values is not None:
            solution = results.solution.add()
            solution.status = SolutionStatus.optimal if job.status == "optimal" else SolutionStatus.feasible
            results._smap = SymbolMap()
            for variable, value in zip(variables, values, strict=True):
                results._smap.addSymbol(variable, variable.name)
                solution.variable[variable.name] = {"Value": value}
        return results


pyo.SolverFactory.register(Coppice.name, doc="Coppice, on this machine or on a cluster")(Coppice)


def _translate(model: Any, warmstart: bool) -> tuple[Linear, list[Any]]:
    """Returns the linear model, and the variable of each of its columns. Fixed variables count as constants."""
    if others := model.collect_ctypes(active=True) - _COMPONENTS:
        raise ValueError(f"Coppice does not solve models with {', '.join(sorted(kind.__name__ for kind in others))}")
    numbers = ComponentMap()

    def linear(part: Any, expression: Any) -> tuple[list[tuple[int, float]], float]:
        form = generate_standard_repn(expression, quadratic=False)
        if not form.is_linear():
            raise ValueError(f"{part.name} is not linear, and Coppice solves only linear models")
        pairs = zip(form.linear_vars, form.linear_coefs, strict=True)
        return [(numbers.setdefault(variable, len(numbers)), factor) for variable, factor in pairs], form.constant

    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if len(objectives) > 1:
        raise ValueError(f"the model has {len(objectives)} active objectives, and Coppice takes one")
    terms, offset = linear(objectives[0], objectives[0].expr) if objectives else ([], 0.0)
    costs, rows = dict(terms), []
    for constraint in model.component_data_objects(pyo.Constraint, active=True):
        terms, constant = linear(constraint, constraint.body)
        lower, upper = (None if side is None else side - constant for side in (constraint.lb, constraint.ub))
        rows.append(Row(constraint.name, terms, lower, upper))
    columns = []
    for v, j in numbers.items():
        if not v.is_integer() and not v.is_continuous():
            raise ValueError(f"the domain of {v.name} is no interval of real numbers or of integers")
        start = v.value if warmstart else None
        columns.append(Column(v.name, costs.get(j, 0), v.lb, v.ub, v.is_integer(), start=start))
    maximize = bool(objectives) and objectives[0].sense == pyo.maximize
    return Linear(model.name, columns, rows, maximize, offset), list(numbers)


def _results(job: Job, model: Linear) -> Any:
    results = SolverResults()
    solver, problem = results.solver, results.problem
    solver.name, solver.wallclock_time = Coppice.name, job.seconds
    solver.status, solver.termination_condition = _ENDINGS.get(
        job.status, (SolverStatus.error, TerminationCondition.error)
    )
    solver.termination_message = "; ".join([job.reason or job.status, *job.warnings])
    problem.name, problem.sense = model.name, pyo.maximize if model.maximize else pyo.minimize
    problem.number_of_variables, problem.number_of_constraints = len(model.columns), len(model.rows)
    lower, upper = (job.objective, job.bound) if model.maximize else (job.bound, job.objective)
    problem.lower_bound = -math.inf if lower is None else lower
    problem.upper_bound = math.inf if upper is None else upper
    return results


def _load(model: Any, variables: list[Any], values: list[float] | None) -> None:
    """Without a solution the variables keep their values and are stale, as with Pyomo's other solvers."""
    StaleFlagManager.mark_all_as_stale()
    # Duals that another solver left do not belong to this solution.
    for _, suffix in active_import_suffix_generator(model):
        suffix.clear_all_values()
    if values is not None:
        for variable, value in zip(variables, values, strict=True):
            variable.set_value(value, skip_validation=True)
        StaleFlagManager.mark_all_as_stale(delayed=True)
