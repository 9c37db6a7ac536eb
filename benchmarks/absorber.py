"""Derive the cells of the thin absorber, and print its reflection beside plain PMLs of openEMS.

For a plane wave, a PML on the mesh is a ladder of complex cell widths, so its reflection has a
closed form. This minimises it over what a source 0.15 wavelengths away sends: waves up to 78° from
the normal, and evanescent ones by how much of them returns. No antenna enters the fit.
"""

import numpy as np
from scipy.optimize import minimize

from isophoric.solvers.openems.absorber import GRADINGS

CELL = 1 / 20
COSINES = np.r_[np.linspace(1, 0.2, 17), -1j * np.linspace(0.3, 3, 10)]
WEIGHTS = np.where(COSINES.imag, 0.1 * np.exp(0.3 * 2 * np.pi * COSINES.imag), 1)


def reflection(drawn: np.ndarray, acting: np.ndarray, cosine: np.ndarray, ratio: float = 1.0):
    """Widths are in cells of λ/20 at the highest frequency, and `ratio` is relative to that."""
    count, k, edges = drawn.size, 2 * np.pi * ratio * CELL, np.r_[0, np.cumsum(drawn)]

    def loss(depth: float) -> float:
        """openEMS's fixed profile, in nepers a cell."""
        mean = drawn.mean()
        return np.log(1e6) * np.log(2.5) / (2 * mean * (2.5**count - 1)) * 2.5 ** (depth / mean)

    impedance = 0 * cosine
    for i in reversed(range(count)):
        impedance = impedance + cosine * acting[i] * (1j * k + loss(edges[i : i + 2].mean()))
        node = acting[i - 1 : i + 1].mean() * (1j * k + loss(edges[i])) if i else 0
        impedance = 1 / (1 / impedance + cosine * node)
    admittance = 1 / impedance + cosine * 0.5j * k * acting[0]
    air = np.sqrt(1 - (k * cosine / 2) ** 2)
    return (air - admittance) / (air + admittance)


def derived(count: int) -> list[np.ndarray]:
    def error(widths: np.ndarray) -> float:
        waves = [reflection(*np.split(widths, 2), COSINES, ratio) for ratio in (1, 0.7)]
        return np.log(np.mean(np.abs(WEIGHTS * waves) ** 2))

    starts = np.random.default_rng(0).uniform(1, 3, (4, 2 * count))
    bounds = [(0.3, 10)] * count + [(0.8, 10)] * count
    fits = [minimize(error, start, bounds=bounds) for start in starts]
    return np.split(min(fits, key=lambda fit: fit.fun).x, 2)


if __name__ == "__main__":
    angles = np.array([0, 30, 45, 60, 70, 80])
    shown = np.r_[np.cos(np.radians(angles)), -0.5j, -1j]
    print(f"Reflection in per cent at {angles}°, and of two evanescent waves")
    for count in (5, 7):
        plain = reflection(np.ones(count), np.ones(count), shown)
        print(f"PML_{count}", (100 * np.abs(plain)).round(1))
    for count, shipped in GRADINGS.items():
        print(f"{count} graded", (100 * np.abs(reflection(*np.array(shipped), shown))).round(1))
        print("  derived widths:", *(widths.round(2) for widths in derived(count)))
