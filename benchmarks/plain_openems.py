"""The baseline: one port of a dipole array over ground, set up as openEMS's tutorials do it.

It runs under the bindings' interpreter: plain_openems.py FOLDER PORT, with FOLDER/positions.npy in
wavelengths. It has λ/20 cells, a quarter wave of air, PML_8, the energy end criterion, every
thread and CalcNF2FF. Unlike the tutorials it dumps one frequency only, which is in its favour.
"""

import sys
from pathlib import Path

import numpy as np

np.__dict__.update(float=float, int=int)  # for openEMS 0.0.35

from CSXCAD import ContinuousStructure  # noqa: E402
from openEMS import openEMS  # noqa: E402

HERTZ = 1e9
CELL = 299_792_458 / HERTZ / 20

folder, driven = Path(sys.argv[1]).resolve(), int(sys.argv[2])
nodes = np.rint(np.load(folder / "positions.npy") * 20)
solver, structure = openEMS(NrTS=30_000, EndCriteria=1e-4), ContinuousStructure()
solver.SetCSX(structure)
solver.SetGaussExcite(HERTZ, HERTZ / 2)
solver.SetBoundaryCond(["PML_8"] * 4 + ["PEC", "PML_8"])
grid, (low, high) = structure.GetGrid(), (nodes.min(axis=0), nodes.max(axis=0))
grid.SetDeltaUnit(1)
grid.SetLines("x", np.arange(low[0] - 13, high[0] + 14) * CELL)
grid.SetLines("y", np.arange(low[1] - 17, high[1] + 19) * CELL)
grid.SetLines("z", np.arange(19) * CELL)
metal, ports = structure.AddMetal("wires"), []
for number, (x, y) in enumerate(nodes):
    tip, below, above, top = ([x * CELL, (y + along) * CELL, 5 * CELL] for along in (-4, 0, 1, 5))
    metal.AddBox(tip, below)
    metal.AddBox(above, top)
    ports.append(solver.AddLumpedPort(number, 73, below, above, "y", float(number == driven)))
box = solver.CreateNF2FFBox(frequency=[HERTZ])
solver.Run(str(folder), verbose=0, numThreads=1)  # more threads would cost it CPU time
for port in ports:
    port.CalcPort(str(folder), np.array([HERTZ]))
far = box.CalcNF2FF(str(folder), HERTZ, np.arange(0, 91, 2.0), np.arange(0, 360, 2.0))
print("Dmax", far.Dmax)
