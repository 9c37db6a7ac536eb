"""Run the real worker with one fault: `faulty_worker.py FAULT PYTHON WORKER ARGUMENT...`."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import h5py

fault, command = sys.argv[1], sys.argv[2:]
if "--probe" in command:
    sys.exit(subprocess.call(command))
folder = Path(command[2])
scene = json.loads((folder / "scene.json").read_text())
parts = {part["name"]: part for part in scene["parts"]}
if fault == "diverge":
    scene["run"]["time_step_s"] *= 1.1
elif fault == "miss-the-mesh":
    parts["metal"]["boxes"].append([[0.0071] * 3, [0.0072] * 3])
elif fault == "abort":
    (folder / "ABORT").touch()
elif fault == "stop-early":
    scene["run"]["steps"] //= 2
elif fault == "ring":
    scene["run"]["boundaries"] = [b if b == "PMC" else "PEC" for b in scene["run"]["boundaries"]]
    parts["ports_y"]["options"]["R"] = 0
elif fault == "lose-power":
    parts["sleeves_y"]["material"]["kappa"] = [0.01] * 3
elif fault == "crash":
    os.kill(os.getpid(), signal.SIGKILL)
(folder / "scene.json").write_text(json.dumps(scene))
status = subprocess.call(command)
cut = {"short-probe": "current_0_0", "short-dump": "H_z1.h5"}.get(fault)
if cut:
    os.truncate(folder / cut, (folder / cut).stat().st_size // 2)
if fault == "missing-dump":
    (folder / "E_x0.h5").unlink()
spoilt = {
    "nan-voltage": ("voltage", "{0} nan"),
    "nan-time": ("voltage", "-nan {1}"),
    "inf-current": ("current_0_0", "{0} inf"),
}.get(fault)
if spoilt:
    rows = (folder / spoilt[0]).read_text().splitlines()
    rows[20] = spoilt[1].format(*rows[20].split())
    (folder / spoilt[0]).write_text("\n".join(rows))
if fault in ("nan-dump", "nan-dump-mesh"):
    with h5py.File(folder / "E_z1.h5", "r+") as file:
        group = file["FieldData/FD" if fault == "nan-dump" else "Mesh"]
        values = group[min(group)]
        values[...] = values[...] * float("nan")
sys.exit(status)
