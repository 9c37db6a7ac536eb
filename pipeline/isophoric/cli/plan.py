"""`isophoric plan`."""

import os
from pathlib import Path

from isophoric.cli.table import aligned
from isophoric.errors import InputError
from isophoric.geometry.layout import Layout
from isophoric.study import limits
from isophoric.study.design import Design, key_of, problem_of
from isophoric.study.elements import dipole_of, pattern_of
from isophoric.study.load import load_study
from isophoric.synthesis.choice import choose
from isophoric.workflow.folders import Folders
from isophoric.workflow.progress import duration
from isophoric.workflow.simulations import Simulation
from isophoric.workflow.work_files import load_synthesized

_HEADER = ("design", "solver", "ports", "elements", "jobs", "cells", "memory", "disk", "CPU time")
# Synthesis by shifts, judging and plots, for each design.
_DESIGN_SECONDS = 15


def plan(study: Path, cores: int | None) -> None:
    if cores is not None and cores < 1:
        raise InputError("--cores must be 1 or more")
    loaded, cores = load_study(study), cores or os.cpu_count() or 1
    folders, seen = Folders(loaded.output), set()
    rows: list[tuple[object, ...]] = []
    jobs: list[tuple[float, float]] = []  # seconds and memory
    disk_mb = 0.0
    for design in loaded.designs:
        if not design.solvers:
            rows.append((design.name, "analytic", *[""] * 7))
            continue
        layout, is_final = _layout(design, folders)
        for solver in design.solvers:
            simulation = Simulation(design.simulation_request(solver, layout))
            limits.check_simulation(simulation.request)
            cost, batches = simulation.cost, simulation.batches(loaded.execution.job_minutes)
            # Before their searches, two designs share a layout only if they ask the same.
            identity = simulation.key, is_final or key_of(design.layout_request)
            stored = sum(folders.run(simulation.key, run).exists() for run in simulation.runs)
            share = 0 if identity in seen else 1 - is_final * stored / len(simulation.runs)
            own = [(share * simulation.seconds(b), cost.memory_mb) for b in batches if share]
            disk = cost.stored_mb * (1 + (identity not in seen))
            time = duration(sum(seconds for seconds, _ in own))
            rows.append(
                (
                    *(design.name, solver, simulation.request["ports"], layout.count, len(own)),
                    *(f"{cost.cells:,}" if cost.cells else "", _size(cost.memory_mb), _size(disk)),
                    time if own else "shared" if identity in seen else "done",
                )
            )
            seen.add(identity)
            jobs, disk_mb = jobs + own, disk_mb + disk
    solver_seconds = [seconds for seconds, _ in jobs]
    other = _DESIGN_SECONDS * sum(not folders.is_current(design) for design in loaded.designs)
    wall = max(sum(solver_seconds) / cores, *solver_seconds, 0) + other / min(cores, len(rows))
    memory = sum(sorted((memory for _, memory in jobs), reverse=True)[:cores])
    print(aligned([_HEADER, *rows], text_columns=(0, 1, 2)))
    print(
        f"\n{len(jobs):,} solver jobs. On {cores} cores: about {duration(wall)}, "
        f"{_size(memory + 300)} of memory and {_size(disk_mb + 2 * len(loaded.designs))} of disk.\n"
        "Expect these within a factor of 2. Wide and coupled searches, scans and Monte Carlo "
        "trials come on top."
    )


def _layout(design: Design, folders: Folders) -> tuple[Layout, bool]:
    """A layout of the right size, and whether it is the design's own."""
    if (stored := folders.layout(key_of(design.layout_request))).exists():
        return load_synthesized(stored).layout, True
    if design.unsearched_layout:
        return design.unsearched_layout, bool(design.fixed_layout)
    # A dipole's textbook pattern is near enough to size the array.
    element = pattern_of(design.spec["element"]) or dipole_of(design.spec["element"])
    try:
        choice = choose(problem_of(design.layout_request, element))
    except InputError as error:
        raise InputError(f"design {design.name}: {error}") from None
    return Layout(choice.generators[0].mask, choice.lattice), False


def _size(megabytes: float) -> str:
    return f"{megabytes / 1000:.1f} GB" if megabytes >= 1000 else f"{max(megabytes, 1):.0f} MB"
