"""Solves a model with SCIP, and prints a line of JSON for each better solution and one for the end.

Usage: scip.py MODEL SOLUTION TIME_LIMIT GAP SEED
"""

import json
import sys

from pyscipopt import SCIP_EVENTTYPE, Model

STATUSES = {
    "optimal": "optimal",
    "gaplimit": "optimal",
    "infeasible": "infeasible",
    "unbounded": "unbounded",
    "timelimit": "time_limit",
}


def announce(model: Model, **more: object) -> None:
    """Prints the objective and the bound as they stand."""
    objective = model.getSolObjVal(model.getBestSol()) if model.getNSols() else None
    bound = model.getDualbound()
    line = {"objective": objective, "bound": None if model.isInfinity(abs(bound)) else bound}
    print(json.dumps(line | more), flush=True)


def main() -> None:
    """Runs SCIP as the command line says."""
    path, solution, time_limit, gap, seed = sys.argv[1:]
    model = Model()
    model.hideOutput()
    model.readProblem(path)
    model.setParam("limits/time", float(time_limit))
    model.setParam("limits/gap", float(gap))
    model.setParam("randomization/randomseedshift", int(seed))
    model.attachEventHandlerCallback(lambda solver, _: announce(solver), [SCIP_EVENTTYPE.BESTSOLFOUND])
    model.optimize()
    best = model.getBestSol() if model.getNSols() else None
    if best is not None:
        with open(solution, "w", encoding="utf-8") as file:
            file.write(f"=obj= {model.getSolObjVal(best)!r}\n")
            file.writelines(f"{variable.name} {best[variable]!r}\n" for variable in model.getVars())
    status = model.getStatus()
    announce(model, status=STATUSES.get(status, "failed"), reason=status, nodes=model.getNTotalNodes())


if __name__ == "__main__":
    main()
