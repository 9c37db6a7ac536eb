"""The facts that the tables, the plots and the page all take from a result."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from isophoric.radiation.beam import Beam
from isophoric.report.wording import TRUE_DIRECTIVITY
from isophoric.results.result import Model, Result
from isophoric.verdicts.verdict import Verdict

# Each figure stands beside the one that it could be taken for.
SHOWN_FIGURES = ("sll_db", "peak_sll_db", "directivity_db", TRUE_DIRECTIVITY, "beamwidth_deg")
PAPER_SOURCES = ("bounds", "analytic", "fullwave")
PORT_FIGURES = (
    "realized_gain_dbi",
    "total_efficiency",
    "worst_vswr",
    "median_vswr",
    "cross_polarisation_db",
)


def finished(results: Sequence[Result], failures: Mapping[str, str]) -> list[Result]:
    """A result left over from an earlier run must not speak for a design that has now failed."""
    return [result for result in results if result.name not in failures]


def models_of(result: Result) -> list[Model]:
    """The analytic model first, and then the solvers in a fixed order."""
    rank = {"analytic": 0, "openems": 1, "nec2": 2}
    return sorted(result.models.values(), key=lambda model: rank.get(model.name, len(rank)))


def solvers_of(result: Result) -> list[Model]:
    return [model for model in models_of(result) if isinstance(model.pattern, Beam)]


def quantities_of(result: Result) -> list[str]:
    return [*SHOWN_FIGURES, *(level.quantity for level in result.require.levels)]


def verdict_on(model: Model, quantity: str) -> Verdict:
    """The stored verdict; one with nothing to compare with for a figure that is not judged."""
    for verdict in model.verdicts:
        if verdict.quantity == quantity:
            return verdict
    return Verdict(quantity, getattr(model.figures, quantity, np.nan), None, None, False)


def promise_on(result: Result, quantity: str) -> Verdict:
    """Where to read the requirement, the bound and `certified`, which all models share."""
    return verdict_on(result.models["analytic"], quantity)


def unanimous(answers: Iterable[bool | None]) -> bool | None:
    """Whether every answer that applies is yes; None if none applies."""
    given = [answer for answer in answers if answer is not None]
    return all(given) if given else None


def all_met(result: Result) -> bool | None:
    """Whether every model meets every requirement; None if nothing is required."""
    return unanimous(v.met for model in result.models.values() for v in model.verdicts)


def certified(verdict: Verdict) -> bool | None:
    return None if verdict.required is None else verdict.certified


def paper_figure(result: Result, source: str, quantity: str) -> float | None:
    """`source` is one of `PAPER_SOURCES`."""
    return result.paper.get(source, {}).get(quantity)


def port_figures(model: Model) -> dict[str, float]:
    """Each of `PORT_FIGURES`; nothing for a model without coupling."""
    if not isinstance(model.pattern, Beam):
        return {}
    # A copy takes its interpolation table with it; hundreds of designs would keep gigabytes.
    beam = replace(model.pattern, far_field=replace(model.pattern.far_field))
    return {
        "realized_gain_dbi": beam.realized_gain_dbi,
        "total_efficiency": beam.total_efficiency,
        "worst_vswr": float(np.nanmax(beam.active_vswr)),
        "median_vswr": float(np.nanmedian(beam.active_vswr)),
        "cross_polarisation_db": beam.cross_polarisation_db,
    }


def sweep_of(result: Result) -> str | None:
    """The name of the design that this one is a swept copy of."""
    return result.design.get("sweep", {}).get("of")


def swept_values(result: Result) -> dict[str, str]:
    return result.design.get("sweep", {}).get("values", {})


def sweeps_in(results: Sequence[Result]) -> dict[str, list[Result]]:
    sweeps: dict[str, list[Result]] = {}
    for result in results:
        if (base := sweep_of(result)) is not None:
            sweeps.setdefault(base, []).append(result)
    return sweeps


def names_by_warning(results: Sequence[Result]) -> dict[str, list[str]]:
    """Swept designs repeat their warnings, which are then said once."""
    names: dict[str, list[str]] = {}
    for result in results:
        for warning in result.warnings:
            names.setdefault(warning, []).append(result.name)
    return names
