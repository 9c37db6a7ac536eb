"""A patch as parts on evenly spaced lines, such that any such mesh holds the same antenna.

openEMS samples each component of a material at its own points, a quarter or a half cell from
the nodes. So a small box can change one edge or face and leave its neighbours alone.
"""

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby, product

import numpy as np

from isophoric.geometry.arrays import FloatArray
from isophoric.radiators.parts import Assembly, Material, Metal, Port, Shape, Triple, box
from isophoric.radiators.patch import Patch
from isophoric.solvers.openems.boards.probe import probe_permeability
from isophoric.solvers.openems.boards.rim import Surface

_AIR_GROWTH = 1.5


@dataclass(frozen=True)
class _Side:
    """Along one axis: the metal spans `cells` from `first`. Pairs are for its low and high edge."""

    first: float
    pitch: float
    cells: int
    growth: tuple[float, ...]
    electric: tuple[float, ...]
    magnetic: tuple[float, ...]

    def at(self, index: float) -> float:
        return self.first + index * self.pitch

    def node(self, place: float) -> int:
        return round((place - self.first) / self.pitch)


def widest_cell(patch: Patch, cell: float) -> float:
    """Along the board. Where the air's `cell` is λ/20, it is a tenth of the substrate's λ."""
    return cell * min(1, 2 / math.sqrt(patch.permittivity), 5 * min(patch.footprint))


@lru_cache(maxsize=16)
def patch_parts(patch: Patch, pitch: tuple[float, float], cell: float) -> Assembly:
    """On lines `pitch` apart, in air whose cells grow to `cell`."""
    finest = widest_cell(patch, cell)
    buried = math.ceil(max(patch.thickness / (0.65 * finest), round(0.05 / cell)) - 1e-9)
    heights = [patch.thickness / buried] * buried
    while heights[-1] < cell or len(heights) < buried + 2:
        heights.append(min(heights[-1] * _AIR_GROWTH, cell))
    surface = Surface(pitch, tuple(heights), buried, patch.permittivity)
    x, y = (_side(patch, surface, axis) for axis in (0, 1))
    probes = [_probe_node(place, x, y) for place in patch.probes]
    top = patch.thickness
    sheet = box((x.at(0), y.at(0), top), (x.at(x.cells), y.at(y.cells), top), priority=10)
    lines = [side.at(0) + side.pitch * np.arange(-1, side.cells + 2) for side in (x, y)]
    return Assembly(
        lines=tuple(tuple(line.tolist()) for line in (*lines, np.cumsum([0, *heights]))),
        layers=patch.layers,
        metals=(Metal((sheet,)),),
        materials=(*_ring(patch, surface, x, y), *_cavity(patch, surface, x, y, probes)),
        ports=tuple(Port((x.at(i), y.at(j), 0.0), (x.at(i), y.at(j), top)) for i, j in probes),
    )


def _side(patch: Patch, surface: Surface, axis: int) -> _Side:
    """The lines pass through the probe, unless it is too near the edge to stand on one."""
    pitch, half = surface.pitch[axis], patch.footprint[axis] / 2
    filled, empty = (
        Surface((pitch,), surface.heights, surface.buried, permittivity)
        for permittivity in (patch.permittivity, 1.0)
    )
    reach = filled.overreach(2 * half)
    inner = half - reach * pitch
    anchor = max(patch.probes[:, axis].min(), -inner)
    before, after = (math.floor((inner + s * anchor) / pitch + 1e-9) for s in (1, -1))
    first, cells = anchor - before * pitch, before + after
    growth = ((inner + first) / pitch, (inner - first) / pitch - cells)
    electric, magnetic = (
        tuple(strip.ring_factor(cells, reach + share) for share in growth)
        for strip in (filled, empty)
    )
    return _Side(float(first), pitch, cells, growth, electric, magnetic)


def _probe_node(place: FloatArray, x: _Side, y: _Side) -> tuple[int, int]:
    """A centre line is never the line of the other probe."""
    i, j = (
        max(side.node(at), 0) if at else _centre_line(side, place.min())
        for side, at in zip((x, y), place, strict=True)
    )
    return i, j


def _centre_line(side: _Side, probe: float) -> int:
    line = side.node(0)
    return line + (side.at(line) < -1e-9 and line == max(side.node(probe), 0))


def _ring(patch: Patch, surface: Surface, x: _Side, y: _Side) -> list[Material]:
    below, above = surface.heights[surface.buried - 1 : surface.buried + 1]
    low, high = patch.thickness - 0.3 * below, patch.thickness + 0.3 * above
    mean = 2 * surface.film / (below + above)
    loss = patch.permittivity * patch.loss_tangent * below / (below + above)
    materials = []
    for (axis, (side, other)), end in product(enumerate([(x, y), (y, x)]), (0, 1)):
        across = (side.at(side.cells + 0.4), side.at(side.cells + 1.3))
        spans = [across if end else (side.at(-1.3), side.at(-0.4))]
        spans.insert(1 - axis, (other.at(-0.3), other.at(other.cells + 0.3)))
        # The outer line has little field along it, and a high factor there keeps the time step.
        factors = [max(side.magnetic[end], 1.0)] * 2
        factors[axis] = side.electric[end]
        materials.append(
            Material(
                (_block(spans[0], spans[1], low, high),),
                permittivity=(mean * factors[0], mean * factors[1], 1.0),
                permeability=(1.0, 1.0, 1 / side.magnetic[end]),
                loss=(loss * factors[0], loss * factors[1], 0.0),
            )
        )
    return materials


def _cavity(
    patch: Patch, surface: Surface, x: _Side, y: _Side, probes: list[tuple[int, int]]
) -> list[Material]:
    """The network under the metal: a capacitor at each node, and an inductor on each link."""
    links, widths = [], []
    for axis, side in enumerate((x, y)):
        # With two probes, the lines cannot pass through both and the middle as well. So under
        # the metal one line stands for the middle, and the cells beside it for unequal widths.
        places = side.at(0) + side.pitch * np.arange(side.cells + 1)
        if patch.drive:
            places[probes[1 - axis][axis]] = 0
        links.append(np.diff(places) / side.pitch)
        widths.append(np.convolve([1, *links[-1], 1], [0.5, 0.5], "valid"))
    nodes = np.outer(*widths)
    inductors = [np.outer(links[0], 1 / widths[1]), np.outer(1 / widths[0], links[1])]
    for i, j in probes:
        cell = (round(x.pitch * widths[0][i], 9), round(y.pitch * widths[1][j], 9))
        for (axis, di, dj), factor in probe_permeability(patch.probe_radius, *cell).items():
            if 0 <= i + di < inductors[axis].shape[0] and 0 <= j + dj < inductors[axis].shape[1]:
                inductors[axis][i + di, j + dj] *= factor
    column = patch.permittivity * x.pitch * y.pitch / patch.thickness
    for i, j in product((0, 1), repeat=2):
        growth, factors = (x.growth[i], y.growth[j]), (x.electric[i], y.electric[j])
        nodes[-i, -j] += surface.corner((x.cells, y.cells), growth, factors) / column
    shapes: dict[tuple[int, float], list[Shape]] = defaultdict(list)
    for kind, factors_of in enumerate([*inductors, nodes]):
        for factor, shape in _runs(factors_of, kind, x, y, patch.thickness):
            shapes[kind, factor].append(shape)
    materials = []
    for (kind, factor), boxes in shapes.items():
        # A link along x is a loop of H along y.
        mu: Triple = (factor if kind == 1 else 1.0, factor if kind == 0 else 1.0, 1.0)
        epsilon = patch.permittivity * np.array([1, 1, factor if kind == 2 else 1])
        loss = epsilon * patch.loss_tangent
        materials.append(Material(tuple(boxes), tuple(epsilon.tolist()), mu, tuple(loss.tolist())))
    return materials


def _runs(
    factors: FloatArray, kind: int, x: _Side, y: _Side, top: float
) -> list[tuple[float, Shape]]:
    """Boxes on the links along x (`kind` 0) or y (1), or on the nodes (2), that are not plain.

    Neighbouring links side by side share a box, since no other sample lies between them.
    """
    found, table = [], factors.round(6).T if kind == 1 else factors.round(6)
    for row, values in enumerate(table.tolist()):
        for factor, run in groupby(range(len(values)), values.__getitem__):
            members = list(run)
            for group in [members] if kind < 2 else [[member] for member in members]:
                spans = [(row + 0.4, row + 0.6) if kind < 2 else (row - 0.3, row + 0.3)]
                spans.insert(kind != 1, (group[0] - 0.3, group[-1] + 0.3))
                (x0, x1), (y0, y1) = spans
                if factor != 1:
                    found.append(
                        (factor, _block((x.at(x0), x.at(x1)), (y.at(y0), y.at(y1)), 0, top))
                    )
    return found


def _block(x: tuple[float, float], y: tuple[float, float], low: float, high: float) -> Shape:
    return box((x[0], y[0], low), (x[1], y[1], high), priority=1)
