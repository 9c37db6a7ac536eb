"""The array that a solver is given, and the voltages that drive it."""

from dataclasses import dataclass

import numpy as np

from isophoric.geometry.arrays import ComplexArray, FloatArray
from isophoric.geometry.lattice import Lattice
from isophoric.geometry.layout import Layout
from isophoric.radiation.far_field import Grid
from isophoric.radiators.dipole import Dipole, refuse_contact

CELLS_PER_WAVELENGTH = 20.0


@dataclass(frozen=True, eq=False)
class Hardware:
    """Dipoles on a layout, each with `source_ohm` at its port.

    Lengths are in wavelengths at `design_hz`. `band_hz` lists the frequencies of the
    results, in rising order; without it there is the design frequency alone.
    """

    layout: Layout
    dipole: Dipole
    source_ohm: float
    design_hz: float = 1e9
    band_hz: tuple[float, ...] = ()
    cells_per_wavelength: float = CELLS_PER_WAVELENGTH

    def __post_init__(self) -> None:
        refuse_contact(self.layout, self.dipole)

    @property
    def frequency_hz(self) -> FloatArray:
        return np.array(self.band_hz or (self.design_hz,))

    @property
    def ratios(self) -> FloatArray:
        """Each frequency over the design frequency."""
        return self.frequency_hz / self.design_hz

    @property
    def centre(self) -> tuple[float, float]:
        """The middle of the aperture, in wavelengths at the first frequency."""
        x, y = np.multiply(self.layout.centre, self.ratios[0]).tolist()
        return x, y

    @property
    def grid(self) -> Grid:
        dipole = self.dipole
        # The wire and its image are part of the source whose size sets the sampling.
        size = np.hypot(self.layout.diameter + dipole.length, 2 * (dipole.height or 0))
        return Grid.for_aperture(size * self.ratios.max(), dipole.height is not None)

    def one_watt_at(self, port: int) -> ComplexArray:
        """[H] source voltages that send one watt to `port` and nothing to the others."""
        volts = np.zeros(self.layout.count, complex)
        volts[port] = np.sqrt(8 * self.source_ohm)
        return volts


def isolated(dipole: Dipole, cells_per_wavelength: float = CELLS_PER_WAVELENGTH) -> Hardware:
    """One dipole alone."""
    layout = Layout(np.ones((1, 1), bool), Lattice((1, 0), (0, 1)))
    return Hardware(layout, dipole, dipole.port_ohm, cells_per_wavelength=cells_per_wavelength)
