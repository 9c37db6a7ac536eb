"""What a board's simulation will cost, from its size."""

import math

import numpy as np

from isophoric.geometry.arrays import ComplexArray
from isophoric.solvers.openems.boards.scene import Scene
from isophoric.solvers.openems.boards.timing import Timing
from isophoric.solvers.solver import PYTHON_MB, Cost


def board_cost(scene: Scene, timing: Timing, volts: ComplexArray | None, field_mb: float) -> Cost:
    """Of the array driven by `volts`, or of every port in turn if that is None."""
    hardware, mesh, frequencies = scene.hardware, scene.mesh, scene.hardware.ratios.size
    sources = 1 if volts is None else np.count_nonzero(volts)
    absorbing = mesh.cells - math.prod(np.diff(mesh.interior, axis=0)[0].tolist())
    dumped = math.prod((np.diff(scene.dumped, axis=0)[0] + 1).tolist())
    set_up = mesh.cells * (7e-6 + 2.5e-8 * sources)
    stepping = timing.steps * (mesh.cells * 6e-9 + absorbing * 2.5e-8)
    samples = 4 * (timing.centre + timing.half_width) * timing.steps * timing.step
    transforms = dumped * (samples * (5e-8 + 1e-8 * frequencies) + 2e-6 * frequencies)
    return Cost(
        runs=hardware.ports if volts is None else 1 if np.allclose(volts.imag, 0) else 2,
        run_seconds=float(0.4 + set_up + stepping + transforms),
        start_seconds=1.5,
        memory_mb=2 * PYTHON_MB + (mesh.cells * 220 + dumped * (300 + 100 * frequencies)) / 1e6,
        stored_mb=field_mb * (hardware.ports if volts is None else 1),
        cells=mesh.cells,
        ports_together=1,
        threads=1 if volts is None else min(1 + mesh.cells // 4_000_000, 8),
    )
