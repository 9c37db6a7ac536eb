"""A full-wave solver's S and patterns, and how far an element's modes are from them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from isophoric.geometry.arrays import FREE_SPACE_OHM, ComplexArray, FloatArray
from isophoric.radiation.response import Response
from isophoric.solvers.hardware import Hardware
from isophoric.solvers.reduced.fitted import FittedModes
from isophoric.solvers.reduced.multipoles import Multipoles

_SAMPLE_DEG = 10


@dataclass(frozen=True, eq=False)
class Measurement:
    """The waves, in √W, that leave an array when one watt comes to each of `driven` in turn.

    `reflected` is [drive, port]. `radiated` is [drive, 2, N], towards `theta` and `phi` [N]: r·E
    times `scale`, so that its squares add up to the radiated power.
    """

    positions: FloatArray
    driven: tuple[int, ...]
    port_ohm: float
    reflected: ComplexArray
    radiated: ComplexArray
    theta: FloatArray
    phi: FloatArray
    scale: FloatArray

    @classmethod
    def of(
        cls, hardware: Hardware, driven: Sequence[int], responses: Sequence[Response], index: int
    ) -> Self:
        """From `Solver.drive_each(driven)`, at the frequency of that `index`."""
        grid, ohm = responses[0].grid, hardware.source_ohm
        stride = round(_SAMPLE_DEG / grid.step_deg)
        rows, columns = slice(stride // 2, None, stride), slice(None, None, stride)
        degrees = np.meshgrid(grid.theta_deg[rows], grid.phi_deg[columns], indexing="ij")
        theta, phi = np.radians(degrees).reshape(2, -1)
        solid_angles = np.sin(theta) / np.sin(theta).sum() * np.pi * (2 if grid.over_ground else 4)
        scale = np.sqrt(solid_angles / (2 * FREE_SPACE_OHM))
        fields = np.array([response.fields[index, :, rows, columns] for response in responses])
        reflected = np.array([response.outgoing_waves(ohm)[index] for response in responses])
        positions = hardware.layout.positions * hardware.ratios[index]
        radiated = fields.reshape(len(fields), 2, -1) * scale
        return cls(positions, tuple(driven), ohm, reflected, radiated, theta, phi, scale)


class Misfit:
    """The difference between any modes in `basis` and a measurement."""

    def __init__(self, basis: Multipoles, measured: Measurement) -> None:
        self.measured = measured
        theta, phi, positions = measured.theta, measured.phi, measured.positions
        towards = np.sin(theta) * [np.cos(phi), np.sin(phi)]
        self.phases = np.exp(2j * np.pi * positions @ towards)  # [H, N]
        self.fields = basis.fields(theta, phi) * measured.scale  # [term, 2, N]
        count, terms = len(positions), len(self.fields)
        self._coupling = np.zeros((count, count, terms, terms), complex)
        self._coupling[range(count), range(count)] = basis.resistances
        if count > 1:
            first, second = np.triu_indices(count, 1)
            offsets = positions[first] - positions[second]
            mutual = basis.impedances(basis.harmonics(np.eye(terms), np.hypot(*offsets.T)), offsets)
            self._coupling[first, second], self._coupling[second, first] = mutual, mutual.mT

    def waves(self, modes: FittedModes) -> ComplexArray:
        """[drive, wave]: in the reflected waves, and then in the radiated ones."""
        measured, currents = self.measured, self._solved(modes)[1]
        incident = np.eye(measured.reflected.shape[1])[list(measured.driven)]
        radiated = measured.radiated.reshape(len(incident), -1)
        known = np.hstack([measured.reflected - incident, radiated])
        return currents.reshape(len(incident), -1) @ self._emission(modes) - known

    def slopes(self, modes: FittedModes) -> tuple[ComplexArray, ComplexArray]:
        """Of `waves`, by `shapes` [drive, wave, term, mode] and by `inner` [..., mode, mode]."""
        inverse, currents = self._solved(modes)
        drives, count, size = currents.shape
        # The waves that a volt in each mode of each element would send out.
        sent = (inverse @ self._emission(modes)).T.reshape(-1, count, size)
        coupled = self._coupling @ modes.shapes
        incoming = np.einsum("mntk,dnk->dmt", coupled, currents)
        returning = np.tensordot(sent, coupled, ((1, 2), (1, 3)))
        by_shapes = -np.einsum("wmk,dmt->dwtk", sent, incoming, optimize=True)
        by_shapes -= np.einsum("wnt,dnk->dwtk", returning, currents, optimize=True)
        direct = np.einsum("tcn,dkn->dcntk", self.fields, currents.mT @ self.phases)
        by_shapes[:, count * modes.ports :] += direct.reshape(drives, -1, *modes.shapes.shape)
        return by_shapes, -np.einsum("wmj,dmk->dwjk", sent, currents, optimize=True)

    def errors(self, modes: FittedModes) -> tuple[float, float]:
        """The largest in S, and the largest of a port's root-mean-square in its pattern."""
        reflected, radiated = np.hsplit(self.waves(modes), [self.measured.reflected.shape[1]])
        whole = np.linalg.norm(self.measured.radiated, axis=(1, 2))
        patterns = np.linalg.norm(radiated, axis=1) / whole
        return float(np.abs(reflected).max()), float(patterns.max())

    def _solved(self, modes: FittedModes) -> tuple[ComplexArray, ComplexArray]:
        """The inverse of the array's matrix, and the currents [drive, H, mode]."""
        count, feed, ohm = len(self._coupling), modes.feed, self.measured.port_ohm
        blocks: np.ndarray = modes.shapes.T @ self._coupling @ modes.shapes
        blocks[range(count), range(count)] += modes.inner + ohm * feed.T @ feed
        inverse = np.linalg.inv(blocks.transpose(0, 2, 1, 3).reshape(count * feed.shape[1], -1))
        sources = np.kron(np.eye(count), feed)[list(self.measured.driven)] * np.sqrt(8 * ohm)
        return inverse, (sources @ inverse).reshape(len(sources), count, -1)

    def _emission(self, modes: FittedModes) -> ComplexArray:
        """[H · mode, wave] of one ampere."""
        at_ports = np.kron(np.eye(len(self.phases)), modes.feed.T)
        radiated = self.phases[:, None, None] * np.tensordot(modes.shapes, self.fields, (0, 0))
        reflected = -np.sqrt(self.measured.port_ohm / 2) * at_ports
        return np.hstack([reflected, radiated.reshape(len(at_ports), -1)])
