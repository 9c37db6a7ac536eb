"""The sites of a lattice that lie within a circle."""

import numpy as np

from isophoric.errors import InputError
from isophoric.geometry.lattice import Lattice
from isophoric.geometry.layout import Layout


def disc(diameter: float, lattice: Lattice) -> Layout:
    """Along an axis that fits an even number of steps, the centre lies between two sites."""
    basis = lattice.basis
    steps = np.maximum(np.floor(diameter / np.hypot(*basis.T) + 1e-9), 1)
    p, q = np.ceil(diameter / 2 * np.hypot(*np.linalg.inv(basis))).astype(int) + 1
    indices = np.moveaxis(np.mgrid[-p : p + 1, -q : q + 1], 0, -1) + (steps % 2 == 0) / 2
    inside = np.linalg.norm(indices @ basis, axis=-1) <= diameter / 2 + 1e-9
    if not inside.any():
        raise InputError("no site lies within this diameter; widen it, or check its unit")
    return Layout(inside[np.ix_(inside.any(axis=1), inside.any(axis=0))], lattice)
