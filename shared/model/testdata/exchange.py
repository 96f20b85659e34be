"""Has PuLP, Pyomo, GLPK, SCIP and HiGHS write one awkward model into awkward/, and gives SCIP our solutions to their files.

    python3 exchange.py COPPICE     # the program; needs glpsol, and highspy, pulp, pyomo and pyscipopt from PyPI

The model has a range, an empty row, an unused variable, fixed, free and negative variables, and names with punctuation.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import highspy
import pulp
import pyomo.environ as pyo
import pyscipopt

FOLDER = Path(__file__).parent / "awkward"
# A variable has its bounds, whether it is whole, and its cost. A row has its bounds and its terms.
VARIABLES: dict[str, tuple[float | None, float | None, bool, float]] = {
    "ship[a,1]": (0, None, True, -3),
    "ship[b 2]": (-4, 7, True, 2),
    "e1": (0, 1, True, -5),
    "level": (None, None, False, 1.5),
    "debt": (None, -1, False, -0.25),
    "fixed": (2.5, 2.5, False, 1),
    "idle": (0, 9, False, 0),
}
ROWS: dict[str, tuple[float | None, float, dict[str, float]]] = {
    "band": (-2, 6.5, {"ship[a,1]": 1, "ship[b 2]": -1, "e1": 1e-3}),
    "floor": (3, 40, {"level": 1, "ship[a,1]": 2}),
    "link[x-y]": (1, 1, {"level": 1, "debt": 1, "fixed": 2}),
    "cap": (None, 1.2e6, {"ship[a,1]": 2e5, "e1": 1e5}),
    "empty": (None, 1, {"e1": 0}),
}
CONSTANT = -7


def run(*words: object) -> str:
    return subprocess.run([str(word) for word in words], check=True, capture_output=True, text=True).stdout


def write_pulp() -> None:
    problem = pulp.LpProblem("awkward")
    x = {n: pulp.LpVariable(n, low, high, "Integer" if whole else "Continuous") for n, (low, high, whole, _) in VARIABLES.items()}
    problem += pulp.lpSum(v[3] * x[n] for n, v in VARIABLES.items()) + CONSTANT
    for name, (low, high, terms) in ROWS.items():
        total = pulp.lpSum(a * x[n] for n, a in terms.items())
        if low is not None:
            problem += total >= low, name + ".low"
        problem += total <= high, name
    problem.writeLP(FOLDER / "pulp.lp")
    problem.writeMPS(FOLDER / "pulp.mps")


def write_pyomo() -> None:
    m = pyo.ConcreteModel("awkward")
    domains = {n: pyo.Integers if v[2] else pyo.Reals for n, v in VARIABLES.items()}
    m.x = pyo.Var(list(VARIABLES), bounds=lambda _, n: VARIABLES[n][:2], within=lambda _, n: domains[n])
    m.cost = pyo.Objective(expr=sum(v[3] * m.x[n] for n, v in VARIABLES.items()) + CONSTANT)
    m.row = pyo.Constraint(list(ROWS), rule=lambda _, r: (ROWS[r][0], sum(a * m.x[n] for n, a in ROWS[r][2].items()), ROWS[r][1]))
    for ending in ("lp", "mps"):
        m.write(str(FOLDER / f"pyomo.{ending}"), io_options={"symbolic_solver_labels": True})


def write_scip() -> None:
    m = pyscipopt.Model("awkward")
    m.hideOutput()
    x = {n: m.addVar(n.replace(" ", ""), "I" if v[2] else "C", v[0], v[1], v[3]) for n, v in VARIABLES.items()}
    m.addObjoffset(CONSTANT)
    for name, (low, high, terms) in ROWS.items():
        m.addCons(pyscipopt.ExprCons(pyscipopt.quicksum(a * x[n] for n, a in terms.items()), low, high), name)
    for ending in ("lp", "mps"):
        m.writeProblem(str(FOLDER / f"scip.{ending}"), verbose=False)


def write_glpk(source: Path) -> None:
    def total(terms: dict) -> str:
        return " + ".join(f"({a}) * x{list(VARIABLES).index(n)}['{n}']" for n, a in terms.items())

    lines = []
    for j, (name, (low, high, whole, _)) in enumerate(VARIABLES.items()):
        limits = [f">= {low}"] * (low is not None) + [f"<= {high}"] * (high is not None) + ["integer"] * whole
        lines.append(f"var x{j}{{{{'{name}'}}}} {', '.join(limits)};")
    lines.append(f"minimize cost: {total({n: v[3] for n, v in VARIABLES.items()})} + ({CONSTANT});")
    for i, (low, high, terms) in enumerate(ROWS.values()):
        lines.append(f"row{i}: {'' if low is None else f'{low} <= '}{total(terms)} <= {high};")
    source.write_text("\n".join([*lines, "end;\n"]))
    for flag, name in (("--wlp", "glpk.lp"), ("--wfreemps", "glpk.mps"), ("--wmps", "glpk_fixed.mps")):
        run("glpsol", "--math", source, "--check", flag, FOLDER / name)


def exchange(coppice: str, path: Path, scratch: Path) -> str:
    """Returns our objective, and what SCIP says of our solution."""
    try:
        ours = json.loads(run(coppice, "solve", path, "--slots", 1, "--solution", scratch, "--json"))["objective"]
    except subprocess.CalledProcessError as error:
        return f"Coppice REFUSES it: {error.stderr}"
    m = pyscipopt.Model()
    m.hideOutput()
    try:
        m.readProblem(str(path))
    except OSError:
        return f"{ours}; SCIP cannot read the model"
    solution = m.readSolFile(str(scratch))
    if not m.checkSol(solution, original=True) or abs(m.getSolObjVal(solution) - ours) > 1e-6:
        return f"{ours}; SCIP REFUSES it, with the objective {m.getSolObjVal(solution)}"
    return f"{ours}; SCIP accepts it"


def main(coppice: str) -> bool:
    FOLDER.mkdir(exist_ok=True)
    write_pulp()
    write_pyomo()
    write_scip()
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(FOLDER / "scip.mps"))
    for name in ("highs.lp", "highs.mps"):
        highs.writeModel(str(FOLDER / name))
    with tempfile.TemporaryDirectory() as scratch:
        write_glpk(Path(scratch, "awkward.mod"))
        lines = [f"{path.name}: {exchange(coppice, path, Path(scratch, 'ours.sol'))}" for path in sorted(FOLDER.iterdir())]
    print("\n".join(lines))
    return not any("REFUSES" in line for line in lines)


if __name__ == "__main__":
    sys.exit(not main(*sys.argv[1:]))
