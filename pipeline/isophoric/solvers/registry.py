"""Every solver, by its name in a study. One is imported only when it is used."""

from collections.abc import Iterator
from dataclasses import dataclass
from pkgutil import resolve_name

from isophoric.errors import InputError
from isophoric.radiation.radiator import Radiator
from isophoric.solvers.solver import Solver


@dataclass(frozen=True)
class Entry:
    """`classes` name the solver's class for each family of radiators.

    One that `is_approximate` decides a verdict only where no other computes it.
    """

    title: str
    classes: tuple[str, ...]
    simulates: bool = True
    is_approximate: bool = False

    def able_for(self, radiator: Radiator) -> Iterator[type[Solver]]:
        return (one for one in map(resolve_name, self.classes) if one.can_model(radiator))


# In the order in which results show them. The first that can also finds an element's own pattern.
SOLVERS = {
    "openems": Entry(
        "openEMS",
        (
            "isophoric.solvers.openems.solver:OpenEms",
            "isophoric.solvers.openems.boards.solver:OpenEmsBoard",
        ),
    ),
    "nec2": Entry("NEC-2", ("isophoric.solvers.nec2.solver:Nec2",)),
    "reduced": Entry(
        "Reduced model",
        (
            "isophoric.solvers.reduced.solver:Reduced",
            "isophoric.solvers.reduced.fitted_solver:ReducedByFit",
        ),
        is_approximate=True,
    ),
    "imported": Entry(
        "Imported", ("isophoric.solvers.imported.solver:ImportedPatterns",), simulates=False
    ),
}
# Quick enough to simulate every site for a search, where the design itself does not.
QUICKEST = "reduced"


def solver_type(name: str, radiator: Radiator) -> type[Solver]:
    for found in SOLVERS[name].able_for(radiator):
        return found
    raise InputError(
        f"{SOLVERS[name].title} cannot model this element ({radiator.description}); "
        f"use {' or '.join(solvers_for(radiator))}"
    )


def solvers_for(radiator: Radiator) -> Iterator[str]:
    return (name for name, entry in SOLVERS.items() if any(entry.able_for(radiator)))


def simulators() -> list[str]:
    """Those that `fullwave` may name."""
    return [name for name, entry in SOLVERS.items() if entry.simulates]


def title_of(name: str) -> str:
    """How a model's name is written for people."""
    return SOLVERS[name].title if name in SOLVERS else name
