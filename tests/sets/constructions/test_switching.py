import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from isophoric.sets.catalogue import first_generator
from isophoric.sets.constructions.switching import switched


@given(st.sampled_from([(4, 4), (6, 6), (3, 12), (8, 8)]), st.integers(0, 2**31))
def test_switching_keeps_a_perfect_array_perfect(shape, seed):
    array = switched(np.where(first_generator(shape).mask, 1, -1), np.random.RandomState(seed))
    overlaps = [(array * np.roll(array, shift, (0, 1))).sum() for shift in np.ndindex(shape)]
    assert overlaps == [array.size] + [0] * (array.size - 1)
