"""A seeded Monte Carlo of amplitude errors, phase errors and dead elements."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from isophoric.errors import InputError
from isophoric.geometry.arguments import (
    refuse_unless_instance,
    refuse_unless_real,
    refuse_unless_whole,
)
from isophoric.geometry.arrays import ComplexArray, FloatArray, by_column
from isophoric.radiation.main_region import MainRegion
from isophoric.verdicts.measure import Driven, values_of
from isophoric.verdicts.requirements import Requirements, satisfies


@dataclass(frozen=True)
class Errors:
    """Independent errors of each element's source.

    Attributes:
        amplitude_db: The standard deviation of its Gaussian amplitude error.
        phase_deg: That of its phase error.
        dead_fraction: Its chance of being dead, from 0 to under 1.
        trials: How many arrays to draw.
        seed: The same seed draws the same arrays.
    """

    amplitude_db: float = 0.0
    phase_deg: float = 0.0
    dead_fraction: float = 0.0
    trials: int = 200
    seed: int = 0

    def __post_init__(self) -> None:
        refuse_unless_real(
            amplitude_db=self.amplitude_db,
            phase_deg=self.phase_deg,
            dead_fraction=self.dead_fraction,
        )
        if min(self.amplitude_db, self.phase_deg) < 0:
            raise InputError("amplitude_db and phase_deg are standard deviations: give 0 or more")
        if not 0 <= self.dead_fraction < 1:
            raise InputError("dead_fraction must be at least 0 and under 1")
        refuse_unless_whole("trials", self.trials, 1)
        refuse_unless_whole("seed", self.seed, 0)


@dataclass(frozen=True, eq=False)
class Tolerance:
    """A Monte Carlo of one model, at the design's steering and frequency.

    Attributes:
        errors: What was drawn.
        values: [trial] by quantity. A trial with its beam in a null has NaN, and fails.
        chances: Each requirement's chance of being met, of those that the model can compute.
        chance: That of meeting all of these at once; NaN if it can compute none.
    """

    errors: Errors
    values: dict[str, FloatArray]
    chances: dict[str, float]
    chance: float

    @property
    def chance_interval(self) -> tuple[float, float]:
        """Wilson's 95 % interval of `chance`."""
        trials, z = self.errors.trials, 1.96
        middle = self.chance * trials + z**2 / 2
        half = z * (self.chance * (1 - self.chance) * trials + z**2 / 4) ** 0.5
        return max(middle - half, 0) / (trials + z**2), min((middle + half) / (trials + z**2), 1)


def monte_carlo(
    weighted: Callable[[Iterable[ComplexArray]], Iterable[Driven]],
    count: int,
    require: Requirements,
    errors: Errors,
    region: MainRegion | None,
) -> Tolerance:
    """`weighted` drives the array with each set of weights [count] in turn.

    A dead element has no source, but stays in place and terminated.
    """
    refuse_unless_instance("errors", errors, Errors, "Errors(amplitude_db=0.5, phase_deg=5)")
    random, drawn = np.random.default_rng(errors.seed), []
    for _ in range(errors.trials):
        gain, phase = random.standard_normal((2, count))
        weights = 10 ** (gain * errors.amplitude_db / 20) + 0j
        weights *= np.exp(1j * np.radians(phase * errors.phase_deg))
        drawn.append(weights * (random.random(count) >= errors.dead_fraction))
    patterns = weighted(weights if weights.any() else np.ones_like(weights) for weights in drawn)
    rows = []
    for weights, pattern in zip(drawn, patterns, strict=True):
        row = values_of(pattern, require, region)
        # An array with every element dead has no figures, and meets nothing.
        rows.append(row if weights.any() else dict.fromkeys(row, np.nan))
    met = {
        name: [satisfies(name, row[name], limit) for row in rows]
        for name, limit in require.limits.items()
        if name in rows[0]
    }
    chances = {name: float(np.mean(trials)) for name, trials in met.items()}
    all_met = np.all([*met.values(), [True] * errors.trials], axis=0)
    chance = float(all_met.mean()) if met or not require.limits else math.nan
    return Tolerance(errors, by_column(rows), chances, chance)
