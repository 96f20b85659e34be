import json
from dataclasses import dataclass, field
from typing import Any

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

    @property
    def ended(self) -> bool:
        """Whether the job will never run again."""
        return self.status not in ("queued", "running", "paused")


class Solution(dict[str, float]):
    """The variables that are not zero, by name. Any other name gives 0.0, so a misspelt one does too."""

    objective: float

    def __missing__(self, name: str) -> float:
        return 0.0

    def get(self, name: str, default: Any = 0.0, /) -> Any:
        return super().get(name, default)


def read_jobs(text: bytes, listed: bool = False) -> list[Job]:
    """Reads a reply that is one job, or a list of them."""
    try:
        reply = json.loads(text)
        return [_job(fields) for fields in (reply["jobs"] if listed else [reply])]
    except (ValueError, KeyError, TypeError) as error:
        raise CoppiceError(f"the server's reply is not that of a Coppice coordinator: {text[:120]!r}") from error


def _job(fields: dict[str, Any]) -> Job:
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


def read_solution(file: bytes) -> Solution:
    # Only a line feed ends a line, and only the last space a name: a name may hold any other character.
    first, *lines = file.decode(errors="replace").rstrip("\n").split("\n")
    if first == "=infeas=":
        raise NoSolutionError("the problem is infeasible", "no_solution")
    if not first.startswith("=obj= "):
        raise CoppiceError("only a MIP's solution has variables; use solution_file for this job", "invalid_request")
    solution = Solution((name, float(value)) for name, _, value in (line.rpartition(" ") for line in lines))
    solution.objective = float(first.removeprefix("=obj= "))
    return solution
