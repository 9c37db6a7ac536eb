"""The workflow's overhead: CPU seconds from command to report, for analytic 8x8 designs.

    python benchmarks/workflow.py [PYTHON ...]

Each further interpreter, such as one with an earlier release, is measured in the same run.
"""

import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil

DESIGN = "set: {P: 8, Q: 8}, lattice: {d1: [0.5, 0], d2: [0.3, 0.5]}"
STEERINGS = ", ".join(f"{{theta_deg: {theta}}}" for theta in range(30))
SWEEP = f"designs: {{a: {{{DESIGN}, steer: [{STEERINGS}]}}}}"
STUDIES = {
    "one design": f"designs: {{a: {{{DESIGN}}}}}",
    "30 designs": SWEEP,
    "30 designs, plots: false": f"plots: false\n{SWEEP}",
}


def busy_seconds() -> float:
    """Of this process's descendants that have ended and been waited for."""
    times = psutil.Process().cpu_times()
    return times.children_user + times.children_system


def measure(python: str, study: str) -> str:
    with TemporaryDirectory() as folder:
        Path(folder, "study.yaml").write_text(study)
        before, started = busy_seconds(), time.monotonic()
        command = [python, "-m", "isophoric", "run", "study.yaml", "--cores", "2"]
        if subprocess.run(command, cwd=folder, capture_output=True).returncode:
            return "refused"
        return f"{busy_seconds() - before:.1f} CPU s, {time.monotonic() - started:.1f} s"


if __name__ == "__main__":
    for name, study in STUDIES.items():
        measured = (measure(python, study) for python in (sys.executable, *sys.argv[1:]))
        print(name, *measured, sep=" | ", flush=True)
