"""Coppice from Python: solve and milp on this machine, and a Client for a cluster.

The solvers for modelling libraries are in coppice.pulp, coppice.pyomo and coppice.cvxpy.
"""

import importlib
from types import ModuleType

from ._campaign import Campaign, Run
from ._client import Client
from ._errors import CoppiceError, InputError, NoSolutionError, UnavailableError
from ._local import solve
from ._milp import milp
from ._types import Job, Point, Solution

__all__ = [
    "Campaign",
    "Client",
    "CoppiceError",
    "InputError",
    "Job",
    "NoSolutionError",
    "Point",
    "Run",
    "Solution",
    "UnavailableError",
    "milp",
    "solve",
]


def __getattr__(name: str) -> ModuleType:
    """Imports a solver for a modelling library when it is first named, as the library need not be installed."""
    if name in ("cvxpy", "pulp", "pyomo"):
        return importlib.import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
