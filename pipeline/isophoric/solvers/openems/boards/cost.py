"""What a board's simulation will cost, from its size."""

import math

import numpy as np

from isophoric.solvers.openems.boards.scene import Scene
from isophoric.solvers.openems.boards.timing import Timing
from isophoric.solvers.openems.turns import Workload, most_turns
from isophoric.solvers.solver import PYTHON_MB, Cost

# E, of three complex64 components.
_BYTES_A_NODE = 24
# The set-up is then under a tenth of a run. The absorber is known to stay stable that long.
_MOST_SHARED_STEPS = 25_000


def turns_a_run(scene: Scene, steps_a_turn: int) -> int:
    fitting = most_turns(_BYTES_A_NODE * _dumped(scene) * scene.hardware.ratios.size)
    return max(min(fitting, _MOST_SHARED_STEPS // steps_a_turn), 1)


def board_cost(scene: Scene, load: Workload, timing: Timing, field_mb: float) -> Cost:
    """`timing` is that of one run of the load's drives."""
    mesh, frequencies, turns = scene.mesh, scene.hardware.ratios.size, len(load.drives)
    absorbing = mesh.cells - math.prod(np.diff(mesh.interior, axis=0)[0].tolist())
    set_up = mesh.cells * (7e-6 + 2.5e-8 * np.count_nonzero(load.drives))
    stepping = timing.steps * (mesh.cells * 6e-9 + absorbing * 2.5e-8)
    samples = 4 * (timing.centre + timing.half_width) * timing.steps * timing.step
    transforms = samples * (5e-8 + 1e-8 * frequencies) + 2e-6 * frequencies * turns
    seconds = 0.4 + set_up + stepping + _dumped(scene) * transforms
    dumps = _dumped(scene) * (300 + (100 + _BYTES_A_NODE * turns) * frequencies)
    return Cost(
        runs=load.responses,
        run_seconds=float(seconds * load.runs / load.responses),
        start_seconds=0.3,
        memory_mb=2 * PYTHON_MB + (mesh.cells * 220 + dumps) / 1e6,
        stored_mb=field_mb * (load.responses if load.groups else 1),
        cells=mesh.cells,
        groups=load.groups,
        threads=1 if load.groups else min(1 + mesh.cells // 4_000_000, 8),
    )


def _dumped(scene: Scene) -> int:
    return math.prod((np.diff(scene.dumped, axis=0)[0] + 1).tolist())
