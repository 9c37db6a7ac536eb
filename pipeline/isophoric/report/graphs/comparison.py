"""Several patterns on one graph."""

from collections.abc import Sequence
from dataclasses import replace

from isophoric.radiation.metrics import level_db
from isophoric.report import facts
from isophoric.report.graphs import graph
from isophoric.report.graphs.cuts import ANGLE_LABEL, circle_of
from isophoric.report.graphs.graph import Graph, Pen, Series
from isophoric.report.levels import highest_round_beam, pattern_floor_db
from isophoric.report.wording import model_label
from isophoric.results.result import Result

_COLOURS = (graph.BLUE, graph.ORANGE, graph.GREEN, graph.PURPLE, graph.SKY, graph.BLACK)


def comparison_graphs(results: Sequence[Result]) -> list[Graph]:
    """Each design in its leading model; a design alone in all its models and baselines."""
    shown = {f"{r.name} ({model_label(r.model().name)})": (r, r.model()) for r in results}
    if len(results) == 1:
        everything = facts.models_and_baselines(results[0])
        shown = {model_label(model.name): (results[0], model) for model in everything}
    highest, cuts = [], []
    for index, (name, (result, model)) in enumerate(shown.items()):
        rounds, colour = divmod(index, len(_COLOURS))
        pen = Pen(_COLOURS[colour], 1.3, graph.DASHES if rounds else ())
        label = name.lstrip("_")  # or it would stay out of the legend
        highest.append(Series(label, *highest_round_beam(result, model), pen))
        circle = circle_of(result, [model], "elevation")
        level = level_db(model.pattern, result.steer, circle.u, circle.v)
        cuts.append(Series(label, circle.angle_deg, level, pen))
    is_shared = len({result.require.peak_sll_db for result in results}) == 1
    limits = graph.requirements(results[0], ["peak_sll_db"] * is_shared)
    reach = 90 + max(abs(result.steer.theta_deg) for result in results)
    y_range = min(map(pattern_floor_db, results)) - 5, 2
    both = Graph(ANGLE_LABEL, "Level (dB)", [], limits, y_range=y_range)
    return [
        replace(both, series=highest, title="The highest of all cuts", x_range=(0, reach)),
        replace(both, series=cuts, title="In the steering plane", x_range=(-reach, reach)),
    ]
