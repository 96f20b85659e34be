import json
from dataclasses import dataclass, field
from typing import Any

from ._errors import CoppiceError
from ._types import Job, job_from


@dataclass(frozen=True)
class Run:
    """One instance under one configuration with one seed. note gives the reason for the verdict."""

    key: str
    instance: str
    config: str
    seed: int
    verdict: str
    note: str
    result: Job | None
    raw: dict[str, Any] = field(repr=False, compare=False)


@dataclass(frozen=True)
class Campaign:
    """A campaign at one moment. Of its total runs, done are recorded, solved have a proof, and wrong are refuted."""

    id: str
    name: str
    status: str
    total: int
    done: int
    solved: int
    wrong: int
    runs: tuple[Run, ...] = field(repr=False)
    raw: dict[str, Any] = field(repr=False, compare=False)

    @property
    def ended(self) -> bool:
        return self.status != "running"


def read_campaigns(text: bytes, listed: bool = False) -> list[Campaign]:
    """Reads a reply that is one campaign, or a list of them."""
    try:
        reply = json.loads(text)
        return [_campaign(fields) for fields in (reply["campaigns"] if listed else [reply])]
    except (ValueError, KeyError, TypeError) as error:
        raise CoppiceError(f"the server's reply is no campaign: {text[:120]!r}") from error


def read_run(text: bytes) -> Run:
    try:
        return _run(json.loads(text))
    except (ValueError, KeyError, TypeError) as error:
        raise CoppiceError(f"the server's reply is no run of a campaign: {text[:120]!r}") from error


def _campaign(fields: dict[str, Any]) -> Campaign:
    plain = {key: fields[key] for key in ("name", "status", "total", "done", "solved", "wrong")}
    return Campaign(id=fields["campaign"], runs=tuple(map(_run, fields.get("runs", ()))), raw=fields, **plain)


def _run(fields: dict[str, Any]) -> Run:
    plain = {key: fields[key] for key in ("key", "instance", "config", "seed", "verdict")}
    result = job_from(fields["result"]) if fields.get("result") else None
    return Run(note=fields.get("note", ""), result=result, raw=fields, **plain)
