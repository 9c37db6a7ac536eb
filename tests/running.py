"""Run the real workflow, as a user would."""

import csv
import os
import subprocess
import sys

import h5py
import numpy as np
import psutil

SIX_PORTS = """
designs:
  six ports é:
    set: {P: 4, Q: 4, H: 6}
    lattice: {d1: [0.5, 0], d2: [0.3, 0.5]}
    search: none
    fullwave: {element: dipole-over-ground, ports: each}
"""
# Enough ports for two runs of openEMS, though a half turn gives ten of the 21.
TWO_GROUPS = """
plots: false
designs:
  two groups é:
    aperture: {P: 3, Q: 7}
    lattice: {d1: [0.3, 0.5], d2: [0.35, 0]}
    element: cosine-y
    fullwave: {element: dipole-over-ground, ports: each}
"""
COMMAND = [sys.executable, "-m", "isophoric", "run", "study.yaml"]


def run(folder, study=None, *options, succeeds=True, command=COMMAND, **settings):
    """All that the run printed. It must show no traceback."""
    if study:
        folder.mkdir(exist_ok=True)
        (folder / "study.yaml").write_text(study)
    cores = [] if "--profile" in options else ["--cores", "2"]
    done = subprocess.run(
        [*command, *options, *cores],
        cwd=folder,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        **settings,
    )
    assert (done.returncode == 0) == succeeds, done.stdout
    assert "Traceback" not in done.stdout, done.stdout
    return done.stdout


def started(folder, cores):
    """The workflow, silent and in a session of its own. `solvers_in` knows its own by PWD."""
    return subprocess.Popen(
        [*COMMAND, "--cores", str(cores)],
        cwd=folder,
        env=os.environ | {"PWD": str(folder)},
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )


def summary(output):
    with (output / "summary.csv").open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def stored_runs(output):
    """When each finished solver run was written."""
    return {path: path.stat().st_mtime_ns for path in output.glob("_work/simulations/*/[!.]*.h5")}


def solvers_in(folder):
    """The openEMS processes of the workflow that was `started` in `folder`."""
    return [
        process
        for process in psutil.process_iter(["cmdline", "environ"])
        if any(word.endswith("worker.py") for word in process.info["cmdline"] or ())
        and "--probe" not in process.info["cmdline"]
        and (process.info["environ"] or {}).get("PWD") == str(folder)
    ]


def assert_same_fields(first, second, tolerance):
    with h5py.File(first) as one, h5py.File(second) as other:
        for name in ("s", "embedded/e_theta", "embedded/e_phi"):
            expected = one["models/openems"][name][...]
            error = np.abs(other["models/openems"][name][...] - expected).max()
            assert error <= tolerance * np.abs(expected).max(), name
