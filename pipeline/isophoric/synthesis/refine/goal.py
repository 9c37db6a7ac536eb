"""The requirements as a smooth cost, which is a sum of exponentials.

Each term is one lobe, cut or port. A swap changes its exponent by about the sum of what the
removal and the addition do alone, so the costs of all swaps are one matrix product.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from isophoric.geometry.arrays import FREE_SPACE_OHM, FloatArray, IntArray
from isophoric.synthesis.refine.arrays import Array
from isophoric.verdicts.requirements import Requirements

HALF_POWER = math.sqrt(0.5)
# A lobe weighs about as its amplitude to this power; with more, the search sees too few lobes.
_POWER = 12
_MOST_EXPONENT_AN_ELEMENT = 1.5  # in a small array, where one element moves a lobe far
_WINDOW = 3.5  # lobes whose exponent is this much under the highest are left out
_MOST_LOBES, _MOST_PORTS = 600, 48
_STRIDE = 3  # so that no lobe rises unseen between the tops, every third probe counts too
_PORT_SHARPNESS = 30.0  # a unit of reflection
# A requirement's weight against the sidelobes', as a logarithm, grows while it is missed.
_LIGHTEST, _HEAVIEST, _WEIGHT_STEP = -4.0, 3.0, 0.1
# A share of each limit, for what the probes cannot see.
_SAFETY = {"sll_db": 0.012, "beamwidth_deg": 2e-4}


@dataclass(frozen=True, eq=False)
class Terms:
    """R exponents: `slope` · amplitude + `beam_slope` · the beam's + `constant`, each [R]."""

    views: IntArray
    probes: IntArray
    slope: FloatArray
    beam_slope: FloatArray
    constant: FloatArray


@dataclass(frozen=True, eq=False)
class Exponents:
    """Like `Moves`, of the cost's exponents."""

    single: FloatArray
    paired: Callable[[IntArray, IntArray], FloatArray]


class Goal:
    """`look` at an array first; the other methods then speak of that state.

    `peak` is the highest sidelobe's amplitude, and `excess` says by what share of its limit each
    other requirement is missed, at its worst; it is negative for one that is met.
    """

    def __init__(self, array: Array, positions: FloatArray, require: Requirements) -> None:
        self._array, self._sky, self._positions = array, array.sky, positions
        self._require, self._limits = require, require.limits
        self._weights = dict.fromkeys(self._limits, 0.0)
        self._corrections = dict.fromkeys(self._limits, 0.0)
        self._views = np.arange(len(self._sky.beams))
        probes = self._sky.probes
        self._next_row = np.where(np.arange(len(probes)) < probes.on_grid, probes.shape[1], 1)
        row, column = np.divmod(np.arange(len(probes)), probes.shape[1])
        self._is_coarse = (row % _STRIDE == 0) & (column % _STRIDE == 0)
        self._is_coarse[probes.on_grid :] = column[probes.on_grid :] % _STRIDE == 0

    @property
    def shortfall(self) -> float:
        return sum(max(excess, 0.0) for excess in self.excess.values())

    @property
    def has_estimates(self) -> bool:
        """Whether `calibrate` could change anything that matters."""
        near = self.excess.get("beamwidth_deg", -1) > -0.03
        return near or bool({"directivity_db", "realized_gain_dbi"} & self._limits.keys())

    def look(self) -> None:
        array, sky, limits = self._array, self._sky, self._limits
        self._count = np.count_nonzero(array.picked)
        self._beam = array.amplitude[self._views, sky.beams] + 1e-20
        relative = array.amplitude / self._beam[:, None]
        self._parts: list[tuple[np.ndarray, ...]] = []
        self.excess: dict[str, float] = {}
        self._at_design: dict[str, float] = {}

        weight = sky.sidelobe_weight(self._positions, array.strength)
        levels = relative * weight
        self.peak = float(levels.max())
        self._scale = min(_MOST_EXPONENT_AN_ELEMENT * self._count, _POWER / (self.peak + 1e-20))
        views, probes, levels = self._lobes(levels)
        spread = np.exp(self._scale * (levels - self.peak)).sum()
        self._add(views, probes, weight[views, probes], self.peak, 0.0, -math.log(spread))
        if sky.outside_m is not None:
            weight = sky.weight * sky.outside_m
            views, probes, levels = self._lobes(relative * weight)
            ceiling = _amplitude(limits["sll_db"])
            self._hold("sll_db", views, probes, weight[views, probes], levels, ceiling)
        self._look_at_marks(relative[0, sky.marks] * sky.mark_weight)
        if "directivity_db" in limits:
            self._power = float(array.amplitude[0] ** 2 @ sky.solid_angle)
            needed = _amplitude(limits["directivity_db"]) * math.sqrt(self._power / (4 * np.pi))
            self._note("directivity_db", needed / self._beam[:1] - 1)
        if "realized_gain_dbi" in limits:
            isotropic = math.sqrt(self._count * 2 * FREE_SPACE_OHM / (4 * np.pi))
            needed = _amplitude(limits["realized_gain_dbi"]) * isotropic
            excess = self._note("realized_gain_dbi", needed / self._beam - 1)
            offset = self._offset("realized_gain_dbi", self._scale)
            self._add(self._views, sky.beams, 0 * excess, 1.0, 1 + excess, offset)
        if "active_vswr" in limits:
            self._reflections = array.reflections()
            self._note("active_vswr", self._reflections.max(axis=1) - self._most_reflection)
        self._terms = Terms(*map(np.concatenate, zip(*self._parts, strict=True)))

    def adapt(self) -> None:
        """Press harder on what is missed, and ease what is met: the search hugs each limit."""
        for name, excess in self.excess.items():
            weight = self._weights[name] + math.copysign(_WEIGHT_STEP, excess)
            self._weights[name] = min(max(weight, _LIGHTEST), _HEAVIEST)

    def calibrate(self, exact: Mapping[str, float]) -> None:
        """Correct the estimates, by this array's exact figures at the design's steering."""
        for name, estimate in self._at_design.items():
            value, limit = exact.get(name, math.nan), self._limits[name]
            if name == "beamwidth_deg" and abs(value / limit - 1) < 0.03:
                self._corrections[name] += HALF_POWER ** ((limit / value) ** 2 - 1) - 1 - estimate
            elif name in ("directivity_db", "realized_gain_dbi") and math.isfinite(value):
                self._corrections[name] += _amplitude(limit - value) - 1 - estimate
        self.look()

    def slopes(self) -> FloatArray:
        """[N]: to first order, what toggling each site adds to the cost."""
        terms, amplitude = self._terms, self._array.amplitude
        now = amplitude[terms.views, terms.probes] * terms.slope + terms.constant
        cost = np.exp(now + self._beam[terms.views] * terms.beam_slope)
        slopes = self._array.slopes(
            np.append(terms.views, self._views),
            np.append(terms.probes, self._sky.beams),
            np.append(
                cost * terms.slope,
                np.bincount(terms.views, cost * terms.beam_slope, len(self._views)),
            ),
        )
        if "active_vswr" in self._limits:  # the worst ports are always worth a look
            worst = self._reflections.max(axis=0).reshape(len(slopes), -1).max(axis=1)
            slopes[np.argsort(-worst)[:3]] = -np.inf
        return slopes

    def exponents(self, sites: IntArray) -> list[Exponents]:
        found = [self._of_fields(sites)]
        if self._binds("directivity_db", self._scale):
            found.append(self._of_directivity(sites))
        if self._binds("active_vswr", _PORT_SHARPNESS / 4):
            found.append(self._of_ports(sites))
        return found

    def _of_fields(self, sites: IntArray) -> Exponents:
        terms, rows = self._terms, len(self._terms.views)
        views = np.append(terms.views, self._views)
        moves = self._array.moves(views, np.append(terms.probes, self._sky.beams), sites)
        slope, beam_slope, constant = (
            column[:, None].astype(np.float32)
            for column in (terms.slope, terms.beam_slope, terms.constant)
        )

        def of(fields: np.ndarray) -> FloatArray:
            amplitude = np.abs(fields)
            beams = amplitude[rows:] if len(self._views) == 1 else amplitude[rows + terms.views]
            return amplitude[:rows] * slope + beams * beam_slope + constant

        return Exponents(of(moves.single), lambda *pair: of(moves.paired(*pair)))

    def _of_directivity(self, sites: IntArray) -> Exponents:
        """To first order only, since the power is spread over every probe."""
        array, scale = self._array, self._scale
        weights = self._sky.solid_angle * array.amplitude[0] / self._power
        weights[self._sky.beams[0]] -= 1 / self._beam[0]
        probes = np.flatnonzero(weights)
        change = scale * array.slopes(0 * probes, probes, weights[probes])[sites]
        for kind in (array.picked[sites], ~array.picked[sites]):
            change[kind] -= change[kind].mean()  # an element's own power is lost and regained
        now = scale * self.excess["directivity_db"] + self._offset("directivity_db", scale)
        return Exponents(
            now + np.append(0, change)[None], lambda i, j: (now + change[i] + change[j])[None]
        )

    def _of_ports(self, sites: IntArray) -> Exponents:
        """The worst ports, and those of each element that may be added, at the worst steering."""
        picked, reflections = self._array.picked, self._reflections
        worst = np.argsort(-reflections, axis=None, kind="stable")[:_MOST_PORTS]
        views, ports = np.divmod(worst[reflections.flat[worst] > 0], reflections.shape[1])
        new = np.arange(reflections.shape[1]).reshape(len(picked), -1)[sites[~picked[sites]]]
        views, ports = np.append(views, np.full(new.size, views[:1].sum())), np.append(ports, new)
        moves = self._array.port_moves(views, ports, sites)
        offset = self._offset("active_vswr", _PORT_SHARPNESS)

        def of(reflection: np.ndarray) -> FloatArray:
            return _PORT_SHARPNESS * (np.abs(reflection) - self._most_reflection) + offset

        return Exponents(of(moves.single), lambda *pair: of(moves.paired(*pair)))

    @property
    def _most_reflection(self) -> float:
        return (self._limits["active_vswr"] - 1) / (self._limits["active_vswr"] + 1)

    def _lobes(self, levels: FloatArray) -> tuple[IntArray, IntArray, FloatArray]:
        """The views, probes and levels of the highest local maxima, and of some between."""
        flat, size = levels.ravel(), levels.shape[1]
        peak = flat.max()
        high = np.flatnonzero(flat >= max(peak - _WINDOW / self._scale, peak / 2))
        coarse = high[self._is_coarse[high % size]]
        for step in (1, -1):
            high = high[flat[high] >= flat.take(high + step, mode="clip")]
        level, step = flat[high], self._next_row[high % size]
        around = np.maximum(*(flat.take(high + sign * step, mode="clip") for sign in (1, -1)))
        high = np.union1d(high[level >= around], coarse)
        if high.size > _MOST_LOBES:
            high = high[np.argpartition(-flat[high], _MOST_LOBES)[:_MOST_LOBES]]
        return *np.divmod(high, size), flat[high]

    def _look_at_marks(self, levels: FloatArray) -> None:
        sky, ends = self._sky, len(levels) - len(self._require.levels)
        views = np.zeros(len(levels), int)
        if ends:
            # Only the sum of a cut's two sides counts, so each is judged by their mean.
            mean = np.tile(levels[:ends].reshape(2, -1).mean(axis=0), 2)
            cuts = views[:ends], sky.marks[:ends], sky.mark_weight[:ends]
            self._hold("beamwidth_deg", *cuts, mean, HALF_POWER, levels[:ends])
        for index, level in enumerate(self._require.levels, start=ends):
            one = slice(index, index + 1)
            mark = views[one], sky.marks[one], sky.mark_weight[one]
            self._hold(level.quantity, *mark, levels[one], _amplitude(level.db))

    def _hold(
        self,
        name: str,
        views: IntArray,
        probes: IntArray,
        weight: FloatArray,
        levels: FloatArray,
        ceiling: float,
        own_levels: FloatArray | None = None,
    ) -> None:
        """Add the terms that keep `levels` under `ceiling`."""
        excess = ceiling * self._note(name, levels / ceiling - 1, by_view=False)
        offset = self._offset(name, self._scale * ceiling)
        own = levels if own_levels is None else own_levels
        self._add(views, probes, weight, ceiling, excess - own + ceiling, offset)

    def _note(self, name: str, excess: FloatArray, by_view: bool = True) -> FloatArray:
        excess = excess + self._corrections[name]
        self._at_design[name] = float(excess[0] if by_view else excess.max())
        excess += _SAFETY.get(name, 1e-4)
        self.excess[name] = float(excess.max())
        return excess

    def _offset(self, name: str, scale: float) -> float:
        """However far a requirement is missed, it weighs no more than its weight."""
        return self._weights[name] - scale * max(self.excess[name], 0)

    def _binds(self, name: str, scale: float) -> bool:
        return name in self._limits and scale * self.excess[name] > -4

    def _add(
        self,
        views: IntArray,
        probes: IntArray,
        weight: FloatArray,
        ceiling: float,
        excess: FloatArray | float,
        offset: float,
    ) -> None:
        scale = self._scale
        unit = scale / self._beam[views]
        constant = np.zeros(len(views)) + (scale * excess + offset)
        self._parts.append((views, probes, unit * weight, -ceiling * unit, constant))


def _amplitude(decibels: float) -> float:
    return float(10 ** (decibels / 20))
