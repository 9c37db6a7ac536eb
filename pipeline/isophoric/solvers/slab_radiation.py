"""What currents radiate in and above grounded dielectric layers, in closed form.

By reciprocity, the field sent one way is the currents' sum against the field that a wave from
there sets up in the bare board. Lengths are in design wavelengths, and `ratio` is the frequency
over the design frequency.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from isophoric.geometry.arrays import FREE_SPACE_OHM, ComplexArray, FloatArray
from isophoric.radiation.far_field import Grid
from isophoric.radiators.parts import Layer

_DIRECTIONS_AT_ONCE = 1024


class MeshCell(Layer):
    """A layer that waves cross as they cross one cell of a Yee mesh."""


class Currents(NamedTuple):
    """Short currents along `axis`, on the nodes x, y, z about each of `positions` [E, 2].

    `moments` [E, x, y, z] are in ampere wavelengths.
    """

    axis: int
    positions: FloatArray
    x: FloatArray
    y: FloatArray
    z: FloatArray
    moments: ComplexArray


def far_field(
    currents: Sequence[Currents], layers: Sequence[Layer] | None, ratio: float, grid: Grid
) -> ComplexArray:
    """r·E [2, theta, phi] in volts. With `layers` of None there is no ground either."""
    k, theta, phi = 2 * np.pi * ratio, np.radians(grid.theta_deg), np.radians(grid.phi_deg)
    # Directions that mirror each other in the horizon share their sums over x and y.
    horizon = round(90 / grid.step_deg)
    mirrored = horizon - np.abs(horizon - np.arange(theta.size))
    field = np.zeros((2, *grid.shape), complex)
    for part in currents:
        sums = _lateral_sums(part, k * np.sin(theta[: horizon + 1]), phi)[mirrored]
        field += _coupled(part.axis, sums, _plane_waves(layers, ratio, theta, part.z), phi)
    return -1j * k * FREE_SPACE_OHM / (4 * np.pi) * field


def surface_wave_w(currents: Sequence[Currents], layers: Sequence[Layer], ratio: float) -> float:
    """The power that the layers' guided modes carry away."""
    k, watts = 2 * np.pi * ratio, 0.0
    lossless = [replace(layer, loss_tangent=0.0) for layer in layers]
    across = max(np.ptp(c.positions, axis=0).max() + np.ptp(c.x) + np.ptp(c.y) for c in currents)
    for is_tm, index in guided_modes(lossless, ratio):
        phi = np.linspace(0, 2 * np.pi, int(2 * k * index * across) + 32, endpoint=False)
        mode, amplitude = np.array([index]), np.zeros(phi.size, complex)
        for part in currents:
            waves = _standing_waves(lossless, ratio, mode, part.z)
            sums = _lateral_sums(part, k * mode, phi)
            amplitude += _coupled(part.axis, sums, waves, phi)[0 if is_tm else 1, 0]
        flux = index * _mode_norm(lossless, ratio, is_tm, index) / (2 * FREE_SPACE_OHM)
        watts += k * index * np.mean(np.abs(amplitude) ** 2) / (16 * flux)
    return float(watts)


def guided_modes(layers: Sequence[Layer], ratio: float) -> list[tuple[bool, float]]:
    """(whether it is TM, its wavenumber over that of free space) for each surface wave."""
    fastest = max((layer.permittivity for layer in layers), default=1.0) - 1
    if fastest < 1e-6:
        return []

    def mismatch(decay: float, is_tm: bool) -> float:
        value, slope = _climb(layers, ratio, np.hypot(1, [decay]), is_tm, _top(layers))
        return float((2 * np.pi * ratio * decay * value + slope).real.item())

    modes, decays = [], np.linspace(0, np.sqrt(fastest), 33)
    for is_tm in (True, False):
        signs = np.sign([mismatch(decay, is_tm) for decay in decays])
        for n in np.flatnonzero(signs[:-1] * signs[1:] < 0):
            modes.append(
                (is_tm, float(np.hypot(1, brentq(mismatch, *decays[n : n + 2], (is_tm,)))))
            )
    return modes


def _top(layers: Sequence[Layer]) -> FloatArray:
    return np.array([sum(layer.thickness for layer in layers)], float)


def _permittivity(layer: Layer, ratio: float) -> complex:
    """A fixed conductivity, as in the simulation."""
    return layer.permittivity * (1 - 1j * layer.loss_tangent / ratio)


def _climb(
    layers: Sequence[Layer], ratio: float, sine: FloatArray, is_tm: bool, z: FloatArray
) -> tuple[ComplexArray, ComplexArray]:
    """[sine, z]: the level H of a TM wave and its slope over ε, or a TE wave's E and its slope."""
    value = np.full((sine.size, z.size), float(is_tm), complex)
    slope, floor = 1 - value, 0.0
    for layer in (*layers, Layer(np.inf, 1.0)):
        epsilon, rise = _permittivity(layer, ratio), np.clip(z - floor, 0, layer.thickness)
        kz = 2 * np.pi * ratio * np.sqrt(epsilon - sine[:, None] ** 2)
        factor = epsilon if is_tm else 1
        if isinstance(layer, MeshCell):
            # E is on the cell's faces, and H in its middle.
            halves = [layer.thickness / 2 * (rise > at) for at in (1e-9, layer.thickness - 1e-9)]
            for turn, reach in enumerate((halves[0], rise, halves[1])):
                if (turn == 1) == is_tm:
                    slope = slope - value * kz**2 * reach / factor
                else:
                    value = value + slope * factor * reach
        else:
            cosine, reach = np.cos(kz * rise), rise * np.sinc(kz * rise / np.pi)
            value, slope = (
                value * cosine + slope * factor * reach,
                slope * cosine - value * kz**2 * reach / factor,
            )
        floor += layer.thickness
    return value, slope


def _standing_waves(
    layers: Sequence[Layer], ratio: float, sine: FloatArray, z: FloatArray
) -> ComplexArray:
    """[3, sine, z]: the radial and upright E of the TM wave, and the E of the TE wave."""
    value, slope = _climb(layers, ratio, sine, True, z)
    epsilons = np.array([*(_permittivity(layer, ratio) for layer in layers), 1])
    at_z = epsilons[np.searchsorted(np.cumsum([layer.thickness for layer in layers]), z)]
    level = _climb(layers, ratio, sine, False, z)[0]
    return np.array([slope / (2j * np.pi * ratio), -sine[:, None] * value / at_z, level])


def _plane_waves(
    layers: Sequence[Layer] | None, ratio: float, theta: FloatArray, z: FloatArray
) -> ComplexArray:
    """Those of `_standing_waves`, for waves of unit field that arrive from `theta`."""
    sine, cosine = np.sin(theta), np.cos(theta)[:, None]
    rate = 2j * np.pi * ratio * cosine
    if layers is None:
        return np.array([cosine, -sine[:, None], np.ones_like(cosine)]) * np.exp(rate * z)
    # Exactly at the horizon, a bare ground plane's wave is 0/0.
    rate, top = rate + 1e-9j, _top(layers)
    waves = _standing_waves(layers, ratio, sine, z)
    for is_tm, rows in ((True, slice(0, 2)), (False, slice(2, 3))):
        value, slope = _climb(layers, ratio, sine, is_tm, top)
        waves[rows] *= 2 * rate * np.exp(rate * top) / (rate * value + slope)
    return waves


def _mode_norm(layers: Sequence[Layer], ratio: float, is_tm: bool, index: float) -> float:
    """∫ H²/ε dz of a TM mode, or ∫ E² dz of a TE mode."""
    nodes, weights = np.polynomial.legendre.leggauss(8)
    mode, floor, total = np.array([index]), 0.0, 0.0
    for layer in layers:
        value = _climb(layers, ratio, mode, is_tm, floor + layer.thickness * (nodes + 1) / 2)[0]
        inside = np.abs(value[0]) ** 2 @ weights * layer.thickness / 2
        total += inside / (layer.permittivity if is_tm else 1)
        floor += layer.thickness
    at_top = np.abs(_climb(layers, ratio, mode, is_tm, _top(layers))[0].item())
    return float(total + at_top**2 / (4 * np.pi * ratio * np.sqrt(index**2 - 1)))


def _coupled(axis: int, sums: ComplexArray, waves: ComplexArray, phi: FloatArray) -> ComplexArray:
    """[2 (TM, TE), sine, phi], from the `sums` [sine, phi, z] of currents along `axis`."""
    radial, upright, level = np.einsum("spz,wsz->wsp", sums, waves)
    if axis == 2:
        return np.array([upright, 0 * upright])
    angle = phi - axis * np.pi / 2
    return np.array([radial * np.cos(angle), -level * np.sin(angle)])


def _lateral_sums(part: Currents, wavenumber: FloatArray, phi: FloatArray) -> ComplexArray:
    """[wavenumber, phi, z]: the moments of each height, summed with their phases."""
    vectors = np.stack([np.outer(wavenumber, f(phi)).ravel() for f in (np.cos, np.sin)], axis=1)
    places = [part.positions, np.outer(part.x, (1, 0)), np.outer(part.y, (0, 1))]
    # The longest of the three sums is a matrix product, and goes first.
    order = np.argsort([-len(place) for place in places])
    moments = part.moments.transpose(*order, 3).astype(np.complex64)
    flat, sums = moments.reshape(len(moments), -1), []
    for start in range(0, len(vectors), _DIRECTIONS_AT_ONCE):
        block = vectors[start : start + _DIRECTIONS_AT_ONCE]
        angles = [(block @ places[n].T).astype(np.float32) for n in order]
        first, second, third = (np.cos(angle) + 1j * np.sin(angle) for angle in angles)
        rest = second[:, None] @ (first @ flat).reshape(len(block), moments.shape[1], -1)
        sums.append(third[:, None] @ rest.reshape(len(block), moments.shape[2], -1))
    return np.concatenate(sums).reshape(wavenumber.size, phi.size, -1)
