"""The tables of one design's figures. A table that does not apply has no rows."""

import math
from dataclasses import replace

import numpy as np

from isophoric.formats.quantities import format_frequency
from isophoric.radiation.beam import Beam
from isophoric.report import facts
from isophoric.report.floor_plan import floor_plan, layout_text
from isophoric.report.scope import Worst
from isophoric.report.table import Cell, Row, Table, quantity_cell, value_cell, worst_cell
from isophoric.report.wording import (
    UNDEFINED,
    figure,
    model_label,
    number,
    percent,
    quantity_heading,
)
from isophoric.results.result import Model, Result
from isophoric.verdicts.requirements import is_floor
from isophoric.verdicts.tolerance import Tolerance

_PORT_FIGURES = (
    *("true_directivity_dbi", "gain_dbi", "realized_gain_dbi", "total_efficiency"),
    *("active_vswr", "median_vswr", "cross_polarisation_db", "axial_ratio_db", "front_to_back_db"),
)
_SHARES = {
    "radiated": "Radiated",
    "reflected": "Back into the sources",
    "coupled": "Into the loads of ports at rest",
    "dissipated": "Dissipated in the element",
    "surface_wave": "Carried off in surface waves",
    "lost": "Lost in the element and its board",
}


def description(result: Result) -> list[tuple[str, str]]:
    """What was built and simulated, as terms and their values."""
    layout, steer, plan = result.layout, result.steer, floor_plan(result, result.model())
    kind = ", a difference set" if result.bounds else ""
    terms = [("Layout", layout_text(layout) + kind)]
    if len(plan.terminated):
        terms.append(("Terminated", f"{len(plan.terminated)} more are built, and end in loads"))
    terms.append(("Size" if plan.board is None else "Board", plan.size_text()))
    if layout.has_lattice:
        axes = plan.scale * layout.lattice.basis
        d1, d2 = (", ".join(number(x, "z.5g") for x in axis) for axis in axes)
        terms.append(("Lattice", f"d1 = ({d1}), d2 = ({d2}) {plan.unit}"))
    terms.append(
        ("Steering", f"θ {number(steer.theta_deg, 'g')}°, φ {number(steer.phi_deg, 'g')}°")
    )
    if result.frequency_hz is not None:
        nominal = "" if facts.wavelength_mm(result) else ", nominal: the study states none"
        terms.append(("Frequency", format_frequency(result.frequency_hz) + nominal))
    if isinstance(beam := result.model().pattern, Beam):
        source = f"{beam.source_ohm:g} Ω" if beam.source_ohm else "ideal voltage sources"
        terms += [("Element", beam.radiator.description), ("Sources", source)]
    return [*terms, ("Element without coupling", result.element_name)]


def dimensions(result: Result) -> Table:
    radiator, wavelength_mm = result.radiator, facts.wavelength_mm(result)
    rows = [
        [name, number(wavelength_mm and wavelength_mm * size, ".4g"), number(size, ".4g")]
        for name, size in (radiator.dimensions if radiator else {}).items()
    ]
    return Table("The element's dimensions", ["Dimension", "mm", "Wavelengths"], rows)


def figures(result: Result) -> Table:
    """Each model at the design's steering and frequency."""
    models, rows = facts.models_of(result), list[Row]()
    for quantity in facts.judged_quantities(result):
        required = facts.promise_on(result, quantity).required
        sign = "≥" if is_floor(quantity) else "≤"
        rows.append(
            [
                quantity_cell(result, quantity),
                "" if required is None else f"{sign} {number(required, 'g')}",
                *(value_cell(model, quantity) for model in models),
            ]
        )
    return Table("", ["As designed", "Required", *(model_label(m.name) for m in models)], rows)


def worst(result: Result) -> Table:
    models = [m for m in facts.models_of(result) if m.envelope.values["peak_sll_db"].size > 1]
    found = [{name: Worst(case, m) for name, case in m.worst.items()} for m in models]
    rows: list[Row] = [
        [quantity_heading(name), *(worst_cell(result, name, one.get(name)) for one in found)]
        for name in facts.QUANTITIES
        if any(name in one for one in found)
    ]
    note = "Only the marked steerings and frequencies were computed, and none between them."
    return Table("", ["At its worst", *(model_label(m.name) for m in models)], rows, note)


def paper(result: Result) -> Table:
    sources = [source for source in facts.PAPER_SOURCES if result.paper.get(source)]
    solvers = facts.solvers_of(result) if "fullwave" in sources else []
    names = {"bounds": "Bound", "analytic": "Analytic", "fullwave": "Full-wave"}
    ours = {
        "bounds": ["ours"],
        "analytic": ["ours"],
        "fullwave": [model_label(m.name) for m in solvers],
    }
    headings = [f"{names[source]}, {who}" for source in sources for who in ("paper", *ours[source])]
    rows: list[Row] = []
    for quantity in facts.quantities_of(result) if sources else ():
        promise, row = facts.promise_on(result, quantity), [quantity_heading(quantity)]
        found: dict[str, list[float | None]] = {
            "bounds": [promise.bound],
            "analytic": [promise.value],
            "fullwave": [facts.verdict_on(model, quantity).value for model in solvers],
        }
        for source in sources:
            row.append(number(facts.paper_figure(result, source, quantity), "g"))
            row += map(number, found[source])
        rows.append(row)
    note = (
        "The comparison of the SLL rests on a region M that we had to derive, as D_INF and BW_SUP "
        "rest on a derived beam angle: the paper defines both in an appendix that we do not have. "
        "It does not print its layouts, so ours has only the same parameters."
    )
    if solvers:
        note += " It does not describe its full-wave (FEKO) model."
    return Table("Beside the paper", ["Quantity", *headings], rows, note)


def baselines(result: Result) -> Table:
    models = [result.models["analytic"], *result.baselines.values()] if result.baselines else []
    rows: list[Row] = [["Elements", *(str(model.layout.count) for model in models)]]

    def cell(model: Model, quantity: str) -> Cell:
        plain, bound = value_cell(model, quantity), facts.verdict_on(model, quantity).bound
        notes = [plain.note, "" if bound is None else f"bound {number(bound)}"]
        return replace(plain, note="; ".join(filter(None, notes)))

    rows += [
        [quantity_heading(name), *(cell(model, name) for model in models)]
        for name in facts.quantities_of(result)
    ]
    headings = ["Without coupling", "this design", *result.baselines]
    return Table("", headings, rows if models else [])


def predictions(result: Result) -> Table:
    analytic = result.models["analytic"]
    rows = [
        [quantity_heading(name), number(value), number(facts.verdict_on(analytic, name).value)]
        for name, value in result.predictions.items()
    ]
    note = "Estimates for a typical shift, made without a layout. They certify nothing."
    return Table("Predictions", ["Quantity", "Predicted", "Analytic"], rows, note)


def ports(result: Result) -> Table:
    solvers = facts.solvers_of(result)
    found = [model.values | {"median_vswr": facts.median_vswr(model)} for model in solvers]
    rows = [
        [quantity_heading(name), *(_port_figure(name, figures.get(name)) for figures in found)]
        for name in _PORT_FIGURES
        if any(figures.get(name) is not None for figures in found)
    ]
    note = (
        "Directivity refers to the radiated power, gain to what the fed ports accept, and realized "
        "gain to what the sources offer. The active VSWR is the worst port's. No feed is modelled."
    )
    if any(isinstance(m.pattern, Beam) and not m.pattern.source_ohm for m in solvers):
        note += " Ideal sources offer just what is accepted."
    return Table("", ["As designed", *(model_label(m.name) for m in solvers)], rows, note)


def power(result: Result) -> Table:
    shares: dict[str, dict[str, float]] = {}
    for model in facts.solvers_of(result):
        if isinstance(model.pattern, Beam) and "gain_dbi" in model.values:
            shares[model_label(model.name)] = model.pattern.power_shares
    # Only a solver's own runs tell the kinds of loss apart, and here those drove one port each.
    if result.model().embedded and "surface_wave" in (alone := result.array().power_shares):
        shares["One port alone, mean"] = {name: float(one.mean()) for name, one in alone.items()}
    rows = [
        [label, *(number(one.get(name), "z.1%") for one in shares.values())]
        for name, label in _SHARES.items()
        if any(abs(one.get(name, 0)) > 5e-4 for one in shares.values())
    ]
    note = "Of what the sources offer. Where the sum is not 100%, that is the solver's error."
    return Table("", ["Where the power goes", *shares], rows, note)


def bounds_over_scan(result: Result) -> Table:
    scans = {m.name: m.scan.bound_fails_deg for m in facts.models_of(result) if m.scan}
    rows: list[Row] = [
        [quantity_heading(name), *(_fails(angles.get(name)) for angles in scans.values())]
        for name in facts.SHOWN_FIGURES
        if any(name in angles for angles in scans.values())
    ]
    return Table("The bounds over the scan", ["Bound on", *map(model_label, scans)], rows)


def tolerance(result: Result) -> Table:
    runs = {m.name: m.tolerance for m in facts.models_of(result) if m.tolerance}
    if not runs:
        return Table("", [], [])
    first = next(iter(runs.values()))
    rows: list[Row] = [
        [
            quantity_heading(quantity),
            *(_spread(run, quantity) for run in runs.values()),
        ]
        for quantity in facts.judged_quantities(result)
        if any(quantity in run.values for run in runs.values())
    ]
    chances = [_chance(result, result.models[name]) for name in runs]
    if any(cell.text for cell in chances):
        rows.append(["Chance of meeting every requirement", *chances])
    errors = first.errors
    note = (
        f"The median, and the 5th to 95th percentile, of {errors.trials} trials with errors of "
        f"{errors.amplitude_db:g} dB and {errors.phase_deg:g}° RMS (seed {errors.seed}), and each "
        f"source dead with a chance of {percent(errors.dead_fraction)}."
    )
    return Table("", ["With random errors", *map(model_label, runs)], rows, note)


def _port_figure(name: str, value: float | None) -> str:
    return percent(value) if value and name == "total_efficiency" else number(value)


def _fails(angle_deg: float | None) -> Cell:
    if angle_deg is None:
        return Cell("")
    if math.isnan(angle_deg):
        return Cell("holds throughout")
    return Cell(f"fails at {number(angle_deg, 'g')}°", tone="doubt")


def _chance(result: Result, model: Model) -> Cell:
    if model.tolerance is None or facts.chance_of(result, model) is None:
        return Cell("")
    low, high = map(percent, model.tolerance.chance_interval)
    return Cell(percent(model.tolerance.chance), f"95% interval: {low} to {high}")


def _spread(run: Tolerance, quantity: str) -> Cell:
    if quantity not in run.values:
        return Cell("")
    values, chance = run.values[quantity], run.chances.get(quantity)
    defined = values[~np.isnan(values)]
    met = "" if chance is None else f"met in {percent(chance)} of trials"
    if not defined.size:
        return Cell(UNDEFINED, met)
    low, median, high = map(figure, np.percentile(defined, [5, 50, 95], method="nearest"))
    return Cell(f"{median} ({low} to {high})", met)
