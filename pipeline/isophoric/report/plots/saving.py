"""Turn sheets into files."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from isophoric.errors import InputError
from isophoric.formats.atomic import written
from isophoric.report.plots.composition import composed
from isophoric.report.plots.sheets import PLOT_NAMES, Sheet, sheets_of
from isophoric.results.result import Result

FORMATS = ("png", "svg", "pdf")
_PRINT_DPI = 300

# Without a date, the same result gives the same bytes.
_OPTIONS: dict[str, Any] = {
    "png": {"pil_kwargs": {"compress_level": 2}},  # half the default's time
    "svg": {"metadata": {"Date": None}},
    "pdf": {"metadata": {"CreationDate": None}},
}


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
        with composed(sheet) as figure:
            for suffix in dict.fromkeys(formats):
                paths.append(Path(folder, f"{stem}.{suffix}"))
                with written(paths[-1]) as path:
                    figure.savefig(path, format=suffix, dpi=_PRINT_DPI, **_OPTIONS[suffix])
    return paths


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
