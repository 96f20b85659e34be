"""Makes every call of the Python client of release 0507200, and fails at the first wrong reply.

Usage: drive.py URL TOKEN WORKSHOP ENDLESS VILLAGES
"""

import sys
from collections.abc import Callable

import coppice

WORKSHOP_OPTIMUM = 1521


def refusal(call: Callable[[], object]) -> coppice.CoppiceError:
    """Returns the error that a call raises."""
    try:
        call()
    except coppice.CoppiceError as error:
        return error
    raise AssertionError("the call was not refused")


def main() -> None:
    """Drives the server that the command line names."""
    url, token, workshop, endless, villages = sys.argv[1:]
    client = coppice.Client(url, token=token)

    job = client.submit(workshop, time_limit=600, gap=0, seed=7, priority=2, slots=1, options={"lns": False})
    result = list(client.watch(job))[-1]
    assert (result.status, result.objective, result.gap) == ("optimal", WORKSHOP_OPTIMUM, 0), result
    assert result.history[-1].objective == WORKSHOP_OPTIMUM
    assert result.raw["settings"]["options"] == {"lns": "false"}
    assert job.id in [listed.id for listed in client.jobs()]
    solution = client.solution(job)
    assert solution.objective == WORKSHOP_OPTIMUM
    assert client.wait(client.submit(workshop, start=solution)).history[0].source == "start"

    tree = client.wait(client.submit(villages, kind="steiner", name="tree"))
    assert (tree.name, tree.status) == ("tree", "optimal"), tree
    assert client.solution_file(tree)

    job = client.submit(endless)
    assert client.pause(job).status == "paused"
    assert client.resume(job).status in ("queued", "running")
    assert client.cancel(job).status == "cancelled"
    client.delete(job)
    assert refusal(lambda: client.job(job)).code == "not_found"
    assert refusal(coppice.Client(url, token="").jobs).code == "unauthorized"
    assert isinstance(refusal(lambda: client.submit(villages, kind="mip")), coppice.InputError)
    print("all calls work")


if __name__ == "__main__":
    main()
