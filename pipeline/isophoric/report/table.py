"""A table of the page, as data that the template prints."""

from collections.abc import Sequence
from dataclasses import dataclass

from isophoric.report import facts
from isophoric.report.scope import Worst
from isophoric.report.wording import figure, percent, quantity_heading, share_text
from isophoric.results.result import Model, Result
from isophoric.verdicts.requirements import satisfies

_MEANINGS = {
    "peak_sll_db": "the highest sidelobe anywhere",
    "directivity_db": "counts only the power above the array",
    "true_directivity_dbi": "over the whole sphere",
    "beamwidth_deg": "the widest, at half power",
    "active_vswr": "the worst port, with all driven",
}


@dataclass(frozen=True)
class Cell:
    """`note` is set smaller, below. `link` is an anchor in the page."""

    text: str
    note: str = ""
    tone: str = ""
    link: str = ""


Row = Sequence[Cell | str]


@dataclass(frozen=True)
class Table:
    """The first `labels` columns hold words, and the rest numbers."""

    title: str
    headings: Sequence[str]
    rows: Sequence[Row]
    note: str = ""
    labels: int = 1

    @property
    def columns(self) -> list[int]:
        """Those that hold anything."""
        filled = [[bool(getattr(cell, "text", cell)) for cell in row] for row in self.rows]
        return [index for index, column in enumerate(zip(*filled, strict=True)) if any(column)]


def value_cell(model: Model, quantity: str) -> Cell:
    """A miss is said in words as well as in colour."""
    verdict = facts.verdict_on(model, quantity)
    if verdict.met is False:
        return Cell(figure(verdict.value), "missed", "bad")
    return Cell(figure(verdict.value) if quantity in model.values else "")


def worst_cell(result: Result, quantity: str, worst: Worst | None) -> Cell:
    if worst is None:
        return Cell("")
    value, limit = worst.case.value, result.require.limits.get(quantity)
    text = percent(value) if quantity == "total_efficiency" else figure(value)
    place = f"at {worst.place}" if worst.model.envelope.values[quantity].size > 1 else ""
    if limit is None or satisfies(quantity, value, limit):
        return Cell(text, place)
    return Cell(text, f"missed {place}".strip(), "bad")


def quantity_cell(result: Result, quantity: str) -> Cell:
    """The heading, with what it takes to tell the figure from its neighbour."""
    note = _MEANINGS.get(quantity, "")
    if quantity == "sll_db":
        share = facts.share_in_m(result.model(), result.steer) or 0
        note = f"leaves out {share_text(share)} of the sky"
    return Cell(quantity_heading(quantity), note)
