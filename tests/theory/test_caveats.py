import csv
import runpy

import numpy as np
import pytest

from isophoric import run_design
from isophoric.geometry.direction import Direction
from isophoric.geometry.lattice import Lattice
from isophoric.radiation.element import ClosedFormElement
from isophoric.sets.catalogue import first_generator
from isophoric.study.shipped import ROOT
from isophoric.synthesis.problem import Problem
from isophoric.synthesis.search import search
from isophoric.theory.bounds import closed_form_bounds
from isophoric.theory.caveats import bound_caveats
from reference import METRICS, layout_named, steer_of

SQUARE = Lattice((0.5, 0), (0, 0.5))


def caveats_of(name):
    row, layout = next(row for row in METRICS if row["name"] == name), layout_named(name)
    element = ClosedFormElement(row["element"])
    return bound_caveats(layout.shape, layout.count, layout.lattice, element, steer_of(row))


@pytest.mark.parametrize("name", ["twin-prime 11x13", "Menon 16x16", "Singer 31x33"])
def test_the_papers_designs_draw_no_warning(name):
    assert caveats_of(name) == ()


@pytest.mark.parametrize(("spacing", "words"), [(0.5, "is undefined"), (0.52, "says little")])
def test_a_layout_whose_m_hides_the_sidelobes_is_warned_of(tmp_path, spacing, words):
    np.savetxt(tmp_path / "a.csv", np.arange(64).reshape(8, 8) > 0, "%d")
    lattice = {"d1": [spacing, 0], "d2": [0, spacing]}
    design = {"layout": tmp_path / "a.csv", "lattice": lattice, "require": {"sll_db": -20}}
    result = run_design(design, output=tmp_path / "out")
    assert words in result.warnings[0]
    assert result.model().verdicts[0].met == (spacing > 0.5)


def test_a_visible_grating_lobe_is_located():
    assert (
        "grating lobe is visible at u = -0.75, v = 0"
        in caveats_of("Menon 8x8 with a grating lobe")[0]
    )


@pytest.mark.parametrize(
    ("shape", "count", "figure", "bound", "name"),
    [
        ((4, 16), 36, "beamwidth_deg", "beamwidth_sup_deg", "BW_SUP"),
        ((7, 13), 81, "sll_db", "sll_sup_db", "SLL_SUP"),
    ],
)
def test_a_bound_that_the_best_shift_breaks_is_warned_of(shape, count, figure, bound, name):
    best = search(Problem(), (first_generator(shape, count),), SQUARE).figures
    assert getattr(best, figure) > getattr(closed_form_bounds(shape, count, SQUARE), bound)
    assert any(name in caveat for caveat in bound_caveats(shape, count, SQUARE))


def test_an_element_that_is_weak_at_the_steering_is_warned_of():
    caveats = bound_caveats(
        (11, 13), 71, SQUARE, ClosedFormElement("cosine-theta", 2), Direction(45)
    )
    assert "3.0 dB below its peak" in caveats[-1]


@pytest.mark.slow
def test_the_surveys_table_repeats_on_the_smallest_sets_and_sums_to_its_page(tmp_path):
    script, table = runpy.run_path(ROOT / "benchmarks/survey.py"), ROOT / "docs/bounds-survey.csv"
    script["write_failures"](list(script["survey"](16)), tmp_path / "again.csv")
    again, lines = ((path.read_text().splitlines()) for path in (tmp_path / "again.csv", table))
    assert len(again) == 7 and set(again) <= set(lines)
    page, rows = table.with_suffix(".md").read_text(encoding="utf-8"), list(csv.DictReader(lines))
    for settings in (*"ABCDEFGH", "ABCDEFG"):
        counts = [
            sum(letter in settings for row in rows for letter in row[bound].upper())
            for bound in script["BOUNDS"]
        ]
        assert "| {} | {} | {} | {} |".format(*counts) in page
