"""A study as Snakemake sees it: targets, inputs, requests and resources."""

import json
import math
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from isophoric.errors import InputError
from isophoric.formats.atomic import write_text
from isophoric.study import limits
from isophoric.study.design import Design, key_of
from isophoric.study.load import Study
from isophoric.workflow.folders import Folders
from isophoric.workflow.outcome import cause_of_failure
from isophoric.workflow.simulations import Simulation
from isophoric.workflow.work_files import load_synthesized


class Flow:
    """Simulations are named by their layout, so most are known only once synthesis is done."""

    def __init__(self, study: Study) -> None:
        self.study, self.folders = study, Folders(study.output)
        self.designs = {design.folder: design for design in study.designs}
        self.layout_keys = {f: key_of(design.layout_request) for f, design in self.designs.items()}
        self._by_layout = {key: self.designs[folder] for folder, key in self.layout_keys.items()}
        self._by_element = {
            key_of(d.element_request): d for d in study.designs if d.element_request
        }
        self._simulations: dict[str, Simulation] = {}
        self._of_design: dict[str, list[Simulation]] = {}
        self._listing = {
            "designs": {folder: design.fingerprint for folder, design in self.designs.items()},
            "paper_figures": study.paper_figures,
        }
        self.key, self.started = key_of(list(self._listing.items())), time.time() - 2

    def targets(self) -> list[Path]:
        folders = self.folders
        wanted = [folders.study(self.key), folders.summary, folders.report]
        for folder, design in self.designs.items():
            wanted += [self.design_file(folder), folders.result(folder), folders.plotted(folder)]
            wanted += [folders.viewer_file(folder)] if "openems" in design.solvers else []
        return wanted

    def design_file(self, folder: str) -> Path:
        return self.folders.design(folder, self.designs[folder].fingerprint)

    def layout_file(self, folder: str) -> Path:
        return self.folders.layout(self.layout_keys[folder])

    def pattern_file(self, element_key: str) -> list[str]:
        path = self._by_element[element_key].spec["element"].get("path")
        return [path] if path else []

    def element_file(self, layout_key: str) -> list[Path]:
        request = self._by_layout[layout_key].element_request
        return [self.folders.element(key_of(request))] if request else []

    def receipts(self, folder: str, wait_for_layout: Callable[[str], Any]) -> list[Path]:
        """The solver jobs that a design's result needs."""
        design = self.designs[folder]
        if design.solvers and not design.fixed_layout:
            wait_for_layout(self.layout_keys[folder])
        return [
            self.folders.receipt(simulation.solver, simulation.key, batch)
            for simulation in self._simulations_of(design)
            for batch in simulation.batches(self.study.execution.job_minutes)
        ]

    def simulation(self, key: str) -> Simulation:
        if key not in self._simulations:
            self.simulations()
        return self._simulations[key]

    def simulations(self) -> list[Simulation]:
        """Those of the designs whose layouts are known by now."""
        for design in self.study.designs:
            self._simulations_of(design)
        return list(self._simulations.values())

    def write_request(self, kind: str, key: str) -> None:
        if kind == "elements":
            request = self._by_element[key].element_request
        elif kind == "layouts":
            request = self._by_layout[key].layout_request
        else:
            request = self.simulation(key).request
        write_text(self.folders.request(kind, key), json.dumps(request))

    def write_design(self, folder: str) -> None:
        """Store the design for its jobs, and remove what an earlier version of it gave."""
        design, path = self.designs[folder], self.design_file(folder)
        if not self.folders.is_current(design):
            self.folders.remove_plots(folder)
            for stale in (self.folders.result, self.folders.plotted):
                stale(folder).unlink(missing_ok=True)
            if self.folders.has_own_viewer_file(folder):
                self.folders.viewer_file(folder).unlink()
        _replace_all(path, {"name": design.name, "spec": design.spec})

    def write_study(self) -> None:
        """Store the list of designs, and remove the summary and report of an earlier one."""
        self.folders.summary.unlink(missing_ok=True)
        self.folders.report.unlink(missing_ok=True)
        _replace_all(self.folders.study(self.key), self._listing)

    def failures(self) -> dict[str, str]:
        """The cause, by name, for each design that has no current result."""
        return {
            design.name: cause_of_failure(self._logs(design), self.started)
            for design in self.study.designs
            if not self.folders.is_current(design)
        }

    def result_memory_mb(self, folder: str) -> int:
        stored = sum(s.cost.stored_mb for s in self._simulations_of(self.designs[folder]))
        return 1500 + round(min(stored, 1000))

    def result_minutes(self, folder: str) -> int:
        spec = self.designs[folder].spec
        patterns = len(spec.get("scan", {}).get("theta_deg", ()))
        patterns += spec.get("tolerance", {}).get("trials", 0)
        return 20 + math.ceil(patterns * 5 / 60)

    def _simulations_of(self, design: Design) -> list[Simulation]:
        if design.solvers and design.folder not in self._of_design:
            layout, path = design.fixed_layout, self.layout_file(design.folder)
            if not (layout or path.exists()):
                return []
            layout = layout or load_synthesized(path).layout
            wanted = [Simulation(design.simulation_request(s, layout)) for s in design.solvers]
            try:
                for simulation in wanted:
                    if simulation.key not in self._simulations:
                        limits.check_simulation(simulation.request)
            except InputError:
                # The result stage meets the same refusal, and fails this design alone.
                wanted = []
            self._of_design[design.folder] = [
                self._simulations.setdefault(s.key, s) for s in wanted
            ]
        return self._of_design.get(design.folder, [])

    def _logs(self, design: Design) -> Iterator[Path]:
        log = self.folders.log
        if design.element_request:
            yield log("element", key_of(design.element_request))
        yield log("synthesize", self.layout_keys[design.folder])
        for simulation in self._simulations_of(design):
            for batch in simulation.batches(self.study.execution.job_minutes):
                yield log(simulation.solver, f"{simulation.key}-{batch}")
        yield log("result", design.folder)


def _replace_all(path: Path, data: Any) -> None:
    """With only the newest kept, going back to an earlier version also counts as a change."""
    for earlier in path.parent.glob("*.json"):
        earlier.unlink(missing_ok=True)
    write_text(path, json.dumps(data))
