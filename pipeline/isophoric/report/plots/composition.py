"""Lay a sheet's panels out as one figure."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from matplotlib import style
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from isophoric.report.plots.canvas import name_figure
from isophoric.report.plots.sheets import Sheet

_STYLE: dict[str, Any] = {
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.titley": 1.0,
    "axes.formatter.useoffset": False,
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "svg.fonttype": "none",
    "svg.hashsalt": "isophoric",
}
# In inches. Fixed margins draw twice as fast as Matplotlib's constrained layout.
_LEFT, _RIGHT, _ABOVE, _BELOW = 0.72, 0.14, 0.26, 0.48
_COLOUR_BAR, _NAME, _LEGEND_ROW = 0.94, 0.22, 0.18
# With its margins, one column of a two-column journal.
_PRINTED_PANEL = (2.64, 1.8)
_DIGIT, _SLANTED_LETTER, _LEGEND_LETTER, _LEGEND_HANDLE = 0.09, 0.06, 0.062, 0.5


@contextmanager
def composed(sheet: Sheet) -> Iterator[Figure]:
    """The panels over one legend, in a style that no matplotlibrc changes. Save it inside."""
    panels = list(sheet.panels())
    columns = 1 if len(panels) in (1, 3) else 2
    panel_width, panel_height = _PRINTED_PANEL if len(panels) > 1 else sheet.panel_inches
    with style.context(["default", _STYLE]):
        figure = Figure()
        axes = [panel(ax=figure.add_axes((0, 0, 1, 1))) for panel in panels]
        below = _BELOW + _SLANTED_LETTER * _longest_slanted_label(axes[0])
        margin = _LEFT + _DIGIT * max(len(f"{max(map(abs, axes[0].get_ylim())):.0f}") - 3, 0)
        cell_width = margin + panel_width + (_COLOUR_BAR if axes[0].child_axes else _RIGHT)
        cell_height = below + panel_height + (_ABOVE if axes[0].get_title() else 0.1)
        width, rows = columns * cell_width, math.ceil(len(axes) / columns)
        legend_height = _gather_legends(figure, axes, width)
        height = legend_height + rows * cell_height + _NAME
        figure.set_size_inches(width, height)
        for index, ax in enumerate(axes):
            row, column = divmod(index, columns)
            left = column * cell_width + margin
            bottom = legend_height + (rows - 1 - row) * cell_height + below
            ax.set_position(
                (left / width, bottom / height, panel_width / width, panel_height / height)
            )
        name = name_figure(figure, sheet.title, int(12 * width))
        # No letter is wider than the font's size, so at this size every name fits.
        name.set(y=1 - 0.06 / height, fontsize=min(9, 72 * width / (len(name.get_text()) + 1)))
        yield figure


def _gather_legends(figure: Figure, axes: list[Axes], width: float) -> float:
    """Replace the panels' legends by one for the figure, and return its height."""
    entries: dict[str, Artist] = {}
    for ax in axes:
        handles, labels = ax.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
        if legend := ax.get_legend():
            legend.remove()
    if not entries:
        return 0.0
    widths = sorted(
        (_LEGEND_HANDLE + _LEGEND_LETTER * len(label) for label in entries), reverse=True
    )
    columns = max(sum(sum(widths[:count]) <= width for count in range(1, len(widths) + 1)), 1)
    rows = math.ceil(len(entries) / columns)
    figure.legend(
        entries.values(),
        entries.keys(),
        loc="lower center",
        ncols=math.ceil(len(entries) / rows),
        frameon=False,
        fontsize=8,
        borderaxespad=0.1,
        columnspacing=1.2,
    )
    return rows * _LEGEND_ROW + 0.06


def _longest_slanted_label(ax: Axes) -> int:
    if not ax.xaxis.majorTicks[0].label1.get_rotation():
        return 0
    return max(len(label.get_text()) for label in ax.get_xticklabels())
