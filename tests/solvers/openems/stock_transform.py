"""Run a scene with openEMS's own near-field box beside ours. Needs the bindings' interpreter."""

import json
import os
import sys
from pathlib import Path

import h5py  # noqa: F401  (CalcNF2FF needs the real one, which the worker would stub)
import numpy as np

sys.path.append(sys.argv[1])
import worker

folder = Path(sys.argv[2]).resolve()
scene = json.loads((folder / "scene.json").read_text())
structure_type, solver_type = worker.load_bindings()
structure = structure_type()
os.chdir(folder)
worker.draw(structure, scene)
solver = worker.prepared(solver_type, structure, scene["run"])
hertz = scene["run"]["centre_hz"]
box = solver.CreateNF2FFBox(frequency=[hertz])
solver.Run(str(folder), verbose=0, numThreads=1)
far = box.CalcNF2FF(str(folder), hertz, np.arange(0, 91, 10.0), np.arange(0, 360, 20.0))
outward = np.exp(2j * np.pi * hertz / 299_792_458)  # its field is that at one metre
np.save(folder / "stock.npy", np.array([far.E_theta[0], far.E_phi[0]]) * outward)
