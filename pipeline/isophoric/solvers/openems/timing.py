"""The time step, the pulse and the length of a run, all fixed before it starts."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from isophoric.geometry.arrays import FloatArray
from isophoric.solvers.hardware import Hardware
from isophoric.solvers.openems.mesh import Mesh
from isophoric.solvers.openems.stability import stable_step
from isophoric.solvers.openems.turns import SHARED_WAIT, Turn

# Without an endless ground, waves linger along the array.
_RING_DOWN_PERIODS = {"ground": 7.5, "free": 13.0}
# By the wires an element: how long stock ones (73 ohm, 94 radii long) take to fall by 50 dB.
_STOCK_WAIT_PERIODS = {1: 9.5, 2: 11.0}


@dataclass(frozen=True)
class Timing:
    """Times in periods of the design frequency, and frequencies relative to it."""

    step: float
    steps: int
    centre: float
    half_width: float


def plan_turns(
    hardware: Hardware, mesh: Mesh, drives: Sequence[FloatArray], patience: float = 1
) -> tuple[list[Turn], Timing]:
    """The `drives` one after another, each until its pulse has left the box and rung down."""
    centre = float(hardware.ratios.min() + hardware.ratios.max()) / 2
    step, pulse = stable_step(mesh), 9 / (np.pi * centre)
    corners = np.array([line[ends] for line, ends in zip(mesh.lines, mesh.box, strict=True)]).T
    ring_down = _RING_DOWN_PERIODS["ground" if mesh.floor == "PEC" else "free"]
    turns, start = [], 0
    ringing = _ringing_periods(hardware, mesh) * (SHARED_WAIT if len(drives) > 1 else 1)
    for amplitudes in drives:
        sources = mesh.centres[amplitudes != 0]
        crossing = np.linalg.norm(np.abs(sources[:, None] - corners).max(axis=1), axis=1).max()
        # Near dipoles ring down while the wave is still on its way to the far ones.
        waiting = float(np.linalg.norm([crossing, ring_down / centre], ord=4))
        duration = (pulse + max(waiting, ringing / centre)) * patience
        turns.append(Turn(amplitudes, start, start := start + math.ceil(duration / step)))
    return turns, Timing(step, start, centre, half_width=centre)


def _ringing_periods(hardware: Hardware, mesh: Mesh) -> float:
    """A resonator rings as L/R. A wire's L goes as ln(length/radius) − 1, and the larger an
    array, the less its quietest mode adds to R by radiating. Too low a guess costs a repeat.
    """
    inductance = (math.log(mesh.radiator.length / mesh.radiator.radius) - 1) / (math.log(94) - 1)
    radiation_ohm = 73 / math.sqrt(hardware.layout.count)
    damping = (hardware.source_ohm + radiation_ohm) / (73 + radiation_ohm)
    return _STOCK_WAIT_PERIODS[len(mesh.wires)] * max(inductance / damping, 1)
