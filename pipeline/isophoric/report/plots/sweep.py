"""Swept designs side by side."""

import re
from collections.abc import Sequence

from matplotlib.axes import Axes

from isophoric.errors import InputError
from isophoric.report import facts
from isophoric.report.plots import canvas
from isophoric.report.plots.lettering import verbatim
from isophoric.results.result import Result

_MOST_TICKS = 12
_NUMBER_AND_UNIT = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)\s*([A-Za-z°]*)")


def plot_sweep(
    results: Sequence[Result], key: str, *, quantity: str = "sll_db", ax: Axes | None = None
) -> Axes:
    """One figure against the swept `key`. A line joins designs that differ in that key alone."""
    quantities = canvas.shown_together(quantity)
    members = [result for result in results if key in facts.swept_values(result)]
    if not members:
        raise InputError(f"none of these designs comes from a sweep of {key!r}")
    ax = canvas.axis_for(ax, facts.sweep_of(members[0]) or "")
    labels = list(dict.fromkeys(facts.swept_values(result)[key] for result in members))
    numbers, unit = _as_numbers(labels)
    places = dict(zip(labels, numbers or _lettered_places(ax, labels), strict=True))
    for family in _families(members, key):
        points = sorted(
            ((places[facts.swept_values(result)[key]], result) for result in family),
            key=lambda point: point[0],
        )
        for shown in quantities:
            _draw_family(ax, points, shown)
    canvas.explain_sidelobe_series(ax, quantity)
    canvas.finish_graph(ax, "", canvas.panel_heading(quantity))
    text, properties = verbatim(f"{key} ({unit})" if unit else key, 40)
    ax.set_xlabel(text, **properties)
    return ax


def _families(members: list[Result], key: str) -> list[list[Result]]:
    families: dict[tuple[str | None, ...], list[Result]] = {}
    for result in members:
        others = [label for name, label in facts.swept_values(result).items() if name != key]
        families.setdefault((facts.sweep_of(result), *others), []).append(result)
    return list(families.values())


def _draw_family(ax: Axes, points: list[tuple[float, Result]], quantity: str) -> None:
    for name in dict.fromkeys(m.name for _, result in points for m in facts.models_of(result)):
        having = [(x, result.models[name]) for x, result in points if name in result.models]
        values = [getattr(model.figures, quantity) for _, model in having]
        ax.plot([x for x, _ in having], values, **canvas.series_style(name, quantity))
    promises = [facts.promise_on(result, quantity) for _, result in points]
    limits = (
        ([promise.bound for promise in promises], canvas.BOUND | {"label": "bound"}),
        ([promise.required for promise in promises], canvas.requirement_style(quantity)),
    )
    for stated, style in limits:
        if any(limit is not None for limit in stated):
            values = [float("nan") if limit is None else limit for limit in stated]
            ax.plot([x for x, _ in points], values, marker="_", **style)


def _as_numbers(labels: list[str]) -> tuple[list[float], str]:
    """The labels' numbers and their one unit; no numbers unless all of them read so."""
    matches = [match for label in labels if (match := _NUMBER_AND_UNIT.fullmatch(label))]
    if len(matches) < len(labels) or len({match[2] for match in matches}) > 1:
        return [], ""
    return [float(match[1]) for match in matches], matches[0][2]


def _lettered_places(ax: Axes, labels: list[str]) -> list[float]:
    ticks = range(0, len(labels), -(-len(labels) // _MOST_TICKS))
    texts = [verbatim(labels[tick], 24)[0] for tick in ticks]
    properties = verbatim("".join(labels))[1]
    ax.set_xticks(ticks, texts, rotation=60, ha="right", rotation_mode="anchor", **properties)
    return list(map(float, range(len(labels))))
