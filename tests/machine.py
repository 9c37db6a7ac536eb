"""Programs that some tests need. They skip without them, except in CI."""

import os
import shlex
import shutil
import sys
from pathlib import Path

import pytest

from isophoric.errors import SolverError
from isophoric.solvers.openems.locate import find_openems


def _has_openems():
    try:
        return bool(find_openems())
    except SolverError:
        return False


def _needs(present, what):
    return pytest.mark.skipif(not present and not os.environ.get("CI"), reason=f"needs {what}")


def needs_program(name):
    return _needs(shutil.which(name), name)


needs_openems = _needs(_has_openems(), "openEMS")


def faulty_openems(folder, fault):
    """A script to name as openEMS's interpreter. The real solver runs, and suffers that fault."""
    worker = Path(__file__).parent / "solvers" / "openems" / "faulty_worker.py"
    script = folder / f"openems-{fault}"
    words = shlex.join([sys.executable, str(worker), fault, find_openems().python])
    script.write_text(f'#!/bin/sh\nexec {words} "$@"\n')
    script.chmod(0o755)
    return str(script)
