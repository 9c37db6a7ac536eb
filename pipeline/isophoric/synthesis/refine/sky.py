"""What each probe stands for: a sidelobe, the beam, its half-power edge or a required level."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from isophoric.geometry.arguments import refuse_past_limit
from isophoric.geometry.arrays import BoolArray, FloatArray, IntArray
from isophoric.geometry.direction import Direction
from isophoric.geometry.great_circle import Rays
from isophoric.geometry.placement import Placement
from isophoric.radiation.main_region import MainRegion
from isophoric.radiation.metrics import SHOULDER
from isophoric.synthesis.estimates import ElementTable
from isophoric.synthesis.problem import Problem
from isophoric.synthesis.refine.probes import Probes, grid_axes
from isophoric.verdicts.cone import cone_steerings

MOST_PROBES = 4_000_000
_CUTS = 24
# Probes a lobe: 8 reads a peak about 0.1 dB low, and 4 about 0.5 dB.
_FINEST, _COARSEST, _AFFORDABLE_PROBES = 8.0, 4.0, 100_000
# A uniform aperture's half-power half-width times its spread; a taper's is a little more.
_HALF_POWER = 0.128
# In half-power widths. No layout lowers the main lobe's own skirt, so its edge comes no nearer.
_FIRST_NULL = 2.3


@dataclass(frozen=True, eq=False)
class Sky:
    """The probes of S views of an array. Amplitudes are relative to the view's own beam.

    With coupling there is a view for each steering, and the field holds the element's pattern.
    Without, the array factor only moves with the beam: one view about the beam serves every
    steering, and each probe is weighed by the most that the element makes of it at any.

    Attributes:
        beams: [S] probes.
        weight: [S, K] on the amplitude outside the main lobe; 0 for what is no sidelobe.
        weight_within: The same within it, where a grating lobe's skirt may be folded on to it.
        squares: [S, K, 3]: Δu², 2ΔuΔv and Δv² from the beam, or from a visible grating lobe.
        edge: Where the main lobe ends, in half-power widths.
        outside_m: [S, K], where `sll_db` is required.
        marks: The probes of the first view that a requirement names: both sides of each cut at
            the required beamwidth, and then the levels.
        mark_weight: On their amplitudes.
        solid_angle: [K] weights that integrate the first view's power.
    """

    probes: Probes
    beams: IntArray
    weight: FloatArray
    weight_within: FloatArray
    squares: FloatArray
    edge: float
    outside_m: BoolArray | None
    marks: IntArray
    mark_weight: FloatArray
    solid_angle: FloatArray

    def sidelobe_weight(self, positions: FloatArray, strength: FloatArray) -> FloatArray:
        """[S, K]: the weights, given elements of that `strength` at the `positions`.

        The main lobe follows from their spread, so that no lobe can hide inside it.
        """
        share = strength / strength.sum()
        centred = positions - share @ positions
        spread = ((centred.T * share) @ centred).ravel()[[0, 1, 3]].astype(np.float32)
        within = self.squares.reshape(-1, 3) @ spread < (self.edge * _HALF_POWER) ** 2
        return np.where(within.reshape(self.weight.shape), self.weight_within, self.weight)


def steerings_of(problem: Problem, sites: Placement) -> tuple[Direction, ...]:
    """The design's own, and then those at which the scan cone is judged."""
    cone = cone_steerings(problem.scan_cone_deg, sites) if problem.scan_cone_deg else ()
    return tuple(dict.fromkeys((problem.steer, *cone)))


def probe_axes(problem: Problem, sites: Placement, coupled: bool) -> list[FloatArray]:
    """The finest grid that is affordable."""
    steerings = steerings_of(problem, sites)
    reach = 1 if coupled else 1 + max(math.hypot(one.u, one.v) for one in steerings)

    def size(per_lobe: float) -> int:
        points = math.prod(map(len, grid_axes(sites, reach, per_lobe, not coupled)))
        return points * (len(steerings) if coupled else 1)

    cure = "use a smaller aperture" + ", no scan cone, or search: {coupling: false}" * coupled
    refuse_past_limit(size(_COARSEST), MOST_PROBES, "directions to watch in a search", cure)
    per_lobe = _FINEST * math.sqrt(_AFFORDABLE_PROBES / size(_FINEST))
    return grid_axes(sites, reach, min(max(per_lobe, _COARSEST), _FINEST), not coupled)


def coupled_sky(problem: Problem, sites: Placement, count: int) -> Sky:
    steerings = steerings_of(problem, sites)
    beams, marks = _uv(steerings), _marks(problem)
    curves = [_rim(sites, 1), _outline(problem, sites, count) + beams[0]]
    probes = Probes(sites, probe_axes(problem, sites, True), np.vstack([*curves, marks, beams]))
    named = len(probes) - len(marks) - len(beams)
    seen = _is_visible(probes.uv) & (np.arange(len(probes)) < named)
    weight: np.ndarray = np.tile(seen.astype(np.float32), (len(beams), 1))
    return Sky(
        probes=probes,
        beams=named + len(marks) + np.arange(len(beams)),
        weight=weight,
        weight_within=0 * weight,
        squares=np.array([_squares(probes.uv - _uv([s]), _lobes(sites, [s])) for s in steerings]),
        edge=_edge(problem, sites),
        outside_m=_outside_m(problem, sites, count, probes.uv - beams[:, None]),
        marks=named + np.arange(len(marks)),
        mark_weight=np.ones(len(marks)),
        solid_angle=_solid_angle(probes, probes.uv),
    )


def uncoupled_sky(problem: Problem, sites: Placement, count: int) -> Sky:
    steerings, marks = steerings_of(problem, sites), _marks(problem)
    beam, cone = _uv(steerings)[0], math.sin(math.radians(problem.scan_cone_deg or 0))
    curves = [_rim(sites, 1) - beam, _outline(problem, sites, count)]
    curves += [_rim(sites, 1 + cone)] if cone else []
    axes = probe_axes(problem, sites, False)
    probes = Probes(sites, axes, np.vstack([*curves, marks - beam, np.zeros(2)]))
    named, reach = len(probes) - len(marks) - 1, 1 + np.hypot(*_uv(steerings).T).max()
    element = ElementTable(problem)

    own, folded, solid_angle = np.zeros((3, len(probes)))
    aliases = sites.lattice.grating_lobes(radius=2 * reach) if sites.has_lattice else ()
    for alias in (np.zeros(2), *aliases):
        for sign in (1, -1):  # real weights make the array factor symmetric
            offsets = sign * (probes.uv + alias)
            near = np.flatnonzero(np.hypot(*offsets[:named].T) <= reach + 1e-6)
            strongest = _strongest(element, steerings, cone, offsets[near])
            weights = folded if alias.any() else own
            weights[near] = np.maximum(weights[near], strongest)
            if problem.require.directivity_db is not None:
                uv = offsets + beam
                solid_angle += _solid_angle(probes, uv) * element.visible(on_disc(uv))
    by_cell = solid_angle[: probes.on_grid].reshape(probes.shape)
    by_cell[0] /= 2  # the fold's own line
    for axis, along in enumerate(axes):
        if sites.has_lattice and math.isclose(along[-1], 0.5):  # the period's ends
            np.moveaxis(by_cell, axis, 0)[[0, -1] if axis else -1] /= 2

    lobes = _lobes(sites, steerings)
    return Sky(
        probes=probes,
        beams=np.array([len(probes) - 1]),
        weight=np.sqrt(np.maximum(own, folded), dtype=np.float32)[None],
        weight_within=np.sqrt(folded * (len(lobes) == 1), dtype=np.float32)[None],
        squares=_squares(probes.uv, np.vstack([lobes, -lobes]))[None],
        edge=_edge(problem, sites),
        outside_m=_outside_m(problem, sites, count, probes.uv[None]),
        marks=named + np.arange(len(marks)),
        mark_weight=np.sqrt(element.exact(*marks.T)),
        solid_angle=solid_angle,
    )


def on_disc(uv: FloatArray) -> FloatArray:
    """Directions past the horizon are drawn back to it."""
    return uv / np.maximum(np.hypot(*uv.T), 1)[:, None]


def _strongest(
    element: ElementTable,
    steerings: tuple[Direction, ...],
    cone: float,
    offsets: FloatArray,
) -> FloatArray:
    """The element's greatest power at `offsets` from the beam, against that in the beam."""
    power = element.exact(*on_disc(uv := offsets + _uv(steerings)[0]).T) * _is_visible(uv)
    if cone:
        # The steering that brings an offset furthest into view is opposite to it.
        opposite = -cone * offsets / np.maximum(np.hypot(*offsets.T), 1e-9)[:, None]
        for beam in (opposite, *_uv(steerings)):
            towards = np.maximum(element.visible(beam), 1e-3)
            power = np.maximum(power, element.visible(offsets + beam) / towards)
    return power


def _uv(steerings: tuple[Direction, ...] | list[Direction]) -> FloatArray:
    return np.array([(one.u, one.v) for one in steerings])


def _is_visible(uv: FloatArray) -> BoolArray:
    return np.hypot(*uv.T) <= 1 + 1e-9


def _rim(sites: Placement, radius: float) -> FloatArray:
    """A lobe that rises towards the horizon is highest on it, between the grid's points."""
    turn = np.linspace(0, 2 * np.pi, int(25 * radius * sites.diameter) + 90, endpoint=False)
    return radius * np.column_stack([np.cos(turn), np.sin(turn)])


def _outline(problem: Problem, sites: Placement, count: int) -> FloatArray:
    """The edge of M about the beam, where `sll_db` often has its maximum."""
    if problem.require.sll_db is None:
        return np.empty((0, 2))
    return np.column_stack(sites.lattice.directions(*MainRegion(sites.shape, count).outline(6)))


def _outside_m(
    problem: Problem, sites: Placement, count: int, offsets: FloatArray
) -> BoolArray | None:
    if problem.require.sll_db is None:
        return None
    phases = sites.lattice.phases(offsets[..., 0], offsets[..., 1])
    return ~MainRegion(sites.shape, count).contains(*phases)


def _marks(problem: Problem) -> FloatArray:
    """Each cut's two ends lie the required beamwidth apart, and equally far from the beam in uv."""
    levels = np.array([(one.u, one.v) for one in problem.require.levels]).reshape(-1, 2)
    if problem.require.beamwidth_deg is None:
        return levels
    width, bearing = math.radians(problem.require.beamwidth_deg), np.arange(_CUTS) * np.pi / _CUTS
    sides = [Rays.fan(problem.steer, bearing + turn) for turn in (0, np.pi)]
    splits = [width * share for share in (np.linspace(0, 1, 201), np.linspace(1, 0, 201))]
    ends = np.array([rays.directions(split) for rays, split in zip(sides, splits, strict=True)])
    ahead, behind = np.linalg.norm(ends - sides[0].beam[:2, None, None], axis=1)
    even = np.abs(ahead - behind).argmin(axis=1)
    seen = (splits[0][even] < sides[0].horizon) & (splits[1][even] < sides[1].horizon)
    ends = ends[:, :, np.flatnonzero(seen), even[seen]]
    return np.vstack([ends[0].T, ends[1].T, levels])


def _lobes(sites: Placement, steerings: tuple[Direction, ...] | list[Direction]) -> FloatArray:
    """The beam and each grating lobe in view, from the beam. No choice of sites lowers those."""
    seen = [sites.lattice.grating_lobes(s) - _uv([s]) for s in steerings if sites.has_lattice]
    return np.vstack([np.zeros(2), *seen])


def _squares(offsets: FloatArray, lobes: FloatArray) -> FloatArray:
    u, v = (offsets - lobes[KDTree(lobes).query(offsets)[1]]).T
    return np.column_stack([u * u, 2 * u * v, v * v]).astype(np.float32)


def _edge(problem: Problem, sites: Placement) -> float:
    """The shoulder lies three half-power angles out, which near the horizon is less in uv."""
    sine = np.hypot(*_uv(steerings_of(problem, sites)).T).max()
    half_width = 0.6 / (np.ptp(sites.positions, axis=0).max() + 0.5)
    theta, half_power = np.arcsin(np.minimum([sine, sine + half_width], 1))
    shoulder = math.sin(min(theta + SHOULDER * (half_power - theta), np.pi / 2))
    return max((shoulder - sine) / half_width, _FIRST_NULL)


def _solid_angle(probes: Probes, uv: FloatArray) -> FloatArray:
    """That of each grid cell, if it lay at `uv`; 1 / cos θ is averaged across the cell."""
    half, sine = math.sqrt(probes.cell_area) / 2, np.maximum(np.hypot(*uv.T), 1e-3)
    inner, outer = (np.sqrt(np.maximum(1 - (sine + step) ** 2, 0)) for step in (-half, half))
    return 2 * half * (inner - outer) / sine * (np.arange(len(uv)) < probes.on_grid)
