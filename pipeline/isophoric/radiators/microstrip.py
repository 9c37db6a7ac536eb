"""Textbook closed forms of a microstrip and a rectangular patch, in wavelengths.

They give first guesses and run lengths. Only `strip_capacitance` enters a simulated result.
"""

import numpy as np
from scipy.special import j0

from isophoric.geometry.arrays import FREE_SPACE_OHM


def effective_permittivity(width: float, thickness: float, permittivity: float) -> float:
    """Hammerstad and Jensen (1980), at zero frequency."""
    u = width / thickness
    a = 1 + np.log((u**4 + (u / 52) ** 2) / (u**4 + 0.432)) / 49 + np.log1p((u / 18.1) ** 3) / 18.7
    b = 0.564 * ((permittivity - 0.9) / (permittivity + 3)) ** 0.053
    return float((permittivity + 1) / 2 + (permittivity - 1) / 2 * (1 + 10 / u) ** (-a * b))


def strip_capacitance(width: float, thickness: float, permittivity: float) -> float:
    """Per length, in units of ε0. Hammerstad and Jensen (1980): good to 0.2 %."""
    u = width / thickness
    f = 6 + (2 * np.pi - 6) * np.exp(-((30.666 / u) ** 0.7528))
    in_air = 2 * np.pi / np.log(f / u + np.sqrt(1 + 4 / u**2))
    return float(in_air * effective_permittivity(width, thickness, permittivity))


def end_extension(width: float, thickness: float, permittivity: float) -> float:
    """How much longer each open end looks (Hammerstad 1975)."""
    effective, u = effective_permittivity(width, thickness, permittivity), width / thickness
    return 0.412 * thickness * (effective + 0.3) * (u + 0.264) / ((effective - 0.258) * (u + 0.8))


def resonant_length(width: float, thickness: float, permittivity: float) -> float:
    between = (permittivity + effective_permittivity(width, thickness, permittivity)) / 2
    return float(0.5 / np.sqrt(between) - 2 * end_extension(width, thickness, permittivity))


def edge_conductance(length: float, width: float) -> float:
    """Siemens: the radiation of two slots `length` apart, seen from one of them."""
    theta = (np.arange(64) + 0.5) * np.pi / 64
    slot = (np.pi * width * np.sinc(width * np.cos(theta))) ** 2 * np.sin(theta) ** 3
    return float(2 * np.mean(slot * (1 + j0(2 * np.pi * length * np.sin(theta)))) / FREE_SPACE_OHM)


def resonator(
    length: float, width: float, thickness: float, permittivity: float, loss_tangent: float
) -> tuple[float, float]:
    """The unloaded Q, and the resistance at a radiating edge."""
    reach = length + 2 * end_extension(width, thickness, permittivity)
    susceptance = np.pi * reach * strip_capacitance(width, thickness, permittivity) / FREE_SPACE_OHM
    conductance = edge_conductance(reach, width + thickness) + susceptance * loss_tangent
    return float(susceptance / conductance), 1 / conductance
