"""The seam for layout methods: each turns a `Problem` into an `Outcome`."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from isophoric.geometry.placement import Placement
from isophoric.synthesis.choice import choose
from isophoric.synthesis.cost import PYTHON_MB, set_cost
from isophoric.synthesis.problem import Problem
from isophoric.synthesis.search import Progress, search
from isophoric.synthesis.sites import Given, Torus, filled


@dataclass(frozen=True, eq=False)
class Outcome:
    """A `layout`, chosen from `sites`. `beside` are other layouts to show with it, by name, and
    `rejected` says why smaller ones lost.
    """

    layout: Placement
    sites: Placement
    notes: tuple[str, ...] = ()
    rejected: tuple[str, ...] = ()
    beside: dict[str, Placement] = field(default_factory=dict)


def as_given(problem: Problem, progress: Progress) -> Outcome:
    if not isinstance(sites := problem.sites, Given):
        return by_difference_set(problem, progress)
    return Outcome(
        sites.layout, sites.every_site, ("The layout is the user's own, used as given.",)
    )


def by_difference_set(problem: Problem, progress: Progress) -> Outcome:
    assert isinstance(problem.sites, Torus)
    sites, require = problem.sites, problem.require.of_pattern
    problem = replace(problem, generators=sites.generators, lattice=sites.lattice, require=require)
    choice = choose(problem)
    found = search(problem, choice.generators, choice.lattice, progress)
    return Outcome(
        layout=found.layout,
        sites=filled(found.layout),
        notes=(*choice.notes, *found.notes),
        rejected=tuple(
            f"{one.shape[0]}x{one.shape[1]}, H = {one.count}: {one.reason}"
            for one in choice.rejected
        ),
    )


def search_cost(problem: Problem) -> tuple[float, float]:
    """The CPU seconds and the megabytes that the problem's method takes, within a factor of 2."""
    if isinstance(problem.sites, Torus):
        return set_cost(problem, problem.sites)
    return 0.1, PYTHON_MB


METHODS: dict[str, Callable[[Problem, Progress], Outcome]] = {
    "none": as_given,
    "shifts": by_difference_set,
    "wide": by_difference_set,
    "coupled": by_difference_set,
}
