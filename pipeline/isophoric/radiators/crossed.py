"""Two dipoles at right angles, with a port each."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from isophoric.errors import InputError
from isophoric.geometry.arrays import BoolArray, FloatArray
from isophoric.radiation.radiator import LEAST_GAP
from isophoric.radiators.dipole import Dipole, Wires

# IEEE's handedness with exp(+jωt): towards +z, right-hand circular is (x − jy)/√2.
FEEDS: dict[str, tuple[complex, complex]] = {
    "x": (1, 0),
    "y": (0, 1),
    "rhcp": (0.5**0.5, -1j * 0.5**0.5),
    "lhcp": (0.5**0.5, 1j * 0.5**0.5),
}


@dataclass(frozen=True)
class CrossedDipole(Wires):
    """A wire along x, the first port, and one along y. Lengths are in design wavelengths.

    The y wire's axis passes `separation` above the x wire's. `height` is midway between them,
    above an infinite conducting plane; None is free space. A port that `polarisation` leaves
    unfed ends in the source's resistance.
    """

    kind = "crossed-dipole"
    lengths = ("length", "radius", "separation", "height")

    length: float = 0.47
    radius: float = 0.005
    separation: float = 0.02
    height: float | None = None
    polarisation: str = "rhcp"
    port_ohm: float = 73.0

    def __post_init__(self) -> None:
        if self.polarisation not in FEEDS:
            raise InputError(
                f"polarisation must be x, y, rhcp or lhcp, and not {self.polarisation!r}"
            )
        Dipole(self.length, self.radius)
        least = max(4 * self.radius, 2 * self.radius + LEAST_GAP)
        if not self.separation >= least:
            raise InputError(
                f"separation {self.separation:g} leaves too little room where the wires cross; "
                f"make it at least {least:.4g}"
            )
        if self.height is not None and self.levels[0] < 4 * self.radius:
            raise InputError(
                f"height {self.height:g} puts the lower wire on or too near the ground plane; "
                f"make it at least {self.separation / 2 + 4 * self.radius:.4g}"
            )

    @property
    def levels(self) -> tuple[float, ...]:
        return tuple((self.height or 0.0) + side * self.separation / 2 for side in (-1, 1))

    @cached_property
    def wires(self) -> tuple[Dipole, ...]:
        return tuple(
            Dipole(self.length, self.radius, axis, self.height and level, self.port_ohm)
            for axis, level in zip("xy", self.levels, strict=True)
        )

    @property
    def feed(self) -> tuple[complex, ...]:
        return FEEDS[self.polarisation]

    @property
    def description(self) -> str:
        size = f"{self.length:g} λ long, radius {self.radius:g} λ, {self.separation:g} λ apart"
        place = f"{self.height:g} λ over ground" if self.height else "in free space"
        return f"crossed dipoles fed as {self.polarisation}, {size}, {place}"

    @property
    def footprint(self) -> tuple[float, float]:
        return self.length, self.length

    def power(self, u: ArrayLike, v: ArrayLike, below: bool = False) -> FloatArray:
        """The two wires' powers add, since their currents are in quadrature."""
        parts = [wire.power(u, v, below) for wire in self.wires]
        return np.tensordot(np.abs(self.feed) ** 2, parts, axes=1)

    def touches(self, offsets: FloatArray, clearance: float = LEAST_GAP) -> BoolArray:
        """Crosses may nest into each other's corners, but no wire may pass over another's."""
        along_x, along_y = (wire.touches(offsets, clearance) for wire in self.wires)
        over = np.abs(offsets).max(axis=-1) <= self.length / 2 + self.radius + clearance
        return along_x | along_y | over
