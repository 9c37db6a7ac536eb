"""Great-circle cuts through the beam, with the models laid over one another."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MultipleLocator

from isophoric.errors import InputError
from isophoric.geometry.arrays import BoolArray, FloatArray
from isophoric.geometry.direction import Direction
from isophoric.geometry.great_circle import Rays, unit_vector
from isophoric.radiation.metrics import SIDELOBE_FIGURES, level_db
from isophoric.report import facts
from isophoric.report.plots import canvas
from isophoric.report.plots.uv_map import pattern_floor_db, region_of, sidelobe_uv
from isophoric.report.wording import amount, model_label, number, quantity_label
from isophoric.results.result import Model, Result

CUTS = ("elevation", "cross", "sll_db", "peak_sll_db")
Cut = str | tuple[float, float]


def plot_cuts(
    result: Result, model: str | None = None, *, cut: Cut = "sll_db", ax: Axes | None = None
) -> Axes:
    """The level along one great circle through the beam, for `model` or for every model.

    `cut` is `elevation` (the plane of the steering's φ), `cross` (at right angles to that),
    `sll_db` or `peak_sll_db` (through the worst model's such sidelobe), or a direction (u, v).
    """
    models = facts.models_of(result) if model is None else [result.model(model)]
    heading, title = _heading(result.steer, models, cut)
    ax, ray = canvas.axis_for(ax, result.name), Rays.fan(result.steer, [0], heading)
    horizon = ray.horizon[0]
    angle = np.linspace(horizon - np.pi, horizon, max(round(60 * result.layout.diameter), 1441))
    (u,), (v,) = ray.directions(angle)
    angle_deg, floor, top = np.degrees(angle), pattern_floor_db(result) - 5, 0.0
    for shown in models:
        level = level_db(shown.pattern, result.steer, u, v)
        top = max(top, level.max())
        dashes = (4, 3) if shown.name == "nec2" and "openems" in result.models else ()
        ax.plot(angle_deg, level, dashes=dashes, **canvas.model_style(shown.name))
    inside = region_of(result).contains(*result.layout.lattice.phases(u, v, result.steer))
    _draw_limits(ax, result, angle_deg, inside)
    _mark_directions(ax, result, models, ray.beam, heading)
    ax.set(xlim=(angle_deg[0], angle_deg[-1]), ylim=(floor, top + 2), title=title)
    ax.xaxis.set_major_locator(MultipleLocator(30))
    return canvas.finish_graph(ax, "Angle from the beam (°)", "Level (dB)")


def cuts_of(result: Result) -> list[str]:
    """Those of `CUTS` that exist: a very small array may have no sidelobe."""
    models = facts.models_of(result)
    return [cut for cut in CUTS if cut in CUTS[:2] or _worst(models, cut)]


def _heading(steer: Direction, models: list[Model], cut: Cut) -> tuple[FloatArray, str]:
    """The unit vector along which the cut leaves the beam, and the cut's title."""
    if cut == "elevation":
        return np.array(steer.theta_hat), f"Plane φ = {number(steer.phi_deg, 'g')}°"
    if cut == "cross":
        phi = np.radians(steer.phi_deg)
        across = f"Plane φ = {number(steer.phi_deg + 90, 'g')}°"
        title = "Across the steering plane" if steer.theta_deg else across
        return np.array([-np.sin(phi), np.cos(phi), 0]), title
    if not isinstance(cut, str):
        target, title = cut, f"Through (u, v) = ({number(cut[0], 'g')}, {number(cut[1], 'g')})"
    elif cut not in CUTS:
        raise InputError(f"there is no cut {cut!r}; use {', '.join(CUTS)} or a direction (u, v)")
    elif worst := _worst(models, cut):
        target = sidelobe_uv(worst, cut)
        title = f"Through the {quantity_label(cut)} ({model_label(worst.name)})"
    else:
        raise InputError(f"{cut} is undefined for this pattern; use the cut elevation or cross")
    beam, towards = unit_vector(steer.u, steer.v), unit_vector(*target)
    heading = towards - (towards @ beam) * beam
    if not (np.hypot(*target) <= 1 + 1e-6 and np.linalg.norm(heading) > 1e-9):
        raise InputError("a cut's direction (u, v) must be visible, and apart from the beam")
    return heading / np.linalg.norm(heading), title


def _worst(models: list[Model], quantity: str) -> Model | None:
    defined = [model for model in models if np.isfinite(getattr(model.figures, quantity))]
    return max(defined, key=lambda model: getattr(model.figures, quantity), default=None)


def _draw_limits(ax: Axes, result: Result, angle_deg: FloatArray, inside: BoolArray) -> None:
    """What speaks of the pattern outside M is drawn outside M only."""
    full_height = ax.get_xaxis_transform()
    shade = {"color": "#e6e6ee", "linewidth": 0, "zorder": 0, "label": "inside M"}
    ax.fill_between(angle_deg, 0, 1, where=inside.tolist(), transform=full_height, **shade)  # type: ignore[arg-type]
    outside = np.where(inside, np.nan, 1)
    if bounds := result.bounds:
        ax.plot(angle_deg, outside * bounds.sll_sup_db, label="SLL_SUP", **canvas.BOUND)
        ax.plot(angle_deg, outside * bounds.sll_inf_db, **canvas.SLL_INF)
    if (required := result.require.sll_db) is not None:
        ax.plot(angle_deg, outside * required, label="required outside M", **canvas.REQUIRED)
    canvas.draw_requirements(ax, result, ("peak_sll_db",))


def _mark_directions(
    ax: Axes, result: Result, models: list[Model], beam: FloatArray, heading: FloatArray
) -> None:
    """The highest sidelobes and the required levels that lie on this cut."""
    marks = [((x.u, x.v), x.db, "s", "required level") for x in result.require.levels]
    for quantity, marker in zip(SIDELOBE_FIGURES, "o^", strict=True):
        if worst := _worst(models, quantity):
            level = getattr(worst.figures, quantity)
            label = f"{quantity_label(quantity)}: {amount(quantity, level)}"
            marks.append((sidelobe_uv(worst, quantity), level, marker, label))
    for direction, level, marker, label in marks:
        towards = unit_vector(*direction)
        if abs(towards @ np.cross(beam, heading)) < 1e-6:
            angle_deg = np.degrees(np.arctan2(towards @ heading, towards @ beam))
            colour = canvas.REQUIRED["color"] if marker == "s" else "black"
            ax.plot(angle_deg, level, marker, color=colour, mfc="none", label=label)
