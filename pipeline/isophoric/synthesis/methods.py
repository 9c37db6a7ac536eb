"""The seam for layout methods: each turns a `Problem` into an `Outcome`."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from isophoric.geometry.placement import Placement
from isophoric.solvers.solver import PYTHON_MB
from isophoric.synthesis.choice import NoSetError, choose
from isophoric.synthesis.choice_notes import lattice_notes
from isophoric.synthesis.cost import set_cost
from isophoric.synthesis.problem import Problem, Search
from isophoric.synthesis.refine import aperture_choice
from isophoric.synthesis.refine.cost import refining_cost
from isophoric.synthesis.refine.method import Refined, thin, thin_any_aperture, thin_to_fewest
from isophoric.synthesis.search import Progress, search
from isophoric.synthesis.sites import Aperture, Given, Torus, filled

# A difference set keeps the filled aperture's first sidelobe, and seldom passes the second figure.
_FILLED_SIDELOBE_DB, _BEST_SET_DB = -13.3, -16.0
_SET = "difference-set"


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
    # The shifts on a given lattice need one set alone, and building the others takes a second.
    is_one_enough = sites.lattice and problem.search.method in ("none", "shifts")
    generators = sites.first_generator if is_one_enough else sites.generators
    problem = replace(problem, generators=generators, lattice=sites.lattice, require=require)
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


def by_shifts(problem: Problem, progress: Progress) -> Outcome:
    """Where no set is given and none meets `peak_sll_db`, an aperture is thinned instead."""
    try:
        return by_difference_set(problem, progress)
    except NoSetError as refusal:
        if not ("peak_sll_db" in refusal.binding or _asks_under(problem, _FILLED_SIDELOBE_DB)):
            raise
        reason = str(refusal)
    outcome = refined(problem, progress)
    note = f"The layout is no difference set, and no bound applies to it: {reason}."
    return replace(outcome, notes=(note, *outcome.notes))


def refined(problem: Problem, progress: Progress) -> Outcome:
    match sites := problem.sites:
        case Aperture(usable, None):
            return _outcome(thin_to_fewest(problem, usable, progress))
        case Aperture(usable, int(count)):
            return _outcome(thin(problem, usable, count, progress))
        case Torus() if sites.size or sites.masks:
            return _refined_set(replace(problem, lattice=sites.lattice), progress)
        case Torus():
            return _outcome(thin_any_aperture(problem, sites.lattice, progress))
    return as_given(problem, progress)


def _refined_set(problem: Problem, progress: Progress) -> Outcome:
    require = replace(problem.require, peak_sll_db=None)
    shifted = by_difference_set(replace(problem, require=require, search=Search()), progress)
    best = shifted.layout
    found = thin(problem, shifted.sites, best.count, progress, origin=best.mask.ravel())
    notes = (
        f"The search began at the set's best shift, which is shown beside it as `{_SET}`. "
        "The refined layout is no difference set, so the bounds no longer apply.",
        *lattice_notes(problem, best.lattice),
        *found.notes,
    )
    return replace(_outcome(found), notes=notes, beside={_SET: best})


def _outcome(found: Refined) -> Outcome:
    return Outcome(found.best.layout, found.best.sites, found.notes, found.rejected)


def _asks_under(problem: Problem, level_db: float) -> bool:
    return problem.require.peak_sll_db is not None and problem.require.peak_sll_db < level_db


def search_cost(problem: Problem) -> tuple[float, float]:
    """The CPU seconds and the megabytes that the problem's method takes, within a factor of 2.

    `InputError` for a search that is past the limits.
    """
    sites, method = problem.sites, problem.search.method
    if isinstance(sites, Aperture):
        cost = refining_cost(problem, sites.usable, seeks_fewest=sites.count is None)
        return cost.seconds, cost.megabytes
    if not isinstance(sites, Torus):
        return 0.1, PYTHON_MB
    seconds, megabytes = set_cost(problem, sites)
    is_given = bool(sites.size or sites.masks)
    if method == "refine" or (
        method == "shifts" and not is_given and _asks_under(problem, _BEST_SET_DB)
    ):
        lattice = sites.lattice or aperture_choice.plainest_lattice(problem)
        likely = replace(sites, lattice=lattice).every_site or aperture_choice.aperture_for(
            problem, lattice, aperture_choice.likely_counts(problem, lattice)[0]
        )
        cost = refining_cost(problem, likely, seeks_fewest=not is_given)
        return seconds + cost.seconds, max(megabytes, cost.megabytes)
    return seconds, megabytes


METHODS: dict[str, Callable[[Problem, Progress], Outcome]] = {
    "none": as_given,
    "shifts": by_shifts,
    "wide": by_difference_set,
    "coupled": by_difference_set,
    "refine": refined,
}
