"""A field's co- and cross-polar parts, and its axial ratio. Handedness is IEEE's, in exp(+jωt)."""

import numpy as np

from isophoric.geometry.arrays import ComplexArray, FloatArray

CIRCULAR = ("rhcp", "lhcp")


def co_and_cross(
    field: ComplexArray, phi: FloatArray, basis: str
) -> tuple[ComplexArray, ComplexArray]:
    """The parts of (E_θ, E_φ) [2, ...] at the azimuth `phi`, in radians.

    `basis` is x or y (Ludwig's third definition), theta, rhcp or lhcp. A right-hand wave is
    θ̂ − jφ̂: it turns clockwise for one who looks the way it travels.
    """
    e_theta, e_phi = field
    if basis in CIRCULAR:
        right, left = (e_theta + 1j * e_phi) / np.sqrt(2), (e_theta - 1j * e_phi) / np.sqrt(2)
        return (right, left) if basis == "rhcp" else (left, right)
    turn = {"x": phi, "y": phi - np.pi / 2, "theta": 0 * phi}[basis]
    cos, sin = np.cos(turn), np.sin(turn)
    return e_theta * cos - e_phi * sin, e_theta * sin + e_phi * cos


def axial_ratio_db(field: ComplexArray) -> FloatArray:
    """The ellipse's major over its minor axis, of (E_θ, E_φ) [2, ...]; infinite if linear."""
    right, left = np.abs(co_and_cross(field, np.zeros(()), "rhcp"))
    with np.errstate(divide="ignore", invalid="ignore"):
        return 20 * np.log10((right + left) / np.abs(right - left))
