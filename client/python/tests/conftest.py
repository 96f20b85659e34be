"""The tests use the installed package, and real `coppice serve` processes on free ports of loopback."""

import os
import random
import re
import subprocess
import time
from pathlib import Path

import pytest

import coppice

ROOT = Path(__file__).resolve().parents[3]
TOKEN = "a token for tests"
DEADLINE = 90


def eventually(holds):
    end = time.monotonic() + DEADLINE
    while not (value := holds()):
        assert time.monotonic() < end, "gave up waiting"
        time.sleep(0.02)
    return value


class Server:
    """`coppice serve`, which comes back at the same URL when it is started again."""

    def __init__(self, program, folder, *flags):
        self.command = [program, "serve", "--data", folder / "data", "--token", TOKEN, *flags]
        self.log = folder / "log"
        self.url = "http://127.0.0.1:0"

    def start(self):
        with self.log.open("w") as log:
            address = self.url.partition("://")[2]
            self.process = subprocess.Popen([*self.command, "--listen", address], stdout=log, stderr=log)

        def listening():
            assert self.process.poll() is None, self.log.read_text()
            return re.search(r"Listening on (\S+)\n", self.log.read_text())

        self.url = eventually(listening)[1]

    def stop(self):
        self.process.terminate()
        try:
            self.process.wait(DEADLINE)
        finally:
            self.process.kill()


@pytest.fixture(scope="session", autouse=True)
def _own_environment():
    with pytest.MonkeyPatch.context() as patch:
        for name in list(os.environ):
            if name.startswith("COPPICE_") and name != "COPPICE_HIGHS":
                patch.delenv(name)
        yield


@pytest.fixture(scope="session")
def program():
    """The program of this clone, which is put on the PATH."""
    setup = [ROOT / "scripts" / "coppice", "setup"]
    if subprocess.run([*setup, "--check"], check=False, stdout=subprocess.DEVNULL).returncode != 0:
        subprocess.run(setup, check=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PATH", str(ROOT / "bin"), prepend=os.pathsep)
        yield ROOT / "bin" / "coppice"


@pytest.fixture(scope="session")
def serve(program, tmp_path_factory):
    """Starts a server with the given flags."""
    servers = []

    def start(*flags):
        servers.append(Server(program, tmp_path_factory.mktemp("serve"), *flags))
        servers[-1].start()
        return servers[-1]

    yield start
    for server in servers:
        server.stop()


@pytest.fixture(scope="session")
def server(serve):
    return serve("--slots", "2")


@pytest.fixture
def client(server):
    """A client of the shared server, which each test finds without jobs."""
    client = coppice.Client(server.url, token=TOKEN)
    yield client
    for job in client.jobs():
        client.delete(job)


@pytest.fixture(params=["local", "cluster"])
def place(request, program):
    """The arguments that send a modelling library's solver to this machine, or to the shared server."""
    if request.param == "local":
        return {"local": True}
    request.getfixturevalue("client")
    return {"server": request.getfixturevalue("server").url, "token": TOKEN}


@pytest.fixture(scope="session")
def split():
    """The rows of a market split problem (Cornuéjols and Dawande): weights and a target. No test outlasts its proof."""
    generator = random.Random(1)
    rows = [[generator.randint(1, 99) for _ in range(70)] for _ in range(8)]
    return [(weights, sum(weights) // 2) for weights in rows]


@pytest.fixture
def endless(split, tmp_path):
    """A file with solutions at once and no proof."""
    lines = ["Minimize", "".join(f" + over{i} + under{i}" for i in range(len(split))), "Subject To"]
    for i, (weights, target) in enumerate(split):
        lines.append(f" under{i} - over{i}" + "".join(f" + {w} x{j}" for j, w in enumerate(weights)) + f" = {target}")
    lines += ["Binary", "".join(f" x{j}" for j in range(70)), "End"]
    path = tmp_path / "endless.lp"
    path.write_text("\n".join(lines))
    return path
