"""`isophoric doctor`."""

import os
import shutil
import subprocess
from collections.abc import Callable
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

import numpy as np

from isophoric.errors import IsophoricError, SolverError
from isophoric.radiation.element import peak_directivity_dbi
from isophoric.radiation.response import Response
from isophoric.radiators.dipole import Dipole
from isophoric.solvers.hardware import isolated
from isophoric.solvers.nec2 import solver as nec2
from isophoric.solvers.openems.locate import VARIABLE, find_openems
from isophoric.solvers.openems.solver import OpenEms
from isophoric.study.load import load_study

# A thin half-wave dipole, from the textbooks and from NEC-2.
_EXPECTED_DBI, _EXPECTED_OHM = 2.15, 77 + 13j


def doctor(study: Path | None) -> int:
    if study and (named := load_study(study).execution.openems_python):
        os.environ[VARIABLE] = named
    print(f"ok       isophoric {version('isophoric')}, Snakemake {version('snakemake')}")
    healthy = [_report("FAILED", _openems), _report("FAILED", _nec2)]
    _report("absent", _scheduler)
    return 0 if all(healthy) else 1


def _report(otherwise: str, check: Callable[[], str]) -> bool:
    try:
        print(f"ok       {check()}", flush=True)
    except IsophoricError as error:
        print(f"{otherwise:8} {error}", flush=True)
        return False
    return True


def _openems() -> str:
    found = find_openems()
    name = f"{found.version}, with its bindings in {found.python}"
    return _dipole(name, OpenEms(isolated(Dipole())).drive(np.ones(1, complex)))


def _nec2() -> str:
    name = f"NEC-2, through {nec2.solver_version()}"
    return _dipole(name, nec2.Nec2(isolated(Dipole())).drive(np.ones(1, complex)))


def _dipole(solver: str, response: Response) -> str:
    ohm, dbi = (
        (response.voltage / response.current).item(),
        peak_directivity_dbi(response.far_field),
    )
    line = f"{solver}: one dipole has {ohm:.1f} ohm and {dbi:.2f} dBi"
    if abs(ohm - _EXPECTED_OHM) > 10 or abs(dbi - _EXPECTED_DBI) > 0.1:
        raise SolverError(
            f"{line}, and not about {_EXPECTED_OHM} ohm and {_EXPECTED_DBI} dBi. "
            "Do not trust this build; install a version that docs/install.md lists, as `isophoric "
            "install-openems` does for openEMS, and delete the _work folder of each study that "
            "ran with this one."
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
