"""The modes of each kind of radiator."""

from pathlib import Path

from isophoric.errors import InputError
from isophoric.radiation.radiator import Radiator
from isophoric.radiators.dipole import Dipole
from isophoric.solvers.hardware import CELLS_PER_WAVELENGTH
from isophoric.solvers.reduced.modes import Modes
from isophoric.solvers.reduced.wires import WireModes


def has_modes(radiator: Radiator) -> bool:
    return isinstance(radiator, Dipole)


def modes_of(
    radiator: Radiator,
    cells_per_wavelength: float = CELLS_PER_WAVELENGTH,
    cache: Path | None = None,
) -> Modes:
    """At the design frequency. A fit to openEMS uses that mesh, and is kept under `cache`."""
    if isinstance(radiator, Dipole):
        return WireModes.of(radiator)
    raise InputError(f"the reduced solver cannot model this element ({radiator.description})")
