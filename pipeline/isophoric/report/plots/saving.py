"""Draw sheets, and turn them into files."""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from matplotlib import style
from matplotlib.figure import Figure

from isophoric.errors import InputError
from isophoric.files.atomic import written
from isophoric.files.result import Result
from isophoric.report.plots.canvas import name_figure
from isophoric.report.plots.sheets import PLOT_NAMES, Sheet, sheets_of

FORMATS = ("png", "svg", "pdf")
SCREEN_DPI = 150
_PRINT_DPI = 300

_STYLE: dict[str, Any] = {
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.formatter.useoffset": False,
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "svg.fonttype": "none",
    "svg.hashsalt": "isophoric",
}
# Without a date, the same result gives the same bytes.
_METADATA: dict[str, Any] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}
# By the number of panels: rows, columns, and the size in inches.
_GRIDS = {1: (1, 1, (4.4, 4.5)), 2: (1, 2, (7.2, 3.5)), 3: (1, 3, (9, 3.5)), 4: (2, 2, (9, 5.8))}
_LARGEST_GRID = (2, 3, (9, 5.8))


def save_plots(
    result: Result,
    folder: Path,
    formats: Sequence[str] = ("png",),
    names: Sequence[str] | None = None,
) -> list[Path]:
    """Write `PLOT.FORMAT` or `PLOT-MODEL.FORMAT` for each of `names`, or for all that apply."""
    if unknown := [suffix for suffix in formats if suffix not in FORMATS]:
        raise InputError(f"there is no plot format {unknown[0]!r}; use {', '.join(FORMATS)}")
    paths = []
    for sheet in _chosen(result, names):
        stem = f"{sheet.plot}-{sheet.model}" if sheet.model else sheet.plot
        with drawn(sheet) as figure:
            for suffix in dict.fromkeys(formats):
                paths.append(Path(folder, f"{stem}.{suffix}"))
                with written(paths[-1]) as path:
                    figure.savefig(path, format=suffix, dpi=_PRINT_DPI, metadata=_METADATA[suffix])
    return paths


def screen_image(sheet: Sheet) -> tuple[bytes, int, int]:
    """The sheet as WebP, a fifth of a PNG's size, with its width and height in pixels."""
    buffer = io.BytesIO()
    with drawn(sheet) as figure:
        figure.savefig(
            buffer, format="webp", dpi=SCREEN_DPI, pil_kwargs={"quality": 82, "method": 2}
        )
        width, height = figure.get_size_inches() * SCREEN_DPI
    return buffer.getvalue(), int(width), int(height)


@contextmanager
def drawn(sheet: Sheet) -> Iterator[Figure]:
    """The sheet's panels over one legend, in a style that no matplotlibrc changes."""
    rows, columns, size = _GRIDS.get(len(sheet.panels), _LARGEST_GRID)
    with style.context(["default", _STYLE]):
        figure, entries = Figure(size, layout="constrained"), {}
        for number, panel in enumerate(sheet.panels, 1):
            ax = panel(ax=figure.add_subplot(rows, columns, number))
            handles, labels = ax.get_legend_handles_labels()
            entries |= dict(zip(labels, handles, strict=True))
            if legend := ax.get_legend():
                legend.remove()
        if entries:
            figure.legend(
                entries.values(),
                entries.keys(),
                loc="outside lower center",
                ncols=2 if columns == 1 else 5,
                frameon=False,
                fontsize=8,
            )
        name_figure(figure, sheet.title)
        yield figure


def _chosen(result: Result, names: Sequence[str] | None) -> list[Sheet]:
    sheets = sheets_of(result)
    applicable = dict.fromkeys(sheet.plot for sheet in sheets)
    for name in names or ():
        if name not in PLOT_NAMES:
            raise InputError(f"there is no plot {name!r}; use {', '.join(PLOT_NAMES)}")
        if name not in applicable:
            raise InputError(
                f"design {result.name} holds no data for the plot {name}; "
                f"it has {', '.join(applicable)}"
            )
    return [sheet for sheet in sheets if names is None or sheet.plot in names]
