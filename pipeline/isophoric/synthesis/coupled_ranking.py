"""Rank a search's finalists by their patterns with mutual coupling."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from isophoric.radiation.main_region import MainRegion
from isophoric.radiation.metrics import figures_of_merit
from isophoric.radiation.sidelobes import find_sidelobes
from isophoric.solvers.reduced.wires import CoupledAperture
from isophoric.synthesis.problem import Problem
from isophoric.synthesis.ranking import rank, total_shortfall
from isophoric.synthesis.screening import Candidate, Score
from isophoric.verdicts.verdict import measure

_REPORTS = 10


@dataclass(frozen=True, eq=False)
class CoupledWinner:
    """The best finalist, its place among them without coupling (from 1), its values with it."""

    candidate: Candidate
    place: int
    values: dict[str, float]


def with_mirrors(finalists: Sequence[Candidate], problem: Problem) -> list[Candidate]:
    """Add each layout turned by 180°, where coupling can tell the two apart.

    At broadside the turn only turns the pattern, which changes no figure but a level.
    """
    if problem.steer.theta_deg == 0 and not problem.require.levels:
        return list(finalists)
    return [either for finalist in finalists for either in (finalist, finalist.turned())]


def best_with_coupling(
    finalists: Sequence[Candidate],
    problem: Problem,
    aperture: CoupledAperture,
    uncoupled: Score,
    progress: Callable[[str], None],
) -> CoupledWinner:
    """The requirements bind both patterns, since both are judged; the objective is the coupled."""
    steer, require, objective = problem.steer, problem.require, problem.search.objective
    winners: list[CoupledWinner] = []
    cutoff = math.inf
    for place, finalist in enumerate(finalists, start=1):
        pattern = aperture.drive(finalist.mask, steer)
        layout = pattern.layout
        outside, peak = find_sidelobes(
            pattern, layout, steer, MainRegion(layout.shape, layout.count)
        )
        sidelobes = {"sll_db": outside.level_db, "peak_sll_db": peak.level_db}
        # The sidelobes alone rule most finalists out, at half the cost of all the figures.
        if rank(sidelobes, require, objective, total_shortfall(finalist.values, require)) < cutoff:
            values = measure(pattern, figures_of_merit(pattern, layout, steer), steer, require)
            handicap = total_shortfall(uncoupled(finalist.mask), require)
            if (exact := float(rank(values, require, objective, handicap))) < cutoff:
                winners, cutoff = [CoupledWinner(finalist, place, values)], exact
        if place % math.ceil(len(finalists) / _REPORTS) == 0 or place == len(finalists):
            progress(
                f"ranked {place:,} of {len(finalists):,} finalists with coupling; "
                f"best {objective} {winners[0].values[objective]:.2f}"
            )
    return winners[0]
