"""The facts that the tables, the plots and the page all take from a result."""

import math
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from isophoric.errors import InputError
from isophoric.geometry.arrays import SPEED_OF_LIGHT
from isophoric.geometry.direction import Direction
from isophoric.radiation.beam import Beam
from isophoric.report.wording import TRUE_DIRECTIVITY
from isophoric.results.result import Model, Result
from isophoric.solvers.registry import SOLVERS
from isophoric.verdicts.verdict import Verdict

# Each figure stands beside the one that it could be taken for.
SIDELOBE_LEVELS = ("peak_sll_db", "sll_db")
SHOWN_FIGURES = (*SIDELOBE_LEVELS, "directivity_db", TRUE_DIRECTIVITY, "beamwidth_deg")
HEADLINE_PORT_FIGURES = ("realized_gain_dbi", "active_vswr")
QUANTITIES = (
    *SHOWN_FIGURES,
    *("gain_dbi", *HEADLINE_PORT_FIGURES, "total_efficiency"),
    *("cross_polarisation_db", "axial_ratio_db", "front_to_back_db"),
)
PAPER_SOURCES = ("bounds", "analytic", "fullwave")


def finished(results: Sequence[Result], failures: Mapping[str, str]) -> list[Result]:
    """A result left over from an earlier run must not speak for a design that has now failed."""
    return [result for result in results if result.name not in failures]


def rank_of(model: str) -> int:
    """The analytic model is first, then come the solvers, and then anything else."""
    known = ["analytic", *SOLVERS]
    return known.index(model) if model in known else len(known)


def models_of(result: Result) -> list[Model]:
    return sorted(result.models.values(), key=lambda model: rank_of(model.name))


def models_and_baselines(result: Result) -> list[Model]:
    return [*models_of(result), *result.baselines.values()]


def named_models(result: Result, name: str | None) -> list[Model]:
    """That model or baseline, or else every model."""
    return models_of(result) if name is None else [result.model(name)]


def solvers_of(result: Result) -> list[Model]:
    """The models with coupling."""
    return [model for model in models_of(result) if isinstance(model.pattern, Beam)]


def is_approximate(model: Model) -> bool:
    """Whether it is a fast stand-in for a full-wave solver."""
    return model.name in SOLVERS and SOLVERS[model.name].is_approximate


def is_simulated(model: Model) -> bool:
    """Whether a full-wave solver gave it, and not a stand-in or the user's files."""
    return model.name in SOLVERS and SOLVERS[model.name].simulates and not is_approximate(model)


def by_fidelity(result: Result) -> list[list[Model]]:
    """Full-wave and imported models, then approximate ones, then the analytic; none empty."""
    solvers = solvers_of(result)
    exact, rough = ([m for m in solvers if is_approximate(m) == kind] for kind in (False, True))
    return [tier for tier in (exact, rough, [result.models["analytic"]]) if tier]


def beam_of(result: Result, model: Model, purpose: str) -> Beam:
    if not isinstance(model.pattern, Beam):
        raise InputError(
            f"model {model.name} of design {result.name} has no ports; "
            f"{purpose} needs a full-wave model"
        )
    return model.pattern


def knows_s(model: Model) -> bool:
    """Whether it has ports and knows their match, which imported patterns alone do not tell."""
    return "active_vswr" in model.values


def median_vswr(model: Model) -> float | None:
    if not (isinstance(model.pattern, Beam) and knows_s(model)):
        return None
    return float(np.nanmedian(model.pattern.active_vswr))


def current_name(quantity: str) -> str:
    """Scans and the summary also know the worst port's active VSWR by another name."""
    return "active_vswr" if quantity == "worst_vswr" else quantity


def levels_of(result: Result) -> list[str]:
    return [level.quantity for level in result.require.levels]


def quantities_of(result: Result) -> list[str]:
    """The pattern's figures that the design has, and its required levels."""
    figures = [name for name in SHOWN_FIGURES if name != "sll_db" or result.layout.has_lattice]
    return [*figures, *levels_of(result)]


def judged_quantities(result: Result) -> list[str]:
    """`quantities_of`, and the gain and the VSWR where they are known or required."""
    known = {*result.require.limits, *(name for m in solvers_of(result) for name in m.values)}
    return [*quantities_of(result), *(name for name in HEADLINE_PORT_FIGURES if name in known)]


def required_quantities(result: Result) -> list[str]:
    order = [*SHOWN_FIGURES, *levels_of(result), *HEADLINE_PORT_FIGURES]
    return [name for name in dict.fromkeys(order) if name in result.require.limits]


def verdict_on(model: Model, quantity: str) -> Verdict:
    """The stored verdict; one with nothing to compare with for a figure that is not judged."""
    for verdict in model.verdicts:
        if verdict.quantity == quantity:
            return verdict
    return Verdict(quantity, model.values.get(quantity, math.nan), None, None, False)


def promise_on(result: Result, quantity: str) -> Verdict:
    """Where to read the requirement, the bound and `certified`, which all models share."""
    return verdict_on(result.models["analytic"], quantity)


def unanimous(answers: Iterable[bool | None]) -> bool | None:
    """Whether every answer that applies is yes; None if none applies."""
    given = [answer for answer in answers if answer is not None]
    return all(given) if given else None


def certified(verdict: Verdict) -> bool | None:
    return None if verdict.required is None else verdict.certified


def chance_of(result: Result, model: Model) -> float | None:
    """That of meeting every requirement with random errors, if the model can judge them all."""
    trials, required = model.tolerance, result.require.limits.keys()
    return trials.chance if trials and required and required <= trials.chances.keys() else None


def paper_figure(result: Result, source: str, quantity: str) -> float | None:
    """`source` is one of `PAPER_SOURCES`."""
    return result.paper.get(source, {}).get(quantity)


def share_in_m(model: Model, steer: Direction) -> float | None:
    """The part of the visible disc that `sll_db` leaves out; None on no lattice."""
    return model.region.visible_share(model.layout.lattice, steer) if model.region else None


def wavelength_mm(result: Result) -> float | None:
    """None unless the study states the frequency: a solver otherwise runs at a nominal one."""
    is_stated = result.frequency_hz and result.design.get("frequency_stated", True)
    return 1e3 * SPEED_OF_LIGHT / result.frequency_hz if result.frequency_hz and is_stated else None


def ground_margin(result: Result) -> float | None:
    """Of a finite board, in wavelengths."""
    ground = result.design.get("fullwave", {}).get("ground")
    return ground["margin"] if isinstance(ground, dict) else None


def sweep_of(result: Result) -> str | None:
    """The name of the design that this one is a swept copy of."""
    return result.design.get("sweep", {}).get("of")


def swept_values(result: Result) -> dict[str, str]:
    return result.design.get("sweep", {}).get("values", {})


def swept_keys(results: Sequence[Result]) -> list[str]:
    return list(dict.fromkeys(key for result in results for key in swept_values(result)))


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
