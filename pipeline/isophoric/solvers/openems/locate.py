"""Find the Python interpreter that has openEMS's bindings."""

import os
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from isophoric.errors import SolverError

VARIABLE = "ISOPHORIC_OPENEMS_PYTHON"
WORKER = Path(__file__).with_name("worker.py")
_CURE = (
    "On Debian or Ubuntu, run `sudo apt-get install python3-openems`. Elsewhere, build openEMS "
    f"with its Python bindings (docs.openems.de) and set {VARIABLE} to the interpreter that has "
    "them. A study runs without it if no `element` for synthesis is a dipole, and its only "
    "solver, if any, is nec2."
)


@dataclass(frozen=True)
class Installation:
    python: str
    version: str


def find_openems() -> Installation:
    """The interpreter that the user named, or else the first one that imports the bindings."""
    return _find(os.environ.get(VARIABLE, ""))


@cache
def _find(named: str) -> Installation:
    on_path = shutil.which("python3") or sys.executable
    candidates = [named] if named else dict.fromkeys([sys.executable, on_path, "/usr/bin/python3"])
    failures = []
    for python in candidates:
        try:
            probe = subprocess.run(
                [python, str(WORKER), "--probe"], capture_output=True, text=True, errors="replace"
            )
        except OSError as error:
            failures.append(f"{python}: {error.strerror}")
            continue
        # The bindings' own version number is stale; only the banner is right.
        banner = re.search(r"openEMS.*version\s+(\S+)", probe.stdout)
        if probe.returncode == 0 and banner:
            found = os.path.abspath(shutil.which(python) or python)  # noqa: PTH100
            return Installation(found, f"openEMS {banner[1]}")
        failures.append(f"{python}: {(probe.stderr.strip().splitlines() or ['no banner'])[-1]}")
    raise SolverError(f"openEMS was not found ({'; '.join(failures)}). {_CURE}")


if __name__ == "__main__":
    try:
        find_openems()
    except SolverError as missing:
        sys.exit(str(missing))
