"""Solves a model with HiGHS, which prints its log. The line before the log names the version, and starts the clock.

Usage: highs.py MODEL SOLUTION OPTIONS
"""

import sys

from highspy import Highs, HighsStatus


def main() -> None:
    """Runs HiGHS as its own program would."""
    path, solution, options = sys.argv[1:]
    solver = Highs()
    print("highspy", solver.version(), flush=True)
    if solver.readOptions(options) != HighsStatus.kOk:
        sys.exit("HiGHS refuses its options")
    if solver.readModel(path) == HighsStatus.kError:
        sys.exit("HiGHS cannot read the model")
    solver.run()
    solver.writeSolution(solution, 0)


if __name__ == "__main__":
    main()
