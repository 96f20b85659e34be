import gzip
import os
import pickle
import socket
import subprocess
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from importlib import resources

import pytest
from conftest import DEADLINE, TOKEN, eventually

import coppice

# Maximise 3 a + 2 b - c + 10 with a + b + c <= 4.5, and a an integer up to 3. The names need fixed format.
SPACED = """\
NAME          spaced
OBJSENSE
    MAX
ROWS
 N  profit
 L  room
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    oak a     profit               3   room                 1
    MARKER    'MARKER'                 'INTEND'
    ash b 2   profit               2   room                 1
    elm c     profit              -1   room                 1
RHS
    rhs       room               4.5   profit             -10
BOUNDS
 UP bound     oak a                3
ENDATA
"""


@pytest.fixture
def model(tmp_path):
    path = tmp_path / 'é "odd";\r\n name.mps.gz'
    path.write_bytes(gzip.compress(SPACED.encode()))
    return path


def test_the_package_is_installed_with_its_types():
    assert "site-packages" in coppice.__file__
    assert resources.files("coppice").joinpath("py.typed").is_file()


def test_submit_watch_and_read_the_solution(client, model):
    job = client.submit(model, time_limit=600, gap=0, confirm=True, seed=7, priority=2, slots=1, options={"lns": False})
    states = list(client.watch(job))
    result = states[-1]
    assert [state.ended for state in states] == [False] * (len(states) - 1) + [True]
    assert (result.name, result.status, result.objective, result.gap) == (model.name, "optimal", 22, 0)
    assert result.history[-1].objective == 22
    wanted = {"time_limit": 600, "gap": 0, "confirm": True, "seed": 7, "max_slots": 1, "options": {"lns": "false"}}
    assert {name: result.raw["settings"][name] for name in wanted} == wanted
    assert result.raw["priority"] == 2
    assert client.wait(job.id) == result

    solution = client.solution(job)
    assert (solution, solution.objective) == ({"oak a": 3, "ash b 2": 1.5}, 22)
    assert solution["elm c"] == solution.get("elm c") == 0
    assert client.solution_file(job).startswith(b"=obj= 22\n")


def test_a_start_is_the_first_solution(client, model, tmp_path):
    (tmp_path / "start.sol").write_text("oak a 2\n")
    for start, objective in [({"oak a": 1, "ash b 2": 0.25}, 13.5), ({}, 10), (tmp_path / "start.sol", 16)]:
        first = client.wait(client.submit(model, start=start)).history[0]
        assert (first.source, first.objective) == ("start", objective)


def test_a_pipe_can_be_submitted(client, tmp_path):
    os.mkfifo(tmp_path / "pipe")
    threading.Thread(target=(tmp_path / "pipe").write_text, args=[SPACED], daemon=True).start()
    assert client.wait(client.submit(tmp_path / "pipe")).objective == 22


def test_pause_resume_cancel_and_delete(client, endless):
    job = client.submit(endless)
    next(state for state in client.watch(job) if state.objective is not None)
    assert client.pause(job).status == "paused"
    with pytest.raises(TimeoutError):
        client.wait(job, timeout=0.2)
    assert client.resume(job).status in ("queued", "running")
    result = client.cancel(job)
    assert result.status == "cancelled"
    assert client.solution(job).objective == pytest.approx(result.objective)
    with pytest.raises(coppice.CoppiceError) as refused:
        client.resume(job)
    assert refused.value.code == "conflict"
    client.delete(job)
    for ask, name in [(client.job, job), (client.wait, job), (client.job, "../workers"), (client.job, "..")]:
        with pytest.raises(coppice.CoppiceError) as refused:
            ask(name)
        assert refused.value.code == "not_found"


def test_an_infeasible_job_has_no_solution(client, tmp_path):
    (tmp_path / "none.lp").write_text("Minimize\n x\nSubject To\n x <= -1\nEnd\n")
    job = client.wait(client.submit(tmp_path / "none.lp"))
    assert (job.status, job.objective) == ("infeasible", None)
    with pytest.raises(coppice.NoSolutionError, match="infeasible"):
        client.solution(job)


def write_large(path, head):
    with path.open("w") as file:
        file.write(head)
        file.writelines("* " + "padding " * 1000 + "\n" for _ in range(4000))
        file.write(SPACED)
    return path


def test_a_large_file_is_streamed(client, tmp_path):
    path = write_large(tmp_path / "large.mps", "")
    tracemalloc.start()
    job = client.submit(path)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < path.stat().st_size / 10
    assert client.wait(job).objective == 22


def test_bad_input_is_located_even_while_the_file_still_travels(client, model, tmp_path):
    with pytest.raises(coppice.InputError, match="bad.mps:3") as refused:
        client.submit(write_large(tmp_path / "bad.mps", "NAME bad\nROWS\n Z what\n"))
    copied = pickle.loads(pickle.dumps(refused.value))
    assert (copied.code, copied.file, copied.line) == ("invalid_input", "bad.mps", 3)
    with pytest.raises(coppice.InputError, match="no_such_option"):
        client.submit(model, options={"no_such_option": 1})
    with pytest.raises(FileNotFoundError):
        client.submit(tmp_path / "absent.mps")
    with pytest.raises(ValueError, match="time limit"):
        client.submit(model, time_limit=0)
    assert client.jobs() == []


def test_a_lost_reply_makes_no_second_job(client, server, model):
    def relay(source, target):
        while data := source.recv(1 << 16):
            target.sendall(data)

    def lose_the_reply(listener):
        host, port = server.url.removeprefix("http://").split(":")
        with listener.accept()[0] as near, socket.create_connection((host, port)) as far:
            forwarding = pool.submit(relay, near, far)
            reply = far.recv(12)
            near.shutdown(socket.SHUT_RDWR)
            forwarding.result()
            return reply

    with socket.create_server(("127.0.0.1", 0)) as listener, ThreadPoolExecutor() as pool:
        listener.settimeout(DEADLINE)
        lost = pool.submit(lose_the_reply, listener)
        job = coppice.Client(f"127.0.0.1:{listener.getsockname()[1]},{server.url}", token=TOKEN).submit(model)
        assert lost.result() == b"HTTP/1.1 201"
    assert [listed.id for listed in client.jobs()] == [job.id]
    assert client.submit(model, key="mine").id == client.submit(model, key="mine").id != job.id


def test_an_upload_outlasts_a_busy_server_but_not_a_frozen_one(model, monkeypatch):
    monkeypatch.setattr("coppice._transport._SILENCE", 1.2)
    monkeypatch.setattr("coppice._transport._FIRST_PATIENCE", -1)
    with socket.create_server(("127.0.0.1", 0)) as listener, ThreadPoolExecutor() as pool:
        listener.settimeout(DEADLINE)
        result = pool.submit(coppice.Client(f"127.0.0.1:{listener.getsockname()[1]}").submit, model)
        with listener.accept()[0]:
            # These probes take longer than the silence that the client puts up with.
            for _ in range(8):
                assert not result.done()
                with listener.accept()[0] as probe:
                    assert probe.recv(1 << 16).startswith(b"GET /healthz ")
                    probe.sendall(b"HTTP/1.1 204 No Content\r\n\r\n")
            with pytest.raises(coppice.UnavailableError):
                result.result(DEADLINE)


def test_wait_rides_out_a_restart(serve, model, caplog):
    server = serve("--slots", "0")
    client = coppice.Client(server.url, token=TOKEN)
    job = client.submit(model)
    with ThreadPoolExecutor() as pool:
        result = pool.submit(client.wait, job, timeout=DEADLINE)
        server.process.kill()
        server.process.wait()
        eventually(lambda: "trying again" in caplog.text)
        server.command[-1] = "1"
        server.start()
        assert (result.result().status, result.result().objective) == ("optimal", 22)
    server.stop()
    with pytest.raises(coppice.UnavailableError, match=server.url):
        coppice.Client(server.url).wait(job)


def test_token_tls_and_the_environment(serve, tmp_path, monkeypatch):
    cert, key = tmp_path / "cert.pem", tmp_path / "key.pem"
    request = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    subprocess.run([*request.split(), "-out", cert, "-keyout", key], check=True, capture_output=True)
    server = serve("--slots", "0", "--tls-cert", cert, "--tls-key", key, "--tls-ca", cert)
    large = write_large(tmp_path / "large.mps", "")
    for settings, code in [({"token": TOKEN}, "tls"), ({"tls": cert, "token": "hunter2"}, "unauthorized")]:
        with pytest.raises(coppice.CoppiceError) as refused:
            coppice.Client(server.url, **settings).submit(large)
        assert refused.value.code == code
        assert settings["token"] not in str(refused.value)

    monkeypatch.setenv("COPPICE_SERVER", server.url)
    monkeypatch.setenv("COPPICE_TOKEN", TOKEN + "\n")
    monkeypatch.setenv("COPPICE_TLS_CA", str(cert))
    client = coppice.Client()
    job = client.submit(large)
    assert next(client.watch(job)).status == "queued"
    with pytest.raises(coppice.NoSolutionError):
        client.solution(job)


@pytest.mark.parametrize("url", ["ftp://host", "http://user:secret@host", "http://host?token=secret", "host:secret"])
def test_a_bad_url_is_refused_and_not_quoted(url):
    with pytest.raises(ValueError, match="must have the form") as refused:
        coppice.Client(url)
    assert "secret" not in str(refused.value)
