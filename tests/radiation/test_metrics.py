import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq

from isophoric.errors import InputError
from isophoric.geometry.arguments import PastHorizonWarning
from isophoric.geometry.direction import Direction
from isophoric.geometry.great_circle import Rays
from isophoric.geometry.lattice import Lattice
from isophoric.geometry.layout import Layout
from isophoric.radiation.element import ClosedFormElement, tabulate
from isophoric.radiation.main_region import MainRegion
from isophoric.radiation.metrics import figures_of_merit, half_power_angles, level_db
from isophoric.radiation.pattern import AnalyticPattern
from reference import METRICS, layout_named, steer_of

SQUARE = Lattice((0.5, 0), (0, 0.5))


def random_case(seed):
    rng = np.random.default_rng(seed)
    mask = rng.random(rng.integers(4, 12, 2)) < 0.55
    mask[0, 0], mask[1, 1] = True, False
    first, second = rng.uniform(0.4, 0.8, 2)
    lattice = Lattice((first, rng.uniform(-0.2, 0.2)), (rng.uniform(-0.5, 0.5), second))
    return Layout(mask, lattice), Direction(rng.uniform(0, 60), rng.uniform(0, 360))


@pytest.mark.parametrize("row", METRICS, ids=lambda row: row["name"])
def test_figures_agree_with_the_independent_implementation(row):
    layout, steer = layout_named(row["name"]), steer_of(row)
    pattern = AnalyticPattern(layout, ClosedFormElement(row["element"]), steer)
    figures = figures_of_merit(pattern, layout, steer)
    for name in ("sll_db", "peak_sll_db", "directivity_db"):
        assert getattr(figures, name) == pytest.approx(row[name], abs=0.001)
    assert figures.beamwidth_deg == pytest.approx(row["beamwidth_deg"], rel=1e-4)


def test_a_large_filled_aperture_has_the_sinc_sidelobe_and_beamwidth():
    layout = Layout(np.ones((40, 20)), SQUARE)
    figures = figures_of_merit(AnalyticPattern(layout), layout)
    assert figures.peak_sll_db == pytest.approx(-13.26, abs=0.1)
    assert figures.beamwidth_deg == pytest.approx(np.degrees(0.886 / 10), rel=0.005)


@pytest.mark.parametrize(
    "mask", [*(np.ones((side, side)) for side in (4, 5, 7, 8)), [[1, 0, 1, 1, 0, 1, 1, 1]]]
)
def test_points_where_m_touches_the_horizon_give_no_sidelobe_level(mask):
    figures = AnalyticPattern(Layout(mask, SQUARE)).figures
    assert np.isnan(figures.sll_db)
    assert -15 < figures.peak_sll_db < 0


def test_what_m_leaves_of_a_filled_aperture_is_two_pairs_of_circular_segments():
    region, wider = MainRegion((8, 8), 64), Lattice((0.6, 0), (0, 0.6))
    angle = 2 * np.arccos(0.5 / 0.6)
    left = 4 * (angle - np.sin(angle)) / (2 * np.pi)
    assert region.visible_share(wider, Direction()) == pytest.approx(1 - left, abs=0.005)
    assert not region.covers_all(wider, Direction())
    assert not region.covers_all(SQUARE, Direction(1))


@pytest.mark.parametrize(("name", "share"), [("Singer 31x33", 0.15), ("twin-prime 11x13", 0.35)])
def test_m_covers_the_documented_share_of_the_disc(name, share):
    layout = layout_named(name)
    region = MainRegion(layout.shape, layout.count)
    assert region.visible_share(layout.lattice, Direction()) == pytest.approx(share, abs=0.01)


def test_one_cosine_element_has_no_sidelobe_and_the_textbook_directivity():
    layout = Layout([[1]], SQUARE)
    figures = figures_of_merit(
        AnalyticPattern(layout, ClosedFormElement("cosine-theta", 2)), layout
    )
    assert np.isnan(figures.peak_sll_db)
    assert figures.true_directivity_dbi == pytest.approx(10 * np.log10(6), abs=1e-6)
    assert figures.beamwidth_deg == pytest.approx(90, abs=0.01)


@given(st.integers(0, 10**6))
def test_isotropic_directivity_equals_the_sinc_sum(seed):
    layout, steer = random_case(seed)
    weights = layout.steering_weights(steer)
    distance = np.linalg.norm(layout.positions[:, None] - layout.positions, axis=-1)
    exact_db = 10 * np.log10(
        layout.count**2 / (weights.conj() @ np.sinc(2 * distance) @ weights).real
    )
    figures = figures_of_merit(AnalyticPattern(layout, steer=steer), layout, steer)
    assert figures.true_directivity_dbi == pytest.approx(exact_db, abs=1e-6)
    assert figures.directivity_db == pytest.approx(exact_db + 10 * np.log10(2), abs=1e-6)


@settings(max_examples=12)
@given(st.integers(0, 10**6))
def test_no_point_of_a_dense_grid_outside_m_beats_the_sidelobe_level(seed):
    layout, steer = random_case(seed)
    pattern = AnalyticPattern(layout, ClosedFormElement("cosine-y"), steer)
    u, v = np.mgrid[-1:1:601j, -1:1:601j]
    region = MainRegion(layout.shape, layout.count)
    keep = (np.hypot(u, v) <= 1) & ~region.contains(*layout.lattice.phases(u, v, steer))
    grid_db = 10 * np.log10(pattern.power(u[keep], v[keep]).max() / pattern.power(steer.u, steer.v))
    assert grid_db - 0.005 <= figures_of_merit(pattern, layout, steer).sll_db <= grid_db + 0.3


def test_the_ridge_of_a_fan_beam_is_no_sidelobe():
    line = Layout(np.ones((1, 30)), Lattice((0.5, 0), (0.3, 0.4)))
    assert AnalyticPattern(line).figures.peak_sll_db == pytest.approx(-13.23, abs=0.02)
    assert np.isnan(AnalyticPattern(Layout([[1]], SQUARE)).figures.peak_sll_db)


@pytest.mark.parametrize("shape", [(51, 5), (3, 33)])
def test_an_oblong_sheared_aperture_keeps_its_first_sidelobe(shape):
    layout = Layout(np.ones(shape), Lattice((0.6447, -0.0622), (-0.3641, 0.5715)))
    sites = min(shape)
    phase = np.linspace(2 * np.pi / sites, np.pi, 10_001)
    first_db = 20 * np.log10(np.abs(np.sin(sites * phase / 2) / np.sin(phase / 2)).max() / sites)
    assert AnalyticPattern(layout).figures.peak_sll_db == pytest.approx(first_db, abs=0.01)


class Shouldered:
    """A round beam on a pedestal, which falls all the way to the horizon."""

    def power(self, u, v, below=False):
        theta = np.arcsin(np.minimum(np.hypot(u, v), 1))
        return (0.9 * np.exp(-((theta / 0.1) ** 2)) + 0.1 * np.exp(-(theta**2))) * (not below)


def test_a_shoulder_counts_as_a_sidelobe():
    half_power = brentq(lambda theta: Shouldered().power(np.sin(theta), 0) - 0.5, 0, 1)
    figures = figures_of_merit(Shouldered(), Layout(np.ones((12, 12)), SQUARE))
    level = Shouldered().power(np.sin(3 * half_power), 0)
    assert figures.peak_sll_db == pytest.approx(10 * np.log10(level), abs=1e-3)
    assert np.hypot(*figures.peak_sll_uv) == pytest.approx(np.sin(3 * half_power), abs=1e-4)


@settings(max_examples=10)
@given(st.integers(0, 10**6))
def test_no_cut_has_a_shoulder_above_the_peak_sidelobe_level(seed):
    layout, steer = random_case(seed)
    spread = np.linalg.norm(layout.positions - layout.centre, axis=1)
    pattern = AnalyticPattern(layout, steer=steer, weights=np.exp(-2 * spread))
    rays = Rays.fan(steer, np.radians(np.arange(0, 360, 0.5)))
    angles = 3 * half_power_angles(pattern, layout, rays)
    levels = level_db(pattern, steer, *rays.directions(angles[:, None]))[angles < rays.horizon]
    assert not levels.max(initial=-300) > pattern.figures.peak_sll_db + 0.05


@pytest.mark.parametrize(
    "pattern",
    [
        AnalyticPattern(Layout([[1, 1]], SQUARE), weights=[1, -1]),
        AnalyticPattern(Layout([[1, 1]], SQUARE), weights=[1, -0.99]),
        AnalyticPattern(Layout([[1, 1, 1]], SQUARE), weights=np.exp(2j * np.pi * np.arange(3) / 3)),
        AnalyticPattern(Layout([[1, 1]], SQUARE), ClosedFormElement("cosine-x"), Direction(89.9)),
    ],
)
def test_figures_relative_to_a_null_are_refused_and_the_pattern_stays(pattern):
    with pytest.raises(InputError, match="null in the steering direction"):
        _ = pattern.figures
    assert pattern.power(0, -0.6) > 1


def test_degrees_given_for_direction_cosines_draw_a_warning():
    pattern, element = AnalyticPattern(Layout(np.ones((2, 2)), SQUARE)), ClosedFormElement()
    for power in (pattern.power, element.power, tabulate(element, 10).power):
        with pytest.warns(PastHorizonWarning, match="direction cosines") as caught:
            power([0, 30], 0)
        assert caught[0].filename == __file__
        power(1, 1)  # the corner of a square map
    with warnings.catch_warnings(action="ignore", category=PastHorizonWarning):
        assert pattern.power(2, 0) == pytest.approx(16)  # a grating lobe
