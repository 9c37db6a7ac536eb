"""Element positions in metres, with the phases that steer the beam."""

import csv
from pathlib import Path

import numpy as np

from isophoric.formats.atomic import written
from isophoric.geometry.arrays import SPEED_OF_LIGHT
from isophoric.geometry.direction import Direction
from isophoric.geometry.layout import Layout


def write_positions(
    path: Path, layout: Layout, steer: Direction, frequency_hz: float, height: float
) -> None:
    """`height` is in wavelengths. Phases are those of exp(+jωt)."""
    centres = np.column_stack([layout.positions, np.full(layout.count, height)])
    metres = centres * SPEED_OF_LIGHT / frequency_hz
    phases = np.degrees(np.angle(layout.steering_weights(steer))).round(6) + 0.0
    with written(path) as partial, partial.open("w", newline="", encoding="utf-8") as file:
        table = csv.writer(file)
        table.writerow(["port", "p", "q", "x_m", "y_m", "z_m", "amplitude", "phase_deg"])
        for port, site in enumerate(np.argwhere(layout.mask)):
            table.writerow([port + 1, *site, *(f"{x:.10g}" for x in metres[port]), 1, phases[port]])
