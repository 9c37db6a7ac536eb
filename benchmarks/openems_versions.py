"""The solver's tests, and three dipoles close to the ground, on each of several openEMS builds.

python benchmarks/openems_versions.py [--no-tests] PYTHON [PYTHON ...]

Each PYTHON is an interpreter that has openEMS's bindings. S is compared with the first one's.
"""

import argparse
import os
import subprocess
import sys
from pathlib import Path

import numpy as np

from isophoric import Lattice, Layout, SolverError
from isophoric.radiators.dipole import Dipole
from isophoric.solvers.hardware import Hardware
from isophoric.solvers.openems.locate import VARIABLE, find_openems
from isophoric.solvers.openems.solver import OpenEms

CHECKOUT = Path(__file__).parents[1]
BALANCE_LIMIT, S_LIMIT = 0.02, 0.01
# At this height the top absorber lies in the near field, so versions that grade it apart show.
LOW_TRIO = Hardware(
    Layout([[1, 1], [0, 1]], Lattice((0.5, 0), (0.3, 0.5))), Dipole(height=0.15), 73
)


def low_trio() -> tuple[np.ndarray, float]:
    """The S-matrix [3, 3] and the worst port's power balance."""
    runs = list(OpenEms(LOW_TRIO).drive_each(range(3)))
    s = np.column_stack([run.outgoing_waves(73)[0] for run in runs])
    return s, max((run.checks["power_balance"] for run in runs), key=abs)


def tests_pass() -> bool:
    pytest = [sys.executable, "-m", "pytest", "--quiet", "tests/solvers/openems"]
    return subprocess.run(pytest, cwd=CHECKOUT).returncode == 0


def main(pythons: list[str], no_tests: bool) -> int:
    first, rows, all_pass = None, [], True
    for python in pythons:
        os.environ[VARIABLE] = python
        try:
            found = find_openems()
            os.environ[VARIABLE] = found.python  # the tests run in another folder
            s, balance = low_trio()
        except SolverError as error:
            rows.append(f"{python}: FAILED: {error}")
            all_pass = False
            continue
        first = s if first is None else first
        apart, tested = np.abs(s - first).max(), no_tests or tests_pass()
        passes = tested and abs(balance) <= BALANCE_LIMIT and apart <= S_LIMIT
        tests = "not run" if no_tests else "pass" if tested else "fail"
        rows.append(
            f"{found.version}: {'ok' if passes else 'FAILED'}: tests {tests}, "
            f"power balance {balance:+.2%}, S within {apart:.1e} of the first"
        )
        all_pass &= passes
    print(*rows, sep="\n")
    return 0 if all_pass else 1


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("pythons", nargs="+", metavar="PYTHON")
    parser.add_argument("--no-tests", action="store_true", help="only the three dipoles")
    sys.exit(main(**vars(parser.parse_args())))
