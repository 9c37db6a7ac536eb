import numpy as np

from isophoric.sets.constructions.group import fold, torus_shapes


def test_a_cyclic_set_folds_by_its_residues():
    cycle = np.random.default_rng(0).random(60) < 0.5
    folded = fold(cycle, (5, 12))
    assert all(folded[i % 5, i % 12] == cycle[i] for i in range(60))


def test_only_isomorphic_tori_are_offered():
    assert torus_shapes((60,)) == [(3, 20), (4, 15), (5, 12)]
    assert torus_shapes((7, 3, 3)) == [(3, 21)]
    assert torus_shapes((3, 3, 3)) == []
