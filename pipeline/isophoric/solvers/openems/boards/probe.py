"""Give a probe of one mesh edge its true radius, from magnetostatics alone.

Under a patch the mesh is a plane network of inductors. The four that leave the probe are scaled
until its inductance is the true probe's. The eight around those are then scaled the other way,
until the patch's own current passes as if nothing had changed.
"""

from functools import lru_cache

import numpy as np
from scipy.optimize import least_squares

from isophoric.errors import InputError

Link = tuple[int, int, int]  # its axis, and its lower node from the probe
_SPOKES: list[Link] = [(0, -1, 0), (0, 0, 0), (1, 0, -1), (1, 0, 0)]
_RING_X: list[Link] = [(0, i, j) for i in (-1, 0) for j in (-1, 1)]
_RING_Y: list[Link] = [(1, i, j) for i in (-1, 1) for j in (-1, 0)]
_LINKS = _SPOKES + _RING_X + _RING_Y
_PERIOD_CELLS = 128


@lru_cache(maxsize=16)
def probe_permeability(radius: float, dx: float, dy: float) -> dict[Link, float]:
    """The factor on each link's inductance, for cells of `dx` by `dy`."""
    natural_radius = np.exp(-np.euler_gamma) / 4 * np.hypot(dx, dy)
    if radius > 3.5 * natural_radius:
        raise InputError(
            f"cells of {min(dx, dy):.3g} wavelengths are too small for a probe of radius "
            f"{radius:.3g}; lower cells_per_wavelength, or use a thinner probe"
        )
    axes, lower = np.array(_LINKS)[:, 0], np.array(_LINKS)[:, 1:]
    upper, plain = lower + np.eye(2, dtype=int)[axes], np.array([dy / dx, dx / dy])
    turn = (2 * np.sin(np.pi * np.arange(_PERIOD_CELLS) / _PERIOD_CELLS)) ** 2
    spectrum = np.add.outer(plain[0] * turn, plain[1] * turn)
    spectrum[0, 0] = np.inf
    green = np.fft.ifft2(1 / spectrum).real

    def drops(nodes: np.ndarray) -> np.ndarray:
        """[link, node]: along each link, for unit current into each node."""
        ends = [np.moveaxis(end[:, None] - nodes, 2, 0) for end in (lower, upper)]
        return green[tuple(ends[0])] - green[tuple(ends[1])]

    mutual = drops(lower) - drops(upper)
    # What the links would carry unchanged: the probe's current, and one passing along each axis.
    flows = np.column_stack([drops(np.zeros((1, 2), int)), axes == 0, axes == 1])
    wanted = np.log(natural_radius / radius) / (2 * np.pi)

    def errors(logs: np.ndarray) -> np.ndarray:
        added = np.diag(plain[axes] * np.expm1(-np.repeat(logs, 4)))
        changed = added @ np.linalg.solve(np.eye(len(axes)) + mutual @ added, flows)
        return -(flows * changed).sum(axis=0) - (wanted, 0, 0)

    factors = np.exp(np.repeat(least_squares(errors, np.zeros(3)).x, 4))
    return dict(zip(_LINKS, factors.tolist(), strict=True))
