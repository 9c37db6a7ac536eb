"""One PNG of the paper: a title, lettered panels, a legend, a table and a footnote."""

import textwrap
from collections.abc import Mapping, Sequence
from pathlib import Path
from string import ascii_lowercase
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from isophoric.formats.atomic import written
from isophoric.geometry.lattice import Lattice
from isophoric.report.wording import number

DERIVED_M = (
    "The SLL outside M, and any comparison with the paper's SLL, rests on a region M that we had "
    "to derive. The peak SLL is the highest sidelobe, inside M or not."
)
LINE_INCHES = 0.2

Drawn = tuple[str, Path]
Rows = Sequence[Sequence[str]]

_DPI = 120
_NOTE_LETTERS_AN_INCH = 15.5


class Plate:
    """`axes` is [rows, columns] of panels, each `panel` inches, over room for `table`.

    Make square panels wider than they need: the layout engine lets their titles run into the
    plate's when it is their width that binds.
    """

    def __init__(
        self,
        title: str,
        grid: tuple[int, int],
        panel: tuple[float, float],
        table: Rows = (),
        note: str = DERIVED_M,
    ) -> None:
        self._title, width = title, grid[1] * panel[0]
        note_lines = textwrap.wrap(note, round(width * _NOTE_LETTERS_AN_INCH))
        heights = [grid[0] * panel[1] + 0.4, LINE_INCHES * (len(table) + len(note_lines)) + 0.15]
        self._figure = Figure((width, sum(heights) + 0.3), dpi=_DPI, layout="constrained")
        self._figure.suptitle(title, fontsize=10.5)
        parts = self._figure.add_gridspec(2, 1, height_ratios=heights)
        self._panels, foot = (self._figure.add_subfigure(parts[row]) for row in range(2))
        self.axes = self._panels.subplots(*grid, squeeze=False)
        below, lines = foot.subplots(), len(table) + len(note_lines)
        draw_table(below, table, lines)
        for line, text in enumerate(note_lines, len(table)):
            below.text(0.5, line + 0.75, text, ha="center", va="center", size=8, color="#555555")

    def save(self, path: Path, caption: str) -> Drawn:
        shown = [ax for ax in self.axes.flat if ax.axison]
        for letter, ax in zip(ascii_lowercase, shown, strict=False):
            ax.title.set_text(f"({letter}) {ax.get_title()}")
        entries = {
            label: handle
            for ax in self.axes.flat
            for handle, label in zip(*ax.get_legend_handles_labels(), strict=True)
        }
        if entries:
            self._panels.legend(
                entries.values(),
                entries.keys(),
                loc="outside lower center",
                ncols=min(len(entries), int(self._figure.get_figwidth() / 1.45)),
                frameon=False,
                fontsize=8,
                columnspacing=1.2,
                handletextpad=0.5,
            )
        canvas = FigureCanvasAgg(self._figure)
        canvas.draw()
        picture = Image.fromarray(np.asarray(canvas.buffer_rgba())[..., :3])
        with written(path) as partial:
            # A palette takes a third of the bytes, and the HTML page embeds every plate.
            picture.quantize(method=Image.Quantize.MAXCOVERAGE).save(partial, "png")
        return f"{self._title}. {caption}", path


def draw_table(ax: Axes, rows: Rows, lines: int) -> None:
    """A heading row and the rest, from the top of an axis that is `lines` lines tall."""
    ax.set(xlim=(0, 1), ylim=(lines, 0))
    ax.set_axis_off()
    if not rows:
        return
    widths = np.array([max(map(len, column)) + 3 for column in zip(*rows, strict=True)])
    # A narrow table keeps its columns together, in the middle.
    edges = np.cumsum([0, *widths]) / max(widths.sum(), ax.figure.bbox.width / _DPI * 12.5)
    edges += (1 - edges[-1]) / 2
    common: dict[str, Any] = {"va": "center", "size": 8.5, "in_layout": False, "parse_math": False}
    for line, row in enumerate(rows):
        ax.text(edges[0], line + 0.55, row[0], **common)
        for edge, cell in zip(edges[2:], row[1:], strict=True):
            ax.text(edge, line + 0.55, cell, ha="right", **common)
    ax.hlines([0, 1, len(rows)], edges[0], edges[-1], "#555555", linewidth=0.7, clip_on=False)


def beside(ours: Mapping[str, str], printed: Mapping[str, float], label: str = "") -> Rows:
    """Our row and the paper's, over the keys of `ours`."""
    return [
        [f"{label}ours", *ours.values()],
        [f"{label}paper", *(as_printed(printed.get(key)) for key in ours)],
    ]


def as_printed(value: float | None) -> str:
    return "–" if value is None else number(value, "g")


def lattice_text(lattice: Lattice) -> str:
    d1, d2 = (", ".join(number(part, "z.4g") for part in axis) for axis in (lattice.d1, lattice.d2))
    return f"d1 = ({d1}) λ, d2 = ({d2}) λ"
