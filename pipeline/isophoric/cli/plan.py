"""`isophoric plan`."""

import os
from pathlib import Path

from isophoric.cli.table import aligned
from isophoric.errors import InputError
from isophoric.geometry.layout import Layout
from isophoric.geometry.placement import Placement
from isophoric.study import limits
from isophoric.study.design import Design
from isophoric.study.load import load_study
from isophoric.study.requests import simulation_request
from isophoric.synthesis.choice import choose
from isophoric.synthesis.problem import Problem
from isophoric.synthesis.sites import Torus, filled
from isophoric.workflow.flow import Flow
from isophoric.workflow.jobs import Simulation, run_files
from isophoric.workflow.progress import duration
from isophoric.workflow.versions import flow_of
from isophoric.workflow.work_files import load_synthesized

_HEADER = ("design", "solver", "ports", "elements", "jobs", "cells", "memory", "disk", "CPU time")
# Synthesis by shifts, judging and plots, for each design.
_DESIGN_SECONDS = 15


def plan(study: Path, cores: int | None) -> None:
    if cores is not None and cores < 1:
        raise InputError("--cores must be 1 or more")
    loaded, cores = load_study(study), cores or os.cpu_count() or 1
    flow = flow_of(loaded)
    folders, seen = flow.folders, set()
    rows: list[tuple[object, ...]] = []
    jobs: list[tuple[float, float]] = []  # seconds and memory
    disk_mb = 0.0
    for design in flow.designs.values():
        if not design.simulated:
            rows.append((design.name, "analytic", *[""] * 7))
            continue
        layout, sites, is_final = _layout(design, flow)
        for simulated in design.simulated:
            request = simulation_request(design, simulated, layout, sites)
            limits.check_simulation(request.solver(), request.each)
            simulation = Simulation(request, loaded.execution.job_minutes)
            cost, batches, runs = simulation.cost, simulation.batches, run_files(folders, request)
            # Before their searches, two designs share a layout only if they ask the same.
            identity = request.key, is_final or flow.layouts[design.folder].key
            stored = sum(path.exists() for path in runs)
            share = 0 if identity in seen else 1 - is_final * stored / len(runs)
            own = [(share * simulation.seconds(b), cost.memory_mb) for b in batches if share]
            disk = cost.stored_mb * (1 + (identity not in seen))
            time = duration(sum(seconds for seconds, _ in own))
            rows.append(
                (
                    *(
                        design.name,
                        simulated.solver,
                        "each" if request.each else "together",
                        layout.count,
                        len(own),
                    ),
                    *(f"{cost.cells:,}" if cost.cells else "", _size(cost.memory_mb), _size(disk)),
                    time if own else "shared" if identity in seen else "done",
                )
            )
            seen.add(identity)
            jobs, disk_mb = jobs + own, disk_mb + disk
    solver_seconds = [seconds for seconds, _ in jobs]
    other = _DESIGN_SECONDS * sum(
        not folders.is_current(design) for design in flow.designs.values()
    )
    wall = max(sum(solver_seconds) / cores, *solver_seconds, 0) + other / min(cores, len(rows))
    memory = sum(sorted((memory for _, memory in jobs), reverse=True)[:cores])
    print(aligned([_HEADER, *rows], text_columns=(0, 1, 2)))
    print(
        f"\n{len(jobs):,} solver jobs. On {cores} cores: about {duration(wall)}, "
        f"{_size(memory + 300)} of memory and {_size(disk_mb + 2 * len(loaded.designs))} of disk.\n"
        "Expect these within a factor of 2. Wide and coupled searches, scans and Monte Carlo "
        "trials come on top."
    )


def _layout(design: Design, flow: Flow) -> tuple[Placement, Placement, bool]:
    """A layout of the right size, its sites, and whether it is the design's own."""
    if (stored := flow.folders.layout(flow.layouts[design.folder].key)).exists():
        made = load_synthesized(stored).outcome
        return made.layout, made.sites, True
    sites = design.sites
    if sites.unsearched and sites.every_site:
        return sites.unsearched, sites.every_site, bool(design.fixed_layout)
    assert isinstance(sites, Torus)
    problem = Problem(
        design.element.rough_pattern(),
        design.steer,
        design.require.of_pattern,
        sites.generators,
        sites.lattice,
        design.scan_cone_deg,
        design.radiator,
        search=design.search,
    )
    try:
        choice = choose(problem)
    except InputError as error:
        raise InputError(f"design {design.name}: {error}") from None
    layout = Layout(choice.generators[0].mask, choice.lattice)
    return layout, filled(layout), False


def _size(megabytes: float) -> str:
    return f"{megabytes / 1000:.1f} GB" if megabytes >= 1000 else f"{max(megabytes, 1):.0f} MB"
