"""What a solve on this machine and a submission have in common."""

import math
import os
from collections.abc import Mapping

Path = str | os.PathLike[str]
Model = Path | bytes
"""A file's path, or its content as bytes or as a text of several lines."""
Start = Path | Mapping[str, float]
Options = Mapping[str, str | float | bool]


def source(model: Model) -> tuple[str, str | bytes]:
    """Returns a name for a model, and either its path or its content."""
    if isinstance(model, str) and "\n" in model and not os.path.exists(model):
        return "model", model.encode()
    if isinstance(model, bytes):
        return "model", model
    return os.path.basename(model), os.fspath(model)


def start_source(start: Start) -> tuple[str, str | bytes]:
    """Does for a start what source does for a model."""
    if not isinstance(start, Mapping):
        return os.path.basename(start), os.fspath(start)
    # The objective is recomputed. Its line keeps a start that is all zeros from being an empty file.
    lines = (f"{variable} {float(value)!r}\n" for variable, value in start.items())
    return "start", ("".join(lines) or "=obj= 0\n").encode()


def seconds(time_limit: float | None) -> float | None:
    """Returns a time limit as a finite number, or None."""
    if time_limit is not None and not time_limit > 0:
        raise ValueError(f"the time limit must be above zero, or None, not {time_limit}")
    return None if time_limit is None or math.isinf(time_limit) else float(time_limit)


def option_texts(options: Options | None) -> dict[str, str]:
    pairs = (options or {}).items()
    return {key: str(value).lower() if isinstance(value, bool) else str(value) for key, value in pairs}
