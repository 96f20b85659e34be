import math
import os
import secrets
import ssl
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack
from typing import Any
from urllib.parse import quote

from ._campaign import Campaign, Run, read_campaigns, read_run
from ._request import Model, Options, Path, Start, option_texts, seconds, source, start_source
from ._transport import Transport
from ._types import Job, Solution, read_jobs, read_solution
from ._upload import Document, Upload

_DEFAULT_GAP = 1e-4
# Seconds between looks at a campaign, which has no stream of events.
_CAMPAIGN_POLL = 0.5
# The time limit, in seconds, of a job that is only there to have its file read.
_AT_ONCE = 0.001


class Client:
    """Talks to one cluster. It holds no connection, and threads may share it.

    server is a URL, or those of several coordinators with commas between them. tls is a PEM file of the authorities
    to trust, or a whole SSL context. The defaults are COPPICE_SERVER, COPPICE_TOKEN and COPPICE_TLS_CA.

    A call is repeated for half a minute while the cluster is away, and then raises UnavailableError. If no server has
    ever answered this client, it gives up after two seconds. A method that takes a job also takes its id.
    """

    def __init__(
        self, server: str | None = None, *, token: str | None = None, tls: Path | ssl.SSLContext | None = None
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
        file: Model,
        *,
        time_limit: float | None = None,
        gap: float | None = None,
        confirm: bool = False,
        seed: int = 0,
        options: Options | None = None,
        start: Start | None = None,
        priority: int = 0,
        slots: int | None = None,
        kind: str | None = None,
        name: str | None = None,
        key: str | None = None,
    ) -> Job:
        """Sends a problem file, compressed or not, and returns the job once the cluster has stored it.

        file is a path, or the content as bytes or as a text of several lines.
        time_limit is in seconds, gap is relative, and slots caps the slots that the job uses at once. start is a
        solution file, or a MIP's values by name. While a job with the same key exists, that job is returned. Without a
        key a random one is used, so that retries never make a second job. With confirm, the job does not end on an
        unconfirmed proof.
        """
        default_name, content = source(file)
        name = name or default_name
        spec = {
            "name": name,
            "kind": kind,
            "key": key or secrets.token_hex(16),
            "time_limit": seconds(time_limit),
            "gap": None if gap is None else float(gap),
            "seed": int(seed),
            "priority": int(priority),
            "max_slots": None if slots is None else int(slots),
            "options": option_texts(options),
        }
        if confirm:  # An older cluster does not know the field.
            spec["confirm"] = True
        with ExitStack() as files:
            upload = Upload(spec, files)
            upload.add("file", name, content)
            if start is not None:
                upload.add("start", *start_source(start))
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

    def solution(self, job: Job | str, *, model: Model | None = None) -> Solution:
        """Returns the best solution so far of a MIP, or raises NoSolutionError. Strict lookups need its model."""
        return read_solution(self.solution_file(job), None if model is None else source(model)[1])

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

    def start_campaign(
        self,
        campaign: str,
        instances: Mapping[str, Model],
        configs: Mapping[str, Mapping[str, Any]],
        *,
        seeds: Iterable[int] = (0,),
        optima: Mapping[str, float] | None = None,
        name: str | None = None,
        priority: int = 0,
    ) -> Campaign:
        """Has the cluster solve every instance under every configuration with every seed.

        campaign is an id of 1 to 32 small letters and digits; starting it again does only the runs that it lacks.
        A configuration may have time_limit, gap, confirm, slots and options. Runs are judged against optima, by name.
        """
        known = {label: {"status": "optimal", "objective": float(value)} for label, value in (optima or {}).items()}
        if strays := known.keys() - instances.keys():
            raise ValueError(f"optima names {sorted(strays)}, which are no instances")
        settings = [_config(label, **config) for label, config in configs.items()]
        described = [
            {"name": label, "reference": known.get(label, {}), **self._describe(model)}
            for label, model in instances.items()
        ]
        runs = [{"instance": i, "config": c, "seed": int(seed)} for seed in seeds for i in instances for c in configs]
        plan = {
            "name": name or campaign,
            "priority": priority,
            "instances": described,
            "configs": settings,
            "runs": runs,
        }
        route = _campaign_route(campaign)
        missing = set(self._campaign("PUT", route, Document(plan)).raw.get("missing", ()))
        for entry in described:
            if entry["hash"] in missing:
                missing.remove(entry["hash"])
                file_name, content = source(instances[entry["name"]])
                with ExitStack() as files:
                    upload = Upload({"name": file_name, "kind": entry["kind"]}, files)
                    upload.add("file", file_name, content)
                    self._transport.call("POST", route + "/instances", upload)
        return self.campaign(campaign)

    def _describe(self, model: Model) -> dict[str, Any]:
        """A plan names an instance by the hash of the problem as read, which only the cluster can compute."""
        job = self.submit(model, time_limit=_AT_ONCE, slots=1)
        self.delete(job)
        return {"kind": job.raw["kind"], "sense": job.raw["sense"], **job.raw["instance"]}

    def campaigns(self) -> list[Campaign]:
        """Lists the campaigns, oldest first, without their runs."""
        return read_campaigns(self._transport.call("GET", "/v1/campaigns"), listed=True)

    def campaign(self, campaign: Campaign | str) -> Campaign:
        """Returns a campaign as it stands, without its runs' histories."""
        return self._campaign("GET", _campaign_route(campaign))

    def wait_campaign(self, campaign: Campaign | str, *, timeout: float | None = None) -> Campaign:
        """Returns a campaign once it has finished or is cancelled. After timeout seconds it raises TimeoutError."""
        deadline = math.inf if timeout is None else time.monotonic() + timeout
        while not (state := self.campaign(campaign)).ended:
            if time.monotonic() >= deadline:
                raise TimeoutError(f"the campaign did not end within {timeout} seconds; it goes on")
            time.sleep(_CAMPAIGN_POLL)
        return state

    def campaign_run(self, campaign: Campaign | str, run: Run | str) -> Run:
        """Returns a run, given it or its key, with its history."""
        key = _segment(run.key if isinstance(run, Run) else run)
        return read_run(self._transport.call("GET", f"{_campaign_route(campaign)}/runs/{key}"))

    def campaign_report(self, campaign: Campaign | str) -> str:
        """Returns the report of the runs so far, as HTML."""
        return self._transport.call("GET", _campaign_route(campaign) + "/report").decode()

    def cancel_campaign(self, campaign: Campaign | str) -> Campaign:
        """Drops the runs in flight and starts no more. The recorded runs remain."""
        return self._campaign("POST", _campaign_route(campaign) + "/cancel")

    def delete_campaign(self, campaign: Campaign | str) -> None:
        """Removes a campaign with its runs, jobs and instances."""
        self._transport.call("DELETE", _campaign_route(campaign))

    def _campaign(self, method: str, path: str, plan: Document | None = None) -> Campaign:
        return read_campaigns(self._transport.call(method, path, plan))[0]

    def _job(self, method: str, path: str, upload: Upload | None = None) -> Job:
        return read_jobs(self._transport.call(method, path, upload))[0]


def _route(job: Job | str) -> str:
    return "/v1/jobs/" + _segment(job.id if isinstance(job, Job) else job)


def _campaign_route(campaign: Campaign | str) -> str:
    return "/v1/campaigns/" + _segment(campaign.id if isinstance(campaign, Campaign) else campaign)


def _segment(text: str) -> str:
    """Escapes dots as well, so that no id can name another route."""
    return quote(text, safe="").replace(".", "%2E")


def _config(
    name: str,
    *,
    time_limit: float | None = None,
    gap: float = _DEFAULT_GAP,
    confirm: bool = False,
    slots: int = 1,
    options: Options | None = None,
) -> dict[str, object]:
    return {
        "name": name,
        "time_limit": seconds(time_limit),
        "gap": float(gap),
        "confirm": bool(confirm),
        "slots": int(slots),
        "options": option_texts(options),
    }
