import http.client
import logging
import math
import socket
import ssl
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from urllib.parse import SplitResult, urlsplit

from ._errors import CoppiceError, UnavailableError, refusal, unavailable
from ._upload import Body

# In seconds. _PATIENCE covers a standby's taking over twice. A server that has never answered is most likely not there.
_PATIENCE = 30.0
_FIRST_PATIENCE = 2.0
# A server that sends nothing for this long counts as frozen. A stream of events hears from it far more often.
_SILENCE = 30.0

_log = logging.getLogger("coppice")


def _address(text: str) -> SplitResult:
    text = text.strip()
    try:
        url = urlsplit(text if "://" in text else "http://" + text)
        if url.scheme in ("http", "https") and url.hostname and url.port != 0 and not set(text) & set("@?# "):
            return url
    except ValueError:
        pass
    # The message does not quote the URL, which may hold a secret.
    raise ValueError("the server's URL must have the form http://host:port or https://host:port, with no token in it")


class Transport:
    """Makes requests, each on a connection of its own. It follows no redirect, so the token goes nowhere else."""

    def __init__(self, servers: str, token: str, tls: ssl.SSLContext | None) -> None:
        if not (token.isascii() and token.isprintable()):
            raise ValueError("the token must be one line of printable ASCII")
        self._servers = [_address(server) for server in servers.split(",")]
        self._headers = {"Authorization": "Bearer " + token} if token else {}
        self._tls = tls
        self._turn = 0
        self._reached = False

    def call(self, method: str, path: str, upload: Body | None = None) -> bytes:
        """Returns the body of the reply. Every request of the API is safe to repeat."""
        failures: list[float] = []
        while True:
            try:
                with self._exchange(method, path, upload) as (reply, _):
                    return reply.read()
            except UnavailableError as error:
                self._back_off(error, failures, _PATIENCE)

    def events(self, path: str, deadline: float) -> Iterator[bytes]:
        """Yields the data of "job" events, through any outage, until time.monotonic() reaches the deadline."""
        failures: list[float] = []
        while time.monotonic() < deadline:
            try:
                with self._exchange("GET", path, deadline=deadline) as (reply, connection):
                    if reply.headers.get_content_type() != "text/event-stream":
                        raise CoppiceError("the server's reply is not that of a Coppice coordinator")
                    name = b""
                    while (line := reply.readline()).endswith(b"\n"):
                        field, _, value = line.partition(b":")
                        if field == b"event":
                            name = value.strip()
                        elif field == b"data" and name == b"job":
                            failures.clear()
                            yield value
                        if time.monotonic() >= deadline:
                            return
                        connection.settimeout(_timeout(deadline))
                raise unavailable("the coordinator closed the connection")
            except UnavailableError as error:
                if time.monotonic() < deadline:
                    self._back_off(error, failures, math.inf)

    def _back_off(self, error: UnavailableError, failures: list[float], patience: float) -> None:
        """Waits for the next attempt, or raises the error. failures holds the time of each failure of this outage."""
        if self._reached and not failures:
            _log.warning("%s; trying again", error)
        failures.append(time.monotonic())
        self._turn += 1
        limit = patience if self._reached else _FIRST_PATIENCE
        if len(failures) >= len(self._servers) and failures[-1] - failures[0] > limit:
            raise error
        time.sleep(min(0.05 * len(failures), 1))

    def _link(self, url: SplitResult, timeout: float) -> http.client.HTTPConnection:
        if url.scheme == "https":
            return http.client.HTTPSConnection(url.netloc, timeout=timeout, context=self._tls)
        return http.client.HTTPConnection(url.netloc, timeout=timeout)

    def _probe(self, url: SplitResult, upload: socket.socket, done: threading.Event) -> None:
        """Breaks off an upload once its server answers nothing else. While it reads a file, it says nothing there."""
        heard = time.monotonic()
        with upload, suppress(OSError):
            while not done.wait(_SILENCE / 6):
                with suppress(OSError, http.client.HTTPException), closing(self._link(url, _SILENCE)) as link:
                    link.request("GET", url.path.rstrip("/") + "/healthz")
                    link.getresponse().close()
                    heard = time.monotonic()
                if time.monotonic() - heard > _SILENCE:
                    upload.shutdown(socket.SHUT_RDWR)

    @contextmanager
    def _exchange(
        self, method: str, path: str, upload: Body | None = None, deadline: float = math.inf
    ) -> Iterator[tuple[http.client.HTTPResponse, socket.socket]]:
        """Makes a request once. Whatever another attempt might cure is an UnavailableError."""
        url = self._servers[self._turn % len(self._servers)]
        server = url.geturl()
        try:
            with closing(self._link(url, _timeout(deadline))) as link, ExitStack() as stack:
                headers = self._headers | (upload.headers() if upload else {})
                link.request(method, url.path.rstrip("/") + path, headers=headers)
                connection = link.sock
                if upload:
                    connection.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
                    done = threading.Event()
                    stack.callback(done.set)
                    # A duplicate can be shut down from another thread, whatever becomes of the original.
                    twin = socket.fromfd(connection.fileno(), connection.family, connection.type)
                    threading.Thread(target=self._probe, args=(url, twin, done), daemon=True).start()
                    upload.send(connection)
                    connection.settimeout(None)
                with link.getresponse() as reply:
                    self._reached = True
                    if reply.status // 100 != 2:
                        raise refusal(server, reply.status, reply.read(1 << 20))
                    yield reply, connection
        except (OSError, http.client.HTTPException) as error:
            if isinstance(error, ssl.SSLCertVerificationError) or type(error) is ssl.SSLError and not self._reached:
                raise CoppiceError(f"TLS with {server} failed: {error}", "tls") from None
            raise unavailable(f"cannot reach the coordinator at {server}: {error}") from None


def _timeout(deadline: float) -> float:
    return max(0.001, min(_SILENCE, deadline - time.monotonic()))
