"""The order of merit among layouts: first by how far they miss the requirements, then by level."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from isophoric.geometry.arrays import FloatArray
from isophoric.synthesis.batch.sidelobes import NO_LEVEL_DB
from isophoric.verdicts.requirements import Requirements, margin_db, satisfies

# Closer levels tie. Without ties, rounding noise would decide among layouts that share a
# grating lobe or a sample level, and every one of them would need an exact score.
RESOLUTION_DB = 0.001
_LEVEL_LIMIT_DB = 400.0
_ONE_SHORTFALL = 2 * _LEVEL_LIMIT_DB / RESOLUTION_DB


def total_shortfall(values: Mapping[str, ArrayLike], require: Requirements) -> FloatArray:
    """By how many steps of `RESOLUTION_DB` the `values` miss; an undefined one misses by one."""
    total = np.zeros(())
    for quantity, limit in require.limits.items():
        if quantity in values:
            miss = -margin_db(quantity, values[quantity], limit, undefined=-RESOLUTION_DB)
            total = total + np.ceil(np.clip(miss, 0, _LEVEL_LIMIT_DB) / RESOLUTION_DB)
    return total


def rank(
    values: Mapping[str, ArrayLike],
    require: Requirements,
    objective: str,
    handicap: ArrayLike = 0.0,
) -> FloatArray:
    """A whole number for each layout; the lower, the better. `handicap` adds to the shortfall.

    It never falls as a value worsens, and a missing quantity counts as perfect. So optimistic
    values, or only some of them, give a lower bound on the rank.
    """
    level = np.fmax(np.asarray(values[objective], float), NO_LEVEL_DB)
    steps = np.rint((level + _LEVEL_LIMIT_DB) / RESOLUTION_DB)
    return steps + _ONE_SHORTFALL * (total_shortfall(values, require) + np.asarray(handicap))


def missed(values: Mapping[str, float], require: Requirements) -> tuple[str, ...]:
    """The quantities among `values` that fail their requirement."""
    return tuple(
        quantity
        for quantity, limit in require.limits.items()
        if quantity in values and not satisfies(quantity, values[quantity], limit)
    )
