"""Undo the first-order effect of moving a dipole to its nearest mesh node."""

from dataclasses import replace

import numpy as np

from isophoric.radiation.response import Response
from isophoric.solvers.hardware import Hardware
from isophoric.solvers.openems.mesh import Mesh
from isophoric.solvers.wire_radiation import dipole_of, radiate, segment_centres


def largest_offset(hardware: Hardware, mesh: Mesh) -> float:
    return float(np.hypot(*(mesh.centres[:, :2] - hardware.layout.positions).T).max())


def at_true_positions(hardware: Hardware, mesh: Mesh, response: Response) -> Response:
    """Move each dipole's radiation from its mesh node to its true place.

    The correction is itself small, so a sinusoidal current is exact enough for it.
    """
    if largest_offset(hardware, mesh) < 1e-9:
        return response
    dipole = dipole_of(hardware)
    positions = np.vstack([hardware.layout.positions, mesh.centres[:, :2]])
    from_tip = dipole.length / 2 - np.abs(segment_centres(dipole, 11))
    fields = response.fields.copy()
    for index, ratio in enumerate(hardware.ratios):
        # Near a full wavelength the feed's current says little about the rest.
        k = min(2 * np.pi * ratio, 1.3 * np.pi / dipole.length)
        feed = np.append(response.current[index], -response.current[index])
        currents = np.outer(feed, np.sin(k * from_tip) / np.sin(k * dipole.length / 2))
        fields[index] += radiate(dipole, positions, currents[None], ratio, hardware.grid)[0]
    return replace(response, fields=fields)
