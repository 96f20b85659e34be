"""The interface of scipy.optimize.milp."""

import sys
import warnings
from collections.abc import Mapping
from typing import Any

from ._linear import Column, Linear, Row, Runner, matrix_rows

# SciPy's numbers for how a solve ended, and for the types of variable.
_STATUS = {"optimal": 0, "time_limit": 1, "cancelled": 1, "infeasible": 2, "unbounded": 3}
_OTHER_STATUS = 4
_CONTINUOUS, _INTEGER, _SEMI_CONTINUOUS, _SEMI_INTEGER = _TYPES = range(4)


def milp(
    c: Any,
    *,
    integrality: Any = None,
    bounds: Any = None,
    constraints: Any = None,
    options: Mapping[str, Any] | None = None,
    server: str | None = None,
) -> Any:
    """Minimises c @ x, with the arguments and the result of scipy.optimize.milp. It needs SciPy.

    It solves on this machine unless it is given a server. The result also has the job.
    """
    import numpy as np
    from scipy.optimize import Bounds, OptimizeResult

    costs = np.atleast_1d(np.asarray(c, dtype=float))
    if costs.ndim != 1 or costs.size == 0 or not np.isfinite(costs).all():
        raise ValueError("c must be a one-dimensional array of finite numbers, with at least one element")
    types = np.broadcast_to(_CONTINUOUS if integrality is None else integrality, costs.shape)
    if not np.isin(types, _TYPES).all():
        raise ValueError("integrality must hold only 0, 1, 2 and 3")
    if not isinstance(bounds, Bounds):
        bounds = Bounds(0, np.inf) if bounds is None else Bounds(*bounds)
    lower, upper = (np.broadcast_to(side, costs.shape).astype(float) for side in (bounds.lb, bounds.ub))
    integer, semi = np.isin(types, (_INTEGER, _SEMI_INTEGER)), np.isin(types, (_SEMI_CONTINUOUS, _SEMI_INTEGER))
    columns = [Column(f"x[{j}]", costs[j], lower[j], upper[j], integer[j], semi[j]) for j in range(costs.size)]
    model = Linear("milp", columns, _rows(constraints, costs.size))

    job = Runner(server).solve(model, **_settings(dict(options or {})))
    values = model.values(job) if job.status != "unbounded" else None
    return OptimizeResult(
        status=_STATUS.get(job.status, _OTHER_STATUS),
        success=job.status == "optimal",
        message=job.reason or job.status,
        x=None if values is None else np.array(values),
        fun=None if values is None else job.objective,
        mip_node_count=job.raw["nodes"],
        mip_dual_bound=job.bound,
        mip_gap=job.gap,
        job=job,
    )


def _settings(options: dict[str, Any]) -> dict[str, Any]:
    settings = {
        "time_limit": options.pop("time_limit", None),
        "gap": options.pop("mip_rel_gap", None),
        "log": sys.stdout.write if options.pop("disp", False) else None,
        "options": {} if options.pop("presolve", True) else {"presolve": "off"},
    }
    if options:
        warnings.warn(f"coppice.milp ignores the options {sorted(options)}", RuntimeWarning, stacklevel=3)
    return settings


def _rows(constraints: Any, width: int) -> list[Row]:
    """Takes a LinearConstraint, the tuple of its arguments, or a sequence of either."""
    from scipy.optimize import LinearConstraint
    from scipy.sparse import csr_array

    if isinstance(constraints, LinearConstraint):
        constraints = [constraints]
    elif constraints is None:
        constraints = []
    elif len(constraints) == 3 and not any(isinstance(part, LinearConstraint) for part in constraints):
        try:
            constraints = [LinearConstraint(*constraints)]
        except (TypeError, ValueError):
            constraints = list(constraints)  # They are three constraints.
    rows = []
    for k, given in enumerate(constraints):
        constraint = given if isinstance(given, LinearConstraint) else LinearConstraint(*given)
        if constraint.A.shape[1] != width:
            raise ValueError(f"constraint {k} has {constraint.A.shape[1]} columns, and c has {width}")
        rows += matrix_rows(f"constraints[{k}]", csr_array(constraint.A), constraint.lb, constraint.ub)
    return rows
