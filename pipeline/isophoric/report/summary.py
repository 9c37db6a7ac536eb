"""Write `summary.csv`. docs/report.md lists its columns."""

import csv
import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

from isophoric.formats.atomic import written
from isophoric.radiation.metrics import FIGURE_NAMES
from isophoric.report import facts
from isophoric.report.scope import failure_order, scope_of
from isophoric.results.result import Model, Result
from isophoric.verdicts.envelope import Case

Value = str | float | bool | None
Row = dict[str, Value]

_FIGURES = ("sll_db", "peak_sll_db", "directivity_db", "true_directivity_dbi", "beamwidth_deg")
_BOUNDS = ("sll_inf_db", "sll_sup_db", "directivity_inf_db", "beamwidth_sup_deg")
_LATTICE = ("P", "Q", "H", "d1_x", "d1_y", "d2_x", "d2_y")
_JUDGED = ("required", "margin", "met", "certified", "bound_holds")
_COMPARED = ("solver_difference", "paper", "paper_bound")
_PLACE = ("theta_deg", "phi_deg", "frequency_hz")
_WORST = (*facts.SHOWN_FIGURES, *facts.HEADLINE_PORT_FIGURES, "total_efficiency", "axial_ratio_db")
# A column keeps its place, for scripts that count them: a new one goes at the end.
COLUMNS = (
    *("design", "model", "status", "met", "certified", "bounds_hold"),
    *(*_FIGURES, *_BOUNDS, *_LATTICE),
    *("element", "frequency_hz", "steer_theta_deg", "steer_phi_deg"),
    *("realized_gain_dbi", "total_efficiency", "worst_vswr", "median_vswr"),
    *("cross_polarisation_db", "power_balance", "tolerance_chance"),
    *(f"{name}_{aspect}" for name in FIGURE_NAMES for aspect in (*_JUDGED, *_COMPARED)),
    *("s_diagonal_solver_difference", "s_off_diagonal_solver_difference"),
    *("solver_version", "warnings", "cause", "sweep"),
    *("verdict", "verdict_scope", "met_everywhere", "first_failure"),
    *(f"first_failure_{part}" for part in _PLACE),
    *("sll_db_sky_left_out", "gain_dbi", "axial_ratio_db", "front_to_back_db"),
    *(f"{name}_{aspect}" for name in facts.HEADLINE_PORT_FIGURES for aspect in _JUDGED[:3]),
    *(f"{name}_worst{part}" for name in _WORST for part in ("", *(f"_{x}" for x in _PLACE))),
    "note",
)
_PLAIN_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)


def write_summary(path: Path, results: Sequence[Result], failures: Mapping[str, str]) -> None:
    """A row for each design and model, and one without numbers for each of `failures`."""
    rows = [
        _row(result, model)
        for result in facts.finished(results, failures)
        for model in facts.models_and_baselines(result)
    ]
    rows += [{"design": name, "status": "failed", "cause": why} for name, why in failures.items()]
    columns = list(dict.fromkeys([*COLUMNS, *(column for row in rows for column in row)]))
    with written(path) as target, target.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(columns)
        writer.writerows([_cell(name, row.get(name)) for name in columns] for row in rows)


def _row(result: Result, model: Model) -> Row:
    layout, is_baseline = model.layout, model.name not in result.models
    required = [verdict for verdict in model.verdicts if verdict.required is not None]
    met = facts.unanimous(verdict.met for verdict in required)
    row: Row = {
        "design": result.name,
        "model": model.name,
        "status": "baseline" if is_baseline else "ok",
        "met": None if met and not all(verdict.computed for verdict in required) else met,
        **{name: model.values.get(name) for name in facts.QUANTITIES if name in COLUMNS},
        "H": layout.count,
        "element": result.element_name,
        "frequency_hz": result.frequency_hz,
        "steer_theta_deg": result.steer.theta_deg,
        "steer_phi_deg": result.steer.phi_deg,
        "worst_vswr": model.values.get("active_vswr"),
        "median_vswr": facts.median_vswr(model),
        "sll_db_sky_left_out": facts.share_in_m(model, result.steer),
        **_over_scan_and_band(result, model),
        "power_balance": model.checks.get("power_balance"),
        "tolerance_chance": facts.chance_of(result, model),
        "solver_version": model.solver_version,
        "sweep": facts.sweep_of(result),
        **{f"sweep.{key}": label for key, label in facts.swept_values(result).items()},
    }
    if layout.has_lattice:
        numbers = (*layout.shape, layout.count, *layout.lattice.basis.flat)
        row |= dict(zip(_LATTICE, numbers, strict=True))
    prefixes = {name: name for name in (*FIGURE_NAMES, *facts.HEADLINE_PORT_FIGURES)}
    for count, level in enumerate(result.require.levels, 1):
        value = facts.verdict_on(model, level.quantity).value
        prefixes[level.quantity] = prefix = f"level_{count}_db"
        row |= {f"level_{count}_u": level.u, f"level_{count}_v": level.v, prefix: value}
    for quantity, prefix in prefixes.items():
        verdict = facts.verdict_on(model, quantity)
        row |= {f"{prefix}_{name}": getattr(verdict, name) for name in _JUDGED[:3]}
    # The bounds, the solvers and the paper speak of the design's layout, and not of a baseline.
    return row if is_baseline else row | _design_columns(result, model, prefixes)


def _over_scan_and_band(result: Result, model: Model) -> Row:
    def placed(prefix: str, case: Case) -> Row:
        place = case.steer.theta_deg, case.steer.phi_deg, case.frequency_hz
        return {f"{prefix}_{part}": at for part, at in zip(_PLACE, place, strict=True)}

    row: Row = {"met_everywhere": model.met_everywhere}
    for name, case in model.worst.items():
        if name in _WORST:
            row |= {f"{name}_worst": case.value, **placed(f"{name}_worst", case)}
    covered = (verdict.coverage for verdict in model.verdicts if verdict.coverage)
    first = min(covered, key=partial(failure_order, result), default=None)
    if first and first.first_failure:
        row |= {"first_failure": first.quantity, **placed("first_failure", first.first_failure)}
    return row


def _design_columns(result: Result, model: Model, prefixes: dict[str, str]) -> Row:
    differences = result.solver_differences if facts.is_simulated(model) else {}
    scope = scope_of(result)
    source = "fullwave" if model.solver_version else "analytic"
    row: Row = {
        "certified": facts.unanimous(map(facts.certified, model.verdicts)),
        "bounds_hold": facts.unanimous(verdict.bound_holds for verdict in model.verdicts),
        **{name: getattr(result.bounds, name, None) for name in _BOUNDS},
        "s_diagonal_solver_difference": differences.get("s_diagonal"),
        "s_off_diagonal_solver_difference": differences.get("s_off_diagonal"),
        "warnings": " | ".join(result.warnings),
        "verdict": scope.state.words,
        "verdict_scope": " | ".join(sentence for _, sentence in scope.sentences()),
        "note": result.design.get("note"),
    }
    for quantity, prefix in prefixes.items():
        if quantity in facts.HEADLINE_PORT_FIGURES:  # no bound speaks of these
            continue
        verdict = facts.verdict_on(model, quantity)
        if quantity not in FIGURE_NAMES:
            row[f"{prefix}_bound"] = verdict.bound
        row |= {
            f"{prefix}_certified": facts.certified(verdict),
            f"{prefix}_bound_holds": verdict.bound_holds,
            f"{prefix}_solver_difference": differences.get(quantity),
            f"{prefix}_paper": facts.paper_figure(result, source, quantity),
            f"{prefix}_paper_bound": facts.paper_figure(result, "bounds", quantity),
        }
    return row


def _cell(column: str, value: Value) -> str:
    if isinstance(value, str):
        is_swept_number = column.startswith("sweep.") and _PLAIN_NUMBER.fullmatch(value)
        return value if is_swept_number else inert(value)
    if value is None or math.isnan(value):
        return ""
    if column.endswith(("met", "met_everywhere", "certified", "hold", "holds")):
        return "true" if value else "false"
    return f"{value:.12g}" if column.endswith("frequency_hz") else f"{value:z.6g}"


def inert(text: str) -> str:
    """A leading apostrophe keeps a spreadsheet from running the text as a formula."""
    start = unicodedata.normalize("NFKC", text).lstrip()
    return f"'{text}" if start.startswith(("=", "+", "-", "@")) else text
