"""The tables of one design's figures. A table that does not apply has no rows."""

import math

import numpy as np

from isophoric.formats.quantities import format_frequency
from isophoric.geometry.arrays import FloatArray
from isophoric.radiation.beam import Beam
from isophoric.radiation.metrics import FIGURE_NAMES
from isophoric.report import facts
from isophoric.report.table import Cell, Row, Table, value_cell
from isophoric.report.wording import (
    UNDEFINED,
    amount,
    counted,
    figure,
    gap,
    model_label,
    number,
    percent,
    quantity_heading,
    quantity_label,
)
from isophoric.results.result import Result
from isophoric.theory.bounds import BOUND_NAMES
from isophoric.verdicts.requirements import is_floor
from isophoric.verdicts.verdict import Verdict


def description(result: Result) -> list[tuple[str, str]]:
    """What was built and simulated, as terms and their values."""
    layout, steer = result.layout, result.steer
    d1, d2 = (", ".join(number(x, "z.4g") for x in axis) for axis in layout.lattice.basis)
    elements = counted(layout.count, "element")
    sites = "{} × {} sites".format(*layout.shape)
    kind = "a difference set" if result.bounds else "not a difference set"
    terms = [
        ("Layout", f"{elements} on {sites} ({layout.mask.mean():.0%}), {kind}"),
        ("Lattice", f"d1 = ({d1}), d2 = ({d2}) wavelengths"),
        ("Steering", f"θ = {number(steer.theta_deg, 'g')}°, φ = {number(steer.phi_deg, 'g')}°"),
        ("Synthesis element", result.element_name),
    ]
    if result.frequency_hz is not None:
        terms.append(("Frequency", format_frequency(result.frequency_hz)))
    if isinstance(beam := result.model().pattern, Beam):
        source = f"{beam.source_ohm:g} Ω sources" if beam.source_ohm else "ideal voltage sources"
        terms.append(("Full-wave element", f"{beam.radiator.description}; {source}"))
    return terms


def verdicts(result: Result) -> Table:
    models, differences = facts.models_of(result), result.solver_differences
    rows: list[Row] = []
    for quantity in facts.quantities_of(result):
        promise = facts.promise_on(result, quantity)
        bound_name = BOUND_NAMES.get(quantity, "pattern sample")
        sign = "≥" if is_floor(quantity) else "≤"
        difference = _solver_difference(result, quantity) if differences else None
        rows.append(
            [
                quantity_heading(quantity),
                "" if promise.required is None else f"{sign} {number(promise.required, 'g')}",
                "" if promise.bound is None else Cell(number(promise.bound), bound_name),
                {True: "yes", False: "no", None: ""}[facts.certified(promise)],
                *(_judged_cell(facts.verdict_on(model, quantity)) for model in models),
                *([number(difference, "+z.2f")] if differences else []),
            ]
        )
    headings = [
        "Quantity",
        "Required",
        "Bound",
        "Certified",
        *(model_label(m.name) for m in models),
    ]
    notes = []
    if result.bounds:
        lowest = amount("sll_db", result.bounds.sll_inf_db)
        notes.append(f"SLL_INF, the level of the highest pattern sample, is {lowest}.")
    if differences:
        headings.append("openEMS − NEC-2")
        notes.append("Take the difference between the solvers as the numerical error bar.")
    return Table("Requirements, bounds and results", headings, rows, " ".join(notes))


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
    quantities = facts.quantities_of(result)
    models = [result.models["analytic"], *result.baselines.values()] if result.baselines else []
    rows: list[Row] = [
        [
            "this design" if model.name == "analytic" else model.name,
            str(model.pattern.layout.count),
            *(value_cell(facts.verdict_on(model, quantity)) for quantity in quantities),
        ]
        for model in models
    ]
    headings = ["Layout", "Elements", *map(quantity_heading, quantities)]
    return Table("Baselines", headings, rows, "All without coupling, and with this design's M.")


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
    found = [facts.port_figures(model) for model in solvers]
    rows = [
        [quantity_heading(name), *(_port_figure(name, figures[name]) for figures in found)]
        for name in (facts.PORT_FIGURES if solvers else ())
    ]
    note = "The wires are lossless and there is no feed network, so the only loss is mismatch."
    if any(isinstance(m.pattern, Beam) and not m.pattern.source_ohm for m in solvers):
        note = "With ideal sources, gain and efficiency refer to the power that the ports accept."
    return Table(
        "Gain and match", ["Quantity", *(model_label(m.name) for m in solvers)], rows, note
    )


def scan(result: Result) -> Table:
    scans = {m.name: m.scan for m in facts.models_of(result) if m.scan}
    limits = (("requirement", "requirement_fails_deg"), ("bound", "bound_fails_deg"))
    rows: list[Row] = []
    for quantity in FIGURE_NAMES:
        for limit, field in limits:
            angles = [getattr(stored, field).get(quantity) for stored in scans.values()]
            if any(angle is not None for angle in angles):
                rows.append(
                    [f"The {limit} on the {quantity_label(quantity)}", *map(_fails, angles)]
                )
    note = "The scanned angle nearest to broadside at which it fails; none between them is tested."
    return Table("Scan", ["Limit", *map(model_label, scans)], rows, note)


def tolerance(result: Result) -> Table:
    runs = {m.name: m.tolerance for m in facts.models_of(result) if m.tolerance}
    if not runs:
        return Table("", [], [])
    first = next(iter(runs.values()))
    rows: list[Row] = [
        [
            quantity_heading(quantity),
            *(_spread(run.values[quantity], run.chances.get(quantity)) for run in runs.values()),
        ]
        for quantity in facts.quantities_of(result)
        if quantity in first.values
    ]
    if first.chances:
        intervals = [map(percent, run.chance_interval) for run in runs.values()]
        cells = [
            Cell(percent(run.chance), f"95% interval: {low} to {high}")
            for run, (low, high) in zip(runs.values(), intervals, strict=True)
        ]
        rows.append(["Chance of meeting every requirement", *cells])
    errors = first.errors
    note = (
        f"The median, and the 5th to 95th percentile, of {errors.trials} trials with errors of "
        f"{errors.amplitude_db:g} dB and {errors.phase_deg:g}° RMS (seed {errors.seed}), and each "
        f"source dead with a chance of {percent(errors.dead_fraction)}."
    )
    return Table("Tolerance", ["Quantity", *map(model_label, runs)], rows, note)


def _judged_cell(verdict: Verdict) -> Cell:
    notes = []
    if verdict.margin is not None:
        room = "" if math.isnan(verdict.margin) else f" by {gap(verdict.quantity, verdict.margin)}"
        notes.append(f"{'met' if verdict.met else 'missed'}{room}")
    if broken := verdict.bound_holds is False:
        notes.append("breaks the bound")
    tone = "bad" if verdict.met is False else "doubt" if broken else "good" if verdict.met else ""
    return Cell(figure(verdict.value), "\n".join(notes), tone)


def _solver_difference(result: Result, quantity: str) -> float:
    first, second = (facts.verdict_on(result.models[n], quantity) for n in ("openems", "nec2"))
    return first.value - second.value


def _port_figure(name: str, value: float) -> str:
    return percent(value) if name == "total_efficiency" else number(value)


def _fails(angle_deg: float | None) -> Cell:
    if angle_deg is None:
        return Cell("")
    if math.isnan(angle_deg):
        return Cell("holds throughout")
    return Cell(f"fails at {number(angle_deg, 'g')}°", tone="doubt")


def _spread(values: FloatArray, chance: float | None) -> Cell:
    defined = values[~np.isnan(values)]
    met = "" if chance is None else f"met in {percent(chance)} of trials"
    if not defined.size:
        return Cell(UNDEFINED, met)
    low, median, high = map(figure, np.percentile(defined, [5, 50, 95]))
    return Cell(f"{median} ({low} to {high})", met)
