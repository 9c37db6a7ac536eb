"""The paper's Figs. 2 to 11 and Tables I and II, with its printed values beside ours."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from matplotlib import style

from isophoric.paper import designs, patterns, sweeps, tables
from isophoric.paper.file import read_paper
from isophoric.results.result import Result

_STYLE: dict[str, Any] = {"font.size": 9, "axes.titlesize": 9, "axes.formatter.useoffset": False}
FIGURES = {
    2: patterns.any_layout,
    3: patterns.set_samples,
    4: patterns.set_samples,
    5: sweeps.against_shift,
    6: patterns.set_samples,
    7: sweeps.against_skew,
    8: patterns.grating_lobes,
    9: sweeps.against_shift,
}


def draw_paper(paper_h5: Path, results: Sequence[Result], folder: Path) -> list[tuple[str, Path]]:
    """Write the figures and tables into `folder`, and return each PNG after its caption.

    Figs. 10 and 11 and Table II show the `results` that are compared with the paper, if any.
    """
    paper = read_paper(paper_h5)
    large, small = (designs.standing_for(case, results) for case in designs.FIGURE_OF)
    # An earlier run's picture must not speak for a design that has since failed or gone.
    for name in ("fig-10.png", "fig-11.png", "table-ii.png", "table-ii.csv"):
        (folder / name).unlink(missing_ok=True)
    with style.context(["default", _STYLE]):  # so that no matplotlibrc changes a plate
        drawn = [
            *(draw(paper, number, folder) for number, draw in FIGURES.items()),
            *(designs.figure_of_designs(shown, folder) for shown in (large, small) if shown),
            tables.table_i(paper, folder),
        ]
        if large or small:
            drawn.append(tables.table_ii(paper, [*large, *small], folder))
    return drawn
