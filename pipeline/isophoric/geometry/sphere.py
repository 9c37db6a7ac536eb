"""Angles of direction cosines, and quadrature over a half-space."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import roots_legendre

from isophoric.geometry.arrays import FloatArray


def angles(u: ArrayLike, v: ArrayLike, below: bool = False) -> tuple[FloatArray, FloatArray]:
    """(theta, phi) in radians, phi in [0, 2π]; `below` takes the lower half-space."""
    theta = np.arcsin(np.minimum(np.hypot(u, v), 1.0))
    return (np.pi - theta if below else theta), np.arctan2(v, u) % (2 * np.pi)


def direction_cosines(theta: FloatArray, phi: FloatArray) -> tuple[FloatArray, FloatArray]:
    """u and v, each [theta, phi], of a grid given in radians."""
    return np.outer(np.sin(theta), np.cos(phi)), np.outer(np.sin(theta), np.sin(phi))


@lru_cache(maxsize=8)
def half_space_quadrature(diameter: float) -> tuple[FloatArray, FloatArray, FloatArray]:
    """u, v and solid angle of nodes that integrate the power pattern of such an aperture.

    That pattern has harmonics up to 2π·diameter: Gauss-Legendre in theta, uniform in phi.
    """
    order = 2 * np.pi * diameter
    nodes, weights = roots_legendre(int(0.45 * order) + 32)
    theta = (nodes + 1) * np.pi / 4
    phi = np.linspace(0, 2 * np.pi, int(1.1 * order) + 64, endpoint=False)
    u, v = direction_cosines(theta, phi)
    solid_angle = weights * np.sin(theta) * (np.pi / 4) * (2 * np.pi / phi.size)
    return u.ravel(), v.ravel(), np.repeat(solid_angle, phi.size)
