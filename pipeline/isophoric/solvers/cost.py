"""What a simulation will cost, from its size. docs/performance.md gives the measurements."""

import math
from dataclasses import dataclass

import numpy as np

from isophoric.geometry.arrays import ComplexArray
from isophoric.solvers.hardware import Hardware
from isophoric.solvers.openems.mesh import build_mesh, domain_for
from isophoric.solvers.openems.timing import plan_timing

_PYTHON_MB = 110


@dataclass(frozen=True)
class Cost:
    """`runs` runs of `run_seconds` each on one thread, after `start_seconds` once a job."""

    runs: int
    run_seconds: float
    start_seconds: float
    memory_mb: float
    stored_mb: float
    cells: int = 0
    threads: int = 1

    @property
    def seconds(self) -> float:
        return self.start_seconds + self.runs * self.run_seconds


def openems_cost(hardware: Hardware, volts: ComplexArray | None) -> Cost:
    """Of the array driven by `volts`, or of every port in turn if that is None."""
    mesh, count = build_mesh(hardware, domain_for(hardware, volts is None)), hardware.layout.count
    if volts is None:
        some = np.linspace(0, count - 1, 8).astype(int)
        steps = sum(plan_timing(hardware, mesh, np.arange(count) == n).steps for n in some) // 8
        runs, sources = count, 1
    else:
        steps, sources = plan_timing(hardware, mesh, np.ones(count, bool)).steps, count
        runs = 1 if np.allclose(volts.imag, 0) else 2
    absorbing = mesh.cells - math.prod(np.diff(mesh.box).ravel().tolist())
    set_up = mesh.cells * (7e-6 + 2.5e-8 * sources)
    stepping = steps * (mesh.cells * 6e-9 + absorbing * 2.5e-8)
    face = mesh.lines[0].size * mesh.lines[1].size
    far_fields = (
        hardware.ratios.size * face * (math.prod(hardware.grid.shape) * 6e-10 + steps * 1e-9)
    )
    return Cost(
        runs=runs,
        run_seconds=float(0.4 + set_up + stepping + far_fields),
        start_seconds=1.5,
        memory_mb=2 * _PYTHON_MB + (mesh.cells * 220 + face * hardware.ratios.size * 120) / 1e6,
        stored_mb=_field_mb(hardware) * (count if volts is None else 1),
        cells=mesh.cells,
        # Ports run side by side; a second thread pays only on one large run.
        threads=1 if volts is None else min(1 + mesh.cells // 4_000_000, 8),
    )


def nec2_cost(hardware: Hardware, each: bool) -> Cost:
    count, frequencies = hardware.layout.count, hardware.ratios.size
    unknowns, runs = count * hardware.dipole.segments(hardware.ratios.max()), count if each else 1
    one_run = unknowns * (unknowns * 3e-9 + math.prod(hardware.grid.shape) * 4e-10)
    currents = runs * unknowns * (16 * frequencies + 100)
    return Cost(
        runs=runs,
        run_seconds=0.02 + frequencies * one_run,
        start_seconds=1.5 + frequencies * (unknowns**3 * 1e-10 + unknowns**2 * 3e-7),
        memory_mb=_PYTHON_MB + (unknowns**2 * 18 + currents) / 1e6 + 96 * _field_mb(hardware),
        stored_mb=_field_mb(hardware) * runs,
    )


def _field_mb(hardware: Hardware) -> float:
    return hardware.ratios.size * math.prod(hardware.grid.shape) * 16 / 1e6
