"""Figs. 5, 7 and 9: the figures of merit and their bounds, against the shift and the skew."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from isophoric.paper.file import Paper, Sweep
from isophoric.paper.plate import DERIVED_M, Drawn, Plate, Rows, beside
from isophoric.report.graphs.graph import BLUE, BOUND, ORANGE, REQUIRED, heading_of
from isophoric.report.plots.canvas import style_of
from isophoric.report.wording import number
from isophoric.verdicts.requirements import satisfies

_BOUNDS = {
    "sll_inf_db": "SLL_INF (dB)",
    "sll_sup_db": "SLL_SUP (dB)",
    "directivity_inf_db": "D_INF (dB)",
    "beamwidth_sup_deg": "BW_SUP (°)",
}
_BEST = {
    "best_shift": "best σ",
    "sll_db": "SLL outside M (dB)",
    "peak_sll_db": "peak SLL (dB)",
    "directivity_db": "D (dB)",
    "beamwidth_deg": "BW (°)",
}
# The last bound of each is the one that the quantity must keep.
_BOUNDS_OF = {
    "sll_db": ("sll_inf_db", "sll_sup_db"),
    "directivity_db": ("directivity_inf_db",),
    "beamwidth_deg": ("beamwidth_sup_deg",),
}
_TITLES = {"sll_db": "Sidelobes", "directivity_db": "Directivity", "beamwidth_deg": "Beamwidth"}
_X_LABELS = {"sigma": "Shift index σ", "d2x": "d2x (wavelengths)"}
_DERIVED_ANGLE = "D_INF and BW_SUP rest on an angle that we had to derive too."
_OTHER_GENERATOR = "The paper does not print its generator, so its shifts are not ours."


def against_skew(paper: Paper, figure: int, folder: Path) -> Drawn:
    sweep = paper.sweeps["fig-07"]
    title = f"Fig. 7: the best shift of the {_set_text(sweep)} against the lattice's skew"
    plate = _plate(title, sweep, {}, (), f"{DERIVED_M} {_DERIVED_ANGLE}")
    return plate.save(
        folder / f"fig-{figure:02}.png",
        f"{_kept_text(sweep, 'lattices')} A step is a change of the best shift. {DERIVED_M}",
    )


def against_shift(paper: Paper, figure: int, folder: Path) -> Drawn:
    name = f"fig-{figure:02}"
    sweep, printed = paper.sweeps[name], paper.printed["figures"][name]
    best = int(np.argmin(sweep.columns["sll_db"]))
    at_best = {key: number(column[best]) for key, column in sweep.columns.items()}
    at_best["best_shift"] = str(best)
    headings = _BOUNDS | _BEST
    table = [["", *headings.values()], *beside({key: at_best[key] for key in headings}, printed)]
    title = f"Fig. {figure}: every cyclic shift of the {_set_text(sweep)}"
    plate = _plate(title, sweep, printed, table, f"{DERIVED_M} {_DERIVED_ANGLE} {_OTHER_GENERATOR}")
    for quantity, ax in zip(_BOUNDS_OF, plate.axes.flat, strict=True):
        star: dict[str, Any] = {"color": "black", "markersize": 8, "label": "best shift"}
        ax.plot(best, sweep.columns[quantity][best], "*", **star)
    plate.axes[0, 0].plot(best, sweep.columns["peak_sll_db"][best], "*", **star)
    return plate.save(folder / f"{name}.png", f"{_kept_text(sweep, 'shifts')} {DERIVED_M}")


def _plate(title: str, sweep: Sweep, printed: dict[str, float], table: Rows, note: str) -> Plate:
    plate = Plate(title, (1, 3), (4.1, 3.3), table, note)
    points: dict[str, Any] = {
        "linestyle": "-" if sweep.along == "d2x" else "",
        "linewidth": 1,
        "markersize": np.clip(45 / np.sqrt(sweep.steps.size), 2, 4),
        "markeredgewidth": 0,
    }
    for (quantity, bounds), ax in zip(_BOUNDS_OF.items(), plate.axes.flat, strict=True):
        label = "SLL outside M, directivity, beamwidth"
        ax.plot(sweep.steps, sweep.columns[quantity], marker="o", color=BLUE, label=label, **points)
        if quantity == "sll_db":
            peak = sweep.columns["peak_sll_db"]
            ax.plot(sweep.steps, peak, marker="^", color=ORANGE, label="peak SLL", **points)
        for bound in bounds:
            ax.plot(sweep.steps, sweep.columns[bound], label="our bound", **style_of(BOUND))
            _name_line(ax, bound, sweep.columns[bound][-1])
            if bound in printed:
                dotted = style_of(REQUIRED) | {"linestyle": ":", "label": "printed bound"}
                ax.plot(sweep.steps[[0, -1]], [printed[bound]] * 2, **dotted)
        ax.set(xlabel=_X_LABELS[sweep.along], ylabel=heading_of(quantity), axisbelow=True)
        ax.set_title(_TITLES[quantity])
        ax.margins(y=0.1)
        ax.grid(color="#e3e3e3", linewidth=0.6)
    return plate


def _name_line(ax: Axes, bound: str, level: float) -> None:
    """In the margin on the right, where it hides no point."""
    name = _BOUNDS[bound].split()[0]
    place = ax.get_yaxis_transform()
    ax.text(1.01, level, name, transform=place, va="center", size=7.5, color=BOUND.colour)


def _kept_text(sweep: Sweep, noun: str) -> str:
    sll, directivity, beamwidth = (
        sum(
            satisfies(quantity, value, bound)
            for value, bound in zip(sweep.columns[quantity], sweep.columns[bounds[-1]], strict=True)
        )
        for quantity, bounds in _BOUNDS_OF.items()
    )
    return (
        f"Of {sweep.steps.size} {noun}, SLL_SUP holds for {sll}, D_INF for {directivity} and "
        f"BW_SUP for {beamwidth}."
    )


def _set_text(sweep: Sweep) -> str:
    return f"{sweep.shape[0]} × {sweep.shape[1]} set of {sweep.count} elements"
