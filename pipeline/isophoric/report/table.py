"""A table of the page, as data that the template prints."""

from collections.abc import Sequence
from dataclasses import dataclass

from isophoric.report.wording import figure
from isophoric.verdicts.verdict import Verdict


@dataclass(frozen=True)
class Cell:
    """`note` is set smaller, below. `link` is an anchor in the page. `rows` is the row span."""

    text: str
    note: str = ""
    tone: str = ""
    link: str = ""
    rows: int = 1


Row = Sequence[Cell | str]


@dataclass(frozen=True)
class Table:
    """The first `labels` columns hold words, and the rest numbers."""

    title: str
    headings: Sequence[str]
    rows: Sequence[Row]
    note: str = ""
    labels: int = 1


def value_cell(verdict: Verdict) -> Cell:
    """A miss is said in words as well as in colour."""
    if verdict.met is False:
        return Cell(figure(verdict.value), "missed", "bad")
    return Cell(figure(verdict.value))
