import difflib
import json
import os
from dataclasses import dataclass, field
from typing import Any

from . import _program
from ._errors import CoppiceError, NoSolutionError


@dataclass(frozen=True)
class Point:
    """An entry of a job's history. source is empty where only the bound moved."""

    seconds: float
    objective: float | None
    bound: float | None
    source: str


@dataclass(frozen=True)
class Job:
    """A job at one moment, and once it has ended its result. Values are in the job's own sense, or None."""

    id: str
    name: str
    status: str
    objective: float | None
    bound: float | None
    gap: float | None
    seconds: float
    reason: str
    """Why the job failed, or why it is waiting."""
    warnings: tuple[str, ...]
    history: tuple[Point, ...] = field(repr=False)
    raw: dict[str, Any] = field(repr=False, compare=False)
    """The job as the HTTP API gives it, with all its fields."""
    proof: str | None = None
    """What an optimal, infeasible or unbounded status rests on: "exact", "safe", "confirmed" or "unconfirmed"."""
    proved_by: str | None = None
    """The setting that finished the proof."""
    solution: "Solution | None" = field(default=None, repr=False, compare=False)
    """A MIP's best solution, in the result of a solve. A Client fetches it on request instead."""
    solution_file: bytes | None = field(default=None, repr=False, compare=False)
    """The solution file of any kind, in the result of coppice.solve."""

    @property
    def ended(self) -> bool:
        """Whether the job will never run again."""
        return self.status not in ("queued", "running", "paused")


class Solution(dict[str, float]):
    """The variables that are not zero, by name. Any other name gives 0.0, so a misspelt one does too."""

    objective: float
    _model: str | bytes | None = None
    _names: frozenset[str] | None = None

    def strict(self, name: str) -> float:
        """Returns a variable's value, and raises KeyError if the model has no such variable.

        The first lookup of a zero has the program read the model for its names, so its file must still be there.
        """
        if name in self:
            return self[name]
        if self._names is None:
            if self._model is None:
                message = f"{name!r} is zero or no variable; to tell which, use client.solution(job, model=...)"
                raise CoppiceError(message, "invalid_request")
            self._names = _program.variables(self._model)
        if name not in self._names:
            hint = "".join(f"; did you mean {near!r}?" for near in difflib.get_close_matches(name, self._names, 1))
            raise KeyError(f"the model has no variable {name!r}{hint}")
        return 0.0

    def __missing__(self, name: str) -> float:
        return 0.0

    def get(self, name: str, default: Any = 0.0, /) -> Any:
        return super().get(name, default)


def read_jobs(text: bytes, listed: bool = False) -> list[Job]:
    """Reads a reply that is one job, or a list of them."""
    try:
        reply = json.loads(text)
        return [job_from(fields) for fields in (reply["jobs"] if listed else [reply])]
    except (ValueError, KeyError, TypeError) as error:
        raise CoppiceError(f"the server's reply is not that of a Coppice coordinator: {text[:120]!r}") from error


def job_from(fields: dict[str, Any]) -> Job:
    return Job(
        id=fields["job"],
        name=fields["name"],
        status=fields["status"],
        objective=_number(fields["objective"]),
        bound=_number(fields["bound"]),
        gap=_number(fields["gap"]),
        seconds=float(fields["seconds"]),
        reason=fields.get("reason") or fields.get("waiting", ""),
        warnings=tuple(fields.get("warnings", ())),
        history=tuple(
            Point(float(point["seconds"]), _number(point["objective"]), _number(point["bound"]), point["source"])
            for point in fields.get("history") or ()
        ),
        raw=fields,
        proof=fields.get("proof"),
        proved_by=fields.get("proved_by"),
    )


def _number(value: float | None) -> float | None:
    return None if value is None else float(value)


def read_solution(file: bytes, model: str | bytes | None = None) -> Solution:
    """Takes the path or the content of the model, for strict lookups."""
    # Only a line feed ends a line, and only the last space a name: a name may hold any other character.
    first, *lines = file.decode(errors="replace").rstrip("\n").split("\n")
    if first == "=infeas=":
        raise NoSolutionError("the problem is infeasible", "no_solution")
    if not first.startswith("=obj= "):
        raise CoppiceError("only a MIP's solution has variables; use solution_file for this job", "invalid_request")
    if lines and lines[0].startswith("# The model is unbounded:"):
        del lines[0]
    solution = Solution((name, float(value)) for name, _, value in (line.rpartition(" ") for line in lines))
    solution.objective = float(first.removeprefix("=obj= "))
    solution._model = os.path.abspath(model) if isinstance(model, str) else model
    return solution
