"""The time step, the pulse and the length of a run, all fixed before it starts."""

import math
from dataclasses import dataclass

import numpy as np

from isophoric.geometry.arrays import ComplexArray, FloatArray
from isophoric.solvers.openems.boards.cells import fastest_in_board, fastest_in_element
from isophoric.solvers.openems.boards.mesh import Mesh


@dataclass(frozen=True)
class Timing:
    """Times in periods of the design frequency, and frequencies relative to it."""

    step: float
    steps: int
    centre: float
    half_width: float

    def pulse_spectrum(self, ratios: FloatArray) -> ComplexArray:
        """That of openEMS's Gaussian pulse, whose samples act half a step after their times."""
        middle = 4.5 / (np.pi * self.half_width)
        time = np.arange(math.ceil(2 * middle / self.step)) * self.step
        pulse = np.cos(2 * np.pi * self.centre * (time - middle)) * np.exp(
            -((3 * (time / middle - 1)) ** 2)
        )
        return 2 * self.step * np.exp(-2j * np.pi * np.outer(ratios, time + self.step / 2)) @ pulse


def stable_step(mesh: Mesh) -> float:
    """Just under the limit of the fastest mode. openEMS's own estimate is far lower."""
    # Beside a finite board, the substrate's thin cells hold air.
    layers = mesh.element.layers if mesh.is_half_space else None
    return 0.97 * 2 / max(fastest_in_element(mesh.element), fastest_in_board(mesh.lines, layers))


def plan_timing(mesh: Mesh, ratios: FloatArray, ring_down: float) -> Timing:
    """Long enough for the pulse to cross the array, and then for `ring_down` periods."""
    centre = float(ratios.min() + ratios.max()) / 2
    half_width = max(0.8 * centre, float(np.ptp(ratios)) / 1.5)
    pulse, step = 9 / (np.pi * half_width), stable_step(mesh)
    crossing = float(np.linalg.norm(np.ptp(mesh.positions, axis=0)))
    # Near elements ring down while the wave is still on its way to the far ones.
    duration = pulse / 2 + math.hypot(crossing, max(ring_down, pulse))
    return Timing(step, math.ceil(duration / step), centre, half_width)
