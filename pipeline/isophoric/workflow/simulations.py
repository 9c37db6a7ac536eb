"""A simulation request as jobs: its batches of ports, and the resources that they need."""

import math
from dataclasses import dataclass
from functools import cached_property

from isophoric.geometry.arrays import ComplexArray
from isophoric.geometry.direction import Direction
from isophoric.radiation.beam import source_volts
from isophoric.solvers.hardware import Hardware
from isophoric.solvers.registry import solver_type
from isophoric.solvers.solver import Cost
from isophoric.study.design import hardware_of, key_of
from isophoric.study.elements import Spec

TOGETHER = "together"
# Enough jobs to keep a laptop's cores busy to the end.
_FEWEST_JOBS = 8


@dataclass(frozen=True, eq=False)
class Simulation:
    request: Spec

    @cached_property
    def key(self) -> str:
        return key_of(self.request)

    @property
    def solver(self) -> str:
        return self.request["solver"]

    @cached_property
    def hardware(self) -> Hardware:
        return hardware_of(self.request)

    @property
    def volts(self) -> ComplexArray | None:
        """The source voltages, if the ports are driven together."""
        if self.request["ports"] != TOGETHER:
            return None
        weights = self.hardware.layout.steering_weights(Direction(**self.request["steer"]))
        return source_volts(weights, self.hardware.source_ohm)

    @property
    def runs(self) -> list[int | None]:
        """Each port's index, or None for the one run of all together."""
        return (
            [None] if self.request["ports"] == TOGETHER else list(range(self.hardware.layout.count))
        )

    @cached_property
    def cost(self) -> Cost:
        return solver_type(self.solver, self.hardware.radiator)(self.hardware).cost(self.volts)

    def batches(self, job_minutes: float) -> list[str]:
        """`together`, or ranges of port numbers such as `1-17`."""
        if self.request["ports"] == TOGETHER:
            return [TOGETHER]
        count = size = self.hardware.layout.count
        if self.solver == "openems":
            in_time = max(int(job_minutes * 60 / self.cost.run_seconds), 1)
            size = min(in_time, math.ceil(count / _FEWEST_JOBS))
        return [f"{start + 1}-{min(start + size, count)}" for start in range(0, count, size)]

    def seconds(self, batch: str) -> float:
        runs = self.cost.runs if batch == TOGETHER else len(ports_of(batch))
        return self.cost.start_seconds + runs * self.cost.run_seconds


def ports_of(batch: str) -> range:
    first, last = map(int, batch.split("-"))
    return range(first - 1, last)
