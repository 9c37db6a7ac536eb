"""The modes of each kind of radiator."""

from collections.abc import Sequence
from pathlib import Path

from isophoric.errors import InputError
from isophoric.radiation.radiator import Radiator
from isophoric.radiators.crossed import CrossedDipole
from isophoric.radiators.dipole import Dipole
from isophoric.solvers.hardware import CELLS_PER_WAVELENGTH
from isophoric.solvers.reduced.crossed import CrossedModes
from isophoric.solvers.reduced.modes import Modes
from isophoric.solvers.reduced.wires import WireModes


def has_modes(radiator: Radiator) -> bool:
    return isinstance(radiator, Dipole | CrossedDipole)


def modes_of(
    radiator: Radiator,
    cells_per_wavelength: float = CELLS_PER_WAVELENGTH,
    cache: Path | None = None,
) -> Modes:
    """At the design frequency. A fit to openEMS uses that mesh, and is kept under `cache`."""
    return modes_in_band(radiator, (1.0,))[0]


def modes_in_band(radiator: Radiator, ratios: Sequence[float]) -> list[Modes]:
    """At each of `ratios` times the design frequency."""
    if isinstance(radiator, Dipole):
        return [WireModes.of(radiator, ratio) for ratio in ratios]
    if isinstance(radiator, CrossedDipole):
        return [CrossedModes.of(radiator, ratio) for ratio in ratios]
    raise InputError(f"the reduced solver cannot model this element ({radiator.description})")
