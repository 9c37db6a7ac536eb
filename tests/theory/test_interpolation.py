import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from isophoric.errors import InputError
from isophoric.geometry.direction import BROADSIDE, Direction
from isophoric.geometry.lattice import Lattice
from isophoric.radiation.element import CLOSED_FORMS, ISOTROPIC, ClosedFormElement
from isophoric.sets.difference_set import autocorrelation
from isophoric.theory.interpolation import (
    estimate_pattern,
    interpolate_pattern,
    predict_samples,
)
from reference import layout_named

SKEWED = Lattice((0.5, 0), (0.1, 0.5))


def turned(first, second, turn, between):
    axes = first * np.exp(1j * turn), second * np.exp(1j * (turn + between))
    return Lattice(*((axis.real, axis.imag) for axis in axes))


lengths = st.floats(0.2, 1.5)
angles = st.floats(0.3, 2.8) | st.floats(-2.8, -0.3)
lattices = st.builds(turned, lengths, lengths, st.floats(0, 6.3), angles)
steerings = st.builds(Direction, st.floats(-80, 80), st.floats(0, 360))
elements = st.sampled_from(CLOSED_FORMS).map(ClosedFormElement)
tables = arrays(
    complex,
    st.tuples(st.integers(1, 12), st.integers(1, 12)),
    elements=st.just(0j) | st.complex_numbers(min_magnitude=1e-3, max_magnitude=10),
)


def summed(weights, lattice, u, v, element=ISOTROPIC, steer=BROADSIDE):
    """Eq. 1, an element at a time."""
    field = 0j
    for (p, q), weight in np.ndenumerate(weights):
        x, y = p * np.array(lattice.d1) + q * np.array(lattice.d2)
        field = field + weight * np.exp(2j * np.pi * (x * (u - steer.u) + y * (v - steer.v)))
    return element.power(u, v) * np.abs(field) ** 2


def correlated(weights):
    """Eq. 5, a lag at a time."""
    lags = np.ndindex(weights.shape)
    sums = [np.vdot(weights, np.roll(weights, (-s, -t), (0, 1))) for s, t in lags]
    return np.reshape(sums, weights.shape)


def assert_same_power(found, expected, weights):
    """To 1e-9 of the mean power over a period, which is far under the beam's."""
    assert np.abs(found - expected).max() <= 1e-9 * (np.abs(weights) ** 2).sum()


def directions(count, seed=0):
    return np.random.default_rng(seed).uniform(-0.7, 0.7, (2, count))


@settings(max_examples=100)
@given(tables, lattices, elements, steerings)
def test_the_autocorrelation_gives_every_sample(weights, lattice, element, steer):
    for lags in (correlated(weights), autocorrelation(weights)):
        samples = predict_samples(lags, lattice, element, steer)
        expected = summed(weights, lattice, samples.u, samples.v, element, steer)
        assert_same_power(samples.power, expected, weights)


@settings(max_examples=100)
@given(tables, lattices, elements, steerings, st.integers(0, 99))
def test_interpolation_is_exact_on_and_between_samples(weights, lattice, element, steer, seed):
    samples = predict_samples(correlated(weights), lattice, element, steer)
    u, v = np.hstack([directions(50, seed), [samples.u, samples.v]])
    found = interpolate_pattern(weights, lattice, u, v, element, steer)
    assert_same_power(found, summed(weights, lattice, u, v, element, steer), weights)


def test_interpolation_is_exact_for_a_large_filled_aperture_whose_samples_are_nulls():
    weights, (u, v) = np.ones((64, 65)), directions(40)
    found = interpolate_pattern(weights, SKEWED, u, v)
    np.testing.assert_allclose(found, summed(weights, SKEWED, u, v), rtol=1e-9)


def test_the_samples_are_all_the_visible_ones_and_include_grating_lobes():
    samples = predict_samples(correlated(np.ones((2, 2))), Lattice((1, 0), (0, 1)))
    expected = {(m, n) for m in range(-2, 3) for n in range(-2, 3) if m * m + n * n <= 4}
    assert sorted(map(tuple, samples.indices)) == sorted(expected)
    assert tuple(samples.indices[0]) == (0, 0)
    np.testing.assert_allclose(np.transpose([samples.u, samples.v]), samples.indices / 2)
    assert np.isclose(samples.power, 16).sum() == 5


@given(tables, lattices, elements, steerings)
def test_the_estimate_is_the_mean_over_the_cyclic_shifts(weights, lattice, element, steer):
    weights, (u, v) = weights[:5, :6], directions(20)
    shifted = [np.roll(weights, shift, (0, 1)) for shift in np.ndindex(weights.shape)]
    mean = np.mean([summed(table, lattice, u, v, element, steer) for table in shifted], axis=0)
    found = estimate_pattern(correlated(weights), lattice, u, v, element, steer)
    assert_same_power(found, mean, weights)


@pytest.mark.parametrize("quantile", [None, 0.05, 0.95])
def test_unknown_phases_leave_the_samples_exact(quantile):
    weights = np.random.default_rng(1).normal(size=(4, 5, 2)) @ (1, 1j)
    _, u, v, _ = predict_samples(correlated(weights), SKEWED)
    found = estimate_pattern(correlated(weights), SKEWED, u, v, quantile=quantile)
    assert_same_power(found, summed(weights, SKEWED, u, v), weights)


@pytest.mark.parametrize("quantile", [0.5, 0.9])
def test_a_quantile_covers_that_share_of_arrays_with_the_same_autocorrelation(quantile):
    mask, (u, v) = layout_named("twin-prime 11x13").mask, directions(30)
    phases = np.exp(2j * np.pi * np.random.default_rng(7).random((300, *mask.shape)))
    rivals = np.fft.ifft2(np.fft.fft2(mask) * phases)
    np.testing.assert_allclose(correlated(rivals[0]), correlated(1.0 * mask), atol=1e-9)
    level = estimate_pattern(autocorrelation(mask), SKEWED, u, v, quantile=quantile)
    under = [summed(weights, SKEWED, u, v) <= level for weights in rivals]
    # Four standard errors of 9,000 independent comparisons at the median.
    assert np.mean(under) == pytest.approx(quantile, abs=0.021)


def test_a_seed_repeats_whatever_other_directions_are_asked():
    lags, (u, v) = autocorrelation(layout_named("Menon 8x8").mask), directions(1200)
    many = estimate_pattern(lags, SKEWED, u, v, quantile=0.9, seed=3)
    alone = [estimate_pattern(lags, SKEWED, u[-1], v[-1], quantile=0.9, seed=s) for s in (3, 4)]
    assert many[-1] == pytest.approx(alone[0], rel=1e-12)
    assert many[-1] != pytest.approx(alone[1], rel=1e-6)


def test_directions_broadcast():
    u, v = np.linspace(-0.5, 0.5, 3)[:, None], np.linspace(-0.5, 0.5, 4)
    assert interpolate_pattern([[1, 1j]], SKEWED, u, v).shape == (3, 4)
    assert interpolate_pattern([[1, 1]], SKEWED, 0, 0) == pytest.approx(4)


@pytest.mark.parametrize("weights", [[1, 2], [[]], [[1, np.nan]], [[1], [1, 2]], "text", None])
def test_weights_that_are_no_table_are_refused(weights):
    with pytest.raises(InputError, match="P rows of Q finite numbers"):
        interpolate_pattern(weights, SKEWED, 0, 0)


@pytest.mark.parametrize(("u", "v"), [(np.inf, 0), ([0, 0], [0, 0, 0]), ("north", 0)])
def test_bad_directions_are_refused(u, v):
    with pytest.raises(InputError, match="finite direction cosines"):
        interpolate_pattern([[1]], SKEWED, u, v)


def test_weights_or_a_centred_autocorrelation_are_not_taken_for_one():
    mask = layout_named("twin-prime 11x13").mask
    for mistake in (mask, np.fft.fftshift(autocorrelation(mask))):
        with pytest.raises(InputError, match="not a cyclic autocorrelation"):
            predict_samples(mistake, SKEWED)


@pytest.mark.parametrize("options", [{"quantile": 95}, {"trials": 0}, {"seed": -1}])
def test_bad_draws_are_refused(options):
    with pytest.raises(InputError, match=next(iter(options))):
        estimate_pattern([[1]], SKEWED, 0, 0, **options)
