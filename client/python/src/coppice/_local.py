"""Solves on this machine, with no cluster."""

import dataclasses
import os
import tempfile

from . import _program
from ._request import Model, Options, Start, option_texts, seconds, source, start_source
from ._types import Job, read_jobs, read_solution


def solve(
    model: Model,
    *,
    time_limit: float | None = None,
    gap: float | None = None,
    confirm: bool = False,
    seed: int = 0,
    options: Options | None = None,
    start: Start | None = None,
    slots: int | None = None,
    kind: str | None = None,
    log: _program.Log | None = None,
) -> Job:
    """Solves a problem on this machine's cores, and returns the job that has ended, with its solution.

    The settings are those of Client.submit. log, such as sys.stderr.write, is called with each line of progress.
    KeyboardInterrupt ends the solver's processes before it is passed on.
    """
    _, content = source(model)
    flags = {
        "time-limit": seconds(time_limit),
        "gap": None if gap is None else float(gap),
        "confirm": "true" if confirm else None,
        "seed": int(seed),
        "slots": None if slots is None else int(slots),
        "kind": kind,
    }
    arguments = [f"--{flag}={value}" for flag, value in flags.items() if value is not None]
    arguments += [f"--set={key}={value}" for key, value in option_texts(options).items()]
    with tempfile.TemporaryDirectory(prefix="coppice-") as folder:
        if start is not None:
            arguments.append("--start=" + _program.place(start_source(start)[1], folder, "start"))
        path = os.path.join(folder, "solution")
        command = ["solve", _program.place(content, folder, "model"), "--solution", path, *arguments]
        (job,) = read_jobs(_program.run(command, log))
        if not os.path.exists(path):
            return job
        with open(path, "rb") as file:
            text = file.read()
    has_values = job.raw["kind"] == "mip" and job.status != "infeasible"
    return dataclasses.replace(job, solution_file=text, solution=read_solution(text, content) if has_values else None)
