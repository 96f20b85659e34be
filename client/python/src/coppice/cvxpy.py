"""A solver for CVXPY: problem.solve(solver=COPPICE())."""

import ssl
import sys
from typing import Any

import numpy as np
from cvxpy import settings
from cvxpy.error import SolverError
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers.conic_solvers.scipy_conif import SCIPY

from ._errors import CoppiceError
from ._linear import Column, Linear, Runner, matrix_rows
from ._request import Path
from ._types import Job

__all__ = ["COPPICE"]


class COPPICE(SCIPY):
    """Solves a linear problem, with or without integers, on this machine, or on a cluster if it is given a server.

    problem.solve passes on time_limit, gap, confirm, seed, slots, priority and options. Afterwards
    solver_stats.extra_stats is the job. From its base class it takes only the translation of a problem into matrices.
    """

    def __init__(
        self,
        server: str | None = None,
        *,
        token: str | None = None,
        tls: Path | ssl.SSLContext | None = None,
        local: bool | None = None,
    ) -> None:
        super().__init__()
        self._runner = Runner(server, token, tls, local)

    def name(self) -> str:
        return "COPPICE"

    def cite(self, data: Any) -> str:
        return "@misc{coppice, title = {Coppice}}"

    def apply(self, problem: Any) -> tuple[Any, Any]:
        data, inverse = super().apply(problem)
        # The relative gap depends on the objective's constant.
        data[settings.OFFSET] = inverse[settings.OFFSET]
        return data, inverse

    def solve_via_data(
        self, data: Any, warm_start: bool, verbose: bool, solver_opts: Any, solver_cache: Any = None
    ) -> tuple[Job, list[float] | None]:
        start = solver_cache.get(self.name()) if warm_start and solver_cache else None
        model = _translate(data, start)
        try:
            job = self._runner.solve(model, sys.stdout.write if verbose else None, **solver_opts)
        except CoppiceError as error:
            raise SolverError(f"Coppice: {error}") from error
        values = model.values(job)
        if job.status == "failed":
            raise SolverError(f"Coppice: job {job.id} failed: {job.reason}")
        if values is None and job.status not in ("infeasible", "unbounded"):
            raise SolverError(f"Coppice: the job ended as {job.status}, without a solution")
        if solver_cache is not None:
            solver_cache[self.name()] = values
        return job, values

    def invert(self, solution: tuple[Job, list[float] | None], inverse_data: Any) -> Any:
        job, values = solution
        stats = {settings.SOLVE_TIME: job.seconds, settings.EXTRA_STATS: job}
        if job.status in ("infeasible", "unbounded"):
            return failure_solution(settings.INFEASIBLE if job.status == "infeasible" else settings.UNBOUNDED, stats)
        status = settings.OPTIMAL if job.status == "optimal" else settings.USER_LIMIT
        return Solution(status, job.objective, {inverse_data[self.VAR_ID]: np.array(values)}, None, stats)


def _translate(data: Any, start: list[float] | None) -> Linear:
    costs = data[settings.C]
    lower, upper = (
        np.full(len(costs), default) if data.get(key) is None else np.array(data[key], dtype=float)
        for key, default in ((settings.LOWER_BOUNDS, -np.inf), (settings.UPPER_BOUNDS, np.inf))
    )
    binary = data[settings.BOOL_IDX]
    lower[binary], upper[binary] = np.maximum(lower[binary], 0), np.minimum(upper[binary], 1)
    integer = {*binary, *data[settings.INT_IDX]}
    columns = [
        Column(f"x[{j}]", cost, lower[j], upper[j], j in integer, start=start[j] if start else None)
        for j, cost in enumerate(costs)
    ]
    rows = []
    if data[settings.A] is not None:
        rows += matrix_rows("equations", data[settings.A], data[settings.B], data[settings.B])
    if data[settings.G] is not None:
        rows += matrix_rows("inequalities", data[settings.G], [None] * len(data[settings.H]), data[settings.H])
    return Linear("cvxpy", columns, rows, constant=data[settings.OFFSET])
