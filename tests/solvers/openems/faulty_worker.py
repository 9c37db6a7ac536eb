"""Run the real worker with one fault: `faulty_worker.py FAULT PYTHON WORKER ARGUMENT...`."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

fault, command = sys.argv[1], sys.argv[2:]
if "--probe" in command:
    sys.exit(subprocess.call(command))
folder = Path(command[2])
scene = json.loads((folder / "scene.json").read_text())
parts = {part["name"]: part for part in scene["parts"]}
if fault == "diverge":
    scene["run"]["time_step_s"] *= 1.1
elif fault == "miss-the-mesh":
    parts["wires"]["boxes"].append([[0.0071] * 3, [0.0072] * 3])
elif fault == "abort":
    (folder / "ABORT").touch()
elif fault == "stop-early":
    scene["run"]["steps"] //= 2
elif fault == "ring":
    scene["run"]["boundaries"] = [b if b == "PMC" else "PEC" for b in scene["run"]["boundaries"]]
    parts["ports"]["options"]["R"] = 0
elif fault == "lose-power":
    parts["sleeves"]["material"]["kappa"] = [0.01] * 3
elif fault == "crash":
    os.kill(os.getpid(), signal.SIGKILL)
(folder / "scene.json").write_text(json.dumps(scene))
status = subprocess.call(command)
cut = {"short-probe": "current_0", "short-dump": "H_z1.h5"}.get(fault)
if cut:
    os.truncate(folder / cut, (folder / cut).stat().st_size // 2)
if fault == "missing-dump":
    (folder / "E_x0.h5").unlink()
sys.exit(status)
