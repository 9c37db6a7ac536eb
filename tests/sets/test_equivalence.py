import math

import numpy as np
from hypothesis import assume, given
from hypothesis import strategies as st

from isophoric.sets.equivalence import fingerprint

SEEDS = st.integers(0, 2**31)


@given(st.sampled_from([6, 8, 12, 36]), SEEDS)
def test_an_invertible_matrix_and_a_shift_keep_the_fingerprint(side, seed):
    random = np.random.default_rng(seed)
    a, b, c, d, s, t = random.integers(side, size=6)
    assume(math.gcd(a * d - b * c, side) == 1)
    mask, (p, q) = random.random((side, side)) < 0.5, np.indices((side, side))
    image = mask[(a * p + b * q + s) % side, (c * p + d * q + t) % side]
    assert fingerprint(image) == fingerprint(mask)


@given(st.integers(1, 10), st.integers(1, 12), SEEDS)
def test_a_multiplier_and_a_shift_keep_the_fingerprint(a, d, seed):
    random = np.random.default_rng(seed)
    mask, (p, q) = random.random((11, 13)) < 0.5, np.indices((11, 13))
    assert fingerprint(mask[(a * p + seed) % 11, (d * q + 3) % 13]) == fingerprint(mask)
