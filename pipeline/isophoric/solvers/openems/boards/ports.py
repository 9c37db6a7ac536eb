"""Port voltages from the probes, and the check that they have rung down."""

from pathlib import Path

import numpy as np

from isophoric.errors import SolverError
from isophoric.geometry.arrays import FREE_SPACE_OHM, ComplexArray, FloatArray
from isophoric.geometry.shapes import Port
from isophoric.radiators.parts import Assembly
from isophoric.solvers.openems.boards.cells import edges_of, element_cells
from isophoric.solvers.openems.boards.scene import Scene
from isophoric.solvers.openems.boards.timing import Timing
from isophoric.solvers.openems.output import read_probe

# The share of a run, at its end, over which the results must have stopped moving.
LAST_SHARE = 0.12


def source_strengths(scene: Scene, volts: FloatArray, step: float) -> FloatArray:
    """The fields, in V/m, that openEMS must add at each step for source voltages of `volts`."""
    element, ohm = scene.mesh.element, scene.hardware.source_ohm * np.cos(np.pi * step)
    gains = [_source_gain(element, port, ohm / step) for port in element.ports]
    scale = np.cos(np.pi * step) / scene.wavelength_m
    return volts * scale / np.tile(gains, scene.hardware.layout.count)


def _source_gain(element: Assembly, port: Port, ohm_per_step: float) -> float:
    """Adding a voltage to an edge is a current into its capacitor and resistor."""
    cells, permittivity = element_cells(element)
    stored = (permittivity.real * cells.volumes())[edges_of(port, cells.lines)].sum()
    length = port.high[port.axis] - port.low[port.axis]
    return float(length / 2 + ohm_per_step * stored / length / FREE_SPACE_OHM)


def read_voltages(
    folder: Path, scene: Scene, timing: Timing, ratios: FloatArray
) -> tuple[ComplexArray, FloatArray]:
    """[F, ports] for the planned source voltages, and how far any moved after each sample."""
    hardware = scene.hardware
    duration_s = timing.steps * timing.step / hardware.design_hz
    probes = [read_probe(folder / f"voltage_{n}", duration_s) for n in range(hardware.ports)]
    if len({values.size for _, values in probes}) > 1:
        raise SolverError("one of openEMS's voltage probes is cut short")
    signs = np.tile([-port.sign for port in scene.mesh.element.ports], hardware.layout.count)
    time, signals = probes[0][0] * hardware.design_hz, np.array([v for _, v in probes]).T * signs
    last = round(LAST_SHARE * time.size)
    if (
        not np.isfinite(signals).all()
        or np.abs(signals[-last:]).max() > np.abs(signals[:-last]).max()
    ):
        raise SolverError("the simulation diverged: its port voltages grow")
    if not signals.any():
        raise SolverError("no voltage arose: the source missed the mesh, or metal shorts the port")
    # Scaled like openEMS's frequency dumps.
    kernel = 2 * (time[1] - time[0]) * np.exp(-2j * np.pi * np.outer(ratios, time))
    kernel /= timing.pulse_spectrum(ratios)[:, None]
    moved = np.zeros(time.size)
    for row in kernel:
        moved = np.maximum(moved, np.abs(np.cumsum((row[:, None] * signals)[::-1], 0)).max(axis=1))
    return kernel @ signals, np.maximum.accumulate(moved)[::-1]
