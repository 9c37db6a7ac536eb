"""Lines along one axis that give an element the same cells on every site."""

import math
from typing import NamedTuple

import numpy as np

from isophoric.geometry.arrays import FloatArray
from isophoric.radiators.parts import Assembly
from isophoric.solvers.openems.boards.periodic import lines_over, periodic

GROWTH = 1.4
# A site this near to its place in the mesh (wavelengths) counts as on it.
_ON_NODE = 5e-4


class Repeated(NamedTuple):
    """The element as meshed, the lines over all the sites, and where they hold each site."""

    element: Assembly
    lines: FloatArray
    sites: FloatArray


def common_pitch(sites: FloatArray, largest: float, least: float) -> float | None:
    """The widest pitch in that range that puts all `sites` on nodes."""
    offsets = sites - sites[0]
    span = np.abs(offsets).max()
    fewest = max(math.ceil(span / largest - 1e-6), 1)
    for pitch in [largest, *(span / np.arange(fewest, int(span / least) + 1))]:
        if np.abs(offsets - np.rint(offsets / pitch) * pitch).max() <= _ON_NODE:
            return round(float(pitch), 12)
    return None


def even_lines(element: Assembly, axis: int, sites: FloatArray) -> Repeated:
    """For evenly spaced lines. A site that is on no node moves to the nearest."""
    own = np.array(element.lines[axis])
    pitch = np.ptp(own) / (own.size - 1)
    meshed = _on_nodes(sites, pitch)
    index = np.arange(round(np.ptp(meshed) / pitch) + own.size)
    return Repeated(element, meshed.min() + own[0] + index * pitch, meshed)


def drawn_lines(element: Assembly, axis: int, sites: FloatArray, cell: float) -> Repeated:
    """A drawn element keeps its own lines if the sites leave room. Gaps get cells up to `cell`."""
    own = np.array(element.lines[axis])
    widths = np.diff(own)
    even = even_lines(element, axis, sites) if np.ptp(widths) < 1e-6 * widths[0] else None
    if even and np.abs(even.sites - sites).max() <= _ON_NODE:
        return even
    ordered = np.sort(sites)
    columns = ordered[np.diff(ordered, prepend=-np.inf) > _ON_NODE]
    gaps = np.diff(columns) - np.ptp(own)
    if (gaps >= widths.min() / 2).all():
        fills = [own[-1] + _filling(gap, widths[-1], widths[0], cell) for gap in gaps]
        blocks = [
            at + np.append(own, fill) for at, fill in zip(columns, [*fills, own[:0]], strict=True)
        ]
        meshed = columns[np.searchsorted(columns, sites, side="right") - 1]
        return Repeated(element, np.concatenate(blocks), meshed)
    if even:
        return even
    # Where the sites share no period, they move. A shorter one could not hold the element's edges.
    period = common_pitch(sites, max(np.diff(columns).min(), 2 * cell), 1.5 * cell) or 2 * cell
    element, one = periodic(element, axis, period)
    meshed, relaid = _on_nodes(sites, period), element.lines[axis]
    low, high = relaid[0] + 1e-7, np.ptp(meshed) + relaid[-1] - 1e-7
    return Repeated(element, meshed.min() + lines_over(one, period, low, high), meshed)


def _on_nodes(sites: FloatArray, pitch: float) -> FloatArray:
    """Each on its nearest node, with the nodes so placed that the largest move is least."""
    phases = np.sort(sites % pitch)
    gaps = np.diff(phases, append=phases[0] + pitch)
    node = phases[gaps.argmax()] + (gaps.max() + pitch) / 2
    return node + np.rint((sites - node) / pitch) * pitch


def _filling(gap: float, before: float, after: float, cell: float) -> FloatArray:
    """Lines inside a gap, whose cells grow from those at its ends."""
    sides = [[before], [after]]
    while sum(sides[0][1:] + sides[1][1:]) < gap * (1 - 1e-6):
        side = min(sides, key=lambda widths: widths[-1])
        side.append(min(side[-1] * GROWTH, cell))
    reach = np.cumsum(sides[0][1:] + sides[1][:0:-1])
    return reach[:-1] * gap / reach[-1]
