"""CPU seconds to judge a design and write its result, once its layout and its runs exist.

python benchmarks/figures.py [CASE ...]
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import resource
import sys
import tempfile
import time
from pathlib import Path
from unittest.mock import patch

import numpy as np

from isophoric import run_design
from isophoric.workflow import stages

CASES = {
    "analytic-8x8": (8, 36, {}),
    "analytic-16x16-cone": (16, 128, {"scan_cone_deg": 45}),
    "crossed-100-cone-band": (
        14,
        100,
        {
            "frequency": "150 MHz",
            "scan_cone_deg": 45,
            "fullwave": {
                "element": "crossed-dipole-over-ground",
                "solvers": ["reduced"],
                "ports": "each",
                "band": {"start": "130 MHz", "stop": "170 MHz", "points": 5},
            },
        },
    ),
    "dipoles-8192-driven": (
        128,
        8192,
        {
            "fullwave": {
                "element": "dipole-over-ground",
                "solvers": ["reduced"],
                "ports": "together",
            }
        },
    ),
}


def measure(name: str, folder: Path) -> None:
    side, count, keys = CASES[name]
    mask = np.random.default_rng(0).permutation(side**2).reshape(side, side) < count
    np.savetxt(folder / "mask.csv", mask, "%d", ",")
    judge = stages.result

    def timed(*arguments: object) -> None:
        start = time.process_time()
        judge(*arguments)
        seconds = time.process_time() - start
        peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        print(f"{name:24} {seconds:7.2f} CPU s; the process has peaked at {peak_mb:.0f} MB")

    lattice = {"d1": [0.55, 0], "d2": [0, 0.55]}
    with patch.object(stages, "result", timed):
        run_design({"layout": folder / "mask.csv", "lattice": lattice, **keys}, name, folder)


if __name__ == "__main__":
    for case in sys.argv[1:] or CASES:
        with tempfile.TemporaryDirectory() as scratch:
            measure(case, Path(scratch))
