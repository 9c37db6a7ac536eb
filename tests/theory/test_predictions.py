import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from isophoric.geometry.direction import Direction
from isophoric.geometry.lattice import Lattice
from isophoric.radiation.element import ClosedFormElement
from isophoric.sets.catalogue import first_generator
from isophoric.theory.predictions import MeanPattern, predict
from reference import METRICS, layout_named, steer_of

COSINES = st.floats(-0.7, 0.7)


@given(st.sampled_from([(5, 7), (6, 6), (3, 15)]), COSINES, COSINES, st.floats(0, 60))
def test_the_mean_pattern_is_the_mean_over_all_shifts(shape, u, v, theta_deg):
    generator, steer = first_generator(shape), Direction(theta_deg, 25)
    lattice = Lattice((0.9, 0.1), (0.2, 1.3))
    powers = []
    for shift in np.ndindex(shape):
        positions = np.argwhere(generator.shifted(*shift)) @ lattice.basis
        powers.append(abs(np.exp(2j * np.pi * positions @ (u - steer.u, v - steer.v)).sum()) ** 2)
    mean = MeanPattern(shape, generator.count, lattice, ClosedFormElement("cosine-x"), steer)
    assert mean.power(u, v) == pytest.approx(np.mean(powers) * (1 - u**2), rel=1e-9)


def test_the_predicted_directivity_is_that_of_the_mean_radiated_power():
    generator, lattice = first_generator((11, 13)), Lattice((0.5, 0), (0.1, 0.5))
    powers = []
    for shift in np.ndindex(generator.shape):
        positions = np.argwhere(generator.shifted(*shift)) @ lattice.basis
        distances = np.linalg.norm(positions[:, None] - positions, axis=-1)
        powers.append(2 * np.pi * np.sinc(2 * distances).sum())  # exact, over a half-space
    exact_db = 10 * np.log10(4 * np.pi * 71**2 / np.mean(powers))
    assert predict((11, 13), 71, lattice).directivity_db == pytest.approx(exact_db, abs=1e-6)


@pytest.mark.parametrize("row", [r for r in METRICS if "random" not in r["name"]])
def test_the_predictions_are_near_the_reference_layouts(row):
    layout, element = layout_named(row["name"]), ClosedFormElement(row["element"])
    predicted = predict(layout.shape, layout.count, layout.lattice, element, steer_of(row))
    assert predicted.directivity_db == pytest.approx(row["directivity_db"], abs=0.5)
    assert predicted.beamwidth_deg == pytest.approx(row["beamwidth_deg"], rel=0.15)
