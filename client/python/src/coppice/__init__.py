"""A client for a Coppice cluster. The solver for PuLP is in coppice.pulp."""

from ._client import Client
from ._errors import CoppiceError, InputError, NoSolutionError, UnavailableError
from ._types import Job, Point, Solution

__all__ = ["Client", "CoppiceError", "InputError", "Job", "NoSolutionError", "Point", "Solution", "UnavailableError"]
