"""A request as jobs."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from isophoric.solvers.solver import Cost
from isophoric.study.requests import ElementRequest, LayoutRequest, Request, SimulationRequest
from isophoric.workflow.folders import Folders

TOGETHER = "together"
# Enough jobs to keep a laptop's cores busy to the end.
_FEWEST_JOBS = 8
KINDS: dict[type, str] = {
    ElementRequest: "elements",
    LayoutRequest: "layouts",
    SimulationRequest: "simulations",
}


@dataclass(frozen=True)
class Job:
    """One call of a function of `stages`, which writes `output` and is described by `request`."""

    stage: str
    arguments: tuple[str, ...]
    output: Path
    log: Path
    request: Any


@dataclass(frozen=True, eq=False)
class Simulation:
    """A simulation request as runs, and as batches of them."""

    request: SimulationRequest
    job_minutes: float

    @cached_property
    def cost(self) -> Cost:
        return self.request.solver().cost(self.request.volts)

    @cached_property
    def batches(self) -> list[str]:
        """`together`, or ranges of port numbers such as `1-17`."""
        if not self.request.each:
            return [TOGETHER]
        count = size = self.request.hardware.ports
        if group := self.cost.ports_together:
            in_time = int(self.job_minutes * 60 / self.cost.run_seconds)
            size = max(min(in_time, math.ceil(count / _FEWEST_JOBS)) // group, 1) * group
        return [f"{start + 1}-{min(start + size, count)}" for start in range(0, count, size)]

    def seconds(self, batch: str) -> float:
        runs = self.cost.runs if batch == TOGETHER else len(runs_of(batch))
        return self.cost.start_seconds + runs * self.cost.run_seconds

    def jobs(self, folders: Folders) -> list[Job]:
        solver, key = self.request.build.name, self.request.key
        return [
            Job(
                "simulate",
                (key, batch),
                folders.receipt(solver, key, batch),
                folders.log(solver, f"{key}-{batch}"),
                self.request,
            )
            for batch in self.batches
        ]


def runs_of(batch: str) -> list[int | None]:
    """Each port's index, or None for the one run of all together."""
    if batch == TOGETHER:
        return [None]
    first, last = map(int, batch.split("-"))
    return list(range(first - 1, last))


def run_files(folders: Folders, request: SimulationRequest) -> list[Path]:
    batch = f"1-{request.hardware.ports}" if request.each else TOGETHER
    return [folders.run(request.key, run) for run in runs_of(batch)]


def requests_in(request: Request) -> Iterator[Request]:
    """The work that must be done first is that of the requests which this one holds."""
    return (value for value in vars(request).values() if isinstance(value, Request))
