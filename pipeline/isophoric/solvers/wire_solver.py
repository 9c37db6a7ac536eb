"""What the solvers of wires share."""

from typing import cast

from isophoric.radiation.radiator import Radiator
from isophoric.radiators.dipole import Wires
from isophoric.solvers.solver import Solver


class WireSolver(Solver):
    @staticmethod
    def can_model(radiator: Radiator) -> bool:
        return isinstance(radiator, Wires)

    @property
    def radiator(self) -> Wires:
        return cast(Wires, self.hardware.radiator)
