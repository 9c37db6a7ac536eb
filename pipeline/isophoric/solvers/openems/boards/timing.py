"""The time step, the pulse and the length of a run, all fixed before it starts."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from isophoric.geometry.arrays import ComplexArray, FloatArray
from isophoric.solvers.openems.boards.cells import fastest_in_board, fastest_in_element
from isophoric.solvers.openems.boards.mesh import Mesh
from isophoric.solvers.openems.turns import SHARED_WAIT, Turn


@dataclass(frozen=True)
class Timing:
    """Times in periods of the design frequency, and frequencies relative to it."""

    step: float
    steps: int
    centre: float
    half_width: float

    def pulse_spectrum(self, ratios: FloatArray, turn: Turn) -> ComplexArray:
        """That of a turn's Gaussian pulse, whose samples act half a step after their times."""
        middle = 4.5 / (np.pi * self.half_width)
        time = np.arange(math.ceil(2 * middle / self.step)) * self.step
        pulse = np.cos(2 * np.pi * self.centre * (time - middle)) * np.exp(
            -((3 * (time / middle - 1)) ** 2)
        )
        acting = time + (turn.start + 0.5) * self.step
        return 2 * self.step * np.exp(-2j * np.pi * np.outer(ratios, acting)) @ pulse


def stable_step(mesh: Mesh) -> float:
    """Just under the limit of the fastest mode. openEMS's own estimate is far lower."""
    # Beside a finite board, the substrate's thin cells hold air.
    layers = mesh.element.layers if mesh.is_half_space else None
    return 0.97 * 2 / max(fastest_in_element(mesh.element), fastest_in_board(mesh.lines, layers))


def plan_turns(
    mesh: Mesh, ratios: FloatArray, drives: Sequence[FloatArray], ring_down: float
) -> tuple[list[Turn], Timing]:
    """Each of the `drives` until its pulse has crossed the array and rung down.

    One port takes `ring_down` periods to do so, and many together excite modes that ring longer.
    """
    centre = float(ratios.min() + ratios.max()) / 2
    half_width = max(0.8 * centre, float(np.ptp(ratios)) / 1.5)
    pulse, step = 9 / (np.pi * half_width), stable_step(mesh)
    crossing = float(np.linalg.norm(np.ptp(mesh.positions, axis=0)))
    ring_down *= SHARED_WAIT if len(drives) > 1 else 1
    turns, start = [], 0
    for volts in drives:
        ringing = ring_down * (1 if np.count_nonzero(volts) == 1 else 1.4)
        # Near elements ring down while the wave is still on its way to the far ones.
        duration = pulse / 2 + math.hypot(crossing, max(ringing, pulse))
        turns.append(Turn(volts, start, start := start + math.ceil(duration / step)))
    return turns, Timing(step, start, centre, half_width)
