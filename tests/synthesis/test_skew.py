import numpy as np
import pytest

from isophoric.errors import InputError
from isophoric.geometry.direction import Direction
from isophoric.geometry.lattice import Lattice
from isophoric.geometry.layout import Layout
from isophoric.radiation.element import ClosedFormElement
from isophoric.radiation.metrics import FIGURE_NAMES
from isophoric.radiation.pattern import AnalyticPattern
from isophoric.sets.catalogue import first_generator
from isophoric.sets.difference_set import DifferenceSet
from isophoric.synthesis.skew import figures_by_skew
from reference import METRICS, layout_named

SQUARE = Lattice((0.5, 0), (0, 0.5))


def test_the_reference_lattice_gives_the_reference_figures():
    layout = layout_named("twin-prime 17x19")
    expected = next(row for row in METRICS if row["name"] == "twin-prime 17x19")
    found = figures_by_skew(DifferenceSet(layout.mask), SQUARE, [0.4, layout.lattice.d2[0]])
    for name in FIGURE_NAMES:
        assert found[name][1] == pytest.approx(expected[name], abs=0.001)
    # Skew keeps the cell's area, and stretches the beam.
    assert found["beamwidth_sup_deg"][0] == pytest.approx(found["beamwidth_sup_deg"][1])
    assert found["beamwidth_deg"][0] > found["beamwidth_deg"][1]


def test_each_lattice_gets_its_own_best_shift():
    generator, element, steer = (
        first_generator((5, 7)),
        ClosedFormElement("cosine-x"),
        Direction(15, 40),
    )
    found = figures_by_skew(generator, SQUARE, [0.0, 0.35], element, steer)
    for d2x, level in zip([0.0, 0.35], found["sll_db"], strict=True):
        lattice = Lattice((0.5, 0), (d2x, 0.5))
        layouts = [Layout(generator.shifted(*shift), lattice) for shift in np.ndindex(5, 7)]
        best = min(AnalyticPattern(layout, element, steer).figures.sll_db for layout in layouts)
        assert level == pytest.approx(best, abs=1e-6)


@pytest.mark.parametrize("d2x", [[], [[0.1, 0.2]], [np.nan]])
def test_bad_skews_are_refused(d2x):
    with pytest.raises(InputError, match="d2"):
        figures_by_skew(first_generator((5, 7)), SQUARE, d2x)
