"""The baseline: one port of a patch array, set up as openEMS's patch tutorial does it.

It runs under the bindings' interpreter: plain_openems_patches.py FOLDER PORT BOUNDARY, with
FOLDER/array.json in wavelengths, and writes FOLDER/s.npy. As in the tutorial, the pulse is centred
on 0.82 of the resonance, the cells are λ/20 at its highest frequency and half that across the
metal's edges, the substrate has four, half a wave of air surrounds it, and the run ends at -40 dB.
In its favour, the ground is the mesh's floor, and the far field is dumped at one frequency only.
"""

import json
import sys
from pathlib import Path

import numpy as np

np.__dict__.update(float=float, int=int)  # for openEMS 0.0.35

from CSXCAD import ContinuousStructure  # noqa: E402
from openEMS import openEMS  # noqa: E402

HERTZ, AIR = 1e9, 0.55
CELL = 1 / (0.82 * 1.5) / 20

folder, driven, boundary = Path(sys.argv[1]).resolve(), int(sys.argv[2]), sys.argv[3]
given = json.loads((folder / "array.json").read_text())
positions, patch = np.array(given["positions"]), given["patch"]
half, height = np.array([patch["length"], patch["width"]]) / 2, patch["thickness"]
solver, structure = openEMS(NrTS=30_000, EndCriteria=1e-4), ContinuousStructure()
solver.SetCSX(structure)
solver.SetGaussExcite(0.82 * HERTZ, 0.41 * HERTZ)
solver.SetBoundaryCond([boundary] * 4 + ["PEC", boundary])
grid = structure.GetGrid()
grid.SetDeltaUnit(299_792_458 / HERTZ)
low, high = positions.min(axis=0) - half - AIR, positions.max(axis=0) + half + AIR
kappa = 2 * np.pi * HERTZ * 8.8541878e-12 * patch["permittivity"] * patch["loss_tangent"]
substrate = structure.AddMaterial("substrate", epsilon=patch["permittivity"], kappa=kappa)
substrate.AddBox([*low, 0], [*high, height])
metal, ports = structure.AddMetal("patches"), []
probe = np.array([patch["probe_from_edge"] - half[0], 0])
for number, at in enumerate(positions):
    metal.AddBox([*(at - half), height], [*(at + half), height], priority=10)
    ends = [*(at + probe), 0], [*(at + probe), height]
    ports.append(solver.AddLumpedPort(number, 50, *ends, "z", float(number == driven), priority=5))
for axis, name in enumerate("xy"):
    thirds = half[axis] + np.array([-1, 2]) * CELL / 6
    own = [*-thirds, probe[axis], *thirds]
    grid.AddLine(
        name, [low[axis], *np.add.outer(np.unique(positions[:, axis]), own).flat, high[axis]]
    )
grid.AddLine("z", [*np.linspace(0, height, 5), height + AIR])
grid.SmoothMeshLines("all", CELL, 1.4)
box = solver.CreateNF2FFBox(frequency=[HERTZ])
solver.Run(str(folder), verbose=0, numThreads=1)  # more threads would cost it CPU time
hertz = HERTZ * np.array(given["ratios"])
for port in ports:
    port.CalcPort(str(folder), hertz)
np.save(
    folder / "s.npy", np.array([port.uf_ref for port in ports]).T / ports[driven].uf_inc[:, None]
)
box.CalcNF2FF(str(folder), HERTZ, np.arange(0, 91, 2.0), np.arange(0, 360, 2.0))
