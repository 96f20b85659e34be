"""A solver for PuLP 3 and 4: problem.solve(Coppice(local=True)), or Coppice(server=...)."""

import copy
import math
import os
import ssl
import sys
import warnings
from contextlib import ExitStack
from typing import Any

import pulp

from ._client import Client
from ._errors import CoppiceError
from ._linear import Column, Linear, Row, Runner
from ._request import Options, Path
from ._types import Job

__all__ = ["Coppice"]

# PuLP 4 returns statistics from a solve, where PuLP 3 keeps a status in the problem.
_PULP_4 = hasattr(pulp, "LpSolveStatus")
# The name of each status in PuLP 4. PuLP 3 has only those of a proof.
_PROVEN = {"optimal": "Optimal", "infeasible": "Infeasible", "unbounded": "Unbounded"}
_STATUS = {**_PROVEN, "time_limit": "TimeLimit", "cancelled": "Interrupted"}


class Coppice(pulp.LpSolver):
    """Solves a problem on a cluster, or with local=True on this machine. threads caps the job's slots.

    server, token and tls are those of coppice.Client. The status is Optimal only with a proof. A run that ends without
    one fills in the values of its best solution, if it has any. Afterwards job holds the result, with bound and gap.
    """

    name = "Coppice"

    def __init__(
        self,
        server: str | None = None,
        *,
        token: str | None = None,
        tls: Path | ssl.SSLContext | None = None,
        local: bool = False,
        mip: bool = True,
        msg: bool = True,
        timeLimit: float | None = None,
        gapRel: float | None = None,
        gapAbs: float | None = None,
        logPath: Path | None = None,
        warmStart: bool = False,
        threads: int | None = None,
        confirm: bool = False,
        seed: int = 0,
        priority: int = 0,
        options: Options | None = None,
    ) -> None:
        super().__init__(
            mip=mip,
            msg=msg,
            timeLimit=timeLimit,
            options=dict(options or {}),
            gapRel=gapRel,
            gapAbs=gapAbs,
            logPath=None if logPath is None else os.fspath(logPath),
            warmStart=warmStart,
            threads=threads,
            confirm=confirm,
            seed=seed,
            priority=priority,
        )
        if gapAbs:
            warnings.warn("Coppice has no absolute gap, so it goes on until gapRel is met", stacklevel=2)
        self._runner = Runner(server, token, tls, local)

    @property
    def client(self) -> Client | None:
        """The cluster's client, or None for a local solver."""
        return self._runner.client

    @client.setter
    def client(self, client: Client | None) -> None:
        self._runner.client = client

    @property
    def job(self) -> Job | None:
        return self._runner.job

    def available(self) -> bool:
        """Whether the program is there, or the cluster answers and takes the token."""
        return self._runner.available()

    def copy(self) -> "Coppice":
        twin = copy.copy(self)
        twin.options, twin.optionsDict = dict(self.options), dict(self.optionsDict)
        twin._runner = copy.copy(self._runner)
        return twin

    def actualSolve(self, lp: pulp.LpProblem) -> Any:
        if lp.has_sos() if _PULP_4 else lp.sos1 or lp.sos2:
            raise pulp.PulpSolverError("Coppice does not solve problems with special ordered sets")
        if _PULP_4:
            began = pulp.apis.core.clocks()
            job = self._solve(lp, lp.exported_variables())
            status = pulp.LpSolveStatus[_STATUS.get(job.status, "Stopped")]
            result = self.buildStats(lp, status, job.solution is not None, start=began, best_bound=job.bound)
        else:
            lp.assignStatus(pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound)
            job = self._solve(lp, list(lp.variables()))
            if proof := _PROVEN.get(job.status):
                lp.assignStatus(getattr(pulp, "LpStatus" + proof), getattr(pulp, "LpSolution" + proof))
            elif job.solution is not None:
                lp.assignStatus(pulp.LpStatusNotSolved, pulp.LpSolutionIntegerFeasible)
            result = int(lp.status)
        if job.status == "failed":
            raise pulp.PulpSolverError(f"Coppice: job {job.id} failed: {job.reason}")
        return result

    def _solve(self, lp: pulp.LpProblem, variables: list[pulp.LpVariable]) -> Job:
        model = _translate(lp, variables, self.mip, self.optionsDict["warmStart"])
        try:
            job = self._run(model)
        except CoppiceError as error:
            raise pulp.PulpSolverError(f"Coppice: {error}") from error
        values = model.values(job)
        for j, variable in enumerate(variables):
            variable.varValue = None if values is None else values[j]
            _forget(variable, "dj")
        for constraint in _constraints(lp).values():
            _forget(constraint, "pi")
            if values is None:
                _forget(constraint, "slack")
            else:
                constraint.slack = -constraint.value()
        return job

    def _run(self, model: Linear) -> Job:
        settings = self.optionsDict
        with ExitStack() as files:
            streams = [sys.stderr] if self.msg else []
            if path := settings.get("logPath"):
                streams.append(files.enter_context(open(path, "w", encoding="utf-8")))

            def log(line: str) -> None:
                for stream in streams:
                    print(line, end="", file=stream, flush=True)

            return self._runner.solve(
                model,
                log,
                time_limit=self.timeLimit,
                gap=settings.get("gapRel"),
                confirm=settings["confirm"],
                seed=settings["seed"],
                priority=settings["priority"],
                slots=settings.get("threads"),
                options=self.options,
            )


def _forget(part: Any, attribute: str) -> None:
    """Removes what an earlier solve left. PuLP 4 does not let a number become None again, so there it becomes NaN."""
    setattr(part, attribute, None)
    if getattr(part, attribute) is not None:
        setattr(part, attribute, math.nan)


def _constraints(lp: pulp.LpProblem) -> dict[Any, Any]:
    """Older versions of PuLP have a dictionary by name where newer ones have a method."""
    return dict(enumerate(lp.constraints())) if callable(lp.constraints) else dict(lp.constraints)


def _identity(variable: pulp.LpVariable) -> int:
    """Names need not be unique, and PuLP 4 makes a new object each time that it hands out a variable."""
    return int(variable.id) if _PULP_4 else id(variable)


def _translate(lp: pulp.LpProblem, variables: list[pulp.LpVariable], mip: bool, warm: bool) -> Linear:
    """PuLP's own writers round numbers, leave out the objective's constant, and pass on names that no file can hold."""
    numbers = {_identity(variable): j for j, variable in enumerate(variables)}
    costs = {_identity(variable): cost for variable, cost in lp.objective.items()}
    columns = []
    for v in variables:
        cost, integer = costs.get(_identity(v), 0), mip and v.cat == pulp.LpInteger
        columns.append(Column(v.name, cost, v.lowBound, v.upBound, integer, start=v.varValue if warm else None))
    rows = []
    for key, constraint in _constraints(lp).items():
        terms = [(numbers[_identity(variable)], factor) for variable, factor in constraint.items()]
        lower = None if constraint.sense == pulp.LpConstraintLE else -constraint.constant
        upper = None if constraint.sense == pulp.LpConstraintGE else -constraint.constant
        rows.append(Row(constraint.name or str(key), terms, lower, upper))
    return Linear(str(lp.name), columns, rows, lp.sense == pulp.LpMaximize, lp.objective.constant)
