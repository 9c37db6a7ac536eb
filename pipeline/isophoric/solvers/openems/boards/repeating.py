"""Lines along one axis that give an element the same cells on every site."""

import math
from typing import NamedTuple

import numpy as np

from isophoric.errors import InputError
from isophoric.geometry.arrays import FloatArray
from isophoric.radiators.parts import Assembly

GROWTH = 1.4
# A site this near to its place in the mesh (wavelengths) counts as on it.
_ON_NODE = 5e-4
_LEAST_PERIOD = 0.02


class Repeated(NamedTuple):
    """The element's `own` lines, the lines over `all` the sites, and where they hold each site."""

    own: FloatArray
    all: FloatArray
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


def even_lines(own: FloatArray, sites: FloatArray) -> Repeated:
    """For evenly spaced `own` lines. A site that is on no node moves to the nearest."""
    pitch = np.ptp(own) / (own.size - 1)
    steps = np.rint((sites - sites[0]) / pitch)
    # Share the moves out, so that the largest is least.
    misses = sites - steps * pitch
    start = (misses.min() + misses.max()) / 2
    index = np.arange(steps.min(), steps.max() + own.size)
    return Repeated(own, start + own[0] + index * pitch, start + steps * pitch)


def drawn_lines(element: Assembly, axis: int, sites: FloatArray, cell: float) -> Repeated:
    """A drawn element keeps its own lines if the sites leave room. Gaps get cells up to `cell`."""
    own = np.array(element.lines[axis])
    widths = np.diff(own)
    is_even = np.ptp(widths) < 1e-6 * widths[0]
    if is_even and np.abs((even := even_lines(own, sites)).sites - sites).max() <= _ON_NODE:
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
        return Repeated(own, np.concatenate(blocks), meshed)
    if is_even:
        return even
    if period := common_pitch(sites, np.diff(columns).min(), _LEAST_PERIOD):
        return _folded(element, axis, sites, period, cell)
    raise InputError(
        f"the element's {'xy'[axis]} lines cannot be repeated: its sites overlap along that axis, "
        f"and are no multiples of {_LEAST_PERIOD:g} wavelengths or more apart. Draw it on evenly "
        "spaced lines, or use a rectangular or triangular lattice"
    )


def _filling(gap: float, before: float, after: float, cell: float) -> FloatArray:
    """Lines inside a gap, whose cells grow from those at its ends."""
    sides = [[before], [after]]
    while sum(sides[0][1:] + sides[1][1:]) < gap * (1 - 1e-6):
        side = min(sides, key=lambda widths: widths[-1])
        side.append(min(side[-1] * GROWTH, cell))
    reach = np.cumsum(sides[0][1:] + sides[1][:0:-1])
    return reach[:-1] * gap / reach[-1]


def _folded(
    element: Assembly, axis: int, sites: FloatArray, period: float, cell: float
) -> Repeated:
    """One set of lines for each `period`. Those that hold a port, a sheet or an edge come first."""
    own = np.array(element.lines[axis])
    shapes = [shape for metal in element.metals for shape in metal.shapes]
    vital = [end[axis] for port in element.ports for end in (port.low, port.high)]
    vital += [shape.points[0][axis] for shape in shapes if np.ptp(shape.points, axis=0)[axis] == 0]
    edges = np.array([at for shape in shapes for at in shape.bounds[:, axis]])
    beside = np.clip(
        [np.searchsorted(own, edges - 1e-9) - 1, np.searchsorted(own, edges + 1e-9)],
        0,
        own.size - 1,
    )
    kept: list[float] = []

    def keep(line: float, clearance: float) -> None:
        if (np.abs((np.array(kept) - line + period / 2) % period - period / 2) > clearance).all():
            kept.append(line % period)

    least = np.diff(own).min() / 2
    for line in vital:
        keep(line, 1e-9)
    for line in sorted({n for low, high in beside.T for n in own[low : high + 1]}):
        keep(line, least / 2)
    for line in own:
        # Where it crosses the metal's edge, a cell sets how far that edge reaches.
        if not ((line - own[beside[0]]) % period < own[beside[1]] - own[beside[0]]).any():
            keep(line, least)
    one = np.sort(kept)
    widths = np.diff(one, append=one[0] + period)
    around = zip(one, widths, np.roll(widths, 1), np.roll(widths, -1), strict=True)
    widest = max(cell, np.diff(own).max())
    fills = [at + _filling(gap, a, b, cell) for at, gap, a, b in around if gap > widest]
    one = np.sort(np.concatenate([one, *fills]) % period)

    def over(low: float, high: float) -> FloatArray:
        turns = np.arange(math.floor(low / period) - 1, math.ceil(high / period) + 2)
        lines = np.add.outer(turns * period, one).ravel()
        return lines[
            np.searchsorted(lines, low + 1e-9) - 1 : np.searchsorted(lines, high - 1e-9) + 1
        ]

    offsets = np.rint((sites - sites[0]) / period) * period
    whole = sites[0] + over(offsets.min() + own[0], offsets.max() + own[-1])
    return Repeated(over(own[0], own[-1]), whole, sites[0] + offsets)
