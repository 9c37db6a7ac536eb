"""A layout's exact figures, by the model that the search follows."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from isophoric.geometry.arrays import BoolArray, by_column
from isophoric.geometry.direction import Direction
from isophoric.geometry.placement import Placement
from isophoric.radiation.main_region import MainRegion
from isophoric.radiation.metrics import SIDELOBE_FIGURES
from isophoric.radiation.pattern import AnalyticPattern
from isophoric.synthesis.problem import Problem
from isophoric.synthesis.ranking import missed
from isophoric.synthesis.refine.networks import Network
from isophoric.synthesis.refine.sky import steerings_of
from isophoric.verdicts.cone import ZOOM_STEPS_DEG, round_the_worst
from isophoric.verdicts.envelope import Envelope
from isophoric.verdicts.measure import values_of
from isophoric.verdicts.requirements import PORT_QUANTITIES, Requirements, is_floor, margin_db

HELD_OVER_CONE = (*SIDELOBE_FIGURES, *PORT_QUANTITIES)
OBJECTIVE = "peak_sll_db"


@dataclass(frozen=True, eq=False)
class Scored:
    """The sites `picked` from `sites`. Of `values`, those `HELD_OVER_CONE` are its worst."""

    sites: Placement
    picked: BoolArray
    values: dict[str, float]
    require: Requirements

    @property
    def layout(self) -> Placement:
        return self.sites.chosen(self.picked)

    @property
    def count(self) -> int:
        return int(self.picked.sum())

    @property
    def missed(self) -> tuple[str, ...]:
        return missed(self.values, self.require)

    def miss_db(self, name: str) -> float:
        margin = margin_db(name, self.values[name], self.require.limits[name], undefined=-1e-3)
        return min(-float(margin), 100.0)

    @property
    def rank(self) -> tuple[float, float]:
        """The other requirements come first. A pattern with no sidelobe has the lowest."""
        shortfall = sum(self.miss_db(name) for name in self.missed if name != OBJECTIVE)
        peak = self.values[OBJECTIVE]
        if math.isnan(peak):
            peak = -math.inf if self.require.peak_sll_db is None else math.inf
        return shortfall, peak


class Scorer:
    def __init__(self, problem: Problem, sites: Placement, network: Network | None) -> None:
        self._problem, self._sites, self._network = problem, sites, network
        self._steerings = steerings_of(problem, sites)
        self._known: dict[bytes, dict[str, float]] = {}

    def at_design(self, picked: BoolArray) -> dict[str, float]:
        if (key := picked.tobytes()) not in self._known:
            self._known[key] = next(self._values(picked, self._steerings[:1]))
        return self._known[key]

    def score(self, picked: BoolArray, rival: Scored | None = None) -> Scored:
        """The better of this layout and the `rival`. A loser is dropped as soon as that shows."""
        problem, steerings, rows = self._problem, self._steerings[:1], [self.at_design(picked)]
        scored = Scored(self._sites, picked, dict(rows[0]), problem.require)
        cone_deg = problem.scan_cone_deg or 0
        for step_deg in (0, *ZOOM_STEPS_DEG) if cone_deg else ():
            more = self._steerings[:0:-1]  # the cone's rim first
            if step_deg:
                values = {name: column[None] for name, column in by_column(rows).items()}
                so_far = Envelope(steerings, np.array([math.nan]), 0, values)
                near = round_the_worst(so_far, problem.require, cone_deg, step_deg)
                more = tuple(one for one in dict.fromkeys(near) if one not in steerings)
            steerings += more
            for row in self._values(picked, more):
                if rival and rival.rank <= scored.rank:
                    return rival
                rows.append(row)
                for name in row.keys() & HELD_OVER_CONE:
                    worse = np.fmin if is_floor(name) else np.fmax
                    scored.values[name] = float(worse(scored.values[name], row[name]))
        return rival if rival and rival.rank <= scored.rank else scored

    def _values(
        self, picked: BoolArray, steerings: Sequence[Direction]
    ) -> Iterator[dict[str, float]]:
        layout, problem = self._sites.chosen(picked), self._problem
        patterns = (
            self._network.beams(picked, steerings)
            if self._network and steerings
            else (AnalyticPattern(layout, problem.element, steer) for steer in steerings)
        )
        return (values_of(one, problem.require, MainRegion.of(layout)) for one in patterns)
