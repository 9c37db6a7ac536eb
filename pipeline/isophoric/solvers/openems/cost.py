"""What a simulation will cost, from its size. docs/performance.md gives the measurements."""

import math

import numpy as np

from isophoric.geometry.arrays import ComplexArray
from isophoric.solvers.hardware import Hardware
from isophoric.solvers.openems.mesh import build_mesh, domain_for
from isophoric.solvers.openems.timing import plan_timing
from isophoric.solvers.solver import PYTHON_MB, Cost


def openems_cost(hardware: Hardware, volts: ComplexArray | None, field_mb: float) -> Cost:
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
        memory_mb=2 * PYTHON_MB + (mesh.cells * 220 + face * hardware.ratios.size * 120) / 1e6,
        stored_mb=field_mb * (count if volts is None else 1),
        cells=mesh.cells,
        ports_together=1,
        # Ports run side by side; a second thread pays only on one large run.
        threads=1 if volts is None else min(1 + mesh.cells // 4_000_000, 8),
    )
