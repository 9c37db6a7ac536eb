"""`isophoric doctor`."""

import os
import shutil
import subprocess
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from pkgutil import resolve_name

import numpy as np

from isophoric.errors import IsophoricError, SolverError
from isophoric.radiation.element import peak_directivity_dbi
from isophoric.radiators.dipole import Dipole
from isophoric.solvers.hardware import isolated
from isophoric.solvers.openems.locate import VARIABLE, find_openems
from isophoric.solvers.registry import SOLVERS, simulators
from isophoric.solvers.solver import Solver
from isophoric.study.load import load_study

# A thin half-wave dipole, from the textbooks and from NEC-2.
_TEXTBOOK_CASE, _EXPECTED_DBI, _EXPECTED_OHM = Dipole(), 2.15, 77 + 13j


def doctor(study: Path | None) -> int:
    if study and (named := load_study(study).execution.openems_python):
        os.environ[VARIABLE] = named
    print(f"ok       isophoric {version('isophoric')}, Snakemake {version('snakemake')}")
    with suppress(SolverError):  # the solver's own line gives the cause
        print(f"ok       openEMS's bindings, in {find_openems().python}")
    healthy = [_report("FAILED", partial(_solver, name)) for name in simulators()]
    _report("absent", _scheduler)
    return 0 if all(healthy) else 1


def _report(otherwise: str, check: Callable[[], str]) -> bool:
    try:
        print(f"ok       {check()}", flush=True)
    except IsophoricError as error:
        print(f"{otherwise:8} {error}", flush=True)
        return False
    return True


def _solver(name: str) -> str:
    kind: type[Solver] = resolve_name(SOLVERS[name].classes[0])
    line = f"solver {name} ({kind.version()})"
    if not kind.can_model(_TEXTBOOK_CASE):
        return line
    alone = kind(isolated(_TEXTBOOK_CASE)).drive(np.ones(1, complex))
    ohm, dbi = (alone.voltage / alone.current).item(), peak_directivity_dbi(alone.far_field)
    line += f": one dipole has {ohm:.1f} ohm and {dbi:.2f} dBi"
    if not (abs(ohm - _EXPECTED_OHM) <= 10 and abs(dbi - _EXPECTED_DBI) <= 0.1):
        raise SolverError(
            f"{line}, and not about {_EXPECTED_OHM} ohm and {_EXPECTED_DBI} dBi. Do not trust "
            "this build. Install another, as `isophoric install-openems` does for openEMS, and "
            "delete the _work folder of each study that ran with this one."
        )
    return line


def _scheduler() -> str:
    if not shutil.which("sbatch"):
        raise IsophoricError("SLURM: there is no sbatch here. Only `--profile slurm` needs it.")
    try:
        plugin = version("snakemake-executor-plugin-slurm")
        asked = subprocess.run(["sbatch", "--version"], capture_output=True, text=True, timeout=5)
    except PackageNotFoundError:
        raise IsophoricError(
            "SLURM's plugin: pip install snakemake-executor-plugin-slurm"
        ) from None
    except subprocess.TimeoutExpired:
        raise IsophoricError("SLURM: sbatch does not answer; ask the cluster's staff.") from None
    if asked.returncode:
        raise IsophoricError("SLURM: sbatch is not set up for a cluster; use a login node.")
    return f"{asked.stdout.strip()}, with Snakemake's executor plugin {plugin}"
