"""The directions in which a search watches the pattern, and fast sums over the sites there."""

import math

import numpy as np

from isophoric.geometry.arrays import ComplexArray, FloatArray, IntArray
from isophoric.geometry.placement import Placement

# Small apertures have wide lobes, but the element and the horizon still need this many points.
_WIDEST_STEP = 0.04


def grid_axes(sites: Placement, reach: float, per_lobe: float, folded: bool) -> list[FloatArray]:
    """Phases in turns along the two axes, of a grid that covers the disc of radius `reach`.

    With `folded`, half of it will do, and on a lattice one period.
    """
    basis, coordinates = _frame(sites)
    axes = []
    for length, span in zip(np.hypot(*basis.T), np.ptp(coordinates, axis=0), strict=True):
        end = min(reach * length, 0.5) if folded and sites.has_lattice else reach * length
        steps = math.ceil(end * max(per_lobe * (span + 0.5 / length), 1 / (_WIDEST_STEP * length)))
        axes.append(np.arange(-steps, steps + 1) * end / steps)
    return [axes[0][axes[0] >= 0] if folded else axes[0], axes[1]]


class Probes:
    """K directions `uv` [K, 2]: the grid of `axes` row by row, and then the `extra` ones.

    A site's phase is the product of one factor for each axis, so that a sum over a lattice is two
    small matrix products. Phases are referred to the middle, in single precision.
    """

    def __init__(self, sites: Placement, axes: list[FloatArray], extra: FloatArray) -> None:
        basis, coordinates = _frame(sites)
        self.shape = rows, columns = len(axes[0]), len(axes[1])
        self.on_grid = rows * columns
        self.cell_area = (axes[0][1] - axes[0][0]) * (axes[1][1] - axes[1][0])
        self.cell_area /= abs(np.linalg.det(basis))
        turns = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, 2)
        self.uv = np.vstack([turns @ np.linalg.inv(basis).T, extra])
        self._is_table = sites.has_lattice
        self._factors, self._of_site, self._of_probe = [], [], []
        by_axis = np.divmod(np.arange(self.on_grid), columns)
        for axis, along in enumerate(axes):
            places, index = coordinates[:, axis], np.arange(sites.count)
            if self._is_table:
                places, index = np.unique(places, return_inverse=True)
            phases = np.outer(np.append(along, extra @ basis[axis]), places)
            self._factors.append(np.exp(2j * np.pi * phases).astype(np.complex64))
            self._of_site.append(index)
            self._of_probe.append(np.append(by_axis[axis], len(along) + np.arange(len(extra))))

    def __len__(self) -> int:
        return len(self.uv)

    def phases(self, probes: IntArray, sites: IntArray) -> ComplexArray:
        """[probe, site]: exp(2πj r·uv)."""
        first, second = (
            factor[of_probe[probes]].take(of_site[sites], axis=1)
            for factor, of_probe, of_site in zip(
                self._factors, self._of_probe, self._of_site, strict=True
            )
        )
        return first * second

    def sum_of(self, sites: IntArray, weights: ComplexArray) -> ComplexArray:
        """[K]: the array factor of those sites with those weights."""
        (rows, columns), (first, second) = self.shape, self._factors
        first, second = first[:, self._of_site[0][sites]], second[:, self._of_site[1][sites]]
        first *= weights
        grid = first[:rows] @ second[:columns].T
        return np.append(grid, (first[rows:] * second[columns:]).sum(axis=1))

    def sums(self, weights: ComplexArray) -> ComplexArray:
        """[B, K]: the array factors of `weights` [B, site]."""
        if not self._is_table:
            return np.array([self.sum_of(used := np.flatnonzero(w), w[used]) for w in weights])
        (rows, columns), (first, second) = self.shape, self._factors
        table = np.zeros((len(weights), first.shape[1], second.shape[1]), np.complex64)
        table[:, self._of_site[0], self._of_site[1]] = weights
        half = first @ table
        grid = half[:, :rows].reshape(-1, half.shape[2]) @ second[:columns].T
        extra = np.einsum("bkq,kq->bk", half[:, rows:], second[columns:])
        return np.hstack([grid.reshape(len(weights), -1), extra])

    def transposed_sums(self, values: ComplexArray) -> ComplexArray:
        """[B, site]: each site's phases, summed over the probes with `values` [B, K]."""
        (rows, columns), (first, second) = self.shape, self._factors
        grid = values[:, : self.on_grid].reshape(-1, columns) @ second[:columns]
        extra = values[:, self.on_grid :, None] * second[columns:]
        half = np.hstack([grid.reshape(len(values), rows, -1), extra])
        if not self._is_table:
            return np.einsum("kn,bkn->bn", first, half)
        return (first.T @ half)[:, self._of_site[0], self._of_site[1]]


def _frame(sites: Placement) -> tuple[FloatArray, FloatArray]:
    """A basis, and the sites' coordinates [N, 2] in it about their middle."""
    if sites.has_lattice:
        return sites.lattice.basis, sites.site_indices - np.subtract(sites.shape, 1) / 2
    return np.eye(2), sites.positions - sites.centre
