import re

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from isophoric.report.graphs.graph import Graph, Pen, Series
from isophoric.report.sketches.chart import chart

_HEIGHTS = st.lists(st.sampled_from([0, 1, 2, 3, 7, 10, np.nan]), min_size=11, max_size=11)


@settings(derandomize=True, deadline=None, max_examples=60)
@given(_HEIGHTS)
def test_a_line_passes_through_its_points_and_breaks_at_a_gap(heights):
    series = Series("a", range(11), heights, Pen("black"))
    (trace,) = chart(Graph("x", "y", [series], x_range=(0, 10), y_range=(0, 10))).traces
    found = np.full(11, np.nan)
    for run in trace.path.split("M")[1:]:
        x, y = np.array(re.findall(r"-?\d+", run), float).reshape(-1, 2).cumsum(axis=0).T / 100
        within = np.arange(round(x[0]), round(x[-1]) + 1)
        found[within] = 10 - np.interp(within, x, y)
    assert np.allclose(found, heights, equal_nan=True)


def test_ticks_stand_at_their_values_with_the_highest_on_top():
    drawn = chart(Graph("θ (°)", "y", [], x_range=(-90, 90), y_range=(-40, 0)))
    assert drawn.x_ticks[::3] == [(0, "−90"), (50, "0"), (100, "90")]
    assert drawn.y_ticks[::2] == [(100, "−40"), (50, "−20"), (0, "0")]
