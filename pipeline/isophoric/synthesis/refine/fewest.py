"""The fewest elements that meet the requirements: find enough, bisect, then pare them down."""

import math
from collections.abc import Callable, Iterable

import numpy as np

from isophoric.synthesis.refine.networks import ModeNetwork
from isophoric.synthesis.refine.scoring import OBJECTIVE, Scored
from isophoric.synthesis.refine.setting import Setting
from isophoric.synthesis.refine.thinning import Budget, Thinning

# The reduced solver and a full-wave one differ by about this much in a low sidelobe.
MODEL_MARGIN_DB = 0.5
TRIALS, _PARINGS = 32, 6  # each may take that part of the budget
# Too many elements leave no room for a taper, so more are not always better.
_FILLS = 0.5, 0.62, 0.38, 0.75, 0.25, 0.88, 1.0, 0.12


def fills_of(sites: int) -> list[int]:
    """The counts to try on a given aperture, likeliest first."""
    return list(dict.fromkeys(math.ceil(fill * sites) for fill in _FILLS))


class Fewest:
    """`setting_for` gives the sites for a count. `tried` holds the best layout of each count."""

    def __init__(
        self, setting_for: Callable[[int], Setting], budget: Budget, random: np.random.Generator
    ) -> None:
        self._setting_for, self._budget, self._random = setting_for, budget, random
        self.tried: dict[int, Scored] = {}

    def find(self, counts: Iterable[int]) -> tuple[Scored, Setting]:
        """The layout with the fewest elements; if none meets everything, the nearest."""
        enough = next(filter(self._is_enough, counts), None)
        if enough is None:
            best = min(self.tried.values(), key=_distance)
            setting = self._setting_for(best.count)
            best = min(best, self._continued(setting, best.count, best), key=_distance)
        else:
            too_few = max((count for count in self.tried if count < enough), default=0)
            while enough - too_few > max(enough // 50, 1):
                middle = (enough + too_few) // 2
                enough, too_few = (middle, too_few) if self._is_enough(middle) else (enough, middle)
            best, setting = self.tried[enough], self._setting_for(enough)
        step = math.ceil(best.count / 50)
        while _meets(best, setting) and step and best.count > step and self._budget.left > 0:
            fewer = self._continued(setting, best.count - step, best)
            best, step = (fewer, step) if _meets(fewer, setting) else (best, step // 2)
        if not best.missed and self._budget.left > 0:  # what is left buys margin
            thinning = Thinning(setting, best.count, self._budget, self._random)
            allowed = min(self._budget.left, math.ceil(self._budget.total / _PARINGS))
            polished = thinning.continued(allowed, best.picked, -math.inf)
            best = min(best, polished, key=lambda one: one.rank)
        return best, setting

    def _is_enough(self, count: int) -> bool:
        setting, allowed = self._setting_for(count), math.ceil(self._budget.total / TRIALS)
        thinning = Thinning(setting, count, self._budget, self._random)
        self.tried[count] = thinning.best(allowed, enough_db=_enough_db(setting))
        return _meets(self.tried[count], setting)

    def _continued(self, setting: Setting, count: int, start: Scored) -> Scored:
        allowed = max(min(self._budget.left, self._budget.total // _PARINGS), 1)
        thinning = Thinning(setting, count, self._budget, self._random)
        self.tried[count] = thinning.continued(allowed, start.picked, _enough_db(setting))
        return self.tried[count]


def margin_db(setting: Setting) -> float:
    """What is kept in hand on `peak_sll_db`."""
    is_required = setting.problem.require.peak_sll_db is not None
    return MODEL_MARGIN_DB * (is_required and isinstance(setting.network, ModeNetwork))


def _enough_db(setting: Setting) -> float:
    limit = setting.problem.require.peak_sll_db
    return math.inf if limit is None else limit - margin_db(setting)


def _meets(scored: Scored, setting: Setting) -> bool:
    return not (scored.missed or scored.values[OBJECTIVE] > _enough_db(setting))


def _distance(scored: Scored) -> tuple[int, float, float]:
    return len(scored.missed), sum(map(scored.miss_db, scored.missed)), scored.rank[1]
