"""Solids, sheets and ports as openEMS draws them. Lengths are in design wavelengths."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from isophoric.geometry.arrays import BoolArray, FloatArray

Triple = tuple[float, float, float]
# Points this near to a shape's surface are inside it.
SKIN = 1e-9


@dataclass(frozen=True)
class Shape:
    """One of CSXCAD's primitives. Where two overlap, the higher `priority` holds.

    `points` are a Box's corners, the ends of a Cylinder's axis, or the vertices of a Curve, a
    Wire or a Polygon. A LinPoly is a Polygon drawn out by `length` along the axis `normal`.
    """

    kind: str
    points: tuple[Triple, ...]
    priority: int = 0
    radius: float = 0.0
    normal: int = 2
    length: float = 0.0

    @property
    def bounds(self) -> FloatArray:
        """[2 (low, high), 3]."""
        points, reach = np.array(self.points), np.full(3, self.radius)
        if self.kind == "Cylinder":
            along = (points[1] - points[0]) / np.linalg.norm(points[1] - points[0])
            reach *= np.sqrt(np.maximum(1 - along**2, 0))
        points = np.vstack([points, points + np.eye(3)[self.normal] * self.length])
        return np.array([points.min(axis=0) - reach, points.max(axis=0) + reach])

    def contains(self, at: FloatArray) -> BoolArray:
        """Which of the points [..., 3] are inside. Curves and wires hold none."""
        (low, high), points = self.bounds, np.array(self.points)
        inside = ((at >= low - SKIN) & (at <= high + SKIN)).all(axis=-1)
        if self.kind == "Box":
            return inside
        if self.kind == "Cylinder":
            axis, offset = points[1] - points[0], at - points[0]
            share = offset @ axis / (axis @ axis)
            radial = np.linalg.norm(offset - share[..., None] * axis, axis=-1)
            return (np.abs(share - 0.5) <= 0.5) & (radial <= self.radius)
        odd = np.zeros_like(inside)
        if self.kind in ("Polygon", "LinPoly"):
            plane = [axis for axis in range(3) if axis != self.normal]
            corners, a, b = points[:, plane], at[..., plane[0]], at[..., plane[1]]
            for (a0, b0), (a1, b1) in zip(corners, np.roll(corners, 1, axis=0), strict=True):
                if b0 != b1:
                    odd ^= ((b0 > b) != (b1 > b)) & (a < a0 + (b - b0) * (a1 - a0) / (b1 - b0))
        return inside & odd


def box(low: Triple, high: Triple, priority: int = 0) -> Shape:
    return Shape("Box", (low, high), priority)


@dataclass(frozen=True)
class Metal:
    """A perfect conductor."""

    shapes: tuple[Shape, ...]
    name: str = ""


@dataclass(frozen=True)
class Material:
    """Relative values along x, y and z. `loss` is ε″ at the design frequency."""

    shapes: tuple[Shape, ...]
    permittivity: Triple
    permeability: Triple = (1.0, 1.0, 1.0)
    loss: Triple = (0.0, 0.0, 0.0)
    name: str = ""


@dataclass(frozen=True)
class Port:
    """A source and its resistor in a box. The end that `sign` points to on `axis` is positive."""

    low: Triple
    high: Triple
    axis: int = 2
    sign: int = 1


@dataclass(frozen=True)
class Drawing:
    """Parts, and the mesh lines along x, y and z that they were drawn for."""

    lines: tuple[tuple[float, ...], ...]
    metals: tuple[Metal, ...]
    materials: tuple[Material, ...]
    ports: tuple[Port, ...]

    @property
    def bounds(self) -> FloatArray:
        """[2 (low, high), 3] of the parts."""
        shapes = [shape for part in self.metals + self.materials for shape in part.shapes]
        ends = [np.array([port.low, port.high]) for port in self.ports]
        corners = np.vstack([shape.bounds for shape in shapes] + ends)
        return np.array([corners.min(axis=0), corners.max(axis=0)])

    def mapped(self, move: Callable[[FloatArray], FloatArray]) -> Self:
        """With the parts' points [N, 3] moved. The lines stay."""

        def moved(points: tuple[Triple, ...]) -> Any:
            return tuple(map(tuple, move(np.array(points, float)).tolist()))

        def placed(part: Any) -> Any:
            shapes = (replace(shape, points=moved(shape.points)) for shape in part.shapes)
            return replace(part, shapes=tuple(shapes))

        def refitted(port: Port) -> Port:
            low, high = moved((port.low, port.high))
            return replace(port, low=low, high=high)

        return replace(
            self,
            metals=tuple(map(placed, self.metals)),
            materials=tuple(map(placed, self.materials)),
            ports=tuple(map(refitted, self.ports)),
        )
