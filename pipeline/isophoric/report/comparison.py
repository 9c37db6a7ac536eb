"""The tables that set designs side by side."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from isophoric.report import facts
from isophoric.report.findings import certified_count, design_headline
from isophoric.report.table import Cell, Row, Table, value_cell
from isophoric.report.wording import counted, model_label, quantity_heading, quantity_label
from isophoric.results.result import Result


def swept_keys(results: Sequence[Result]) -> list[str]:
    return list(dict.fromkeys(key for result in results for key in facts.swept_values(result)))


def comparison_table(results: Sequence[Result], anchors: Mapping[str, str]) -> Table:
    """A row for each design and model. `anchors` gives the designs that have a section."""
    keys = swept_keys(results)
    headings = [*(keys or ["Design"]), "Verdict", "Certified", "Elements", "Model"]
    rows: list[Row] = []
    for result in results:
        values, models = facts.swept_values(result), facts.models_of(result)
        names = [values.get(key, "") for key in keys] or [result.name]
        first = [Cell(name, link=anchors.get(result.name, "")) for name in names]
        shared = [replace(cell, rows=len(models)) for cell in (*first, *_design_cells(result))]
        for model in models:
            figures = [value_cell(facts.verdict_on(model, name)) for name in facts.SHOWN_FIGURES]
            rows.append(
                [*(shared if model is models[0] else ()), model_label(model.name), *figures]
            )
    figure_headings = map(quantity_heading, facts.SHOWN_FIGURES)
    return Table("", [*headings, *figure_headings], rows, labels=len(headings))


def _design_cells(result: Result) -> list[Cell]:
    headline, required = design_headline(result), len(result.require.limits)
    # A required level has no column of its own in which a miss could show.
    missed = [
        f"misses the {quantity_label(level.quantity)}"
        for level in result.require.levels
        if any(facts.verdict_on(m, level.quantity).met is False for m in result.models.values())
    ]
    remarks = {
        "no full-wave check": not facts.solvers_of(result),
        "a bound fails": any(
            v.bound_holds is False for model in result.models.values() for v in model.verdicts
        ),
        counted(len(result.warnings), "warning"): bool(result.warnings),
    }
    note = "\n".join([*missed, *(remark for remark, applies in remarks.items() if applies)])
    return [
        Cell(headline.lead, note, headline.tone),
        Cell(f"{certified_count(result)} of {required}" if required else ""),
        Cell(str(result.layout.count), "on {} × {}".format(*result.layout.shape)),
    ]
