import io
import json
import os
import secrets
import selectors
import shutil
import socket
import ssl
import tempfile
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, suppress
from typing import IO
from urllib.parse import quote

from ._errors import InputError

_CHUNK = 1 << 18


class Body(ABC):
    """The body of a request, which can be sent any number of times."""

    @abstractmethod
    def headers(self) -> dict[str, str]: ...

    @abstractmethod
    def _chunks(self) -> Iterator[bytes]: ...

    def send(self, connection: socket.socket) -> None:
        """Stops early if the server answers or hangs up, as it does at the first bad line. Its reply says why."""
        # TLS has messages of its own, so there something to read need not be an answer.
        answer = 0 if isinstance(connection, ssl.SSLSocket) else selectors.EVENT_READ
        with selectors.DefaultSelector() as selector, suppress(ConnectionError, ssl.SSLError):
            selector.register(connection, selectors.EVENT_WRITE | answer)
            for chunk in self._chunks():
                rest = memoryview(chunk)
                while rest:
                    if any(events & answer for _, events in selector.select()):
                        return
                    # A busy coordinator lets an upload wait for its turn, so a slow send is no outage.
                    with suppress(TimeoutError):
                        rest = rest[connection.send(rest) :]


class Document(Body):
    """A JSON object."""

    def __init__(self, fields: Mapping[str, object]) -> None:
        self._text = json.dumps(fields, allow_nan=False).encode()

    def headers(self) -> dict[str, str]:
        return {"Content-Type": "application/json", "Content-Length": str(len(self._text))}

    def _chunks(self) -> Iterator[bytes]:
        yield self._text


class Upload(Body):
    """A multipart form that is read from disk as it is sent."""

    def __init__(self, spec: Mapping[str, object], files: ExitStack) -> None:
        self._files = files
        self._boundary = secrets.token_hex(16)
        self._parts: list[tuple[bytes, IO[bytes], int]] = []
        self._closing = f"--{self._boundary}--\r\n".encode()
        self.add("spec", "spec", json.dumps(spec, allow_nan=False).encode())

    def add(self, field: str, name: str, source: str | os.PathLike[str] | bytes) -> None:
        """Adds the file at a path, or the given bytes."""
        keep = self._files.enter_context
        content: IO[bytes] = io.BytesIO(source) if isinstance(source, bytes) else keep(open(source, "rb"))  # noqa: SIM115
        if not content.seekable():
            pipe, content = content, keep(tempfile.TemporaryFile())  # noqa: SIM115
            shutil.copyfileobj(pipe, content)
        disposition = f"form-data; name={field}; filename*=UTF-8''{quote(name, safe='', errors='replace')}"
        head = f"--{self._boundary}\r\nContent-Disposition: {disposition}\r\n\r\n".encode()
        self._parts.append((head, content, content.seek(0, os.SEEK_END)))

    def headers(self) -> dict[str, str]:
        length = sum(len(head) + size + 2 for head, _, size in self._parts) + len(self._closing)
        return {"Content-Type": f"multipart/form-data; boundary={self._boundary}", "Content-Length": str(length)}

    def _chunks(self) -> Iterator[bytes]:
        for head, content, left in self._parts:
            yield head
            content.seek(0)
            while left > 0:
                try:
                    chunk = content.read(min(left, _CHUNK))
                except OSError as error:
                    raise InputError(f"read the file to submit: {error}", "invalid_input") from error
                if not chunk:
                    raise InputError("the file got shorter while it was being submitted", "invalid_input")
                left -= len(chunk)
                yield chunk
            yield b"\r\n"
        yield self._closing
