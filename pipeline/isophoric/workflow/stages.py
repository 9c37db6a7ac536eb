"""The stage functions: each rule calls one. They read and write only the output folder."""

import json
import logging
from pathlib import Path
from typing import Any

from isophoric.errors import IsophoricError
from isophoric.formats.atomic import write_text, written
from isophoric.geometry.lattice import Lattice
from isophoric.geometry.layout import Layout
from isophoric.radiation.element import (
    CLOSED_FORMS,
    ClosedFormElement,
    TabulatedElement,
    refuse_null,
)
from isophoric.results.reader import open_result
from isophoric.results.writer import write_result
from isophoric.sets.difference_set import DifferenceSet, is_difference_set
from isophoric.solvers.nec2 import solver as nec2
from isophoric.solvers.openems.solver import OpenEms, element_alone
from isophoric.study import limits
from isophoric.study.design import Design, hardware_of, key_of, mask_of, problem_of
from isophoric.study.elements import dipole_of, pattern_of
from isophoric.synthesis.choice import choose
from isophoric.synthesis.search import search
from isophoric.synthesis.shift_figures import figures_by_shift
from isophoric.workflow import work_files
from isophoric.workflow.assemble import assemble
from isophoric.workflow.folders import VIEWER_MARK, Folders
from isophoric.workflow.outcome import publish
from isophoric.workflow.process import scratch_folder
from isophoric.workflow.simulations import TOGETHER, Simulation, ports_of

PROGRESS_LOGGER = "isophoric.progress"
_log, _progress = logging.getLogger(__name__), logging.getLogger(PROGRESS_LOGGER)


def element(folders: Folders, key: str, pattern_file: str = "") -> None:
    """Simulate one dipole alone, or read a pattern file."""
    request = read_json(folders.request("elements", key))
    with scratch_folder() as scratch:
        read = pattern_of({**request, "path": pattern_file})
        pattern = read or element_alone(dipole_of(request), scratch)
    work_files.save_element(folders.element(key), pattern)


def synthesize(folders: Folders, key: str) -> None:
    """Choose the set, the lattice and the layout, or take the user's."""
    request = read_json(folders.request("layouts", key))
    if request["element"]["model"] in CLOSED_FORMS:
        pattern: ClosedFormElement | TabulatedElement = ClosedFormElement(**request["element"])
    else:
        pattern = work_files.load_element(folders.element(key_of(request["element"])))
    problem = problem_of(request, pattern)
    refuse_null(pattern, problem.steer)
    if "layout" in request:
        layout = Layout(mask_of(request["layout"]), Lattice(**request["lattice"]))
        notes, rejected = ["The layout is the user's own, used as given."], []
    else:
        choice = choose(problem)
        limits.check_layout(Layout(choice.generators[0].mask, choice.lattice))
        found = search(problem, choice.generators, choice.lattice, _progress.info)
        layout, notes = found.layout, [*choice.notes, *found.notes]
        rejected = [
            f"{r.shape[0]}x{r.shape[1]}, H = {r.count}: {r.reason}" for r in choice.rejected
        ]
    by_shift = {}
    if is_difference_set(layout.mask):
        case = (DifferenceSet(layout.mask), layout.lattice, pattern, problem.steer)
        by_shift = figures_by_shift(*case)
    made = work_files.Synthesized(layout, pattern, by_shift, tuple(notes), tuple(rejected))
    work_files.save_synthesized(folders.layout(key), made)


def simulate(folders: Folders, key: str, batch: str, threads: str = "1") -> None:
    """Run a batch's ports that are not yet on disk, storing each as it finishes."""
    simulation = Simulation(read_json(folders.request("simulations", key)))
    hardware, volts = simulation.hardware, simulation.volts
    runs = [None] if batch == TOGETHER else list(ports_of(batch))
    left = [run for run in runs if not folders.run(key, run).exists()]
    ports = [run for run in left if run is not None]
    with scratch_folder() as scratch:
        openems = OpenEms(hardware, scratch, int(threads))
        solver = openems if simulation.solver == "openems" else nec2.Nec2(hardware)
        responses = solver.drive_each(ports) if volts is None else map(solver.drive, [volts])
        for run in left:
            work_files.save_response(folders.run(key, run), next(responses))
            _log.info("Stored %s", folders.run(key, run).name)
    write_text(folders.receipt(simulation.solver, key, batch), "")


def result(folders: Folders, folder: str, fingerprint: str) -> None:
    """Judge the design by every model, and write its `result.h5`."""
    design, made = _design_and_layout(folders, folder, fingerprint)
    runs = {}
    for solver in design.solvers:
        simulation = Simulation(design.simulation_request(solver, made.layout))
        limits.check_simulation(simulation.request)
        runs[solver] = [folders.run(simulation.key, run) for run in simulation.runs]
        if lost := [path for path in runs[solver] if not work_files.is_whole(path)]:
            for path in [*lost, *lost[0].parent.glob("*.done")]:
                path.unlink(missing_ok=True)
            raise IsophoricError(f"{lost[0]} was deleted or damaged; run again to replace it")
    write_result(folders.result(folder), assemble(design, made, runs))


def viewer_file(folders: Folders, folder: str, fingerprint: str) -> None:
    """Write the openEMS model, in metres, for its viewer."""
    design, made = _design_and_layout(folders, folder, fingerprint)
    request = design.simulation_request("openems", made.layout)
    with scratch_folder() as scratch, written(folders.viewer_file(folder)) as partial:
        hardware = hardware_of(request, design.spec["frequency_hz"])
        partial.write_bytes(OpenEms(hardware, scratch).viewer_xml() + VIEWER_MARK)


def plots(folders: Folders, folder: str) -> None:
    from isophoric.report.plots import save_plots  # Matplotlib is slow to import

    folders.remove_plots(folder)
    drawn = save_plots(open_result(folders.result(folder)), folders.plots(folder))
    write_text(folders.plot_list(folder), "\n".join(path.name for path in drawn))
    write_text(folders.plotted(folder), "")


def paper(folders: Folders) -> None:
    from isophoric.paper.compute import compute_paper

    compute_paper(folders.paper)


def report(folders: Folders, key: str) -> None:
    """Write `summary.csv` and `report.html`, and the paper's figures if they are asked for."""
    study = read_json(folders.study(key))
    results = [open_result(folders.result(folder)) for folder in study["designs"]]
    publish(folders, results, {}, study["paper_figures"])


def read_json(path: Path) -> Any:
    return json.loads(path.read_text(encoding="utf-8"))


def _design_and_layout(
    folders: Folders, folder: str, fingerprint: str
) -> tuple[Design, work_files.Synthesized]:
    design = Design(**read_json(folders.design(folder, fingerprint)))
    return design, work_files.load_synthesized(folders.layout(key_of(design.layout_request)))


STAGES = {
    stage.__name__: stage
    for stage in (element, synthesize, simulate, result, viewer_file, plots, paper, report)
}
