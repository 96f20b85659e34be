import json


class CoppiceError(Exception):
    """A refusal by the cluster, or a failure to reach it. code is one of the HTTP API's error codes, or "tls"."""

    def __init__(self, message: str, code: str = "internal") -> None:
        super().__init__(message)
        self.code = code


class InputError(CoppiceError):
    """A file or a setting that the cluster does not take. The message repeats file and line, where they are known."""

    file: str | None = None
    line: int | None = None


class NoSolutionError(CoppiceError):
    """The job has no solution, or none yet."""


class UnavailableError(CoppiceError):
    """The cluster could not be reached, or had no leader. The call is safe to repeat; for a submission, with a key."""


def unavailable(message: str) -> UnavailableError:
    return UnavailableError(message, "unavailable")


def refusal(server: str, status: int, body: bytes) -> CoppiceError:
    """Reads an error reply, which may also come from a proxy or from some other program."""
    try:
        fields = json.loads(body)["error"]
        message, code = fields["message"], fields["code"]
    except (ValueError, KeyError, TypeError):
        fields, message = {}, f"{server} answered with status {status}: {body[:120].decode(errors='replace')!r}"
        code = {413: "too_large", 502: "unavailable", 503: "unavailable", 504: "unavailable"}.get(status, "internal")
    if code in ("invalid_request", "invalid_input", "too_large"):
        error = InputError(message, code)
        error.file, error.line = fields.get("file"), fields.get("line")
        return error
    if code == "unauthorized":
        message = f"{server} needs a token, and got none or a wrong one; pass token= or set COPPICE_TOKEN"
    return {"unavailable": UnavailableError, "no_solution": NoSolutionError}.get(code, CoppiceError)(message, code)
