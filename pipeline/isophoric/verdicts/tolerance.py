"""A seeded Monte Carlo of amplitude errors, phase errors and dead elements."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from isophoric.errors import InputError
from isophoric.geometry.arguments import (
    refuse_unless_instance,
    refuse_unless_real,
    refuse_unless_whole,
)
from isophoric.geometry.arrays import ComplexArray, FloatArray, by_column
from isophoric.geometry.direction import Direction
from isophoric.geometry.placement import Placement
from isophoric.radiation.element import Pattern
from isophoric.radiation.metrics import figures_of_merit
from isophoric.verdicts.requirements import Requirements, satisfies
from isophoric.verdicts.verdict import measure


@dataclass(frozen=True)
class Errors:
    """Independent errors of each source: Gaussian with these deviations, or dead by this chance."""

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
    """`values` are [trial] by quantity. `chances` gives each requirement's chance of being met,
    and `chance` that of all at once.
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
    weighted: Callable[[ComplexArray], Pattern],
    layout: Placement,
    steer: Direction,
    require: Requirements,
    errors: Errors,
) -> Tolerance:
    """A dead element has no source, but stays in place and terminated."""
    refuse_unless_instance("errors", errors, Errors, "Errors(amplitude_db=0.5, phase_deg=5)")
    random, rows = np.random.default_rng(errors.seed), []
    for _ in range(errors.trials):
        gain, phase = random.standard_normal((2, layout.count))
        weights = 10 ** (gain * errors.amplitude_db / 20) + 0j
        weights *= np.exp(1j * np.radians(phase * errors.phase_deg))
        weights *= random.random(layout.count) >= errors.dead_fraction
        pattern = weighted(weights if weights.any() else np.ones_like(weights))
        row = measure(pattern, figures_of_merit(pattern, layout, steer), steer, require)
        # An array with every element dead has no figures, and meets nothing.
        rows.append(row if weights.any() else dict.fromkeys(row, np.nan))
    met = {
        name: [satisfies(name, row[name], limit) for row in rows]
        for name, limit in require.limits.items()
    }
    chances = {name: float(np.mean(trials)) for name, trials in met.items()}
    all_met = np.all([*met.values(), [True] * errors.trials], axis=0)
    return Tolerance(errors, by_column(rows), chances, float(all_met.mean()))
