"""Tell a drawn element from the ground plane and layers that all elements share."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from isophoric.errors import InputError
from isophoric.geometry.arrays import FloatArray
from isophoric.geometry.shapes import SKIN, Drawing, Material, Metal, Shape
from isophoric.radiators.parts import Assembly, Layer

_Part = TypeVar("_Part", Metal, Material)
_OWN_BOARD = "or write `board: own`, to repeat all that is drawn"


def assembled(drawing: Drawing, is_shared: bool) -> Assembly:
    """The element about its own middle, with the lines that cross it and one more on each side."""
    floor, layers = None, None
    if is_shared and (found := _ground(drawing)):
        drawing, floor, layers = _without_board(drawing, found)
    bounds = drawing.bounds
    origin = bounds.mean(axis=0)
    if floor is not None:
        origin[2] = floor
        bounds[:, 2] = floor, max(bounds[1, 2], floor + sum(one.thickness for one in layers or ()))
    lines = []
    for axis, line in enumerate(map(np.array, drawing.lines)):
        first = np.searchsorted(line, bounds[0, axis] - SKIN) - (axis < 2 or floor is None)
        last = np.searchsorted(line, bounds[1, axis] + SKIN)
        if first < 0 or last == line.size:
            raise InputError(
                f"the element reaches the end of its mesh along {'xyz'[axis]}; add lines beyond it"
            )
        lines.append(tuple((line[first : last + 1] - origin[axis]).tolist()))
    moved = drawing.mapped(lambda points: points - origin)
    return Assembly(tuple(lines), moved.metals, moved.materials, moved.ports, layers)


def _ground(drawing: Drawing) -> Shape | None:
    """A level metal box that is wider than all other metal. Or the mesh's floor, as a PEC wall."""
    boxes = [s for metal in drawing.metals for s in metal.shapes if s.kind == "Box"]
    widest = max(
        boxes, key=lambda s: (np.ptp(s.bounds, axis=0)[:2].prod(), -s.bounds[0, 2]), default=None
    )
    if widest:
        rest = replace(drawing, metals=_without(drawing.metals, [widest]), materials=()).bounds
        if _covers(widest.bounds, rest) and not _covers(rest, widest.bounds):
            return widest
    x, y, z = drawing.lines
    wall = Shape("Box", ((x[0], y[0], z[0]), (x[-1], y[-1], z[0])), priority=10**9)
    return wall if drawing.bounds[0, 2] <= z[0] + SKIN else None


def _without_board(drawing: Drawing, ground: Shape) -> tuple[Drawing, float, tuple[Layer, ...]]:
    """The element's own parts, the ground's height, and the layers on it."""
    x, y, z = drawing.lines
    floor = float(ground.bounds[1, 2])
    extent = np.clip(ground.bounds, (x[0], y[0], z[0]), (x[-1], y[-1], z[-1]))
    slabs = [
        (shape, material)
        for material in drawing.materials
        for shape in material.shapes
        if shape.kind == "Box" and _covers(shape.bounds, extent)
    ]
    own = replace(
        drawing,
        metals=_without(drawing.metals, [ground]),
        materials=_without(drawing.materials, [shape for shape, _ in slabs]),
    )
    for part in drawing.metals + drawing.materials:
        for shape in part.shapes:
            if shape is not ground and shape.bounds[0, 2] < floor - SKIN:
                raise InputError(
                    f"{part.name!r} reaches under the ground plane, which all elements share; "
                    f"keep it above, {_OWN_BOARD}"
                )
    if own.bounds[0, 2] < floor - SKIN:
        raise InputError(f"a port reaches under the ground plane; keep it above, {_OWN_BOARD}")
    for material in own.materials:
        for shape in material.shapes:
            if shape.priority > ground.priority and shape.bounds[1, 2] <= floor + SKIN:
                raise InputError(
                    f"{material.name!r} cuts a slot in the ground plane; remove it, {_OWN_BOARD}"
                )
    return own, floor, _layers(slabs, floor, z)


def _layers(
    slabs: list[tuple[Shape, Material]], floor: float, lines: tuple[float, ...]
) -> tuple[Layer, ...]:
    for shape, material in slabs:
        is_plain = len({*material.permittivity}) == len({*material.loss}) == 1
        if not is_plain or material.permeability != (1, 1, 1) or material.permittivity[0] < 1:
            raise InputError(
                f"the layer {material.name!r} is anisotropic or magnetic; give it one epsilon of "
                f"at least 1, {_OWN_BOARD}"
            )
        if not np.isin(shape.bounds[:, 2], lines).all():
            raise InputError(f"the layer {material.name!r} ends between two z lines; add one there")
    levels = np.unique([floor, *(level for shape, _ in slabs for level in shape.bounds[:, 2])])
    layers = []
    for low, high in zip(levels[:-1].tolist(), levels[1:].tolist(), strict=True):
        here = [(s.priority, m) for s, m in slabs if s.bounds[0, 2] <= low < s.bounds[1, 2]]
        top = max(here, key=lambda pair: pair[0])[1] if here else Material((), (1.0, 1.0, 1.0))
        layers.append(Layer(high - low, top.permittivity[0], top.loss[0] / top.permittivity[0]))
    return tuple(layers)


def _covers(outer: FloatArray, inner: FloatArray) -> bool:
    """Seen from above."""
    return bool(((outer[0] <= inner[0] + SKIN) & (outer[1] >= inner[1] - SKIN))[:2].all())


def _without(parts: tuple[_Part, ...], shapes: list[Shape]) -> tuple[_Part, ...]:
    kept = (replace(p, shapes=tuple(s for s in p.shapes if s not in shapes)) for p in parts)
    return tuple(part for part in kept if part.shapes)
