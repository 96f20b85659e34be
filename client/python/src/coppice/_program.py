"""Runs the program coppice on this machine."""

import json
import os
import shutil
import subprocess
import tempfile
from collections.abc import Callable

from ._errors import CoppiceError, refusal

Log = Callable[[str], object]
"""Takes a line of progress, with its line feed."""

# Seconds that the program has for ending its slots, before it is killed.
_GRACE = 10.0


def find() -> str:
    """Returns the program that came with this package, or else the one on the PATH."""
    bundled = os.path.join(os.path.dirname(__file__), "bin")
    if program := shutil.which("coppice", path=bundled) or shutil.which("coppice"):
        return program
    raise CoppiceError("the program coppice is not on the PATH; install it, or use a cluster", "no_program")


def place(content: str | bytes, folder: str, name: str) -> str:
    """Returns a path that is no flag, for a file or for content, which it writes into the folder."""
    if isinstance(content, str):
        os.stat(content)
        return os.path.join(os.curdir, content) if content.startswith("-") else content
    path = os.path.join(folder, name)
    with open(path, "wb") as file:
        file.write(content)
    return path


def run(arguments: list[str], log: Log | None = None) -> bytes:
    """Returns the JSON that a command prints. However this call ends, the process has ended before it."""
    command = [find(), *arguments, "--json"]
    last = ""
    with tempfile.TemporaryFile() as output:
        with subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=output, stderr=subprocess.PIPE, encoding="utf-8", errors="replace"
        ) as process:
            try:
                for last in process.stderr or ():
                    if log:
                        log(last)
                process.wait()
            finally:
                _stop(process)
        output.seek(0)
        reply = output.read()
    try:
        fields = json.loads(reply)
    except ValueError:
        raise CoppiceError(f"{command[0]} ended with code {process.returncode}: {last.strip()}") from None
    if "error" in fields:
        raise refusal(command[0], process.returncode, reply)
    return reply


def _stop(process: "subprocess.Popen[str]") -> None:
    try:
        process.terminate()
        # Reading on keeps a full pipe from holding the program up.
        process.communicate(timeout=_GRACE)
    except subprocess.TimeoutExpired:
        pass
    finally:
        process.kill()
        process.wait()


def variables(model: str | bytes) -> frozenset[str]:
    """Returns the names of all the variables of a MIP."""
    with tempfile.TemporaryDirectory(prefix="coppice-") as folder:
        reply = run(["inspect", place(model, folder, "model"), "--names"])
    return frozenset(json.loads(reply).get("variables", ()))
