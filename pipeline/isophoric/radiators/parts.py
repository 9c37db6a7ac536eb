"""An element on a board, as parts and mesh lines. Lengths are in design wavelengths.

The element stands at x = y = 0, and the ground plane, if it has one, is z = 0.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from isophoric.geometry.arrays import IntArray
from isophoric.geometry.shapes import SKIN, Drawing


@dataclass(frozen=True)
class Layer:
    """A dielectric that covers the whole ground plane."""

    thickness: float
    permittivity: float
    loss_tangent: float = 0.0


@dataclass(frozen=True)
class Assembly(Drawing):
    """`layers` rise from the ground plane; None is free space, with no ground."""

    layers: tuple[Layer, ...] | None

    @cached_property
    def window(self) -> IntArray:
        """[2, 3]: the first and last lines between which it differs from the bare board."""
        outward = self.bounds + np.array([[-SKIN], [SKIN]])
        nearest = [np.abs(np.subtract.outer(outward[:, i], self.lines[i])) for i in range(3)]
        return np.array([distance.argmin(axis=1) for distance in nearest]).T
