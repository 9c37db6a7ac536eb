"""The paper's Figs. 2 to 11 and Tables I and II, with its printed values beside ours."""

from collections.abc import Sequence
from pathlib import Path

from isophoric.paper import designs, patterns, sweeps, tables
from isophoric.paper.file import read_paper
from isophoric.paper.plate import plate_style
from isophoric.results.result import Result


def draw_paper(paper_h5: Path, results: Sequence[Result], folder: Path) -> list[tuple[str, Path]]:
    """Write the figures and tables into `folder`, and return each PNG after its caption.

    Figs. 10 and 11 and Table II show the `results` that are compared with the paper, if any.
    """
    paper = read_paper(paper_h5)
    large, small = (designs.standing_for(case, results) for case in designs.FIGURE_OF)
    # An earlier run's picture must not speak for a design that has since failed or gone.
    for name in ("fig-10.png", "fig-11.png", "table-ii.png", "table-ii.csv"):
        (folder / name).unlink(missing_ok=True)
    with plate_style():
        drawn = [
            patterns.figure_2(paper, folder),
            patterns.figure_3(paper, folder),
            patterns.figure_4(paper, folder),
            sweeps.figure_5(paper, folder),
            patterns.figure_6(paper, folder),
            sweeps.figure_7(paper, folder),
            patterns.figure_8(paper, folder),
            sweeps.figure_9(paper, folder),
            *(designs.figure_of_designs(shown, folder) for shown in (large, small) if shown),
            tables.table_i(paper, folder),
        ]
        if large or small:
            drawn.append(tables.table_ii(paper, [*large, *small], folder))
    return drawn
