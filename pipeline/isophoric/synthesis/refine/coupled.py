"""An array with mutual coupling, whose elements can be swapped."""

from collections.abc import Callable, Sequence

import numpy as np

from isophoric.geometry.arrays import BoolArray, ComplexArray, FloatArray, IntArray
from isophoric.geometry.direction import Direction
from isophoric.synthesis.refine.arrays import TINY, Array, Moves
from isophoric.synthesis.refine.networks import Network
from isophoric.synthesis.refine.sky import Sky
from isophoric.synthesis.refine.tableau import Tableau

_SWAPS_A_FACTORISATION = 2_000  # single precision drifts by about 1e-4 over these


class Coupled(Array):
    # A removal and an addition act on each other, so more pairs are computed in full.
    shortlist, finalists = 48, 24

    def __init__(self, sky: Sky, network: Network, steerings: Sequence[Direction]) -> None:
        self.sky, self._network = sky, network
        self._radiation = network.radiation(sky.probes)
        self._volts = network.volts(steerings)
        self._sources = network.sources(self._volts)

    def start(self, picked: BoolArray) -> None:
        self.picked, self._swaps = picked.copy(), 0
        self._tableau = Tableau(self._network.matrix, self._sources, picked)
        self._radiate()

    def swap(self, removed: int, added: int) -> None:
        self.picked[[removed, added]] = False, True
        self._swaps += 1
        if self._swaps == _SWAPS_A_FACTORISATION:
            return self.start(self.picked)
        self._tableau.toggle(np.array([removed, added]))
        return self._radiate()

    @property
    def strength(self) -> FloatArray:
        return np.linalg.norm(self._solution[0].reshape(len(self.picked), -1), axis=1)

    def slopes(self, views: IntArray, probes: IntArray, weights: FloatArray) -> FloatArray:
        present, place = np.unique(views, return_inverse=True)
        pull = np.zeros((len(present), *self._field.shape[1:]), np.complex64)
        along = self._polarisation(views, probes) * weights[:, None].astype(np.float32)
        np.add.at(pull.mT, (place, probes), along)
        alone = np.arange(len(self.picked))[:, None]
        changes = self._tableau.changes(self._radiation.transposed(pull), present, alone)
        return changes.real.sum(axis=0)

    def moves(self, views: IntArray, probes: IntArray, sites: IntArray) -> Moves:
        rows = self._radiation.rows(probes, self._polarisation(views, probes))
        return self._moves(rows, views, sites, lambda fields, _: fields)

    def reflections(self) -> FloatArray:
        currents = self._solution @ self._network.port_rows.T
        is_fed = self.picked.repeat(len(self._network.feed))
        return np.abs(self._reflection(currents, self._volts)) * is_fed

    def port_moves(self, views: IntArray, ports: IntArray, sites: IntArray) -> Moves:
        owners, volts = ports // len(self._network.feed), self._volts[views, ports, None]

        def reflection(currents: ComplexArray, toggled: IntArray) -> ComplexArray:
            is_fed = self.picked[owners, None] ^ (owners[:, None, None] == toggled).any(axis=2)
            return self._reflection(currents, volts) * is_fed

        return self._moves(self._network.port_rows[ports], views, sites, reflection)

    def _moves(
        self,
        rows: ComplexArray,
        views: IntArray,
        sites: IntArray,
        of: Callable[[ComplexArray, IntArray], ComplexArray],
    ) -> Moves:
        """Of a function `of` the rows' values and of the groups of sites that were toggled."""
        now = np.einsum("ru,ru->r", rows, self._solution[views])[:, None]

        def after(*places: IntArray) -> ComplexArray:
            groups = sites[np.column_stack(places)]
            return of(now + self._tableau.changes(rows, views, groups), groups)

        unmoved = of(now, np.empty((1, 0), int))
        return Moves(np.hstack([unmoved, after(np.arange(len(sites)))]), after)

    def _reflection(self, currents: ComplexArray, volts: ComplexArray) -> ComplexArray:
        """Zero at a port that the element's feed leaves undriven."""
        source = self._network.source_ohm
        reference = source or self._network.radiator.port_ohm
        incident = volts + (reference - source) * currents
        return (volts - (reference + source) * currents) / (incident + TINY) * (volts != 0)

    def _polarisation(self, views: IntArray, probes: IntArray) -> ComplexArray:
        return self._field[views, :, probes].conj() / (self.amplitude[views, probes, None] + TINY)

    def _radiate(self) -> None:
        self._solution = self._tableau.solution
        self._field = self._radiation.fields(self._solution)
        power = np.abs(self._field) ** 2
        self.amplitude = np.sqrt(power[:, 0] + power[:, 1])
