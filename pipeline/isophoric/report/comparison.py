"""What sets designs side by side: each one's headline figures, and a sweep's table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from isophoric.report import facts
from isophoric.report.scope import scope_of, worst_of
from isophoric.report.table import Cell, Row, Table, worst_cell
from isophoric.report.wording import (
    TRUE_DIRECTIVITY,
    amount,
    capitalised,
    model_label,
    quantity_heading,
    quantity_label,
    share_text,
    unit_of,
)
from isophoric.results.result import Result

_COLUMNS = (*facts.SIDELOBE_LEVELS, *facts.HEADLINE_PORT_FIGURES, TRUE_DIRECTIVITY, "beamwidth_deg")


@dataclass(frozen=True)
class Tile:
    """One figure at its worst, with lines that say where and by which model."""

    label: str
    value: str
    unit: str
    lines: list[str]
    tone: str


def tiles(result: Result) -> list[Tile]:
    """Without ports, the directivity stands in for the gain."""
    gain = "realized_gain_dbi" if worst_of(result, "realized_gain_dbi") else TRUE_DIRECTIVITY
    found = []
    for quantity in ("peak_sll_db", gain, "active_vswr", "beamwidth_deg"):
        label = capitalised(quantity_label(quantity))
        if not (worst := worst_of(result, quantity)):
            lacking = "S" if facts.solvers_of(result) else "a full-wave model"
            found.append(Tile(label, "–", "", [f"needs {lacking}"], ""))
            continue
        cell = worst_cell(result, quantity, worst)
        lines = [f"{worst.place} · {model_label(worst.model.name)}"]
        if worst.model.envelope.values[quantity].size > 1:
            label += ", worst"
        if cell.tone:
            label = f"{label.removesuffix(', worst')}: missed"
        if quantity == "peak_sll_db" and (outside := worst_of(result, "sll_db")):
            share = facts.share_in_m(outside.model, outside.case.steer) or 0
            level = amount("sll_db", outside.case.value)
            lines.append(f"{level} outside M, which is {share_text(share)} of the sky")
        found.append(Tile(label, cell.text, unit_of(quantity), lines, cell.tone))
    return found


def comparison_table(results: Sequence[Result], anchors: Mapping[str, str]) -> Table:
    """A row for each design, at its worst. `anchors` gives the designs that have a section."""
    keys, rows = facts.swept_keys(results), list[Row]()
    for result in results:
        scope, values = scope_of(result), facts.swept_values(result)
        names = [values.get(key, "") for key in keys] or [result.name]
        said = [f"{capitalised(sentence)}." for _, sentence in scope.sentences(quantity_label)]
        rows.append(
            [
                *(Cell(name, link=anchors.get(result.name, "")) for name in names),
                Cell(capitalised(scope.state.words), " ".join(said), scope.state.tone),
                str(result.layout.count),
                *(worst_cell(result, name, worst_of(result, name)) for name in _COLUMNS),
            ]
        )
    headings = [*(keys or ["Design"]), "Verdict"]
    figures = ["Elements", *map(quantity_heading, _COLUMNS)]
    return Table("", [*headings, *figures], rows, labels=len(headings))
