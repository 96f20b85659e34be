"""A solver for PuLP: problem.solve(Coppice(server=...))."""

import copy
import math
import os
import ssl
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

import pulp

from . import Client, CoppiceError, Job

__all__ = ["Coppice"]

_PROVEN = {
    "optimal": (pulp.LpStatusOptimal, pulp.LpSolutionOptimal),
    "infeasible": (pulp.LpStatusInfeasible, pulp.LpSolutionInfeasible),
    "unbounded": (pulp.LpStatusUnbounded, pulp.LpSolutionUnbounded),
}
_RELATIONS = {pulp.LpConstraintLE: "<=", pulp.LpConstraintEQ: "=", pulp.LpConstraintGE: ">="}
# Seconds between lines of progress in which only the bound has moved.
_QUIET = 5.0


class Coppice(pulp.LpSolver):
    """Solves a problem on a cluster. server, token and tls are those of coppice.Client; threads caps the job's slots.

    The status is Optimal only with a proof. A run that ends without one is Not Solved; if it has a solution, the values
    are filled in and sol_status is LpSolutionIntegerFeasible. Afterwards job holds the result, with bound and gap.
    """

    name = "Coppice"

    def __init__(
        self,
        server: str | None = None,
        *,
        token: str | None = None,
        tls: str | os.PathLike[str] | ssl.SSLContext | None = None,
        mip: bool = True,
        msg: bool = True,
        timeLimit: float | None = None,
        gapRel: float | None = None,
        warmStart: bool = False,
        threads: int | None = None,
        seed: int = 0,
        priority: int = 0,
        options: Mapping[str, str | float | bool] | None = None,
    ) -> None:
        super().__init__(
            mip=mip,
            msg=msg,
            timeLimit=timeLimit,
            options=dict(options or {}),
            gapRel=gapRel,
            warmStart=warmStart,
            threads=threads,
            seed=seed,
            priority=priority,
        )
        self.client = Client(server, token=token, tls=tls)
        self.job: Job | None = None

    def available(self) -> bool:
        """Whether the cluster answers and takes the token."""
        with suppress(CoppiceError):
            self.client.jobs()
            return True
        return False

    def copy(self) -> "Coppice":
        twin = copy.copy(self)
        twin.options, twin.optionsDict = dict(self.options), dict(self.optionsDict)
        return twin

    def actualSolve(self, lp: pulp.LpProblem) -> int:
        if lp.sos1 or lp.sos2:
            raise pulp.PulpSolverError("Coppice does not solve problems with special ordered sets")
        variables = list(lp.variables())
        self.job = None
        lp.assignStatus(pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound)
        try:
            job = self._follow(self._submit(lp, variables))
            values = None if job.objective is None else self.client.solution(job)
        except CoppiceError as error:
            raise pulp.PulpSolverError(f"Coppice: {error}") from error
        for j, variable in enumerate(variables):
            variable.varValue = None if values is None else values[f"x{j}"]
        for constraint in _constraints(lp):
            constraint.slack = None if values is None else -constraint.value()
        found = pulp.LpSolutionNoSolutionFound if values is None else pulp.LpSolutionIntegerFeasible
        lp.assignStatus(*_PROVEN.get(job.status, (pulp.LpStatusNotSolved, found)))
        if job.status == "failed":
            raise pulp.PulpSolverError(f"Coppice: job {job.id} failed: {job.reason}")
        return int(lp.status)

    def _submit(self, lp: pulp.LpProblem, variables: list[pulp.LpVariable]) -> Job:
        settings = self.optionsDict
        start = {f"x{j}": v.varValue for j, v in enumerate(variables) if v.varValue is not None}
        with tempfile.TemporaryDirectory(prefix="coppice-") as folder:
            path = os.path.join(folder, "model.lp")
            with open(path, "w", encoding="ascii") as file:
                file.writelines(_write(lp, variables, self.mip))
            return self.client.submit(
                path,
                name=str(lp.name)[:200],
                kind="mip",
                time_limit=self.timeLimit,
                gap=settings.get("gapRel"),
                seed=settings["seed"],
                priority=settings["priority"],
                slots=settings.get("threads"),
                options=self.options,
                start=start if settings["warmStart"] and start else None,
            )

    def _follow(self, job: Job) -> Job:
        self.job = job
        shown, shown_at = None, 0.0
        try:
            for state in self.client.watch(job):
                self.job = job = state
                news = (job.status, job.objective, job.reason)
                if self.msg and (news != shown or time.monotonic() > shown_at + _QUIET):
                    shown, shown_at = news, time.monotonic()
                    print(_progress(job), file=sys.stderr, flush=True)
        except KeyboardInterrupt:
            # Only this call knows which variable is which, so the job is of no use without it.
            with suppress(CoppiceError):
                self.job = self.client.cancel(job)
            raise
        if self.msg:
            for warning in job.warnings:
                print("warning:", warning, file=sys.stderr)
        return job


def _progress(job: Job) -> str:
    objective, bound = ("-" if value is None else f"{value:.12g}" for value in (job.objective, job.bound))
    gap = "-" if job.gap is None else f"{100 * job.gap:.3g}%"
    line = f"{job.id} {job.seconds:7.1f}s  {job.status}  objective {objective}  bound {bound}  gap {gap}  {job.reason}"
    return line.rstrip()


def _constraints(lp: pulp.LpProblem) -> list[Any]:
    """Older versions of PuLP have a dictionary where newer ones have a method."""
    return list(lp.constraints() if callable(lp.constraints) else lp.constraints.values())


def _write(lp: pulp.LpProblem, variables: list[pulp.LpVariable], mip: bool) -> Iterator[str]:
    """Yields the problem in LP format, with variable j named xj.

    PuLP's own writers round numbers, leave out the objective's constant, and pass on names that a file cannot hold.
    """
    names = {id(variable): f"x{j}" for j, variable in enumerate(variables)}
    costs = {id(variable): cost for variable, cost in lp.objective.items()}
    yield "Maximize\n" if lp.sense == pulp.LpMaximize else "Minimize\n"
    # Every variable is named here, so that none appears only among the bounds.
    yield " objective:"
    yield from (f" {float(costs.get(key, 0)):+} {name}" for key, name in names.items())
    yield f" {float(lp.objective.constant):+}\nSubject To\n"
    for i, constraint in enumerate(_constraints(lp)):
        terms = "".join(f" {float(factor):+} {names[id(variable)]}" for variable, factor in constraint.items())
        yield f" c{i}:{terms or ' 0 x0'} {_RELATIONS[constraint.sense]} {-float(constraint.constant)}\n"
    yield "Bounds\n"
    for j, variable in enumerate(variables):
        lower = -math.inf if variable.lowBound is None else float(variable.lowBound)
        upper = math.inf if variable.upBound is None else float(variable.upBound)
        yield f" {lower} <= x{j} <= {upper}\n"
    if mip:
        yield "Generals\n"
        yield from (f" x{j}\n" for j, variable in enumerate(variables) if variable.cat == pulp.LpInteger)
    yield "End\n"
