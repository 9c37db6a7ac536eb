import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from isophoric.sets.constructions.finite_field import finite_field

ORDERS = (2, 3, 4, 7, 8, 9, 25, 27, 61, 64, 729, 1024)


def multiply(field, a, b):
    return field.powers[(field.logs[a] + field.logs[b]) % (field.order - 1)] if a and b else 0


@pytest.mark.parametrize("order", ORDERS)
def test_the_powers_of_alpha_are_all_the_non_zero_elements(order):
    assert sorted(finite_field(order).powers) == list(range(1, order))


@given(st.sampled_from(ORDERS), st.data())
def test_multiplication_distributes_over_addition(order, data):
    field = finite_field(order)
    a, b, c = (data.draw(st.integers(0, order - 1)) for _ in range(3))
    expanded = field.add(multiply(field, a, b), multiply(field, a, c))
    assert multiply(field, a, field.add(b, c)) == expanded


@pytest.mark.parametrize(("order", "subfield"), [(64, 8), (64, 2), (729, 27), (25, 5)])
def test_the_trace_takes_each_value_of_the_subfield_equally_often(order, subfield):
    field = finite_field(order)
    values, counts = np.unique(field.trace(np.arange(order), subfield), return_counts=True)
    assert counts.tolist() == [order // subfield] * subfield
    assert np.array_equal(field.power(values, subfield), values)


def test_the_quadratic_character_marks_the_squares_modulo_a_prime():
    squares = {x * x % 61 for x in range(1, 61)}
    assert set(np.flatnonzero(finite_field(61).quadratic_character == 1)) == squares
