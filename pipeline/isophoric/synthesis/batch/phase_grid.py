"""The highest values of many layouts' patterns on a rectangular grid in (χ, ψ).

On such a grid the array factor's two sums separate into two matrix products.
"""

import numpy as np

from isophoric.geometry.arrays import BoolArray, FloatArray, IntArray
from isophoric.radiation.pattern import phase_powers
from isophoric.synthesis.batch.aperture import SingleArray, as_single, shift_matrix

# So that the work stays in the cache.
_SITES_AT_ONCE = 2**17
_POINTS_AT_ONCE = 2**15


class PhaseGrid:
    """|array factor| times `gain` [M, N], at every pair of the phases `chi` [M] and `psi` [N].

    Real and imaginary parts are kept apart, so that each step runs over contiguous memory.
    """

    def __init__(
        self, shape: tuple[int, int], chi: FloatArray, psi: FloatArray, gain: FloatArray
    ) -> None:
        self.gain = gain
        self._power_gain = np.ascontiguousarray(gain.T**2, np.float32)
        along_p, along_q = phase_powers(chi, shape[0]).T, phase_powers(psi, shape[1]).T
        parts = [[along_p.real, -along_p.imag], [along_p.imag, along_p.real]]
        self._along_p = np.block(parts).astype(np.float32)
        self._along_q = np.hstack([along_q.real, along_q.imag]).astype(np.float32, "C")

    def highest(self, masks: BoolArray) -> SingleArray:
        """[B] amplitudes of the masks [B, P, Q]."""
        at_once = max(_SITES_AT_ONCE // masks[0].size, 64)
        blocks = np.split(masks, range(at_once, len(masks), at_once))
        return np.sqrt(np.concatenate([self._highest_power(block) for block in blocks]))

    def peaks(self, mask: BoolArray, fraction: float) -> tuple[IntArray, SingleArray]:
        """Flat indices and amplitudes of the local maxima above `fraction` of the highest."""
        parts = self._lines(mask[None])[..., 0] @ self._along_p.T
        parts *= parts
        power = parts[:, : len(self.gain)] + parts[:, len(self.gain) :]
        power *= self._power_gain
        n, m = np.unravel_index(np.flatnonzero(power > power.max() * fraction**2), power.shape)
        around = n[:, None] + (-1, 1, 0, 0), m[:, None] + (0, 0, -1, 1)
        beside = power.take(np.ravel_multi_index(around, power.shape, mode="clip"))
        peak = power[n, m] >= beside.max(axis=1)
        return (m * len(power) + n)[peak], np.sqrt(power[n, m][peak])

    def _lines(self, masks: BoolArray) -> SingleArray:
        """[N, 2P, B]: the sums over q."""
        batch, size_p, size_q = masks.shape
        sites = as_single(masks.swapaxes(0, 1)).reshape(-1, size_q)
        return (self._along_q.reshape(-1, size_q) @ sites.T).reshape(-1, 2 * size_p, batch)

    def _highest_power(self, masks: BoolArray) -> SingleArray:
        lines, rows = self._lines(masks), len(self.gain)
        highest = np.zeros(len(masks), np.float32)
        at_once = max(_POINTS_AT_ONCE // (rows * len(masks)), 1)
        for start in range(0, len(lines), at_once):
            parts = self._along_p @ lines[start : start + at_once]
            parts *= parts
            power = parts[:, :rows] + parts[:, rows:]
            power *= self._power_gain[start : start + at_once, :, None]
            np.maximum(highest, power.max(axis=(0, 1)), out=highest)
        return highest


def line_maxima(masks: BoolArray, gain: SingleArray) -> SingleArray:
    """[B, σx]: the highest amplitude at χ = 2π(m + ½)/P, ψ = 2πn/Q, given `gain` [m, n]."""
    batch, size_p, size_q = masks.shape
    along_q = phase_powers(2 * np.pi * np.arange(gain.shape[1]) / size_q, size_q)
    lines = along_q.T.astype(np.complex64) @ masks.transpose(1, 2, 0).astype(np.complex64, "C")
    highest = np.zeros((size_p, gain.shape[1] * batch), np.float32)
    for m in np.flatnonzero(gain.any(axis=1)):
        shifts = shift_matrix(2 * np.pi * (m + 0.5) / size_p, size_p).astype(np.complex64)
        values = np.abs(shifts @ lines.reshape(size_p, -1))
        values *= np.repeat(gain[m], batch)
        np.maximum(highest, values, out=highest)
    return highest.reshape(size_p, -1, batch).max(axis=1).T


class ShiftGrid:
    """A `PhaseGrid` for the shifts of one mask. Those with the same σy share the sum over q."""

    def __init__(
        self, shape: tuple[int, int], chi: FloatArray, psi: FloatArray, gain: FloatArray
    ) -> None:
        self._gain = gain.astype(np.float32)
        self._along_p, self._along_q = (
            np.array([shift_matrix(phase, size) for phase in phases], np.complex64)
            for phases, size in zip((chi, psi), shape, strict=True)
        )

    def highest(self, mask: BoolArray, sigma_x: IntArray, sigma_y: IntArray) -> SingleArray:
        """[X, Y] amplitudes, for every pair of those shifts."""
        size_p, size_q = mask.shape
        lines = self._along_q[:, sigma_y].reshape(-1, size_q) @ mask.T.astype(np.complex64)
        values = np.abs(lines @ self._along_p[:, sigma_x].reshape(-1, size_p).T)
        values = values.reshape(self._gain.shape[1], sigma_y.size, -1)
        values *= np.repeat(self._gain.T, sigma_x.size, axis=1)[:, None]
        return values.max(axis=0).reshape(sigma_y.size, -1, sigma_x.size).max(axis=1).T
