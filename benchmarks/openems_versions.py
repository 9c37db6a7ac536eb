"""The solver's tests, and small arrays of dipoles and of patches, on several openEMS builds.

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
from isophoric.radiation.radiator import Radiator
from isophoric.radiators.dipole import Dipole
from isophoric.radiators.patch import Patch
from isophoric.solvers.hardware import Hardware
from isophoric.solvers.openems.locate import VARIABLE, find_openems
from isophoric.solvers.registry import solver_type

CHECKOUT = Path(__file__).parents[1]
S_LIMIT = 0.01
BOARD = {"permittivity": 3.38, "loss_tangent": 0.0027, "thickness": 0.03}
# Each with the limit of its power balance.
ARRAYS = {
    # At this height the top absorber lies in the near field, so versions that grade it apart show.
    "dipoles": ([[1, 1], [0, 1]], Dipole(height=0.15), 0.02),
    "patches": ([[1], [1]], Patch.from_keys({"substrate": BOARD}), 0.04),
}


def each_port(mask: list[list[int]], radiator: Radiator) -> tuple[np.ndarray, float]:
    """The S-matrix and the worst port's power balance."""
    ohm = radiator.port_ohm
    hardware = Hardware(Layout(mask, Lattice((0.5, 0), (0.3, 0.5))), radiator, ohm)
    runs = list(solver_type("openems", radiator)(hardware).drive_each(range(hardware.ports)))
    s = np.column_stack([run.outgoing_waves(ohm)[0] for run in runs])
    return s, max((run.checks["power_balance"] for run in runs), key=abs)


def tests_pass() -> bool:
    pytest = [sys.executable, "-m", "pytest", "--quiet", "tests/solvers/openems"]
    return subprocess.run(pytest, cwd=CHECKOUT).returncode == 0


def main(pythons: list[str], no_tests: bool) -> int:
    first: dict[str, np.ndarray] = {}
    rows = []
    for python in pythons:
        os.environ[VARIABLE] = python
        try:
            found = find_openems()
            os.environ[VARIABLE] = found.python  # the tests run in another folder
            for name, (mask, radiator, limit) in ARRAYS.items():
                s, balance = each_port(mask, radiator)
                apart = np.abs(s - first.setdefault(name, s)).max()
                figures = f"power balance {balance:+.2%}, S within {apart:.1e} of the first"
                passes = abs(balance) <= limit and apart <= S_LIMIT
                rows.append((passes, f"{found.version}, {name}: {figures}"))
            if not no_tests:
                rows.append((tests_pass(), f"{found.version}, tests"))
        except SolverError as error:
            rows.append((False, f"{python}: {error}"))
    for passes, row in rows:
        print(f"{'ok' if passes else 'FAILED':7}{row}")
    return 0 if all(passes for passes, _ in rows) else 1


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("pythons", nargs="+", metavar="PYTHON")
    parser.add_argument("--no-tests", action="store_true", help="only the small arrays")
    sys.exit(main(**vars(parser.parse_args())))
