"""The model that every modelling library is translated to, and where it is solved."""

import dataclasses
import math
import re
import ssl
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from . import _local, _program
from ._client import Client
from ._errors import CoppiceError
from ._request import Path
from ._types import Job

# Seconds between lines of progress in which only the bound has moved.
_QUIET = 5.0


class Column(NamedTuple):
    """A variable. A bound of None is infinite, and a semi-continuous variable may also be 0."""

    name: str
    cost: float
    lower: float | None
    upper: float | None
    integer: bool
    semi: bool = False
    start: float | None = None


class Row(NamedTuple):
    """A constraint, whose terms are pairs of a column's number and a coefficient."""

    name: str
    terms: Iterable[tuple[int, float]]
    lower: float | None
    upper: float | None


@dataclasses.dataclass
class Linear:
    """A model whose names may be anything: column j travels as xj and row i as ci, and messages get the names back."""

    name: str
    columns: Sequence[Column]
    rows: Sequence[Row]
    maximize: bool = False
    constant: float = 0.0

    def text(self) -> bytes:
        """Returns the model in LP format, with all digits."""
        return "".join(self._pieces()).encode()

    def _pieces(self) -> Iterator[str]:
        yield "Maximize\n" if self.maximize else "Minimize\n"
        # Every variable is named here, so that none appears only among the bounds.
        yield " objective:"
        yield from (f" {float(column.cost):+} x{j}" for j, column in enumerate(self.columns))
        yield f" {float(self.constant):+}\nSubject To\n"
        for i, row in enumerate(self.rows):
            terms = "".join(f" {float(factor):+} x{j}" for j, factor in row.terms)
            yield f" c{i}:{_between(row.lower, terms or ' 0 x0', row.upper)}"
        yield "Bounds\n"
        yield from (_between(column.lower, f" x{j}", column.upper) for j, column in enumerate(self.columns))
        yield "Generals\n"
        yield from (f" x{j}\n" for j, column in enumerate(self.columns) if column.integer)
        yield "Semi-continuous\n"
        yield from (f" x{j}\n" for j, column in enumerate(self.columns) if column.semi)
        yield "End\n"

    def start(self) -> dict[str, float] | None:
        return {f"x{j}": column.start for j, column in enumerate(self.columns) if column.start is not None} or None

    def values(self, job: Job) -> list[float] | None:
        """Returns a value for each column, if the job has a solution."""
        return None if job.solution is None else [job.solution[f"x{j}"] for j in range(len(self.columns))]

    def explain(self, message: str) -> str:
        """Puts the user's names into a message of the solver."""

        def rename(match: re.Match[str]) -> str:
            parts, number = self.columns if match[1] == "x" else self.rows, int(match[2])
            return f'"{parts[number].name}"' if number < len(parts) else match[0]

        return re.sub(r'"([xc])(\d+)"', rename, message)


def _between(lower: float | None, terms: str, upper: float | None) -> str:
    return (
        f" {-math.inf if lower is None else float(lower)} <={terms} <= {math.inf if upper is None else float(upper)}\n"
    )


def matrix_rows(name: str, matrix: Any, lower: Iterable[float | None], upper: Iterable[float | None]) -> list[Row]:
    """Returns the rows of one of SciPy's sparse matrices."""
    by_rows = matrix.tocsr()
    starts, terms = by_rows.indptr.tolist(), list(zip(by_rows.indices.tolist(), by_rows.data.tolist(), strict=True))
    sides = enumerate(zip(lower, upper, strict=True))
    return [Row(f"{name}[{i}]", terms[starts[i] : starts[i + 1]], low, high) for i, (low, high) in sides]


class Runner:
    """Solves models on a cluster, or on this machine. By default it is local unless it is given a server."""

    def __init__(
        self,
        server: str | None = None,
        token: str | None = None,
        tls: Path | ssl.SSLContext | None = None,
        local: bool | None = None,
    ) -> None:
        if local and server:
            raise ValueError("give either local=True or a server")
        on_cluster = bool(server) if local is None else not local
        self.client = Client(server, token=token, tls=tls) if on_cluster else None
        self.job: Job | None = None
        """The last state seen of the latest job."""

    def available(self) -> bool:
        """Whether the program is there, or the cluster answers and takes the token."""
        with suppress(CoppiceError):
            if self.client:
                self.client.jobs()
            else:
                _program.find()
            return True
        return False

    def solve(self, model: Linear, log: _program.Log | None = None, priority: int = 0, **settings: Any) -> Job:
        """Returns the job that has ended, with its solution. The settings are those of Client.submit."""
        self.job = None
        settings |= {"kind": "mip", "start": model.start()}
        renamed = (lambda line: log(model.explain(line))) if log else None
        try:
            if self.client:
                self.job = self.client.submit(model.text(), name=model.name[:200], priority=priority, **settings)
                job = self._follow(self.client, self.job, renamed)
            else:
                job = _local.solve(model.text(), log=renamed, **settings)
        except CoppiceError as error:
            error.args = (model.explain(str(error)),)
            raise
        warnings = tuple(map(model.explain, job.warnings))
        self.job = dataclasses.replace(job, reason=model.explain(job.reason), warnings=warnings)
        return self.job

    def _follow(self, client: Client, job: Job, log: _program.Log | None) -> Job:
        shown, shown_at = None, 0.0
        try:
            for state in client.watch(job):
                self.job = job = state
                news = (job.status, job.objective, job.reason)
                if log and (news != shown or time.monotonic() > shown_at + _QUIET):
                    shown, shown_at = news, time.monotonic()
                    log(_progress(job))
        except KeyboardInterrupt:
            # Only this call knows which variable is which, so the job is of no use without it.
            with suppress(CoppiceError):
                self.job = client.cancel(job)
            raise
        if log:
            for warning in job.warnings:
                log(f"warning: {warning}\n")
        return job if job.objective is None else dataclasses.replace(job, solution=client.solution(job))


def _progress(job: Job) -> str:
    objective, bound = ("-" if value is None else f"{value:.12g}" for value in (job.objective, job.bound))
    gap = "-" if job.gap is None else f"{100 * job.gap:.3g}%"
    line = f"{job.id} {job.seconds:7.1f}s  {job.status}  objective {objective}  bound {bound}  gap {gap}  {job.reason}"
    return line.rstrip() + "\n"
