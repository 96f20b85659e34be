import math
import os
import secrets
import ssl
import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from urllib.parse import quote

from ._transport import Transport
from ._types import Job, Solution, read_jobs, read_solution
from ._upload import Upload

_Path = str | os.PathLike[str]


class Client:
    """Talks to one cluster. It holds no connection, and threads may share it.

    server is a URL, or those of several coordinators with commas between them. tls is a PEM file of the authorities
    to trust, or a whole SSL context. The defaults are COPPICE_SERVER, COPPICE_TOKEN and COPPICE_TLS_CA.

    A call is repeated for half a minute while the cluster is away, and then raises UnavailableError. If no server has
    ever answered this client, it gives up after two seconds. A method that takes a job also takes its id.
    """

    def __init__(
        self, server: str | None = None, *, token: str | None = None, tls: _Path | ssl.SSLContext | None = None
    ) -> None:
        server = server or os.environ.get("COPPICE_SERVER") or "http://127.0.0.1:7420"
        token = os.environ.get("COPPICE_TOKEN", "") if token is None else token
        tls = tls or os.environ.get("COPPICE_TLS_CA") or None
        if tls is not None and not isinstance(tls, ssl.SSLContext):
            try:
                tls = ssl.create_default_context(cafile=tls)
            except OSError as error:
                raise ValueError(f"cannot read the authorities to trust from {tls}: {error}") from None
        self._transport = Transport(server, token.strip(), tls)

    def submit(
        self,
        file: _Path,
        *,
        time_limit: float | None = None,
        gap: float | None = None,
        seed: int = 0,
        options: Mapping[str, str | float | bool] | None = None,
        start: _Path | Mapping[str, float] | None = None,
        priority: int = 0,
        slots: int | None = None,
        kind: str | None = None,
        name: str | None = None,
        key: str | None = None,
    ) -> Job:
        """Sends a problem file, compressed or not, and returns the job once the cluster has stored it.

        time_limit is in seconds, gap is relative, and slots caps the slots that the job uses at once. start is a
        solution file, or a MIP's values by name. While a job with the same key exists, that job is returned. Without a
        key a random one is used, so that retries never make a second job.
        """
        if time_limit is not None and not time_limit > 0:
            raise ValueError(f"the time limit must be above zero, or None, not {time_limit}")
        name = name or os.path.basename(file)
        spec = {
            "name": name,
            "kind": kind,
            "key": key or secrets.token_hex(16),
            "time_limit": None if time_limit is None or math.isinf(time_limit) else float(time_limit),
            "gap": None if gap is None else float(gap),
            "seed": int(seed),
            "priority": int(priority),
            "max_slots": None if slots is None else int(slots),
            "options": {option: _option(value) for option, value in (options or {}).items()},
        }
        with ExitStack() as files:
            upload = Upload(spec, files)
            upload.add("file", name, os.fsdecode(file))
            if isinstance(start, Mapping):
                # The objective is recomputed. Its line keeps a start that is all zeros from being an empty file.
                lines = (f"{variable} {float(value)!r}\n" for variable, value in start.items())
                upload.add("start", "start", ("".join(lines) or "=obj= 0\n").encode())
            elif start is not None:
                upload.add("start", os.path.basename(start), start)
            return self._job("POST", "/v1/jobs", upload)

    def job(self, job: Job | str) -> Job:
        """Returns a job as it stands."""
        return self._job("GET", _route(job))

    def jobs(self) -> list[Job]:
        """Lists the jobs, oldest first, without their histories."""
        return read_jobs(self._transport.call("GET", "/v1/jobs"), listed=True)

    def watch(self, job: Job | str, *, timeout: float | None = None) -> Iterator[Job]:
        """Yields a job as it stands and again as it changes, the last time when it has ended.

        States may be skipped or repeated; the history misses no solution. It rides out an outage of any length.
        After timeout seconds it raises TimeoutError, and the job goes on.
        """
        deadline = math.inf if timeout is None else time.monotonic() + timeout
        for data in self._transport.events(_route(job) + "/events", deadline):
            (state,) = read_jobs(data)
            yield state
            if state.ended:
                return
        raise TimeoutError(f"the job did not end within {timeout} seconds; it goes on")

    def wait(self, job: Job | str, *, timeout: float | None = None) -> Job:
        """Returns a job once it has ended, in whatever way; see its status. In all else it is like watch."""
        return next(state for state in self.watch(job, timeout=timeout) if state.ended)

    def solution(self, job: Job | str) -> Solution:
        """Returns the best solution so far of a MIP, or raises NoSolutionError."""
        return read_solution(self.solution_file(job))

    def solution_file(self, job: Job | str) -> bytes:
        """Returns the solution file of a job of any kind, or the file that says that the job is infeasible."""
        return self._transport.call("GET", _route(job) + "/solution")

    def pause(self, job: Job | str) -> Job:
        """Takes a job off its slots and stops its clock. It keeps its solutions and its tree."""
        return self._job("POST", _route(job) + "/pause")

    def resume(self, job: Job | str) -> Job:
        """Continues a paused job."""
        return self._job("POST", _route(job) + "/resume")

    def cancel(self, job: Job | str) -> Job:
        """Ends a job for good. Its best solution and its bound remain."""
        return self._job("POST", _route(job) + "/cancel")

    def delete(self, job: Job | str) -> None:
        """Removes a job with its solution."""
        self._transport.call("DELETE", _route(job))

    def _job(self, method: str, path: str, upload: Upload | None = None) -> Job:
        return read_jobs(self._transport.call(method, path, upload))[0]


def _route(job: Job | str) -> str:
    """Escapes dots as well, so that no id can name another route."""
    return "/v1/jobs/" + quote(job.id if isinstance(job, Job) else job, safe="").replace(".", "%2E")


def _option(value: str | float | bool) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)
