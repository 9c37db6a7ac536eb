"""The seam for solvers: what each must do. `registry` lists them."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from isophoric.geometry.arrays import ComplexArray
from isophoric.radiation.radiator import Radiator
from isophoric.radiation.response import Response
from isophoric.solvers.hardware import Hardware

# A job's resident memory once it has imported NumPy, SciPy and h5py.
PYTHON_MB = 110


@dataclass(frozen=True)
class Cost:
    """`runs` runs of `run_seconds` each on one thread, after `start_seconds` once a job.

    Jobs share out the ports in whole `groups`, each of them one call of `drive_each`, so that a
    resumed job repeats its numbers. Without groups, all stay in one job.
    """

    runs: int
    run_seconds: float
    start_seconds: float
    memory_mb: float
    stored_mb: float
    cells: int = 0
    threads: int = 1
    groups: tuple[tuple[int, ...], ...] = ()

    @property
    def seconds(self) -> float:
        return self.start_seconds + self.runs * self.run_seconds


@dataclass(frozen=True, eq=False)
class Solver(ABC):
    """One array's runs, which return nothing that has not passed their checks.

    Raw dumps go to a temporary folder under `scratch`. What is dear to compute, and the same for
    many arrays, may be kept under `cache`.
    """

    hardware: Hardware
    scratch: Path | None = None
    threads: int = 1
    cache: Path | None = None

    # Raise it when a change alters the numbers: stored runs are then not reused.
    revision: ClassVar[int] = 1
    has_mesh: ClassVar[bool] = False
    # Whether its numbers follow `cells_per_wavelength` through another solver's runs.
    inherits_mesh: ClassVar[bool] = False

    @staticmethod
    @abstractmethod
    def can_model(radiator: Radiator) -> bool: ...

    @staticmethod
    @abstractmethod
    def version() -> str:
        """Its name and version; `SolverError`, with the cure, if it is not installed."""

    @staticmethod
    def caveats(checks: dict[str, float]) -> Iterator[str]:
        """The result's warnings, from the worst `checks` of its runs."""
        return iter(())

    @abstractmethod
    def refuse(self, each: bool) -> None:
        """Raise `InputError` for hardware that it cannot model, or that is past its limits."""

    @abstractmethod
    def cost(self, volts: ComplexArray | None) -> Cost:
        """Of the array driven by `volts`, or of every port in turn if that is None."""

    @abstractmethod
    def drive(self, volts: ComplexArray) -> Response:
        """The response to the source voltages [ports]."""

    @abstractmethod
    def drive_each(self, ports: Sequence[int]) -> Iterator[Response]:
        """The response to one watt incident on each of `ports` in turn."""

    def tuned(self) -> Radiator:
        """The radiator of one element alone, with the dimensions that it left open settled."""
        return self.hardware.radiator

    def viewer_xml(self) -> bytes:
        """The mesh and geometry in metres, of a solver that `has_mesh`."""
        raise NotImplementedError

    @property
    def field_mb(self) -> float:
        """The size of one response's far fields."""
        return self.hardware.ratios.size * math.prod(self.hardware.grid.shape) * 16 / 1e6
