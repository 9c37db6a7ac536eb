"""An element that the user drew for openEMS."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from isophoric.errors import InputError
from isophoric.geometry.arrays import FloatArray
from isophoric.geometry.shapes import Drawing, Shape
from isophoric.radiation.radiator import Radiator
from isophoric.radiators.crossed import FEEDS
from isophoric.radiators.parts import Assembly, Layer
from isophoric.radiators.shared_board import assembled

_SPANS = (0.02, 4.0)


@dataclass(frozen=True)
class Drawn(Radiator):
    """`weights` are the ports' amplitudes and phases in degrees.

    One run alone settles `settles_in`, the periods for which it rings, and `co_polar` if absent.
    """

    kind = "csxcad"
    file_keys = ("file", "board", "polarisation", "feed_deg")

    parts: Assembly
    port_ohm: float
    weights: tuple[tuple[float, float], ...] = ((1.0, 0.0),)
    co_polar: str | None = None
    settles_in: float | None = None

    @classmethod
    def from_keys(cls, keys: dict[str, Any]) -> Self:
        """`file` holds the drawing and its ports' resistance."""
        drawing: Drawing = keys["file"][0]
        ports, stated = len(drawing.ports), keys.get("polarisation")
        if "feed_deg" in keys:
            if len(keys["feed_deg"]) != ports:
                raise InputError(f"feed_deg needs a phase for each of the {ports} ports")
            feed = np.exp(1j * np.radians(keys["feed_deg"])) / np.sqrt(ports)
        elif ports > 2:
            raise InputError(f"it has {ports} ports; give their phases in feed_deg")
        else:
            feed = np.array(
                FEEDS.get(stated, (1, 0)) if ports == 2 and stated else np.eye(ports)[0]
            )
        weights = zip(np.abs(feed).tolist(), np.angle(feed, deg=True).tolist(), strict=True)
        parts = assembled(drawing, keys.get("board", "shared") == "shared")
        element = cls(parts, keys["file"][1], tuple(weights), stated)
        if not _SPANS[0] <= element.span <= _SPANS[1]:
            raise InputError(
                f"the element is {element.span:.3g} λ across, and may be {_SPANS[0]:g} to "
                f"{_SPANS[1]:g}; check the design's frequency and the file's DeltaUnit"
            )
        return element

    @property
    def layers(self) -> tuple[Layer, ...] | None:
        return self.parts.layers

    @property
    def ring_down(self) -> float:
        """The periods that one port rings for; at first, a guess."""
        return self.settles_in or 30.0

    @property
    def needs_tuning(self) -> bool:
        return self.settles_in is None

    @property
    def height(self) -> float | None:
        return None if self.layers is None else float(self.parts.bounds[1, 2])

    @property
    def polarisation(self) -> str:
        return self.co_polar or "x"

    @property
    def feed(self) -> tuple[complex, ...]:
        turned = (size * np.exp(1j * np.radians(phase)) for size, phase in self.weights)
        return tuple(complex(np.round(weight, 15)) for weight in turned)

    @property
    def footprint(self) -> tuple[float, float]:
        x, y, _ = np.ptp(self.parts.bounds, axis=0).tolist()
        return x, y

    @property
    def span(self) -> float:
        return float(np.ptp(self.parts.bounds, axis=0).max())

    @property
    def outline(self) -> list[FloatArray]:
        drawn = [_from_above(shape) for metal in self.parts.metals for shape in metal.shapes]
        return drawn or super().outline

    @property
    def description(self) -> str:
        ports, place = len(self.weights), "in free space"
        if self.layers is not None:
            stack = (
                f"{one.thickness:.4g} λ of permittivity {one.permittivity:g}" for one in self.layers
            )
            place = f"on {' and '.join(stack)}" if self.layers else "over ground"
        size = "{:.4g} by {:.4g} λ".format(*self.footprint)
        return f"drawn element with {ports} port{'s' * (ports > 1)}, {size}, {place}"

    def power(self, u: ArrayLike, v: ArrayLike, below: bool = False) -> FloatArray:
        """No null is known before it is simulated."""
        return np.full(np.broadcast(u, v).shape, float(not below or self.layers is None))


def _from_above(shape: Shape) -> FloatArray:
    points, (low, high) = np.array(shape.points)[:, :2], shape.bounds[:, :2]
    if shape.kind in ("Curve", "Wire"):
        return points
    if shape.kind in ("Polygon", "LinPoly") and shape.normal == 2:
        return np.vstack([points, points[:1]])
    if shape.kind == "Cylinder" and np.allclose(*points):
        turn = np.linspace(0, 2 * np.pi, 25)
        return points[0] + shape.radius * np.column_stack([np.cos(turn), np.sin(turn)])
    return np.array([low, (high[0], low[1]), high, (low[0], high[1]), low])
