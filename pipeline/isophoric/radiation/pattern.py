"""The array's pattern without coupling: element factor times array factor (eqs. 2 to 4)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from isophoric.geometry.arguments import checked_cosines, refuse_unless_instance
from isophoric.geometry.arrays import ComplexArray, FloatArray
from isophoric.geometry.direction import BROADSIDE, Direction
from isophoric.geometry.layout import Layout
from isophoric.radiation.element import ISOTROPIC, Pattern, refuse_unless_steered_element
from isophoric.radiation.metrics import Figures, figures_of_merit

_BLOCK = 2048  # directions at a time, so that the work stays in the cache


def phase_powers(phase: FloatArray, count: int) -> ComplexArray:
    """[count, N]: exp(j n phase) for n = 0 .. count − 1, by doubling, which beats `exp`."""
    powers = np.ones((count, phase.size), complex)
    factor, done = np.exp(1j * phase), 1
    while done < count:
        more = min(done, count - done)
        np.multiply(powers[:more], factor, out=powers[done : done + more])
        factor, done = factor * factor, done + more
    return powers


def array_factor(weights: ArrayLike, chi: ArrayLike, psi: ArrayLike) -> ComplexArray:
    """Σ weights[p, q] exp(j(pχ + qψ)), the sum inside eq. 4, in the shape of χ and ψ."""
    table = np.asarray(weights, complex)
    chi, psi = np.broadcast_arrays(np.asarray(chi, float), np.asarray(psi, float))
    flat_chi, flat_psi = chi.ravel(), psi.ravel()
    total = np.empty(chi.size, complex)
    for start in range(0, chi.size, _BLOCK):
        block = slice(start, start + _BLOCK)
        rows = table @ phase_powers(flat_psi[block], table.shape[1])
        total[block] = (rows * phase_powers(flat_chi[block], table.shape[0])).sum(axis=0)
    return total.reshape(chi.shape)


@dataclass(frozen=True, eq=False)
class AnalyticPattern:
    """The pattern of a layout of identical elements. `weights` [H] multiply the steering."""

    layout: Layout
    element: Pattern = ISOTROPIC
    steer: Direction = BROADSIDE
    weights: ArrayLike = 1.0

    def __post_init__(self) -> None:
        refuse_unless_instance("layout", self.layout, Layout, "Layout(mask, lattice)")
        refuse_unless_steered_element(self.element, self.steer)

    @cached_property
    def _site_weights(self) -> ComplexArray:
        table = np.zeros(self.layout.shape, complex)
        table[self.layout.mask] = self.layout.checked_weights(self.weights)
        return table

    @cached_property
    def figures(self) -> Figures:
        return figures_of_merit(self, self.layout, self.steer)

    def power(self, u: ArrayLike, v: ArrayLike, below: bool = False) -> FloatArray:
        u, v = checked_cosines(u, v)
        factor = array_factor(self._site_weights, *self.layout.lattice.phases(u, v, self.steer))
        return self.element.power(u, v, below) * (factor.real**2 + factor.imag**2)
